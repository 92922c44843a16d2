package naseps

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
)

var (
	requestTypes = codes[RequestType]{
		1: RequestInitial, 2: RequestHandover, 3: RequestRLOS, 4: RequestEmergency, 6: RequestEmergencyHandover,
	}
	// EPS numbers the last two otherwise than 5GS does, and calls an unstructured session non IP.
	pdnTypes = codes[ident.SessionType]{
		1: ident.IPv4, 2: ident.IPv6, 3: ident.IPv4v6, 4: ident.IPv6, 5: ident.Unstructured, 6: ident.Ethernet,
	}
)

// options is the end of most tables.
func (t *table) options(pco, extended *nasie.PCO) {
	t.pco(iePCO, pco)
	t.pco(ieExtendedPCO, extended)
}

// reject is the table of a reject that has only a cause.
func (t *table) reject(cause *SMCause, pco, extended *nasie.PCO) {
	number(t, mustCause, cause)
	t.options(pco, extended)
}

// backOff is the table of a message by which the network can hold back further requests.
func (t *table) backOff(cause *SMCause, timer *nasie.Timer, pco, extended *nasie.PCO) {
	number(t, mustCause, cause)
	t.pco(iePCO, pco)
	t.timer(ieBackOff, nasie.GPRSTimer3, timer)
	t.pco(ieExtendedPCO, extended)
}

func (m *ActivateDefaultBearerRequest) table(t *table) {
	t.qos(&m.QoS)
	t.apn(mustAPN, &m.APN)
	t.address(&m.Type, &m.Address)
	t.skip(ieLLCSAPI)
	t.ambr(&m.AMBR)
	number(t, ieSMCause, &m.Cause)
	t.options(&m.PCO, &m.ExtendedPCO)
	t.extendedAMBR(&m.AMBR)
}

func (m *ActivateDedicatedBearerRequest) table(t *table) {
	t.ebi(&m.LinkedEBI)
	t.qos(&m.QoS)
	t.tft(mustTFT, &m.TFT, &m.TFTError)
	t.skip(ieLLCSAPI)
	t.options(&m.PCO, &m.ExtendedPCO)
	t.extendedQoS(&m.QoS)
}

func (m *ModifyBearerRequest) table(t *table) {
	t.optionalQoS(&m.QoS)
	t.tft(ieTFT, &m.TFT, &m.TFTError)
	t.skip(ieLLCSAPI)
	t.ambr(&m.AMBR)
	t.options(&m.PCO, &m.ExtendedPCO)
	t.extendedAMBR(&m.AMBR)
	t.extendedQoS(m.QoS)
}

func (m *PDNConnectivityRequest) table(t *table) {
	t.packed(mustRequestAndPDNType)
	enum(t, "request type", lowThree, requestTypes, &m.RequestType)
	enum(t, "PDN type", highThree, pdnTypes, &m.Type)
	t.flag(ieInformationTransfer, &m.InformationTransfer)
	t.apn(ieAPN, &m.APN)
	t.pco(iePCO, &m.PCO)
	choice(t, ieSMDeviceProperties, &m.Priority)
	t.pco(ieExtendedPCO, &m.ExtendedPCO)
}

func (m *PDNDisconnectRequest) table(t *table) {
	t.ebi(&m.LinkedEBI)
	t.options(&m.PCO, &m.ExtendedPCO)
}

func (m *ResourceAllocationRequest) table(t *table) {
	t.ebi(&m.LinkedEBI)
	t.tft(mustTFT, &m.TFT, &m.TFTError)
	t.qos(&m.QoS)
	t.pco(iePCO, &m.PCO)
	choice(t, ieSMDeviceProperties, &m.Priority)
	t.pco(ieExtendedPCO, &m.ExtendedPCO)
	t.extendedQoS(&m.QoS)
}

func (m *ResourceModificationRequest) table(t *table) {
	t.ebi(&m.FilterEBI)
	t.tft(mustTFT, &m.TFT, &m.TFTError)
	t.optionalQoS(&m.QoS)
	number(t, ieSMCause, &m.Cause)
	t.pco(iePCO, &m.PCO)
	choice(t, ieSMDeviceProperties, &m.Priority)
	t.pco(ieExtendedPCO, &m.ExtendedPCO)
	t.extendedQoS(m.QoS)
}

func (m *SMInformationResponse) table(t *table) {
	t.apn(ieAPN, &m.APN)
	t.options(&m.PCO, &m.ExtendedPCO)
}

func (*SMInformationRequest) table(*table) {}

func (m *SMStatus) table(t *table) { number(t, mustCause, &m.Cause) }

func (m *ActivateDefaultBearerAccept) table(t *table)   { t.options(&m.PCO, &m.ExtendedPCO) }
func (m *ActivateDedicatedBearerAccept) table(t *table) { t.options(&m.PCO, &m.ExtendedPCO) }
func (m *ModifyBearerAccept) table(t *table)            { t.options(&m.PCO, &m.ExtendedPCO) }
func (m *DeactivateBearerAccept) table(t *table)        { t.options(&m.PCO, &m.ExtendedPCO) }

func (m *ActivateDefaultBearerReject) table(t *table)   { t.reject(&m.Cause, &m.PCO, &m.ExtendedPCO) }
func (m *ActivateDedicatedBearerReject) table(t *table) { t.reject(&m.Cause, &m.PCO, &m.ExtendedPCO) }
func (m *ModifyBearerReject) table(t *table)            { t.reject(&m.Cause, &m.PCO, &m.ExtendedPCO) }
func (m *PDNDisconnectReject) table(t *table)           { t.reject(&m.Cause, &m.PCO, &m.ExtendedPCO) }

func (m *DeactivateBearerRequest) table(t *table) {
	t.backOff(&m.Cause, &m.BackOff, &m.PCO, &m.ExtendedPCO)
}

func (m *PDNConnectivityReject) table(t *table) {
	t.backOff(&m.Cause, &m.BackOff, &m.PCO, &m.ExtendedPCO)
}

func (m *ResourceAllocationReject) table(t *table) {
	t.backOff(&m.Cause, &m.BackOff, &m.PCO, &m.ExtendedPCO)
}

func (m *ResourceModificationReject) table(t *table) {
	t.backOff(&m.Cause, &m.BackOff, &m.PCO, &m.ExtendedPCO)
}
