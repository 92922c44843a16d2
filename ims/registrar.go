package ims

import (
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	defaultExpiry = 600000 * time.Second
	// regAwaitAuth is how long a challenge waits for its answer (TS 24.229 table 7.9).
	regAwaitAuth  = 4 * time.Minute
	maxChallenges = 1 << 18
)

// challenge is an authentication vector that was sent to a session. A session has one at a time.
type challenge struct {
	imsi   ident.IMSI
	number link.Number
	nonce  string
	rand   [16]byte
	xres   [8]byte
	count  uint64 // the highest that an answer has had
	expiry sip.Timer
}

// binding is a registered UE. A subscriber has one, and so has a session.
type binding struct {
	*challenge // that it last answered
	source     netip.AddrPort
	contact    string
	calls      []*call
	expiry     sip.Timer
}

// register is TS 24.229 §5.4.1.2. A request that answers its binding's challenge again, with a higher count, needs no
// new one: that stands in for the integrity protection that IPsec would give.
func (s *IMS) register(in *sip.Incoming) {
	m, from := in.Request, sessionOf(in.From.Addr())
	to, d := sip.ParseAddress(m.Get("To")), sip.ParseDigest(m, "Authorization")
	imsi, err := ident.ParseIMSI(to.User)
	switch {
	case !strings.EqualFold(to.Host, s.domain):
		s.refuse(in, sipmsg.Forbidden, "the home domain here is "+s.domain)
		return
	case err != nil || d.Username != "" && !strings.EqualFold(d.Username, to.User+"@"+s.domain):
		s.refuse(in, sipmsg.Forbidden, "the public and the private identity must both be derived from one IMSI")
		return
	}
	c := s.challenges[from]
	if c == nil || c.imsi != imsi || c.nonce != d.Nonce {
		if b := s.bySession[from]; b != nil && b.imsi == imsi && b.answeredBy(d, m) {
			s.bind(in, b.challenge)
		} else {
			s.challenge(in, link.MultimediaAuthRequest{IMSI: imsi})
		}
		return
	}
	s.dropChallenge(from)
	switch auts, err := base64.StdEncoding.DecodeString(d.AUTS); {
	case err != nil || len(auts) != 0 && len(auts) != len(link.Resync{}.AUTS):
		s.refuse(in, sipmsg.Forbidden, "the AUTS is malformed")
	case len(auts) != 0:
		s.challenge(in, link.MultimediaAuthRequest{IMSI: imsi, Resync: &link.Resync{RAND: c.rand, AUTS: [14]byte(auts)}})
	case d.Response == "":
		s.refuse(in, sipmsg.Forbidden, "the UE holds the challenge to be forged")
	case !c.answeredBy(d, m):
		s.refuse(in, sipmsg.Forbidden, "the response to the challenge is wrong")
	default:
		s.bind(in, c)
	}
}

// answeredBy takes each count once, so that a request cannot be replayed.
func (c *challenge) answeredBy(d sip.Digest, m *sipmsg.Message) bool {
	count, err := strconv.ParseUint(d.Count, 16, 32)
	if err != nil || count <= c.count || d.QOP != "auth" || d.Nonce != c.nonce || d.URI != m.URI ||
		subtle.ConstantTimeCompare([]byte(d.Response), []byte(d.Sum(m.Method, c.xres[:]))) != 1 {
		return false
	}
	c.count = count
	return true
}

func (s *IMS) challenge(in *sip.Incoming, r link.MultimediaAuthRequest) {
	from := sessionOf(in.From.Addr())
	s.cx.Authenticate.Ask(s.node, s.ueName(in.From.Addr()), r, func(v link.MultimediaAuthAnswer) {
		switch s.dropChallenge(from); {
		case v.Err != nil:
			s.refuse(in, sipmsg.Forbidden, v.Err.Error())
		case v.Number == "":
			s.refuse(in, sipmsg.Forbidden, "the subscriber has no telephone number")
		case len(s.challenges) >= maxChallenges:
			s.refuse(in, sipmsg.ServiceUnavailable, "too many challenges are open")
		default:
			c := &challenge{imsi: ident.IMSI(strings.Clone(string(r.IMSI))), number: v.Number, nonce: sip.AKANonce(v.RAND, v.AUTN), rand: v.RAND, xres: v.XRES}
			c.expiry.Start(s.node.Actor, regAwaitAuth, func() { s.dropChallenge(from) })
			s.challenges[from] = c
			in.ReplyWith(sipmsg.Unauthorized, "WWW-Authenticate", sip.Digest{Realm: s.domain, Nonce: c.nonce, Algorithm: sip.AKAv1MD5, QOP: "auth"}.String())
		}
	})
}

func (s *IMS) dropChallenge(from session) {
	if c := s.challenges[from]; c != nil {
		c.expiry.Stop()
		delete(s.challenges, from)
	}
}

// bind serves a REGISTER that is authentic (RFC 3261 §10.3 steps 6 to 8).
func (s *IMS) bind(in *sip.Incoming, c *challenge) {
	m, from, contact := in.Request, sessionOf(in.From.Addr()), sip.First(in.Request, "Contact")
	lifetime := s.config.Expiry
	for _, asked := range []string{m.Get("Expires"), contact.Param("expires")} {
		if seconds, ok := sip.Count(asked); ok {
			lifetime = min(time.Duration(seconds)*time.Second, s.config.Expiry)
		}
	}
	b := s.bindings[c.imsi]
	switch {
	case lifetime == 0:
		s.unbind(b, "the UE has deregistered")
		in.Reply(sipmsg.OK)
		return
	case contact.Host == "" || contact.Host == "*":
		s.refuse(in, sipmsg.BadRequest, "there is no Contact")
		return
	case b == nil || b.source != in.From:
		s.unbind(b, "the UE has registered from another address")
		s.unbind(s.bySession[from], "another UE has the address now")
		b = &binding{source: in.From}
		s.bindings[c.imsi], s.bySession[from] = b, b
	}
	b.challenge, b.contact = c, contact.URI
	b.expiry.Start(s.node.Actor, lifetime, func() { s.unbind(b, "the registration has expired") })
	ok := in.Response(sipmsg.OK)
	ok.Set("Contact", fmt.Sprintf("<%s>;expires=%d", b.contact, lifetime/time.Second))
	ok.Set("P-Associated-URI", s.identityOf(b))
	in.Respond(ok)
}

func (s *IMS) identityOf(b *binding) string {
	return fmt.Sprintf("<sip:%s@%s;user=phone>", b.number, s.domain)
}

// unbind ends a registration, if there is one, and its calls (TS 24.229 §5.4.1.4.1).
func (s *IMS) unbind(b *binding, why string) {
	if b == nil {
		return
	}
	for len(b.calls) > 0 {
		b.calls[0].abort(sipmsg.TemporarilyUnavailable, why)
	}
	b.expiry.Stop()
	delete(s.bindings, b.imsi)
	delete(s.bySession, sessionOf(b.source.Addr()))
}
