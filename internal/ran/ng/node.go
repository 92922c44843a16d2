// Package ng owns NGAP as a gNB and an N3IWF both speak it: the association, the UE's context and its sessions.
// How a UE is reached is their own.
package ng

import (
	"math"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

// maxBearers is how many data radio bearers every UE can have (TS 38.306 §8). Child SAs are held to the same.
const maxBearers = 16

// Kind is what makes a node a gNB or an N3IWF. New fills in what ran.Kind says of the core.
type Kind struct {
	ran.Kind
	N3IWF *uint16 // in place of GNB
	// These are nil where there is no paging and no handover.
	Page     func(ue string, m *ngap.Paging)
	Handover func(amf *ran.Core, ue string, m *ngap.HandoverRequest)
}

// Node is a station of the 5G core. Its exported methods run on its actor.
type Node struct {
	*ran.Station
	kind   Kind
	slices []ident.SNSSAI
}

// New puts a station on the node. Its cells stay off the air until Start has succeeded.
func New(node *link.Node, config ran.Config, slices []ident.SNSSAI, air *radio.Air, kind Kind) *Node {
	n := &Node{kind: kind, slices: slices}
	kind.Control, kind.User, kind.Receive, kind.Reset = link.N2, trace.N3, n.onN2, reset
	kind.MaxID, kind.MaxDRBs, kind.Slices = math.MaxUint32, maxBearers, slices
	n.Station = ran.New(node, config, air, kind.Kind)
	return n
}

func (n *Node) onN2(amf *ran.Core, ue string, m proto.Message) {
	switch m := m.(type) {
	case *ngap.Paging:
		if n.kind.Page != nil {
			n.kind.Page(ue, m)
		}
	case *ngap.HandoverRequest:
		if n.kind.Handover != nil {
			n.kind.Handover(amf, ue, m)
		} else {
			amf.Send(ue, &ngap.HandoverFailure{AMF: m.AMF, Cause: ngap.CauseHandoverTargetNotAllowed})
		}
	case *ngap.ErrorIndication:
		n.Problem("the AMF reports an error: %v", m.Cause)
		if m.Cause == ngap.CauseUnknownLocalUEID || m.Cause == ngap.CauseInconsistentRemoteUEID {
			amf.Forget(ran.IDOf[ran.ID](m.RAN), ran.IDOf[ran.CoreID](m.AMF))
		}
	case ngap.UEMessage:
		onUEMessage(amf, ue, m)
	default:
		onManagement(amf, m)
	}
}

// TS 38.413 §10.6.
func onUEMessage(amf *ran.Core, ue string, m ngap.UEMessage) {
	ids := m.IDs()
	c, known := amf.Lookup(nil, new(ran.CoreID(ids.AMF))), true
	if release, ok := m.(*ngap.UEContextReleaseCommand); !ok || !release.OnlyAMFID {
		c, known = amf.Find(ran.ID(ids.RAN), ran.CoreID(ids.AMF))
	}
	switch {
	case c != nil:
		c.Procedures.(owner).connection().onN2(m)
	case known:
		amf.Send(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseInconsistentRemoteUEID})
	default:
		amf.Send(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseUnknownLocalUEID})
	}
}
