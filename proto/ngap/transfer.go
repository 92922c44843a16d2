package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// FlowFailure is a QoS flow that could not be set up or is to be released, and why.
type FlowFailure struct {
	QFI   qos.QFI
	Cause Cause
}

// FlowEBI is the EPS bearer that a QoS flow becomes in a handover to EPS: its E-RAB ID.
type FlowEBI struct {
	QFI qos.QFI
	EBI ident.EBI
}

// SetupRequestTransfer is the SMF's description of a session's user plane (TS 38.413 §9.3.4.1).
type SetupRequestTransfer struct {
	AMBR     qos.Rates // optional: the session's
	Uplink   ident.Tunnel
	Type     ident.SessionType
	Flows    []qos.Flow
	Security SecurityIndication // optional
	EBIs     []FlowEBI          // for those of Flows that have one

	DataForwardingNotPossible bool // only in a HandoverRequest
}

// Encode returns the octets that the AMF passes on.
func (t SetupRequestTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeSetupRequestTransfer reads what SetupRequestTransfer.Encode writes.
func DecodeSetupRequestTransfer(b []byte) (*SetupRequestTransfer, error) {
	return decodeTransfer[SetupRequestTransfer](b)
}

func (*SetupRequestTransfer) name() string { return "PDUSessionResourceSetupRequestTransfer" }

func (t *SetupRequestTransfer) ies(c *container) {
	optional(c, ie.ProtocolIEIDPDUSessionAggregateMaximumBitRate, reject, t.AMBR != qos.Rates{}, &t.AMBR, ambr)
	mandatory(c, ie.ProtocolIEIDULNGUUPTNLInformation, reject, &t.Uplink, tunnel)
	optional(c, ie.ProtocolIEIDDataForwardingNotPossible, reject, t.DataForwardingNotPossible, &t.DataForwardingNotPossible, flag)
	mandatory(c, ie.ProtocolIEIDPDUSessionType, reject, &t.Type, sessionType)
	optional(c, ie.ProtocolIEIDSecurityIndication, reject, t.Security != SecurityIndication{}, &t.Security, securityIndication)
	v := mappedFlows{t.Flows, t.EBIs}
	if mandatory(c, ie.ProtocolIEIDQosFlowSetupRequestList, reject, &v, flowsToSetUp); c.Reading {
		t.Flows, t.EBIs = v.flows, v.ebis
	}
	c.Skip(ie.ProtocolIEIDAdditionalULNGUUPTNLInformation, ie.ProtocolIEIDNetworkInstance)
}

// SetupResponseTransfer is the RAN node's end of a session's user plane (TS 38.413 §9.3.4.2).
type SetupResponseTransfer struct {
	Downlink ident.Tunnel
	Flows    []qos.QFI
	Failed   []FlowFailure
}

// Encode returns the octets that the AMF passes on.
func (t SetupResponseTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeSetupResponseTransfer reads what SetupResponseTransfer.Encode writes.
func DecodeSetupResponseTransfer(b []byte) (*SetupResponseTransfer, error) {
	return decodeTransfer[SetupResponseTransfer](b)
}

func (*SetupResponseTransfer) name() string { return "PDUSessionResourceSetupResponseTransfer" }

func (t *SetupResponseTransfer) layout(c *coder) {
	split, security, failed := false, false, len(t.Failed) > 0
	s := c.sequence(&split, &security, &failed)
	tunnelWithFlows(c, t)
	discardSplitTunnels(c, split)
	discardSecurityResult(c, security)
	if failed {
		flowFailures(c, &t.Failed)
	}
	c.end(s)
}

// SetupUnsuccessfulTransfer says why a session was not set up (TS 38.413 §9.3.4.16).
type SetupUnsuccessfulTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t SetupUnsuccessfulTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeSetupUnsuccessfulTransfer reads what SetupUnsuccessfulTransfer.Encode writes.
func DecodeSetupUnsuccessfulTransfer(b []byte) (*SetupUnsuccessfulTransfer, error) {
	return decodeTransfer[SetupUnsuccessfulTransfer](b)
}

func (*SetupUnsuccessfulTransfer) name() string { return "PDUSessionResourceSetupUnsuccessfulTransfer" }

func (t *SetupUnsuccessfulTransfer) layout(c *coder) {
	unsuccessfulTransfer(c, &t.Cause)
}

// ModifyRequestTransfer is the SMF's change to a session (TS 38.413 §9.3.4.3). Every field is optional.
type ModifyRequestTransfer struct {
	AMBR    qos.Rates
	Add     []qos.Flow // added or changed; one with only its QFI set keeps its profile
	Release []FlowFailure
	EBIs    []FlowEBI // for those of Add that have one
}

// Encode returns the octets that the AMF passes on.
func (t ModifyRequestTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeModifyRequestTransfer reads what ModifyRequestTransfer.Encode writes.
func DecodeModifyRequestTransfer(b []byte) (*ModifyRequestTransfer, error) {
	return decodeTransfer[ModifyRequestTransfer](b)
}

func (*ModifyRequestTransfer) name() string { return "PDUSessionResourceModifyRequestTransfer" }

func (t *ModifyRequestTransfer) ies(c *container) {
	optional(c, ie.ProtocolIEIDPDUSessionAggregateMaximumBitRate, reject, t.AMBR != qos.Rates{}, &t.AMBR, ambr)
	v := mappedFlows{t.Add, t.EBIs}
	if optional(c, ie.ProtocolIEIDQosFlowAddOrModifyRequestList, reject, len(t.Add)+len(t.EBIs) > 0, &v, flowsToModify); c.Reading {
		t.Add, t.EBIs = v.flows, v.ebis
	}
	optional(c, ie.ProtocolIEIDQosFlowToReleaseList, reject, len(t.Release) > 0, &t.Release, flowFailures)
	c.Skip(ie.ProtocolIEIDULNGUUPTNLModifyList, ie.ProtocolIEIDNetworkInstance, ie.ProtocolIEIDAdditionalULNGUUPTNLInformation)
}

// ModifyResponseTransfer says which flows were added or changed (TS 38.413 §9.3.4.4).
type ModifyResponseTransfer struct {
	Flows  []qos.QFI
	Failed []FlowFailure
}

// Encode returns the octets that the AMF passes on.
func (t ModifyResponseTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeModifyResponseTransfer reads what ModifyResponseTransfer.Encode writes.
func DecodeModifyResponseTransfer(b []byte) (*ModifyResponseTransfer, error) {
	return decodeTransfer[ModifyResponseTransfer](b)
}

func (*ModifyResponseTransfer) name() string { return "PDUSessionResourceModifyResponseTransfer" }

func (t *ModifyResponseTransfer) layout(c *coder) {
	var downlink, uplink, split bool
	done, failed := len(t.Flows) > 0, len(t.Failed) > 0
	s := c.sequence(&downlink, &uplink, &done, &split, &failed)
	discardTunnel(c, downlink)
	discardTunnel(c, uplink)
	if done {
		flowIDs(c, &t.Flows)
	}
	discardSplitTunnels(c, split)
	if failed {
		flowFailures(c, &t.Failed)
	}
	c.end(s)
}

// ModifyUnsuccessfulTransfer says why a session was not changed (TS 38.413 §9.3.4.17).
type ModifyUnsuccessfulTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t ModifyUnsuccessfulTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeModifyUnsuccessfulTransfer reads what ModifyUnsuccessfulTransfer.Encode writes.
func DecodeModifyUnsuccessfulTransfer(b []byte) (*ModifyUnsuccessfulTransfer, error) {
	return decodeTransfer[ModifyUnsuccessfulTransfer](b)
}

func (*ModifyUnsuccessfulTransfer) name() string {
	return "PDUSessionResourceModifyUnsuccessfulTransfer"
}

func (t *ModifyUnsuccessfulTransfer) layout(c *coder) {
	unsuccessfulTransfer(c, &t.Cause)
}

// ReleaseCommandTransfer says why a session is released (TS 38.413 §9.3.4.12).
type ReleaseCommandTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t ReleaseCommandTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

func (*ReleaseCommandTransfer) name() string { return "PDUSessionResourceReleaseCommandTransfer" }

func (t *ReleaseCommandTransfer) layout(c *coder) {
	wrapped(c, &t.Cause, cause)
}

// ReleaseResponseTransfer answers ReleaseCommandTransfer (TS 38.413 §9.3.4.21).
type ReleaseResponseTransfer struct{}

// Encode returns the octets that the AMF passes on.
func (t ReleaseResponseTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

func (*ReleaseResponseTransfer) name() string { return "PDUSessionResourceReleaseResponseTransfer" }

func (t *ReleaseResponseTransfer) layout(c *coder) {
	c.end(c.sequence())
}

func unsuccessfulTransfer(c *coder, v *Cause) {
	var diagnostics bool
	s := c.sequence(&diagnostics)
	cause(c, v)
	discard[ie.CriticalityDiagnostics](c, diagnostics)
	c.end(s)
}
