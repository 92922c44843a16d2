// Package ngap codes the messages between a gNB or N3IWF and an AMF (TS 38.413).
//
// Each message and value is laid out once, by a function that serves both directions. The PER primitives, the
// identifiers and the simple types are those of free5gc/ngap. Containers and sequences are walked here, because
// the library fails a whole message on an extension IE from a later release, whatever its criticality.
//
// Not modelled: the order of received IEs is not checked, Criticality Diagnostics are neither read nor sent, and
// criticality notify is taken as ignore. Some IEs that ask for a feature, such as Security Indication and Emergency
// Fallback Indicator, are accepted but have no field. Describe shows their octets.
package ngap

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/free5gc/ngap/message"

	"github.com/cellrig/cellrig/proto"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	ies(*container)
}

// UEMessage is a message that carries both ends' identities for one UE.
type UEMessage interface {
	Message
	IDs() UEIDs
}

// Encode returns the NGAP-PDU that carries m. A field that is missing or out of range gives an *IEError.
func Encode(m Message) ([]byte, error) {
	if m == nil || reflect.ValueOf(m).IsNil() {
		return nil, errors.New("there is no NGAP message to encode")
	}
	k := kindByName[m.MessageName()]
	c := newWriter(m.MessageName())
	m.ies(c)
	body, err := c.written()
	if err != nil {
		return nil, err
	}
	pdu := append(make([]byte, 0, len(body)+5), k.outcome<<5, k.procedure, k.criticality.octet())
	return appendOpenType(pdu, body)
}

// Decode reads one NGAP-PDU. The message shares no memory with b.
//
// A message with no typed form gives a *proto.UnsupportedError, and a fault in one IE an *IEError.
// IEs that have no field are skipped, unless they are unknown and their criticality is reject.
//
// A mandatory IE of criticality ignore may be missing (TS 38.413 §10.3.5), unless it says which UE is meant. A Cause
// is then CauseMiscUnspecified. Any other field is zero, unless its comment says otherwise.
func Decode(b []byte) (Message, error) {
	m, c, err := open(b)
	if err != nil {
		return nil, err
	}
	m.ies(c)
	if err := c.finish(); err != nil {
		return nil, err
	}
	return m, nil
}

// open returns an empty message of the PDU's type, and the IEs to fill it from.
func open(b []byte) (Message, *container, error) {
	h, err := readHeader(b)
	if err != nil {
		return nil, nil, err
	}
	k := h.kind()
	if k == nil {
		return nil, nil, refuse(h, b)
	}
	m := k.new()
	body, rest, err := cutOpenType(b[headerSize:])
	if err == nil && len(rest) > 0 {
		err = fmt.Errorf("%d octets follow its end", len(rest))
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", m.MessageName(), err)
	}
	c, err := newReader(m.MessageName(), body)
	return m, c, err
}

// refuse names a message that has no typed form. The library's types bear the ASN.1 names.
func refuse(h header, b []byte) error {
	m, _, err := message.ParseMessageType(b)
	if err != nil || m == nil {
		return fmt.Errorf("%w: code %d has no %s", errUnknownProcedure, h.procedure, outcomeNames[h.outcome])
	}
	return &proto.UnsupportedError{Message: reflect.TypeOf(m).Elem().Name()}
}
