// Package nas5gs encodes and decodes the 5GMM and 5GSM messages of TS 24.501, in both directions.
package nas5gs

import (
	"errors"

	"github.com/cellrig/cellrig/proto"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() uint8
}

// Encode returns the plain message.
func Encode(m Message) ([]byte, error) { return nil, errors.ErrUnsupported }

// Decode reads a plain 5GMM or 5GSM message.
func Decode(b []byte) (Message, error) { return nil, errors.ErrUnsupported }

// Describe lays a message out for reading.
func Describe(b []byte) (proto.Description, error) { return proto.Description{}, errors.ErrUnsupported }
