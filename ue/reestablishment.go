package ue

import (
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// Clauses here are of TS 38.331 and TS 36.331, which number them alike.

// lostLink is what a UE keeps of its last cell, to have its connection found again.
type lostLink struct {
	request mobility.ReestablishmentRequest
	keys    security.Keys
}

// onSignal follows a change in any cell's signal.
func (c *rrcConnection) onSignal() {
	switch a := c.access; {
	case a.Running(timer.T311):
		c.search()
	case a.Running(timer.T304):
	case !a.cell.On || a.cell.Level < radio.MinLevel:
		c.reestablish(mobility.OtherFailure) // §5.3.10.3
	case c.transit == nil:
		c.meter.review()
	}
}

// reestablish is §5.3.7.2. A connection that has no bearers, or fails again before it has them back, is given up.
func (c *rrcConnection) reestablish(cause mobility.ReestablishmentCause) {
	a := c.access
	if !c.srb.Secure() || len(c.bearers) == 0 || c.transit != nil && c.transit.lost != nil {
		a.endConnection(linkFailed)
		return
	}
	a.Entered("RRC", "RE-ESTABLISHING")
	c.leaveLink(a.node().Duration(timer.RadioLink))
	c.transit.lost = &lostLink{mobility.ReestablishmentRequest{CRNTI: c.srb.CRNTI(), PCI: c.srb.Cell.PCI, Cause: cause}, c.srb.Keys()}
	a.start(timer.T311, func() { a.endConnection(linkFailed) })
	c.search()
}

// search is §5.3.7.3 and §5.3.7.4. On any cell but one of its own radio and PLMN, the UE can only start from idle.
func (c *rrcConnection) search() {
	a, rat, lost := c.access, c.srb.Cell.RAT, c.transit.lost
	best, tai := a.bestCell(func(n *cell, tai ident.TAI) bool { return n.Cell.RAT == rat && tai.PLMN == a.tai.PLMN })
	if best == nil {
		if other, _ := a.bestCell(nil); other != nil {
			a.endConnection(linkFailed)
		}
		return
	}
	a.Stop(timer.T311)
	a.camp(best, tai)
	input, err := radio.ShortMACInput(rat, lost.request.PCI, best.system.identity, lost.request.CRNTI)
	if err != nil {
		a.endConnection(linkFailed)
		return
	}
	lost.request.ShortMAC = mobility.ShortMAC(lost.keys.ShortMACI(input))
	c.srb = radio.NewSignalling(radio.Connect(a.node(), a.Name(), best.Cell, c), security.Uplink)
	a.start(timer.T301, func() { a.endConnection(linkFailed) })
	if rat == radio.NR {
		c.send(new(nrrrc.ReestablishmentRequest(lost.request)))
	} else {
		c.send(new(lterrc.ReestablishmentRequest(lost.request)))
	}
}

// onReestablishment is §5.3.7.5. pdu is that of a command which is signed, as NR's is. The bearers wait for the
// reconfiguration that follows.
func (c *rrcConnection) onReestablishment(ncc security.NCC, pdu []byte, complete proto.Message) {
	a, cell, old := c.access, c.srb.Cell, c.transit.lost.keys
	next := c.keys.into(a.cell.carrier(), cell.PCI, ncc)
	keys := radio.RRCKeys(cell.RAT, next.current, old.Ciphering, old.Integrity)
	if pdu != nil && !c.srb.Accept(keys, pdu) {
		a.Problem("RRCReestablishment fails its integrity check")
		a.endConnection(linkFailed)
		return
	}
	a.Stop(timer.T301)
	a.Entered("RRC", "CONNECTED")
	c.keys, c.srb.HasSRB2 = next, true
	c.srb.Resume(keys)
	c.send(complete)
}

// fallback is a link on which a gNB has answered a request for re-establishment with a new connection.
type fallback struct {
	radio.Signalling
	setup *nrrrc.Setup
}

// onFallback is TS 38.331 §5.3.3.4. The NAS recovers as from idle (TS 24.501 §5.3.1.2), and its request takes the link.
func (c *nrConnection) onFallback(setup *nrrrc.Setup) {
	a := c.access
	offer := &fallback{c.srb, setup}
	c.srb.Link = nil
	a.endConnection(linkFailed)
	a.offered = offer
	if a.settle(); a.offered != nil {
		a.offered = nil
		offer.Close()
	}
}
