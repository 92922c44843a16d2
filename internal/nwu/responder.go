package nwu

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

// Responder is the N3IWF's end of one tunnel (TS 24.502 §7.3). Its methods are for the gateway's actor.
type Responder struct {
	sa
	gateway *Gateway
	offer   *ike.Message // the first IKE_AUTH, which asks for the signalling SA
	inner   netip.Addr

	eapID    uint8
	accepted bool
	key      *security.Key256
	ready    func()
}

// Peer returns the UE's outer address.
func (r *Responder) Peer() netip.AddrPort { return r.remote }

// Cell returns the UE's access point.
func (r *Responder) Cell() *radio.Cell { return r.path.Cell }

// guard bounds each step until NAS can go over TCP.
func (r *Responder) guard() {
	r.Start(timer.IKESetup, func() { r.end(errors.New("its setup has stalled")) })
}

func (r *Responder) serve(m *ike.Message) {
	switch {
	case m.Exchange == ike.CreateChildSA && r.state >= established:
		r.respond(new(ike.Message).Notify(ike.NoAdditionalSAs))
	case m.Exchange != ike.Auth || r.state >= established:
		r.refuse(ike.InvalidSyntax, errors.New("it is out of place"))
	case r.state == opening:
		r.guard()
		r.identify(m)
	case r.state == inEAP:
		r.guard()
		r.onEAP(m)
	default:
		r.guard()
		r.onAuth(m)
	}
}

func (r *Responder) id() *ike.Tagged {
	return &ike.Tagged{Type: ike.IDName, Data: r.gateway.Certificate().RawSubject}
}

// TS 33.501 §7.2.1 steps 3 and 4.
func (r *Responder) identify(m *ike.Message) {
	config := &r.gateway.config
	auth, err := ike.Sign(config.Certificate, config.Key, r.keys.ResponderOctets(r.initResponse, r.id()))
	if m.IDi == nil || m.Auth != nil {
		err = errors.New("the UE gives no identity, or does not ask for EAP")
	}
	if err != nil {
		r.refuse(ike.AuthenticationFailed, err)
		return
	}
	r.state, r.offer, r.eapID = inEAP, m, uint8(r.host.node.Uint64())
	answer := r.eap(ike.EAP{Code: ike.EAPRequest, ID: r.eapID, Message: ike.Start5G})
	answer.IDr, answer.Auth, answer.Certificates = r.id(), auth, []ike.Encoded{{Encoding: ike.X509, Data: config.Certificate.Raw}}
	r.respond(answer)
}

// TS 24.502 §7.3.3. The answer waits for the AMF.
func (r *Responder) onEAP(m *ike.Message) {
	switch e, err := ike.DecodeEAP(m.EAP); {
	case err != nil || e.Code != ike.EAPResponse || e.ID != r.eapID:
		r.failEAP(cmp.Or(err, errors.New("an EAP packet does not answer the request")))
	case e.Message != ike.NAS5G || len(e.NAS) == 0:
		r.failEAP(nil)
	case r.accepted:
		r.deliver(e.NAS)
		r.proceed()
	default:
		r.accepted = true
		access := cmp.Or(e.Access, &ike.AccessParameters{Cause: ngap.EstablishmentNotAvailable})
		if r.user = r.gateway.accept(r, *access, e.NAS); r.user == nil {
			r.failEAP(errors.New("the N3IWF has no room"))
		}
	}
}

func (r *Responder) failEAP(why error) {
	r.respond(r.eap(ike.EAP{Code: ike.EAPFailure, ID: r.eapID}))
	r.end(why)
}

func (r *Responder) proceed() {
	switch {
	case r.state != inEAP || !r.owes():
	case len(r.waiting) > 0:
		r.eapID++
		r.respond(r.eap(ike.EAP{Code: ike.EAPRequest, ID: r.eapID, Message: ike.NAS5G, NAS: r.nextNAS()}))
	case r.closing:
		r.failEAP(nil)
	case r.key != nil:
		r.state = authenticating
		r.respond(r.eap(ike.EAP{Code: ike.EAPSuccess, ID: r.eapID}))
	}
}

// Authenticate ends EAP with the N3IWF key, and calls ready once NAS goes over TCP.
func (r *Responder) Authenticate(key security.Key256, ready func()) {
	r.key, r.ready = &key, ready
	r.proceed()
}

// TS 33.501 §7.2.1 step 14, and TS 24.502 §7.3.2.2.
func (r *Responder) onAuth(m *ike.Message) {
	if !ike.VerifySharedKey(m.Auth, r.key[:], r.keys.InitiatorOctets(r.initRequest, r.offer.IDi)) {
		r.refuse(ike.AuthenticationFailed, errors.New("the UE's AUTH was not made with the N3IWF key"))
		return
	}
	g := r.gateway
	suite, proposal, ok := ike.Choose(r.algorithms.forESP(), r.offer.Proposals)
	if !ok {
		r.refuse(ike.NoProposalChosen, errors.New("the UE proposes none of the N3IWF's algorithms for ESP"))
		return
	}
	if _, asked := cmp.Or(m.Configuration, r.offer.Configuration).Find(ike.ConfigRequest, ike.InternalIPv4Address); !asked {
		r.refuse(ike.FailedCPRequired, errors.New("the UE asks for no inner IPv4 address"))
		return
	}
	number, ok := g.addresses.Take()
	if !ok {
		r.refuse(ike.InternalAddressFailure, fmt.Errorf("%v has no free address", g.config.pool()))
		return
	}
	if r.inner = pool.Address(g.config.pool(), number); !spans(r.offer, protocolTCP, r.inner, g.inner) {
		r.refuse(ike.TSUnacceptable, errors.New("the UE's selectors leave out NAS"))
		return
	}
	c := r.newChild(ike.QoSInfo{}, nil)
	in, out := r.keys.Child(suite.Algorithm, nil, nil)
	if err := c.install(proposal, g.inner, r.inner, out, in); err != nil {
		r.refuse(ike.NoProposalChosen, err)
		return
	}
	answer := &ike.Message{
		Auth:      ike.SharedKeyAuth(r.key[:], r.keys.ResponderOctets(r.initResponse, r.id())),
		Proposals: []ike.Proposal{suite.Proposal(proposal.Number, c.spi)}, TSi: only(r.inner), TSr: only(g.inner),
		Configuration: &ike.Configuration{Type: ike.ConfigReply, Attributes: []ike.Attribute{{Type: ike.InternalIPv4Address, Value: r.inner.AsSlice()}}},
	}
	r.respond(answer.Notify(ike.NASIPv4Address, g.inner.AsSlice()...).Notify(ike.NASTCPPort, nasPort>>8, nasPort&0xff))
	r.offer, r.key = nil, nil
	r.stream.listen(c, func() {
		if r.Stop(timer.IKESetup); r.user != nil {
			r.ready()
		}
	})
	r.establish()
}

// Create makes a child SA whose uplink packets go to sink, and hands it to done: nil if the UE refuses it
// (TS 24.502 §7.5.2). If the tunnel ends first, done is not called.
func (r *Responder) Create(flows ike.QoSInfo, sink radio.Sink, done func(*Child)) {
	if r.state != established || r.closing {
		return
	}
	own, c, nonce := r.gateway.inner, r.newChild(flows, sink), r.host.random(nonceLen)
	m := &ike.Message{Proposals: ike.Propose(r.algorithms.forESP(), c.spi), Nonce: nonce, TSi: only(own), TSr: only(r.inner)}
	m.Notify(ike.QoSInfo5G, flows.Encode()...).Notify(ike.UPIPv4Address, own.AsSlice()...)
	r.request(ike.CreateChildSA, m, func(m *ike.Message) {
		suite, proposal, err := chosen(r.algorithms.forESP(), m)
		if err == nil && (m.Nonce == nil || !spans(m, esp.GREProtocol, own, r.inner)) {
			err = errors.New("the answer has no nonce, or its selectors leave out GRE")
		}
		if err == nil {
			out, in := r.keys.Child(suite.Algorithm, nonce, m.Nonce)
			err = c.install(proposal, own, r.inner, out, in)
		}
		if err != nil {
			r.Problem("session %d gets no child SA: %v", flows.PSI, err)
			c.remove()
			c = nil
		}
		if r.user != nil {
			done(c)
		}
	})
}

// Delete ends a child SA (TS 24.502 §7.7). It sends nothing from now on, and receives until the UE has answered.
func (r *Responder) Delete(c *Child) {
	if c.usable.Swap(false) {
		m := &ike.Message{Deletes: []ike.Delete{{Protocol: ike.ProtocolESP, SPIs: []esp.SPI{c.spi}}}}
		r.request(ike.Informational, m, func(*ike.Message) { c.remove() })
	}
}

func (r *Responder) childrenChanged() {}

func (r *Responder) free() {
	g := r.gateway
	delete(g.begun, origin{r.remote, r.header.InitiatorSPI})
	if number, ok := pool.Number(g.config.pool(), r.inner); ok {
		g.addresses.Return(number)
	}
}
