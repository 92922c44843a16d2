package protect

import (
	"encoding/binary"
	"errors"

	"github.com/cellrig/cellrig/proto/security"
)

const macLen = 4

// PDCP is one end's PDCP entities for SRB1 and SRB2. The switches are set by the security mode procedure, which
// starts each protection at a different message (TS 38.331 §5.3.4).
type PDCP struct {
	Keys  security.Keys
	Sends security.Direction
	Short bool // the PDU is that of E-UTRA (TS 36.323 §6.2.2), not of NR (TS 38.323 §6.2.2.1)

	Sign, Cipher     bool // what is sent
	Verify, Decipher bool // what is received

	sent, received [2]counter
}

// header returns the length of a PDU's header, and of the sequence number that ends it.
func (e *PDCP) header() (octets int, bits uint) {
	if e.Short {
		return 1, 5
	}
	return 2, 12
}

// Seal returns the PDU for an RRC message on SRB 1 or 2.
func (e *PDCP) Seal(srb uint8, message []byte) []byte {
	count, bearer := e.sent[srb-1].take(), security.Bearer(srb-1)
	octets, bits := e.header()
	pdu := make([]byte, 0, 2+len(message)+macLen)
	pdu = append(binary.BigEndian.AppendUint16(pdu, uint16(count)&(1<<bits-1)), message...)[2-octets:]
	var mac [macLen]byte
	if e.Sign {
		mac = e.Keys.MAC(count, bearer, e.Sends, pdu)
	}
	pdu = append(pdu, mac[:]...)
	if e.Cipher {
		e.Keys.Cipher(count, bearer, e.Sends, pdu[octets:])
	}
	return pdu
}

// Open deciphers a PDU in place, verifies it and returns its RRC message.
func (e *PDCP) Open(srb uint8, pdu []byte) ([]byte, error) {
	octets, bits := e.header()
	if len(pdu) <= octets+macLen {
		return nil, errors.New("the PDCP PDU is too short")
	}
	count := e.received[srb-1].estimate(binary.BigEndian.Uint16(pdu)>>(16-8*octets), bits)
	if e.Decipher {
		e.Keys.Cipher(count, security.Bearer(srb-1), opposite(e.Sends), pdu[octets:])
	}
	if e.Verify && !e.genuine(srb, count, pdu) {
		return nil, ErrIntegrity
	}
	// Before there are keys, the window of TS 38.323 §5.2.2.1 is all that tells a duplicate.
	if count-security.Count(e.received[srb-1]) >= 1<<(bits-1) {
		return nil, errors.New("the PDCP PDU is a duplicate")
	}
	e.received[srb-1].accept(count)
	return pdu[octets : len(pdu)-macLen], nil
}

// VerifyLast checks the PDU that Open last returned on SRB1. It is for the security mode messages, which must be
// read before they can be verified.
func (e *PDCP) VerifyLast(pdu []byte) bool { return e.genuine(1, security.Count(e.received[0]-1), pdu) }

func (e *PDCP) genuine(srb uint8, count security.Count, pdu []byte) bool {
	end := len(pdu) - macLen
	return e.Keys.Verify(count, security.Bearer(srb-1), opposite(e.Sends), pdu[:end], [macLen]byte(pdu[end:]))
}
