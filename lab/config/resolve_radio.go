package config

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"math/bits"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
)

// rats holds what differs between the technologies.
var rats = map[RAT]struct {
	stem                    string
	tac, maxTAC             ident.TAC
	frequency, maxFrequency ARFCN
	pcis                    mobility.PCI
}{
	NR:    {"nr", 1, 1<<24 - 1, 632448, maxNRARFCN, 1008}, // 3486.72 MHz in n78, on the synchronisation raster
	EUTRA: {"lte", 2, 1<<16 - 1, 1575, 262143, 504},       // 1842.5 MHz, the middle of band 3
	WLAN:  {"wlan", 3, 1<<24 - 1, 36, 233, 0},
}

const (
	nciBits          = 36
	minGNBIDBits     = 22
	defaultGNBIDBits = 24
	enbIDBits        = 20 // a macro eNB
	eciBits          = 28
)

func (r *resolver) cells() {
	if r.Cells == nil {
		r.Cells = r.defaultCells()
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
		r.onlyFor(NR, c, at.key("gnb"), c.GNB != "")
		r.onlyFor(NR, c, at.key("id"), c.ID != nil)
		r.onlyFor(NR, c, at.key("voice"), c.Voice)
		r.onlyFor(NR, c, at.key("fallback"), c.Fallback != "")
		if c.RAT == NR {
			c.Fallback = cmp.Or(c.Fallback, FallbackRedirect)
		}
		r.onlyFor(WLAN, c, at.key("n3iwf"), c.N3IWF != "")
		r.onlyFor(EUTRA, c, at.key("enb"), c.ENB != "")
		r.onlyFor(EUTRA, c, at.key("eab"), c.EAB != nil)
		r.needsPeer(at, c)
		if c.EAB != nil {
			fill(r, at.key("eab").key("classes"), &c.EAB.Classes, []AccessClass{0, 1, 2, 3, 4, 5, 6, 7, 8, 9})
			c.EAB.Category = cmp.Or(c.EAB.Category, EABAll)
		}
	}
}

func (r *resolver) onlyFor(rat RAT, c *Cell, at path, given bool) {
	if given && c.RAT != rat {
		r.fail(at, fmt.Sprintf("is only for a cell of rat %s; remove it", rat))
	}
}

func (r *resolver) baseStations() {
	// Each kind's defaults step over what the file says of the others.
	n3iwfs := givenStations(r, n3iwfKind, r.N3IWFs)
	gnbs := resolveStations(r, gnbKind, &r.GNBs, slices.Concat(givenStations(r, enbKind, r.ENBs), n3iwfs))
	enbs := resolveStations(r, enbKind, &r.ENBs, slices.Concat(gnbs, n3iwfs))
	n3iwfs = resolveStations(r, n3iwfKind, &r.N3IWFs, slices.Concat(gnbs, enbs))
	r.stations = slices.Concat(gnbs, enbs, n3iwfs)
	// No two ends of N3 and S1-U can share an address, since all listen on GTP-U's port.
	addresses := owners[Host]{}
	if !r.Core.Outside {
		addresses[r.Core.UPF.Address.folded()] = "core.upf"
	}
	for _, s := range r.stations {
		key := "address"
		if *s.userAddress != "" {
			key = "user_address"
		}
		if !r.Core.Outside { // there they may share a socket
			addresses.claimAs(r, s.gtpuAddress().folded(), s.at, key, "address")
		}
	}
	r.n3iwfs(n3iwfs)
	for i, s := range gnbs {
		fill(r, s.at.key("slices"), &r.GNBs[i].Slices, r.Slices)
	}
	r.gnbIDs(gnbs)
	ids := owners[uint32]{}
	for i, s := range enbs {
		e := &r.ENBs[i]
		e.ID.Bits, e.FastReturn = enbIDBits, cmp.Or(e.FastReturn, new(true))
		ids.claim(r, e.ID.Value, s.at, "id")
		if s.cells > enbKind.maxCells {
			r.fail(s.namedAt, fmt.Sprintf("%s has %d cells, but an eNB has room for %d; give some of them another enb", e.Name, s.cells, enbKind.maxCells))
		}
	}
}

func (r *resolver) n3iwfs(stations []station) {
	ids := owners[uint16]{}
	for i, s := range stations {
		n, at := &r.N3IWFs[i], s.at
		ids.claim(r, n.ID, at, "id")
		fill(r, at.key("slices"), &n.Slices, r.Slices)
		fill(r, at.key("ciphers"), &n.Ciphers, []Cipher{CipherAESGCM, CipherAESCBC})
		fill(r, at.key("groups"), &n.Groups, []Group{GroupCurve25519, GroupMODP2048})
		switch {
		case n.Certificate == "" && n.Key == "", r.failed(at.key("certificate")), r.failed(at.key("key")):
		case n.Key == "":
			r.fail(at.key("certificate"), "has no key beside it; give both, or neither for a pair that is made at start")
		case n.Certificate == "":
			r.fail(at.key("key"), "has no certificate beside it; give both, or neither for a pair that is made at start")
		default:
			if _, err := tls.X509KeyPair([]byte(n.Certificate), []byte(n.Key)); err != nil {
				r.fail(at.key("key"), fmt.Sprintf("and certificate are not a pair (%v); give a certificate and its own key, with no passphrase", err))
			}
		}
	}
}

// cellIDs returns the numbers of each gNB's cells, and checks that those which the file gives are free.
func (r *resolver) cellIDs() map[string][]int {
	type cellID struct {
		gnb string
		id  int
	}
	ids, holders := map[string][]int{}, map[cellID]int{}
	for i, c := range r.Cells {
		if c.RAT != NR {
			continue
		}
		id := len(ids[c.GNB]) + 1
		if c.ID != nil {
			id = int(*c.ID)
		}
		if first, taken := holders[cellID{c.GNB, id}]; taken {
			r.fail(path("cells").item(i).key("id"), fmt.Sprintf("%d is already the id of cells[%d] in %s; choose another", id, first, c.GNB))
		}
		ids[c.GNB], holders[cellID{c.GNB, id}] = append(ids[c.GNB], id), i
	}
	return ids
}

// gnbIDs checks that each ID leaves room for the numbers of its cells in the 36 bits of an NR cell identity.
func (r *resolver) gnbIDs(gnbs []station) {
	var spans []span
	cellIDs := r.cellIDs()
	for i, s := range gnbs {
		g, at := &r.GNBs[i], s.at
		lowest, highest := 1, 0
		if ids := cellIDs[g.Name]; s.cells > 0 {
			lowest, highest = slices.Min(ids), slices.Max(ids)
		}
		shortest, longest := max(bits.Len32(g.ID.Value), minGNBIDBits), nciBits-bits.Len(uint(highest))
		if g.ID.Bits == 0 {
			g.ID.Bits = uint8(max(shortest, min(defaultGNBIDBits, longest)))
		}
		switch length := int(g.ID.Bits); {
		case length < shortest:
			r.fail(at.key("id"), fmt.Sprintf("does not fit in %d bits; set id_length to %d or more", length, shortest))
		case length > longest && highest != s.cells:
			r.fail(at.key("id_length"), fmt.Sprintf("%d bits leave room for a cell id up to %d, but %s has %d; lower one of the two",
				length, 1<<(nciBits-length)-1, g.Name, highest))
		case length > longest:
			r.fail(at.key("id_length"), fmt.Sprintf("%d bits leave room for %d cells, but %s has %d; use a shorter id, or another gNB",
				length, 1<<(nciBits-length)-1, g.Name, s.cells))
		default:
			base := uint64(g.ID.Cell(0))
			spans = append(spans, span{first: base + uint64(lowest), end: base + uint64(max(highest, lowest)) + 1, owner: i})
		}
	}
	for c := range clashes(spans) {
		r.fail(path("gnbs").item(c.later).key("id"), fmt.Sprintf("gives the same cell identities as gnbs[%d]; choose another", c.earlier))
	}
}
