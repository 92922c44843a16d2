package radio

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// The signalling radio bearers.
const (
	SRB0 SRB = iota
	SRB1
	SRB2
)

// Signalling is one end's signalling radio bearers: RRC messages of the cell's radio in, protected PDUs out.
//
// It starts protection as TS 38.331 and TS 36.331 §5.3.4.1 do: the command and its answer are signed, and all after them
// is ciphered too.
type Signalling struct {
	*Link
	// HasSRB2 moves NAS messages to SRB2 (TS 38.331 §4.2.2).
	HasSRB2 bool
	pdcp    protect.PDCP
}

// NewSignalling returns the bearers of the end that sends in that direction.
func NewSignalling(l *Link, sends security.Direction) Signalling {
	return Signalling{Link: l, pdcp: protect.PDCP{Sends: sends, Short: l.Cell.RAT == EUTRA}}
}

// Secure reports whether the security mode procedure has succeeded.
func (s *Signalling) Secure() bool { return s.pdcp.Verify }

// Offer gives the network's end the keys for the command that it is about to send.
func (s *Signalling) Offer(keys security.Keys) { s.pdcp.Keys, s.pdcp.Sign = keys, true }

// Withdraw undoes Offer.
func (s *Signalling) Withdraw() { s.pdcp.Sign, s.pdcp.Cipher = false, false }

// Accept gives the UE's end its keys, if they verify the PDU of the command that Read has just returned.
func (s *Signalling) Accept(keys security.Keys, pdu []byte) bool {
	p := &s.pdcp
	if p.Keys = keys; p.VerifyLast(pdu) {
		p.Sign, p.Verify, p.Decipher = true, true, true
	}
	return p.Verify
}

// Resume starts every protection at once, on the link that follows a handover or a re-establishment.
func (s *Signalling) Resume(keys security.Keys) {
	p := &s.pdcp
	p.Keys, p.Sign, p.Cipher, p.Verify, p.Decipher = keys, true, true, true, true
}

// Keys returns those in use.
func (s *Signalling) Keys() security.Keys { return s.pdcp.Keys }

// role is what the bearers need to know of a message.
type role uint8

const (
	ordinary role = iota
	common
	carriesNAS
	securityCommand
	securityComplete
	onlySigned
)

func roleOf(m proto.Message) role {
	switch m.(type) {
	case *nrrrc.SetupRequest, *nrrrc.Setup, *nrrrc.Reject, *lterrc.SetupRequest, *lterrc.Setup, *lterrc.Reject,
		*nrrrc.ReestablishmentRequest, *lterrc.ReestablishmentRequest, *lterrc.Reestablishment, *lterrc.ReestablishmentReject:
		return common
	case *nrrrc.Reestablishment: // it names the keys
		return onlySigned
	case *nrrrc.ULInformationTransfer, *nrrrc.DLInformationTransfer, *lterrc.ULInformationTransfer, *lterrc.DLInformationTransfer:
		return carriesNAS
	case *nrrrc.SecurityModeCommand, *lterrc.SecurityModeCommand:
		return securityCommand
	case *nrrrc.SecurityModeComplete, *lterrc.SecurityModeComplete:
		return securityComplete
	}
	return ordinary
}

// Transmit encodes and protects a message, and sends it on its bearer.
func (s *Signalling) Transmit(m proto.Message) error {
	pdu, protocol, err := Encode(s.Cell.RAT, m)
	if err != nil {
		return err
	}
	s.node.Sent(s.UE, s.Peer(), trace.Uu, protocol, m, pdu)
	role, srb := roleOf(m), SRB1
	if role == common {
		s.Send(SRB0, m.MessageName(), pdu)
		return nil
	}
	if role == carriesNAS && s.HasSRB2 {
		srb = SRB2
	}
	s.pdcp.Cipher = s.pdcp.Cipher && role != onlySigned
	s.Send(srb, m.MessageName(), s.pdcp.Seal(uint8(srb), pdu))
	if role == securityCommand || role == securityComplete || role == onlySigned {
		s.pdcp.Cipher = s.pdcp.Sign
	}
	return nil
}

// Read verifies and decodes a received PDU.
func (s *Signalling) Read(srb SRB, pdu []byte) (m proto.Message, err error) {
	p, plain := &s.pdcp, pdu
	if srb != SRB0 {
		if plain, err = p.Open(uint8(srb), pdu); err != nil {
			return nil, err
		}
	}
	// Both radios number their channels alike: uplink before downlink, common before dedicated.
	channel := uint8(min(srb, SRB1)) * 2
	if p.Sends == security.Uplink {
		channel++
	}
	if s.Cell.RAT == NR {
		m, err = nrrrc.Decode(nrrrc.Channel(channel), plain)
	} else {
		m, err = lterrc.Decode(lterrc.Channel(channel), plain)
	}
	if err == nil && roleOf(m) == securityComplete && p.Sign && !p.Verify {
		if !p.VerifyLast(pdu) {
			return nil, protect.ErrIntegrity
		}
		p.Verify, p.Decipher = true, true
	}
	return m, err
}

// Encode returns an RRC message of that radio, and the name under which it appears in a capture.
func Encode(rat RAT, m proto.Message) (b []byte, protocol trace.Protocol, err error) {
	if m, ok := m.(nrrrc.Message); ok && rat == NR {
		b, err = nrrrc.Encode(m)
		return b, NRProtocol(m.Channel()), err
	}
	if m, ok := m.(lterrc.Message); ok && rat == EUTRA {
		b, err = lterrc.Encode(m)
		return b, LTEProtocol(m.Channel()), err
	}
	return nil, "", fmt.Errorf("%T is not an RRC message of this cell's radio", m)
}

// NRProtocol returns the name of a channel in a capture.
func NRProtocol(c nrrrc.Channel) trace.Protocol { return nrProtocols[c] }

// LTEProtocol returns the name of a channel in a capture.
func LTEProtocol(c lterrc.Channel) trace.Protocol { return lteProtocols[c] }

var nrProtocols, lteProtocols = protocols(trace.NRRRC, nrrrc.BCCHBCH), protocols(trace.LTERRC, lterrc.MCCH)

func protocols[C interface {
	~uint8
	fmt.Stringer
}](prefix trace.Protocol, last C) (names []trace.Protocol) {
	for c := C(0); c <= last; c++ {
		names = append(names, prefix+trace.Protocol(c.String()))
	}
	return names
}
