package lab

import (
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/cellrig/cellrig/internal/capture"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
)

// Event is one thing that happened:
//
//	At         by the network's clock
//	Kind       one of the kinds below
//	Node, UE   where it happened and whom it concerns
//	Name       of the message, the timer or the state machine
//	Detail     what the timer did, the new state, or the problem in words
//
// A message or a packet also has To, Interface (such as "N2"), Protocol (as Decode takes it) and Bytes, which are in
// clear for RRC and NAS. A watcher that keeps the bytes must copy them.
type Event = trace.Event

// EventKind says what an event reports. Kinds are bits.
type EventKind = trace.Kind

// The kinds of event.
const (
	MessageEvent = trace.Message // a signalling message was sent
	PacketEvent  = trace.Packet  // a user-plane packet was sent on a network interface
	TimerEvent   = trace.Timer
	StateEvent   = trace.State
	ProblemEvent = trace.Problem // something was refused, dropped or failed
)

// Watch calls see for each event of those kinds, one at a time and in order, until stop is called.
// see must not block, wait for a command or call stop.
func (n *Network) Watch(kinds EventKind, see func(Event)) (stop func()) {
	return n.world.Trace.Watch(kinds, see)
}

// Capture writes a pcapng until stop is called, which reports what could not be written. In real time a slow writer
// loses packets, which Status counts, and never holds up the network.
func (n *Network) Capture(w io.Writer) (stop func() error) {
	if n.world.Virtual() {
		file := capture.NewWriter(w, n.world.Epoch())
		unwatch := n.Watch(MessageEvent|PacketEvent, file.Write)
		return func() error {
			unwatch()
			return file.Close()
		}
	}
	file := capture.NewAsync(w, n.world.Epoch())
	unwatch := n.Watch(MessageEvent|PacketEvent, file.Write)
	n.captures.add(file)
	return func() error {
		unwatch()
		defer n.captures.end(file)
		switch err := file.Close(); {
		case file.Dropped() == 0:
			return err
		case err != nil:
			return fmt.Errorf("%w; it lacks %d packets", err, file.Dropped())
		}
		return fmt.Errorf("the capture lacks %d packets, which came faster than they could be written", file.Dropped())
	}
}

// Dropped counts what the views of a network have lost since the start, so as not to hold it up.
type Dropped struct {
	CapturePackets uint64 `json:"capture_packets"`
	// CaptureProblem says why a capture that has not been stopped is no longer written.
	CaptureProblem string `json:"capture_problem,omitempty"`
	// LogLines and StreamEvents are counted by 'cellrig up', for its log and for the clients of its event stream.
	LogLines     uint64 `json:"log_lines"`
	StreamEvents uint64 `json:"stream_events"`
}

// captures are those in real time.
type captures struct {
	mu      sync.Mutex
	open    []*capture.Async
	dropped uint64 // by those that have ended
}

func (c *captures) add(file *capture.Async) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open = append(c.open, file)
}

func (c *captures) end(file *capture.Async) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.Index(c.open, file); i >= 0 {
		c.open, c.dropped = slices.Delete(c.open, i, i+1), c.dropped+file.Dropped()
	}
}

func (c *captures) status() Dropped {
	c.mu.Lock()
	defer c.mu.Unlock()
	d := Dropped{CapturePackets: c.dropped}
	for _, file := range c.open {
		d.CapturePackets += file.Dropped()
		if err := file.Err(); err != nil {
			d.CaptureProblem = err.Error()
		}
	}
	return d
}

// Crossing is a message inside a UE or a network function, after it was verified or before it is protected:
//
//	Node, UE   where it is and whom it concerns
//	Way        Inbound or Outbound
//	Initial    it is the NAS message that opens a connection
//	Message    a message of a package under proto, which a tap may edit or replace
//
// A tap decides its fate by setting:
//
//	Dropped    it goes no further
//	Delay      it goes on that much later
//	Refusal    the function answers a request with this reject, by its own reject path
//	KeepOpen   the AMF or the MME sends that reject and does not release the connection
//
// MAC and COUNT stay valid whatever a tap does.
type Crossing = link.Crossing

// MappedKey is no message, but crosses the clear tap like one: its Key is the KASME or KAMF that a UE has just derived
// on a change of system. A tap can only edit it.
type MappedKey = link.MappedKey

// The ways of a Crossing.
const (
	Inbound  = link.Inbound
	Outbound = link.Outbound
)

// Intercept adds a clear tap until remove is called. In real time taps are called from several goroutines at once.
// A tap may give commands, but must not wait for them.
func (n *Network) Intercept(tap func(*Crossing)) (remove func()) { return n.fabric.Clear.Add(tap) }

// Frame is what one node puts on a link for another, encoded and protected: From, To, UE, Interface, Name and Bytes.
// A tap may change the bytes, and may set:
//
//	Dropped    it is lost
//	Delay      it arrives that much later
//	Replays    a copy arrives after each of these further delays
type Frame = link.Frame

// InterceptWire adds a wire tap until remove is called. The rules are those of Intercept.
func (n *Network) InterceptWire(tap func(*Frame)) (remove func()) { return n.fabric.Wire.Add(tap) }
