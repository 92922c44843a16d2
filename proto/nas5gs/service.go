package nas5gs

import (
	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *ServiceRequest) encode(e *encoder) error {
	var w nasMessage.ServiceRequest
	w.ServiceTypeAndNgksi.Octet = e.ksi(m.KSI)
	w.SetServiceTypeValue(within(e, "service type", m.Type, 0xf))
	w.TMSI5GS = nasType.TMSI5GS{Len: stmsiLength, Octet: e.stmsi(m.STMSI)}
	putTLV(e, &w.UplinkDataStatus, ieUplinkDataStatus, setOctets(m.UplinkDataStatus))
	putTLV(e, &w.PDUSessionStatus, ieSessionStatus, setOctets(m.SessionStatus))
	putTLVE(e, &w.NASMessageContainer, ieContainer, m.Container)
	return w.EncodeServiceRequest(&e.out)
}

func (m *ServiceRequest) decode(d *decoder) (err error) {
	var w nasMessage.ServiceRequest
	if err := w.DecodeServiceRequest(&d.framed); err != nil {
		return err
	}
	m.KSI = parseKSI(w.ServiceTypeAndNgksi.Octet)
	m.Type = parseServiceType(w.GetServiceTypeValue())
	m.STMSI, err = parseSTMSI(w.TMSI5GS.Octet[:])
	m.UplinkDataStatus = nasframe.ParseSet[PSISet](getTLV(w.UplinkDataStatus))
	m.SessionStatus = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionStatus))
	m.Container = getTLVE(w.NASMessageContainer)
	return err
}

// parseServiceType reads the unused values as §9.11.3.50 says.
func parseServiceType(v uint8) ServiceType {
	switch v {
	case 7, 8:
		return ServiceSignalling
	case 9, 10, 11:
		return ServiceData
	}
	return ServiceType(v)
}

func (m *ServiceAccept) encode(e *encoder) error {
	var w nasMessage.ServiceAccept
	putTLV(e, &w.PDUSessionStatus, ieSessionStatus, setOctets(m.SessionStatus))
	putTLV(e, &w.PDUSessionReactivationResult, ieReactivationResult, setOctets(m.ReactivationResult))
	putTLVE(e, &w.PDUSessionReactivationResultErrorCause, ieReactivationErrors, reactivationErrorOctets(m.ReactivationErrors))
	return w.EncodeServiceAccept(&e.out)
}

func (m *ServiceAccept) decode(d *decoder) error {
	var w nasMessage.ServiceAccept
	if err := w.DecodeServiceAccept(&d.framed); err != nil {
		return err
	}
	m.SessionStatus = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionStatus))
	m.ReactivationResult = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionReactivationResult))
	m.ReactivationErrors = parseReactivationErrors(getTLVE(w.PDUSessionReactivationResultErrorCause))
	return nil
}

func (m *ServiceReject) encode(e *encoder) error {
	var w nasMessage.ServiceReject
	w.SetCauseValue(uint8(m.Cause))
	putTLV(e, &w.PDUSessionStatus, ieSessionStatus, setOctets(m.SessionStatus))
	putTimer(&w.T3346Value, ieT3346, nasie.GPRSTimer2, m.T3346)
	return w.EncodeServiceReject(&e.out)
}

func (m *ServiceReject) decode(d *decoder) error {
	var w nasMessage.ServiceReject
	if err := w.DecodeServiceReject(&d.framed); err != nil {
		return err
	}
	m.Cause = Cause(w.GetCauseValue())
	m.SessionStatus = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionStatus))
	m.T3346 = getTimer(w.T3346Value, nasie.GPRSTimer2)
	return nil
}
