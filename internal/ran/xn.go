package ran

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
)

// Xn and X2 carry typed messages, shaped after those of TS 38.423 and TS 36.423 §8.2. Their user plane is real GTP-U.

// peer is a station's end of them.
type peer struct{ link.Port[envelope] }

// dialogueID stands for the two UE identities of XnAP and X2AP.
type dialogueID struct {
	opener *peer
	number uint64
}

type envelope struct {
	dialogueID
	protocol string
	from     *peer
	body     proto.Message
}

func (e envelope) MessageName() string { return e.protocol + " " + e.body.MessageName() }

// ueContext is what a station tells another of a UE. Its key is that of the next cell.
type ueContext struct {
	Profile
	core    string
	coreID  CoreID
	key     Hop
	tunnels []tunnelContext
}

type tunnelContext struct {
	id      uint8
	slice   ident.SNSSAI
	uplink  ident.Tunnel
	bearers []BearerConfig
}

type (
	handoverRequest struct {
		cell *Neighbour
		ueContext
	}
	handoverAcknowledge struct {
		command    []byte
		forwarding forwardingAddresses
	}
	handoverCancel  struct{}
	statusTransfer  []Status
	contextRelease  struct{}
	retrieveRequest struct {
		mobility.ReestablishmentRequest
		cell *Neighbour // in which the UE has asked
	}
	retrieveResponse    struct{ ueContext }
	forwardingAddresses map[uint8]ident.Tunnel
	refusal             struct {
		name string
		error
	}
)

func (handoverRequest) MessageName() string     { return "HandoverRequest" }
func (handoverAcknowledge) MessageName() string { return "HandoverRequestAcknowledge" }
func (handoverCancel) MessageName() string      { return "HandoverCancel" }
func (statusTransfer) MessageName() string      { return "SNStatusTransfer" }
func (contextRelease) MessageName() string      { return "UEContextRelease" }
func (retrieveRequest) MessageName() string     { return "RetrieveUEContextRequest" }
func (retrieveResponse) MessageName() string    { return "RetrieveUEContextResponse" }
func (forwardingAddresses) MessageName() string { return "DataForwardingAddressIndication" }
func (r refusal) MessageName() string           { return r.name }

// dialogue is one end of what two stations say about one UE.
type dialogue struct {
	dialogueID
	station *Station
	with    *peer
	ue      string
}

func (s *Station) open(c *Connection, with *peer) dialogue {
	s.lastDialogue++
	d := dialogue{dialogueID{&s.peer, s.lastDialogue}, s, with, c.UE}
	d.join(c)
	return d
}

// join has the other end's messages go to a connection, until close.
func (d dialogue) join(c *Connection) { d.station.dialogues[d.dialogueID] = c }
func (d dialogue) close()             { delete(d.station.dialogues, d.dialogueID) }

func (d dialogue) send(body proto.Message) {
	s := d.station
	d.with.Send(s.Node, d.ue, envelope{d.dialogueID, string(s.user.Sideways) + "AP", &s.peer, body})
}

func (s *Station) onPeer(ue string, e envelope) {
	link.Tap(s.Node, link.Point{UE: ue, Way: link.Inbound}, e, func(e envelope) {
		talk := dialogue{e.dialogueID, s, e.from, ue}
		switch m := e.body.(type) {
		case handoverRequest:
			s.onHandoverRequest(talk, m)
		case retrieveRequest:
			s.onRetrieveRequest(talk, m)
		default:
			if c := s.dialogues[e.dialogueID]; c != nil && !c.Deliver(m) {
				c.onPeer(m)
			}
		}
	}, nil)
}

func (c *Connection) onPeer(m proto.Message) {
	switch m := m.(type) {
	case statusTransfer:
		for _, status := range m {
			c.Continue(status)
		}
	case handoverCancel:
		if c.state == expected {
			c.ReleaseRadio()
		}
	case contextRelease:
		c.Dismiss(c.ReleaseRadio)
	}
}
