package ike

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/internal/enum"
)

type payloadType uint8

// RFC 7296 §3.2.
const (
	payloadSA payloadType = iota + 33
	payloadKE
	payloadIDi
	payloadIDr
	payloadCert
	payloadCertRequest
	payloadAuth
	payloadNonce
	payloadNotify
	payloadDelete
	payloadVendor
	payloadTSi
	payloadTSr
	payloadEncrypted
	payloadConfiguration
	payloadEAP
)

func (t payloadType) String() string {
	return enum.Name(t, "payload", payloadSA, "SA", "KE", "IDi", "IDr", "CERT", "CERTREQ", "AUTH", "nonce", "notify", "delete",
		"vendor ID", "TSi", "TSr", "SK", "CP", "EAP")
}

// Protocol says what kind of SA is meant.
type Protocol uint8

// The protocols.
const (
	ProtocolIKE Protocol = 1
	ProtocolESP Protocol = 3
)

// KeyExchange is a Diffie-Hellman public value (RFC 7296 §3.4).
type KeyExchange struct {
	Group Group
	Data  Octets
}

// Tagged is an identity with its type (RFC 7296 §3.5), or authentication data with its method (§3.8).
type Tagged struct {
	Type uint8
	Data Octets

	reserved [3]byte // AUTH covers an identity's as they were sent (§2.15)
}

// The types of identity, and the methods of authentication.
const (
	IDFQDN = 2
	IDName = 9 // an X.500 distinguished name
	IDKey  = 11

	AuthSharedKey = 2
	AuthSignature = 14 // RFC 7427
)

func (t *Tagged) encode() []byte { return slices.Concat([]byte{t.Type}, t.reserved[:], t.Data) }

func readTagged(r *reader) *Tagged {
	t := &Tagged{Type: r.u8()}
	copy(t.reserved[:], r.take(3))
	t.Data = r.all()
	return t
}

// Encoded is a certificate (RFC 7296 §3.6), or the hashes of the keys that may have signed one (§3.7).
type Encoded struct {
	Encoding uint8
	Data     Octets
}

// X509 is the encoding of an X.509 certificate for signatures.
const X509 = 4

// Configuration asks for or gives inner addresses (RFC 7296 §3.15).
type Configuration struct {
	Type       uint8
	Attributes []Attribute
}

// Attribute is one item of a Configuration.
type Attribute struct {
	Type  uint16
	Value Octets
}

// The types of Configuration, and the one of Attribute that is used.
const (
	ConfigRequest = 1
	ConfigReply   = 2

	InternalIPv4Address = 1
)

// Find returns an attribute of a configuration of that type, which may be nil.
func (c *Configuration) Find(configType uint8, attribute uint16) (value []byte, found bool) {
	if c != nil && c.Type == configType {
		for _, a := range c.Attributes {
			if a.Type == attribute {
				return a.Value, true
			}
		}
	}
	return nil, false
}

// Selector is a range of traffic (RFC 7296 §3.13.1).
type Selector struct {
	Protocol    uint8 // zero is any
	First, Last netip.AddrPort
}

const selectorIPv4, selectorIPv6 = 7, 8

// Between returns the selector of all traffic of a range of addresses.
func Between(first, last netip.Addr) Selector {
	return Selector{First: netip.AddrPortFrom(first, 0), Last: netip.AddrPortFrom(last, math.MaxUint16)}
}

// Covers reports whether one of the selectors takes every port of that protocol and address.
func Covers(selectors []Selector, protocol uint8, addr netip.Addr) bool {
	return slices.ContainsFunc(selectors, func(s Selector) bool {
		return (s.Protocol == 0 || s.Protocol == protocol) && s.First.Port() == 0 && s.Last.Port() == math.MaxUint16 &&
			s.First.Addr().Compare(addr) <= 0 && addr.Compare(s.Last.Addr()) <= 0
	})
}

func encodeSelectors(list []Selector) []byte {
	b := []byte{byte(len(list)), 0, 0, 0}
	for _, s := range list {
		kind := uint8(selectorIPv6)
		if s.First.Addr().Is4() {
			kind = selectorIPv4
		}
		ports := be.AppendUint16(be.AppendUint16(nil, s.First.Port()), s.Last.Port())
		b = appendElement(b, kind, s.Protocol, slices.Concat(ports, s.First.Addr().AsSlice(), s.Last.Addr().AsSlice()))
	}
	return b
}

func readSelectors(r *reader) (list []Selector) {
	count := r.u8()
	r.take(3)
	for range count {
		kind, protocol, body := r.element()
		if kind != selectorIPv4 && kind != selectorIPv6 {
			continue
		}
		low, high := body.u16(), body.u16()
		first, ok := netip.AddrFromSlice(body.take(len(body.rest) / 2))
		last, _ := netip.AddrFromSlice(body.all())
		r.require(ok && first.BitLen() == last.BitLen() && first.Is4() == (kind == selectorIPv4))
		list = append(list, Selector{protocol, netip.AddrPortFrom(first, low), netip.AddrPortFrom(last, high)})
	}
	return list
}

// Delete ends the IKE SA, or the child SAs on which its sender receives (RFC 7296 §3.11).
type Delete struct {
	Protocol Protocol
	SPIs     []esp.SPI
}

const childSPILen = 4

func (d Delete) encode() []byte {
	b := be.AppendUint16([]byte{byte(d.Protocol), childSPILen}, uint16(len(d.SPIs)))
	if d.Protocol == ProtocolIKE {
		b[1] = 0
	}
	for _, spi := range d.SPIs {
		b = be.AppendUint32(b, uint32(spi))
	}
	return b
}

func readDelete(r *reader) Delete {
	d, size, count := Delete{Protocol: Protocol(r.u8())}, r.u8(), int(r.u16())
	r.require((count == 0 || size == childSPILen && d.Protocol != ProtocolIKE) && len(r.rest) == count*childSPILen)
	for r.more() {
		d.SPIs = append(d.SPIs, esp.SPI(r.number(childSPILen)))
	}
	return d
}

// encodePayloads keeps to the order of RFC 7296's figures.
func (m *Message) encodePayloads() (first payloadType, b []byte, err error) {
	b, next := []byte{0}, 0 // where the next payload's type goes
	add := func(t payloadType, body ...[]byte) {
		whole := slices.Concat(body...)
		if len(whole) > math.MaxUint16-payloadHeaderLen {
			err = fmt.Errorf("%d octets do not fit the %v payload", len(whole), t)
		}
		b[next], next = byte(t), len(b)
		b = appendElement(b, 0, 0, whole)
	}
	err = m.check()
	notify := func(cookies bool) {
		for _, n := range m.Notifications {
			if (n.Type == Cookie) == cookies {
				add(payloadNotify, be.AppendUint16([]byte{byte(n.Protocol), byte(len(n.SPI))}, uint16(n.Type)), n.SPI, n.Data)
			}
		}
	}
	notify(true) // a cookie comes first (§2.6)
	if m.IDi != nil {
		add(payloadIDi, m.IDi.encode())
	}
	if m.IDr != nil {
		add(payloadIDr, m.IDr.encode())
	}
	for _, c := range m.Certificates {
		add(payloadCert, []byte{c.Encoding}, c.Data)
	}
	for _, c := range m.CertRequests {
		add(payloadCertRequest, []byte{c.Encoding}, c.Data)
	}
	if m.Auth != nil {
		add(payloadAuth, m.Auth.encode())
	}
	if c := m.Configuration; c != nil {
		body := []byte{c.Type, 0, 0, 0}
		for _, a := range c.Attributes {
			body = append(be.AppendUint16(be.AppendUint16(body, a.Type), uint16(len(a.Value))), a.Value...)
		}
		add(payloadConfiguration, body)
	}
	if m.Proposals != nil {
		add(payloadSA, encodeProposals(m.Proposals))
	}
	if k := m.KeyExchange; k != nil {
		add(payloadKE, be.AppendUint16(nil, uint16(k.Group)), []byte{0, 0}, k.Data)
	}
	if m.Nonce != nil {
		add(payloadNonce, m.Nonce)
	}
	if m.TSi != nil {
		add(payloadTSi, encodeSelectors(m.TSi))
	}
	if m.TSr != nil {
		add(payloadTSr, encodeSelectors(m.TSr))
	}
	notify(false)
	for _, d := range m.Deletes {
		add(payloadDelete, d.encode())
	}
	if m.EAP != nil {
		add(payloadEAP, m.EAP)
	}
	return payloadType(b[0]), b[1:], err
}

func (m *Message) decodePayloads(t payloadType, b []byte) error {
	r := newReader(b)
	for t != 0 {
		next, flags, body := r.element()
		if (t < payloadSA || t > payloadEAP) && flags&flagCritical != 0 {
			return CriticalError(t)
		}
		if m.decodePayload(t, body); *r.bad {
			return fmt.Errorf("the %v payload is malformed", t)
		}
		if t == payloadEncrypted {
			break // its next payload is the first inside it
		}
		t = payloadType(next)
	}
	if r.more() {
		return fmt.Errorf("%d octets follow the last payload", len(r.rest))
	}
	return nil
}

func (m *Message) decodePayload(t payloadType, r *reader) {
	switch t {
	case payloadSA:
		keepFirst(&m.Proposals, readProposals(r))
	case payloadKE:
		m.KeyExchange = cmp.Or(m.KeyExchange, &KeyExchange{Group(r.number(4) >> 16), r.all()})
	case payloadIDi:
		m.IDi = cmp.Or(m.IDi, readTagged(r))
	case payloadIDr:
		m.IDr = cmp.Or(m.IDr, readTagged(r))
	case payloadAuth:
		m.Auth = cmp.Or(m.Auth, readTagged(r))
	case payloadCert:
		m.Certificates = append(m.Certificates, Encoded{r.u8(), r.all()})
	case payloadCertRequest:
		m.CertRequests = append(m.CertRequests, Encoded{r.u8(), r.all()})
	case payloadNonce:
		r.require(isNonce(r.rest))
		keepFirst(&m.Nonce, r.all())
	case payloadNotify:
		protocol, size := Protocol(r.u8()), int(r.u8())
		m.Notifications = append(m.Notifications, Notification{NotifyType(r.u16()), protocol, r.take(size), r.all()})
	case payloadDelete:
		m.Deletes = append(m.Deletes, readDelete(r))
	case payloadTSi:
		keepFirst(&m.TSi, readSelectors(r))
	case payloadTSr:
		keepFirst(&m.TSr, readSelectors(r))
	case payloadConfiguration:
		c := &Configuration{Type: uint8(r.number(4) >> 24)}
		for r.more() {
			c.Attributes = append(c.Attributes, Attribute{r.u16() & math.MaxInt16, r.take(int(r.u16()))})
		}
		m.Configuration = cmp.Or(m.Configuration, c)
	case payloadEAP:
		keepFirst(&m.EAP, r.all())
	case payloadEncrypted:
		m.Encrypted = r.all()
	}
}

func keepFirst[S ~[]E, E any](field *S, value S) {
	if *field == nil {
		*field = value
	}
}

// check refuses what the payloads have no way to say.
func (m *Message) check() error {
	switch {
	case max(len(m.TSi), len(m.TSr)) > math.MaxUint8:
		return errors.New("there are more than 255 traffic selectors")
	case slices.ContainsFunc(m.TSi, Selector.isMixed) || slices.ContainsFunc(m.TSr, Selector.isMixed):
		return errors.New("a traffic selector needs two addresses of one family")
	case slices.ContainsFunc(m.Proposals, func(p Proposal) bool { return max(len(p.SPI), len(p.Transforms)) > math.MaxUint8 }):
		return errors.New("a proposal has more than 255 transforms, or octets of SPI")
	case slices.ContainsFunc(m.Notifications, func(n Notification) bool { return len(n.SPI) > math.MaxUint8 }):
		return errors.New("a notification has more than 255 octets of SPI")
	case m.Nonce != nil && !isNonce(m.Nonce):
		return fmt.Errorf("a nonce has 16 to 256 octets, not %d", len(m.Nonce))
	case slices.ContainsFunc(m.Deletes, func(d Delete) bool { return d.Protocol == ProtocolIKE && len(d.SPIs) > 0 }):
		return errors.New("the deletion of an IKE SA names no SPI")
	case m.Configuration != nil && slices.ContainsFunc(m.Configuration.Attributes, func(a Attribute) bool { return a.Type > math.MaxInt16 }):
		return errors.New("the type of a configuration attribute has more than 15 bits")
	}
	return nil
}

// RFC 7296 §3.9.
func isNonce(b []byte) bool { return len(b) >= 16 && len(b) <= 256 }

func (s Selector) isMixed() bool {
	return !s.First.IsValid() || s.First.Addr().BitLen() != s.Last.Addr().BitLen()
}
