package ngap

import (
	"reflect"

	"github.com/free5gc/ngap/message"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

var protocol = &ap.Protocol{Name: "NGAP", IENames: ieNames, NewError: newIEError}

var messages = ap.NewMessages(protocol, kinds, layOut[Message], nameUnused)

const initiating, successful, unsuccessful = ap.Initiating, ap.Successful, ap.Unsuccessful

// kinds gives each message its place among the elementary procedures (TS 38.413 §9.4.3).
var kinds = []*ap.Kind[Message]{
	kindOf[NGSetupRequest](initiating, message.ProcedureCodeNGSetup, reject),
	kindOf[NGSetupResponse](successful, message.ProcedureCodeNGSetup, reject),
	kindOf[NGSetupFailure](unsuccessful, message.ProcedureCodeNGSetup, reject),
	kindOf[NGReset](initiating, message.ProcedureCodeNGReset, reject),
	kindOf[NGResetAcknowledge](successful, message.ProcedureCodeNGReset, reject),
	kindOf[ErrorIndication](initiating, message.ProcedureCodeErrorIndication, ignore),
	kindOf[RANConfigurationUpdate](initiating, message.ProcedureCodeRANConfigurationUpdate, reject),
	kindOf[RANConfigurationUpdateAcknowledge](successful, message.ProcedureCodeRANConfigurationUpdate, reject),
	kindOf[RANConfigurationUpdateFailure](unsuccessful, message.ProcedureCodeRANConfigurationUpdate, reject),
	kindOf[AMFConfigurationUpdate](initiating, message.ProcedureCodeAMFConfigurationUpdate, reject),
	kindOf[AMFConfigurationUpdateAcknowledge](successful, message.ProcedureCodeAMFConfigurationUpdate, reject),
	kindOf[AMFConfigurationUpdateFailure](unsuccessful, message.ProcedureCodeAMFConfigurationUpdate, reject),
	kindOf[AMFStatusIndication](initiating, message.ProcedureCodeAMFStatusIndication, ignore),
	kindOf[OverloadStart](initiating, message.ProcedureCodeOverloadStart, ignore),
	kindOf[OverloadStop](initiating, message.ProcedureCodeOverloadStop, reject),
	kindOf[Paging](initiating, message.ProcedureCodePaging, ignore),
	kindOf[InitialUEMessage](initiating, message.ProcedureCodeInitialUEMessage, ignore),
	kindOf[DownlinkNASTransport](initiating, message.ProcedureCodeDownlinkNASTransport, ignore),
	kindOf[UplinkNASTransport](initiating, message.ProcedureCodeUplinkNASTransport, ignore),
	kindOf[NASNonDeliveryIndication](initiating, message.ProcedureCodeNASNonDeliveryIndication, ignore),
	kindOf[InitialContextSetupRequest](initiating, message.ProcedureCodeInitialContextSetup, reject),
	kindOf[InitialContextSetupResponse](successful, message.ProcedureCodeInitialContextSetup, reject),
	kindOf[InitialContextSetupFailure](unsuccessful, message.ProcedureCodeInitialContextSetup, reject),
	kindOf[UEContextModificationRequest](initiating, message.ProcedureCodeUEContextModification, reject),
	kindOf[UEContextModificationResponse](successful, message.ProcedureCodeUEContextModification, reject),
	kindOf[UEContextModificationFailure](unsuccessful, message.ProcedureCodeUEContextModification, reject),
	kindOf[UERadioCapabilityInfoIndication](initiating, message.ProcedureCodeUERadioCapabilityInfoIndication, ignore),
	kindOf[UEContextReleaseRequest](initiating, message.ProcedureCodeUEContextReleaseRequest, ignore),
	kindOf[UEContextReleaseCommand](initiating, message.ProcedureCodeUEContextRelease, reject),
	kindOf[UEContextReleaseComplete](successful, message.ProcedureCodeUEContextRelease, reject),
	kindOf[SessionSetupRequest](initiating, message.ProcedureCodePDUSessionResourceSetup, reject),
	kindOf[SessionSetupResponse](successful, message.ProcedureCodePDUSessionResourceSetup, reject),
	kindOf[SessionModifyRequest](initiating, message.ProcedureCodePDUSessionResourceModify, reject),
	kindOf[SessionModifyResponse](successful, message.ProcedureCodePDUSessionResourceModify, reject),
	kindOf[SessionReleaseCommand](initiating, message.ProcedureCodePDUSessionResourceRelease, reject),
	kindOf[SessionReleaseResponse](successful, message.ProcedureCodePDUSessionResourceRelease, reject),
	kindOf[HandoverRequired](initiating, message.ProcedureCodeHandoverPreparation, reject),
	kindOf[HandoverCommand](successful, message.ProcedureCodeHandoverPreparation, reject),
	kindOf[HandoverPreparationFailure](unsuccessful, message.ProcedureCodeHandoverPreparation, reject),
	kindOf[HandoverRequest](initiating, message.ProcedureCodeHandoverResourceAllocation, reject),
	kindOf[HandoverRequestAcknowledge](successful, message.ProcedureCodeHandoverResourceAllocation, reject),
	kindOf[HandoverFailure](unsuccessful, message.ProcedureCodeHandoverResourceAllocation, reject),
	kindOf[HandoverNotify](initiating, message.ProcedureCodeHandoverNotification, ignore),
	kindOf[HandoverCancel](initiating, message.ProcedureCodeHandoverCancel, reject),
	kindOf[HandoverCancelAcknowledge](successful, message.ProcedureCodeHandoverCancel, reject),
	kindOf[PathSwitchRequest](initiating, message.ProcedureCodePathSwitchRequest, reject),
	kindOf[PathSwitchRequestAcknowledge](successful, message.ProcedureCodePathSwitchRequest, reject),
	kindOf[PathSwitchRequestFailure](unsuccessful, message.ProcedureCodePathSwitchRequest, reject),
	kindOf[UplinkRANStatusTransfer](initiating, message.ProcedureCodeUplinkRANStatusTransfer, ignore),
	kindOf[DownlinkRANStatusTransfer](initiating, message.ProcedureCodeDownlinkRANStatusTransfer, ignore),
}

func kindOf[T any, M interface {
	*T
	Message
}](outcome uint8, procedure int64, crit ap.Criticality) *ap.Kind[Message] {
	header := ap.Header{Outcome: outcome, Procedure: uint8(procedure), Criticality: crit}
	return &ap.Kind[Message]{Header: header, New: func() Message { return M(new(T)) }}
}

// nameUnused asks the library, whose types bear the ASN.1 names.
func nameUnused(_ ap.Header, pdu []byte) string {
	m, _, err := message.ParseMessageType(pdu)
	if err != nil || m == nil {
		return ""
	}
	return reflect.TypeOf(m).Elem().Name()
}
