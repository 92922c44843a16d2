package ng

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// Access is a node's own way to one UE.
type Access interface {
	Location() ngap.Location
	// Transfer sends a NAS message to the UE, which is still there.
	Transfer(nas []byte)
	// SetUp secures the way with the context's key.
	SetUp(*sim.Proc, *ngap.InitialContextSetupRequest) error
	// Admitting reports whether that has been done, or a handover will do it.
	Admitting() bool
	// Apply changes the UE's bearers, and passes on the NAS messages that go with them.
	Apply(*sim.Proc, *Change) error
	// NeedsFallback reports whether the UE must go to EPS for that flow.
	NeedsFallback(qos.Flow) bool
	// FallBack sends it there.
	FallBack()
}

// Change is one change of a UE's bearers.
type Change struct {
	Add     []Bearer
	Release []radio.DRB
	NAS     [][]byte
}

// Bearer is a data radio bearer or a child SA, with the flow that it carries.
type Bearer struct {
	ID      radio.DRB
	Session ident.PSI
	Flow    qos.Flow
	Default bool
}

// Connection is a UE-associated NG connection. The ran.Owner of each of a Node's connections embeds one.
type Connection struct {
	*ran.Connection
	fallingBack bool // once the request that has caused it is answered
	dismissed   bool
	backlog     link.Backlog
	node        *Node
	access      Access
}

type owner interface{ connection() *Connection }

func (c *Connection) connection() *Connection { return c }

// Associate returns the NGAP side of a connection.
func (n *Node) Associate(c *ran.Connection, access Access) Connection {
	return Connection{Connection: c, node: n, access: access}
}

// IDs returns the connection's identities at both ends.
func (c *Connection) IDs() ngap.UEIDs {
	return ngap.UEIDs{AMF: ngap.AMFUEID(c.CoreID), RAN: ngap.RANUEID(c.ID)}
}

func (c *Connection) onN2(m ngap.UEMessage) {
	switch m := m.(type) {
	case *ngap.DownlinkNASTransport:
		c.inTurn(func() { c.SendNAS(m.NAS) })
	case *ngap.InitialContextSetupRequest:
		c.serve(func(p *sim.Proc) { c.onContextSetup(p, m) })
	case *ngap.SessionSetupRequest:
		c.serve(func(p *sim.Proc) { c.onSessionSetup(p, m) })
	case *ngap.SessionModifyRequest:
		c.serve(func(p *sim.Proc) { c.onSessionModify(p, m) })
	case *ngap.SessionReleaseCommand:
		c.serve(func(p *sim.Proc) { c.onSessionRelease(p, m) })
	case *ngap.UEContextModificationRequest:
		c.inTurn(func() { c.onContextModification(m) })
	case *ngap.UEContextReleaseCommand:
		if !c.dismissed {
			c.dismissed = true
			c.Dismiss(c.onReleaseCommand)
		}
	case *ngap.HandoverCommand, *ngap.HandoverPreparationFailure:
		if !c.Cancelling {
			c.Deliver(m)
		}
	case *ngap.HandoverCancelAcknowledge:
		c.Cancelling = false
	case *ngap.PathSwitchRequestAcknowledge, *ngap.PathSwitchRequestFailure:
		c.Deliver(m)
	case *ngap.DownlinkRANStatusTransfer:
		for _, b := range m.Bearers {
			c.Continue(ran.Status{DRB: radio.DRB(b.DRB), Uplink: b.Uplink, Downlink: b.Downlink})
		}
	default:
		misplaced(c.Core, c.UE, m)
	}
}

// serve and inTurn queue a request of the core's, unless too many wait.
func (c *Connection) serve(procedure func(*sim.Proc)) {
	if c.hasRoom() {
		c.Serve(func(p *sim.Proc) {
			c.backlog.Done()
			procedure(p)
		})
	}
}

func (c *Connection) inTurn(work func()) {
	if c.hasRoom() {
		c.InTurn(func() {
			c.backlog.Done()
			work()
		})
	}
}

func (c *Connection) hasRoom() bool {
	room := c.backlog.Admit()
	if !room {
		c.Problem("a request of the AMF is refused: %d others wait", link.BacklogLimit)
		c.SendCore(&ngap.ErrorIndication{AMF: new(c.IDs().AMF), RAN: new(c.IDs().RAN), Cause: ngap.CauseControlProcessingOverload})
	}
	return room
}

// SendInitial picks an AMF, and fills in and sends the message that opens the connection (TS 38.413 §8.6.1).
func (c *Connection) SendInitial(m *ngap.InitialUEMessage, hints Hints) {
	if c.route(m, hints) {
		m.RAN, m.Location = c.IDs().RAN, c.access.Location()
		c.SendCore(m)
	}
}

// Uplink passes on a later NAS message of the UE (TS 38.413 §8.6.3).
func (c *Connection) Uplink(nas []byte) {
	c.Upward(func() { c.SendCore(&ngap.UplinkNASTransport{UEIDs: c.IDs(), NAS: nas, Location: c.access.Location()}) })
}

// SendNAS passes NAS messages to the UE, or else back (TS 38.413 §8.6.2 and §8.6.4).
func (c *Connection) SendNAS(pdus ...[]byte) {
	for _, pdu := range pdus {
		if c.OnAir() {
			c.access.Transfer(pdu)
		} else {
			c.SendCore(&ngap.NASNonDeliveryIndication{UEIDs: c.IDs(), NAS: pdu, Cause: CauseOf(c.Absence())})
		}
	}
}

// TS 38.413 §8.3.1.
func (c *Connection) onContextSetup(p *sim.Proc, req *ngap.InitialContextSetupRequest) {
	response := &ngap.InitialContextSetupResponse{UEIDs: c.IDs()}
	err := c.access.SetUp(p, req)
	if err == nil {
		response.Done, response.Failed, err = c.setUpSessions(p, req.NAS, req.Sessions)
	}
	if err != nil {
		c.Problem("the context setup failed: %v", err)
		c.SendCore(&ngap.InitialContextSetupFailure{UEIDs: c.IDs(), Cause: CauseOf(err), Failed: response.Failed})
		return
	}
	c.SendCore(response)
}

// TS 38.413 §8.3.4. A new key for a connection that stands is not modelled.
func (c *Connection) onContextModification(req *ngap.UEContextModificationRequest) {
	if req.Key != nil {
		c.SendCore(&ngap.UEContextModificationFailure{UEIDs: c.IDs(), Cause: ngap.CauseRadioProcedureFailure})
		return
	}
	if req.NewAMF != nil && c.OnAir() {
		c.Rename(ran.CoreID(*req.NewAMF))
	}
	c.SendCore(&ngap.UEContextModificationResponse{UEIDs: c.IDs()})
}

var causes = map[error]ngap.Cause{
	ran.ErrInactive:    ngap.CauseUserInactivity,
	ran.ErrLost:        ngap.CauseRadioConnectionLost,
	ran.ErrNoAlgorithm: ngap.CauseAlgorithmsNotSupported,
	ran.ErrTunnel:      ngap.CauseTransportResourceUnavailable,
	ran.ErrRedirected:  ngap.CauseRedirection,

	ran.ErrInterrupted:     ngap.CauseInteractionWithOtherProcedure,
	ran.ErrReturned:        ngap.CauseHandoverCancelled,
	ran.ErrNotPrepared:     ngap.CauseTNGRelocPrepExpiry,
	ran.ErrNotArrived:      ngap.CauseTNGRelocOverallExpiry,
	ran.ErrLeftDirect:      ngap.CauseXnHandoverTriggered,
	ran.ErrLeftViaCore:     ngap.CauseIntraSystemHandoverTriggered,
	ran.ErrCellUnavailable: ngap.CauseCellNotAvailable,
	ran.ErrNoRoom:          ngap.CauseNoRadioResourcesInTargetCell,
	ran.ErrNoBearer:        ngap.CauseNoRadioResourcesInTargetCell,
}

// CauseOf puts a failure in NGAP's terms.
func CauseOf(err error) ngap.Cause { return cmp.Or(causes[err], ngap.CauseRadioProcedureFailure) }

// ReleaseRequest is TS 38.413 §8.3.2.
func (c *Connection) ReleaseRequest(why error) proto.Message {
	return &ngap.UEContextReleaseRequest{UEIDs: c.IDs(), Sessions: c.sessionIDs(), Cause: CauseOf(why)}
}

// TS 38.413 §8.3.3.
func (c *Connection) onReleaseCommand() {
	complete := &ngap.UEContextReleaseComplete{UEIDs: c.IDs(), Location: c.access.Location(), Sessions: c.sessionIDs()}
	c.ReleaseRadio()
	c.Core.Send(c.UE, complete)
}
