package nas5gs

import (
	"cmp"

	"github.com/free5gc/nas/nasMessage"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *ULNASTransport) encode(e *encoder) error {
	var w nasMessage.ULNASTransport
	w.SetPayloadContainerType(within(e, "payload container type", m.PayloadType, PayloadMultiple))
	putLVE(e, &w.PayloadContainer, mustPayload, m.Payload)
	putTV(&w.PduSessionID2Value, iePSI, m.PSI)
	putTV(&w.OldPDUSessionID, ieOldPSI, m.OldPSI)
	putHalf(&w.RequestType, ieRequestType, within(e, ieRequestType.Name, m.RequestType, 7))
	w.SNSSAI = wireSlice(m.SNSSAI)
	putTLV(e, &w.DNN, ieDNN, dnnOctets(m.DNN))
	return w.EncodeULNASTransport(&e.out)
}

func (m *ULNASTransport) decode(d *decoder) error {
	var w nasMessage.ULNASTransport
	if err := w.DecodeULNASTransport(&d.framed); err != nil {
		return err
	}
	m.PayloadType = PayloadType(w.GetPayloadContainerType())
	m.Payload = w.PayloadContainer.Buffer
	m.PSI = ident.PSI(getTV(w.PduSessionID2Value))
	m.OldPSI = ident.PSI(getTV(w.OldPDUSessionID))
	if w.RequestType != nil {
		m.RequestType = cmp.Or(RequestType(getHalf(w.RequestType)), RequestInitial)
	}
	m.SNSSAI = getSlice(w.SNSSAI)
	m.DNN = parseDNN(getTLV(w.DNN))
	return nil
}

func (m *DLNASTransport) encode(e *encoder) error {
	var w nasMessage.DLNASTransport
	w.SetPayloadContainerType(within(e, "payload container type", m.PayloadType, PayloadMultiple))
	putLVE(e, &w.PayloadContainer, mustPayload, m.Payload)
	putTV(&w.PduSessionID2Value, iePSI, m.PSI)
	putTV(&w.Cause5GMM, ieMMCause, m.Cause)
	putTimer(&w.BackoffTimerValue, ieBackOff, nasie.GPRSTimer3, m.BackOff)
	return w.EncodeDLNASTransport(&e.out)
}

func (m *DLNASTransport) decode(d *decoder) error {
	var w nasMessage.DLNASTransport
	if err := w.DecodeDLNASTransport(&d.framed); err != nil {
		return err
	}
	m.PayloadType = PayloadType(w.GetPayloadContainerType())
	m.Payload = w.PayloadContainer.Buffer
	m.PSI = ident.PSI(getTV(w.PduSessionID2Value))
	m.Cause = Cause(getTV(w.Cause5GMM))
	m.BackOff = getTimer(w.BackoffTimerValue, nasie.GPRSTimer3)
	return nil
}

func (m *MMStatus) encode(e *encoder) error {
	var w nasMessage.Status5GMM
	w.SetCauseValue(uint8(m.Cause))
	return w.EncodeStatus5GMM(&e.out)
}

func (m *MMStatus) decode(d *decoder) error {
	var w nasMessage.Status5GMM
	if err := w.DecodeStatus5GMM(&d.framed); err != nil {
		return err
	}
	m.Cause = Cause(w.GetCauseValue())
	return nil
}
