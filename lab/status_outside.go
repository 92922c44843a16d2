package lab

import (
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/smf"
)

// PeerStatus describes an association with a function of another process.
type PeerStatus struct {
	Node string `json:"node"` // ours
	Peer string `json:"peer"` // as the trace names it
	// Name is the peer's own name for itself, from its setup.
	Name    string `json:"name,omitempty"`
	Joined  bool   `json:"joined"` // the setup has succeeded
	Problem string `json:"problem,omitempty"`
}

// VisitorStatus describes a registered UE of another process, as the core knows it.
type VisitorStatus struct {
	Name      string           `json:"name"`
	IMSI      ident.IMSI       `json:"imsi"`
	Node      string           `json:"node"` // amf or mme
	Connected bool             `json:"connected"`
	Sessions  []VisitorSession `json:"sessions"`
}

// VisitorSession describes a session of such a UE.
type VisitorSession struct {
	Network ident.DNN    `json:"network"`
	IPv4    netip.Addr   `json:"ipv4,omitzero"`
	IPv6    netip.Prefix `json:"ipv6,omitzero"`
}

func (n *Network) lookOutside(s *Status, done func()) {
	if n.config.Core.Outside {
		n.lookAtCores(s, done)
		return
	}
	var peers [2][]PeerStatus
	var visitors [2][]VisitorStatus
	n.gather(len(peers), func(i int, done func()) {
		at := n.mobilities()[i]
		look(at, func(f mobility) {
			stations, ues := f.Visitors()
			for _, station := range stations {
				peers[i] = append(peers[i], PeerStatus{Node: at.node.Name(), Peer: station.Peer, Name: station.Name, Joined: station.Joined})
			}
			for _, v := range ues {
				visitors[i] = append(visitors[i], VisitorStatus{core.VisitorName(v.IMSI), v.IMSI, at.node.Name(), v.Connected, []VisitorSession{}})
			}
		})(done)
	}, func() {
		s.Peers, s.Visitors = slices.Concat(peers[:]...), slices.Concat(visitors[:]...)
		look(n.smf, func(f *smf.SMF) {
			for i := range s.Visitors {
				v := &s.Visitors[i]
				for _, session := range f.SessionsOf(v.IMSI) {
					v.Sessions = append(v.Sessions, VisitorSession{session.Network, session.IPv4, session.IPv6})
				}
			}
		})(done)
	})
}

func (n *Network) lookAtCores(s *Status, done func()) {
	peers := make([][]PeerStatus, len(n.stations))
	n.gather(len(peers), func(i int, done func()) {
		station := n.stations[i]
		look(station.function, func(g *ran.Station) {
			for _, c := range g.Cores() {
				peer := PeerStatus{Node: station.node.Name(), Peer: c.Name, Name: c.OwnName, Joined: c.Joined}
				if c.Failure != nil {
					peer.Problem = n.explainRefusal(station, c.Failure).Error()
				}
				peers[i] = append(peers[i], peer)
			}
		})(done)
	}, func() {
		s.Peers = slices.Concat(peers...)
		done()
	})
}
