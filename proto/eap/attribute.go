package eap

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

type attributeKind uint8

// RFC 4187 §11 and RFC 9048 §8.2.
const (
	atRAND            attributeKind = 1
	atAUTN            attributeKind = 2
	atRES             attributeKind = 3
	atAUTS            attributeKind = 4
	atPermanentIDReq  attributeKind = 10
	atMAC             attributeKind = 11
	atNotification    attributeKind = 12
	atAnyIDReq        attributeKind = 13
	atIdentity        attributeKind = 14
	atFullAuthIDReq   attributeKind = 17
	atClientErrorCode attributeKind = 22
	atKDFInput        attributeKind = 23
	atKDF             attributeKind = 24

	firstSkippable attributeKind = 128 // RFC 4187 §8.1
)

var attributeNames = map[attributeKind]string{
	atRAND: "AT_RAND", atAUTN: "AT_AUTN", atRES: "AT_RES", atAUTS: "AT_AUTS", atPermanentIDReq: "AT_PERMANENT_ID_REQ",
	atMAC: "AT_MAC", atNotification: "AT_NOTIFICATION", atAnyIDReq: "AT_ANY_ID_REQ", atIdentity: "AT_IDENTITY",
	atFullAuthIDReq: "AT_FULLAUTH_ID_REQ", atClientErrorCode: "AT_CLIENT_ERROR_CODE", atKDFInput: "AT_KDF_INPUT", atKDF: "AT_KDF",
}

func (k attributeKind) String() string {
	if name, ok := attributeNames[k]; ok {
		return name
	}
	return fmt.Sprintf("attribute %d", uint8(k))
}

// attribute is one as it came. Its value, which follows the type and length, has at least two octets.
type attribute struct {
	kind   attributeKind
	offset int // of the value in the packet
	value  []byte
}

// fault keeps the first thing that is wrong with a message, worded to follow the message's name.
type fault struct{ err error }

func (f *fault) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *fault) checkMAC(rule macRule, present bool) {
	if present && rule == neverSigned {
		f.fail("must not have AT_MAC")
	} else if !present && rule == alwaysSigned {
		f.fail("must have AT_MAC")
	}
}

type writer struct {
	fault
	packet []byte
}

// put writes an attribute. The first two octets of its value are a number, a length or reserved, as its kind has it.
func (w *writer) put(kind attributeKind, first uint16, rest []byte) {
	words := 1 + (len(rest)+3)/4
	if words > math.MaxUint8 {
		w.fail("has %d octets for %v, which holds %d", len(rest), kind, 4*(math.MaxUint8-1))
		return
	}
	w.packet = binary.BigEndian.AppendUint16(append(w.packet, byte(kind), byte(words)), first)
	w.packet = append(append(w.packet, rest...), make([]byte, -len(rest)&3)...)
}

func (w *writer) text(kind attributeKind, text string) { w.put(kind, uint16(len(text)), []byte(text)) }

func (w *writer) kdfs(list []KDF) {
	for _, kdf := range list {
		w.put(atKDF, uint16(kdf), nil)
	}
}

// reader holds the attributes that have not been taken yet.
type reader struct {
	fault
	packet     []byte
	code       code
	subtype    subtype
	attributes []attribute
}

func (r *reader) has(kind attributeKind) bool {
	return slices.ContainsFunc(r.attributes, func(a attribute) bool { return a.kind == kind })
}

const anyLength = -1

func (r *reader) takeAll(kind attributeKind, length int) (values [][]byte) {
	r.attributes = slices.DeleteFunc(r.attributes, func(a attribute) bool {
		switch {
		case a.kind != kind:
			return false
		case length != anyLength && len(a.value) != length:
			r.fail("has %v of %d octets, not %d", kind, 2+len(a.value), 2+length)
		default:
			values = append(values, a.value)
		}
		return true
	})
	return values
}

// take returns the value of an attribute that may come once, or nil.
func (r *reader) take(kind attributeKind, length int) []byte {
	values := r.takeAll(kind, length)
	if len(values) == 0 {
		return nil
	}
	if len(values) > 1 {
		r.fail("has %v more than once", kind)
	}
	return values[0]
}

// need returns the value of a mandatory attribute, or zeros once it has failed.
func (r *reader) need(kind attributeKind, length int) []byte {
	if value := r.take(kind, length); value != nil {
		return value
	}
	r.fail("lacks %v", kind)
	return make([]byte, max(length, 2))
}

func (r *reader) number(kind attributeKind) uint16 { return binary.BigEndian.Uint16(r.need(kind, 2)) }

// counted returns a mandatory value that starts with its own length, in octets or, for AT_RES, in bits.
func (r *reader) counted(kind attributeKind, unitsPerOctet int) []byte {
	value := r.need(kind, anyLength)
	units, value := int(binary.BigEndian.Uint16(value)), value[2:]
	if units%unitsPerOctet != 0 || units/unitsPerOctet > len(value) {
		r.fail("has %v whose inner length, %d, is not whole octets within its %d", kind, units, len(value))
		return nil
	}
	return slices.Clone(value[:units/unitsPerOctet])
}

func (r *reader) kdfs() (list []KDF) {
	for _, value := range r.takeAll(atKDF, 2) {
		list = append(list, KDF(binary.BigEndian.Uint16(value)))
	}
	return list
}

func (r *reader) finish() {
	for _, a := range r.attributes {
		if a.kind < firstSkippable {
			r.fail("has %v, which has no place in it and may not be skipped", a.kind)
		}
	}
}
