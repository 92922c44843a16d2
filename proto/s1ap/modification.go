package s1ap

import (
	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

// UEContextModificationRequest changes a UE's context in the eNB (TS 36.413 §9.1.4.8). What is not set stays as it is.
type UEContextModificationRequest struct {
	UEIDs
	Key          *[32]byte
	AMBR         qos.Rates
	Capabilities *SecurityCapabilities
}

func (*UEContextModificationRequest) MessageName() string { return "UEContextModificationRequest" }

func (m *UEContextModificationRequest) ies(c *container) {
	set := &s1asn.UEContextModificationRequestIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.SecurityKey, m.Key != nil, &m.Key, optionalKey)
	optional(c, &set.UEaggregateMaximumBitrate, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	optional(c, &set.UESecurityCapabilities, m.Capabilities != nil, &m.Capabilities, optionalCapabilities)
}

// UEContextModificationResponse says that the context was changed (TS 36.413 §9.1.4.9).
type UEContextModificationResponse struct {
	UEIDs
}

func (*UEContextModificationResponse) MessageName() string { return "UEContextModificationResponse" }

func (m *UEContextModificationResponse) ies(c *container) {
	set := &s1asn.UEContextModificationResponseIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
}

// UEContextModificationFailure says that the context is as it was (TS 36.413 §9.1.4.10).
type UEContextModificationFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*UEContextModificationFailure) MessageName() string { return "UEContextModificationFailure" }

func (m *UEContextModificationFailure) ies(c *container) {
	set := &s1asn.UEContextModificationFailureIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

func optionalKey(c *coder, w *aper.BitString, v **[32]byte) { pointer(c, w, v, securityKey) }

func optionalCapabilities(c *coder, w *s1asn.UESecurityCapabilities, v **SecurityCapabilities) {
	pointer(c, w, v, securityCapabilities)
}
