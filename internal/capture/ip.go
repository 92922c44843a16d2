package capture

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"net/netip"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/esp"
)

// carrier says how a protocol travels over IP. Its ports come with each event.
type carrier struct {
	transport inet.Protocol
	ppid      uint32 // SCTP's payload protocol identifier
}

// carriers lists the protocols that cross a wire. Any other becomes an exported PDU.
var carriers = map[trace.Protocol]carrier{
	trace.NGAP: {inet.SCTP, 60}, // TS 38.412 §7
	"s1ap":     {inet.SCTP, 18}, // TS 36.412 §7
	trace.GTPU: {transport: inet.UDP},
	"gtpv2":    {transport: inet.UDP},
	radio.IKE:  {transport: inet.UDP},
	radio.ESP:  {transport: esp.Protocol},
}

const (
	pathMTU       = 1500
	ipv4HeaderLen = 20
	ipv6HeaderLen = 40
	maxUDPPayload = math.MaxUint16 - ipv4HeaderLen - 8
)

// writeIP adds an event as the IP packets that would carry it, and reports whether there are such packets.
func (w *Writer) writeIP(e *trace.Event) bool {
	c := carriers[e.Protocol]
	switch {
	case !e.Source.IsValid() || !e.Destination.IsValid():
		return false
	case c.transport == inet.SCTP:
		w.writeSCTP(e, c.ppid)
	case c.transport == inet.UDP && len(e.Bytes) <= maxUDPPayload:
		w.frame = inet.AppendUDP(w.frame[:0], e.Source, e.Destination, e.Bytes)
		w.writeFrame(ipPackets, e)
	case c.transport == esp.Protocol && len(e.Bytes) <= maxUDPPayload:
		w.frame = inet.AppendIP(w.frame[:0], e.Source.Addr(), e.Destination.Addr(), esp.Protocol, e.Bytes)
		w.writeFrame(ipPackets, e)
	default:
		return false
	}
	return true
}

// The layout of RFC 9260 §3.1 and §3.3.1.
const (
	sctpHeaderLen  = 12
	checksumOffset = 8
	dataHeaderLen  = 16
	chunkData      = 0
	flagEnding     = 1 << 0
	flagBeginning  = 1 << 1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// direction is one half of an association.
type direction struct{ from, to netip.AddrPort }

// sctpSender numbers what is sent in one direction.
type sctpSender struct {
	tag uint32
	tsn uint32
	ssn map[uint16]uint16 // by stream
}

func (w *Writer) sender(d direction) *sctpSender {
	s := w.senders[d]
	if s == nil {
		// Wireshark tells directions apart by ports and tag, not by address. Two with one tag would have
		// their messages taken for retransmissions, and not decoded.
		s = &sctpSender{tag: uint32(len(w.senders) + 1), ssn: map[uint16]uint16{}}
		w.senders[d] = s
	}
	return s
}

// writeSCTP adds a message as DATA chunks, one to a packet, fragmented as RFC 9260 §6.9 has it.
func (w *Writer) writeSCTP(e *trace.Event, ppid uint32) {
	from, to := e.Source.Addr().Unmap(), e.Destination.Addr().Unmap()
	room := pathMTU - ipv6HeaderLen - sctpHeaderLen - dataHeaderLen
	if from.Is4() && to.Is4() {
		room += ipv6HeaderLen - ipv4HeaderLen
	}
	s := w.sender(direction{e.Source, e.Destination})
	for rest, flags := e.Bytes, byte(flagBeginning); len(rest) > 0; flags = 0 {
		fragment := rest[:min(len(rest), room)]
		if rest = rest[len(fragment):]; len(rest) == 0 {
			flags |= flagEnding
		}
		s.tsn++

		b := binary.BigEndian.AppendUint16(w.datagram[:0], e.Source.Port())
		b = binary.BigEndian.AppendUint16(b, e.Destination.Port())
		b = binary.BigEndian.AppendUint32(b, s.tag)
		b = binary.BigEndian.AppendUint32(b, 0) // the checksum's place
		b = binary.BigEndian.AppendUint16(append(b, chunkData, flags), uint16(dataHeaderLen+len(fragment)))
		b = binary.BigEndian.AppendUint32(b, s.tsn)
		b = binary.BigEndian.AppendUint16(b, e.Stream)
		b = binary.BigEndian.AppendUint16(b, s.ssn[e.Stream])
		b = binary.BigEndian.AppendUint32(b, ppid)
		b = appendPadded(b, fragment)
		// CRC32c is the one field whose low byte comes first (RFC 9260 appendix A).
		binary.LittleEndian.PutUint32(b[checksumOffset:], crc32.Checksum(b, castagnoli))

		w.datagram, w.frame = b, inet.AppendIP(w.frame[:0], from, to, inet.SCTP, b)
		w.writeFrame(ipPackets, e)
	}
	s.ssn[e.Stream]++
}

// padding is what brings n bytes to a multiple of four.
func padding(n int) int { return -n & 3 }

func appendPadded(b, value []byte) []byte {
	var zeros [3]byte
	return append(append(b, value...), zeros[:padding(len(value))]...)
}
