package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

// HandoverType says between which systems a UE is handed over (TS 36.413 §9.2.1.13).
type HandoverType uint8

// The types of handover, without those of UTRAN and GERAN.
const (
	HandoverIntraLTE HandoverType = 0
	HandoverEPSTo5GS HandoverType = 5
	Handover5GSToEPS HandoverType = 6
)

func (t HandoverType) String() string {
	return enum.Name(t, "type", HandoverIntraLTE, s1asn.HandoverTypeItems...)
}

// Target is the node that a UE is to be handed over to (TS 36.413 §9.2.1.6). Either GNB or ENB is set.
type Target struct {
	PLMN  ident.PLMN
	GNB   ident.GNBID
	ENB   ident.ENBID
	NGENB bool      // ENB is an ng-eNB, and so in 5GS
	TAI   ident.TAI // in 5GS its TAC has 24 bits
}

// SecurityContext is what the target derives the UE's next key for the radio from (TS 36.413 §9.2.1.26).
type SecurityContext struct {
	NCC uint8 // 0 to 7
	NH  [32]byte
}

// HandoverRequired asks the MME to prepare a target (TS 36.413 §9.1.5.1).
type HandoverRequired struct {
	UEIDs
	Type             HandoverType
	Cause            Cause
	Target           Target
	DirectForwarding bool   // the source has a path to the target
	Container        []byte // a SourceToTarget of the target's protocol: NGAP's for a node in 5GS
}

func (*HandoverRequired) MessageName() string { return "HandoverRequired" }

func (m *HandoverRequired) ies(c *container) {
	set := &s1asn.HandoverRequiredIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.HandoverType, &m.Type, handoverType)
	c.cause(&set.Cause, &m.Cause)
	mandatory(c, &set.TargetID, &m.Target, target)
	optional(c, &set.DirectForwardingPathAvailability, m.DirectForwarding, &m.DirectForwarding, flag)
	mandatory(c, &set.SourceToTargetTransparentContainer, &m.Container, octetString)
}

// BearerForwarding is where the source is to forward an E-RAB's downlink.
type BearerForwarding struct {
	EBI        ident.EBI
	Forwarding ident.Tunnel // zero if only the uplink is to be forwarded, whose tunnel is not kept
}

// HandoverCommand tells the source that the target is ready (TS 36.413 §9.1.5.2).
type HandoverCommand struct {
	UEIDs
	Type      HandoverType
	Bearers   []BearerForwarding // optional
	Released  []BearerCause
	Container []byte // a TargetToSource of the target's protocol
}

func (*HandoverCommand) MessageName() string { return "HandoverCommand" }

func (m *HandoverCommand) ies(c *container) {
	set := &s1asn.HandoverCommandIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.HandoverType, &m.Type, handoverType)
	optional(c, &set.ERABSubjecttoDataForwardingList, len(m.Bearers) > 0, &m.Bearers, bearersToForward)
	optional(c, &set.ERABtoReleaseListHOCmd, len(m.Released) > 0, &m.Released, bearerCauses)
	mandatory(c, &set.TargetToSourceTransparentContainer, &m.Container, octetString)
}

// HandoverPreparationFailure tells the source that the UE stays with it (TS 36.413 §9.1.5.3).
type HandoverPreparationFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*HandoverPreparationFailure) MessageName() string { return "HandoverPreparationFailure" }

func (m *HandoverPreparationFailure) ies(c *container) {
	set := &s1asn.HandoverPreparationFailureIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

// BearerHandover is one E-RAB for the target to set up.
type BearerHandover struct {
	EBI    ident.EBI
	QoS    qos.Bearer
	Uplink ident.Tunnel

	DataForwardingNotPossible bool
}

// HandoverRequest asks the target to make room for a UE (TS 36.413 §9.1.5.4). The target has yet to give the UE
// its own identity, so this is no UEMessage.
type HandoverRequest struct {
	MME          MMEUEID
	Type         HandoverType
	Cause        Cause
	AMBR         qos.Rates
	Bearers      []BearerHandover // at least one
	Container    []byte           // a SourceToTarget
	Capabilities SecurityCapabilities
	Security     SecurityContext
}

func (*HandoverRequest) MessageName() string { return "HandoverRequest" }

func (m *HandoverRequest) ies(c *container) {
	set := &s1asn.HandoverRequestIEs
	essential(c, &set.MMEUES1APID, &m.MME, mmeID)
	mandatory(c, &set.HandoverType, &m.Type, handoverType)
	c.cause(&set.Cause, &m.Cause)
	mandatory(c, &set.UEaggregateMaximumBitrate, &m.AMBR, ambr)
	mandatory(c, &set.ERABToBeSetupListHOReq, &m.Bearers, bearersToHandOver)
	mandatory(c, &set.SourceToTargetTransparentContainer, &m.Container, octetString)
	mandatory(c, &set.UESecurityCapabilities, &m.Capabilities, securityCapabilities)
	mandatory(c, &set.SecurityContext, &m.Security, securityContext)
}

// BearerAdmitted is the target's end of an E-RAB.
type BearerAdmitted struct {
	EBI        ident.EBI
	Downlink   ident.Tunnel
	Forwarding ident.Tunnel // optional: for the downlink that the source forwards
}

// HandoverRequestAcknowledge says which bearers the target has admitted (TS 36.413 §9.1.5.5).
type HandoverRequestAcknowledge struct {
	UEIDs
	Admitted  []BearerAdmitted // at least one
	Failed    []BearerCause
	Container []byte // a TargetToSource
}

func (*HandoverRequestAcknowledge) MessageName() string { return "HandoverRequestAcknowledge" }

func (m *HandoverRequestAcknowledge) ies(c *container) {
	set := &s1asn.HandoverRequestAcknowledgeIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.ERABAdmittedList, &m.Admitted, bearersAdmitted)
	optional(c, &set.ERABFailedToSetupListHOReqAck, len(m.Failed) > 0, &m.Failed, bearersNotAdmitted)
	mandatory(c, &set.TargetToSourceTransparentContainer, &m.Container, octetString)
}

// HandoverFailure says that the target has no room for the UE (TS 36.413 §9.1.5.6). It is no UEMessage.
type HandoverFailure struct {
	MME         MMEUEID
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*HandoverFailure) MessageName() string { return "HandoverFailure" }

func (m *HandoverFailure) ies(c *container) {
	set := &s1asn.HandoverFailureIEs
	essential(c, &set.MMEUES1APID, &m.MME, mmeID)
	c.cause(&set.Cause, &m.Cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

// HandoverNotify says that the UE has arrived in the target cell (TS 36.413 §9.1.5.7).
type HandoverNotify struct {
	UEIDs
	Location Location
}

func (*HandoverNotify) MessageName() string { return "HandoverNotify" }

func (m *HandoverNotify) ies(c *container) {
	set := &s1asn.HandoverNotifyIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.EUTRANCGI, &m.Location.Cell, cell)
	mandatory(c, &set.TAI, &m.Location.TAI, tai)
}

// HandoverCancel calls off a handover that is being prepared, or has been (TS 36.413 §9.1.5.11).
type HandoverCancel struct {
	UEIDs
	Cause Cause
}

func (*HandoverCancel) MessageName() string { return "HandoverCancel" }

func (m *HandoverCancel) ies(c *container) {
	set := &s1asn.HandoverCancelIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
}

// HandoverCancelAcknowledge answers HandoverCancel (TS 36.413 §9.1.5.12).
type HandoverCancelAcknowledge struct {
	UEIDs
}

func (*HandoverCancelAcknowledge) MessageName() string { return "HandoverCancelAcknowledge" }

func (m *HandoverCancelAcknowledge) ies(c *container) {
	set := &s1asn.HandoverCancelAcknowledgeIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
}

// BearerStatus is where PDCP stands on an E-RAB (TS 36.413 §9.2.1.31). A COUNT is written as a 12-bit SN and its HFN,
// and is read from an SN of 15 or 18 bits too. Which later uplink SDUs have come is not kept.
type BearerStatus struct {
	EBI      ident.EBI
	Uplink   uint32 // the COUNT of the first SDU that is missing
	Downlink uint32 // the COUNT for the target to give next
}

// ENBStatusTransfer is the source's PDCP state, for the MME to pass on (TS 36.413 §9.1.5.13).
type ENBStatusTransfer struct {
	UEIDs
	Bearers []BearerStatus // at least one
}

func (*ENBStatusTransfer) MessageName() string { return "ENBStatusTransfer" }

func (m *ENBStatusTransfer) ies(c *container) {
	set := &s1asn.ENBStatusTransferIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.ENBStatusTransferTransparentContainer, &m.Bearers, bearerStatuses)
}

// MMEStatusTransfer gives the target the source's PDCP state (TS 36.413 §9.1.5.14).
type MMEStatusTransfer struct {
	UEIDs
	Bearers []BearerStatus // at least one
}

func (*MMEStatusTransfer) MessageName() string { return "MMEStatusTransfer" }

func (m *MMEStatusTransfer) ies(c *container) {
	set := &s1asn.MMEStatusTransferIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.ENBStatusTransferTransparentContainer, &m.Bearers, bearerStatuses)
}
