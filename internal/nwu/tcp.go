package nwu

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

const (
	// nasPort is the N3IWF's. It has no assigned number: the UE is told it.
	nasPort = 20000
	// maxSegment fills the room that MTU leaves, with TCP's header in the place of GRE's.
	maxSegment    = MTU + esp.GREHeaderLen - 20
	defaultMSS    = 536 // RFC 9293 §3.7.1
	receiveWindow = math.MaxUint16
	lengthLen     = 2 // TS 24.502 §9.4
)

type streamState uint8

const (
	closed streamState = iota
	listening
	synSent
	synReceived
	open
)

// stream is the TCP connection that carries NAS (TS 24.502 §8.2, RFC 9293). It does that one job: it takes segments
// in order only, sends all again at a timeout, has no congestion control, and ends with its SA.
type stream struct {
	sa             *sa
	child          *Child
	state          streamState
	port, peerPort layers.TCPPort
	opened         func()

	una            uint32 // the number of the first unacknowledged octet, or of the SYN
	unacknowledged []byte
	sent           int // how much of that has been sent
	window, mss    int // the peer's

	next     uint32 // the number of the next octet to arrive
	received []byte // the start of a message
}

func (t *stream) listen(c *Child, opened func()) {
	t.child, t.state, t.port, t.opened, t.una = c, listening, nasPort, opened, uint32(t.sa.host.node.Uint64())
}

func (t *stream) dial(c *Child, port uint16) {
	const dynamicPorts = 0xc000
	random := t.sa.host.node.Uint64()
	t.child, t.state, t.una = c, synSent, uint32(random)
	t.port, t.peerPort = layers.TCPPort(random>>32)|dynamicPorts, layers.TCPPort(port)
	t.persist(t.sendSYN)
}

func (t *stream) persist(send func()) {
	t.sa.backOff(timer.NASTCP, send, func() { t.sa.fail(errors.New("TCP gets no acknowledgement")) })
}

func (t *stream) sendSYN() {
	mss := layers.TCPOption{OptionType: layers.TCPOptionKindMSS, OptionData: binary.BigEndian.AppendUint16(nil, maxSegment)}
	t.send(&layers.TCP{SYN: true, Seq: t.una, Options: []layers.TCPOption{mss}}, nil)
}

func (t *stream) acknowledge() { t.send(&layers.TCP{Seq: t.una + uint32(t.sent)}, nil) }

func (t *stream) send(h *layers.TCP, data []byte) {
	h.SrcPort, h.DstPort, h.Window = t.port, t.peerPort, receiveWindow
	h.ACK, h.Ack = t.state != synSent, t.next
	b := gopacket.NewSerializeBuffer()
	err := cmp.Or(
		h.SetNetworkLayerForChecksum(&layers.IPv4{SrcIP: t.child.local.AsSlice(), DstIP: t.child.remote.AsSlice()}),
		gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, h, gopacket.Payload(data)),
	)
	if err != nil {
		t.sa.Problem("cannot encode a TCP segment: %v", err)
		return
	}
	t.child.sendSegment(b.Bytes())
}

func (t *stream) write(pdu []byte) {
	t.unacknowledged = append(binary.BigEndian.AppendUint16(t.unacknowledged, uint16(len(pdu))), pdu...)
	t.flush()
}

// flush sends what the window allows, and sees that the timer runs while anything is unacknowledged.
func (t *stream) flush() {
	switch {
	case t.state != open || len(t.unacknowledged) == 0:
	case t.sa.Running(timer.NASTCP):
		t.sendFrom(t.sent)
	default:
		from := t.sent
		t.persist(func() {
			t.sendFrom(from)
			from = 0
		})
	}
}

// sendFrom probes a closed window with one octet.
func (t *stream) sendFrom(at int) {
	for limit := min(len(t.unacknowledged), max(t.window, 1)); at < limit; {
		end := min(at+t.mss, limit)
		t.send(&layers.TCP{Seq: t.una + uint32(at), PSH: end == limit}, t.unacknowledged[at:end])
		at, t.sent = end, max(t.sent, end)
	}
}

// receive leaves the checksum alone, since ESP has verified the segment.
func (t *stream) receive(segment []byte) {
	var h layers.TCP
	if t.sa.state != established || h.DecodeFromBytes(segment, gopacket.NilDecodeFeedback) != nil ||
		h.DstPort != t.port || t.state != listening && h.SrcPort != t.peerPort {
		return
	}
	confirms := h.ACK && h.Ack == t.una+1
	switch {
	case h.RST:
		if t.state == synSent && confirms || t.state > synSent && h.Seq == t.next {
			t.sa.fail(errors.New("the TCP connection is reset"))
		}
	case t.state == listening && h.SYN && !h.ACK:
		t.synchronise(&h)
		t.state = synReceived
		t.persist(t.sendSYN)
	case t.state == synSent && h.SYN && confirms:
		t.synchronise(&h)
		t.state, t.una = open, t.una+1
		t.sa.Stop(timer.NASTCP)
		t.acknowledge()
		t.flush()
	case t.state == synReceived && !h.SYN && confirms:
		t.state, t.una = open, t.una+1
		t.sa.Stop(timer.NASTCP)
		t.opened()
		t.onSegment(&h)
	case t.state == open && h.ACK:
		t.onSegment(&h)
	}
}

func (t *stream) synchronise(syn *layers.TCP) {
	t.peerPort, t.next, t.window, t.mss = syn.SrcPort, syn.Seq+1, int(syn.Window), defaultMSS
	for _, o := range syn.Options {
		if o.OptionType == layers.TCPOptionKindMSS && len(o.OptionData) == 2 {
			t.mss = min(max(int(binary.BigEndian.Uint16(o.OptionData)), 1), maxSegment)
		}
	}
}

func (t *stream) onSegment(h *layers.TCP) {
	if n := h.Ack - t.una; n <= uint32(t.sent) {
		t.una, t.sent, t.unacknowledged, t.window = h.Ack, t.sent-int(n), t.unacknowledged[n:], int(h.Window)
		if n > 0 {
			t.sa.Stop(timer.NASTCP)
		}
	}
	if old := t.next - h.Seq; !h.SYN && old < uint32(len(h.Payload)) {
		t.received = append(t.received, h.Payload[old:]...)
		t.next += uint32(len(h.Payload)) - old
	}
	if len(h.Payload) > 0 || h.SYN {
		t.acknowledge()
	}
	t.flush()
	for len(t.received) >= lengthLen {
		end := lengthLen + int(binary.BigEndian.Uint16(t.received))
		if end > len(t.received) {
			break
		}
		pdu := t.received[lengthLen:end:end]
		t.received = t.received[end:]
		t.sa.deliver(pdu)
	}
	if h.FIN && h.Seq+uint32(len(h.Payload)) == t.next {
		t.sa.fail(errors.New("the TCP connection is closed"))
	}
	t.sa.finishClosing()
}
