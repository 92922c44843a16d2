package offload

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"slices"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"gvisor.dev/gvisor/pkg/tcpip/checksum"

	"github.com/cellrig/cellrig/internal/testenv"
)

// family is a kind of IP header. gopacket builds every packet that is expected.
type family string

const (
	ipv4        family = "IPv4"
	ipv4Options family = "IPv4 with options"
	ipv6        family = "IPv6"
	ipv6Options family = "IPv6 with an extension header"
)

var families = []family{ipv4, ipv4Options, ipv6, ipv6Options}

// stream is the headers of a first segment. Its numbers are about to wrap.
type stream struct {
	family family
	v4     layers.IPv4
	v6     layers.IPv6
	tcp    layers.TCP
}

func newStream(f family) stream {
	s := stream{
		family: f,
		v4:     layers.IPv4{Version: 4, TTL: 64, Id: 0xfffe, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolTCP, SrcIP: net.IP{10, 45, 0, 2}, DstIP: net.IP{10, 45, 0, 1}},
		v6:     layers.IPv6{Version: 6, HopLimit: 64, FlowLabel: 7, NextHeader: layers.IPProtocolTCP, SrcIP: net.ParseIP("fd00:45::2"), DstIP: net.ParseIP("fd00:45::1")},
		tcp: layers.TCP{SrcPort: 40000, DstPort: 5201, Seq: 0xffff_fc00, Ack: 9, ACK: true, Window: 500,
			Options: []layers.TCPOption{{OptionType: layers.TCPOptionKindTimestamps, OptionData: []byte("12345678")}}},
	}
	if f == ipv4Options {
		s.v4.Options = []layers.IPv4Option{{OptionType: 148, OptionLength: 4, OptionData: []byte{0, 0}}}
	}
	return s
}

func serialize(all ...gopacket.SerializableLayer) []byte {
	b := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, all...); err != nil {
		panic(err)
	}
	return slices.Clip(b.Bytes())
}

// packet returns a packet, and where its TCP header is.
func (s stream) packet(data []byte) (packet []byte, tcp int) {
	if s.family == ipv4 || s.family == ipv4Options {
		_ = s.tcp.SetNetworkLayerForChecksum(&s.v4)
		return serialize(&s.v4, &s.tcp, gopacket.Payload(data)), 20 + 4*len(s.v4.Options)
	}
	var extension gopacket.Payload
	if s.family == ipv6Options {
		s.v6.NextHeader, extension = layers.IPProtocolIPv6Destination, gopacket.Payload{6, 0, 1, 4, 0, 0, 0, 0}
	}
	_ = s.tcp.SetNetworkLayerForChecksum(&s.v6)
	return serialize(&s.v6, extension, &s.tcp, gopacket.Payload(data)), 40 + len(extension)
}

// segments is what a network card sends for the data.
func (s stream) segments(data []byte, size int) (all [][]byte) {
	push, fin := s.tcp.PSH, s.tcp.FIN
	for part := range slices.Chunk(data, size) {
		last := len(all)*size+len(part) == len(data)
		s.tcp.PSH, s.tcp.FIN = push && last, fin && last
		segment, _ := s.packet(part)
		all = append(all, segment)
		s.v4.Id, s.tcp.Seq, s.tcp.CWR = s.v4.Id+1, s.tcp.Seq+uint32(size), false
	}
	return all
}

// leaveChecksum turns a packet into what a device with offload gives for it.
func leaveChecksum(packet []byte, start, offset int, kind byte, size int) []byte {
	// What the rest lacks of a right sum is the pseudo-header's.
	checksum.Put(packet[start+offset:], ^checksum.Checksum(packet[start:], 0))
	frame := []byte{needsChecksum, kind}
	for _, field := range []int{0, size, start, offset} {
		frame = binary.NativeEndian.AppendUint16(frame, uint16(field))
	}
	return append(frame, packet...)
}

func (s stream) frame(data []byte, size int) []byte {
	packet, tcp := s.packet(data)
	return leaveChecksum(packet, tcp, 16, kindOf(packet), size)
}

func random(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(b)
	return b
}

func cut(l Layout, packet []byte) (all [][]byte) {
	if !l.Large() {
		return [][]byte{bytes.Clone(packet)}
	}
	count, _ := l.Count(packet)
	for i := range count {
		all = append(all, l.AppendSegment(nil, packet, i))
	}
	return all
}

func same(t *testing.T, got, want [][]byte) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d packets, want %d", len(got), len(want))
	}
	for i := range got {
		if !bytes.Equal(got[i], want[i]) {
			t.Fatalf("packet %d is\n%.100x, want\n%.100x", i, got[i], want[i])
		}
	}
}

func TestALargePacketIsCutAndCountedAsGopacketBuildsItsSegments(t *testing.T) {
	for _, f := range families {
		for _, c := range []struct{ data, size int }{{1, 1348}, {1348, 1348}, {1349, 1348}, {4044, 1348}, {65400, 1348}, {1000, 7}, {3, 1}} {
			s, data := newStream(f), random(c.data)
			s.tcp.PSH, s.tcp.FIN, s.tcp.CWR = true, true, true
			frame, want := s.frame(data, c.size), s.segments(data, c.size)
			l, ok := ReadHeader(frame)
			if packets, octets := l.Count(frame[HeaderLen:]); !ok || packets != len(want) || octets != len(slices.Concat(want...)) {
				t.Fatalf("%s, %+v: %v, %d packets of %d octets", f, c, ok, packets, octets)
			}
			same(t, cut(l, frame[HeaderLen:]), want)
		}
	}
}

func TestALargePacketThatACardJoinedGetsItsPseudoHeader(t *testing.T) {
	s, data := newStream(ipv4), random(3000)
	frame := s.frame(data, 1000)
	frame[flagsAt], frame[HeaderLen+36] = 2, 0x55 // VIRTIO_NET_HDR_F_DATA_VALID, with the first segment's checksum
	l, _ := ReadHeader(frame)
	same(t, cut(l, frame[HeaderLen:]), s.segments(data, 1000))
}

func TestEveryUDPChecksumIsCompletedAndNoneIsZero(t *testing.T) {
	ip, udp := newStream(ipv6).v6, layers.UDP{SrcPort: 1, DstPort: 2}
	ip.NextHeader = layers.IPProtocolUDP
	_ = udp.SetNetworkLayerForChecksum(&ip)
	for word := range 1 << 16 {
		want := serialize(&ip, &udp, gopacket.Payload{byte(word >> 8), byte(word), 1})
		frame := leaveChecksum(bytes.Clone(want), 40, 6, kindNone, 0)
		if l, ok := ReadHeader(frame); !ok || l.Large() || !bytes.Equal(frame[HeaderLen:], want) || want[46]|want[47] == 0 {
			t.Fatalf("got %x, want %x", frame[HeaderLen:], want)
		}
	}
}

func TestAHeaderThatDoesNotFitItsPacketIsRefused(t *testing.T) {
	for name, spoil := range map[string]func([]byte) []byte{
		"no packet":        func(f []byte) []byte { return f[:HeaderLen] },
		"cut short":        func(f []byte) []byte { return f[:len(f)-1] },
		"other family":     func(f []byte) []byte { f[kindAt] = kindTCPv6; return f },
		"UDP segmentation": func(f []byte) []byte { f[kindAt] = 5; return f },
		"no size":          func(f []byte) []byte { clear(f[sizeAt:][:2]); return f },
		"not TCP":          func(f []byte) []byte { f[HeaderLen+9] = 17; return f },
		"a fragment":       func(f []byte) []byte { f[HeaderLen+6] = 0x20; return f },
		"short TCP header": func(f []byte) []byte { f[HeaderLen+32] = 0x40; return f },
		"checksum outside": func(f []byte) []byte { f[kindAt] = kindNone; return f[:HeaderLen+37] },
	} {
		if _, ok := ReadHeader(spoil(newStream(ipv4).frame(random(3000), 1000))); ok {
			t.Errorf("%s: taken", name)
		}
	}
}

// pass runs packets through a joiner as its users do, and returns what comes out, cut again, with the length of each run.
func pass(packets [][]byte) (out [][]byte, runs []int) {
	j := NewJoiner(HeaderLen)
	flush := func() {
		if frame, l := j.Take(); frame != nil {
			l.PutHeader(frame)
			l, _ = ReadHeader(frame)
			segments := cut(l, frame[HeaderLen:])
			out, runs = append(out, segments...), append(runs, len(segments))
		}
	}
	for _, p := range packets {
		if j.Add(p) {
			continue
		}
		if flush(); !j.Add(p) {
			out, runs = append(out, p), append(runs, 1)
		}
	}
	flush()
	return out, runs
}

func wantRuns(t *testing.T, name string, packets [][]byte, want ...int) {
	t.Helper()
	out, runs := pass(packets)
	if same(t, out, packets); !slices.Equal(runs, want) {
		t.Errorf("%s: runs of %v, want %v", name, runs, want)
	}
}

func TestSegmentsInARowAreJoinedUpToAPushAShortOneOrTheLimit(t *testing.T) {
	for _, f := range []family{ipv4, ipv4Options, ipv6} {
		s := newStream(f)
		wantRuns(t, "long", s.segments(random(100*1000), 1000), 65, 35)
		for _, c := range []struct {
			push bool
			data int
		}{{true, 3000}, {false, 2500}} {
			first, next := s, s
			first.tcp.PSH, next.tcp.Seq, next.v4.Id = c.push, s.tcp.Seq+uint32(c.data), s.v4.Id+3
			wantRuns(t, "ended", slices.Concat(first.segments(random(c.data), 1000), next.segments(random(2000), 1000)), 3, 2)
		}
	}
	wantRuns(t, "extension", newStream(ipv6Options).segments(random(2000), 1000), 1, 1)
}

func TestASegmentThatDiffersIsNotJoined(t *testing.T) {
	for name, change := range map[string]func(*stream){
		"nothing":     func(*stream) {},
		"a gap":       func(s *stream) { s.tcp.Seq++ },
		"port":        func(s *stream) { s.tcp.DstPort++ },
		"ack":         func(s *stream) { s.tcp.Ack++ },
		"window":      func(s *stream) { s.tcp.Window++ },
		"timestamp":   func(s *stream) { s.tcp.Options[0].OptionData[0]++ },
		"no options":  func(s *stream) { s.tcp.Options = nil },
		"FIN":         func(s *stream) { s.tcp.FIN = true },
		"CWR":         func(s *stream) { s.tcp.CWR = true },
		"urgent":      func(s *stream) { s.tcp.Urgent = 1 },
		"congestion":  func(s *stream) { s.v4.TOS, s.v6.TrafficClass = 3, 3 },
		"hop limit":   func(s *stream) { s.v4.TTL, s.v6.HopLimit = 1, 1 },
		"destination": func(s *stream) { s.v4.DstIP[3], s.v6.DstIP[15] = 9, 9 },
		"ID or label": func(s *stream) { s.v4.Id, s.v6.FlowLabel = 77, 77 },
	} {
		for _, f := range []family{ipv4, ipv6} {
			s, want := newStream(f), []int{1, 1}
			first, _ := s.packet(random(100))
			s.v4.Id, s.tcp.Seq = s.v4.Id+1, s.tcp.Seq+100
			change(&s)
			second, _ := s.packet(random(100))
			if name == "nothing" {
				want = []int{2}
			}
			wantRuns(t, name, [][]byte{first, second}, want...)
		}
	}
}

// The kernel takes a joined packet on trust, so damage that got in would reach the application.
func TestDamageAnywhereInASegmentIsPassedOnAsItCame(t *testing.T) {
	for _, f := range []family{ipv4, ipv6} {
		good := newStream(f).segments(random(60), 20)
		for i := range good {
			for bit := range 8 * len(good[i]) {
				packets := slices.Clone(good)
				packets[i] = bytes.Clone(good[i])
				packets[i][bit/8] ^= 1 << (bit % 8)
				wantRuns(t, "damaged", packets, [][]int{{1, 2}, {1, 1, 1}, {2, 1}}[i]...)
			}
		}
	}
}

func FuzzReadHeader(f *testing.F) {
	for _, family := range families {
		f.Add(newStream(family).frame(random(30), 8))
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		testenv.Parsing.Hold(t, len(frame), func() {
			frame = slices.Clip(bytes.Clone(frame))
			l, ok := ReadHeader(frame)
			if !ok || !l.Large() {
				return
			}
			packet := frame[HeaderLen:]
			var data []byte
			for _, segment := range cut(l, packet) {
				if length, _ := ipHeader(segment); length == 0 || len(segment) > l.SegmentLen() {
					t.Fatalf("bad segment %x", segment)
				}
				data = append(data, segment[l.data:]...)
			}
			if !bytes.Equal(data, packet[l.data:]) {
				t.Fatal("the data changed")
			}
		})
	})
}

// The checksums are put right, or the fuzzer would never get past them.
func FuzzJoiningChangesNothing(f *testing.F) {
	for _, family := range families {
		s := newStream(family).segments(random(20), 8)
		f.Add(s[0], s[1], s[2])
	}
	f.Fuzz(func(t *testing.T, a, b, c []byte) {
		testenv.Parsing.Hold(t, len(a)+len(b)+len(c), func() {
			var packets [][]byte
			for _, p := range [][]byte{a, b, c} {
				p = slices.Clip(bytes.Clone(p))
				if tcp, thenTCP := ipHeader(p); thenTCP && dataStart(p, tcp) > 0 {
					setLength(p)
					checksum.Put(p[tcp+16:], pseudoHeader(p, tcp))
					complete(p, tcp, 16)
				}
				packets = append(packets, p)
			}
			out, _ := pass(packets)
			same(t, out, packets)
		})
	})
}

func BenchmarkCutAndJoin(b *testing.B) {
	frame := newStream(ipv4).frame(random(48*1348), 1348)
	l, _ := ReadHeader(frame)
	j, segment := NewJoiner(0), make([]byte, 0, 1500)
	b.SetBytes(int64(len(frame)))
	b.ReportAllocs()
	for b.Loop() {
		for i := range 48 {
			j.Add(l.AppendSegment(segment, frame[HeaderLen:], i))
		}
		j.Take()
	}
}
