package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// InitialContextSetupRequest gives the RAN node a UE's keys and sessions (TS 38.413 §9.2.2.1).
type InitialContextSetupRequest struct {
	UEIDs
	GUAMI           ident.GUAMI
	AMBR            qos.Rates // sent if it is set or there are sessions
	AllowedSlices   []ident.SNSSAI
	Capabilities    SecurityCapabilities
	Key             [32]byte
	RadioCapability []byte // optional
	NAS             []byte // optional
	Sessions        []SessionSetup
}

func (*InitialContextSetupRequest) MessageName() string { return "InitialContextSetupRequest" }

func (m *InitialContextSetupRequest) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	optional(c, ie.ProtocolIEIDUEAggregateMaximumBitRate, reject, m.AMBR != qos.Rates{} || len(m.Sessions) > 0, &m.AMBR, ambr)
	mandatory(c, ie.ProtocolIEIDGUAMI, reject, &m.GUAMI, guami)
	optional(c, ie.ProtocolIEIDPDUSessionResourceSetupListCxtReq, reject, len(m.Sessions) > 0, &m.Sessions, sessionSetups)
	mandatory(c, ie.ProtocolIEIDAllowedNSSAI, reject, &m.AllowedSlices, allowedSlices)
	mandatory(c, ie.ProtocolIEIDUESecurityCapabilities, reject, &m.Capabilities, securityCapabilities)
	mandatory(c, ie.ProtocolIEIDSecurityKey, reject, &m.Key, securityKey)
	optional(c, ie.ProtocolIEIDUERadioCapability, ignore, len(m.RadioCapability) > 0, &m.RadioCapability, octetString)
	optional(c, ie.ProtocolIEIDNASPDU, ignore, len(m.NAS) > 0, &m.NAS, octetString)
	c.Skip(ie.ProtocolIEIDOldAMF, ie.ProtocolIEIDEmergencyFallbackIndicator, ie.ProtocolIEIDUERadioCapabilityID)
}

// InitialContextSetupResponse says which sessions were set up with the context (TS 38.413 §9.2.2.2).
type InitialContextSetupResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a SetupResponseTransfer
	Failed []SessionTransfer // each with a SetupUnsuccessfulTransfer
}

func (*InitialContextSetupResponse) MessageName() string { return "InitialContextSetupResponse" }

func (m *InitialContextSetupResponse) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceSetupListCxtRes, &m.Done)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToSetupListCxtRes, &m.Failed)
}

// InitialContextSetupFailure says that there is no context (TS 38.413 §9.2.2.3).
type InitialContextSetupFailure struct {
	UEIDs
	Failed      []SessionTransfer // each with a SetupUnsuccessfulTransfer
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*InitialContextSetupFailure) MessageName() string { return "InitialContextSetupFailure" }

func (m *InitialContextSetupFailure) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToSetupListCxtFail, &m.Failed)
	c.cause(&m.Cause)
	c.diagnostics(&m.Diagnostics)
}

// UERadioCapabilityInfoIndication gives the AMF a UE's radio capability to keep (TS 38.413 §9.2.13.1).
type UERadioCapabilityInfoIndication struct {
	UEIDs
	RadioCapability []byte // an RRC UERadioAccessCapabilityInformation
}

func (*UERadioCapabilityInfoIndication) MessageName() string {
	return "UERadioCapabilityInfoIndication"
}

func (m *UERadioCapabilityInfoIndication) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDUERadioCapability, ignore, &m.RadioCapability, octetString)
}

// UEContextReleaseRequest asks the AMF to release a UE's connection (TS 38.413 §9.2.2.4).
type UEContextReleaseRequest struct {
	UEIDs
	Sessions []ident.PSI // those with a user plane
	Cause    Cause
}

func (*UEContextReleaseRequest) MessageName() string { return "UEContextReleaseRequest" }

func (m *UEContextReleaseRequest) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	optional(c, ie.ProtocolIEIDPDUSessionResourceListCxtRelReq, reject, len(m.Sessions) > 0, &m.Sessions, sessionIDs)
	c.cause(&m.Cause)
}

// UEContextReleaseCommand releases a UE's connection (TS 38.413 §9.2.2.5).
type UEContextReleaseCommand struct {
	UEIDs
	OnlyAMFID bool // the RAN's identity is not on the wire
	Cause     Cause
}

func (*UEContextReleaseCommand) MessageName() string { return "UEContextReleaseCommand" }

func (m *UEContextReleaseCommand) ies(c *container) {
	mandatory(c, ie.ProtocolIEIDUENGAPIDs, reject, m, releasedIDs)
	c.cause(&m.Cause)
}

// UEContextReleaseComplete answers UEContextReleaseCommand (TS 38.413 §9.2.2.6).
type UEContextReleaseComplete struct {
	UEIDs
	Location Location    // optional
	Sessions []ident.PSI // those that had a user plane
}

func (*UEContextReleaseComplete) MessageName() string { return "UEContextReleaseComplete" }

func (m *UEContextReleaseComplete) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	optional(c, ie.ProtocolIEIDUserLocationInformation, ignore, !m.Location.IsZero(), &m.Location, location)
	optional(c, ie.ProtocolIEIDPDUSessionResourceListCxtRelCpl, reject, len(m.Sessions) > 0, &m.Sessions, sessionIDs)
}
