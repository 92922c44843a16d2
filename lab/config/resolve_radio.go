package config

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"net/netip"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

// rats holds what differs between the technologies.
var rats = map[RAT]struct {
	stem                    string
	tac, maxTAC             ident.TAC
	frequency, maxFrequency ARFCN
}{
	NR:    {"nr", 1, 1<<24 - 1, 632448, maxNRARFCN}, // 3486.72 MHz in n78, on the synchronisation raster
	EUTRA: {"lte", 2, 1<<16 - 1, 1575, 262143},      // 1842.5 MHz, the middle of band 3
	WLAN:  {"wlan", 3, 1<<24 - 1, 36, 233},
}

const (
	nciBits          = 36
	minGNBIDBits     = 22
	defaultGNBIDBits = 24
	gnbStem          = "gnb"
	gnbAddressBase   = 127<<24 | 1<<8 // 127.0.1.0
)

func (r *resolver) cells() {
	if r.Cells == nil {
		r.Cells = []Cell{{RAT: NR}, {RAT: EUTRA}}
	}
	free := map[RAT]*allocator{NR: {}, EUTRA: {}, WLAN: {}}
	for _, c := range r.Cells {
		for rat, names := range free {
			names.reserveName(rats[rat].stem, UE{Name: c.Name})
		}
	}
	names := owners[string]{}
	for i := range r.Cells {
		c, at := &r.Cells[i], path("cells").item(i)
		c.RAT = cmp.Or(c.RAT, NR)
		rat := rats[c.RAT]
		if c.Name == "" {
			c.Name = free[c.RAT].takeName(rat.stem, 1, 1)
		}
		names.claim(r, c.Name, at, "name")
		c.PLMN = cmp.Or(c.PLMN, r.PLMN)
		c.Level = cmp.Or(c.Level, -80)
		// TS 23.003 §19.4.2.3 and §28.6 keep the last code but one to mean no tracking area.
		if c.TAC = cmp.Or(c.TAC, rat.tac); c.TAC > rat.maxTAC || c.TAC == rat.maxTAC-1 {
			r.fail(at.key("tac"), fmt.Sprintf("must be from 1 to %d for rat %s, and not the reserved %d", rat.maxTAC, c.RAT, rat.maxTAC-1))
		}
		if c.Frequency = cmp.Or(c.Frequency, rat.frequency); c.Frequency > rat.maxFrequency {
			r.fail(at.key("frequency"), fmt.Sprintf("must be a channel number from 1 to %d for rat %s, such as %d", rat.maxFrequency, c.RAT, rat.frequency))
		}
		if c.RAT != NR && c.GNB != "" {
			r.fail(at.key("gnb"), "is only for a cell of rat nr; remove it")
		}
	}
}

func (r *resolver) gnbs() {
	if r.GNBs == nil {
		r.GNBs = impliedGNBs(r.Cells)
	}
	var names, ids, addresses allocator
	reserveAddress(&addresses, r.Core.UPF.Address)
	reserveAddress(&addresses, r.Core.AMF.Address)
	for _, g := range r.GNBs {
		names.reserveName(gnbStem, UE{Name: g.Name})
		ids.reserve(uint64(g.ID.Value), 1)
		reserveAddress(&addresses, g.Address)
	}
	// Two ends of N3 cannot share an address, since both listen on GTP-U's port.
	nameOwners, addressOwners := owners[string]{}, owners[string]{strings.ToLower(string(r.Core.UPF.Address)): "core.upf"}
	for i := range r.GNBs {
		g, at, n := &r.GNBs[i], path("gnbs").item(i), uint64(i+1)
		if g.Name == "" {
			g.Name = names.takeName(gnbStem, n, 1)
		}
		if g.ID.Value == 0 {
			g.ID.Value = uint32(ids.take(n, 1))
		}
		if g.Address == "" {
			var octets [4]byte
			binary.BigEndian.PutUint32(octets[:], uint32(addresses.take(gnbAddressBase+n, 1)))
			g.Address = Host(netip.AddrFrom4(octets).String())
		}
		nameOwners.claim(r, g.Name, at, "name")
		addressOwners.claim(r, strings.ToLower(string(g.Address)), at, "address")
		fill(r, at.key("slices"), &g.Slices, r.Slices)
	}
	r.gnbIDs(r.attachCells(nameOwners))
}

// impliedGNBs makes those that the cells name, after gnb1 if a cell names none.
func impliedGNBs(cells []Cell) []GNB {
	const first = gnbStem + "1"
	gnbs, seen, needsFirst := []GNB{{Name: first}}, map[string]bool{}, false
	for _, c := range cells {
		switch {
		case c.RAT != NR || seen[c.GNB]:
		case c.GNB == "" || c.GNB == first:
			needsFirst = true
		default:
			gnbs, seen[c.GNB] = append(gnbs, GNB{Name: c.GNB}), true
		}
	}
	if !needsFirst && len(gnbs) > 1 {
		return gnbs[1:]
	}
	return gnbs
}

func reserveAddress(a *allocator, h Host) {
	if addr, ok := h.Addr(); ok && addr.Is4() {
		a.reserve(uint64(binary.BigEndian.Uint32(addr.AsSlice())), 1)
	}
}

// attachCells gives each NR cell its gNB, and returns how many cells each gNB has.
func (r *resolver) attachCells(known owners[string]) map[string]int {
	counts, names := map[string]int{}, collect(r.GNBs, func(g GNB) string { return g.Name })
	for i := range r.Cells {
		c, at := &r.Cells[i], path("cells").item(i)
		switch {
		case c.RAT != NR:
		case len(r.GNBs) == 0:
			r.fail("gnbs", fmt.Sprintf("is empty, but cell %s needs a gNB; list one, or leave the key out", c.Name))
		case c.GNB != "" && known[c.GNB] == "":
			r.unknownName(at.key("gnb"), c.GNB, "gnbs", names)
		default:
			c.GNB = cmp.Or(c.GNB, r.GNBs[0].Name)
			counts[c.GNB]++
		}
	}
	return counts
}

// gnbIDs checks that each ID leaves room for its cells, numbered from 1, in the 36 bits of an NR cell identity.
func (r *resolver) gnbIDs(cells map[string]int) {
	var spans []span
	for i := range r.GNBs {
		g, at := &r.GNBs[i], path("gnbs").item(i)
		shortest, longest := max(bits.Len32(g.ID.Value), minGNBIDBits), nciBits-bits.Len(uint(cells[g.Name]))
		if g.ID.Bits == 0 {
			g.ID.Bits = uint8(max(shortest, min(defaultGNBIDBits, longest)))
		}
		switch length := int(g.ID.Bits); {
		case length < shortest:
			r.fail(at.key("id"), fmt.Sprintf("does not fit in %d bits; set id_length to %d or more", length, shortest))
		case length > longest:
			r.fail(at.key("id_length"), fmt.Sprintf("%d bits leave room for %d cells, but %s has %d; use a shorter id, or another gNB",
				length, 1<<(nciBits-length)-1, g.Name, cells[g.Name]))
		default:
			first := uint64(g.ID.Cell(1))
			spans = append(spans, span{first: first, end: first + uint64(max(cells[g.Name], 1)), owner: i})
		}
	}
	for c := range clashes(spans) {
		r.fail(path("gnbs").item(c.later).key("id"), fmt.Sprintf("gives the same cell identities as gnbs[%d]; choose another", c.earlier))
	}
}
