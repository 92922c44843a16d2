package offload

import (
	"bytes"
	"math"

	"gvisor.dev/gvisor/pkg/tcpip/checksum"
	"gvisor.dev/gvisor/pkg/tcpip/header"
)

// Joiner makes a large packet of a run of TCP segments. It takes only segments whose checksums are right, and which
// cutting the result gives back as they were, so nothing further on can tell that they were joined.
type Joiner struct {
	headroom int
	buf      []byte // the headroom, the first segment and the data of the others
	layout   Layout
	segments int
	pushed   bool // by the last segment
}

// NewJoiner returns a joiner that keeps headroom before its packets.
func NewJoiner(headroom int) *Joiner {
	return &Joiner{headroom: headroom, buf: make([]byte, headroom, headroom+math.MaxUint16)}
}

// Add copies a packet that continues the run or, if there is none, can start one. It reports false for any other.
func (j *Joiner) Add(packet []byte) bool {
	tcp, thenTCP := ipHeader(packet)
	if !thenTCP || len(packet) > math.MaxUint16 {
		return false
	}
	data := dataStart(packet, tcp)
	if data == 0 {
		return false
	}
	l, flags := Layout{uint16(tcp), uint16(data), uint16(len(packet) - data)}, header.TCP(packet[tcp:]).Flags()
	if j.segments == 0 {
		if flags != header.TCPFlagAck || !intact(packet, tcp) {
			return false
		}
		j.buf, j.layout = append(j.buf[:j.headroom], packet...), l
	} else {
		if flags&^header.TCPFlagPsh != header.TCPFlagAck || !j.continuedBy(packet, l) || !intact(packet, tcp) {
			return false
		}
		j.buf = append(j.buf, packet[data:]...)
	}
	j.segments, j.pushed = j.segments+1, flags != header.TCPFlagAck
	return true
}

func intact(packet []byte, tcp int) bool {
	return (!isIPv4(packet) || header.IPv4(packet).IsChecksumValid()) &&
		checksum.Checksum(packet[tcp:], pseudoHeader(packet, tcp)) == 0xffff
}

func (j *Joiner) continuedBy(packet []byte, l Layout) bool {
	run := j.buf[j.headroom:]
	held := len(run) - int(j.layout.data)
	if j.pushed || held != j.segments*int(j.layout.size) || len(run)+int(l.size) > math.MaxUint16 ||
		l.tcp != j.layout.tcp || l.data != j.layout.data || l.size > j.layout.size {
		return false
	}
	first, next := header.TCP(run[l.tcp:l.data]), header.TCP(packet[l.tcp:l.data])
	same := func(a, b []byte, from, to int) bool { return bytes.Equal(a[from:to], b[from:to]) }
	// All of TCP's header but the sequence number, the flags and the checksum.
	if next.SequenceNumber() != first.SequenceNumber()+uint32(held) ||
		!same(first, next, 0, header.TCPSeqNumOffset) ||
		!same(first, next, header.TCPAckNumOffset, header.TCPFlagsOffset) ||
		!same(first, next, header.TCPWinSizeOffset, header.TCPChecksumOffset) ||
		!same(first, next, header.TCPUrgentPtrOffset, len(first)) {
		return false
	}
	if !isIPv4(run) { // all but the length
		return same(run, packet, 0, 4) && same(run, packet, 6, int(l.tcp))
	}
	// All but the length, the identification and the checksum.
	return same(run, packet, 0, 2) && same(run, packet, 6, 10) && same(run, packet, 12, int(l.tcp)) &&
		header.IPv4(packet).ID() == header.IPv4(run).ID()+uint16(j.segments)
}

// Take ends the run and lends its packet, behind the headroom, until the next Add. A run of one segment is that segment.
// With no run, buffer is nil.
func (j *Joiner) Take() (buffer []byte, l Layout) {
	segments := j.segments
	j.segments = 0
	switch segments {
	case 0:
		return nil, Layout{}
	case 1:
		return j.buf, Layout{}
	}
	packet := j.buf[j.headroom:]
	setLength(packet)
	tcp := header.TCP(packet[j.layout.tcp:])
	if j.pushed {
		tcp.SetFlags(uint8(header.TCPFlagAck | header.TCPFlagPsh))
	}
	tcp.SetChecksum(pseudoHeader(packet, int(j.layout.tcp)))
	return j.buf, j.layout
}
