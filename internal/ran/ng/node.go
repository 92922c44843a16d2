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
		switch {
		case n.kind.Handover == nil:
			amf.Send(ue, &ngap.HandoverFailure{AMF: m.AMF, Cause: ngap.CauseHandoverTargetNotAllowed})
		case amf.Lookup(nil, new(ran.CoreID(m.AMF))) != nil:
			amf.Send(ue, &ngap.HandoverFailure{AMF: m.AMF, Cause: ngap.CauseInconsistentRemoteUEID})
		default:
			n.kind.Handover(amf, ue, m)
		}
	case *ngap.ErrorIndication:
		n.Problem("the AMF reports an error: %v", m.Cause)
		if m.Cause == ngap.CauseUnknownLocalUEID || m.Cause == ngap.CauseInconsistentRemoteUEID {
			amf.ForgetEach(ran.IDOf[ran.ID](m.RAN), ran.IDOf[ran.CoreID](m.AMF))
		}
	case ngap.UEMessage:
		onUEMessage(amf, ue, m)
	default:
		onManagement(amf, ue, m)
	}
}

// TS 38.413 §10.6.
func onUEMessage(amf *ran.Core, ue string, m ngap.UEMessage) {
	ids := m.IDs()
	complaint := &ngap.ErrorIndication{AMF: &ids.AMF, Cause: ngap.CauseUnknownLocalUEID}
	c, known := amf.Lookup(nil, new(ran.CoreID(ids.AMF))), false
	if release, ok := m.(*ngap.UEContextReleaseCommand); !ok || !release.OnlyAMFID {
		c, known = amf.Find(ran.ID(ids.RAN), ran.CoreID(ids.AMF))
		complaint.RAN = &ids.RAN
	}
	if c != nil {
		c.Procedures.(owner).connection().onN2(m)
		return
	}
	if known {
		complaint.Cause = ngap.CauseInconsistentRemoteUEID
	}
	amf.Send(ue, complaint)
	amf.ForgetEach(ran.IDOf[ran.ID](complaint.RAN), ran.IDOf[ran.CoreID](complaint.AMF))
}

func misplaced(amf *ran.Core, ue string, m proto.Message) {
	amf.Problem("%s from the AMF is out of place", m.MessageName())
	if answer := link.N2.Misplaced(m); answer != nil {
		amf.Send(ue, answer)
	}
}
