package nas5gs

import (
	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

func (m *SessionModificationRequest) encode(e *encoder) error {
	var w nasMessage.PDUSessionModificationRequest
	putTV(&w.Cause5GSM, ieSMCause, m.Cause)
	putTLVE(e, &w.RequestedQosRules, ieRules, e.rules(m.Rules))
	putTLVE(e, &w.RequestedQosFlowDescriptions, ieFlows, e.flows(m.Flows))
	putTLVE(e, &w.MappedEPSBearerContexts, ieEPSBearers, e.epsBearers(m.EPSBearers))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionModificationRequest(&e.out)
}

func (m *SessionModificationRequest) decode(d *decoder) error {
	var w nasMessage.PDUSessionModificationRequest
	if err := w.DecodePDUSessionModificationRequest(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(getTV(w.Cause5GSM))
	m.Rules, m.Flows, m.EPSBearers, m.QoSError = parseQoS(
		getTLVE(w.RequestedQosRules), getTLVE(w.RequestedQosFlowDescriptions), getTLVE(w.MappedEPSBearerContexts))
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}

func (m *SessionModificationReject) encode(e *encoder) error {
	var w nasMessage.PDUSessionModificationReject
	w.SetCauseValue(uint8(m.Cause))
	putTimer(&w.BackoffTimerValue, ieBackOff, nasie.GPRSTimer3, m.BackOff)
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	return w.EncodePDUSessionModificationReject(&e.out)
}

func (m *SessionModificationReject) decode(d *decoder) error {
	var w nasMessage.PDUSessionModificationReject
	if err := w.DecodePDUSessionModificationReject(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	m.BackOff = getTimer(w.BackoffTimerValue, nasie.GPRSTimer3)
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	return nil
}

func (m *SessionModificationCommand) encode(e *encoder) error {
	var w nasMessage.PDUSessionModificationCommand
	putTV(&w.Cause5GSM, ieSMCause, m.Cause)
	if m.AMBR != (qos.Rates{}) {
		w.SessionAMBR = &nasType.SessionAMBR{Iei: ieAMBR.IEI, Len: 6, Octet: ambrOctets(m.AMBR)}
	}
	putTLVE(e, &w.AuthorizedQosRules, ieRules, e.rules(m.Rules))
	putTLVE(e, &w.AuthorizedQosFlowDescriptions, ieFlows, e.flows(m.Flows))
	putTLVE(e, &w.MappedEPSBearerContexts, ieEPSBearers, e.epsBearers(m.EPSBearers))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	return w.EncodePDUSessionModificationCommand(&e.out)
}

func (m *SessionModificationCommand) decode(d *decoder) error {
	var w nasMessage.PDUSessionModificationCommand
	if err := w.DecodePDUSessionModificationCommand(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(getTV(w.Cause5GSM))
	if ie := w.SessionAMBR; ie != nil {
		m.AMBR = parseAMBR(ie.Octet)
	}
	m.Rules, m.Flows, m.EPSBearers, m.QoSError = parseQoS(
		getTLVE(w.AuthorizedQosRules), getTLVE(w.AuthorizedQosFlowDescriptions), getTLVE(w.MappedEPSBearerContexts))
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	return nil
}

func (m *SessionModificationComplete) encode(e *encoder) error {
	var w nasMessage.PDUSessionModificationComplete
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionModificationComplete(&e.out)
}

func (m *SessionModificationComplete) decode(d *decoder) error {
	var w nasMessage.PDUSessionModificationComplete
	if err := w.DecodePDUSessionModificationComplete(&d.framed); err != nil {
		return err
	}
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}

func (m *SessionModificationCommandReject) encode(e *encoder) error {
	var w nasMessage.PDUSessionModificationCommandReject
	w.SetCauseValue(uint8(m.Cause))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionModificationCommandReject(&e.out)
}

func (m *SessionModificationCommandReject) decode(d *decoder) error {
	var w nasMessage.PDUSessionModificationCommandReject
	if err := w.DecodePDUSessionModificationCommandReject(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}
