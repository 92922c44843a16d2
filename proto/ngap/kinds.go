package ngap

import "github.com/free5gc/ngap/message"

// The alternatives of NGAP-PDU.
const (
	initiating = iota
	successful
	unsuccessful
)

var outcomeNames = [...]string{"initiating message", "successful outcome", "unsuccessful outcome"}

// kind is a message's place among the elementary procedures (TS 38.413 §9.4.3).
type kind struct {
	outcome, procedure uint8
	criticality        criticality
	new                func() Message
}

var kinds = []*kind{
	kindOf[NGSetupRequest](initiating, message.ProcedureCodeNGSetup, reject),
	kindOf[NGSetupResponse](successful, message.ProcedureCodeNGSetup, reject),
	kindOf[NGSetupFailure](unsuccessful, message.ProcedureCodeNGSetup, reject),
	kindOf[NGReset](initiating, message.ProcedureCodeNGReset, reject),
	kindOf[NGResetAcknowledge](successful, message.ProcedureCodeNGReset, reject),
	kindOf[ErrorIndication](initiating, message.ProcedureCodeErrorIndication, ignore),
	kindOf[Paging](initiating, message.ProcedureCodePaging, ignore),
	kindOf[InitialUEMessage](initiating, message.ProcedureCodeInitialUEMessage, ignore),
	kindOf[DownlinkNASTransport](initiating, message.ProcedureCodeDownlinkNASTransport, ignore),
	kindOf[UplinkNASTransport](initiating, message.ProcedureCodeUplinkNASTransport, ignore),
	kindOf[NASNonDeliveryIndication](initiating, message.ProcedureCodeNASNonDeliveryIndication, ignore),
	kindOf[InitialContextSetupRequest](initiating, message.ProcedureCodeInitialContextSetup, reject),
	kindOf[InitialContextSetupResponse](successful, message.ProcedureCodeInitialContextSetup, reject),
	kindOf[InitialContextSetupFailure](unsuccessful, message.ProcedureCodeInitialContextSetup, reject),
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
}

var kindByName, kindByCode = indexKinds()

func kindOf[T any, M interface {
	*T
	Message
}](outcome uint8, procedure int64, crit criticality) *kind {
	return &kind{outcome, uint8(procedure), crit, func() Message { return M(new(T)) }}
}

func indexKinds() (byName map[string]*kind, byCode [len(outcomeNames)][256]*kind) {
	byName = make(map[string]*kind, len(kinds))
	for _, k := range kinds {
		byName[k.new().MessageName()] = k
		byCode[k.outcome][k.procedure] = k
	}
	return byName, byCode
}
