package gtpu

import (
	"encoding/binary"
	"errors"
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
)

// The information elements of TS 29.281 §8.1.
const (
	ieRecovery          = 14
	ieTEID              = 16
	iePeerAddress       = 133
	ieExtensionTypeList = 141
	ieTunnelStatus      = 230
	ieRecoveryTimeStamp = 231
	iePrivateExtension  = 255

	ieHasLength = 0x80
)

// AppendEchoRequest appends an Echo Request (TS 29.281 §7.2.1).
func AppendEchoRequest(dst []byte, sequence uint16) []byte {
	return Header{Type: EchoRequest, HasSequence: true, Sequence: sequence}.Append(dst, nil)
}

// AppendEchoResponse appends the answer to the Echo Request of that sequence number (TS 29.281 §7.2.2).
// It goes to the request's source port.
func AppendEchoResponse(dst []byte, sequence uint16) []byte {
	return Header{Type: EchoResponse, HasSequence: true, Sequence: sequence}.Append(dst, []byte{ieRecovery, 0})
}

// AppendSupportedExtensionHeaders appends the answer to an UnknownExtensionError (TS 29.281 §7.2.3).
func AppendSupportedExtensionHeaders(dst []byte) []byte {
	return Header{Type: SupportedExtensionHeaders, HasSequence: true}.Append(dst, []byte{ieExtensionTypeList, 1, extensionContainer})
}

// AppendEndMarker appends the message that ends a tunnel's stream (TS 29.281 §7.3.2).
func AppendEndMarker(dst []byte, teid ident.TEID) []byte {
	return Header{Type: EndMarker, TEID: teid}.Append(dst, nil)
}

// AppendErrorIndication appends the answer to a G-PDU for a tunnel that does not exist (TS 29.281 §7.3.1).
// unknown is that G-PDU's destination address and TEID. A G-PDU with TEID 0 gets no answer.
func AppendErrorIndication(dst []byte, unknown ident.Tunnel) []byte {
	addr := unknown.Addr.Unmap()
	octets, size := addr.As16(), addr.BitLen()/8
	ies := append(make([]byte, 0, 24), ieTEID)
	ies = binary.BigEndian.AppendUint32(ies, uint32(unknown.TEID))
	ies = append(append(ies, iePeerAddress, 0, byte(size)), octets[16-size:]...)
	return Header{Type: ErrorIndication, HasSequence: true}.Append(dst, ies)
}

var (
	errElementShort   = errors.New("GTP-U information element runs past the end of the message")
	errElementUnknown = errors.New("GTP-U information element has an unknown type and no length")
	errNoTunnel       = errors.New("GTP-U Error Indication lacks a TEID or a peer address of 4 or 16 octets")
)

// ParseErrorIndication returns the tunnel that the sender does not know, from the payload that Parse gave.
func ParseErrorIndication(payload []byte) (ident.Tunnel, error) {
	var unknown ident.Tunnel
	hasTEID := false
	for len(payload) > 0 && !(hasTEID && unknown.Addr.IsValid()) {
		kind, value, rest, err := nextElement(payload)
		if err != nil {
			return ident.Tunnel{}, err
		}
		switch payload = rest; kind {
		case ieTEID:
			unknown.TEID, hasTEID = ident.TEID(binary.BigEndian.Uint32(value)), true
		case iePeerAddress:
			unknown.Addr, _ = netip.AddrFromSlice(value)
		}
	}
	if !hasTEID || !unknown.Addr.IsValid() {
		return ident.Tunnel{}, errNoTunnel
	}
	return unknown, nil
}

// nextElement cuts the first information element from b, which is not empty.
func nextElement(b []byte) (kind uint8, value, rest []byte, err error) {
	var start, size int
	switch kind = b[0]; {
	case kind == ieRecovery:
		start, size = 1, 1
	case kind == ieTEID:
		start, size = 1, 4
	case kind&ieHasLength == 0:
		return 0, nil, nil, errElementUnknown
	case kind == ieExtensionTypeList && len(b) >= 2: // the only length of one octet (§8.5)
		start, size = 2, int(b[1])
	case len(b) >= 3:
		start, size = 3, int(binary.BigEndian.Uint16(b[1:]))
	default:
		return 0, nil, nil, errElementShort
	}
	if start+size > len(b) {
		return 0, nil, nil, errElementShort
	}
	return kind, b[start : start+size], b[start+size:], nil
}
