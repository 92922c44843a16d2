package mme

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// ranNode is an eNB at the other end of an association.
type ranNode struct {
	mme   *MME
	s1    link.Association
	areas []ident.TAI // none until S1 Setup has succeeded
}

func (m *MME) accept(s1 link.Association) link.Receiver {
	r := &ranNode{mme: m, s1: s1}
	m.ran = append(m.ran, r)
	handle := r.onS1
	return func(pdu link.PDU) { link.S1.Receive(m.node, s1, pdu, handle) }
}

func (r *ranNode) send(ue string, m s1ap.Message) { link.S1.Send(r.mme.node, r.s1, ue, m) }

func (r *ranNode) onS1(ue string, m proto.Message) {
	initial, isInitial := m.(*s1ap.InitialUEMessage)
	if isInitial && r.areas != nil {
		r.onInitialMessage(ue, initial)
		return
	}
	switch m := m.(type) {
	case *s1ap.S1SetupRequest:
		r.onSetup(m)
	case *s1ap.ErrorIndication:
		r.onErrorIndication(ue, m)
	case s1ap.UEMessage:
		r.onUEMessage(ue, m)
	default:
		r.send(ue, &s1ap.ErrorIndication{Cause: s1ap.CauseMessageNotCompatibleWithState})
	}
}

// TS 36.413 §10.6.
func (r *ranNode) onUEMessage(ue string, m s1ap.UEMessage) {
	ids := m.IDs()
	_, last := m.(*s1ap.UEContextReleaseComplete)
	switch c := r.connection(ids.MME); {
	case c != nil && c.ids == ids:
		c.onS1(m)
	case last:
	case c != nil:
		r.send(ue, &s1ap.ErrorIndication{MME: &ids.MME, ENB: &ids.ENB, Cause: s1ap.CauseUnknownUEIDPair})
	default:
		r.send(ue, &s1ap.ErrorIndication{MME: &ids.MME, ENB: &ids.ENB, Cause: s1ap.CauseUnknownMMEUEID})
	}
}

func (r *ranNode) connection(id s1ap.MMEUEID) *connection {
	if c := r.mme.connections[id]; c != nil && c.ran == r {
		return c
	}
	return nil
}

// TS 36.413 §10.6: a connection that the eNB does not know is released locally.
func (r *ranNode) onErrorIndication(ue string, m *s1ap.ErrorIndication) {
	scope := r.mme.node.Scope(ue)
	scope.Problem("%s reports an error: %v", r.s1.Peer(), m.Cause)
	unknown := m.Cause == s1ap.CauseUnknownENBUEID || m.Cause == s1ap.CauseUnknownUEIDPair
	if unknown && m.MME != nil && r.connection(*m.MME) != nil {
		r.connection(*m.MME).releaseLocally()
	}
}

// TS 36.413 §8.7.3.
func (r *ranNode) onSetup(req *s1ap.S1SetupRequest) {
	m := r.mme
	r.areas = nil
	for _, area := range req.Areas {
		for _, plmn := range area.PLMNs {
			if slices.Contains(m.config.PLMNs, plmn) {
				r.areas = append(r.areas, ident.TAI{PLMN: plmn, TAC: area.TAC})
			}
		}
	}
	if r.areas == nil {
		r.send("", &s1ap.S1SetupFailure{Cause: s1ap.CauseUnknownPLMN})
		return
	}
	served := s1ap.ServedGUMMEIs{PLMNs: m.config.PLMNs, Groups: []uint16{m.config.ID.Group}, Codes: []uint8{m.config.ID.Code}}
	r.send("", &s1ap.S1SetupResponse{Name: m.node.Name(), GUMMEIs: []s1ap.ServedGUMMEIs{served}, Capacity: 255})
}
