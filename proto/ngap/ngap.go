// Package ngap codes the messages between a gNB or N3IWF and an AMF (TS 38.413).
package ngap

import (
	"errors"

	"github.com/cellrig/cellrig/proto"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	message()
}

// UEMessage is a message that carries both ends' identities for one UE.
type UEMessage interface {
	Message
	IDs() UEIDs
}

var errNoCodec = errors.New("NGAP cannot be coded yet")

// Encode returns the NGAP-PDU that carries m.
func Encode(m Message) ([]byte, error) { return nil, errNoCodec }

// Decode reads one NGAP-PDU.
func Decode(b []byte) (Message, error) { return nil, errNoCodec }

// Describe lays one NGAP-PDU out for reading.
func Describe(b []byte) (proto.Description, error) { return proto.Description{}, errNoCodec }
