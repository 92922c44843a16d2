package mme

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// connection is a NAS signalling connection with its S1AP association.
type connection struct {
	core.Connection
	leg
	// opening is the latest attach or update request as it came, for HashMME and for the AMF to verify.
	opening  []byte
	ue       *ueContext // nil once the UE has moved on to another connection, and at the target of a handover
	handover *handover
	former   *leg // before the last path switch
}

// leg is a connection's place in an eNB, which a handover changes.
type leg struct {
	ran     *ranNode
	ids     s1ap.UEIDs
	unnamed bool // the target of a handover has yet to give its identity
}

func (l leg) place() core.Place {
	if l.unnamed {
		return core.Unnamed(l.ids.MME)
	}
	return core.Named(l.ids.ENB)
}

// newID returns an identity that no connection has.
func (m *MME) newID() s1ap.MMEUEID {
	for m.lastID++; m.connections[m.lastID] != nil; {
		m.lastID++
	}
	return m.lastID
}

// newConnection makes one under the station's identity for it, or with none for the target of a handover.
func (r *ranNode) newConnection(ue string, id *s1ap.ENBUEID) *connection {
	m := r.mme
	c := &connection{Connection: core.Connection{Scope: m.node.Scope(ue), Outside: r.Outside()}}
	c.enter(leg{ran: r, ids: s1ap.UEIDs{MME: m.newID(), ENB: *cmp.Or(id, new(s1ap.ENBUEID))}, unnamed: id == nil})
	return c
}

// enter puts the connection on a leg, and leave takes it off.
func (c *connection) enter(l leg) {
	c.leg, l.ran.mme.connections[l.ids.MME] = l, c
	l.ran.roster.Add(l.place(), c)
	c.recount()
}

func (c *connection) leave() leg {
	c.ran.mme.ran.Count(c.ran, &c.Connection, false)
	c.ran.roster.Remove(c.place(), c)
	delete(c.ran.mme.connections, c.ids.MME)
	return c.leg
}

func (c *connection) move(to leg) {
	c.leave()
	c.enter(to)
}

// recount follows a change in whether the connection has a UE that has proved itself.
func (c *connection) recount() {
	c.ran.mme.ran.Count(c.ran, &c.Connection, c.ran.connection(c.ids.MME) == c && (c.ue == nil || !c.Secured))
}

// awaitSetup gives up a connection on which the station leaves a request for resources unanswered.
func (c *connection) awaitSetup() {
	c.ran.mme.ran.AwaitSetup(c.ran, &c.Connection, func() {
		if c.ue != nil && !c.Releasing && c.ue.awaitsRAN() {
			c.Problem("%s has not answered the request to set up the UE's resources", c.ran.Peer())
			c.release(s1ap.CauseRadioNetworkUnspecified)
		}
	})
}

// tell sends a message that is for the present eNB, and no other.
func (c *connection) tell(m s1ap.Message) { c.ran.Send(c.UE, m) }

// send sends one that is for whichever eNB has the UE.
func (c *connection) send(m proto.Message) {
	switch m := m.(type) {
	case *s1ap.DownlinkNASTransport:
		m.UEIDs = c.ids
	case *s1ap.BearerSetupRequest:
		m.UEIDs = c.ids
	case *s1ap.BearerModifyRequest:
		m.UEIDs = c.ids
	case *s1ap.BearerReleaseCommand:
		m.UEIDs = c.ids
	}
	if c.Outbox.Admit(m, !sim.Is[*s1ap.DownlinkNASTransport](m)) {
		c.ran.Send(c.UE, m)
	}
}

func (c *connection) sendNAS(pdu []byte) {
	if pdu != nil {
		c.send(&s1ap.DownlinkNASTransport{NAS: pdu})
	}
}

func (c *connection) onS1(m s1ap.UEMessage) {
	switch m := m.(type) {
	case *s1ap.UEContextReleaseRequest:
		c.release(m.Cause)
		return
	case *s1ap.UEContextReleaseComplete:
		if !c.Deliver(m) {
			c.releaseLocally()
		}
		return
	}
	if c.onHandoverMessage(m) {
		return
	}
	u := c.ue
	if u == nil {
		return
	}
	switch m := m.(type) {
	case *s1ap.UplinkNASTransport:
		c.TAI = m.Location.TAI
		u.receive(m.NAS)
	case *s1ap.NASNonDeliveryIndication:
		if forHandover(s1ap.BearerCause{Cause: m.Cause}) {
			c.Outbox.Returned(&s1ap.DownlinkNASTransport{NAS: m.NAS})
		}
	case *s1ap.UECapabilityInfoIndication:
		u.radioCapability = m.RadioCapability
	case *s1ap.InitialContextSetupResponse:
		u.onBearersSetUp(m.Done, m.Failed)
	case *s1ap.InitialContextSetupFailure:
		c.Problem("the eNB did not set up the context: %v", m.Cause)
		c.release(m.Cause)
	case *s1ap.BearerSetupResponse:
		if m.Done != nil || !slices.ContainsFunc(m.Failed, forHandover) {
			c.Outbox.Settle(sim.Is[*s1ap.BearerSetupRequest])
			u.onBearersSetUp(m.Done, m.Failed)
		}
	case *s1ap.BearerModifyResponse:
		if !slices.ContainsFunc(m.Failed, forHandover) {
			c.Outbox.Settle(sim.Is[*s1ap.BearerModifyRequest])
		}
	case *s1ap.BearerReleaseResponse:
		if !slices.ContainsFunc(m.Failed, forHandover) {
			c.Outbox.Settle(sim.Is[*s1ap.BearerReleaseCommand])
		}
	case *s1ap.BearerReleaseIndication:
		u.onBearersSetUp(nil, m.Bearers)
	case *s1ap.ENBStatusTransfer: // of a handover that is over
	default:
		c.ran.Misplaced(c.UE, m)
	}
}

// setUp has the eNB set up every bearer that it lacks, making the UE's context there if it has none. The NAS message
// travels with the last of them.
func (c *connection) setUp(nas []byte) {
	u, config := c.ue, &c.ran.mme.config
	var items []s1ap.BearerSetup
	for _, b := range u.bearers() {
		if !b.inRAN {
			b.inRAN, items = true, append(items, s1ap.BearerSetup{EBI: b.EBI, QoS: b.QoS, Uplink: b.Uplink})
		}
	}
	if items == nil {
		c.sendNAS(nas)
		return
	}
	items[len(items)-1].NAS = nas
	c.awaitSetup()
	if c.HasContext {
		if nas != nil { // E-RAB SETUP REQUEST cannot go without it
			c.send(&s1ap.BearerSetupRequest{Bearers: items})
		} else {
			u.bearer(items[len(items)-1].EBI).inRAN = false
		}
		return
	}
	key := u.security.KeNB()
	c.HasContext, c.Hops = true, core.NewHops(&u.security.KASME, protect.NewChainEPS(key))
	c.tell(&s1ap.InitialContextSetupRequest{
		UEIDs: c.ids, AMBR: config.AMBR, Bearers: items, Capabilities: u.radioAlgorithms(), Key: key, RadioCapability: u.radioCapability,
	})
}

// release ends the connection (TS 23.401 §5.3.5). The gateway buffers before the eNB lets go, so that no downlink
// packet is lost.
func (c *connection) release(cause s1ap.Cause) {
	if c.Releasing {
		return
	}
	c.Releasing, c.Serving = true, false
	c.cancelHandover()
	c.Abort()
	m, requests := c.ran.mme, c.accessReleases()
	c.Go(func(p *sim.Proc) {
		_, _ = m.gateway.ReleaseAccess.CallAll(p, m.node, requests) // the release goes on without the gateway
		command := &s1ap.UEContextReleaseCommand{UEIDs: c.ids, OnlyMMEID: c.unnamed, Cause: cause}
		if _, _ = p.Exchange(timer.Response, func() { c.tell(command) }, sim.Is[*s1ap.UEContextReleaseComplete]); !p.Aborted() {
			c.releaseLocally()
		}
	})
}

func (c *connection) accessReleases() (requests []link.ReleaseAccessBearers) {
	if c.ue == nil || !c.HasContext {
		return nil
	}
	c.HasContext = false
	for _, b := range c.ue.bearers() {
		b.inRAN, b.downlink = false, ident.Tunnel{}
	}
	for _, pdn := range c.ue.pdns {
		requests = append(requests, link.ReleaseAccessBearers{Context: pdn.context})
	}
	return requests
}

// releaseLocally forgets the connection with no word to the eNB.
func (c *connection) releaseLocally() {
	m := c.ran.mme
	c.Releasing, c.Serving, c.Outbox = true, false, core.Outbox{}
	c.cancelHandover()
	c.Close()
	for _, r := range c.accessReleases() {
		m.gateway.ReleaseAccess.Ask(m.node, c.UE, r, func(link.BearerOutcome) {})
	}
	c.leave()
	if u := c.ue; u != nil {
		c.ue, u.conn, c.Ended = nil, nil, true
		u.OnIdle()
	}
}
