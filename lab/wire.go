package lab

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"runtime"
	"slices"
	"strconv"

	"github.com/cellrig/cellrig/amf"
	"github.com/cellrig/cellrig/hss"
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/remote"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/mme"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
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
	if err := n.prepareSockets(o); err != nil {
		return err
	}
	if !n.config.Core.Outside {
		if err := n.wireCore(); err != nil {
			return err
		}
	}
	if err := n.wireRadio(o); err != nil {
		return err
	}
	if err := n.openEdges(o, total); err != nil {
		return err
	}
	return n.wireUEs(total)
}

func (n *Network) newNode(name string, host config.Host, number int) *link.Node {
	return n.fabric.NewNode(name, standIn(host, number))
}

// standIn returns an address for the links within the process, for which a host name is not looked up: in captures, one
// from the benchmarking range (RFC 2544) stands for it.
func standIn(host config.Host, number int) netip.Addr {
	addr, ok := host.Addr()
	if !ok && host != "" || addr.IsUnspecified() {
		addr = netip.AddrFrom4([4]byte{198, 18, byte(number >> 8), byte(number)})
	}
	return addr
}

func (n *Network) wireCore() error {
	c := n.config
	var forUPF []userplane.NetworkConfig
	var forSMF []smf.Network
	mobility := amf.Config{
		NetworkName: nasie.NetworkName(c.Core.Name), ID: c.Core.AMF.ID, PLMNs: c.Core.PLMNs, Slices: c.Slices,
		Preference: core.Preference{Ciphering: c.Security.Ciphering, Integrity: c.Security.Integrity},
		Emergency:  n.takesEmergency(), Voice: n.imsNetwork() != nil,
	}
	for _, dn := range c.Networks {
		forUPF = append(forUPF, userplane.NetworkConfig{
			Name: dn.Name, IPv4: dn.IPv4, IPv6: dn.IPv6, GatewayIPv4: dn.GatewayIPv4(), GatewayIPv6: dn.GatewayIPv6(), MTU: dn.MTU,
		})
		forSMF = append(forSMF, smf.Network{
			Name: dn.Name, IPv4: dn.IPv4, IPv6: dn.IPv6, Slices: dn.Slices, AMBR: dn.AMBR, Emergency: dn.Emergency,
			Interworking: *c.Core.N26 && *dn.EPS, Congestion: dn.Congestion, Reserved: dn.PCSCFv4(),
			Settings: nasie.Settings{DNS: dn.DNS, PCSCF: pcscfsOf(dn), IPv4LinkMTU: uint16(dn.MTU)},
			Flow:     qos.Flow{QFI: dn.QFI, Class: dn.Class, ARP: defaultARP},
		})
		mobility.Networks = append(mobility.Networks, amf.Network{Name: dn.Name, Slices: dn.Slices})
		mobility.AMBR = qos.Rates{Uplink: max(mobility.AMBR.Uplink, dn.AMBR.Uplink), Downlink: max(mobility.AMBR.Downlink, dn.AMBR.Downlink)}
	}
	home := hss.Config{Keys: c.Security.Keys}
	for _, s := range c.Subscribers {
		home.Subscribers = append(home.Subscribers, hss.Subscribers{
			First: s.IMSI, Last: s.IMSIAt(s.Count - 1), Credentials: security.Credentials{K: s.K, OPc: s.OPc}, SQN: s.SQN, Number: link.Number(s.Number),
			EAP:          s.Method == config.MethodEAPAKAPrime,
			AMF:          [2]byte(binary.BigEndian.AppendUint16(nil, *s.AMF)),
			Subscription: link.Subscription{Slices: s.Slices, DefaultSlices: s.DefaultSlices, Networks: s.Networks},
		})
	}
	services := hss.New(n.newNode("hss", "", 0), home)
	n.upf.node, n.smf.node = n.newNode("upf", c.Core.UPF.Address, 1), n.newNode("smf", "", 0)
	if n.listens() {
		if err := n.openSite(n.upf.node, place{c.Core.UPF.Address, c.Core.UPF.Advertise}, remote.StationName); err != nil {
			return err
		}
	}
	n.upf.f = userplane.New(n.upf.node, forUPF)
	n.smf.f = smf.New(n.smf.node, forSMF, services.N8, n.upf.f.N4())
	n.wireMobility(mobility, services)
	n.wireIMS(services.Cx)
	if own := c.Core.AMF; own.Listen {
		if err := n.listen(n.amf.f.Listener(), own.Address, own.Port); err != nil {
			return err
		}
	}
	if own := c.Core.MME; own.Listen {
		return n.listen(n.mme.f.Listener(), own.Address, own.Port)
	}
	return nil
}

// wireMobility makes the AMF, and an MME that is its like.
func (n *Network) wireMobility(forAMF amf.Config, home hss.Services) {
	c := n.config.Core
	if c.MME.Address == c.AMF.Address {
		c.MME.Address = "mme" // so that N26 has two
	}
	n.amf.node, n.mme.node = n.newNode("amf", c.AMF.Address, 2), n.newNode("mme", c.MME.Address, 3)
	forMME := mme.Config{
		Preference: forAMF.Preference, NetworkName: forAMF.NetworkName, ID: c.MME.ID, PLMNs: c.PLMNs, AMBR: forAMF.AMBR, Congestion: c.MME.Congestion,
		Features: naseps.NetworkFeatures{IMSVoice: forAMF.Voice, Emergency: forAMF.Emergency, ExtendedServiceRequest: *c.MME.ExtendedServiceRequest},
	}
	if *c.N26 {
		forAMF.MME = core.Peer{ID: c.MME.ID, Addr: n.mme.node.Addr()}
		forMME.AMF = core.Peer{ID: ident.GUAMI{AMF: c.AMF.ID}.ToEPS().MME, Addr: n.amf.node.Addr()}
	}
	n.amf.f = amf.New(n.amf.node, forAMF, home.N8, n.smf.f.N11())
	n.mme.f = mme.New(n.mme.node, forMME, home.S6a, n.smf.f.S11())
}

func (n *Network) takesEmergency() bool {
	return slices.ContainsFunc(n.config.Networks, func(dn config.Network) bool { return dn.Emergency })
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
	trust := n.trust()
	for i := range n.config.UEs {
		own := &n.config.UEs[i]
		profile := n.profileOf(own)
		profile.N3IWFs = trust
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

func (n *Network) profileOf(c *config.UE) *ue.Profile {
	p := &ue.Profile{
		Home: c.PLMN, Credentials: security.Credentials{K: c.K, OPc: c.OPc}, SQN: c.SQN,
		HomeKey:          security.HomeKey{ID: c.SUCI.KeyID, Scheme: c.SUCI.Scheme, Key: c.SUCI.PublicKey},
		RoutingIndicator: c.SUCI.RoutingIndicator, Slices: c.Slices, Ciphering: c.Ciphering, Integrity: c.Integrity, Cells: c.Cells,
	}
	p.IMS, p.KeepNativeKeys = ue.IMSSettings(c.IMS), c.KeepNativeKeys
	p.OutsideCore, p.EagerUpdate, p.AccessClass = n.config.Core.Outside, c.EagerUpdate, (*uint8)(c.AccessClass)
	for _, cell := range n.config.Cells {
		if slices.Contains(c.Cells, cell.Name) {
			p.WLAN, p.Cellular = p.WLAN || cell.RAT == config.WLAN, p.Cellular || cell.RAT != config.WLAN
		}
	}
	if nas := c.NASConfig; *nas.Service96 {
		p.NASConfig = ue.NASConfig{LowPriority: nas.LowPriority, OverrideLowPriority: nas.OverrideLowPriority, EAB: nas.EAB, OverrideEAB: nas.OverrideEAB}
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
	return ue.Request{Network: s.Network, Type: s.Type, Slice: s.Slice, Emergency: s.Emergency, NormalPriority: s.NormalPriority, WLAN: s.Access == config.AccessWLAN}
}
