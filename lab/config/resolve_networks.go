package config

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

const (
	internet ident.DNN = "internet"
	ims      ident.DNN = "ims"

	defaultMTU  = 1400
	minIPv6MTU  = 1280 // RFC 8200 §5
	defaultAMBR = 1e9
)

// unusable are the ranges whose addresses a host would not route to a UE.
var unusable = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("224.0.0.0/3"),
	netip.MustParsePrefix("::/16"), netip.MustParsePrefix("fe80::/10"), netip.MustParsePrefix("ff00::/8"),
}

func (r *resolver) networks() {
	if r.Networks == nil {
		r.Networks = []Network{
			{Name: internet, IPv4: pool(45), IPv6: netip.MustParsePrefix("fd00:45::/48")},
			{Name: ims, IPv4: pool(46), IPv6: netip.MustParsePrefix("fd00:46::/48")},
		}
	}
	names := owners[string]{}
	for i := range r.Networks {
		n, at := &r.Networks[i], path("networks").item(i)
		if n.Name == "" && r.network(internet) == nil {
			n.Name = internet
		}
		n.Name = cmp.Or(n.Name, ident.DNN(fmt.Sprintf("network%d", i+1)))
		names.claim(r, strings.ToLower(string(n.Name)), at, "name")
		if !n.IPv4.IsValid() && !n.IPv6.IsValid() {
			n.IPv4 = r.freePool(at, n.Name)
		}
		r.checkPool(i, "ipv4", n.IPv4)
		r.checkPool(i, "ipv6", n.IPv6)
		fill(r, at.key("slices"), &n.Slices, r.Slices)
		fill(r, at.key("dns"), &n.DNS, nil)
		r.mtu(at, n)
		if n.Name.Is(ims) {
			n.Class = cmp.Or(n.Class, 5) // IMS signalling, TS 23.501 §5.7.4
		}
		n.Class = cmp.Or(n.Class, 9)
		n.QFI = cmp.Or(n.QFI, 1)
		n.AMBR.Uplink = cmp.Or(n.AMBR.Uplink, defaultAMBR)
		n.AMBR.Downlink = cmp.Or(n.AMBR.Downlink, defaultAMBR)
		n.EPS = cmp.Or(n.EPS, new(true))
	}
	r.chooseIMS()
}

// network returns the network of that name, or nil.
func (r *resolver) network(name ident.DNN) *Network {
	for i := range r.Networks {
		if r.Networks[i].Name.Is(name) {
			return &r.Networks[i]
		}
	}
	return nil
}

func pool(n byte) netip.Prefix { return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, n}), 16) }

// freePool leaves internet and ims their usual pools, whatever the order of the list.
func (r *resolver) freePool(at path, name ident.DNN) netip.Prefix {
	first := byte(47)
	if name.Is(internet) {
		first = 45
	} else if name.Is(ims) {
		first = 46
	}
	for i := range 256 {
		p := pool(first + byte(i))
		if !slices.ContainsFunc(r.Networks, func(n Network) bool { return n.IPv4.Overlaps(p) }) {
			return p
		}
	}
	r.fail(at, "has no prefix, and no 10.N.0.0/16 is free; give it ipv4 or ipv6")
	return netip.Prefix{}
}

func (r *resolver) checkPool(index int, key string, p netip.Prefix) {
	at := path("networks").item(index).key(key)
	if i := slices.IndexFunc(unusable, p.Overlaps); i >= 0 {
		r.fail(at, fmt.Sprintf("%v overlaps the reserved range %v; choose a private prefix", p, unusable[i]))
		return
	}
	for _, other := range r.Networks[:index] {
		for _, taken := range []netip.Prefix{other.IPv4, other.IPv6} {
			if p.Overlaps(taken) {
				r.fail(at, fmt.Sprintf("%v overlaps %v of network %s; give each network its own prefix", p, taken, other.Name))
				return
			}
		}
	}
}

// n3Overhead is what wraps a UE's packet: IP, UDP, and GTP-U with a PDU session container (TS 29.281 §5).
// S1-U needs no more, and a session keeps its MTU when it moves between the two.
func (r *resolver) n3Overhead() int {
	const ipv4, ipv6, udp, gtpu = 20, 40, 8, 16
	isIPv6 := func(h Host) bool { return strings.Contains(string(h), ":") }
	if isIPv6(r.Core.UPF.Address) || slices.ContainsFunc(r.stations, func(s station) bool { return isIPv6(s.gtpuAddress()) }) {
		return ipv6 + udp + gtpu
	}
	return ipv4 + udp + gtpu
}

func (r *resolver) mtu(at path, n *Network) {
	overhead := r.n3Overhead()
	room, given := r.Core.N3MTU-overhead, n.MTU != 0
	n.MTU = cmp.Or(n.MTU, min(defaultMTU, room))
	switch tooSmall := n.IPv6.IsValid() && n.MTU < minIPv6MTU; {
	case n.MTU > room && !r.failed("core.n3_mtu"):
		r.fail(at.key("mtu"), fmt.Sprintf("%d does not fit in an N3 of MTU %d with %d octets of headers; lower it to %d, or raise core.n3_mtu to %d",
			n.MTU, r.Core.N3MTU, overhead, room, n.MTU+overhead))
	case tooSmall && given:
		r.fail(at.key("mtu"), fmt.Sprintf("is below the %d that IPv6 needs; raise it, or remove ipv6", minIPv6MTU))
	case tooSmall:
		r.fail("core.n3_mtu", fmt.Sprintf("leaves network %s less than the %d that IPv6 needs; raise it to %d, or list the network with ipv4 alone",
			n.Name, minIPv6MTU, minIPv6MTU+overhead))
	}
}
