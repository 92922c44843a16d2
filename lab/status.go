package lab

import (
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/ue"
	"github.com/cellrig/cellrig/userplane"
)

// Status is a look at the whole network. Each function is asked in its turn, so under traffic they may disagree.
type Status struct {
	Uptime time.Duration `json:"uptime_ns"`
	// TUN says whether sessions have real devices, and not the built-in IP stack alone.
	TUN   bool         `json:"tun"`
	Cells []CellStatus `json:"cells"`
	UEs   []UEStatus   `json:"ues"`
	Held  Held         `json:"held"`
	// Traffic is nil if the core is in another process.
	Traffic *Traffic `json:"traffic,omitempty"`
	// Peers and Visitors are the functions and the UEs of other processes.
	Peers    []PeerStatus    `json:"peers,omitempty"`
	Visitors []VisitorStatus `json:"visitors,omitempty"`
	// Dropped is left out while nothing has been.
	Dropped Dropped `json:"dropped,omitzero"`
}

// Traffic is what the user plane function has carried since the start.
type Traffic struct {
	Uplink   Volume `json:"uplink"`
	Downlink Volume `json:"downlink"`
}

// Volume is an amount of users' IP packets, without the headers of their tunnels.
type Volume struct {
	Packets uint64 `json:"packets"`
	Bytes   uint64 `json:"bytes"`
}

// CellStatus describes a cell.
type CellStatus struct {
	Name    string     `json:"name"`
	RAT     config.RAT `json:"rat"`
	Station string     `json:"station,omitempty"`
	PLMN    ident.PLMN `json:"plmn"`
	TAC     ident.TAC  `json:"tac"`
	On      bool       `json:"on"` // switched on, and its station has joined the core
	Barred  bool       `json:"barred"`
	Level   int        `json:"level_dbm"`
	EAB     *EABStatus `json:"eab,omitempty"`
	// ESPDrops counts the packets that an access point's N3IWF has dropped.
	ESPDrops *ESPDrops `json:"esp_drops,omitempty"`
}

// ESPDrops counts packets by the reason: Malformed, UnknownSPI, Replayed, Integrity or Policy.
type ESPDrops = nwu.Drops

// EABStatus describes the extended access barring of a cell that bars some class.
type EABStatus struct {
	Classes  []int              `json:"classes"`
	Category config.EABCategory `json:"category"`
}

func eabStatusOf(eab lterrc.EAB) *EABStatus {
	if eab.Classes == 0 {
		return nil
	}
	status := &EABStatus{Category: config.EABCategory(eab.Category.String())}
	for class := range uint8(maxAccessClass + 1) {
		if eab.Bars(class) {
			status.Classes = append(status.Classes, int(class))
		}
	}
	return status
}

// Held counts what the network's functions hold.
type Held struct {
	Registrations    int `json:"registrations"`
	CoreConnections  int `json:"core_connections"`
	RadioConnections int `json:"radio_connections"`
	Sessions         int `json:"sessions"`
	CoreTunnels      int `json:"core_tunnels"`
	RadioTunnels     int `json:"radio_tunnels"`
	Calls            int `json:"calls"`
}

// UEStatus describes a UE, as the UE knows itself.
type UEStatus struct {
	Name string     `json:"name"`
	IMSI ident.IMSI `json:"imsi"`
	On   bool       `json:"on"`
	Cell string     `json:"cell,omitempty"`
	RAT  config.RAT `json:"rat,omitempty"` // of that cell
	// State is as the specification spells it, such as 5GMM-REGISTERED.NORMAL-SERVICE.
	State      string `json:"state"`
	Registered bool   `json:"registered"`
	Connected  bool   `json:"connected"`
	// WLAN is its state on Wi-Fi, if it can hear any. The fields above are of that too if it can hear nothing else.
	WLAN        *AccessStatus  `json:"wlan,omitempty"`
	GUTI        string         `json:"guti,omitempty"`
	NetworkName string         `json:"network_name,omitempty"`
	Slices      []ident.SNSSAI `json:"slices"` // those allowed
	IMS         *IMSStatus     `json:"ims,omitempty"`
	LoopClosed  bool           `json:"loop_closed,omitempty"`
	Sessions    []Session      `json:"sessions"`
	Timers      []TimerStatus  `json:"timers"`
	// Problems says why it is not registered, or lacks a session that it asked for.
	Problems []string `json:"problems"`
}

// AccessStatus is how a UE stands on one access.
type AccessStatus struct {
	Registered bool   `json:"registered"`
	Connected  bool   `json:"connected"`
	Cell       string `json:"cell,omitempty"`
	State      string `json:"state"`
}

// Session describes a PDU session or a PDN connection.
type Session struct {
	ID        ident.PSI         `json:"id"`
	Network   ident.DNN         `json:"network"`
	Type      ident.SessionType `json:"type"`
	Slice     *ident.SNSSAI     `json:"slice,omitempty"`
	Access    config.Access     `json:"access"`
	Emergency bool              `json:"emergency,omitempty"`
	IPv4      netip.Addr        `json:"ipv4,omitzero"`
	IPv6      netip.Addr        `json:"ipv6,omitzero"`
	DNS       []netip.Addr      `json:"dns,omitempty"`
	MTU       int               `json:"mtu"`
	UserPlane bool              `json:"user_plane"` // it has radio bearers now
	Flows     []Flow            `json:"flows"`
}

// Flow describes a QoS flow or an EPS bearer. One that can move between the systems has both identities.
type Flow struct {
	QFI   qos.QFI   `json:"qfi"`
	Class qos.Class `json:"5qi"` // the QCI, in EPS
	EBI   ident.EBI `json:"ebi,omitempty"`
}

// TimerStatus describes a running timer.
type TimerStatus struct {
	Name config.Timer  `json:"name"`
	Left time.Duration `json:"left_ns"`
}

// Status looks at the UE.
func (u *UE) Status() *Result[UEStatus] {
	return ask(u, func(d *ue.UE, done func(UEStatus, error)) { done(u.status(d), nil) })
}

func (u *UE) status(d *ue.UE) UEStatus {
	own := d.Status()
	s := UEStatus{
		Name: u.name, IMSI: u.imsi, On: own.On, Cell: own.Cell, State: own.State, Registered: own.Registered, Connected: own.Connected,
		GUTI: own.GUTI, NetworkName: string(own.NetworkName), Slices: append([]ident.SNSSAI{}, own.Slices...),
		WLAN: (*AccessStatus)(own.WLAN), IMS: imsStatusOf(own.IMS), LoopClosed: own.LoopClosed, Sessions: []Session{}, Timers: []TimerStatus{}, Problems: []string{},
	}
	if c := u.network.cellNamed(own.Cell); c != nil {
		s.RAT = c.config.RAT
	}
	for _, session := range own.Sessions {
		s.Sessions = append(s.Sessions, sessionOf(session))
	}
	for _, t := range own.Timers {
		s.Timers = append(s.Timers, TimerStatus{config.Timer(t.ID.String()), t.Left})
	}
	for err := range leaves(u.explain(own.Failure)) {
		s.Problems = append(s.Problems, err.Error())
	}
	return s
}

func sessionOf(s ue.Session) Session {
	session := Session{
		ID: s.PSI, Network: s.Network, Type: s.Type, Slice: s.Slice, Emergency: s.Emergency,
		IPv4: s.IPv4, IPv6: s.IPv6, DNS: s.DNS, MTU: s.MTU, UserPlane: s.UserPlane, Access: config.Access3GPP,
	}
	if s.WLAN {
		session.Access = config.AccessWLAN
	}
	for _, f := range s.Flows {
		session.Flows = append(session.Flows, Flow{f.QFI, f.Class, f.EBI})
	}
	return session
}

// Status looks at the whole network.
func (n *Network) Status() *Result[Status] {
	r := newResult[Status](n)
	s := Status{TUN: n.stack != nil, Cells: make([]CellStatus, len(n.cells)), UEs: make([]UEStatus, len(n.ues))}
	var looks []func(done func())
	for i, c := range n.cells {
		own := c.config
		s.Cells[i] = CellStatus{Name: own.Name, RAT: own.RAT, PLMN: own.PLMN, TAC: own.TAC, Barred: own.Barred, Level: own.Level}
		if c.station != nil {
			looks = append(looks, look(c.station.function, func(g *ran.Station) {
				now, _ := g.Adjust(own.Name, func(*radio.Setting) {})
				cell := &s.Cells[i]
				cell.Station, cell.On, cell.Barred, cell.Level = c.station.node.Name(), g.Serving() && !now.Off, now.Barred, now.Level
				if cell.EAB = eabStatusOf(now.EAB); c.station.n3iwf != nil {
					cell.ESPDrops = new(c.station.n3iwf.Drops())
				}
			}))
		}
	}
	parts := make([]Held, len(n.stations)+2)
	atStations, inCore := parts[2:], parts[:2]
	for i, at := range n.mobilities() {
		looks = append(looks, look(at, func(f mobility) { inCore[i].Registrations, inCore[i].CoreConnections = f.Counts() }))
	}
	if n.ims.node != nil {
		looks = append(looks, look(n.ims, func(f *ims.IMS) { s.Held.Calls = f.Counts().Calls }))
	}
	for i, station := range n.stations {
		looks = append(looks, look(station.function, func(g *ran.Station) { atStations[i].RadioConnections, atStations[i].RadioTunnels = g.Counts() }))
	}
	for i, u := range n.ues {
		looks = append(looks, look(u.device, func(d *ue.UE) { s.UEs[i] = u.status(d) }))
	}
	if !n.config.Core.Outside {
		looks = append(looks,
			look(n.smf, func(f *smf.SMF) { s.Held.Sessions = f.Sessions() }),
			look(n.upf, func(f *userplane.UPF) { s.Held.CoreTunnels, _ = f.Counts() }))
	}
	if n.sockets != nil {
		looks = append(looks, func(done func()) { n.lookOutside(&s, done) })
	}
	n.gather(len(looks), func(i int, done func()) { looks[i](done) }, func() {
		for _, held := range parts {
			s.Held.Registrations += held.Registrations
			s.Held.CoreConnections += held.CoreConnections
			s.Held.RadioConnections += held.RadioConnections
			s.Held.RadioTunnels += held.RadioTunnels
		}
		if !n.config.Core.Outside {
			uplink, downlink := n.upf.f.Traffic()
			s.Traffic = &Traffic{Volume(uplink), Volume(downlink)}
		}
		s.Uptime, s.Dropped = n.Now(), n.captures.status()
		r.end(s, nil)
	})
	return r
}

func look[F any](at function[F], read func(F)) func(done func()) {
	return func(done func()) {
		at.do(func(f F) {
			read(f)
			done()
		})
	}
}
