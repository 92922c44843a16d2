// Package proto holds what the codecs below it have in common.
//
// Everything under proto is pure: no clock, no I/O and no global state. Randomness is passed in.
package proto

import "encoding/json"

// Message is a decoded message of any protocol.
type Message interface {
	// MessageName is the name that the message has in its specification.
	MessageName() string
}

// Description is a message laid out for reading, with all that was on the wire.
type Description struct {
	Message string          `json:"message"`
	Fields  json.RawMessage `json:"fields"`
}

// UnsupportedError refuses a message that its specification defines but cellrig has no use for.
type UnsupportedError struct {
	Message string
}

func (e *UnsupportedError) Error() string {
	return e.Message + " is not supported: cellrig does not use this message"
}
