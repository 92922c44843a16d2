package nwu

import (
	"bytes"
	"cmp"
	"crypto/sha1"
	"crypto/x509"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// Device is the UE, as its end of a tunnel sees it.
type Device interface {
	User
	// Initial returns the first NAS message. It is called once, when that can go. nil leaves it to SendNAS.
	Initial() []byte
	// Key returns the N3IWF key, once EAP has succeeded.
	Key() (security.Key256, bool)
	// Sink returns where the packets of a session go. It is called once for each child SA; nil has them dropped.
	Sink(ident.PSI) radio.Sink
	// Changed says that child SAs came or went.
	Changed()
}

// InitiatorConfig describes the UE's end.
type InitiatorConfig struct {
	Access     ike.AccessParameters
	Trusted    *x509.Certificate // the N3IWF's, or its issuer's
	Epoch      time.Time
	Algorithms Algorithms
}

const (
	// maxRestarts bounds how often IKE_SA_INIT is sent anew: for a cookie, for another group, and for a new cookie.
	maxRestarts = 3
	maxChildren = 64
)

// Initiator is the UE's end of a tunnel (TS 24.502 §7.3).
type Initiator struct {
	sa
	config InitiatorConfig
	device Device

	group    ike.Group
	secret   ike.Secret
	nonce    []byte
	cookie   []byte
	restarts int

	id, peerID *ike.Tagged
	first      *Child
	inner      netip.Addr

	eapID    uint8
	turn     bool // an EAP request waits for its response
	named    bool // the access parameters have been sent
	stopping bool
}

// Initiate joins the access point of that signal and starts a tunnel to its N3IWF.
func Initiate(node *link.Node, ue string, signal radio.Signal, config InitiatorConfig, d Device) *Initiator {
	h, i := newHost(node), &Initiator{config: config, device: d}
	i.enrol(h, i, radio.Associate(node, ue, signal.Cell, h))
	i.user, i.algorithms, i.header = d, config.Algorithms, ike.Header{InitiatorSPI: i.own, FromInitiator: true}
	i.local, i.remote = netip.AddrPortFrom(signal.Lease(ue), ike.Port), netip.AddrPortFrom(signal.N3IWF, ike.Port)
	i.nonce = h.random(nonceLen)
	i.choose(i.algorithms.forIKE()[0].Group)
	i.sendInit()
	return i
}

func (i *Initiator) choose(g ike.Group) {
	i.group = g
	i.host.node.Fill(i.secret[:])
}

// RFC 7296 §1.2.
func (i *Initiator) sendInit() {
	public, err := i.group.Public(i.secret)
	if err != nil {
		i.host.node.Post(func() { i.end(err) })
		return
	}
	m := &ike.Message{Proposals: ike.Propose(i.algorithms.forIKE(), 0), KeyExchange: public, Nonce: i.nonce}
	if i.cookie != nil {
		m.Notify(ike.Cookie, i.cookie...)
	}
	i.nextID = 0
	i.request(ike.SAInit, m.Notify(ike.SignatureHashAlgorithms, ike.SignatureHashes()...), i.onInit)
}

// restart reports whether the answer asks for another IKE_SA_INIT that can be sent (RFC 7296 §2.6 and §2.6.1).
func (i *Initiator) restart(m *ike.Message) bool {
	if i.restarts++; i.restarts > maxRestarts {
		return false
	}
	if cookie := m.Notified(ike.Cookie); cookie != nil {
		i.cookie = cookie
		return true
	}
	wanted := m.Notified(ike.InvalidKEPayload)
	if len(wanted) != 2 {
		return false
	}
	g := ike.Group(binary.BigEndian.Uint16(wanted))
	if !slices.Contains(orAll(i.algorithms.Groups, everyGroup), g) {
		return false
	}
	if g != i.group {
		i.choose(g)
	}
	return true
}

func (i *Initiator) onInit(m *ike.Message) {
	if i.restart(m) {
		i.sendInit()
		return
	}
	if err := i.deriveKeys(m); err != nil {
		i.end(err)
		return
	}
	// With no AUTH, the request asks for EAP. The identity is random, since the NAS names the UE (TS 33.501 §7.2.1).
	i.id = &ike.Tagged{Type: ike.IDKey, Data: i.host.random(8)}
	i.first = i.newChild(ike.QoSInfo{}, nil)
	everything := []ike.Selector{ike.Between(netip.IPv4Unspecified(), netip.AddrFrom4([4]byte{255, 255, 255, 255}))}
	request := &ike.Message{
		IDi: i.id, Proposals: ike.Propose(i.algorithms.forESP(), i.first.spi), TSi: everything, TSr: everything,
		Configuration: &ike.Configuration{Type: ike.ConfigRequest, Attributes: []ike.Attribute{{Type: ike.InternalIPv4Address}}},
	}
	if trusted := i.config.Trusted; trusted != nil {
		hash := sha1.Sum(trusted.RawSubjectPublicKeyInfo) // RFC 7296 §3.7
		request.CertRequests = []ike.Encoded{{Encoding: ike.X509, Data: hash[:]}}
	}
	i.request(ike.Auth, request, i.onIdentity)
}

func (i *Initiator) deriveKeys(m *ike.Message) error {
	suite, _, err := chosen(i.algorithms.forIKE(), m)
	if err != nil {
		return err
	}
	if m.KeyExchange == nil || m.KeyExchange.Group != i.group || suite.Group != i.group || m.Nonce == nil || m.ResponderSPI == 0 {
		return fmt.Errorf("the answer to IKE_SA_INIT lacks its SPI, its nonce or a public value of %v", i.group)
	}
	shared, err := i.group.Shared(i.secret, m.KeyExchange.Data)
	if err != nil {
		return err
	}
	i.header.ResponderSPI, i.secret = m.ResponderSPI, ike.Secret{}
	i.keys = ike.Derive(suite.Algorithm, shared, i.nonce, m.Nonce, i.header)
	i.out, i.in, err = ciphers(i.keys.Initiator, i.keys.Responder)
	return err
}

// refused ends the SA if the answer is an error that has ended the N3IWF's.
func (i *Initiator) refused(m *ike.Message) bool {
	if refusal := m.Refusal(); refusal != 0 && m.Auth == nil {
		i.end(fmt.Errorf("IKE_AUTH is refused with %v", refusal))
	}
	return i.state == ended
}

func (i *Initiator) onIdentity(m *ike.Message) {
	if i.refused(m) {
		return
	}
	if err := i.verify(m); err != nil {
		i.fail(fmt.Errorf("the N3IWF is not authenticated: %w", err))
		return
	}
	i.state, i.peerID = inEAP, m.IDr
	i.onEAP(m)
}

// verify checks the certificate and the signature. With no DNS there is no name that the N3IWF must have, so its
// identity need only be its certificate's.
func (i *Initiator) verify(m *ike.Message) error {
	if m.IDr == nil || len(m.Certificates) == 0 || i.config.Trusted == nil {
		return errors.New("it gives no certificate, or the UE trusts none")
	}
	options := x509.VerifyOptions{
		Roots: x509.NewCertPool(), Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny},
		CurrentTime: i.config.Epoch.Add(i.host.node.Now()),
	}
	if options.CurrentTime.IsZero() {
		options.CurrentTime = options.CurrentTime.Add(1) // zero would ask for the wall clock
	}
	options.Roots.AddCert(i.config.Trusted)
	var own *x509.Certificate
	for _, encoded := range m.Certificates {
		c, err := x509.ParseCertificate(encoded.Data)
		if err != nil {
			return err
		}
		own = cmp.Or(own, c)
		options.Intermediates.AddCert(c)
	}
	if _, err := own.Verify(options); err != nil {
		return err
	}
	if id := m.IDr; !(id.Type == ike.IDName && bytes.Equal(id.Data, own.RawSubject) || id.Type == ike.IDFQDN && own.VerifyHostname(string(id.Data)) == nil) {
		return errors.New("its identity is not that of its certificate")
	}
	return ike.Verify(m.Auth, own, i.keys.ResponderOctets(i.initResponse, m.IDr))
}

// TS 24.502 §7.3.3.
func (i *Initiator) onEAP(m *ike.Message) {
	if i.refused(m) {
		return
	}
	switch e, err := ike.DecodeEAP(m.EAP); {
	case err != nil:
		i.fail(err)
	case e.Code == ike.EAPFailure:
		i.end(nil)
	case e.Code == ike.EAPSuccess:
		i.authenticate()
	case e.Code == ike.EAPRequest && e.Message == ike.Notification5G:
		i.request(ike.Auth, i.eap(ike.EAP{Code: ike.EAPResponse, ID: e.ID, Message: e.Message}), i.onEAP)
	case e.Code == ike.EAPRequest && (e.Message == ike.NAS5G && i.named || e.Message == ike.Start5G && !i.named):
		i.onTurn(e)
	default:
		i.fail(errors.New("an EAP-5G packet is out of place"))
	}
}

func (i *Initiator) onTurn(e *ike.EAP) {
	if e.Message == ike.NAS5G {
		i.deliver(e.NAS)
	} else if i.user != nil {
		if pdu := i.device.Initial(); pdu != nil {
			later := i.waiting
			i.waiting = nil
			i.SendNAS(pdu)
			i.waiting = append(i.waiting, later...)
		}
	}
	i.eapID, i.turn = e.ID, true
	// The N3IWF can say nothing more until it has a response, not even that it has released the UE.
	if i.proceed(); i.turn {
		i.Start(timer.Response, i.Stop)
	}
}

// Stop has the UE leave EAP-5G once it has nothing more to send.
func (i *Initiator) Stop() {
	i.stopping = true
	i.proceed()
}

func (i *Initiator) proceed() {
	if !i.turn || i.state != inEAP {
		return
	}
	e := ike.EAP{Code: ike.EAPResponse, ID: i.eapID, Message: ike.Stop5G}
	if len(i.waiting) > 0 {
		e.Message, e.NAS = ike.NAS5G, i.nextNAS()
		if !i.named {
			e.Access, i.named = &i.config.Access, true
		}
	} else if !i.stopping && !i.closing {
		return
	}
	i.turn = false
	i.Scope.Stop(timer.Response)
	i.request(ike.Auth, i.eap(e), i.onEAP)
}

// TS 33.501 §7.2.1 step 14.
func (i *Initiator) authenticate() {
	key, ok := security.Key256{}, false
	if i.user != nil {
		key, ok = i.device.Key()
	}
	if !ok {
		i.fail(errors.New("EAP has succeeded, but the UE has no N3IWF key"))
		return
	}
	i.state = authenticating
	i.request(ike.Auth, &ike.Message{Auth: ike.SharedKeyAuth(key[:], i.keys.InitiatorOctets(i.initRequest, i.id))}, func(m *ike.Message) {
		if i.refused(m) {
			return
		}
		if !ike.VerifySharedKey(m.Auth, key[:], i.keys.ResponderOctets(i.initResponse, i.peerID)) {
			i.fail(errors.New("the N3IWF's AUTH was not made with the N3IWF key"))
		} else if err := i.connect(m); err != nil {
			i.fail(err)
		}
	})
}

// connect takes the signalling SA, and opens TCP in it (TS 24.502 §7.3.2.2 and §8.2.3).
func (i *Initiator) connect(m *ike.Message) error {
	suite, proposal, err := chosen(i.algorithms.forESP(), m)
	if err != nil {
		return err
	}
	given, _ := m.Configuration.Find(ike.ConfigReply, ike.InternalIPv4Address)
	i.inner, _ = netip.AddrFromSlice(given)
	nas, _ := netip.AddrFromSlice(m.Notified(ike.NASIPv4Address))
	port := m.Notified(ike.NASTCPPort)
	if !i.inner.Is4() || !nas.Is4() || len(port) != 2 || !spans(m, protocolTCP, i.inner, nas) {
		return errors.New("the N3IWF gives no inner address, no address and port for NAS, or selectors that leave them out")
	}
	out, in := i.keys.Child(suite.Algorithm, nil, nil)
	if err := i.first.install(proposal, i.inner, nas, out, in); err != nil {
		return err
	}
	i.stream.dial(i.first, binary.BigEndian.Uint16(port))
	i.establish()
	return nil
}

// serve takes a child SA for user data (TS 24.502 §7.5.3).
func (i *Initiator) serve(m *ike.Message) {
	flows, err := ike.DecodeQoSInfo(m.Notified(ike.QoSInfo5G))
	peer, _ := netip.AddrFromSlice(m.Notified(ike.UPIPv4Address))
	switch suite, proposal, ok := ike.Choose(i.algorithms.forESP(), m.Proposals); {
	case m.Exchange != ike.CreateChildSA || m.Nonce == nil:
		i.refuse(ike.InvalidSyntax, errors.New("it is out of place, or has no nonce"))
	case err != nil || i.closing || len(i.childSAs()) >= maxChildren:
		i.respond(new(ike.Message).Notify(ike.NoAdditionalSAs))
	case !ok:
		i.respond(new(ike.Message).Notify(ike.NoProposalChosen))
	case !peer.Is4() || !spans(m, esp.GREProtocol, peer, i.inner):
		i.respond(new(ike.Message).Notify(ike.TSUnacceptable))
	default:
		c, nonce := i.newChild(flows, i.device.Sink(flows.PSI)), i.host.random(nonceLen)
		in, out := i.keys.Child(suite.Algorithm, m.Nonce, nonce)
		// The answer goes first, so that no packet of the SA overtakes it.
		i.respond(&ike.Message{Proposals: []ike.Proposal{suite.Proposal(proposal.Number, c.spi)}, Nonce: nonce, TSi: only(peer), TSr: only(i.inner)})
		if err := c.install(proposal, i.inner, peer, out, in); err != nil {
			i.fail(err)
		}
		i.childrenChanged()
	}
}

func (i *Initiator) childrenChanged() {
	if i.user != nil {
		i.device.Changed()
	}
}

func (i *Initiator) free() {}

// Sessions describes the child SAs that carry user data.
func (i *Initiator) Sessions() (list []ike.QoSInfo) {
	for _, c := range i.childSAs() {
		if c.usable.Load() {
			list = append(list, c.flows)
		}
	}
	return list
}

// SendPacket sends a packet, from any goroutine, on the SA of its flow or else on the session's default one.
// It reports false if there is neither.
func (i *Initiator) SendPacket(psi ident.PSI, qfi qos.QFI, p link.Packet) bool {
	var fallback *Child
	for _, c := range i.childSAs() {
		switch {
		case c.flows.PSI != psi || !c.usable.Load():
		case slices.Contains(c.flows.QFIs, qfi):
			return c.Send(qfi, p)
		case c.flows.Default:
			fallback = c
		}
	}
	return fallback != nil && fallback.Send(qfi, p)
}

// Drops may be called from anywhere.
func (i *Initiator) Drops() Drops { return i.host.Drops() }
