package protect

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/testloop"
)

// Encode returns the plain form of anything that travels under a NAS security header, with its protocol and the
// message as the trace names it.
func Encode(m proto.Message) (plain []byte, protocol trace.Protocol, named proto.Message, err error) {
	switch m := m.(type) {
	case nas5gs.Message:
		plain, err = nas5gs.Encode(m)
	case naseps.Message:
		plain, err = naseps.Encode(m)
	case testloop.Message:
		plain, err = testloop.Encode(m)
	default:
		err = fmt.Errorf("%T is not a NAS message", m)
	}
	protocol, named = Label(m)
	return plain, protocol, named, err
}

// Label returns the protocol and the name under which a NAS message appears in the trace.
func Label(m proto.Message) (trace.Protocol, proto.Message) {
	if m, ok := m.(nas5gs.Message); ok {
		return trace.NAS5GS, Named(m)
	}
	return trace.NASEPS, m
}

// Decode5GS reads a plain message of 5GS NAS or of the test mode.
func Decode5GS(plain []byte) (proto.Message, error) {
	if testloop.Is(plain) {
		return testloop.Decode(plain)
	}
	return nas5gs.Decode(plain)
}

// DecodeEPS reads a plain message of EPS NAS or of the test mode.
func DecodeEPS(plain []byte, from nasie.Sender) (proto.Message, error) {
	if testloop.Is(plain) {
		return testloop.Decode(plain)
	}
	return naseps.Decode(plain, from)
}
