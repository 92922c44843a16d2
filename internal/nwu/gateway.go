package nwu

import (
	"cmp"
	"crypto/x509"
	"encoding/binary"
	"errors"
	"net/netip"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ike"
)

// Accept takes a UE's first NAS message, and returns the tunnel's user. nil turns the UE away.
type Accept func(r *Responder, access ike.AccessParameters, nas []byte) User

// Gateway is the N3IWF's end of all its tunnels. It is a radio.Host.
type Gateway struct {
	*host
	config    GatewayConfig
	accept    Accept
	inner     netip.Addr // its own, for NAS and for user data
	addresses pool.Numbers
	begun     map[origin]*Responder // for a retransmitted IKE_SA_INIT
}

// origin names an IKE SA before the responder has.
type origin struct {
	from netip.AddrPort
	spi  ike.SPI
}

// NewGateway returns a gateway with no tunnel. It must get no packet unless its config passes Check.
func NewGateway(node *link.Node, config GatewayConfig, accept Accept) *Gateway {
	g := &Gateway{
		host: newHost(node), config: config, accept: accept, begun: map[origin]*Responder{},
		inner: config.pool().Addr().Next(), addresses: pool.Addresses(config.pool()),
	}
	g.keyLog, g.onInit = config.KeyLog, g.answerInit
	return g
}

// Certificate returns the gateway's.
func (g *Gateway) Certificate() *x509.Certificate { return g.config.Certificate }

// answerInit is RFC 7296 §1.2. A request that it refuses leaves no state.
func (g *Gateway) answerInit(via *radio.Path, d inet.Datagram) {
	scope := g.node.Scope(via.UE)
	header, _ := ike.DecodeHeader(d.Payload) // the host has read it
	if r := g.begun[origin{d.From, header.InitiatorSPI}]; r != nil {
		r.repeat(d.Payload)
		return
	}
	refuse := func(with ike.NotifyType, data ...byte) {
		m := &ike.Message{Header: ike.Header{InitiatorSPI: header.InitiatorSPI, Exchange: ike.SAInit, Response: true}}
		if b, err := ike.Encode(m.Notify(with, data...)); err == nil {
			g.sendIKE(via, d.To, d.From, m.MessageName(), b)
		}
	}
	m, err := ike.Decode(d.Payload)
	if critical, ok := errors.AsType[ike.CriticalError](err); ok {
		refuse(ike.UnsupportedCriticalPayload, byte(critical))
		return
	}
	if err == nil && (m.KeyExchange == nil || m.Nonce == nil || m.InitiatorSPI == 0) {
		err = errors.New("it lacks its SPI, its nonce or its public value")
	}
	if err == nil {
		switch suite, proposal, ok := ike.Choose(g.config.Algorithms.forIKE(), m.Proposals); {
		case !ok:
			scope.Problem("IKE_SA_INIT is refused: the UE proposes none of the N3IWF's algorithms")
			refuse(ike.NoProposalChosen)
		case suite.Group != m.KeyExchange.Group:
			refuse(ike.InvalidKEPayload, binary.BigEndian.AppendUint16(nil, uint16(suite.Group))...)
		default:
			err = g.begin(via, d, m, suite, proposal.Number)
		}
	}
	if err != nil {
		scope.Problem("an IKE_SA_INIT request is discarded: %v", err)
	}
}

func (g *Gateway) begin(via *radio.Path, d inet.Datagram, m *ike.Message, suite ike.Suite, number uint8) error {
	secret := ike.Secret(g.random(len(ike.Secret{})))
	public, publicErr := suite.Group.Public(secret)
	shared, err := suite.Group.Shared(secret, m.KeyExchange.Data)
	if err = cmp.Or(publicErr, err); err != nil {
		return err
	}
	r, nonce := &Responder{gateway: g}, g.random(nonceLen)
	r.enrol(g.host, r, via)
	r.local, r.remote, r.algorithms = d.To, d.From, g.config.Algorithms
	r.header = ike.Header{InitiatorSPI: m.InitiatorSPI, ResponderSPI: r.own}
	r.keys = ike.Derive(suite.Algorithm, shared, m.Nonce, nonce, r.header)
	if r.out, r.in, err = ciphers(r.keys.Responder, r.keys.Initiator); err != nil {
		r.end(err)
		return nil
	}
	g.keyLog.ikeSA(r.header, &r.keys)
	g.begun[origin{d.From, m.InitiatorSPI}] = r
	r.asked, r.askedBytes, r.expectedID = m.Header, d.Payload, 1
	answer := &ike.Message{Proposals: []ike.Proposal{suite.Proposal(number, 0)}, KeyExchange: public, Nonce: nonce}
	r.respond(answer.Notify(ike.SignatureHashAlgorithms, ike.SignatureHashes()...))
	r.initRequest, r.initResponse = d.Payload, r.answer
	r.guard()
	return nil
}
