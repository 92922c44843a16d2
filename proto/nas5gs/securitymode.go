package nas5gs

import (
	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/security"
)

// imeisvRequested is the one value of an IMEISV request that asks for it (TS 24.008 §10.5.5.10).
const imeisvRequested = 1

func (m *SecurityModeCommand) encode(e *encoder) error {
	var w nasMessage.SecurityModeCommand
	w.SelectedNASSecurityAlgorithms.SetTypeOfCipheringAlgorithm(within(e, "NEA", m.Ciphering, 0xf))
	w.SelectedNASSecurityAlgorithms.SetTypeOfIntegrityProtectionAlgorithm(within(e, "NIA", m.Integrity, 0xf))
	w.SpareHalfOctetAndNgksi.Octet = e.ksi(m.KSI)
	putLV(e, &w.ReplayedUESecurityCapabilities, mustReplayedCapability, m.ReplayedCapability.Bytes())
	putHalf(&w.IMEISVRequest, ieIMEISVRequest, nasframe.Bit(m.IMEISVRequest)*imeisvRequested)
	if a := m.EPSAlgorithms; a != nil {
		ie := nasType.NewSelectedEPSNASSecurityAlgorithms(ieEPSAlgorithms.IEI)
		ie.SetTypeOfCipheringAlgorithm(within(e, "EEA", a.Ciphering, 7))
		ie.SetTypeOfIntegrityProtectionAlgorithm(within(e, "EIA", a.Integrity, 7))
		w.SelectedEPSNASSecurityAlgorithms = ie
	}
	if m.RetransmitInitial || m.HorizontalDerivation {
		w.Additional5GSecurityInformation = &nasType.Additional5GSecurityInformation{Iei: ieSecurityInformation.IEI, Len: 1}
		w.SetRINMR(nasframe.Bit(m.RetransmitInitial))
		w.SetHDP(nasframe.Bit(m.HorizontalDerivation))
	}
	putTLVE(e, &w.EAPMessage, ieEAP, m.EAP)
	putTLV(e, &w.ABBA, ieABBA, m.ABBA)
	putTLV(e, &w.ReplayedS1UESecurityCapabilities, ieReplayedS1Capability, m.ReplayedS1Capability)
	return w.EncodeSecurityModeCommand(&e.out)
}

func (m *SecurityModeCommand) decode(d *decoder) error {
	var w nasMessage.SecurityModeCommand
	if err := w.DecodeSecurityModeCommand(&d.framed); err != nil {
		return err
	}
	m.Ciphering = security.Ciphering(w.SelectedNASSecurityAlgorithms.GetTypeOfCipheringAlgorithm())
	m.Integrity = security.Integrity(w.SelectedNASSecurityAlgorithms.GetTypeOfIntegrityProtectionAlgorithm())
	m.KSI = parseKSI(w.SpareHalfOctetAndNgksi.Octet)
	m.ReplayedCapability = parseSecurityCapability(w.ReplayedUESecurityCapabilities.Buffer)
	m.IMEISVRequest = getHalf(w.IMEISVRequest) == imeisvRequested
	if ie := w.SelectedEPSNASSecurityAlgorithms; ie != nil {
		m.EPSAlgorithms = &EPSAlgorithms{
			Ciphering: security.Ciphering(ie.GetTypeOfCipheringAlgorithm()),
			Integrity: security.Integrity(ie.GetTypeOfIntegrityProtectionAlgorithm()),
		}
	}
	if ie := w.Additional5GSecurityInformation; ie != nil {
		m.RetransmitInitial, m.HorizontalDerivation = ie.GetRINMR() == 1, ie.GetHDP() == 1
	}
	m.EAP = getTLVE(w.EAPMessage)
	m.ABBA = getTLV(w.ABBA)
	m.ReplayedS1Capability = getTLV(w.ReplayedS1UESecurityCapabilities)
	return nil
}

func (m *SecurityModeComplete) encode(e *encoder) error {
	var w nasMessage.SecurityModeComplete
	if m.IMEISV != "" {
		b := e.equipment(IdentityIMEISV, string(m.IMEISV), imeisvDigits)
		w.IMEISV = &nasType.IMEISV{Iei: ieIMEISV.IEI, Len: uint16(len(b)), Octet: [9]byte(b)}
	}
	putTLVE(e, &w.NASMessageContainer, ieContainer, m.Container)
	return w.EncodeSecurityModeComplete(&e.out)
}

func (m *SecurityModeComplete) decode(d *decoder) error {
	var w nasMessage.SecurityModeComplete
	if err := w.DecodeSecurityModeComplete(&d.framed); err != nil {
		return err
	}
	if ie := w.IMEISV; ie != nil {
		m.IMEISV, _ = parseEquipment[ident.IMEISV](ie.Octet[:], IdentityIMEISV, imeisvDigits) // a malformed one is absent
	}
	m.Container = getTLVE(w.NASMessageContainer)
	return nil
}

func (m *SecurityModeReject) encode(e *encoder) error {
	var w nasMessage.SecurityModeReject
	w.SetCauseValue(uint8(m.Cause))
	return w.EncodeSecurityModeReject(&e.out)
}

func (m *SecurityModeReject) decode(d *decoder) error {
	var w nasMessage.SecurityModeReject
	if err := w.DecodeSecurityModeReject(&d.framed); err != nil {
		return err
	}
	m.Cause = Cause(w.GetCauseValue())
	return nil
}
