package config

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// This file keeps the names and addresses of nodes apart, whatever their kind.

// coreNames are those of the core's functions in traces.
var coreNames = []string{"amf", "mme", "smf", "upf", "hss", "ims"}

// freeNames returns the numbers after stem that no UE has, and none of the stations.
func (r *resolver) freeNames(stem string, stations []station) *allocator {
	names := new(allocator)
	for _, u := range r.UEs {
		names.reserveName(stem, u)
	}
	for _, s := range stations {
		names.reserveName(stem, UE{Name: *s.name})
	}
	return names
}

// distinctNames checks that a name in a trace stands for one node.
func (r *resolver) distinctNames() {
	type node struct {
		names       UE
		at, namedAt path
	}
	nodes := collect(r.stations, func(s station) node {
		return node{UE{Name: *s.name, Count: 1}, path(strings.TrimSuffix(string(s.namedAt), ".name")), s.namedAt}
	})
	for i, u := range r.UEs {
		at := path("ues").item(i)
		nodes = append(nodes, node{UE{Name: u.Name, Count: u.Count}, at, at.key("name")})
	}
	var spans []span
	for i, n := range nodes {
		if name := n.names.NameAt(0); slices.Contains(coreNames, name) {
			r.fail(n.namedAt, fmt.Sprintf("%q is the name of a core function in traces; choose another", name))
			continue
		}
		stem, first := n.names.firstName()
		spans = append(spans, numberedSpans(stem, first, n.names.Count, i)...)
	}
	for c := range clashes(spans) {
		n := nodes[c.later]
		_, first := n.names.firstName()
		i, _ := offset(first, strconv.FormatUint(c.number, 10), n.names.Count)
		r.fail(n.namedAt, fmt.Sprintf("%s is already a name in %s; choose another", n.names.NameAt(i), nodes[c.earlier].at))
	}
}

// freeAddresses returns the IPv4 addresses that no node has so far.
func (r *resolver) freeAddresses() *allocator {
	free := new(allocator)
	stations := slices.Concat(stationsOf(gnbKind, r.GNBs), stationsOf(enbKind, r.ENBs), stationsOf(n3iwfKind, r.N3IWFs))
	for _, h := range slices.Concat(
		[]Host{r.Core.AMF.Address, r.Core.MME.Address, r.Core.UPF.Address},
		collect(slices.Concat(r.Core.AMFs, r.Core.MMEs), func(p Peer) Host { return p.Address }),
		collect(stations, func(s station) Host { return *s.address }),
		collect(stations, func(s station) Host { return *s.userAddress }),
	) {
		if addr, ok := h.Addr(); ok && addr.Is4() {
			free.reserve(uint64(ipv4Number(addr)), 1)
		}
	}
	return free
}

func (a *allocator) takeAddress(least uint32) Host {
	return Host(ipv4Of(uint32(a.take(uint64(least), 1))).String())
}

// folded is the same for two spellings of one host name.
func (h Host) folded() Host { return Host(strings.ToLower(string(h))) }

func ipv4Number(addr netip.Addr) uint32 { return binary.BigEndian.Uint32(addr.AsSlice()) }

func ipv4Of(number uint32) netip.Addr {
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], number)
	return netip.AddrFrom4(octets)
}
