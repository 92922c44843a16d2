package nas5gs

import (
	"cmp"

	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *RegistrationRequest) encode(e *encoder) error {
	var w nasMessage.RegistrationRequest
	w.NgksiAndRegistrationType5GS.Octet = e.ksi(m.KSI) << 4
	w.SetFOR(nasframe.Bit(m.FollowOn))
	w.SetRegistrationType5GS(within(e, "registration type", m.Type, DisasterInitialRegistration))
	putLVE(e, &w.MobileIdentity5GS, mustIdentity, e.registrant(&m.Identity))
	if m.NonCurrentKSI != nil {
		w.NoncurrentNativeNASKeySetIdentifier = &nasType.NoncurrentNativeNASKeySetIdentifier{
			Octet: ieNonCurrentKSI.IEI | e.ksi(*m.NonCurrentKSI),
		}
	}
	if c := m.Capability; c != nil {
		w.Capability5GMM = &nasType.Capability5GMM{Iei: ieMMCapability.IEI, Len: 1}
		w.Capability5GMM.SetS1Mode(nasframe.Bit(c.S1Mode))
		w.Capability5GMM.SetHOAttach(nasframe.Bit(c.HandoverAttach))
		w.Capability5GMM.SetLPP(nasframe.Bit(c.LPP))
	}
	putTLV(e, &w.UESecurityCapability, ieSecurityCapability, m.SecurityCapability.Bytes())
	putTLV(e, &w.RequestedNSSAI, ieRequestedNSSAI, e.nssai(m.RequestedNSSAI, maxSlices))
	if tai := m.LastVisitedTAI; tai != (ident.TAI{}) {
		w.LastVisitedRegisteredTAI = nasType.NewLastVisitedRegisteredTAI(ieLastVisitedTAI.IEI)
		w.LastVisitedRegisteredTAI.Octet = [6]byte(nasframe.FiveGS.AppendTAC(&e.Checker, e.AppendPLMNs(nil, tai.PLMN), tai.TAC))
	}
	putTLV(e, &w.S1UENetworkCapability, ieS1Capability, m.S1Capability)
	putTLV(e, &w.UplinkDataStatus, ieUplinkDataStatus, setOctets(m.UplinkDataStatus))
	putTLV(e, &w.PDUSessionStatus, ieSessionStatus, setOctets(m.SessionStatus))
	if s := m.UEStatus; s != nil {
		w.UEStatus = &nasType.UEStatus{Iei: ieUEStatus.IEI, Len: 1}
		w.SetS1ModeReg(nasframe.Bit(s.EMMRegistered))
		w.SetN1ModeReg(nasframe.Bit(s.MMRegistered))
	}
	putGUTI(e, &w.AdditionalGUTI, m.AdditionalGUTI)
	if m.UsageSetting != 0 {
		w.UesUsageSetting = &nasType.UesUsageSetting{Iei: ieUsageSetting.IEI, Len: 1}
		w.SetUesUsageSetting(within(e, ieUsageSetting.Name, m.UsageSetting, DataCentric) - uint8(VoiceCentric))
	}
	putTLVE(e, &w.EPSNASMessageContainer, ieEPSContainer, m.EPSContainer)
	putTLVE(e, &w.NASMessageContainer, ieContainer, m.Container)
	w.EPSBearerContextStatus = wireBearerStatus(m.EPSBearerStatus)
	return w.EncodeRegistrationRequest(&e.out)
}

func (m *RegistrationRequest) decode(d *decoder) (err error) {
	var w nasMessage.RegistrationRequest
	if err := w.DecodeRegistrationRequest(&d.framed); err != nil {
		return err
	}
	m.KSI = parseKSI(w.NgksiAndRegistrationType5GS.Octet >> 4)
	m.FollowOn = w.GetFOR() == 1
	m.Type = cmp.Or(RegistrationType(w.GetRegistrationType5GS()), InitialRegistration)
	m.Identity, err = parseRegistrant(w.MobileIdentity5GS.Buffer)
	if ie := w.NoncurrentNativeNASKeySetIdentifier; ie != nil {
		m.NonCurrentKSI = new(parseKSI(ie.Octet))
	}
	if ie := w.Capability5GMM; ie != nil {
		m.Capability = &MMCapability{S1Mode: ie.GetS1Mode() == 1, HandoverAttach: ie.GetHOAttach() == 1, LPP: ie.GetLPP() == 1}
	}
	m.SecurityCapability = parseSecurityCapability(getTLV(w.UESecurityCapability))
	m.RequestedNSSAI = parseNSSAI(getTLV(w.RequestedNSSAI), maxSlices)
	if ie := w.LastVisitedRegisteredTAI; ie != nil {
		m.LastVisitedTAI, _ = nasframe.FiveGS.ParseTAI(ie.Octet[:3], ie.Octet[3:])
	}
	m.S1Capability = getTLV(w.S1UENetworkCapability)
	m.UplinkDataStatus = nasframe.ParseSet[PSISet](getTLV(w.UplinkDataStatus))
	m.SessionStatus = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionStatus))
	if ie := w.UEStatus; ie != nil {
		m.UEStatus = &UEStatus{EMMRegistered: ie.GetS1ModeReg() == 1, MMRegistered: ie.GetN1ModeReg() == 1}
	}
	m.AdditionalGUTI = getGUTI(w.AdditionalGUTI)
	if ie := w.UesUsageSetting; ie != nil {
		m.UsageSetting = VoiceCentric + UsageSetting(ie.GetUesUsageSetting())
	}
	m.EPSContainer = getTLVE(w.EPSNASMessageContainer)
	m.Container = getTLVE(w.NASMessageContainer)
	m.EPSBearerStatus = getBearerStatus(w.EPSBearerContextStatus)
	return err
}

func (m *RegistrationAccept) encode(e *encoder) error {
	var w nasMessage.RegistrationAccept
	w.RegistrationResult5GS = e.result(m.Result)
	putGUTI(e, &w.GUTI5G, m.GUTI)
	if b := e.AppendPLMNs(nil, m.EquivalentPLMNs...); e.Has(ieEquivalentPLMNs, b) {
		w.EquivalentPlmns = nasType.NewEquivalentPlmns(ieEquivalentPLMNs.IEI)
		w.EquivalentPlmns.Len = uint8(copy(w.EquivalentPlmns.Octet[:], b))
	}
	putTLV(e, &w.TAIList, ieTAIs, e.tais(m.TAIs, 0))
	putTLV(e, &w.AllowedNSSAI, ieAllowedNSSAI, e.nssai(m.AllowedNSSAI, maxSlices))
	putTLV(e, &w.RejectedNSSAI, ieRejectedNSSAI, e.rejectedNSSAI(m.RejectedNSSAI))
	putTLV(e, &w.ConfiguredNSSAI, ieConfiguredNSSAI, e.nssai(m.ConfiguredNSSAI, maxConfiguredSlices))
	w.NetworkFeatureSupport5GS = e.features(m.Features)
	putTLV(e, &w.PDUSessionStatus, ieSessionStatus, setOctets(m.SessionStatus))
	putTLV(e, &w.PDUSessionReactivationResult, ieReactivationResult, setOctets(m.ReactivationResult))
	putTLVE(e, &w.PDUSessionReactivationResultErrorCause, ieReactivationErrors, reactivationErrorOctets(m.ReactivationErrors))
	putTLV(e, &w.ServiceAreaList, ieServiceArea, e.serviceArea(m.ServiceArea))
	putTimer(&w.T3512Value, ieT3512, nasie.GPRSTimer3, m.T3512)
	putTimer(&w.Non3GppDeregistrationTimerValue, ieNon3GPPTimer, nasie.GPRSTimer2, m.Non3GPPTimer)
	putTimer(&w.T3502Value, ieT3502, nasie.GPRSTimer2, m.T3502)
	w.EPSBearerContextStatus = wireBearerStatus(m.EPSBearerStatus)
	return w.EncodeRegistrationAccept(&e.out)
}

func (m *RegistrationAccept) decode(d *decoder) error {
	var w nasMessage.RegistrationAccept
	if err := w.DecodeRegistrationAccept(&d.framed); err != nil {
		return err
	}
	m.Result = getResult(&w.RegistrationResult5GS)
	m.GUTI = getGUTI(w.GUTI5G)
	if ie := w.EquivalentPlmns; ie != nil {
		m.EquivalentPLMNs = nasframe.ParsePLMNs(ie.Octet[:ie.Len])
	}
	m.TAIs = nasframe.FiveGS.ParseTAIs(getTLV(w.TAIList))
	m.AllowedNSSAI = parseNSSAI(getTLV(w.AllowedNSSAI), maxSlices)
	m.RejectedNSSAI = parseRejectedNSSAI(getTLV(w.RejectedNSSAI))
	m.ConfiguredNSSAI = parseNSSAI(getTLV(w.ConfiguredNSSAI), maxConfiguredSlices)
	m.Features = getFeatures(w.NetworkFeatureSupport5GS)
	m.SessionStatus = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionStatus))
	m.ReactivationResult = nasframe.ParseSet[PSISet](getTLV(w.PDUSessionReactivationResult))
	m.ReactivationErrors = parseReactivationErrors(getTLVE(w.PDUSessionReactivationResultErrorCause))
	m.ServiceArea = parseServiceArea(getTLV(w.ServiceAreaList))
	m.T3512 = getTimer(w.T3512Value, nasie.GPRSTimer3)
	m.Non3GPPTimer = getTimer(w.Non3GppDeregistrationTimerValue, nasie.GPRSTimer2)
	m.T3502 = getTimer(w.T3502Value, nasie.GPRSTimer2)
	m.EPSBearerStatus = getBearerStatus(w.EPSBearerContextStatus)
	return nil
}

func (*RegistrationComplete) encode(e *encoder) error {
	return new(nasMessage.RegistrationComplete).EncodeRegistrationComplete(&e.out)
}

func (*RegistrationComplete) decode(*decoder) error { return nil }

func (m *RegistrationReject) encode(e *encoder) error {
	var w nasMessage.RegistrationReject
	w.SetCauseValue(uint8(m.Cause))
	putTimer(&w.T3346Value, ieT3346, nasie.GPRSTimer2, m.T3346)
	putTimer(&w.T3502Value, ieT3502, nasie.GPRSTimer2, m.T3502)
	err := w.EncodeRegistrationReject(&e.out)
	if b := e.rejectedNSSAI(m.RejectedNSSAI); e.Has(ieRejectedNSSAIInReject, b) {
		e.out.Write(ieRejectedNSSAIInReject.Append(nil, b)) // the library lacks this IE, which comes last
	}
	return err
}

func (m *RegistrationReject) decode(d *decoder) error {
	var w nasMessage.RegistrationReject
	if err := w.DecodeRegistrationReject(&d.framed); err != nil {
		return err
	}
	m.Cause = Cause(w.GetCauseValue())
	m.T3346 = getTimer(w.T3346Value, nasie.GPRSTimer2)
	m.T3502 = getTimer(w.T3502Value, nasie.GPRSTimer2)
	m.RejectedNSSAI = parseRejectedNSSAI(d.aside)
	return nil
}

func (m *DeregistrationRequest) encode(e *encoder) error {
	var w nasMessage.DeregistrationRequestUEOriginatingDeregistration
	w.NgksiAndDeregistrationType.Octet = e.ksi(m.KSI) << 4
	w.SetSwitchOff(nasframe.Bit(m.SwitchOff))
	w.SetAccessType(e.access(m.Access))
	putLVE(e, &w.MobileIdentity5GS, mustIdentity, e.registrant(&m.Identity))
	return w.EncodeDeregistrationRequestUEOriginatingDeregistration(&e.out)
}

func (m *DeregistrationRequest) decode(d *decoder) (err error) {
	var w nasMessage.DeregistrationRequestUEOriginatingDeregistration
	if err := w.DecodeDeregistrationRequestUEOriginatingDeregistration(&d.framed); err != nil {
		return err
	}
	m.KSI = parseKSI(w.NgksiAndDeregistrationType.Octet >> 4)
	m.SwitchOff = w.GetSwitchOff() == 1
	m.Access = Access(w.GetAccessType())
	m.Identity, err = parseRegistrant(w.MobileIdentity5GS.Buffer)
	return err
}

func (*DeregistrationAccept) encode(e *encoder) error {
	return new(nasMessage.DeregistrationAcceptUEOriginatingDeregistration).EncodeDeregistrationAcceptUEOriginatingDeregistration(&e.out)
}

func (*DeregistrationAccept) decode(*decoder) error { return nil }

func (m *NetworkDeregistrationRequest) encode(e *encoder) error {
	var w nasMessage.DeregistrationRequestUETerminatedDeregistration
	w.SetReRegistrationRequired(nasframe.Bit(m.ReregistrationRequired))
	w.SetAccessType(e.access(m.Access))
	putTV(&w.Cause5GMM, ieMMCause, m.Cause)
	putTimer(&w.T3346Value, ieT3346, nasie.GPRSTimer2, m.T3346)
	return w.EncodeDeregistrationRequestUETerminatedDeregistration(&e.out)
}

func (m *NetworkDeregistrationRequest) decode(d *decoder) error {
	var w nasMessage.DeregistrationRequestUETerminatedDeregistration
	if err := w.DecodeDeregistrationRequestUETerminatedDeregistration(&d.framed); err != nil {
		return err
	}
	m.ReregistrationRequired = w.GetReRegistrationRequired() == 1
	m.Access = Access(w.GetAccessType())
	m.Cause = Cause(getTV(w.Cause5GMM))
	m.T3346 = getTimer(w.T3346Value, nasie.GPRSTimer2)
	return nil
}

func (*NetworkDeregistrationAccept) encode(e *encoder) error {
	return new(nasMessage.DeregistrationAcceptUETerminatedDeregistration).EncodeDeregistrationAcceptUETerminatedDeregistration(&e.out)
}

func (*NetworkDeregistrationAccept) decode(*decoder) error { return nil }

func (e *encoder) access(a Access) uint8 { return within(e, "access type", a, AccessBoth) }

// Bits of the 5GS registration result that the library lacks (§9.11.3.6).
const (
	resultNSSAA     = 0x10
	resultEmergency = 0x20
)

func (e *encoder) result(r RegistrationResult) nasType.RegistrationResult5GS {
	ie := nasType.RegistrationResult5GS{Len: 1, Octet: nasframe.Bit(r.NSSAAPending)*resultNSSAA | nasframe.Bit(r.Emergency)*resultEmergency}
	ie.SetRegistrationResultValue5GS(e.access(r.Access))
	ie.SetSMSAllowed(nasframe.Bit(r.SMSAllowed))
	return ie
}

func getResult(ie *nasType.RegistrationResult5GS) RegistrationResult {
	return RegistrationResult{
		Access:       orDefault(Access(ie.GetRegistrationResultValue5GS()), AccessBoth, Access3GPP),
		SMSAllowed:   ie.GetSMSAllowed() == 1,
		NSSAAPending: ie.Octet&resultNSSAA != 0,
		Emergency:    ie.Octet&resultEmergency != 0,
	}
}

func (e *encoder) features(f *NetworkFeatures) *nasType.NetworkFeatureSupport5GS {
	if f == nil {
		return nil
	}
	ie := &nasType.NetworkFeatureSupport5GS{Iei: ieFeatures.IEI, Len: 2}
	ie.SetIMSVoPS3GPP(nasframe.Bit(f.IMSVoice))
	ie.SetIMSVoPSN3GPP(nasframe.Bit(f.IMSVoiceNon3GPP))
	ie.SetEMC(within(e, "emergency service support", f.Emergency, SupportedInBoth))
	ie.SetEMF(within(e, "emergency fallback support", f.EmergencyFallback, SupportedInBoth))
	ie.SetIWKN26(nasframe.Bit(f.InterworkingWithoutN26))
	ie.SetMPSI(nasframe.Bit(f.MPS))
	ie.SetEMCN(nasframe.Bit(f.EmergencyNon3GPP))
	ie.SetMCSI(nasframe.Bit(f.MCS))
	return ie
}

func getFeatures(ie *nasType.NetworkFeatureSupport5GS) *NetworkFeatures {
	if ie == nil {
		return nil
	}
	return &NetworkFeatures{
		IMSVoice:               ie.GetIMSVoPS3GPP() == 1,
		IMSVoiceNon3GPP:        ie.GetIMSVoPSN3GPP() == 1,
		Emergency:              RATSupport(ie.GetEMC()),
		EmergencyFallback:      RATSupport(ie.GetEMF()),
		InterworkingWithoutN26: ie.GetIWKN26() == 1,
		MPS:                    ie.GetMPSI() == 1,
		EmergencyNon3GPP:       ie.GetEMCN() == 1,
		MCS:                    ie.GetMCSI() == 1,
	}
}

func wireBearerStatus(s *EBISet) *nasType.EPSBearerContextStatus {
	if s == nil {
		return nil
	}
	return &nasType.EPSBearerContextStatus{Iei: ieEPSBearerStatus.IEI, Len: 2, Octet: [2]byte(setOctets(s))}
}

func getBearerStatus(ie *nasType.EPSBearerContextStatus) *EBISet {
	if ie == nil {
		return nil
	}
	return nasframe.ParseSet[EBISet](ie.Octet[:])
}
