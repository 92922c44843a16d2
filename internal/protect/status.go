package protect

import (
	"errors"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// StatusCause returns the cause with which either end answers a 5GMM message that it cannot decode, or zero if the
// message is to be ignored (TS 24.501 §7.2, §7.4, §7.5).
func StatusCause(err error) nas5gs.Cause {
	if _, ok := errors.AsType[*nas5gs.MandatoryError](err); ok {
		return nas5gs.CauseInvalidMandatoryInformation
	}
	_, unknown := errors.AsType[*nas5gs.UnknownMessageError](err)
	_, unsupported := errors.AsType[*proto.UnsupportedError](err)
	if unknown || unsupported {
		return nas5gs.CauseUnknownMessageType
	}
	return 0
}

// Named returns a 5GMM message as the trace names it: a transport goes by the 5GSM message that it carries.
// The payload is decoded only if the name is asked for.
func Named(m nas5gs.Message) proto.Message {
	switch t := m.(type) {
	case *nas5gs.ULNASTransport:
		if t.PayloadType == nas5gs.PayloadSM {
			return carrier{m, t.Payload}
		}
	case *nas5gs.DLNASTransport:
		if t.PayloadType == nas5gs.PayloadSM && t.Cause == 0 {
			return carrier{m, t.Payload}
		}
	}
	return m
}

type carrier struct {
	transport nas5gs.Message
	payload   []byte
}

func (c carrier) MessageName() string {
	if m, err := nas5gs.Decode(c.payload); err == nil {
		return m.MessageName()
	}
	return c.transport.MessageName()
}
