// Package ng owns NGAP as a gNB and an N3IWF both speak it: the association, the UE's context and its sessions.
// How a UE is reached is their own.
package ng

import (
	"math"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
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
	GNB   ident.GNBID
	N3IWF *uint16                         // in place of GNB
	Page  func(ue string, m *ngap.Paging) // nil where there is no paging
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
	kind.Control, kind.User, kind.Receive = link.N2, trace.N3, n.onN2
	kind.MaxID, kind.MaxDRBs = math.MaxUint32, maxBearers
	n.Station = ran.New(node, config, air, kind.Kind)
	return n
}

// Start joins the core and puts the cells on the air (TS 38.413 §8.7.1).
func (n *Node) Start(dial link.Dial, done func(error)) {
	request := &ngap.NGSetupRequest{PLMN: n.Cells[0].TAI.PLMN, GNB: n.kind.GNB, N3IWF: n.kind.N3IWF, Name: n.Node.Name()}
	for _, area := range n.Areas() {
		supported := ngap.SupportedTA{TAC: area.TAC}
		for _, plmn := range area.PLMNs {
			supported.PLMNs = append(supported.PLMNs, ngap.PLMNSlices{PLMN: plmn, Slices: n.slices})
		}
		request.Areas = append(request.Areas, supported)
	}
	n.Join(dial, request, sim.Either[*ngap.NGSetupResponse, *ngap.NGSetupFailure], func(answer proto.Message) error {
		if failure, ok := answer.(*ngap.NGSetupFailure); ok {
			return &ran.SetupError{Procedure: "NG Setup", Cause: failure.Cause}
		}
		return nil
	}, done)
}

func (n *Node) onN2(ue string, m proto.Message) {
	switch m := m.(type) {
	case *ngap.Paging:
		if n.kind.Page != nil {
			n.kind.Page(ue, m)
		}
	case *ngap.ErrorIndication:
		n.Problem("the AMF reports an error: %v", m.Cause)
		if m.RAN != nil && (m.Cause == ngap.CauseUnknownLocalUEID || m.Cause == ngap.CauseInconsistentRemoteUEID) {
			n.Forget(ran.ID(*m.RAN))
		}
	case ngap.UEMessage:
		n.onUEMessage(ue, m)
	default:
		n.SendCore(ue, &ngap.ErrorIndication{Cause: ngap.CauseMessageNotCompatibleWithState})
	}
}

// TS 38.413 §10.6.
func (n *Node) onUEMessage(ue string, m ngap.UEMessage) {
	ids := m.IDs()
	c, known := n.FindByCore(ran.CoreID(ids.AMF)), true
	if release, ok := m.(*ngap.UEContextReleaseCommand); !ok || !release.OnlyAMFID {
		c, known = n.Find(ran.ID(ids.RAN), ran.CoreID(ids.AMF))
	}
	switch {
	case c != nil:
		c.Procedures.(owner).connection().onN2(m)
	case known:
		n.SendCore(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseInconsistentRemoteUEID})
	default:
		n.SendCore(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseUnknownLocalUEID})
	}
}
