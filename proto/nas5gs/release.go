package nas5gs

import (
	"github.com/free5gc/nas/nasMessage"

	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *SessionReleaseRequest) encode(e *encoder) error {
	var w nasMessage.PDUSessionReleaseRequest
	putTV(&w.Cause5GSM, ieSMCause, m.Cause)
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionReleaseRequest(&e.out)
}

func (m *SessionReleaseRequest) decode(d *decoder) error {
	var w nasMessage.PDUSessionReleaseRequest
	if err := w.DecodePDUSessionReleaseRequest(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(getTV(w.Cause5GSM))
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}

func (m *SessionReleaseReject) encode(e *encoder) error {
	var w nasMessage.PDUSessionReleaseReject
	w.SetCauseValue(uint8(m.Cause))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	return w.EncodePDUSessionReleaseReject(&e.out)
}

func (m *SessionReleaseReject) decode(d *decoder) error {
	var w nasMessage.PDUSessionReleaseReject
	if err := w.DecodePDUSessionReleaseReject(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	return nil
}

func (m *SessionReleaseCommand) encode(e *encoder) error {
	var w nasMessage.PDUSessionReleaseCommand
	w.SetCauseValue(uint8(m.Cause))
	putTimer(&w.BackoffTimerValue, ieBackOff, nasie.GPRSTimer3, m.BackOff)
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	return w.EncodePDUSessionReleaseCommand(&e.out)
}

func (m *SessionReleaseCommand) decode(d *decoder) error {
	var w nasMessage.PDUSessionReleaseCommand
	if err := w.DecodePDUSessionReleaseCommand(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	m.BackOff = getTimer(w.BackoffTimerValue, nasie.GPRSTimer3)
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	return nil
}

func (m *SessionReleaseComplete) encode(e *encoder) error {
	var w nasMessage.PDUSessionReleaseComplete
	putTV(&w.Cause5GSM, ieSMCause, m.Cause)
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionReleaseComplete(&e.out)
}

func (m *SessionReleaseComplete) decode(d *decoder) error {
	var w nasMessage.PDUSessionReleaseComplete
	if err := w.DecodePDUSessionReleaseComplete(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(getTV(w.Cause5GSM))
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}

func (m *SMStatus) encode(e *encoder) error {
	var w nasMessage.Status5GSM
	w.SetCauseValue(uint8(m.Cause))
	return w.EncodeStatus5GSM(&e.out)
}

func (m *SMStatus) decode(d *decoder) error {
	var w nasMessage.Status5GSM
	if err := w.DecodeStatus5GSM(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	return nil
}
