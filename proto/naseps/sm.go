package naseps

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// SMHeader starts each ESM message.
type SMHeader struct {
	EBI ident.EBI
	PTI PTI
}

// Header returns the header, to be read or changed.
func (h *SMHeader) Header() *SMHeader { return h }

// SMMessage is an ESM message. A sender fills in its PCO or its ExtendedPCO, by what both ends support
// (TS 24.301 §6.6.1.1).
type SMMessage interface {
	Message
	Header() *SMHeader
}

// ActivateDefaultBearerRequest is ACTIVATE DEFAULT EPS BEARER CONTEXT REQUEST, TS 24.301 §8.3.6.
type ActivateDefaultBearerRequest struct {
	SMHeader
	QoS         qos.Bearer
	APN         ident.DNN         // mandatory
	Type        ident.SessionType // says which parts of Address are sent
	Address     Address
	AMBR        qos.Rates
	Cause       SMCause // why Type is not the one that was asked for
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ActivateDefaultBearerAccept is ACTIVATE DEFAULT EPS BEARER CONTEXT ACCEPT, TS 24.301 §8.3.4.
type ActivateDefaultBearerAccept struct {
	SMHeader
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ActivateDefaultBearerReject is ACTIVATE DEFAULT EPS BEARER CONTEXT REJECT, TS 24.301 §8.3.5.
type ActivateDefaultBearerReject struct {
	SMHeader
	Cause       SMCause
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ActivateDedicatedBearerRequest is ACTIVATE DEDICATED EPS BEARER CONTEXT REQUEST, TS 24.301 §8.3.3.
type ActivateDedicatedBearerRequest struct {
	SMHeader
	LinkedEBI   ident.EBI // the default bearer
	QoS         qos.Bearer
	TFT         TFT
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
	TFTError    SMCause // set by Decode, and never sent: why TFT could not be read
}

// ActivateDedicatedBearerAccept is ACTIVATE DEDICATED EPS BEARER CONTEXT ACCEPT, TS 24.301 §8.3.1.
type ActivateDedicatedBearerAccept struct {
	SMHeader
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ActivateDedicatedBearerReject is ACTIVATE DEDICATED EPS BEARER CONTEXT REJECT, TS 24.301 §8.3.2.
type ActivateDedicatedBearerReject struct {
	SMHeader
	Cause       SMCause
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ModifyBearerRequest is MODIFY EPS BEARER CONTEXT REQUEST, TS 24.301 §8.3.18.
type ModifyBearerRequest struct {
	SMHeader
	QoS         *qos.Bearer
	TFT         TFT
	AMBR        qos.Rates
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
	TFTError    SMCause // set by Decode, and never sent: why TFT could not be read
}

// ModifyBearerAccept is MODIFY EPS BEARER CONTEXT ACCEPT, TS 24.301 §8.3.16.
type ModifyBearerAccept struct {
	SMHeader
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ModifyBearerReject is MODIFY EPS BEARER CONTEXT REJECT, TS 24.301 §8.3.17.
type ModifyBearerReject struct {
	SMHeader
	Cause       SMCause
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// DeactivateBearerRequest is DEACTIVATE EPS BEARER CONTEXT REQUEST, TS 24.301 §8.3.12.
type DeactivateBearerRequest struct {
	SMHeader
	Cause       SMCause
	BackOff     nasie.Timer // T3396 under cause #26: a GPRS timer 3
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// DeactivateBearerAccept is DEACTIVATE EPS BEARER CONTEXT ACCEPT, TS 24.301 §8.3.11.
type DeactivateBearerAccept struct {
	SMHeader
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// PDNConnectivityRequest is TS 24.301 §8.3.20.
type PDNConnectivityRequest struct {
	SMHeader
	RequestType         RequestType
	Type                ident.SessionType
	InformationTransfer bool // the APN and the options are held back for an SMInformationResponse
	APN                 ident.DNN
	Priority            Priority
	PCO                 nasie.PCO
	ExtendedPCO         nasie.PCO
}

// PDNConnectivityReject is TS 24.301 §8.3.19.
type PDNConnectivityReject struct {
	SMHeader
	Cause       SMCause
	BackOff     nasie.Timer // T3396 under cause #26: a GPRS timer 3
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// PDNDisconnectRequest is TS 24.301 §8.3.22.
type PDNDisconnectRequest struct {
	SMHeader
	LinkedEBI   ident.EBI // the default bearer
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// PDNDisconnectReject is TS 24.301 §8.3.21.
type PDNDisconnectReject struct {
	SMHeader
	Cause       SMCause
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ResourceAllocationRequest is BEARER RESOURCE ALLOCATION REQUEST, TS 24.301 §8.3.8.
type ResourceAllocationRequest struct {
	SMHeader
	LinkedEBI   ident.EBI // the default bearer
	TFT         TFT       // the traffic flow aggregate
	QoS         qos.Bearer
	Priority    Priority
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
	TFTError    SMCause // set by Decode, and never sent: why TFT could not be read
}

// ResourceAllocationReject is BEARER RESOURCE ALLOCATION REJECT, TS 24.301 §8.3.7.
type ResourceAllocationReject struct {
	SMHeader
	Cause       SMCause
	BackOff     nasie.Timer // T3396 under cause #26: a GPRS timer 3
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// ResourceModificationRequest is BEARER RESOURCE MODIFICATION REQUEST, TS 24.301 §8.3.10.
type ResourceModificationRequest struct {
	SMHeader
	FilterEBI   ident.EBI // the bearer that has the packet filters
	TFT         TFT       // the traffic flow aggregate
	QoS         *qos.Bearer
	Cause       SMCause
	Priority    Priority
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
	TFTError    SMCause // set by Decode, and never sent: why TFT could not be read
}

// ResourceModificationReject is BEARER RESOURCE MODIFICATION REJECT, TS 24.301 §8.3.9.
type ResourceModificationReject struct {
	SMHeader
	Cause       SMCause
	BackOff     nasie.Timer // T3396 under cause #26: a GPRS timer 3
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// SMInformationRequest is ESM INFORMATION REQUEST, TS 24.301 §8.3.13.
type SMInformationRequest struct {
	SMHeader
}

// SMInformationResponse is ESM INFORMATION RESPONSE, TS 24.301 §8.3.14.
type SMInformationResponse struct {
	SMHeader
	APN         ident.DNN
	PCO         nasie.PCO
	ExtendedPCO nasie.PCO
}

// SMStatus is ESM STATUS, TS 24.301 §8.3.15.
type SMStatus struct {
	SMHeader
	Cause SMCause
}
