// Package imsclient is the UE's IMS client (TS 24.229 §5.1): it registers with IMS-AKA, and makes and takes one voice
// call at a time. It sends and receives whole IP packets, with no IPsec.
//
// Catch may be called from anywhere; all else is for the UE's actor.
package imsclient

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// The client's UDP ports. They are clear of those that SIP tools take by default, and of the ephemeral ones.
const (
	SIPPort  = 5080
	RTPPort  = 16384
	RTCPPort = RTPPort + 1
)

// Config is what the client knows of its UE.
type Config struct {
	IMSI       ident.IMSI
	IMEI       ident.IMEI
	Home       ident.PLMN
	AutoAnswer bool
	// Network is the P-CSCF's name in the trace: ims, if it is empty.
	Network string
}

// Modem is the UE as the client sees it. Its methods are called on the UE's actor.
type Modem interface {
	// Send sends a packet in the session that the client is attached to.
	Send(link.Packet)
	// Authenticate puts a challenge to the USIM. It returns RES; or AUTS, if the sequence number is not fresh; or
	// an error, if the challenge is not the home network's.
	Authenticate(rand, autn [16]byte) (res []byte, auts *[14]byte, err error)
	// VoiceBearer reports whether a flow of 5QI 1 or a bearer of QCI 1 exists.
	VoiceBearer() bool
	// Changed says that Status has changed, its packet counts aside. It comes as an event of its own, never from
	// within one of the client's methods.
	Changed()
}

// Failure is the error of a registration or a call. It holds the SIP status.
type Failure = sip.Failure

// Client is one UE's IMS client.
type Client struct {
	node   *link.Node
	ue     string
	config Config
	modem  Modem
	access Access

	attached     atomic.Pointer[attachment]
	registration registration
	call         *sip.Call // the present or the last
	calls        int
	answered     bool
	announcing   bool
}

// attachment is the client in one session.
type attachment struct {
	local netip.Addr
	pcscf netip.AddrPort
	udp   sip.UDP
	agent sip.Agent
}

// New returns a client that is not attached.
func New(node *link.Node, ue string, config Config, modem Modem) *Client {
	return &Client{node: node, ue: ue, config: config, modem: modem}
}

// Attach gives the client its address and its P-CSCF's, which are of one family, and has it register.
// Other addresses than before detach it first.
func (c *Client) Attach(local, pcscf netip.Addr) {
	if a := c.attached.Load(); a == nil || a.local != local || a.pcscf.Addr() != pcscf {
		c.Detach()
		if !local.IsValid() || !pcscf.IsValid() || local.Is4() != pcscf.Is4() {
			c.failed(fmt.Errorf("the P-CSCF at %v cannot be reached from %v", pcscf, local))
			return
		}
		a = &attachment{local: local, pcscf: netip.AddrPortFrom(pcscf, sip.Port), udp: sip.UDP{Actor: c.node.Actor, Out: c.modem.Send}}
		a.agent = sip.Agent{Phone: (*phone)(c), Endpoint: sip.Endpoint{
			Node: c.node, IPv4: local, IPv6: local, Port: SIPPort, Send: a.udp.Send, User: &a.agent,
			Peer: func(netip.AddrPort) (string, string) { return cmp.Or(c.config.Network, "ims"), c.ue },
		}}
		c.attached.Store(a)
	}
	c.register()
}

// Detach says that the session is gone. The registration and any call end at once, and nothing is sent.
func (c *Client) Detach() {
	if a := c.attached.Swap(nil); a != nil {
		a.agent.Close(&Failure{Status: sipmsg.ServiceUnavailable, Detail: "the IMS session was released"})
		c.forgetRegistration()
	}
}

// Catch takes a downlink packet if it is for one of the client's ports. It keeps nothing of the caller's bytes.
func (c *Client) Catch(packet []byte) bool {
	a := c.attached.Load()
	if a == nil {
		return false
	}
	var take, look bool
	if d, ok := inet.ParseUDP(packet); ok {
		port := d.To.Port()
		take = d.To.Addr() == a.local && (port == SIPPort || port == RTPPort || port == RTCPPort)
	} else if f, ok := inet.ParseFragment(packet); ok && f.Dst == a.local && f.Src == a.pcscf.Addr() {
		// A later fragment shows no port, so both the client and the host get it. Only one has the first.
		port, first := f.Port()
		take, look = port == SIPPort, !first
	}
	if take || look {
		own := bytes.Clone(packet)
		c.node.Offer(func() { c.receive(a, own) })
	}
	return take
}

func (c *Client) receive(a *attachment, packet []byte) {
	if c.attached.Load() != a {
		return
	}
	switch d, ok := a.udp.Receive(packet); {
	case !ok:
	case d.To.Port() == SIPPort && d.From.Addr() == a.pcscf.Addr():
		a.agent.Receive(d)
	case d.To.Port() == RTPPort && c.call != nil:
		c.call.Hear(d)
	}
}

// entered traces a change of state, and has the modem told once the present event is over.
func (c *Client) entered(machine string, state fmt.Stringer, failure error) {
	scope := c.node.Scope(c.ue)
	if scope.Entered(machine, state.String()); failure != nil {
		scope.Problem("the %s failed: %v", machine, failure)
	}
	if !c.announcing {
		c.announcing = true
		c.node.Post(func() {
			c.announcing = false
			c.modem.Changed()
		})
	}
}

// Access is the cell that serves the UE, as P-Access-Network-Info gives it (TS 24.229 §7.2A.4).
type Access string

// NR returns the access of an NR cell.
func NR(area ident.TAI, cell ident.NCI) Access {
	return Access(fmt.Sprintf("3GPP-NR-FDD;utran-cell-id-3gpp=%s%s%06X%09X", area.PLMN.MCC(), area.PLMN.MNC(), uint32(area.TAC), uint64(cell)))
}

// EUTRA returns the access of an LTE cell.
func EUTRA(area ident.TAI, cell ident.ECI) Access {
	return Access(fmt.Sprintf("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=%s%s%04X%07X", area.PLMN.MCC(), area.PLMN.MNC(), uint32(area.TAC), uint32(cell)))
}

// SetAccess sets what later messages say of the access. It sends nothing.
func (c *Client) SetAccess(a Access) { c.access = a }

func (c *Client) stampAccess(m *sipmsg.Message) {
	if c.access != "" {
		m.Set("P-Access-Network-Info", string(c.access))
	}
}
