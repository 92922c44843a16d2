package lab

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"runtime"
	"slices"
	"strconv"

	"github.com/cellrig/cellrig/amf"
	"github.com/cellrig/cellrig/gnb"
	"github.com/cellrig/cellrig/hss"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/ue"
	"github.com/cellrig/cellrig/userplane"
)

// maxUEs is how many UEs one network holds, which takes some gigabytes.
const maxUEs = 1_000_000

// defaultARP is that of every default flow: in the middle, and no threat to others.
var defaultARP = qos.ARP{Priority: 8, Preemptable: true}

func (n *Network) wire(o Options) error {
	n.fabric = link.NewFabric(n.world)
	n.node = n.fabric.NewNode("(lab)", netip.Addr{})
	total := 0
	for _, u := range n.config.UEs {
		total += u.Count
	}
	if total > maxUEs {
		return fmt.Errorf("the config has %d UEs and a network holds %d: lower ues.count", total, maxUEs)
	}
	n.wireCore()
	n.wireRadio()
	if o.TUN {
		if err := n.openHostStack(total); err != nil {
			return err
		}
	}
	return n.wireUEs(total)
}

// newNode adds a network function. Links are in-process, so a host name is not looked up: in captures, an address
// from the benchmarking range (RFC 2544) stands for it.
func (n *Network) newNode(name string, host config.Host, number int) *link.Node {
	addr, ok := host.Addr()
	if !ok && host != "" {
		addr = netip.AddrFrom4([4]byte{198, 18, byte(number >> 8), byte(number)})
	}
	return n.fabric.NewNode(name, addr)
}

func (n *Network) wireCore() {
	c := n.config
	var forUPF []userplane.NetworkConfig
	var forSMF []smf.Network
	mobility := amf.Config{
		NetworkName: nasie.NetworkName(c.Core.Name), ID: c.Core.AMF.ID, PLMNs: c.Core.PLMNs, Slices: c.Slices,
		Ciphering: c.Security.Ciphering, Integrity: c.Security.Integrity, Emergency: n.takesEmergency(),
	}
	for _, dn := range c.Networks {
		forUPF = append(forUPF, userplane.NetworkConfig{
			Name: dn.Name, IPv4: dn.IPv4, IPv6: dn.IPv6, GatewayIPv4: dn.GatewayIPv4(), GatewayIPv6: dn.GatewayIPv6(), MTU: dn.MTU,
		})
		forSMF = append(forSMF, smf.Network{
			Name: dn.Name, IPv4: dn.IPv4, IPv6: dn.IPv6, Slices: dn.Slices, AMBR: dn.AMBR, Emergency: dn.Emergency,
			Settings: nasie.Settings{DNS: dn.DNS, IPv4LinkMTU: uint16(dn.MTU)},
			Flow:     qos.Flow{QFI: dn.QFI, Class: dn.Class, ARP: defaultARP},
		})
		mobility.Networks = append(mobility.Networks, amf.Network{Name: dn.Name, Slices: dn.Slices})
		mobility.AMBR = qos.Rates{Uplink: max(mobility.AMBR.Uplink, dn.AMBR.Uplink), Downlink: max(mobility.AMBR.Downlink, dn.AMBR.Downlink)}
	}
	home := hss.Config{Keys: c.Security.Keys}
	for _, s := range c.Subscribers {
		home.Subscribers = append(home.Subscribers, hss.Subscribers{
			First: s.IMSI, Last: s.IMSIAt(s.Count - 1), Credentials: security.Credentials{K: s.K, OPc: s.OPc}, SQN: s.SQN,
			AMF:          [2]byte(binary.BigEndian.AppendUint16(nil, *s.AMF)),
			Subscription: link.Subscription{Slices: s.Slices, DefaultSlices: s.DefaultSlices, Networks: s.Networks},
		})
	}
	n8 := hss.New(n.newNode("hss", "", 0), home)
	n.upf.node, n.smf.node, n.amf.node = n.newNode("upf", c.Core.UPF.Address, 1), n.newNode("smf", "", 0), n.newNode("amf", c.Core.AMF.Address, 2)
	n.upf.f = userplane.New(n.upf.node, forUPF)
	n.smf.f = smf.New(n.smf.node, forSMF, n8, n.upf.f.N4())
	n.amf.f = amf.New(n.amf.node, mobility, n8, n.smf.f.N11())
}

func (n *Network) takesEmergency() bool {
	return slices.ContainsFunc(n.config.Networks, func(dn config.Network) bool { return dn.Emergency })
}

// station is a base station.
type station struct {
	function[*gnb.GNB]
	config config.GNB
	plmns  []ident.PLMN // those that it broadcasts
}

func (n *Network) wireRadio() {
	c := n.config
	for _, cell := range c.Cells {
		n.cells = append(n.cells, &Cell{network: n, config: cell})
	}
	for i, g := range c.GNBs {
		s := &station{config: g}
		settings := gnb.Config{
			ID: g.ID, Slices: g.Slices, MaxConnections: g.MaxConnections,
			Ciphering: c.Security.Ciphering, Integrity: c.Security.Integrity, Emergency: n.takesEmergency(),
		}
		for _, cell := range n.cells {
			if own := cell.config; own.GNB == g.Name {
				cell.station, s.plmns = s, append(s.plmns, own.PLMN)
				settings.Cells = append(settings.Cells, gnb.CellConfig{
					Cell:    radio.Cell{Name: own.Name, Frequency: uint32(own.Frequency), Delay: own.Delay, Loss: own.Loss},
					Setting: radio.Setting{Off: own.Off, Barred: own.Barred, Level: own.Level},
					TAI:     ident.TAI{PLMN: own.PLMN, TAC: own.TAC},
				})
			}
		}
		if len(settings.Cells) > 0 {
			s.node = n.newNode(g.Name, g.Address, 256+i)
			s.f = gnb.New(s.node, settings, &n.air)
			n.stations = append(n.stations, s)
		}
	}
	for _, cell := range n.cells {
		if cell.station == nil {
			n.notes = append(n.notes, fmt.Sprintf("cell %s is off the air: %s cells are not modelled", cell.config.Name, cell.config.RAT))
		}
	}
}

// wireUEs spreads the UEs over one actor for each core. Virtual time has one, so that it is the same on any machine.
func (n *Network) wireUEs(total int) error {
	groups := make([]function[*ue.Group], min(total, runtime.GOMAXPROCS(0)))
	if n.world.Virtual() {
		groups = groups[:min(total, 1)]
	}
	for i := range groups {
		groups[i].node = n.newNode("(ues "+strconv.Itoa(i)+")", "", 0)
		groups[i].f = ue.NewGroup(groups[i].node, &n.air)
	}
	for i := range n.config.UEs {
		own := &n.config.UEs[i]
		profile := profileOf(own)
		for at := range own.Count {
			device := ue.Device{Name: own.NameAt(at), IMSI: own.IMSIAt(at), IMEISV: own.IMEISVAt(at), Profile: profile}
			if n.stack != nil {
				var err error
				if device.Host, err = n.stack.Host(device.Name); err != nil {
					return err
				}
			}
			g := groups[len(n.ues)%len(groups)]
			u := &UE{network: n, config: own, name: device.Name, imsi: device.IMSI, device: function[*ue.UE]{g.node, g.f.Add(device)}}
			n.ues, n.byName[u.name] = append(n.ues, u), u
		}
	}
	return nil
}

func profileOf(c *config.UE) *ue.Profile {
	p := &ue.Profile{
		Home: c.PLMN, Credentials: security.Credentials{K: c.K, OPc: c.OPc}, SQN: c.SQN,
		HomeKey:          security.HomeKey{ID: c.SUCI.KeyID, Scheme: c.SUCI.Scheme, Key: c.SUCI.PublicKey},
		RoutingIndicator: c.SUCI.RoutingIndicator, Slices: c.Slices, Ciphering: c.Ciphering, Integrity: c.Integrity, Cells: c.Cells,
	}
	for _, id := range c.AccessIdentities {
		p.AccessIdentities = append(p.AccessIdentities, ue.AccessIdentity(id))
	}
	for _, s := range c.Sessions {
		p.Sessions = append(p.Sessions, requestOf(s))
	}
	return p
}

func requestOf(s config.Session) ue.Request {
	return ue.Request{Network: s.Network, Type: s.Type, Slice: s.Slice, Emergency: s.Emergency}
}
