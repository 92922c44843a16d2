package radio

import (
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// The signalling radio bearers.
const (
	SRB0 SRB = iota
	SRB1
	SRB2
)

// NRSignalling is one end's signalling radio bearers in NR: RRC messages in, protected PDUs out.
type NRSignalling struct {
	*Link
	PDCP protect.PDCP
	// HasSRB2 moves NAS messages to SRB2 (TS 38.331 §4.2.2).
	HasSRB2 bool
}

// NRProtocol returns the name under which an RRC message appears in a capture.
func NRProtocol(c nrrrc.Channel) trace.Protocol { return nrProtocols[c] }

var nrProtocols = func() (names [nrrrc.BCCHBCH + 1]trace.Protocol) {
	for c := range names {
		names[c] = trace.NRRRC + trace.Protocol(nrrrc.Channel(c).String())
	}
	return names
}()

// Transmit encodes and protects a message, and sends it on its bearer.
func (s *NRSignalling) Transmit(m nrrrc.Message) error {
	pdu, err := nrrrc.Encode(m)
	if err != nil {
		return err
	}
	s.node.Sent(s.UE, s.Peer(), trace.Uu, NRProtocol(m.Channel()), m, pdu)
	srb := s.bearerFor(m)
	if srb != SRB0 {
		pdu = s.PDCP.Seal(uint8(srb), pdu)
	}
	s.Send(srb, m.MessageName(), pdu)
	return nil
}

func (s *NRSignalling) bearerFor(m nrrrc.Message) SRB {
	switch m.(type) {
	case *nrrrc.ULInformationTransfer, *nrrrc.DLInformationTransfer:
		if s.HasSRB2 {
			return SRB2
		}
	case *nrrrc.SetupRequest, *nrrrc.Setup, *nrrrc.Reject:
		return SRB0
	}
	return SRB1
}

// Read verifies and decodes a received PDU.
func (s *NRSignalling) Read(srb SRB, pdu []byte) (nrrrc.Message, error) {
	common, dedicated := nrrrc.ULCCCH, nrrrc.ULDCCH
	if s.PDCP.Sends == security.Uplink {
		common, dedicated = nrrrc.DLCCCH, nrrrc.DLDCCH
	}
	if srb == SRB0 {
		return nrrrc.Decode(common, pdu)
	}
	message, err := s.PDCP.Open(uint8(srb), pdu)
	if err != nil {
		return nil, err
	}
	return nrrrc.Decode(dedicated, message)
}
