package ng

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

// Start joins the AMFs and puts the cells on the air (TS 38.413 §8.7.1).
func (n *Node) Start(amfs []link.Peer, done func(error)) {
	request := &ngap.NGSetupRequest{PLMN: n.Cells[0].TAI.PLMN, GNB: n.kind.GNB, N3IWF: n.kind.N3IWF, Name: n.Node.Name()}
	for _, area := range n.Areas() {
		supported := ngap.SupportedTA{TAC: area.TAC}
		for _, plmn := range area.PLMNs {
			supported.PLMNs = append(supported.PLMNs, ngap.PLMNSlices{PLMN: plmn, Slices: n.slices})
		}
		request.Areas = append(request.Areas, supported)
	}
	n.Join(amfs, ran.Setup{Request: request, IsAnswer: sim.Either[*ngap.NGSetupResponse, *ngap.NGSetupFailure], Judge: judge}, done)
}

func judge(amf *ran.Core, answer proto.Message) error {
	if failure, ok := answer.(*ngap.NGSetupFailure); ok {
		return &ran.SetupError{Procedure: "NG Setup", Cause: failure.Cause, Wait: failure.TimeToWait}
	}
	response := answer.(*ngap.NGSetupResponse)
	amf.OwnName, amf.Capacity = response.Name, response.Capacity
	return nil
}

func offerOf(amf *ran.Core) *ngap.NGSetupResponse { return amf.Offer.(*ngap.NGSetupResponse) }

// TS 38.413 §8.7.
func onManagement(amf *ran.Core, ue string, m proto.Message) {
	switch offer := offerOf(amf); m := m.(type) {
	case *ngap.NGReset:
		reset(amf, m)
		amf.Send("", &ngap.NGResetAcknowledge{Connections: m.Connections})
	case *ngap.AMFConfigurationUpdate:
		if m.GUAMIs != nil {
			offer.GUAMIs = m.GUAMIs
		}
		if m.PLMNs != nil {
			offer.PLMNs = m.PLMNs
		}
		amf.OwnName, amf.Capacity = cmp.Or(m.Name, amf.OwnName), *cmp.Or(m.Capacity, &amf.Capacity)
		amf.Send("", &ngap.AMFConfigurationUpdateAcknowledge{})
	case *ngap.AMFStatusIndication:
		offer.GUAMIs = slices.DeleteFunc(offer.GUAMIs, func(g ident.GUAMI) bool { return slices.Contains(m.Unavailable, g) })
	case *ngap.OverloadStart:
		amf.Overload = ran.Overload{Reduction: m.Reduction, Permits: func(c ran.Cause) bool { return m.Action.Permits(ngap.EstablishmentCause(c)) }}
	case *ngap.OverloadStop:
		amf.Overload = ran.Overload{}
	case *ngap.NGResetAcknowledge, *ngap.RANConfigurationUpdateAcknowledge, *ngap.RANConfigurationUpdateFailure:
	default:
		misplaced(amf, ue, m)
	}
}

// TS 38.413 §8.7.4.
func reset(amf *ran.Core, m proto.Message) {
	request, ok := m.(*ngap.NGReset)
	if !ok {
		return
	}
	if request.Connections == nil {
		amf.ForgetAll()
	}
	for _, c := range request.Connections {
		amf.Forget(ran.IDOf[ran.ID](c.RAN), ran.IDOf[ran.CoreID](c.AMF))
	}
}

// Hints is what a UE has said, below the NAS, of the AMF that it wants. Both are optional.
type Hints struct {
	Registered *ident.GUAMI
	Slices     []ident.SNSSAI
}

// route is TS 23.501 §6.3.5: the UE's own AMF, or else one of its set, or else one with its slices.
func (c *Connection) route(m *ngap.InitialUEMessage, hints Hints) bool {
	has := func(match func(ident.AMFID) bool) func(*ran.Core) bool {
		return func(amf *ran.Core) bool {
			return slices.ContainsFunc(offerOf(amf).GUAMIs, func(g ident.GUAMI) bool { return match(g.AMF) })
		}
	}
	own := func(id ident.AMFID) bool {
		if m.STMSI != nil {
			return id.Set == m.STMSI.Set && id.Pointer == m.STMSI.Pointer
		}
		return hints.Registered != nil && id == hints.Registered.AMF
	}
	ofSet := func(id ident.AMFID) bool {
		return m.STMSI != nil && id.Set == m.STMSI.Set || hints.Registered != nil && id.Region == hints.Registered.AMF.Region && id.Set == hints.Registered.AMF.Set
	}
	serves := func(wanted []ident.SNSSAI) func(*ran.Core) bool {
		return func(amf *ran.Core) bool {
			return slices.ContainsFunc(offerOf(amf).PLMNs, func(p ngap.PLMNSlices) bool {
				return p.PLMN == c.Cell.TAI.PLMN && !slices.ContainsFunc(wanted, func(s ident.SNSSAI) bool { return !slices.Contains(p.Slices, s) })
			})
		}
	}
	return c.Route(ran.Cause(m.Cause), has(own), has(func(ident.AMFID) bool { return true }), serves(nil), has(ofSet), serves(hints.Slices))
}
