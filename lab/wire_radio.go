package lab

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/enb"
	"github.com/cellrig/cellrig/gnb"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
)

// station is a base station.
type station struct {
	function[*ran.Station]
	start  func(done func(error))
	slices []ident.SNSSAI
}

func (n *Network) wireRadio() {
	c := n.config
	for _, cell := range c.Cells {
		n.cells = append(n.cells, &Cell{network: n, config: cell})
	}
	var fallback []uint32
	if *c.Core.N26 {
		fallback = n.frequencies(config.EUTRA)
	}
	for _, g := range c.GNBs {
		n.addStation(g.Name, g.Address, g.MaxConnections, func(s *station, common ran.Config) {
			settings := gnb.Config{Config: common, ID: g.ID, Slices: g.Slices, Fallback: fallback}
			for _, cell := range c.Cells {
				if cell.Voice {
					settings.VoiceCells = append(settings.VoiceCells, cell.Name)
				}
			}
			f := gnb.New(s.node, settings, &n.air)
			s.f, s.slices, s.start = f.Station, g.Slices, func(done func(error)) { f.Start(n.amf.f.Listener().Dial, done) }
		})
	}
	for _, e := range c.ENBs {
		n.addStation(e.Name, e.Address, e.MaxConnections, func(s *station, common ran.Config) {
			settings := enb.Config{Config: common, ID: e.ID, ExtendedWait: e.ExtendedWait}
			if nr := n.frequencies(config.NR); *e.FastReturn && len(nr) > 0 {
				settings.Return = nr[0]
			}
			f := enb.New(s.node, settings, &n.air)
			s.f, s.start = f.Station, func(done func(error)) { f.Start(n.mme.f.Listener().Dial, done) }
		})
	}
	for _, cell := range n.cells {
		if cell.station == nil {
			n.notes = append(n.notes, fmt.Sprintf("cell %s is off the air: %s cells are not modelled", cell.config.Name, cell.config.RAT))
		}
	}
}

// frequencies lists those of one radio, in the order of the cells.
func (n *Network) frequencies(rat config.RAT) (all []uint32) {
	for _, c := range n.config.Cells {
		if c.RAT == rat && !slices.Contains(all, uint32(c.Frequency)) {
			all = append(all, uint32(c.Frequency))
		}
	}
	return all
}

// addStation builds a base station, unless it has no cell.
func (n *Network) addStation(name string, address config.Host, maxConnections int, build func(*station, ran.Config)) {
	s, security := &station{}, n.config.Security
	common := ran.Config{MaxConnections: maxConnections, Ciphering: security.Ciphering, Integrity: security.Integrity, Emergency: n.takesEmergency()}
	for _, cell := range n.cells {
		if own := cell.config; own.GNB == name || own.ENB == name {
			cell.station = s
			common.Cells = append(common.Cells, ran.CellConfig{
				Cell:    radio.Cell{Name: own.Name, Frequency: uint32(own.Frequency), Delay: own.Delay, Loss: own.Loss},
				Setting: radio.Setting{Off: own.Off, Barred: own.Barred, Level: own.Level, EAB: eabOf(own.EAB)},
				TAI:     ident.TAI{PLMN: own.PLMN, TAC: own.TAC},
			})
		}
	}
	if common.Cells != nil {
		s.node = n.newNode(name, address, 256+len(n.stations))
		build(s, common)
		n.stations = append(n.stations, s)
	}
}

func eabOf(c *config.EAB) (eab lterrc.EAB) {
	if c == nil {
		return eab
	}
	for _, class := range c.Classes {
		eab.Classes |= 1 << class
	}
	eab.Category = map[config.EABCategory]lterrc.EABCategory{config.EABRoaming: lterrc.EABRoaming, config.EABNotPreferred: lterrc.EABNotPreferred}[c.Category]
	return eab
}
