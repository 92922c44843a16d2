package protect

import (
	"errors"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

const (
	// bearerEPS is the constant BEARER of EPS NAS (TS 33.401 §8.1.1).
	bearerEPS security.Bearer = 0

	// A SERVICE REQUEST has five bits of COUNT, and a MAC over its first two octets (TS 24.301 §9.9.3.19, §9.9.3.28).
	shortSequenceBits = 5
	shortMACCovers    = 2
)

// NASEPS is one end's EPS NAS security context (TS 24.301 §4.4.2). It is partial until Select is called.
type NASEPS struct {
	KSI   naseps.KSI
	KASME security.Key256
	nasContext

	forRadio security.Count
}

// NewNASEPS returns the context that an authentication made, for the end that sends in that direction.
func NewNASEPS(ksi naseps.KSI, kasme security.Key256, sends security.Direction) *NASEPS {
	return &NASEPS{KSI: ksi, KASME: kasme, nasContext: nasContext{sends: sends}}
}

// Select derives the NAS keys for a pair of algorithms.
func (c *NASEPS) Select(ciphering security.Ciphering, integrity security.Integrity) {
	c.Keys = security.EPSNASKeys(c.KASME, ciphering, integrity)
}

// Seal protects a plain message under the next COUNT.
func (c *NASEPS) Seal(header naseps.SecurityHeader, plain []byte) []byte {
	p := naseps.Protected{Header: header}
	p.MAC, p.Sequence, p.Payload = c.seal(bearerEPS, header.Ciphered(), plain)
	if c.sends == security.Uplink {
		c.noteUplink(plain)
	}
	return p.Bytes()
}

// SealServiceRequest returns the UE's SERVICE REQUEST under the next COUNT, decoded and as it is sent.
func (c *NASEPS) SealServiceRequest() (*naseps.ServiceRequest, []byte) {
	count := c.sent.take()
	c.forRadio = count
	m := &naseps.ServiceRequest{KSI: naseps.KSI(c.KSI.Value()), Sequence: uint8(count) & (1<<shortSequenceBits - 1)}
	b, _ := naseps.Encode(m) // both fields were cut to fit
	m.ShortMAC = c.Keys.ShortMAC(count, bearerEPS, c.sends, b[:shortMACCovers])
	return m, append(b[:shortMACCovers], m.ShortMAC[:]...)
}

// Open verifies a message and returns it plain, or a SERVICE REQUEST as it came. One that fails changes nothing.
func (c *NASEPS) Open(p naseps.Protected) ([]byte, error) {
	switch p.Header {
	case naseps.Plain:
		return nil, ErrIntegrity
	case naseps.ServiceRequestHeader:
		return c.openServiceRequest(p.Payload)
	}
	plain, err := c.open(bearerEPS, p.Header.Ciphered(), p.MAC, p.Sequence, p.Payload)
	if err == nil && c.sends == security.Downlink {
		c.noteUplink(plain)
	}
	return plain, err
}

// openServiceRequest copes with up to 31 uplink messages lost in a row. After more, five bits cannot tell the COUNT,
// and the UE must be authenticated again.
func (c *NASEPS) openServiceRequest(b []byte) ([]byte, error) {
	decoded, _ := naseps.Decode(b, nasie.FromUE)
	m, ok := decoded.(*naseps.ServiceRequest)
	if !ok || c.sends != security.Downlink || m.KSI.Value() != c.KSI.Value() {
		return nil, ErrIntegrity
	}
	count := c.received.estimate(uint16(m.Sequence), shortSequenceBits)
	if !c.Keys.VerifyShort(count, bearerEPS, security.Uplink, b[:shortMACCovers], m.ShortMAC) {
		return nil, ErrIntegrity
	}
	c.received.accept(count)
	c.forRadio = count
	return b, nil
}

// KeNB derives the key of the eNB. Its COUNT is that of the UE's latest request for a connection or, if one came
// after that, of the SECURITY MODE COMPLETE (TS 33.401 §7.2.5.2, §7.2.6.2). That need not be the latest uplink
// message: in an attach, an ESM INFORMATION RESPONSE comes between.
func (c *NASEPS) KeNB() security.Key256 { return security.KeNB(c.KASME, c.forRadio) }

// noteUplink is given each uplink message once it has its COUNT.
func (c *NASEPS) noteUplink(plain []byte) {
	switch m, _ := naseps.Decode(plain, nasie.FromUE); m.(type) {
	case *naseps.AttachRequest, *naseps.TAURequest, *naseps.ExtendedServiceRequest, *naseps.SecurityModeComplete:
		c.forRadio = c.lastUplink()
	}
}

// EPSStatus returns the EMM STATUS or ESM STATUS with which either end answers a plain message that naseps.Decode
// refused with err, or nil if the message is to be ignored (TS 24.301 §7.2, §7.4, §7.5.1). The requests of §7.5.3
// have answers of their own, so the caller picks those out first.
func EPSStatus(plain []byte, err error) naseps.Message {
	_, invalid := errors.AsType[*naseps.MandatoryError](err)
	_, unknown := errors.AsType[*naseps.UnknownMessageError](err)
	_, unsupported := errors.AsType[*proto.UnsupportedError](err)
	if !invalid && !unknown && !unsupported || testloop.Is(plain) {
		return nil
	}
	cause := naseps.CauseUnknownMessageType
	if invalid {
		cause = naseps.CauseInvalidMandatoryInformation
	}
	if header, isSM := naseps.ParseSMHeader(plain); isSM {
		return &naseps.SMStatus{SMHeader: header, Cause: naseps.SMCause(cause)} // the protocol errors share their numbers
	}
	return &naseps.MMStatus{Cause: cause}
}
