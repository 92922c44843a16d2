package amf

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// ranNode is a gNB or an N3IWF at the other end of an association.
type ranNode struct {
	amf    *AMF
	n2     link.Association
	access nas5gs.Access
	areas  []ngap.SupportedTA // none until NG Setup has succeeded
}

func (a *AMF) accept(n2 link.Association) link.Receiver {
	r := &ranNode{amf: a, n2: n2}
	a.ran = append(a.ran, r)
	handle := r.onN2
	return func(pdu link.PDU) { link.N2.Receive(a.node, n2, pdu, handle) }
}

func (r *ranNode) send(ue string, m ngap.Message) { link.N2.Send(r.amf.node, r.n2, ue, m) }

func (r *ranNode) onN2(ue string, m proto.Message) {
	switch m := m.(type) {
	case *ngap.NGSetupRequest:
		r.onSetup(m)
		return
	case *ngap.ErrorIndication:
		r.onErrorIndication(ue, m)
		return
	case *ngap.InitialUEMessage:
		if r.areas != nil {
			r.onInitialMessage(ue, m)
			return
		}
	case ngap.UEMessage:
		r.onUEMessage(ue, m)
		return
	}
	r.send(ue, &ngap.ErrorIndication{Cause: ngap.CauseMessageNotCompatibleWithState})
}

// TS 38.413 §10.6.
func (r *ranNode) onUEMessage(ue string, m ngap.UEMessage) {
	ids := m.IDs()
	c, cause := r.amf.connections[ids.AMF], ngap.CauseUnknownLocalUEID
	if c != nil && c.ran == r {
		if c.ids == ids {
			c.onN2(m)
			return
		}
		cause = ngap.CauseInconsistentRemoteUEID
	}
	if _, last := m.(*ngap.UEContextReleaseComplete); !last {
		r.send(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: cause})
	}
}

// TS 38.413 §10.6: a connection that the RAN does not know is released locally.
func (r *ranNode) onErrorIndication(ue string, m *ngap.ErrorIndication) {
	scope := r.amf.node.Scope(ue)
	scope.Problem("%s reports an error: %v", r.n2.Peer(), m.Cause)
	if m.AMF == nil || m.Cause != ngap.CauseUnknownLocalUEID && m.Cause != ngap.CauseInconsistentRemoteUEID {
		return
	}
	if c := r.amf.connections[*m.AMF]; c != nil && c.ran == r {
		c.releaseLocally()
	}
}

// TS 38.413 §8.7.1.
func (r *ranNode) onSetup(req *ngap.NGSetupRequest) {
	config := &r.amf.config
	cause := ngap.CauseUnknownPLMN
	for _, area := range req.Areas {
		for _, broadcast := range area.PLMNs {
			if !slices.Contains(config.PLMNs, broadcast.PLMN) {
				continue
			}
			if len(common(broadcast.Slices, config.Slices)) > 0 {
				r.areas = req.Areas
				r.send("", r.amf.setupResponse())
				return
			}
			cause = ngap.CauseSliceNotSupported
		}
	}
	r.areas = nil
	r.send("", &ngap.NGSetupFailure{Cause: cause})
}

func (a *AMF) setupResponse() *ngap.NGSetupResponse {
	response := &ngap.NGSetupResponse{Name: a.node.Name(), Capacity: 255}
	for _, plmn := range a.config.PLMNs {
		response.GUAMIs = append(response.GUAMIs, ident.GUAMI{PLMN: plmn, AMF: a.config.ID})
		response.PLMNs = append(response.PLMNs, ngap.PLMNSlices{PLMN: plmn, Slices: a.config.Slices})
	}
	return response
}

// areaOf returns the tracking area of a UE. An N3IWF has one, and does not repeat it.
func (r *ranNode) areaOf(l ngap.Location) ident.TAI {
	if r.access == nas5gs.AccessNon3GPP && l.TAI == (ident.TAI{}) {
		return ident.TAI{PLMN: r.areas[0].PLMNs[0].PLMN, TAC: r.areas[0].TAC}
	}
	return l.TAI
}

// slicesIn returns the node's slices in a tracking area, or none if it does not serve the area.
func (r *ranNode) slicesIn(tai ident.TAI) []ident.SNSSAI {
	for _, area := range r.areas {
		for _, broadcast := range area.PLMNs {
			if area.TAC == tai.TAC && broadcast.PLMN == tai.PLMN {
				return broadcast.Slices
			}
		}
	}
	return nil
}

// common returns those of the slices that are also in others.
func common(these, others []ident.SNSSAI) (both []ident.SNSSAI) {
	for _, s := range these {
		if slices.Contains(others, s) && !slices.Contains(both, s) {
			both = append(both, s)
		}
	}
	return both
}
