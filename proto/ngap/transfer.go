package ngap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// FlowFailure is a QoS flow that could not be set up or is to be released, and why.
type FlowFailure struct {
	QFI   qos.QFI
	Cause Cause
}

// SetupRequestTransfer is the SMF's description of a session's user plane (TS 38.413 §9.3.4.1).
type SetupRequestTransfer struct {
	AMBR   qos.Rates // optional: the session's
	Uplink ident.Tunnel
	Type   ident.SessionType
	Flows  []qos.Flow
}

// SetupResponseTransfer is the RAN node's end of a session's user plane (TS 38.413 §9.3.4.2).
type SetupResponseTransfer struct {
	Downlink ident.Tunnel
	Flows    []qos.QFI
	Failed   []FlowFailure
}

// SetupUnsuccessfulTransfer says why a session was not set up (TS 38.413 §9.3.4.16).
type SetupUnsuccessfulTransfer struct {
	Cause Cause
}

// ModifyRequestTransfer is the SMF's change to a session (TS 38.413 §9.3.4.3). Every field is optional.
type ModifyRequestTransfer struct {
	AMBR    qos.Rates
	Add     []qos.Flow // added or changed; one with only its QFI set keeps its profile
	Release []FlowFailure
}

// ModifyResponseTransfer says which flows were added or changed (TS 38.413 §9.3.4.4).
type ModifyResponseTransfer struct {
	Flows  []qos.QFI
	Failed []FlowFailure
}

// ModifyUnsuccessfulTransfer says why a session was not changed (TS 38.413 §9.3.4.17).
type ModifyUnsuccessfulTransfer struct {
	Cause Cause
}

// ReleaseCommandTransfer says why a session is released (TS 38.413 §9.3.4.12).
type ReleaseCommandTransfer struct {
	Cause Cause
}

// ReleaseResponseTransfer answers ReleaseCommandTransfer (TS 38.413 §9.3.4.21).
type ReleaseResponseTransfer struct{}

// Encode returns the octets that the AMF passes on.
func (t SetupRequestTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeSetupRequestTransfer reads what SetupRequestTransfer.Encode writes.
func DecodeSetupRequestTransfer(b []byte) (*SetupRequestTransfer, error) { return nil, errNoCodec }

// Encode returns the octets that the AMF passes on.
func (t SetupResponseTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeSetupResponseTransfer reads what SetupResponseTransfer.Encode writes.
func DecodeSetupResponseTransfer(b []byte) (*SetupResponseTransfer, error) { return nil, errNoCodec }

// Encode returns the octets that the AMF passes on.
func (t SetupUnsuccessfulTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeSetupUnsuccessfulTransfer reads what SetupUnsuccessfulTransfer.Encode writes.
func DecodeSetupUnsuccessfulTransfer(b []byte) (*SetupUnsuccessfulTransfer, error) {
	return nil, errNoCodec
}

// Encode returns the octets that the AMF passes on.
func (t ModifyRequestTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeModifyRequestTransfer reads what ModifyRequestTransfer.Encode writes.
func DecodeModifyRequestTransfer(b []byte) (*ModifyRequestTransfer, error) { return nil, errNoCodec }

// Encode returns the octets that the AMF passes on.
func (t ModifyResponseTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeModifyResponseTransfer reads what ModifyResponseTransfer.Encode writes.
func DecodeModifyResponseTransfer(b []byte) (*ModifyResponseTransfer, error) { return nil, errNoCodec }

// Encode returns the octets that the AMF passes on.
func (t ModifyUnsuccessfulTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeModifyUnsuccessfulTransfer reads what ModifyUnsuccessfulTransfer.Encode writes.
func DecodeModifyUnsuccessfulTransfer(b []byte) (*ModifyUnsuccessfulTransfer, error) {
	return nil, errNoCodec
}

// Encode returns the octets that the AMF passes on.
func (t ReleaseCommandTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeReleaseCommandTransfer reads what ReleaseCommandTransfer.Encode writes.
func DecodeReleaseCommandTransfer(b []byte) (*ReleaseCommandTransfer, error) { return nil, errNoCodec }

// Encode returns the octets that the AMF passes on.
func (t ReleaseResponseTransfer) Encode() ([]byte, error) { return nil, errNoCodec }

// DecodeReleaseResponseTransfer reads what ReleaseResponseTransfer.Encode writes.
func DecodeReleaseResponseTransfer(b []byte) (*ReleaseResponseTransfer, error) {
	return nil, errNoCodec
}
