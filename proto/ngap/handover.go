package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/qos"
)

// HandoverType says between which systems a UE is handed over (TS 38.413 §9.3.1.22).
type HandoverType uint8

// The types of handover.
const (
	HandoverIntra5GS HandoverType = iota
	Handover5GSToEPS
	HandoverEPSTo5GS
)

func (t HandoverType) String() string {
	return enum.Name(t, "type", HandoverIntra5GS, "intra5gs", "fivegs-to-eps", "eps-to-5gs", "fivegs-to-utran")
}

// Target is the node that a UE is to be handed over to (TS 38.413 §9.3.1.25). Either GNB or ENB is set.
type Target struct {
	PLMN  ident.PLMN
	GNB   ident.GNBID
	ENB   ident.ENBID // NGAP cannot name a home eNB
	NGENB bool        // ENB is an ng-eNB, and so in 5GS
	TAI   ident.TAI   // in EPS its TAC has 16 bits
}

// SecurityContext is what the target derives the UE's next key for the radio from (TS 38.413 §9.3.1.88).
type SecurityContext struct {
	NCC uint8 // 0 to 7
	NH  [32]byte
}

// HandoverRequired asks the AMF to prepare a target (TS 38.413 §9.2.3.1).
type HandoverRequired struct {
	UEIDs
	Type             HandoverType
	Cause            Cause
	Target           Target
	DirectForwarding bool              // the source has a path to the target
	Sessions         []SessionTransfer // at least one, each with a HandoverRequiredTransfer
	Container        []byte            // a SourceToTarget of the target's protocol: S1AP's for an eNB
}

func (*HandoverRequired) MessageName() string { return "HandoverRequired" }

func (m *HandoverRequired) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDHandoverType, reject, &m.Type, handoverType)
	c.cause(&m.Cause)
	mandatory(c, ie.ProtocolIEIDTargetID, reject, &m.Target, target)
	optional(c, ie.ProtocolIEIDDirectForwardingPathAvailability, ignore, m.DirectForwarding, &m.DirectForwarding, flag)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceListHORqd, reject, &m.Sessions, sessionTransfers)
	mandatory(c, ie.ProtocolIEIDSourceToTargetTransparentContainer, reject, &m.Container, octetString)
}

// HandoverCommand tells the source that the target is ready (TS 38.413 §9.2.3.2).
type HandoverCommand struct {
	UEIDs
	Type        HandoverType
	NASSecurity []byte            // NAS Security Parameters from NG-RAN, which a handover to EPS must have
	Sessions    []SessionTransfer // optional, each with a HandoverCommandTransfer
	Released    []SessionTransfer // each with a HandoverPreparationUnsuccessfulTransfer
	Container   []byte            // a TargetToSource of the target's protocol
}

func (*HandoverCommand) MessageName() string { return "HandoverCommand" }

func (m *HandoverCommand) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDHandoverType, reject, &m.Type, handoverType)
	optional(c, ie.ProtocolIEIDNASSecurityParametersFromNGRAN, reject, len(m.NASSecurity) > 0, &m.NASSecurity, octetString)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceHandoverList, &m.Sessions)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceToReleaseListHOCmd, &m.Released)
	mandatory(c, ie.ProtocolIEIDTargetToSourceTransparentContainer, reject, &m.Container, octetString)
}

// HandoverPreparationFailure tells the source that the UE stays with it (TS 38.413 §9.2.3.3).
type HandoverPreparationFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*HandoverPreparationFailure) MessageName() string { return "HandoverPreparationFailure" }

func (m *HandoverPreparationFailure) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	c.cause(&m.Cause)
	c.diagnostics(&m.Diagnostics)
}

// SessionHandover is one PDU session for the target to set up.
type SessionHandover struct {
	PSI      ident.PSI
	Slice    ident.SNSSAI
	Transfer []byte // a SetupRequestTransfer
}

// HandoverRequest asks the target to make room for a UE (TS 38.413 §9.2.3.4). The target has yet to give the UE
// its own identity, so this is no UEMessage.
type HandoverRequest struct {
	AMF                AMFUEID
	Type               HandoverType
	Cause              Cause
	AMBR               qos.Rates
	Capabilities       SecurityCapabilities
	Security           SecurityContext
	NewSecurityContext bool              // NH is a key derived from a new K_AMF
	NASC               []byte            // optional: the NAS container for the UE
	Sessions           []SessionHandover // at least one
	AllowedSlices      []ident.SNSSAI
	Container          []byte // a SourceToTarget
	GUAMI              ident.GUAMI
}

func (*HandoverRequest) MessageName() string { return "HandoverRequest" }

func (m *HandoverRequest) ies(c *container) {
	essential(c, ie.ProtocolIEIDAMFUENGAPID, reject, &m.AMF, amfID)
	mandatory(c, ie.ProtocolIEIDHandoverType, reject, &m.Type, handoverType)
	c.cause(&m.Cause)
	mandatory(c, ie.ProtocolIEIDUEAggregateMaximumBitRate, reject, &m.AMBR, ambr)
	mandatory(c, ie.ProtocolIEIDUESecurityCapabilities, reject, &m.Capabilities, securityCapabilities)
	mandatory(c, ie.ProtocolIEIDSecurityContext, reject, &m.Security, securityContext)
	optional(c, ie.ProtocolIEIDNewSecurityContextInd, reject, m.NewSecurityContext, &m.NewSecurityContext, flag)
	optional(c, ie.ProtocolIEIDNASC, reject, len(m.NASC) > 0, &m.NASC, octetString)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceSetupListHOReq, reject, &m.Sessions, sessionHandovers)
	mandatory(c, ie.ProtocolIEIDAllowedNSSAI, reject, &m.AllowedSlices, allowedSlices)
	mandatory(c, ie.ProtocolIEIDSourceToTargetTransparentContainer, reject, &m.Container, octetString)
	mandatory(c, ie.ProtocolIEIDGUAMI, reject, &m.GUAMI, guami)
	c.Skip(ie.ProtocolIEIDIABAuthorized, ie.ProtocolIEIDUERadioCapabilityID)
}

// HandoverRequestAcknowledge says which sessions the target has admitted (TS 38.413 §9.2.3.5).
type HandoverRequestAcknowledge struct {
	UEIDs
	Admitted  []SessionTransfer // at least one, each with a HandoverRequestAcknowledgeTransfer
	Failed    []SessionTransfer // each with a HandoverResourceAllocationUnsuccessfulTransfer
	Container []byte            // a TargetToSource
}

func (*HandoverRequestAcknowledge) MessageName() string { return "HandoverRequestAcknowledge" }

func (m *HandoverRequestAcknowledge) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceAdmittedList, ignore, &m.Admitted, sessionTransfers)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToSetupListHOAck, &m.Failed)
	mandatory(c, ie.ProtocolIEIDTargetToSourceTransparentContainer, reject, &m.Container, octetString)
	c.Skip(ie.ProtocolIEIDNPNAccessInformation)
}

// HandoverFailure says that the target has no room for the UE (TS 38.413 §9.2.3.6). It is no UEMessage.
type HandoverFailure struct {
	AMF         AMFUEID
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*HandoverFailure) MessageName() string { return "HandoverFailure" }

func (m *HandoverFailure) ies(c *container) {
	essential(c, ie.ProtocolIEIDAMFUENGAPID, ignore, &m.AMF, amfID)
	c.cause(&m.Cause)
	c.diagnostics(&m.Diagnostics)
}

// HandoverNotify says that the UE has arrived in the target cell (TS 38.413 §9.2.3.7).
type HandoverNotify struct {
	UEIDs
	Location Location
}

func (*HandoverNotify) MessageName() string { return "HandoverNotify" }

func (m *HandoverNotify) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDUserLocationInformation, ignore, &m.Location, location)
}

// HandoverCancel calls off a handover that is being prepared, or has been (TS 38.413 §9.2.3.11).
type HandoverCancel struct {
	UEIDs
	Cause Cause
}

func (*HandoverCancel) MessageName() string { return "HandoverCancel" }

func (m *HandoverCancel) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	c.cause(&m.Cause)
}

// HandoverCancelAcknowledge answers HandoverCancel (TS 38.413 §9.2.3.12).
type HandoverCancelAcknowledge struct {
	UEIDs
}

func (*HandoverCancelAcknowledge) MessageName() string { return "HandoverCancelAcknowledge" }

func (m *HandoverCancelAcknowledge) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
}

// BearerStatus is where PDCP stands on a DRB (TS 38.413 §9.3.1.108). A COUNT is written as an 18-bit SN and its HFN,
// and is read from a 12-bit SN too. Which later uplink SDUs have come is not kept.
type BearerStatus struct {
	DRB      uint8  // 1 to 32
	Uplink   uint32 // the COUNT of the first SDU that is missing
	Downlink uint32 // the COUNT for the target to give next
}

// UplinkRANStatusTransfer is the source's PDCP state, for the AMF to pass on (TS 38.413 §9.2.3.13).
type UplinkRANStatusTransfer struct {
	UEIDs
	Bearers []BearerStatus // at least one
}

func (*UplinkRANStatusTransfer) MessageName() string { return "UplinkRANStatusTransfer" }

func (m *UplinkRANStatusTransfer) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDRANStatusTransferTransparentContainer, reject, &m.Bearers, bearerStatuses)
}

// DownlinkRANStatusTransfer gives the target the source's PDCP state (TS 38.413 §9.2.3.14).
type DownlinkRANStatusTransfer struct {
	UEIDs
	Bearers []BearerStatus // at least one
}

func (*DownlinkRANStatusTransfer) MessageName() string { return "DownlinkRANStatusTransfer" }

func (m *DownlinkRANStatusTransfer) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDRANStatusTransferTransparentContainer, reject, &m.Bearers, bearerStatuses)
}
