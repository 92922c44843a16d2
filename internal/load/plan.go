// Package load registers many UEs through package lab and measures how a core bears it.
package load

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// Plan says what a run does. Its UEs and Rate are those of all shards together.
type Plan struct {
	UEs        int        `json:"ues"`
	First      ident.IMSI `json:"first_imsi"` // empty for that of the config's first UE
	RAT        config.RAT `json:"rat"`
	Cells      int        `json:"cells"`     // zero for those of the config
	Rate       float64    `json:"rate"`      // UEs a second; zero is as fast as the core answers
	InFlight   int        `json:"in_flight"` // the most that one shard has under way
	Cycles     int        `json:"cycles"`
	Handovers  int        `json:"handovers,omitempty"`
	Deregister bool       `json:"deregister"`
}

// Shard is one of several parts of a plan, which run apart and know nothing of each other.
type Shard struct {
	Index int `json:"index"` // from 0
	Of    int `json:"of"`
}

const maxShards, maxCells = 250, 250

// ParseShard reads I/N.
func ParseShard(text string) (s Shard, err error) {
	index, of, _ := strings.Cut(text, "/")
	s.Index, err = strconv.Atoi(index)
	if err == nil {
		s.Of, err = strconv.Atoi(of)
	}
	if err != nil || s.Of < 1 || s.Of > maxShards || s.Index < 0 || s.Index >= s.Of {
		return s, fmt.Errorf("%q is not I/N with N up to %d and I from 0 to N-1", text, maxShards)
	}
	return s, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Of) }

// span returns the shard's part of so many things.
func (s Shard) span(total int) (first, count int) {
	first = total * s.Index / s.Of
	return first, total*(s.Index+1)/s.Of - first
}

// Resolve fills in what the plan leaves to the config, and refuses what cannot be run.
func (p Plan) Resolve(base *config.Config) (Plan, error) {
	template := templateOf(base)
	p.First = cmp.Or(p.First, template.IMSI)
	if p.RAT == "" && !hasCell(base, config.NR) && hasCell(base, config.EUTRA) {
		p.RAT = config.EUTRA
	}
	p.RAT, p.UEs = cmp.Or(p.RAT, config.NR), cmp.Or(p.UEs, template.Count)
	// A closed loop keeps queues short. An open one is bounded only so that memory is.
	if p.InFlight == 0 {
		if p.InFlight = 128; p.Rate > 0 {
			p.InFlight = 2048
		}
	}
	own := slices.DeleteFunc(slices.Clone(base.Cells), func(c config.Cell) bool { return c.RAT != p.RAT })
	if p.Handovers > 0 && p.Cells == 0 && len(own) == 1 {
		p.Cells = 2
	}
	switch {
	case p.Handovers > 0 && p.Cells == 1:
		return p, errors.New("a handover needs two cells")
	case p.RAT != config.NR && p.RAT != config.EUTRA:
		return p, fmt.Errorf("the radio is nr or eutra, not %q", p.RAT)
	case p.UEs < 1 || p.InFlight < 1 || p.Cycles < 0 || p.Handovers < 0 || !(p.Rate >= 0):
		return p, errors.New("no count or rate can be negative")
	case p.Cells < 0 || p.Cells > maxCells:
		return p, fmt.Errorf("there can be up to %d cells", maxCells)
	case base.Core.AMF.Listen || base.Core.MME.Listen:
		return p, errors.New("the config is that of a core: run it with up, and give load the config of the RAN")
	case !hasCell(base, p.RAT):
		return p, fmt.Errorf("the config has no %s cell", p.RAT)
	}
	return p, nil
}

func hasCell(c *config.Config, rat config.RAT) bool {
	return slices.ContainsFunc(c.Cells, func(cell config.Cell) bool { return cell.RAT == rat })
}

// templateOf returns the UE of which all are copies.
func templateOf(c *config.Config) config.UE {
	if len(c.UEs) > 0 {
		return c.UEs[0]
	}
	return config.Default().UEs[0]
}

// Config returns the network for one shard of a resolved plan. Each UE is off, has one session, and hears one cell
// or, for handovers, that and the next.
func (p Plan) Config(base *config.Config, s Shard) (*config.Config, error) {
	first, count := s.span(p.UEs)
	if count == 0 {
		return nil, fmt.Errorf("%d UEs are too few for %d shards", p.UEs, s.Of)
	}
	c, err := p.core(base)
	if err != nil {
		return nil, err
	}
	p.placeCells(c, s)
	all := c.UEs[0]
	c.UEs, c.Handover.Automatic = nil, new(false)
	for i, cell := range c.Cells {
		from, size := Shard{i, len(c.Cells)}.span(count)
		if own := all; size > 0 {
			own.Name, own.Count, own.Cells = all.NameAt(first+from), size, []string{cell.Name}
			if p.Handovers > 0 {
				own.Cells = append(own.Cells, c.Cells[(i+1)%len(c.Cells)].Name)
			}
			own.IMSI, own.IMEISV = all.IMSIAt(first+from), all.IMEISVAt(first+from)
			c.UEs = append(c.UEs, own)
		}
	}
	return c.Resolve()
}

// core returns the config with all of the plan's UEs as one range and, unless the core is outside, with room for them.
func (p Plan) core(base *config.Config) (*config.Config, error) {
	c, err := base.Resolve()
	if err != nil {
		return nil, err
	}
	u := templateOf(c)
	u.Name, u.IMSI, u.Count, u.Off, u.IMS, u.Cells = "ue1", p.First, p.UEs, true, config.UEIMS{Off: true}, nil
	if u.Sessions = u.Sessions[:min(1, len(u.Sessions))]; len(u.Sessions) == 0 {
		return nil, errors.New("the config's first UE has no session")
	}
	u.Sessions[0].Access = config.Access3GPP
	if !strings.HasPrefix(string(u.IMSI), u.PLMN.MCC()+u.PLMN.MNC()) {
		u.PLMN = ident.PLMN{}
	}
	c.UEs, c.Subscribers = []config.UE{u}, nil
	for i := range c.Networks {
		if dn := &c.Networks[i]; !c.Core.Outside && dn.Name.Is(u.Sessions[0].Network) {
			widen(dn, p.UEs)
		}
	}
	return c.Resolve()
}

// widen replaces the default pool, if that is too small.
func widen(dn *config.Network, ues int) {
	const spare = 4
	if dn.IPv4 == config.Default().Networks[0].IPv4 && ues+spare > 1<<(32-dn.IPv4.Bits()) {
		dn.IPv4 = netip.MustParsePrefix("10.128.0.0/9")
	}
}

// placeCells keeps the cells of the plan's radio, or makes as many as it asks for, each with a station like the first.
// A shard's stations have identities, and on loopback addresses, of their own.
func (p Plan) placeCells(c *config.Config, s Shard) {
	c.Cells, c.N3IWFs = slices.DeleteFunc(c.Cells, func(cell config.Cell) bool { return cell.RAT != p.RAT }), []config.N3IWF{}
	c.GNBs = slices.DeleteFunc(c.GNBs, func(g config.GNB) bool {
		return !slices.ContainsFunc(c.Cells, func(cell config.Cell) bool { return cell.GNB == g.Name })
	})
	c.ENBs = slices.DeleteFunc(c.ENBs, func(e config.ENB) bool {
		return !slices.ContainsFunc(c.Cells, func(cell config.Cell) bool { return cell.ENB == e.Name })
	})
	if p.Cells > 0 {
		multiply(c, p.Cells)
	}
	var highest uint32
	for _, g := range c.GNBs {
		highest = max(highest, g.ID.Value)
	}
	for _, e := range c.ENBs {
		highest = max(highest, e.ID.Value)
	}
	for i := range c.GNBs {
		g := &c.GNBs[i]
		g.ID.Value, g.Address, g.UserAddress = g.ID.Value+highest*uint32(s.Index), s.address(g.Address), s.address(g.UserAddress)
	}
	for i := range c.ENBs {
		e := &c.ENBs[i]
		e.ID.Value, e.Address, e.UserAddress = e.ID.Value+highest*uint32(s.Index), s.address(e.Address), s.address(e.UserAddress)
	}
}

func multiply(c *config.Config, count int) {
	cell, gnbs, enbs := c.Cells[0], c.GNBs, c.ENBs
	cell.PCI, c.Cells, c.GNBs, c.ENBs = nil, nil, []config.GNB{}, []config.ENB{}
	// Towards an outside core they share the first one's address. Within the process each takes a default.
	place := func(address, user, advertise *config.Host) {
		if !c.Core.Outside {
			*address, *user, *advertise = "", "", ""
		}
	}
	for i := range count {
		number := strconv.Itoa(i + 1)
		if cell.RAT == config.NR {
			g := gnbs[0]
			g.Name, g.ID.Value, cell.Name, cell.GNB = "gnb"+number, g.ID.Value+uint32(i), "nr"+number, "gnb"+number
			place(&g.Address, &g.UserAddress, &g.Advertise)
			c.GNBs = append(c.GNBs, g)
		} else {
			e := enbs[0]
			e.Name, e.ID.Value, cell.Name, cell.ENB = "enb"+number, e.ID.Value+uint32(i), "lte"+number, "enb"+number
			place(&e.Address, &e.UserAddress, &e.Advertise)
			c.ENBs = append(c.ENBs, e)
		}
		c.Cells = append(c.Cells, cell)
	}
}

func (s Shard) address(h config.Host) config.Host {
	addr, ok := h.Addr()
	if !ok || !addr.Is4() || !addr.IsLoopback() {
		return h
	}
	octets := addr.As4()
	octets[1] += byte(s.Index)
	return config.Host(netip.AddrFrom4(octets).String())
}
