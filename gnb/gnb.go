// Package gnb is the 5G base station: NR RRC towards UEs, NGAP towards the AMF and GTP-U towards the UPF.
//
// Like every network function it is wired by package lab, and its API may change.
package gnb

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

// maxDRBs is how many data radio bearers every UE can have (TS 38.306 §8).
const maxDRBs = 16

// Config describes a gNB.
type Config struct {
	ran.Config
	ID     ident.GNBID
	Slices []ident.SNSSAI
	// Fallback lists the E-UTRA frequencies to which a voice call is sent, the first choice first.
	// With none, and in the cells that VoiceCells names, it stays on NR.
	Fallback   []uint32
	VoiceCells []string
}

// GNB is the actor's state. Its exported methods run on the actor.
type GNB struct {
	*ran.Station
	config Config
}

// New puts a gNB on the node. Its cells stay off the air until Start has succeeded.
func New(node *link.Node, config Config, air *radio.Air) *GNB {
	g := &GNB{config: config}
	g.Station = ran.New(node, config.Config, air, ran.Kind{
		RAT: radio.NR, Control: link.N2, User: trace.N3, MaxID: math.MaxUint32, MaxDRBs: maxDRBs,
		Broadcast: g.systemInformation, Receive: g.onN2,
		Accept: func(c *ran.Connection) ran.Procedures { return &connection{Connection: c, gnb: g} },
	})
	return g
}

func (g *GNB) onN2(ue string, m proto.Message) {
	switch m := m.(type) {
	case *ngap.Paging:
		g.onPaging(ue, m)
	case *ngap.ErrorIndication:
		g.Problem("the AMF reports an error: %v", m.Cause)
		if m.RAN != nil && (m.Cause == ngap.CauseUnknownLocalUEID || m.Cause == ngap.CauseInconsistentRemoteUEID) {
			g.Forget(ran.ID(*m.RAN))
		}
	case ngap.UEMessage:
		g.onUEMessage(ue, m)
	default:
		g.SendCore(ue, &ngap.ErrorIndication{Cause: ngap.CauseMessageNotCompatibleWithState})
	}
}

// TS 38.413 §10.6.
func (g *GNB) onUEMessage(ue string, m ngap.UEMessage) {
	ids := m.IDs()
	c, known := g.FindByCore(ran.CoreID(ids.AMF)), true
	if release, ok := m.(*ngap.UEContextReleaseCommand); !ok || !release.OnlyAMFID {
		c, known = g.Find(ran.ID(ids.RAN), ran.CoreID(ids.AMF))
	}
	switch {
	case c != nil:
		c.Procedures.(*connection).onN2(m)
	case known:
		g.SendCore(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseInconsistentRemoteUEID})
	default:
		g.SendCore(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseUnknownLocalUEID})
	}
}
