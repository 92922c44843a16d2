package nas5gs

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// SMHeader starts each 5GSM message.
type SMHeader struct {
	PSI ident.PSI
	PTI PTI
}

// Header returns the header, to be read or changed.
func (h *SMHeader) Header() *SMHeader { return h }

// SMMessage is a 5GSM message.
type SMMessage interface {
	Message
	Header() *SMHeader
}

// SessionEstablishmentRequest is TS 24.501 §8.3.1.
type SessionEstablishmentRequest struct {
	SMHeader
	IntegrityRateUplink   IntegrityRate
	IntegrityRateDownlink IntegrityRate
	Type                  ident.SessionType
	SSCMode               SSCMode
	AlwaysOn              bool
	PCO                   nasie.PCO
}

// SessionEstablishmentAccept is TS 24.501 §8.3.2.
type SessionEstablishmentAccept struct {
	SMHeader
	Type       ident.SessionType
	SSCMode    SSCMode
	Rules      []QoSRule // mandatory
	AMBR       qos.Rates
	Cause      SMCause
	Address    Address
	SNSSAI     *ident.SNSSAI
	AlwaysOn   *bool
	EPSBearers []MappedEPSBearer
	Flows      []FlowDescription
	PCO        nasie.PCO
	DNN        ident.DNN
	QoSError   SMCause // set by Decode, and never sent: why Flows or EPSBearers could not be read
}

// SessionEstablishmentReject is TS 24.501 §8.3.3.
type SessionEstablishmentReject struct {
	SMHeader
	Cause   SMCause
	BackOff nasie.Timer // a GPRS timer 3
	PCO     nasie.PCO
}

// SessionModificationRequest is TS 24.501 §8.3.7.
type SessionModificationRequest struct {
	SMHeader
	Cause      SMCause
	Rules      []QoSRule
	Flows      []FlowDescription
	EPSBearers []MappedEPSBearer
	PCO        nasie.PCO
	QoSError   SMCause // set by Decode, and never sent: why Rules, Flows or EPSBearers could not be read
}

// SessionModificationReject is TS 24.501 §8.3.8.
type SessionModificationReject struct {
	SMHeader
	Cause   SMCause
	BackOff nasie.Timer // a GPRS timer 3
	PCO     nasie.PCO
}

// SessionModificationCommand is TS 24.501 §8.3.9.
type SessionModificationCommand struct {
	SMHeader
	Cause      SMCause
	AMBR       qos.Rates
	Rules      []QoSRule
	EPSBearers []MappedEPSBearer
	Flows      []FlowDescription
	PCO        nasie.PCO
	QoSError   SMCause // set by Decode, and never sent: why Rules, Flows or EPSBearers could not be read
}

// SessionModificationComplete is TS 24.501 §8.3.10.
type SessionModificationComplete struct {
	SMHeader
	PCO nasie.PCO
}

// SessionModificationCommandReject is TS 24.501 §8.3.11.
type SessionModificationCommandReject struct {
	SMHeader
	Cause SMCause
	PCO   nasie.PCO
}

// SessionReleaseRequest is TS 24.501 §8.3.12.
type SessionReleaseRequest struct {
	SMHeader
	Cause SMCause
	PCO   nasie.PCO
}

// SessionReleaseReject is TS 24.501 §8.3.13.
type SessionReleaseReject struct {
	SMHeader
	Cause SMCause
	PCO   nasie.PCO
}

// SessionReleaseCommand is TS 24.501 §8.3.14.
type SessionReleaseCommand struct {
	SMHeader
	Cause   SMCause
	BackOff nasie.Timer // a GPRS timer 3
	PCO     nasie.PCO
}

// SessionReleaseComplete is TS 24.501 §8.3.15.
type SessionReleaseComplete struct {
	SMHeader
	Cause SMCause
	PCO   nasie.PCO
}

// SMStatus is 5GSM STATUS, TS 24.501 §8.3.16.
type SMStatus struct {
	SMHeader
	Cause SMCause
}

// QoSRule is one of the QoS rules of TS 24.501 §9.11.4.13.
type QoSRule struct {
	ID          uint8
	Operation   RuleOperation
	Default     bool
	Filters     []qos.Filter // under RuleDeleteFilters, only their IDs
	Precedence  uint8        // lower comes first
	QFI         qos.QFI
	Segregation bool
}

// FlowDescription is one of the QoS flow descriptions of TS 24.501 §9.11.4.12.
type FlowDescription struct {
	QFI        qos.QFI
	Operation  FlowOperation
	Class      qos.Class
	Guaranteed qos.Rates
	Maximum    qos.Rates
	Window     uint16 // the averaging window, in milliseconds
	EBI        EBI
}

// MappedEPSBearer is one of the mapped EPS bearer contexts of TS 24.501 §9.11.4.8. Its parameters are the values
// of EPS NAS IEs.
type MappedEPSBearer struct {
	EBI             EBI
	Operation       FlowOperation
	QoS             []byte // TS 24.301 §9.9.4.3
	ExtendedQoS     []byte // TS 24.301 §9.9.4.30
	TFT             []byte // TS 24.008 §10.5.6.12
	APNAMBR         []byte // TS 24.301 §9.9.4.2
	ExtendedAPNAMBR []byte // TS 24.301 §9.9.4.29
}
