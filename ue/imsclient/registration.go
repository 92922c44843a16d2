package imsclient

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	// wantedExpiry is in seconds (TS 24.229 §5.1.1.2.1).
	wantedExpiry = 600000
	// refreshMargin is how long before its end a long registration is refreshed (TS 24.229 §5.1.1.4.1).
	refreshMargin = 600 * time.Second
	// maxChallenges is two that are invalid and one that is good (TS 24.229 §5.1.1.5.12).
	maxChallenges = 3

	// The back-off of RFC 5626 §4.5.
	baseRetry    = 30 * time.Second
	longestRetry = 30 * time.Minute
)

// registration is TS 24.229 §5.1.1. One REGISTER is under way at a time.
type registration struct {
	state   RegistrationState
	failure error
	wanted  bool
	pending bool // a REGISTER is under way
	again   bool // and another is to follow it
	next    sip.Timer

	callID, tag          string
	seq                  uint32
	challenges, failures int // in a row

	// The last challenge, which later requests answer again with a higher count, and what the USIM made of it.
	challenge sip.Digest
	res       []byte
	refusal   error
	count     uint32

	identity     string // the default public one
	number       link.Number
	serviceRoute []string
}

// Reregister registers again now, as after a change of system. It does nothing if the client is detached or was told
// to deregister.
func (c *Client) Reregister() {
	if c.registration.wanted {
		c.sendWhenFree()
	}
}

// Deregister ends any call and then the registration (TS 24.229 §5.1.1.6). Attach registers again.
func (c *Client) Deregister() {
	r := &c.registration
	if !r.wanted {
		return
	}
	if c.call != nil {
		c.call.HangUp(nil)
	}
	if r.wanted = false; r.state == Unregistered {
		c.forgetRegistration()
		return
	}
	c.enter(Deregistering)
	c.sendWhenFree()
}

func (c *Client) register() {
	if r := &c.registration; !r.wanted || r.state == Unregistered {
		r.wanted = true
		c.sendWhenFree()
	}
}

func (c *Client) enter(s RegistrationState) {
	c.registration.state = s
	c.entered("IMS registration", s, nil)
}

func (c *Client) forgetRegistration() {
	c.registration.next.Stop()
	c.registration = registration{}
	c.enter(Unregistered)
}

func (c *Client) sendWhenFree() {
	r := &c.registration
	if r.wanted && (r.state == Unregistered || r.state == Deregistering) {
		c.enter(Registering)
	}
	if r.again = r.pending; !r.pending {
		r.challenges = 0
		c.sendRegister()
	}
}

// sendRegister uses the identities that TS 23.003 §13.3 and §13.4B derive from the IMSI.
func (c *Client) sendRegister() {
	r, a, domain := &c.registration, c.attached.Load(), sip.HomeDomain(c.config.Home)
	if r.callID == "" {
		r.callID, r.tag = sip.Token(c.node.Actor)+sip.Token(c.node.Actor), sip.Token(c.node.Actor)
	}
	r.next.Stop()
	r.seq++
	r.pending, r.again = true, false
	private := string(c.config.IMSI) + "@" + domain
	public := "<sip:" + private + ">"
	m := sip.NewRequest(sipmsg.Register, "sip:"+domain, public+";tag="+r.tag, public, r.callID, r.seq)

	contact := fmt.Sprintf("<sip:%s@%s>;%s", c.config.IMSI, netip.AddrPortFrom(a.local, SIPPort), mmtelTag)
	if imei := c.config.IMEI; len(imei) >= 14 {
		contact += fmt.Sprintf(`;+sip.instance="<urn:gsma:imei:%s-%s-0>"`, imei[:8], imei[8:14]) // TS 23.003 §13.8
	}
	m.Set("Contact", contact)
	binding := r.wanted
	if m.Set("Expires", "0"); binding {
		m.Set("Expires", fmt.Sprint(wantedExpiry))
	}
	m.Set("Authorization", c.credentials(private, domain, m.URI).String())
	m.Set("Supported", "path")
	c.stampAccess(m)
	a.agent.Request(m, a.pcscf, func(response *sipmsg.Message) {
		if response.Status.Final() {
			c.registerAnswered(response, binding)
		}
	})
}

// credentials has an empty response before any challenge, and for one that is forged (TS 24.229 §5.1.1.5.3).
// With AUTS the password is empty (RFC 3310 §3.4).
func (c *Client) credentials(private, domain, uri string) sip.Digest {
	r := &c.registration
	d := r.challenge
	if d.Username, d.URI = private, uri; d.Nonce == "" {
		d.Realm = domain
		return d
	}
	if r.refusal != nil {
		d.QOP = ""
		return d
	}
	if d.QOP != "" {
		r.count++
		d.Count, d.CNonce = fmt.Sprintf("%08x", r.count), sip.Token(c.node.Actor)
	}
	d.Response = d.Sum(sipmsg.Register, r.res)
	return d
}

func (c *Client) registerAnswered(m *sipmsg.Message, binding bool) {
	r := &c.registration
	r.pending = false
	var err error
	switch {
	case m.Status == sipmsg.Unauthorized:
		if err = c.challenged(m); err == nil {
			c.sendRegister()
			return
		}
	case !m.Status.Success():
		err = sip.FailureOf(m)
	case binding && r.wanted:
		err = c.registered(m)
	}
	switch {
	case !binding && !r.wanted:
		c.forgetRegistration() // whatever the answer
	case err != nil && binding && r.wanted:
		c.retry(m, err)
	case r.again:
		c.sendWhenFree()
	}
}

// TS 24.229 §5.1.1.5.1.
func (c *Client) challenged(m *sipmsg.Message) error {
	r, d := &c.registration, sip.ParseDigest(m, "WWW-Authenticate")
	rand, autn, ok := d.AKA()
	if !ok {
		return &Failure{Status: m.Status, Detail: "the challenge is not one of " + sip.AKAv1MD5}
	}
	if r.challenges++; r.challenges > maxChallenges {
		return &Failure{Status: m.Status, Detail: fmt.Sprintf("the network sent %d challenges in a row", r.challenges)}
	}
	r.challenge, r.count = sip.Digest{Realm: d.Realm, Nonce: d.Nonce, Algorithm: sip.AKAv1MD5, Opaque: d.Opaque}, 0
	if slices.Contains(strings.Split(strings.ReplaceAll(d.QOP, " ", ""), ","), "auth") {
		r.challenge.QOP = "auth"
	}
	var auts *[14]byte
	if r.res, auts, r.refusal = c.modem.Authenticate(rand, autn); auts != nil {
		r.res, r.refusal, r.challenge.AUTS = nil, nil, base64.StdEncoding.EncodeToString(auts[:])
	}
	return nil
}

func (c *Client) registered(m *sipmsg.Message) error {
	r, own := &c.registration, netip.AddrPortFrom(c.attached.Load().local, SIPPort)
	seconds, _ := sip.Count(m.Get("Expires"))
	for _, item := range m.List("Contact") {
		if contact := sip.ParseAddress(item); contact.AddrPort() == own {
			if n, ok := sip.Count(contact.Param("expires")); ok {
				seconds = n
			}
		}
	}
	identity := sip.First(m, "P-Associated-URI")
	switch {
	case r.res == nil || r.refusal != nil:
		return errors.New("the network accepted the registration without proving who it is")
	case seconds == 0:
		return errors.New("the network accepted the registration for no time")
	case identity.URI == "":
		return errors.New("the network accepted the registration and gave no P-Associated-URI")
	}
	r.identity, r.serviceRoute, r.number, r.failure, r.failures = identity.URI, m.List("Service-Route"), "", nil, 0
	for _, item := range m.List("P-Associated-URI") {
		if number, err := link.ParseNumber(sip.ParseAddress(item).User); err == nil && r.number == "" {
			r.number = number
		}
	}
	lifetime := time.Duration(seconds) * time.Second
	r.next.Start(c.node.Actor, max(lifetime/2, lifetime-refreshMargin), c.sendWhenFree)
	c.enter(Registered)
	return nil
}

// retry starts from a first registration after a back-off. A 403 stands until the next Attach or Reregister.
func (c *Client) retry(m *sipmsg.Message, err error) {
	r := &c.registration
	if r.refusal != nil {
		err = fmt.Errorf("the USIM refused the challenge: %w; the network answered %w", r.refusal, err)
	}
	c.failed(err)
	if r.failures++; m.Status == sipmsg.Forbidden {
		return
	}
	wait := min(baseRetry<<min(r.failures, 8), longestRetry) / 2
	wait += time.Duration(c.node.Uint64() % uint64(wait))
	if words := strings.FieldsFunc(m.Get("Retry-After"), func(r rune) bool { return r == ' ' || r == ';' || r == '(' }); len(words) > 0 {
		if seconds, ok := sip.Count(words[0]); ok {
			wait = time.Duration(max(seconds, 1)) * time.Second
		}
	}
	r.next.Start(c.node.Actor, wait, c.sendWhenFree)
}

func (c *Client) failed(err error) {
	r := &c.registration
	r.state, r.failure, r.number, r.challenge, r.res, r.refusal = Unregistered, err, "", sip.Digest{}, nil, nil
	c.entered("IMS registration", Unregistered, err)
}
