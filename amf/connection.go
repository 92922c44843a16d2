package amf

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

// connection is a NAS signalling connection with its NGAP association.
type connection struct {
	core.Connection
	leg
	ue           *ueContext // nil once the UE has moved on to another connection, and at the target of a handover
	handover     *handover
	former       *leg // before the last path switch
	wantsContext bool // the RAN asked for one
}

// leg is a connection's place in a RAN node, which a handover changes.
type leg struct {
	ran     *ranNode
	ids     ngap.UEIDs
	unnamed bool // the target of a handover has yet to give its identity
}

func (l leg) place() core.Place {
	if l.unnamed {
		return core.Unnamed(l.ids.AMF)
	}
	return core.Named(l.ids.RAN)
}

// newID returns an identity that no connection has.
func (a *AMF) newID() ngap.AMFUEID {
	a.lastID = a.lastID%ngap.MaxAMFUEID + 1
	return a.lastID
}

// newConnection makes one under the station's identity for it, or with none for the target of a handover.
func (r *ranNode) newConnection(ue string, id *ngap.RANUEID) *connection {
	a := r.amf
	c := &connection{Connection: core.Connection{Scope: a.node.Scope(ue), Outside: r.Outside()}}
	c.enter(leg{ran: r, ids: ngap.UEIDs{AMF: a.newID(), RAN: *cmp.Or(id, new(ngap.RANUEID))}, unnamed: id == nil})
	return c
}

// enter puts the connection on a leg, and leave takes it off.
func (c *connection) enter(l leg) {
	c.leg, l.ran.amf.connections[l.ids.AMF] = l, c
	l.ran.roster.Add(l.place(), c)
	c.recount()
}

func (c *connection) leave() leg {
	c.ran.amf.ran.Count(c.ran, &c.Connection, false)
	c.ran.roster.Remove(c.place(), c)
	delete(c.ran.amf.connections, c.ids.AMF)
	return c.leg
}

func (c *connection) move(to leg) {
	c.leave()
	c.enter(to)
}

// recount follows a change in whether the connection has a UE that has proved itself.
func (c *connection) recount() {
	c.ran.amf.ran.Count(c.ran, &c.Connection, c.ran.connection(c.ids.AMF) == c && (c.ue == nil || !c.Secured))
}

// awaitSetup gives up a connection on which the station leaves a request for resources unanswered.
func (c *connection) awaitSetup() {
	c.ran.amf.ran.AwaitSetup(c.ran, &c.Connection, func() {
		if c.ue != nil && !c.Releasing && c.ue.awaitsRAN() {
			c.Problem("%s has not answered the request to set up the UE's resources", c.ran.Peer())
			c.release(ngap.CauseRadioNetworkUnspecified)
		}
	})
}

// tell sends a message that is for the present RAN node, and no other.
func (c *connection) tell(m ngap.Message) { c.ran.Send(c.UE, m) }

// send sends one that is for whichever node has the UE.
func (c *connection) send(m proto.Message) {
	hasAnswer := true
	switch m := m.(type) {
	case *ngap.DownlinkNASTransport:
		m.UEIDs, hasAnswer = c.ids, false
	case *ngap.SessionSetupRequest:
		m.UEIDs = c.ids
	case *ngap.SessionModifyRequest:
		m.UEIDs = c.ids
	case *ngap.SessionReleaseCommand:
		m.UEIDs = c.ids
	}
	if c.Outbox.Admit(m, hasAnswer) {
		c.ran.Send(c.UE, m)
	}
}

func (c *connection) sendNAS(pdu []byte) {
	if pdu != nil {
		c.send(&ngap.DownlinkNASTransport{NAS: pdu})
	}
}

func (c *connection) onN2(m ngap.UEMessage) {
	if c.Deliver(m) || c.onHandoverMessage(m) {
		return
	}
	switch m := m.(type) {
	case *ngap.UEContextReleaseRequest:
		c.release(m.Cause)
		return
	case *ngap.UEContextReleaseComplete:
		c.releaseLocally()
		return
	}
	u := c.ue
	if u == nil {
		return
	}
	switch m := m.(type) {
	case *ngap.UplinkNASTransport:
		c.TAI = cmp.Or(m.Location.TAI, c.TAI)
		u.receive(m.NAS)
	case *ngap.NASNonDeliveryIndication:
		if forHandover(m.Cause) {
			c.Outbox.Returned(&ngap.DownlinkNASTransport{NAS: m.NAS})
		}
	case *ngap.UERadioCapabilityInfoIndication:
		u.radioCapability = m.RadioCapability
	case *ngap.InitialContextSetupResponse:
		u.relay(link.SetupResponse, m.Done)
		u.relay(link.SetupFailure, m.Failed)
	case *ngap.InitialContextSetupFailure:
		c.Problem("the RAN did not set up the context: %v", m.Cause)
		u.failActivations()
		c.release(m.Cause)
	case *ngap.SessionSetupResponse:
		if m.Done != nil || !setupPostponed(m.Failed) {
			c.Outbox.Settle(sim.Is[*ngap.SessionSetupRequest])
			u.relay(link.SetupResponse, m.Done)
			u.relay(link.SetupFailure, m.Failed)
		}
	case *ngap.SessionModifyResponse:
		if m.Done != nil || !modificationPostponed(m.Failed) {
			c.Outbox.Settle(sim.Is[*ngap.SessionModifyRequest])
			u.relay(link.ModifyResponse, m.Done)
			u.relay(link.ModifyFailure, m.Failed)
		}
	case *ngap.SessionReleaseResponse:
		c.Outbox.Settle(sim.Is[*ngap.SessionReleaseCommand])
		u.relay(link.ReleaseResponse, m.Sessions)
	case *ngap.UplinkRANStatusTransfer: // of a handover that is over
	default:
		c.ran.Misplaced(c.UE, m)
	}
}

// setUp has the RAN pass on a NAS message and set up sessions, making the UE's context there if it has none.
func (c *connection) setUp(nas []byte, sessions []ngap.SessionSetup) {
	u, config := c.ue, &c.ran.amf.config
	if len(sessions) > 0 {
		c.awaitSetup()
	}
	switch {
	case c.HasContext && len(sessions) == 0:
		c.sendNAS(nas)
	case c.HasContext:
		c.send(&ngap.SessionSetupRequest{NAS: nas, Sessions: sessions, AMBR: config.AMBR})
	default:
		c.HasContext = true
		derive := security.KgNB
		if u.overWLAN() {
			derive = security.KN3IWF
		}
		key := derive(u.security.KAMF, c.KeyCount)
		c.Hops = core.NewHops(&u.security.KAMF, protect.NewChain5GS(key))
		c.tell(&ngap.InitialContextSetupRequest{
			UEIDs: c.ids, GUAMI: u.guti().GUAMI, AMBR: config.AMBR, AllowedSlices: u.allowed, Capabilities: u.radioAlgorithms(),
			Key: key, RadioCapability: u.radioCapability, NAS: nas, Sessions: sessions,
		})
	}
}

// release ends the connection (TS 23.502 §4.2.6). Step 5 comes first, so that the UPF buffers before the RAN lets
// go and no downlink packet is lost. The UE stays connected until the RAN has answered, since paging that came
// sooner would find it deaf.
func (c *connection) release(cause ngap.Cause) {
	if c.Releasing {
		return
	}
	c.Releasing, c.Serving = true, false
	c.cancelHandover()
	c.Abort()
	a, deactivations := c.ran.amf, c.deactivations()
	c.Go(func(p *sim.Proc) {
		_, _ = a.smf.UserPlane.CallAll(p, a.node, deactivations) // the release goes on without the SMF
		command := &ngap.UEContextReleaseCommand{UEIDs: c.ids, OnlyAMFID: c.unnamed, Cause: cause}
		if _, _ = p.Exchange(timer.Response, func() { c.tell(command) }, sim.Is[*ngap.UEContextReleaseComplete]); !p.Aborted() {
			c.releaseLocally()
		}
	})
}

func (c *connection) deactivations() (requests []link.UserPlaneRequest) {
	if c.ue == nil {
		return nil
	}
	for _, s := range c.ue.sessions {
		if s.up != down {
			s.up, s.announcing = down, false
			requests = append(requests, link.UserPlaneRequest{Context: s.context})
		}
	}
	return requests
}

// releaseLocally forgets the connection with no word to the RAN.
func (c *connection) releaseLocally() {
	a := c.ran.amf
	c.Releasing, c.Serving, c.Outbox = true, false, core.Outbox{}
	c.cancelHandover()
	c.Close()
	for _, r := range c.deactivations() {
		a.smf.UserPlane.Ask(a.node, c.UE, r, func(link.UserPlaneResponse) {})
	}
	c.leave()
	if u := c.ue; u != nil {
		c.ue, u.conn, c.Ended = nil, nil, true
		u.OnIdle()
	}
}
