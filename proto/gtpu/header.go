// Package gtpu is the codec of GTP-U (TS 29.281) with the PDU session container (TS 38.415).
// Only Describe allocates.
package gtpu

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// Port is the UDP port to which every request and G-PDU goes (TS 29.281 §4.4.2).
const Port = 2152

// MaxHeaderLen is the headroom that any Header fits in.
const MaxHeaderLen = mandatoryLen + optionalLen + containerLen

// MessageType is the type of a message (TS 29.281 §6.1).
type MessageType uint8

// The messages of GTP-U.
const (
	EchoRequest               MessageType = 1
	EchoResponse              MessageType = 2
	ErrorIndication           MessageType = 26
	SupportedExtensionHeaders MessageType = 31
	TunnelStatus              MessageType = 253
	EndMarker                 MessageType = 254
	GPDU                      MessageType = 255
)

var messageNames = map[MessageType]string{
	EchoRequest:               "Echo Request",
	EchoResponse:              "Echo Response",
	ErrorIndication:           "Error Indication",
	SupportedExtensionHeaders: "Supported Extension Headers Notification",
	TunnelStatus:              "Tunnel Status",
	EndMarker:                 "End Marker",
	GPDU:                      "G-PDU",
}

func (t MessageType) String() string {
	if name, ok := messageNames[t]; ok {
		return name
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

// Header is the header of a message (TS 29.281 §5.1).
type Header struct {
	Type        MessageType
	TEID        ident.TEID
	HasSequence bool
	Sequence    uint16
	Container   Container
}

// Container is the PDU session container, which N3 has and S1-U has not (TS 38.415 §5.5.2).
type Container struct {
	Present bool
	Uplink  bool
	QFI     qos.QFI
}

const (
	mandatoryLen = 8
	optionalLen  = 4 // sequence number, N-PDU number and next extension header type: all or none
	containerLen = 4

	version1      = 0x30 // with the protocol type that tells GTP from GTP'
	versionMask   = 0xf0
	flagExtension = 0x04
	flagSequence  = 0x02
	flagNPDU      = 0x01

	extensionContainer    = 0x85
	comprehensionRequired = 0x80 // of an endpoint receiver, which every cellrig node is

	pduTypeUplink = 1 // 0 is downlink; the rest are reserved
	qfiMask       = 0x3f
)

// Len returns the number of octets that Put writes.
func (h Header) Len() int {
	switch {
	case h.Container.Present:
		return mandatoryLen + optionalLen + containerLen
	case h.HasSequence:
		return mandatoryLen + optionalLen
	}
	return mandatoryLen
}

// Put writes the header to the first h.Len() octets of dst, for a payload that follows at once.
// The whole message must fit in a UDP datagram.
func (h Header) Put(dst []byte, payloadLen int) {
	dst = dst[:h.Len()]
	dst[0], dst[1] = version1, byte(h.Type)
	binary.BigEndian.PutUint16(dst[2:], uint16(len(dst)-mandatoryLen+payloadLen))
	binary.BigEndian.PutUint32(dst[4:], uint32(h.TEID))
	clear(dst[mandatoryLen:])
	if h.HasSequence {
		dst[0] |= flagSequence
		binary.BigEndian.PutUint16(dst[8:], h.Sequence)
	}
	if c := h.Container; c.Present {
		dst[0] |= flagExtension
		dst[11], dst[12], dst[14] = extensionContainer, containerLen/4, byte(c.QFI)&qfiMask
		if c.Uplink {
			dst[13] = pduTypeUplink << 4
		}
	}
}

// Append appends the whole message: the header and a copy of the payload.
func (h Header) Append(dst, payload []byte) []byte {
	var header [MaxHeaderLen]byte
	h.Put(header[:], len(payload))
	return append(append(dst, header[:h.Len()]...), payload...)
}

// UnknownExtensionError is the type of an extension header that must be understood and is not. The receiver
// of such a request or G-PDU discards it and answers with AppendSupportedExtensionHeaders (TS 29.281 §5.2.1).
type UnknownExtensionError uint8

func (e UnknownExtensionError) Error() string {
	return fmt.Sprintf("GTP-U extension header 0x%02x requires comprehension and is not supported", uint8(e))
}

var (
	errShort     = errors.New("GTP-U message is shorter than its header")
	errVersion   = errors.New("not GTP-U: the version is not 1 or the protocol type is GTP'")
	errLength    = errors.New("GTP-U length runs past the end of the datagram")
	errExtension = errors.New("GTP-U extension header has length 0 or runs past the end of the message")
)

// Parse reads a datagram. The payload, which is part of b, is the user's packet in a G-PDU and the
// information elements in any other message. Octets past the stated length are ignored.
func Parse(b []byte) (h Header, payload []byte, err error) {
	h, chain, err := parseFixed(b)
	if err != nil {
		return Header{}, nil, err
	}
	for chain.next != 0 {
		kind, content, err := chain.pop()
		switch {
		case err != nil:
			return Header{}, nil, err
		case kind == extensionContainer:
			h.Container = parseContainer(content)
		case kind&comprehensionRequired != 0:
			return Header{}, nil, UnknownExtensionError(kind)
		}
	}
	return h, chain.rest, nil
}

// parseFixed reads all that comes before the extension headers.
func parseFixed(b []byte) (Header, extensions, error) {
	if len(b) < mandatoryLen {
		return Header{}, extensions{}, errShort
	}
	flags, end := b[0], mandatoryLen+int(binary.BigEndian.Uint16(b[2:]))
	if flags&versionMask != version1 {
		return Header{}, extensions{}, errVersion
	}
	if end > len(b) {
		return Header{}, extensions{}, errLength
	}
	h := Header{Type: MessageType(b[1]), TEID: ident.TEID(binary.BigEndian.Uint32(b[4:]))}
	if flags&(flagExtension|flagSequence|flagNPDU) == 0 {
		return h, extensions{rest: b[mandatoryLen:end]}, nil
	}
	if end < mandatoryLen+optionalLen {
		return Header{}, extensions{}, errShort
	}
	chain := extensions{rest: b[mandatoryLen+optionalLen : end]}
	// A field whose own flag is clear is there but must not be evaluated.
	if flags&flagSequence != 0 {
		h.HasSequence, h.Sequence = true, binary.BigEndian.Uint16(b[8:])
	}
	if flags&flagExtension != 0 {
		chain.next = b[11]
	}
	return h, chain, nil
}

// extensions walks the chain of extension headers. Once next is 0, rest is the payload.
type extensions struct {
	next uint8
	rest []byte
}

// pop returns the next header's type and its content, which has two octets or more.
func (e *extensions) pop() (kind uint8, content []byte, err error) {
	if len(e.rest) == 0 || e.rest[0] == 0 || 4*int(e.rest[0]) > len(e.rest) {
		return 0, nil, errExtension
	}
	end := 4 * int(e.rest[0])
	kind, content = e.next, e.rest[1:end-1]
	e.next, e.rest = e.rest[end-1], e.rest[end:]
	return kind, content, nil
}

// parseContainer ignores a frame of a reserved PDU type, whose layout is unknown.
func parseContainer(content []byte) Container {
	pduType := content[0] >> 4
	if pduType > pduTypeUplink {
		return Container{}
	}
	return Container{Present: true, Uplink: pduType == pduTypeUplink, QFI: qos.QFI(content[1] & qfiMask)}
}
