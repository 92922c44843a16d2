package gnb

import (
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// session joins a PDU session's radio bearers to its tunnel.
type session struct {
	connection *connection
	psi        ident.PSI
	uplink     ident.Tunnel
	teid       ident.TEID
	bearers    []bearer                 // the actor's, replaced and never changed; the first is the default
	downlink   atomic.Pointer[[]bearer] // those that the UE has confirmed
}

type bearer struct {
	qfi qos.QFI
	drb radio.DRB
}

func (s *session) find(qfi qos.QFI) int {
	return slices.IndexFunc(s.bearers, func(b bearer) bool { return b.qfi == qfi })
}

func (s *session) publish() { s.downlink.Store(new(s.bearers)) }

// Packet takes an uplink packet from the radio.
func (s *session) Packet(qfi qos.QFI, p link.Packet) {
	c := s.connection
	c.touch()
	c.gnb.n3.Send(c.UE, s.uplink, gtpu.Container{Present: true, Uplink: true, QFI: qfi}, p)
}

// downlink takes a G-PDU's packet from N3.
func (g *GNB) downlink(h gtpu.Header, p link.Packet) (known bool) {
	s := g.tunnels.Get(h.TEID)
	if s == nil {
		return false
	}
	bearers := s.downlink.Load()
	if bearers == nil {
		return true
	}
	drb := (*bearers)[0].drb
	for _, b := range *bearers {
		if b.qfi == h.Container.QFI {
			drb = b.drb
		}
	}
	s.connection.touch()
	s.connection.srb.SendPacket(drb, h.Container.QFI, p)
	return true
}
