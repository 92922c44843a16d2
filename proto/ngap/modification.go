package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/qos"
)

// UEContextModificationRequest changes a UE's context in the RAN node (TS 38.413 §9.2.2.7). What is not set stays
// as it is.
type UEContextModificationRequest struct {
	UEIDs
	Key          *[32]byte
	AMBR         qos.Rates
	Capabilities *SecurityCapabilities
	NewAMF       *AMFUEID // names the UE from now on
}

func (*UEContextModificationRequest) MessageName() string { return "UEContextModificationRequest" }

func (m *UEContextModificationRequest) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	optional(c, ie.ProtocolIEIDSecurityKey, reject, m.Key != nil, &m.Key, optionalKey)
	optional(c, ie.ProtocolIEIDUEAggregateMaximumBitRate, ignore, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	optional(c, ie.ProtocolIEIDUESecurityCapabilities, reject, m.Capabilities != nil, &m.Capabilities, optionalCapabilities)
	optional(c, ie.ProtocolIEIDNewAMFUENGAPID, reject, m.NewAMF != nil, &m.NewAMF, optionalAMFID)
	c.Skip(ie.ProtocolIEIDEmergencyFallbackIndicator, ie.ProtocolIEIDNewGUAMI, ie.ProtocolIEIDUERadioCapabilityID)
}

// UEContextModificationResponse says that the context was changed (TS 38.413 §9.2.2.8).
type UEContextModificationResponse struct {
	UEIDs
}

func (*UEContextModificationResponse) MessageName() string { return "UEContextModificationResponse" }

func (m *UEContextModificationResponse) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
}

// UEContextModificationFailure says that the context is as it was (TS 38.413 §9.2.2.9).
type UEContextModificationFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*UEContextModificationFailure) MessageName() string { return "UEContextModificationFailure" }

func (m *UEContextModificationFailure) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.cause(&m.Cause)
	c.diagnostics(&m.Diagnostics)
}

func optionalKey(c *coder, v **[32]byte) { pointer(c, v, securityKey) }

func optionalCapabilities(c *coder, v **SecurityCapabilities) { pointer(c, v, securityCapabilities) }
