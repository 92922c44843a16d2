package s1ap

import (
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

// InitialContextSetupRequest gives the eNB a UE's key and bearers (TS 36.413 §9.1.4.1). A NAS message travels
// with one of the bearers.
type InitialContextSetupRequest struct {
	UEIDs
	AMBR            qos.Rates
	Bearers         []BearerSetup // at least one
	Capabilities    SecurityCapabilities
	Key             [32]byte
	RadioCapability []byte // optional
}

func (*InitialContextSetupRequest) MessageName() string { return "InitialContextSetupRequest" }

func (m *InitialContextSetupRequest) ies(c *container) {
	set := &s1asn.InitialContextSetupRequestIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.UEaggregateMaximumBitrate, &m.AMBR, ambr)
	mandatory(c, &set.ERABToBeSetupListCtxtSUReq, &m.Bearers, contextBearersToSetUp)
	mandatory(c, &set.UESecurityCapabilities, &m.Capabilities, securityCapabilities)
	mandatory(c, &set.SecurityKey, &m.Key, securityKey)
	optional(c, &set.UERadioCapability, len(m.RadioCapability) > 0, &m.RadioCapability, octetString)
}

// InitialContextSetupResponse says which bearers were set up with the context (TS 36.413 §9.1.4.3).
type InitialContextSetupResponse struct {
	UEIDs
	Done   []BearerTunnel // at least one
	Failed []BearerCause
}

func (*InitialContextSetupResponse) MessageName() string { return "InitialContextSetupResponse" }

func (m *InitialContextSetupResponse) ies(c *container) {
	set := &s1asn.InitialContextSetupResponseIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.ERABSetupListCtxtSURes, &m.Done, contextBearersSetUp)
	optional(c, &set.ERABFailedToSetupListCtxtSURes, len(m.Failed) > 0, &m.Failed, bearerCauses)
}

// InitialContextSetupFailure says that there is no context (TS 36.413 §9.1.4.4).
type InitialContextSetupFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*InitialContextSetupFailure) MessageName() string { return "InitialContextSetupFailure" }

func (m *InitialContextSetupFailure) ies(c *container) {
	set := &s1asn.InitialContextSetupFailureIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

// UECapabilityInfoIndication gives the MME a UE's radio capability to keep (TS 36.413 §9.1.10).
type UECapabilityInfoIndication struct {
	UEIDs
	RadioCapability []byte // an RRC UERadioAccessCapabilityInformation
}

func (*UECapabilityInfoIndication) MessageName() string { return "UECapabilityInfoIndication" }

func (m *UECapabilityInfoIndication) ies(c *container) {
	set := &s1asn.UECapabilityInfoIndicationIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.UERadioCapability, &m.RadioCapability, octetString)
}

// UEContextReleaseRequest asks the MME to release a UE's connection (TS 36.413 §9.1.4.5).
type UEContextReleaseRequest struct {
	UEIDs
	Cause Cause
}

func (*UEContextReleaseRequest) MessageName() string { return "UEContextReleaseRequest" }

func (m *UEContextReleaseRequest) ies(c *container) {
	set := &s1asn.UEContextReleaseRequestIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
}

// UEContextReleaseCommand releases a UE's connection (TS 36.413 §9.1.4.6).
type UEContextReleaseCommand struct {
	UEIDs
	OnlyMMEID bool // the eNB's identity is not on the wire
	Cause     Cause
}

func (*UEContextReleaseCommand) MessageName() string { return "UEContextReleaseCommand" }

func (m *UEContextReleaseCommand) ies(c *container) {
	set := &s1asn.UEContextReleaseCommandIEs
	mandatory(c, &set.UES1APIDs, m, releasedIDs)
	c.cause(&set.Cause, &m.Cause)
}

// UEContextReleaseComplete answers UEContextReleaseCommand (TS 36.413 §9.1.4.7).
type UEContextReleaseComplete struct {
	UEIDs
	Location Location // optional
}

func (*UEContextReleaseComplete) MessageName() string { return "UEContextReleaseComplete" }

func (m *UEContextReleaseComplete) ies(c *container) {
	set := &s1asn.UEContextReleaseCompleteIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.UserLocationInformation, !m.Location.IsZero(), &m.Location, location)
}
