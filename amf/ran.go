package amf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// ranNode is a gNB or an N3IWF at the other end of an association.
type ranNode struct {
	core.Link
	roster core.Roster[*connection]
	amf    *AMF
	access nas5gs.Access
	areas  []ngap.SupportedTA // none until NG Setup has succeeded
}

func (a *AMF) accept(n2 *link.Association) link.Handler {
	r := &ranNode{Link: core.Link{Association: n2}, amf: a}
	a.ran.Accept(r)
	return r
}

func (r *ranNode) Lost(why error) { r.amf.ran.Drop(r, why) }

func (r *ranNode) Whose(m proto.Message) string {
	a := r.amf
	if initial, ok := m.(*ngap.InitialUEMessage); ok {
		return a.ues.NameFor(cmp.Or(initial.STMSI, &ident.STMSI5G{}).TMSI, uint64(a.lastID+1))
	}
	if ids, _ := link.N2.IDs(m); a.connections[ngap.AMFUEID(ids.Core)] != nil {
		return a.connections[ngap.AMFUEID(ids.Core)].UE
	}
	return ""
}

func (r *ranNode) connection(id ngap.AMFUEID) *connection {
	if c := r.amf.connections[id]; c != nil && c.ran == r {
		return c
	}
	return nil
}

func (r *ranNode) Handle(ue string, m proto.Message) {
	if r.areas == nil && !sim.Either[*ngap.NGSetupRequest, *ngap.ErrorIndication](m) {
		r.Misplaced(ue, m)
		return
	}
	switch m := m.(type) {
	case *ngap.NGSetupRequest:
		r.onSetup(m)
	case *ngap.RANConfigurationUpdate:
		r.onConfigurationUpdate(m)
	case *ngap.NGReset:
		r.Reset(m)
		r.Send("", &ngap.NGResetAcknowledge{Connections: m.Connections})
	case *ngap.ErrorIndication:
		r.onErrorIndication(ue, m)
	case *ngap.InitialUEMessage:
		r.onInitialMessage(ue, m)
	case *ngap.PathSwitchRequest:
		r.onPathSwitch(ue, m)
	case *ngap.HandoverFailure:
		r.onHandoverFailure(m)
	case ngap.UEMessage:
		r.onUEMessage(ue, m)
	case *ngap.NGResetAcknowledge, *ngap.AMFConfigurationUpdateAcknowledge, *ngap.AMFConfigurationUpdateFailure:
	default:
		r.Misplaced(ue, m)
	}
}

// TS 38.413 §8.7.4.
func (r *ranNode) Reset(m proto.Message) {
	switch reset, ok := m.(*ngap.NGReset); {
	case m == nil || ok && reset.Connections == nil:
		r.roster.Each((*connection).releaseLocally)
	case ok:
		for _, named := range reset.Connections {
			if named.AMF != nil {
				named.RAN = nil
			}
			r.forget(named.AMF, named.RAN)
		}
	}
}

// forget releases locally the station's connections that have either identity.
func (r *ranNode) forget(own *ngap.AMFUEID, remote *ngap.RANUEID) {
	if own != nil && r.connection(*own) != nil {
		r.connection(*own).releaseLocally()
	}
	if remote != nil && r.named(*remote) != nil {
		r.named(*remote).releaseLocally()
	}
}

func (r *ranNode) named(id ngap.RANUEID) *connection { return r.roster.At(core.Named(id)) }

// TS 38.413 §10.6.
func (r *ranNode) onUEMessage(ue string, m ngap.UEMessage) {
	ids := m.IDs()
	c, cause := r.connection(ids.AMF), ngap.CauseUnknownLocalUEID
	if moved := r.amf.connections[ids.AMF]; moved != nil && moved.former != nil && *moved.former == (leg{ran: r, ids: ids}) {
		moved.onFormerLeg(m)
		return
	}
	if c != nil && c.unnamed {
		r.reclaim(ids.RAN)
		if c = r.connection(ids.AMF); c != nil {
			c.move(leg{ran: r, ids: ids})
		}
	}
	if c != nil {
		if c.ids == ids {
			c.onN2(m)
			return
		}
		cause = ngap.CauseInconsistentRemoteUEID
	}
	if _, last := m.(*ngap.UEContextReleaseComplete); !last {
		r.Send(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: cause})
	}
	r.forget(&ids.AMF, &ids.RAN)
}

// reclaim frees an identity that the node gives to a new connection. It has evidently forgotten the one that had it.
func (r *ranNode) reclaim(id ngap.RANUEID) {
	if old := r.named(id); old != nil {
		old.Problem("%s has given RAN UE NGAP ID %d to another connection", r.Peer(), id)
		old.releaseLocally()
	}
}

// TS 38.413 §10.6: a connection that the RAN does not know is released locally.
func (r *ranNode) onErrorIndication(ue string, m *ngap.ErrorIndication) {
	scope := r.amf.node.Scope(ue)
	scope.Problem("%s reports an error: %v", r.Peer(), m.Cause)
	if m.Cause == ngap.CauseUnknownLocalUEID || m.Cause == ngap.CauseInconsistentRemoteUEID {
		r.forget(m.AMF, m.RAN)
	}
}

// TS 38.413 §8.7.1.
func (r *ranNode) onSetup(req *ngap.NGSetupRequest) {
	if cause := r.amf.judge(req.Areas); !cause.IsZero() {
		r.amf.ran.Problem("NG Setup of %s refused (%v): it has %v, the AMF serves PLMN %v with slices %v", r.Peer(), cause, describe(req.Areas), r.amf.config.PLMNs, r.amf.config.Slices)
		r.Send("", &ngap.NGSetupFailure{Cause: cause})
		return
	}
	id := gnbName(req.PLMN, req.GNB)
	if r.areas, r.access = req.Areas, nas5gs.Access3GPP; req.N3IWF != nil {
		id, r.access = fmt.Sprintf("N3IWF %v/%d", req.PLMN, *req.N3IWF), nas5gs.AccessNon3GPP
	}
	r.amf.ran.Join(r, id, req.Name)
	r.Send("", r.amf.setupResponse())
}

func gnbName(plmn ident.PLMN, id ident.GNBID) string { return fmt.Sprintf("gNB %v/%d", plmn, id.Value) }

// judge returns why the AMF cannot serve any of the areas, or zero.
func (a *AMF) judge(areas []ngap.SupportedTA) ngap.Cause {
	cause := ngap.CauseUnknownPLMN
	for _, area := range areas {
		for _, broadcast := range area.PLMNs {
			if !slices.Contains(a.config.PLMNs, broadcast.PLMN) {
				continue
			}
			if cause = ngap.CauseSliceNotSupported; len(common(broadcast.Slices, a.config.Slices)) > 0 {
				return 0
			}
		}
	}
	return cause
}

func describe(areas []ngap.SupportedTA) string {
	var all []string
	for _, area := range areas {
		for _, broadcast := range area.PLMNs {
			all = append(all, fmt.Sprintf("PLMN %v with slices %v", broadcast.PLMN, broadcast.Slices))
		}
	}
	return strings.Join(slices.Compact(all), " and ")
}

// TS 38.413 §8.7.2.
func (r *ranNode) onConfigurationUpdate(m *ngap.RANConfigurationUpdate) {
	if m.Areas != nil {
		if cause := r.amf.judge(m.Areas); !cause.IsZero() {
			r.Send("", &ngap.RANConfigurationUpdateFailure{Cause: cause})
			return
		}
		r.areas = m.Areas
	}
	r.Name = cmp.Or(m.Name, r.Name)
	r.Send("", &ngap.RANConfigurationUpdateAcknowledge{})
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
