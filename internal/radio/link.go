package radio

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/qos"
)

// SRB identifies a signalling radio bearer. SRB0 is the common control channel.
type SRB uint8

// DRB identifies a data radio bearer.
type DRB uint8

// Receiver is the RRC entity at one end of a link. Its methods run on its node's actor.
type Receiver interface {
	// Receive takes a PDU, which it may change in place.
	Receive(SRB, []byte)
	// Lost says that the other end has gone.
	Lost()
}

// Sink takes the packets of a data radio bearer, on the sender's goroutine. The QFI is that of the SDAP header.
type Sink interface {
	Packet(qos.QFI, link.Packet)
}

// Link is one end of a connection between a UE and a cell. SendPacket may be called from anywhere;
// the other methods are for the end's actor.
type Link struct {
	// UE names the device in the trace. The network learns nothing from it.
	UE   string
	Cell *Cell

	// Granted is the identity that the station has given the UE in the cell. It sets it before it sends anything.
	Granted mobility.CRNTI

	node     *link.Node
	peer     *Link
	receiver Receiver // nil once closed
	bearers  atomic.Pointer[[]bearer]
	losses   losses
}

type bearer struct {
	id   DRB
	sink Sink
}

// Connect opens a link from a UE to a cell, as random access does.
func Connect(from *link.Node, ue string, cell *Cell, r Receiver) *Link {
	near := newLink(from, ue, cell, r)
	cell.Station.PostAfter(cell.Delay, func() { near.peer.receiver = cell.Accept(near.peer) })
	return near
}

// Synchronise opens a link to the target of a handover, as random access does with a dedicated preamble. It calls
// answered if the cell expects a UE of that identity. Otherwise there is silence.
func Synchronise(from *link.Node, ue string, cell *Cell, id mobility.CRNTI, r Receiver, answered func()) *Link {
	near := newLink(from, ue, cell, r)
	cell.Station.PostAfter(cell.Delay, func() {
		if near.peer.receiver = cell.Admit(near.peer, id); near.peer.receiver == nil {
			return
		}
		from.PostAfter(cell.Delay, func() {
			if near.receiver != nil {
				answered()
			}
		})
	})
	return near
}

func newLink(from *link.Node, ue string, cell *Cell, r Receiver) *Link {
	near := &Link{UE: ue, Cell: cell, node: from, receiver: r}
	far := &Link{UE: ue, Cell: cell, node: cell.Station, peer: near}
	near.peer = far
	if cell.Loss > 0 {
		near.losses.Store(from.Uint64())
		far.losses.Store(from.Uint64())
	}
	return near
}

// CRNTI returns what the station has granted, to a UE that has heard from it.
func (l *Link) CRNTI() mobility.CRNTI { return l.peer.Granted }

// HandTo gives this end of the link to another RRC entity.
func (l *Link) HandTo(r Receiver) { l.receiver = r }

// Peer names the other end.
func (l *Link) Peer() string { return l.peer.node.NameFor(l.UE) }

// Send sends a PDU on a signalling radio bearer. The name is for the wire tap.
func (l *Link) Send(srb SRB, name string, pdu []byte) {
	frame := link.Frame{UE: l.UE, Interface: trace.Uu, Name: name, Bytes: pdu}
	l.node.Carry(l.peer.node, l.Cell.Delay, frame, func(b []byte) {
		if r := l.peer.receiver; r != nil {
			r.Receive(srb, b)
		}
	})
}

// Close ends the link. The other end learns of it after all that was sent before, as it would by its own timers.
func (l *Link) Close() { l.Fail(0) }

// Fail is Close for a link that has broken, which the other end takes that much longer to notice.
func (l *Link) Fail(unnoticed time.Duration) {
	if l.receiver == nil {
		return
	}
	l.receiver = nil
	l.bearers.Store(nil)
	l.peer.node.PostAfter(l.Cell.Delay+unnoticed, func() {
		if r := l.peer.receiver; r != nil {
			r.Lost()
		}
	})
}

// Bind makes sink the receiver of a data radio bearer at this end. nil removes the bearer.
func (l *Link) Bind(id DRB, sink Sink) {
	var bearers []bearer
	if old := l.bearers.Load(); old != nil {
		bearers = slices.DeleteFunc(slices.Clone(*old), func(b bearer) bool { return b.id == id })
	}
	if sink != nil {
		bearers = append(bearers, bearer{id, sink})
	}
	l.bearers.Store(&bearers)
}

// SendPacket sends a packet on a data radio bearer. It reports false if the other end has no such bearer, which a
// real sender learns from the missing acknowledgement.
func (l *Link) SendPacket(id DRB, qfi qos.QFI, p link.Packet) bool {
	sink := l.peer.sink(id)
	switch {
	case sink == nil:
		return false
	case l.Cell.Loss > 0:
		for segment := range p.Segments {
			if !l.losses.next(l.Cell.Loss) {
				l.carry(sink, qfi, segment)
			}
		}
	default:
		l.carry(sink, qfi, p)
	}
	return true
}

func (l *Link) carry(sink Sink, qfi qos.QFI, p link.Packet) {
	if l.Cell.Delay > 0 {
		late := p.Clone()
		l.peer.node.OfferAfter(l.Cell.Delay, func() { sink.Packet(qfi, late) })
	} else {
		sink.Packet(qfi, p)
	}
}

func (l *Link) sink(id DRB) Sink {
	if bearers := l.bearers.Load(); bearers != nil {
		for _, b := range *bearers {
			if b.id == id {
				return b.sink
			}
		}
	}
	return nil
}

// losses picks the packets to lose. It is SplitMix64, whose state is one atomic addition.
type losses struct{ atomic.Uint64 }

func (l *losses) next(share float64) bool {
	if share <= 0 {
		return false
	}
	x := l.Add(0x9e3779b97f4a7c15)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return float64((x^x>>31)>>11)/(1<<53) < share
}
