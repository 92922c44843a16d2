// Package enb is the LTE base station: LTE RRC towards UEs, S1AP towards the MME and GTP-U towards the gateway.
//
// Like every network function it is wired by package lab, and its API may change.
package enb

import (
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Config describes an eNB.
type Config struct {
	ran.Config
	ID ident.ENBID
	// ExtendedWait, if set, is the answer to every delay-tolerant request.
	ExtendedWait time.Duration
	// Return is the NR frequency to which a UE that came from 5GS is sent back when its call ends. Zero is none.
	Return uint32
}

// ENB is the actor's state. Its exported methods run on the actor.
type ENB struct {
	*ran.Station
	config Config
}

// New puts an eNB on the node. Its cells stay off the air until Start has succeeded.
func New(node *link.Node, config Config, air *radio.Air) *ENB {
	e := &ENB{config: config}
	e.Station = ran.New(node, config.Config, air, ran.Kind{
		RAT: radio.EUTRA, Control: link.S1, User: trace.S1U, Sideways: trace.X2, ENB: config.ID,
		MaxID: ran.ID(s1ap.MaxENBUEID), MaxDRBs: int(lterrc.MaxDRB),
		Broadcast: e.systemInformation, Receive: e.onS1, Reset: reset,
		Accept: func(c *ran.Connection) ran.Procedures { return &connection{Connection: c, enb: e} },
	})
	return e
}

func (e *ENB) onS1(mme *ran.Core, ue string, m proto.Message) {
	switch m := m.(type) {
	case s1ap.UEMessage:
		onUEMessage(mme, ue, m)
	case *s1ap.HandoverRequest:
		if mme.Lookup(nil, new(ran.CoreID(m.MME))) == nil {
			e.onHandoverRequest(mme, ue, m)
		} else { // TS 36.413 §10.6: the identity is in use
			mme.Send(ue, &s1ap.ErrorIndication{MME: &m.MME, Cause: s1ap.CauseUnknownMMEUEID})
			mme.Forget(nil, new(ran.CoreID(m.MME)))
		}
	case *s1ap.Paging:
		e.onPaging(ue, m)
	case *s1ap.ErrorIndication:
		e.Problem("the MME reports an error: %v", m.Cause)
		if m.Cause == s1ap.CauseUnknownMMEUEID || m.Cause == s1ap.CauseUnknownENBUEID || m.Cause == s1ap.CauseUnknownUEIDPair {
			mme.ForgetEach(ran.IDOf[ran.ID](m.ENB), ran.IDOf[ran.CoreID](m.MME))
		}
	default:
		onManagement(mme, ue, m)
	}
}

// TS 36.413 §10.6.
func onUEMessage(mme *ran.Core, ue string, m s1ap.UEMessage) {
	ids := m.IDs()
	c, complaint := mme.Lookup(nil, new(ran.CoreID(ids.MME))), &s1ap.ErrorIndication{MME: &ids.MME, Cause: s1ap.CauseUnknownMMEUEID}
	if release, ok := m.(*s1ap.UEContextReleaseCommand); !ok || !release.OnlyMMEID {
		var known bool
		complaint.ENB, complaint.Cause = &ids.ENB, s1ap.CauseUnknownENBUEID
		if c, known = mme.Find(ran.ID(ids.ENB), ran.CoreID(ids.MME)); known {
			complaint.Cause = s1ap.CauseUnknownUEIDPair
		}
	}
	if c == nil {
		mme.Send(ue, complaint)
		mme.ForgetEach(ran.IDOf[ran.ID](complaint.ENB), ran.IDOf[ran.CoreID](complaint.MME))
		return
	}
	c.Procedures.(*connection).onS1(m)
}

func misplaced(mme *ran.Core, ue string, m proto.Message) {
	mme.Problem("%s from the MME is out of place", m.MessageName())
	if answer := link.S1.Misplaced(m); answer != nil {
		mme.Send(ue, answer)
	}
}
