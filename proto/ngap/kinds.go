package ngap

import (
	"fmt"

	"github.com/free5gc/ngap/message"
)

// The alternatives of NGAP-PDU.
const (
	initiating = iota
	successful
	unsuccessful
)

var outcomeNames = [...]string{"initiating message", "successful outcome", "unsuccessful outcome"}

// header is the first octets of an NGAP-PDU: its place among the elementary procedures (TS 38.413 §9.4.3).
type header struct {
	outcome, procedure uint8
	criticality        criticality
}

const headerSize = 3

func readHeader(b []byte) (header, error) {
	if len(b) < headerSize {
		return header{}, fmt.Errorf("an NGAP-PDU of %d octets is cut short", len(b))
	}
	crit, ok := criticalityOf(b[2])
	if !ok || b[0]&0x1f != 0 || b[0]>>5 > unsuccessful {
		return header{}, fmt.Errorf("%x is not the start of an NGAP-PDU", b[:headerSize])
	}
	return header{b[0] >> 5, b[1], crit}, nil
}

// kind returns nil for a message that has no typed form.
func (h header) kind() *kind { return kindByCode[h.outcome][h.procedure] }

// kind is a message that has a typed form.
type kind struct {
	header
	new func() Message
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
	return &kind{header{outcome, uint8(procedure), crit}, func() Message { return M(new(T)) }}
}

func indexKinds() (byName map[string]*kind, byCode [len(outcomeNames)][256]*kind) {
	byName = make(map[string]*kind, len(kinds))
	for _, k := range kinds {
		byName[k.new().MessageName()] = k
		byCode[k.outcome][k.procedure] = k
	}
	return byName, byCode
}
