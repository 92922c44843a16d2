package gnb

import (
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// rejectWait is how long a UE is told to stay away from a full gNB.
const rejectWait = 2 * time.Second

type connectionState uint8

const (
	accessing connectionState = iota
	settingUp
	connected
	gone
)

// connection is one UE's RRC connection with its NGAP association. What the AMF asks of it is done in order,
// by enqueued procedures.
type connection struct {
	sim.Scope
	gnb         *GNB
	cell        *cell
	srb         radio.NRSignalling
	ids         ngap.UEIDs
	state       connectionState
	knownToAMF  bool
	lost        bool // the UE is no longer on the link
	releasing   bool // the AMF has been asked to release it
	transaction nrrrc.Transaction
	sessions    []*session
	lastActive  atomic.Int64 // by the network's clock; the forwarding path writes it too
}

func (g *GNB) newConnection(cell *cell, l *radio.Link) *connection {
	c := &connection{Scope: g.node.Scope(l.UE), gnb: g, cell: cell, srb: radio.NRSignalling{Link: l}}
	c.srb.PDCP.Sends = security.Downlink
	return c
}

// Receive takes a PDU from the UE.
func (c *connection) Receive(srb radio.SRB, pdu []byte) {
	m, err := c.srb.Read(srb, pdu)
	if err == nil {
		err = c.checkSecurityMode(m, pdu)
	}
	if err != nil {
		c.Problem("an RRC message is discarded: %v", err)
		return
	}
	c.touch()
	link.Tap(c.gnb.node, link.Point{UE: c.UE, Way: link.Inbound}, m, c.onRRC, c.refuse)
}

func (c *connection) onRRC(m nrrrc.Message) {
	if c.state == gone || c.Deliver(m) {
		return
	}
	switch m := m.(type) {
	case *nrrrc.SetupRequest:
		if c.state == accessing {
			c.Go(func(p *sim.Proc) { c.establish(p, m) })
		}
	case *nrrrc.ULInformationTransfer:
		if c.knownToAMF {
			c.sendN2(&ngap.UplinkNASTransport{UEIDs: c.ids, NAS: m.NAS, Location: c.cell.location})
		}
	}
}

func (c *connection) onN2(m ngap.UEMessage) {
	switch m := m.(type) {
	case *ngap.DownlinkNASTransport:
		if c.Busy() {
			c.Enqueue(func(*sim.Proc) { c.sendNAS(m.NAS) })
		} else {
			c.sendNAS(m.NAS)
		}
	case *ngap.InitialContextSetupRequest:
		c.Enqueue(func(p *sim.Proc) { c.onContextSetup(p, m) })
	case *ngap.SessionSetupRequest:
		c.Enqueue(func(p *sim.Proc) { c.onSessionSetup(p, m) })
	case *ngap.SessionModifyRequest:
		c.Enqueue(func(p *sim.Proc) { c.onSessionModify(p, m) })
	case *ngap.SessionReleaseCommand:
		c.Enqueue(func(p *sim.Proc) { c.onSessionRelease(p, m) })
	case *ngap.UEContextReleaseCommand:
		c.Enqueue(func(*sim.Proc) { c.onReleaseCommand() })
	default:
		ids := c.ids
		c.sendN2(&ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseMessageNotCompatibleWithState})
	}
}

// TS 38.331 §5.3.3 and TS 38.413 §8.6.1.
func (c *connection) establish(p *sim.Proc, req *nrrrc.SetupRequest) {
	g := c.gnb
	full := g.config.MaxConnections > 0 && len(g.connections) >= g.config.MaxConnections
	if full && req.Cause != nrrrc.CauseEmergency {
		c.refuse(&nrrrc.Reject{WaitTime: rejectWait})
		return
	}
	for g.lastID++; g.connections[g.lastID] != nil; {
		g.lastID++
	}
	c.state, c.ids.RAN = settingUp, g.lastID
	g.connections[c.ids.RAN], g.byName[c.UE] = c, c

	answer, err := c.exchange(p, &nrrrc.Setup{Transaction: c.nextTransaction()}, sim.Is[*nrrrc.SetupComplete])
	if err != nil {
		c.releaseRadio()
		return
	}
	complete := answer.(*nrrrc.SetupComplete)
	c.state = connected
	c.watchInactivity()
	c.sendN2(&ngap.InitialUEMessage{
		RAN: c.ids.RAN, NAS: complete.NAS, Location: c.cell.location, STMSI: stmsiOf(req, complete),
		Cause: min(ngap.EstablishmentCause(req.Cause), ngap.EstablishmentNotAvailable),
	})
}

// stmsiOf joins the two parts in which a UE gives its 5G-S-TMSI.
func stmsiOf(req *nrrrc.SetupRequest, complete *nrrrc.SetupComplete) *ident.STMSI5G {
	if req.Random || complete.STMSIPart2 == nil {
		return complete.STMSI
	}
	return new(ident.STMSI5GFromUint48(uint64(*complete.STMSIPart2)<<39 | req.Identity))
}

// refuse answers with an RRCReject or an RRCRelease, and ends the connection.
func (c *connection) refuse(answer nrrrc.Message) {
	c.sendRRC(answer)
	c.Lost()
}

func (c *connection) nextTransaction() nrrrc.Transaction {
	c.transaction = (c.transaction + 1) % 4
	return c.transaction
}

func (c *connection) exchange(p *sim.Proc, command nrrrc.Message, accept func(proto.Message) bool) (proto.Message, error) {
	if c.lost {
		return nil, errLost
	}
	return p.Exchange(timer.Response, func() { c.sendRRC(command) }, accept)
}

func (c *connection) sendRRC(m nrrrc.Message) {
	link.Tap(c.gnb.node, link.Point{UE: c.UE}, m, c.transmit, nil)
}

func (c *connection) transmit(m nrrrc.Message) {
	c.touch()
	if err := c.srb.Transmit(m); err != nil {
		c.Problem("cannot encode %s: %v", m.MessageName(), err)
	}
	if _, ok := m.(*nrrrc.SecurityModeCommand); ok {
		c.srb.PDCP.Cipher = true // TS 38.331 §5.3.4.1
	}
}

func (c *connection) sendNAS(pdu []byte) {
	switch {
	case pdu == nil || c.state == gone:
	case c.lost:
		// TS 38.413 §8.6.4.
		c.sendN2(&ngap.NASNonDeliveryIndication{UEIDs: c.ids, NAS: pdu, Cause: ngap.CauseRadioConnectionLost})
	default:
		c.sendRRC(&nrrrc.DLInformationTransfer{Transaction: c.nextTransaction(), NAS: pdu})
	}
}

func (c *connection) sendN2(m ngap.Message) {
	if c.state != gone {
		c.gnb.sendN2(c.UE, m)
	}
}
