package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// SessionSetup is one PDU session for the RAN node to set up.
type SessionSetup struct {
	PSI      ident.PSI
	Slice    ident.SNSSAI
	NAS      []byte // optional
	Transfer []byte // a SetupRequestTransfer
}

// SessionModify is one PDU session for the RAN node to change.
type SessionModify struct {
	PSI      ident.PSI
	NAS      []byte // optional
	Transfer []byte // a ModifyRequestTransfer
}

// SessionTransfer is what the SMF and the RAN node say to each other about one PDU session.
type SessionTransfer struct {
	PSI      ident.PSI
	Transfer []byte
}

// SessionSetupRequest is PDU SESSION RESOURCE SETUP REQUEST (TS 38.413 §9.2.1.1).
type SessionSetupRequest struct {
	UEIDs
	NAS      []byte // optional
	Sessions []SessionSetup
	AMBR     qos.Rates // optional: the UE's
}

func (*SessionSetupRequest) MessageName() string { return "PDUSessionResourceSetupRequest" }

func (m *SessionSetupRequest) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	optional(c, ie.ProtocolIEIDNASPDU, reject, len(m.NAS) > 0, &m.NAS, octetString)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceSetupListSUReq, reject, &m.Sessions, sessionSetups)
	optional(c, ie.ProtocolIEIDUEAggregateMaximumBitRate, ignore, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
}

// SessionSetupResponse is PDU SESSION RESOURCE SETUP RESPONSE (TS 38.413 §9.2.1.2).
type SessionSetupResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a SetupResponseTransfer
	Failed []SessionTransfer // each with a SetupUnsuccessfulTransfer
}

func (*SessionSetupResponse) MessageName() string { return "PDUSessionResourceSetupResponse" }

func (m *SessionSetupResponse) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceSetupListSURes, &m.Done)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToSetupListSURes, &m.Failed)
}

// SessionModifyRequest is PDU SESSION RESOURCE MODIFY REQUEST (TS 38.413 §9.2.1.5).
type SessionModifyRequest struct {
	UEIDs
	Sessions []SessionModify
}

func (*SessionModifyRequest) MessageName() string { return "PDUSessionResourceModifyRequest" }

func (m *SessionModifyRequest) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceModifyListModReq, reject, &m.Sessions, sessionModifies)
}

// SessionModifyResponse is PDU SESSION RESOURCE MODIFY RESPONSE (TS 38.413 §9.2.1.6).
type SessionModifyResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a ModifyResponseTransfer
	Failed []SessionTransfer // each with a ModifyUnsuccessfulTransfer
}

func (*SessionModifyResponse) MessageName() string { return "PDUSessionResourceModifyResponse" }

func (m *SessionModifyResponse) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceModifyListModRes, &m.Done)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToModifyListModRes, &m.Failed)
}

// SessionReleaseCommand is PDU SESSION RESOURCE RELEASE COMMAND (TS 38.413 §9.2.1.3).
type SessionReleaseCommand struct {
	UEIDs
	NAS      []byte            // optional
	Sessions []SessionTransfer // each with a ReleaseCommandTransfer
}

func (*SessionReleaseCommand) MessageName() string { return "PDUSessionResourceReleaseCommand" }

func (m *SessionReleaseCommand) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	optional(c, ie.ProtocolIEIDNASPDU, ignore, len(m.NAS) > 0, &m.NAS, octetString)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceToReleaseListRelCmd, reject, &m.Sessions, sessionTransfers)
}

// SessionReleaseResponse is PDU SESSION RESOURCE RELEASE RESPONSE (TS 38.413 §9.2.1.4).
type SessionReleaseResponse struct {
	UEIDs
	Sessions []SessionTransfer // each with a ReleaseResponseTransfer
}

func (*SessionReleaseResponse) MessageName() string { return "PDUSessionResourceReleaseResponse" }

func (m *SessionReleaseResponse) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceReleasedListRelRes, ignore, &m.Sessions, sessionTransfers)
}
