// Package naseps encodes and decodes the EMM and ESM messages of TS 24.301, in both directions.
//
// Each message states its table of clause 8 once, and that one statement frames, writes and reads it.
//
// In a message, the zero value of an optional field is an absent IE. Where zero is a legal value, the field is a
// pointer. The IEs for the CS domain, GERAN, UTRAN and CIoT have no fields: Decode passes over them and Describe
// lists them.
package naseps

import "github.com/cellrig/cellrig/proto"

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() uint8
}
