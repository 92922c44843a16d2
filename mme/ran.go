package mme

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// ranNode is an eNB at the other end of an association.
type ranNode struct {
	core.Link
	roster core.Roster[*connection]
	mme    *MME
	areas  []ident.TAI // none until S1 Setup has succeeded
}

func (m *MME) accept(s1 *link.Association) link.Handler {
	r := &ranNode{Link: core.Link{Association: s1}, mme: m}
	m.ran.Accept(r)
	return r
}

func (r *ranNode) Lost(why error) { r.mme.ran.Drop(r, why) }

func (r *ranNode) Whose(m proto.Message) string {
	ids, _ := link.S1.IDs(m)
	if initial, ok := m.(*s1ap.InitialUEMessage); ok {
		return r.mme.ues.NameFor(cmp.Or(initial.STMSI, &ident.STMSI{}).TMSI, uint64(r.mme.lastID+1))
	} else if c := r.mme.connections[s1ap.MMEUEID(ids.Core)]; c != nil {
		return c.UE
	}
	return ""
}

func (r *ranNode) Handle(ue string, m proto.Message) {
	if r.areas == nil && !sim.Either[*s1ap.S1SetupRequest, *s1ap.ErrorIndication](m) {
		r.Misplaced(ue, m)
		return
	}
	switch m := m.(type) {
	case *s1ap.InitialUEMessage:
		r.onInitialMessage(ue, m)
	case s1ap.UEMessage:
		r.onUEMessage(ue, m)
	case *s1ap.PathSwitchRequest:
		r.onPathSwitch(ue, m)
	case *s1ap.HandoverFailure:
		r.onHandoverFailure(m)
	case *s1ap.ErrorIndication:
		r.onErrorIndication(ue, m)
	case *s1ap.S1SetupRequest:
		r.onSetup(m)
	case *s1ap.ENBConfigurationUpdate:
		r.onConfigurationUpdate(m)
	case *s1ap.Reset:
		r.Reset(m)
		r.Send("", &s1ap.ResetAcknowledge{Connections: m.Connections})
	case *s1ap.ResetAcknowledge, *s1ap.MMEConfigurationUpdateAcknowledge, *s1ap.MMEConfigurationUpdateFailure:
	default:
		r.Misplaced(ue, m)
	}
}

// TS 36.413 §8.7.1.
func (r *ranNode) Reset(m proto.Message) {
	switch reset, ok := m.(*s1ap.Reset); {
	case m == nil || ok && reset.Connections == nil:
		r.roster.Each((*connection).releaseLocally)
	case ok:
		for _, named := range reset.Connections {
			if named.MME != nil {
				named.ENB = nil
			}
			r.forget(named.MME, named.ENB)
		}
	}
}

// forget releases locally the station's connections that have either identity.
func (r *ranNode) forget(own *s1ap.MMEUEID, remote *s1ap.ENBUEID) {
	if own != nil && r.connection(*own) != nil {
		r.connection(*own).releaseLocally()
	}
	if remote != nil && r.named(*remote) != nil {
		r.named(*remote).releaseLocally()
	}
}

func (r *ranNode) named(id s1ap.ENBUEID) *connection { return r.roster.At(core.Named(id)) }

// TS 36.413 §10.6.
func (r *ranNode) onUEMessage(ue string, m s1ap.UEMessage) {
	ids := m.IDs()
	cause := s1ap.CauseUnknownUEIDPair
	switch c, moved := r.connection(ids.MME), r.mme.connections[ids.MME]; {
	case moved != nil && moved.former != nil && *moved.former == leg{ran: r, ids: ids}:
		moved.onFormerLeg(m)
		return
	case c == nil:
		cause = s1ap.CauseUnknownMMEUEID
	case c.unnamed && r.named(ids.ENB) != nil:
		cause = s1ap.CauseUnknownENBUEID // which also stands for one that is in use
	case c.unnamed:
		c.move(leg{ran: r, ids: ids})
		fallthrough
	case c.ids == ids:
		c.onS1(m)
		return
	}
	if !sim.Is[*s1ap.UEContextReleaseComplete](m) {
		r.Send(ue, &s1ap.ErrorIndication{MME: &ids.MME, ENB: &ids.ENB, Cause: cause})
	}
	r.forget(&ids.MME, &ids.ENB)
}

// claim reports whether the eNB may give an identity to a new connection. One that is in use ends both connections
// (TS 36.413 §10.6), unless the old one is being released: the eNB's word of that may be on another stream.
func (r *ranNode) claim(ue string, id s1ap.ENBUEID) bool {
	old := r.named(id)
	if old == nil {
		return true
	}
	free := old.Releasing
	if old.releaseLocally(); !free {
		old.Problem("%s has given eNB UE S1AP ID %d to another connection", r.Peer(), id)
		r.Send(ue, &s1ap.ErrorIndication{ENB: &id, Cause: s1ap.CauseUnknownENBUEID})
	}
	return free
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
	scope.Problem("%s reports an error: %v", r.Peer(), m.Cause)
	if m.Cause == s1ap.CauseUnknownENBUEID || m.Cause == s1ap.CauseUnknownMMEUEID || m.Cause == s1ap.CauseUnknownUEIDPair {
		r.forget(m.MME, m.ENB)
	}
}

// TS 36.413 §8.7.3.
func (r *ranNode) onSetup(req *s1ap.S1SetupRequest) {
	m := r.mme
	if !r.serve(req.Areas) {
		r.Send("", &s1ap.S1SetupFailure{Cause: s1ap.CauseUnknownPLMN})
		return
	}
	m.ran.Join(r, enbName(req.PLMN, req.ENB), req.Name)
	served := s1ap.ServedGUMMEIs{PLMNs: m.config.PLMNs, Groups: []uint16{m.config.ID.Group}, Codes: []uint8{m.config.ID.Code}}
	r.Send("", &s1ap.S1SetupResponse{Name: m.node.Name(), GUMMEIs: []s1ap.ServedGUMMEIs{served}, Capacity: 255})
}

func enbName(plmn ident.PLMN, id ident.ENBID) string { return fmt.Sprintf("eNB %v/%d", plmn, id.Value) }

// serve takes the eNB's areas, unless none is of a PLMN of the MME's.
func (r *ranNode) serve(areas []s1ap.SupportedTA) bool {
	var own []ident.TAI
	var broadcast []ident.PLMN
	for _, area := range areas {
		broadcast = append(broadcast, area.PLMNs...)
		for _, plmn := range area.PLMNs {
			if slices.Contains(r.mme.config.PLMNs, plmn) {
				own = append(own, ident.TAI{PLMN: plmn, TAC: area.TAC})
			}
		}
	}
	if own == nil {
		r.mme.ran.Problem("%s is refused: it broadcasts PLMN %v, the MME serves %v", r.Peer(), slices.Compact(broadcast), r.mme.config.PLMNs)
		return false
	}
	r.areas = own
	return true
}

// TS 36.413 §8.7.4.
func (r *ranNode) onConfigurationUpdate(m *s1ap.ENBConfigurationUpdate) {
	if m.Areas != nil && !r.serve(m.Areas) {
		r.Send("", &s1ap.ENBConfigurationUpdateFailure{Cause: s1ap.CauseUnknownPLMN})
		return
	}
	r.Name = cmp.Or(m.Name, r.Name)
	r.Send("", &s1ap.ENBConfigurationUpdateAcknowledge{})
}
