package inet

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"os/exec"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

var (
	ue4, dn4       = netip.MustParseAddr("10.45.0.2"), netip.MustParseAddr("10.45.0.1")
	ue6, dn6       = netip.MustParseAddr("2001:db8:1:2::7"), netip.MustParseAddr("2001:db8::1")
	ueLink, router = netip.MustParseAddr("fe80::7"), netip.MustParseAddr("fe80::1")
	prefix         = netip.MustParsePrefix("2001:db8:1:2::/64")

	echo4 = Echo{Src: ue4, Dst: dn4, ID: 258, Seq: 3, Data: []byte("odd")}
	echo6 = Echo{Src: ue6, Dst: dn6, ID: 258, Seq: 3, Data: []byte("seventh")}
)

func udp(from, to netip.Addr, payload []byte) []byte {
	return AppendUDP(nil, netip.AddrPortFrom(from, 40000), netip.AddrPortFrom(to, 40001), payload)
}

// rawPcap returns a capture of one IP packet for each frame.
func rawPcap(packets [][]byte) []byte {
	file, _ := binary.Append(nil, binary.LittleEndian, []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 65535, 101})
	for _, p := range packets {
		file, _ = binary.Append(file, binary.LittleEndian, []uint32{0, 0, uint32(len(p)), uint32(len(p))})
		file = append(file, p...)
	}
	return file
}

func TestTsharkReadsEveryPacketAsMeant(t *testing.T) {
	const v4, v6 = "ip.src==10.45.0.2 && ip.dst==10.45.0.1 && ip.checksum.status==1 && ", "ipv6.src==2001:db8:1:2::7 && ipv6.dst==2001:db8::1 && "
	const ports = "udp.srcport==40000 && udp.dstport==40001 && udp.checksum.status==1"
	cases := []struct {
		packet []byte
		filter string
	}{
		{echo4.Append(nil), v4 + `icmp.type==8 && icmp.ident==258 && icmp.seq==3 && icmp.checksum.status==1 && data.data=="odd"`},
		{echo4.Answer().Append(nil), "ip.dst==10.45.0.2 && icmp.type==0 && icmp.checksum.status==1"},
		{echo6.Append(nil), v6 + "icmpv6.type==128 && icmpv6.echo.identifier==258 && icmpv6.checksum.status==1"},
		{echo6.Answer().Append(nil), "ipv6.dst==2001:db8:1:2::7 && icmpv6.type==129 && icmpv6.checksum.status==1"},
		{udp(ue4, dn4, []byte("hello")), v4 + ports + " && udp.length==13"},
		{udp(netip.AddrFrom16(ue4.As16()), dn4, nil), v4 + ports},
		{udp(ue6, dn6, bytes.Repeat([]byte{0xff}, 1401)), v6 + ports + " && ipv6.plen==1409"},
		// A payload that is the checksum of the datagram without it makes the sum 0.
		{udp(ue6, dn6, udp(ue6, dn6, []byte{0, 0})[46:48]), v6 + ports + " && udp.checksum==0xffff"},
		{AppendIP(nil, ue4, dn4, 253, []byte("x")), v4 + "ip.proto==253 && ip.len==21"},
		{AppendIP(nil, ue6, dn6, 59, nil), v6 + "ipv6.nxt==59"},
		{AppendRouterSolicitation(nil, ueLink), "ipv6.src==fe80::7 && ipv6.dst==ff02::2 && ipv6.hlim==255 && icmpv6.type==133 && icmpv6.checksum.status==1"},
		{AppendRouterAdvertisement(nil, router, prefix, 1400), "ipv6.dst==ff02::1 && ipv6.hlim==255 && icmpv6.type==134 && icmpv6.checksum.status==1 && " +
			"icmpv6.nd.ra.flag.m==0 && icmpv6.nd.ra.router_lifetime>0 && icmpv6.opt.prefix==2001:db8:1:2:: && icmpv6.opt.prefix.length==64 && " +
			"icmpv6.opt.prefix.flag.a==1 && icmpv6.opt.prefix.flag.l==0 && icmpv6.opt.prefix.valid_lifetime==0xffffffff && icmpv6.opt.mtu==1400"},
	}
	var packets [][]byte
	var filters, want []string
	for i, c := range cases {
		number := strconv.Itoa(i + 1)
		packets, want = append(packets, c.packet), append(want, number)
		filters = append(filters, "(frame.number=="+number+" && !_ws.malformed && "+c.filter+")")
	}
	tshark := exec.Command(testenv.Tool(t, "tshark"), "-r", "-", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
		"-Y", strings.Join(filters, " || "), "-T", "fields", "-e", "frame.number")
	var stderr strings.Builder
	tshark.Stdin, tshark.Stderr = bytes.NewReader(rawPcap(packets)), &stderr
	out, err := tshark.Output()
	if got := strings.Fields(string(out)); err != nil || !slices.Equal(got, want) {
		t.Errorf("frames %v are as meant, of %d: %v %s", got, len(cases), err, &stderr)
	}
}

func TestEchoIsReadBackAndAnsweredInItsOwnBuffer(t *testing.T) {
	for _, want := range []Echo{echo4, echo6} {
		packet := want.Append([]byte("headroom"))[8:]
		if src, dst, ok := Addresses(packet); !ok || src != want.Src || dst != want.Dst {
			t.Errorf("addresses %v, %v, %v", src, dst, ok)
		}
		got, ok := ParseEcho(packet)
		if !ok || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, %v; want %+v", got, ok, want)
		}
		if reply, _ := ParseEcho(got.Answer().Append(packet[:0])); !reflect.DeepEqual(reply, want.Answer()) {
			t.Errorf("answered with %+v", reply)
		}
	}
}

func TestCutOrDamagedPacketsAreRefused(t *testing.T) {
	isEcho := func(p []byte) bool { _, ok := ParseEcho(p); return ok }
	isAdvertisement := func(p []byte) bool { _, _, ok := ParseRouterAdvertisement(p); return ok }
	for _, c := range []struct {
		packet  []byte
		accepts func([]byte) bool
		covered int // IPv6 has no checksum over its first octets
	}{
		{echo4.Append(nil), isEcho, 0},
		{echo6.Append(nil), isEcho, 8},
		{AppendRouterSolicitation(nil, ueLink), IsRouterSolicitation, 4},
		{AppendRouterAdvertisement(nil, router, prefix, 1400), isAdvertisement, 4},
	} {
		if !c.accepts(c.packet) || c.accepts(udp(ue4, dn4, c.packet)) {
			t.Errorf("%x is not told from UDP", c.packet)
		}
		for i := range c.packet {
			damaged := bytes.Clone(c.packet)
			damaged[i] ^= 0x20
			if c.accepts(c.packet[:i]) || i >= c.covered && c.accepts(damaged) {
				t.Errorf("%x is accepted when cut or changed at octet %d", c.packet, i)
			}
		}
	}
}

func TestAdvertisementGivesOnlyAUsablePrefixAndMTU(t *testing.T) {
	good := AppendRouterAdvertisement(nil, router, netip.PrefixFrom(ue6, 64), 1400)
	edited := func(at int, octets ...byte) []byte {
		m := bytes.Clone(good[ipv6HeaderLen:])
		copy(m[at:], octets)
		m[2], m[3] = 0, 0
		return appendDiscovery(nil, router, ueLink, m)
	}
	for name, c := range map[string]struct {
		packet []byte
		prefix netip.Prefix
		mtu    int
	}{
		"as written":          {good, prefix, 1400},
		"no MTU":              {AppendRouterAdvertisement(nil, router, prefix, 0), prefix, 0},
		"MTU too small":       {edited(54, 0, 99), prefix, 0},
		"unknown option":      {edited(48, 200), prefix, 0},
		"global source":       {packet: AppendRouterAdvertisement(nil, dn6, prefix, 1400)},
		"not autonomous":      {packet: edited(19, 0x80)},
		"prefix too long":     {packet: edited(18, 129)},
		"withdrawn":           {packet: edited(20, 0, 0, 0, 0, 0, 0, 0, 0)},
		"option of length 0":  {packet: edited(49, 0)},
		"option past the end": {packet: edited(49, 2)},
	} {
		if got, mtu, ok := ParseRouterAdvertisement(c.packet); got != c.prefix || mtu != c.mtu || ok != c.prefix.IsValid() {
			t.Errorf("%s: %v, %d, %v", name, got, mtu, ok)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	b := make([]byte, 0, 200)
	allocations := testing.AllocsPerRun(10, func() {
		ParseEcho(echo4.Append(b))
		ParseEcho(echo6.Append(b))
		IsRouterSolicitation(AppendRouterSolicitation(b, ueLink))
		ParseRouterAdvertisement(AppendRouterAdvertisement(b, router, prefix, 1400))
		Addresses(AppendUDP(b, netip.AddrPortFrom(ue6, 1), netip.AddrPortFrom(dn6, 2), echo6.Data))
		AppendIP(b, ue4, dn4, SCTP, echo4.Data)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzWhatIsParsedIsWrittenBackToTheSameValue(f *testing.F) {
	f.Add(echo4.Append(nil))
	f.Add(echo6.Append(nil))
	f.Add(AppendRouterAdvertisement(nil, router, prefix, 1400)[ipv6HeaderLen:])
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			IsRouterSolicitation(b)
			if e, ok := ParseEcho(b); ok {
				if again, _ := ParseEcho(e.Append(nil)); !reflect.DeepEqual(again, e) {
					t.Errorf("%+v came back as %+v", e, again)
				}
			}
			if len(b) < 4 {
				return
			}
			// As a message with its checksum put right, the input reaches the options.
			m := append([]byte{typeAdvertisement, 0, 0, 0}, b[4:]...)
			if p, mtu, ok := ParseRouterAdvertisement(appendDiscovery(nil, router, ueLink, m)); ok && (!p.IsValid() || mtu != 0 && mtu < 1280) {
				t.Errorf("got %v, MTU %d", p, mtu)
			}
		})
	})
}
