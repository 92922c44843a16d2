package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

// BearerSetup is one E-RAB for the eNB to set up.
type BearerSetup struct {
	EBI    ident.EBI
	QoS    qos.Bearer
	Uplink ident.Tunnel
	NAS    []byte // optional in InitialContextSetupRequest
}

// BearerModify is one E-RAB for the eNB to change.
type BearerModify struct {
	EBI ident.EBI
	QoS qos.Bearer
	NAS []byte
}

// BearerTunnel is the eNB's end of an E-RAB that it has set up.
type BearerTunnel struct {
	EBI      ident.EBI
	Downlink ident.Tunnel
}

// BearerCause is an E-RAB that failed or is released, and why.
type BearerCause struct {
	EBI   ident.EBI
	Cause Cause
}

// BearerSetupRequest is E-RAB SETUP REQUEST (TS 36.413 §9.1.3.1).
type BearerSetupRequest struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerSetup
}

func (*BearerSetupRequest) MessageName() string { return "E-RABSetupRequest" }

func (m *BearerSetupRequest) ies(c *container) {
	set := &s1asn.ERABSetupRequestIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.UEaggregateMaximumBitrate, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	mandatory(c, &set.ERABToBeSetupListBearerSUReq, &m.Bearers, bearersToSetUp)
}

// BearerSetupResponse is E-RAB SETUP RESPONSE (TS 36.413 §9.1.3.2).
type BearerSetupResponse struct {
	UEIDs
	Done   []BearerTunnel
	Failed []BearerCause
}

func (*BearerSetupResponse) MessageName() string { return "E-RABSetupResponse" }

func (m *BearerSetupResponse) ies(c *container) {
	set := &s1asn.ERABSetupResponseIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.ERABSetupListBearerSURes, len(m.Done) > 0, &m.Done, bearersSetUp)
	optional(c, &set.ERABFailedToSetupListBearerSURes, len(m.Failed) > 0, &m.Failed, bearerCauses)
}

// BearerModifyRequest is E-RAB MODIFY REQUEST (TS 36.413 §9.1.3.3).
type BearerModifyRequest struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerModify
}

func (*BearerModifyRequest) MessageName() string { return "E-RABModifyRequest" }

func (m *BearerModifyRequest) ies(c *container) {
	set := &s1asn.ERABModifyRequestIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.UEaggregateMaximumBitrate, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	mandatory(c, &set.ERABToBeModifiedListBearerModReq, &m.Bearers, bearersToModify)
}

// BearerModifyResponse is E-RAB MODIFY RESPONSE (TS 36.413 §9.1.3.4).
type BearerModifyResponse struct {
	UEIDs
	Done   []ident.EBI
	Failed []BearerCause
}

func (*BearerModifyResponse) MessageName() string { return "E-RABModifyResponse" }

func (m *BearerModifyResponse) ies(c *container) {
	set := &s1asn.ERABModifyResponseIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.ERABModifyListBearerModRes, len(m.Done) > 0, &m.Done, bearersModified)
	optional(c, &set.ERABFailedToModifyList, len(m.Failed) > 0, &m.Failed, bearerCauses)
}

// BearerReleaseCommand is E-RAB RELEASE COMMAND (TS 36.413 §9.1.3.5).
type BearerReleaseCommand struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerCause
	NAS     []byte // optional
}

func (*BearerReleaseCommand) MessageName() string { return "E-RABReleaseCommand" }

func (m *BearerReleaseCommand) ies(c *container) {
	set := &s1asn.ERABReleaseCommandIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.UEaggregateMaximumBitrate, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	mandatory(c, &set.ERABToBeReleasedList, &m.Bearers, bearerCauses)
	optional(c, &set.NASPDU, len(m.NAS) > 0, &m.NAS, octetString)
}

// BearerReleaseResponse is E-RAB RELEASE RESPONSE (TS 36.413 §9.1.3.6).
type BearerReleaseResponse struct {
	UEIDs
	Done     []ident.EBI
	Failed   []BearerCause
	Location Location // optional
}

func (*BearerReleaseResponse) MessageName() string { return "E-RABReleaseResponse" }

func (m *BearerReleaseResponse) ies(c *container) {
	set := &s1asn.ERABReleaseResponseIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.ERABReleaseListBearerRelComp, len(m.Done) > 0, &m.Done, bearersReleased)
	optional(c, &set.ERABFailedToReleaseList, len(m.Failed) > 0, &m.Failed, bearerCauses)
	optional(c, &set.UserLocationInformation, !m.Location.IsZero(), &m.Location, location)
}

// BearerReleaseIndication is E-RAB RELEASE INDICATION: the eNB has released bearers itself (TS 36.413 §9.1.3.7).
type BearerReleaseIndication struct {
	UEIDs
	Bearers  []BearerCause
	Location Location // optional
}

func (*BearerReleaseIndication) MessageName() string { return "E-RABReleaseIndication" }

func (m *BearerReleaseIndication) ies(c *container) {
	set := &s1asn.ERABReleaseIndicationIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.ERABReleasedList, &m.Bearers, bearerCauses)
	optional(c, &set.UserLocationInformation, !m.Location.IsZero(), &m.Location, location)
}
