// Package testloop encodes and decodes the messages of TS 36.509 and TS 38.509 §6 that put a UE in test mode and
// close its loop. They are the same on LTE and on NR, where each travels alone under the NAS security header.
//
// Of the loop modes it has only B, which returns IP packets.
package testloop

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() uint8
}

// ActivateTestMode prepares the UE for loop mode B.
type ActivateTestMode struct{}

// ActivateTestModeComplete answers ActivateTestMode.
type ActivateTestModeComplete struct{}

// DeactivateTestMode ends the test mode.
type DeactivateTestMode struct{}

// DeactivateTestModeComplete answers DeactivateTestMode.
type DeactivateTestModeComplete struct{}

// CloseLoop is CLOSE UE TEST LOOP, for mode B.
type CloseLoop struct {
	Delay time.Duration // the IP PDU delay: whole seconds, up to MaxDelay
}

// MaxDelay is the longest IP PDU delay.
const MaxDelay = math.MaxUint8 * time.Second

// CloseLoopComplete answers CloseLoop.
type CloseLoopComplete struct{}

// OpenLoop is OPEN UE TEST LOOP.
type OpenLoop struct{}

// OpenLoopComplete answers OpenLoop.
type OpenLoopComplete struct{}

func (*CloseLoop) MessageName() string                  { return "CLOSE UE TEST LOOP" }
func (*CloseLoopComplete) MessageName() string          { return "CLOSE UE TEST LOOP COMPLETE" }
func (*OpenLoop) MessageName() string                   { return "OPEN UE TEST LOOP" }
func (*OpenLoopComplete) MessageName() string           { return "OPEN UE TEST LOOP COMPLETE" }
func (*ActivateTestMode) MessageName() string           { return "ACTIVATE TEST MODE" }
func (*ActivateTestModeComplete) MessageName() string   { return "ACTIVATE TEST MODE COMPLETE" }
func (*DeactivateTestMode) MessageName() string         { return "DEACTIVATE TEST MODE" }
func (*DeactivateTestModeComplete) MessageName() string { return "DEACTIVATE TEST MODE COMPLETE" }

func (*CloseLoop) messageType() uint8                  { return 0x80 }
func (*CloseLoopComplete) messageType() uint8          { return 0x81 }
func (*OpenLoop) messageType() uint8                   { return 0x82 }
func (*OpenLoopComplete) messageType() uint8           { return 0x83 }
func (*ActivateTestMode) messageType() uint8           { return 0x84 }
func (*ActivateTestModeComplete) messageType() uint8   { return 0x85 }
func (*DeactivateTestMode) messageType() uint8         { return 0x86 }
func (*DeactivateTestModeComplete) messageType() uint8 { return 0x87 }

// blank returns an empty message of that type, or nil.
func blank(messageType uint8) Message {
	for _, m := range []Message{
		new(CloseLoop), new(CloseLoopComplete), new(OpenLoop), new(OpenLoopComplete),
		new(ActivateTestMode), new(ActivateTestModeComplete), new(DeactivateTestMode), new(DeactivateTestModeComplete),
	} {
		if m.messageType() == messageType {
			return m
		}
	}
	return nil
}

// unsupported names other message types of TS 36.509.
var unsupported = map[uint8]string{
	0x88: "RESET UE POSITIONING STORED INFORMATION",
	0x89: "UE TEST LOOP MODE C MBMS PACKET COUNTER REQUEST",
	0x8a: "UE TEST LOOP MODE C MBMS PACKET COUNTER RESPONSE",
	0x8b: "UPDATE UE LOCATION INFORMATION",
	0x8c: "UE TEST LOOP PROSE PACKET COUNTER REQUEST",
	0x8d: "UE TEST LOOP PROSE PACKET COUNTER RESPONSE",
	0x8e: "UE TEST LOOP MODE F SCPTM PACKET COUNTER REQUEST",
	0x8f: "UE TEST LOOP MODE F SCPTM PACKET COUNTER RESPONSE",
}

const (
	// discriminator is protocol discriminator 15 under a skip indicator of zero. A message with any other skip
	// indicator is to be ignored (TS 24.007 §11.2.3.1.2).
	discriminator = 0x0f
	headerLength  = 2

	modeMask = 0x0f
	modeB    = 1
	lastMode = 8 // I
)

// Is reports whether a plain message is for this package, and not one of NAS.
func Is(b []byte) bool { return len(b) > 0 && b[0] == discriminator }

// Encode returns the plain message.
func Encode(m Message) ([]byte, error) {
	if m == nil {
		return nil, errors.New("there is no message to encode")
	}
	b := append(make([]byte, 0, headerLength+2), discriminator, m.messageType())
	switch m := m.(type) {
	case *ActivateTestMode:
		b = append(b, modeB)
	case *CloseLoop:
		if m.Delay < 0 || m.Delay > MaxDelay || m.Delay%time.Second != 0 {
			return nil, fmt.Errorf("encoding %s: the IP PDU delay is %v, not whole seconds from 0 to 255", m.MessageName(), m.Delay)
		}
		b = append(b, modeB, byte(m.Delay/time.Second))
	}
	return b, nil
}

// Decode reads a plain message, and ignores any octets after it. A loop mode other than B, or a message that has no
// type here, is a *proto.UnsupportedError. The protocol has no status message to answer an error with.
func Decode(b []byte) (Message, error) {
	if len(b) < headerLength {
		return nil, nasframe.ErrTooShort
	}
	if !Is(b) {
		return nil, fmt.Errorf("a test-mode message starts with %#02x, not %#02x", discriminator, b[0])
	}
	m, body := blank(b[1]), b[headerLength:]
	var err error
	switch m := m.(type) {
	case nil:
		if name, ok := unsupported[b[1]]; ok {
			return nil, &proto.UnsupportedError{Message: name}
		}
		err = fmt.Errorf("no test-mode message of type %#02x is known", b[1])
	case *ActivateTestMode:
		err = checkMode(m, body)
	case *CloseLoop:
		if err = checkMode(m, body); err == nil && len(body) < 2 {
			err = fmt.Errorf("%s lacks the IP PDU delay", m.MessageName())
		}
		if err == nil {
			m.Delay = time.Duration(body[1]) * time.Second
		}
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func checkMode(m Message, body []byte) error {
	if len(body) == 0 {
		return fmt.Errorf("%s lacks the UE test loop mode", m.MessageName())
	}
	switch mode := body[0] & modeMask; {
	case mode == modeB:
		return nil
	case mode > lastMode:
		return fmt.Errorf("%s has the reserved UE test loop mode %d", m.MessageName(), mode)
	default:
		return &proto.UnsupportedError{Message: fmt.Sprintf("%s for UE test loop mode %c", m.MessageName(), 'A'+mode)}
	}
}

var describer = nasframe.Describer{
	Read:        func(b []byte) (nasframe.Reading, error) { return nasframe.ReadWhole(b, Decode, Encode) },
	ShownAtZero: func(reflect.Type, reflect.StructField) bool { return true },
}

// Describe lays a plain message out for reading. For one under a security header, use the Describe of its NAS.
func Describe(b []byte) (proto.Description, error) { return describer.Describe(b) }
