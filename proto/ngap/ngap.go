// Package ngap codes the messages between a gNB or N3IWF and an AMF (TS 38.413).
//
// Each message and value is laid out once, by a function that serves both directions. The PER primitives, the
// identifiers and the simple types are those of free5gc/ngap. Containers and sequences are walked here, because
// the library fails a whole message on an extension IE from a later release, whatever its criticality.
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
	if len(b) < 4 {
		return nil, nil, fmt.Errorf("an NGAP-PDU of %d octets is cut short", len(b))
	}
	if _, ok := criticalityOf(b[2]); !ok || b[0]&0x1f != 0 || b[0]>>5 > unsuccessful {
		return nil, nil, fmt.Errorf("%x is not the start of an NGAP-PDU", b[:3])
	}
	k := kindByCode[b[0]>>5][b[1]]
	if k == nil {
		return nil, nil, refuse(b)
	}
	m := k.new()
	body, rest, err := cutOpenType(b[3:])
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
func refuse(b []byte) error {
	m, _, err := message.ParseMessageType(b)
	if err != nil || m == nil {
		return fmt.Errorf("%w: code %d has no %s", errUnknownProcedure, b[1], outcomeNames[b[0]>>5])
	}
	return &proto.UnsupportedError{Message: reflect.TypeOf(m).Elem().Name()}
}
