package lab

import (
	"cmp"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/enb"
	"github.com/cellrig/cellrig/gnb"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/n3iwf"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/ue"
)

// station is a gNB, an eNB or an N3IWF.
type station struct {
	function[*ran.Station]
	start  func(cores []link.Peer, done func(error))
	cores  []link.Peer
	slices []ident.SNSSAI
	n3iwf  *n3iwf.N3IWF
}

// stationConfig is what the three kinds have alike.
type stationConfig struct {
	name           string
	address        config.Host
	user           place // with no address if it is the same
	maxConnections int
	lte            bool
}

func (n *Network) wireRadio(o Options) (err error) {
	c, h := n.config, n.config.Handover
	n.neighbours.Policy = ran.Policy{
		Route: routes[h.Route], Automatic: *h.Automatic, InterSystem: *c.Core.N26,
		Offset: float64(*h.Offset), Hysteresis: float64(*h.Hysteresis), TimeToTrigger: *h.TimeToTrigger, Threshold: h.Threshold,
	}
	for _, cell := range c.Cells {
		n.cells = append(n.cells, &Cell{network: n, config: cell})
	}
	add := func(own stationConfig, build func(*station, ran.Config) error) {
		if err == nil {
			err = n.addStation(own, build)
		}
	}
	for _, g := range c.GNBs {
		add(stationConfig{g.Name, g.Address, place{g.UserAddress, g.Advertise}, g.MaxConnections, false}, n.gnb(g))
	}
	for _, e := range c.ENBs {
		add(stationConfig{e.Name, e.Address, place{e.UserAddress, e.Advertise}, e.MaxConnections, true}, n.enb(e))
	}
	for _, w := range c.N3IWFs {
		add(stationConfig{w.Name, w.Address, place{w.UserAddress, w.Advertise}, w.MaxConnections, false}, n.n3iwf(w, o.IPsecKeys))
	}
	return err
}

func (n *Network) gnb(own config.GNB) func(*station, ran.Config) error {
	return func(s *station, common ran.Config) error {
		settings := gnb.Config{Config: common, ID: own.ID, Slices: own.Slices}
		if *n.config.Core.N26 {
			settings.Fallback = n.frequencies(config.EUTRA)
		}
		for _, cell := range n.config.Cells {
			if cell.Voice {
				settings.VoiceCells = append(settings.VoiceCells, cell.Name)
			} else if cell.Fallback == config.FallbackHandover {
				settings.HandoverCells = append(settings.HandoverCells, cell.Name)
			}
		}
		f := gnb.New(s.node, settings, &n.air)
		s.f, s.slices, s.start = f.Station, own.Slices, f.Start
		return nil
	}
}

func (n *Network) enb(own config.ENB) func(*station, ran.Config) error {
	return func(s *station, common ran.Config) error {
		settings := enb.Config{Config: common, ID: own.ID, ExtendedWait: own.ExtendedWait}
		if nr := n.frequencies(config.NR); *own.FastReturn && len(nr) > 0 {
			settings.Return = nr[0]
		}
		f := enb.New(s.node, settings, &n.air)
		s.f, s.start = f.Station, f.Start
		return nil
	}
}

var (
	ciphers = map[config.Cipher][]esp.Algorithm{
		config.CipherAESGCM: {esp.AES128GCM, esp.AES256GCM}, config.CipherAESCBC: {esp.AES128CBC, esp.AES256CBC},
	}
	groups = map[config.Group]ike.Group{config.GroupCurve25519: ike.Curve25519, config.GroupMODP2048: ike.MODP2048}
)

func (n *Network) n3iwf(own config.N3IWF, keys func(KeyTable, string)) func(*station, ran.Config) error {
	return func(s *station, common ran.Config) error {
		settings := n3iwf.Config{Config: common, ID: own.ID, Slices: own.Slices, Epoch: n.world.Epoch()}
		settings.KeyLog = keys
		for _, c := range own.Ciphers {
			settings.Algorithms.IKE = append(settings.Algorithms.IKE, ciphers[c]...)
		}
		settings.Algorithms.ESP = settings.Algorithms.IKE
		for _, g := range own.Groups {
			settings.Algorithms.Groups = append(settings.Algorithms.Groups, groups[g])
		}
		if own.Certificate != "" {
			pair, err := tls.X509KeyPair([]byte(own.Certificate), []byte(own.Key))
			if err != nil {
				return fmt.Errorf("%s: %w", own.Name, err)
			}
			settings.Certificate, settings.Key = pair.Leaf, pair.PrivateKey.(crypto.Signer)
		}
		s.n3iwf = n3iwf.New(s.node, settings, &n.air)
		s.f, s.slices, s.start = s.n3iwf.Station, own.Slices, s.n3iwf.Start
		return nil
	}
}

// trust gives UEs the certificate of each N3IWF, as an operator would.
func (n *Network) trust() ue.Trust {
	t := ue.Trust{Certificates: map[string]*x509.Certificate{}, Epoch: n.world.Epoch()}
	for _, c := range n.cells {
		if c.station != nil && c.station.n3iwf != nil {
			t.Certificates[c.config.Name] = c.station.n3iwf.Certificate()
		}
	}
	return t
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

// addStation builds a base station, unless it has no cell or no core.
func (n *Network) addStation(own stationConfig, build func(*station, ran.Config) error) (err error) {
	c, s := n.config, &station{}
	var cells []int // their places in n.cells
	for order, cell := range n.cells {
		if cmp.Or(cell.config.GNB, cell.config.ENB, cell.config.N3IWF) == own.name {
			cells = append(cells, order)
		}
	}
	kind, app, outside := "amf", link.N2, c.Core.AMFs
	if own.lte {
		kind, app, outside = "mme", link.S1, c.Core.MMEs
	}
	if len(cells) == 0 {
		return nil
	}
	if c.Core.Outside && len(outside) == 0 {
		n.notes = append(n.notes, fmt.Sprintf("the cells of %s are off the air: core.%ss is empty", own.name, kind))
		return nil
	}
	common := ran.Config{
		MaxConnections: own.maxConnections, Ciphering: c.Security.Ciphering, Integrity: c.Security.Integrity, Emergency: n.takesEmergency(),
		Neighbours: &n.neighbours,
	}
	for i, order := range cells {
		n.cells[order].station = s
		common.Cells = append(common.Cells, cellOf(n.cells[order].config, order, uint16(i+1)))
	}
	s.node = n.newNode(own.name, own.address, 256+len(n.stations))
	switch {
	case c.Core.Outside:
		common.TEIDs = pool.Share{Index: len(n.stations), Of: len(c.GNBs) + len(c.ENBs) + len(c.N3IWFs)}
		if s.cores, err = n.joinOutside(s.node, own, kind, app, outside); err != nil {
			return err
		}
	case own.lte:
		s.cores = []link.Peer{n.mme.f.Listener().Peer()}
	default:
		s.cores = []link.Peer{n.amf.f.Listener().Peer()}
	}
	if s.node.Site == nil && own.user.address != "" {
		addr := standIn(own.user.address, 1<<15+len(n.stations))
		s.node.Site = &link.Site{Addr: addr, Advertised: addr}
	}
	n.stations = append(n.stations, s)
	return build(s, common)
}

func cellOf(c config.Cell, order int, place uint16) ran.CellConfig {
	cell := ran.CellConfig{
		Cell:    radio.Cell{Name: c.Name, Order: order, Frequency: uint32(c.Frequency), Delay: c.Delay, Loss: c.Loss},
		Setting: radio.Setting{Off: c.Off, Barred: c.Barred, Level: c.Level, EAB: eabOf(c.EAB)},
		TAI:     ident.TAI{PLMN: c.PLMN, TAC: c.TAC}, Number: *cmp.Or(c.ID, &place),
	}
	if c.PCI != nil {
		cell.PCI = *c.PCI
	}
	return cell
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
