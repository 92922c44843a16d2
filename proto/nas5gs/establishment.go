package nas5gs

import (
	"fmt"
	"net/netip"

	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *SessionEstablishmentRequest) encode(e *encoder) error {
	var w nasMessage.PDUSessionEstablishmentRequest
	w.IntegrityProtectionMaximumDataRate.Octet = [2]byte{byte(m.IntegrityRateUplink), byte(m.IntegrityRateDownlink)}
	putHalf(&w.PDUSessionType, ieSessionType, within(e, ieSessionType.Name, m.Type, ident.Ethernet))
	putHalf(&w.SSCMode, ieSSCMode, within(e, ieSSCMode.Name, m.SSCMode, SSCMode3))
	putHalf(&w.AlwaysonPDUSessionRequested, ieAlwaysOnRequested, nasframe.Bit(m.AlwaysOn))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromUE)
	return w.EncodePDUSessionEstablishmentRequest(&e.out)
}

func (m *SessionEstablishmentRequest) decode(d *decoder) error {
	var w nasMessage.PDUSessionEstablishmentRequest
	if err := w.DecodePDUSessionEstablishmentRequest(&d.framed); err != nil {
		return err
	}
	m.IntegrityRateUplink = IntegrityRate(w.GetMaximumDataRatePerUEForUserPlaneIntegrityProtectionForUpLink())
	m.IntegrityRateDownlink = IntegrityRate(w.GetMaximumDataRatePerUEForUserPlaneIntegrityProtectionForDownLink())
	if w.PDUSessionType != nil {
		m.Type = parseSessionType(getHalf(w.PDUSessionType))
	}
	m.SSCMode = requestedSSCModes[getHalf(w.SSCMode)]
	m.AlwaysOn = w.AlwaysonPDUSessionRequested != nil && w.GetAPSR() == 1
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromUE)
	return nil
}

func (m *SessionEstablishmentAccept) encode(e *encoder) error {
	var w nasMessage.PDUSessionEstablishmentAccept
	w.SelectedSSCModeAndSelectedPDUSessionType.SetPDUSessionType(within(e, ieSessionType.Name, m.Type, ident.Ethernet))
	w.SetSSCMode(within(e, ieSSCMode.Name, m.SSCMode, 7))
	putLVE(e, &w.AuthorizedQosRules, mustRules, e.rules(m.Rules))
	w.SessionAMBR = nasType.SessionAMBR{Len: 6, Octet: ambrOctets(m.AMBR)}
	putTV(&w.Cause5GSM, ieSMCause, m.Cause)
	w.PDUAddress = e.address(m.Address)
	w.SNSSAI = wireSlice(m.SNSSAI)
	if m.AlwaysOn != nil {
		w.AlwaysonPDUSessionIndication = &nasType.AlwaysonPDUSessionIndication{Octet: ieAlwaysOnIndication.IEI}
		w.SetAPSI(nasframe.Bit(*m.AlwaysOn))
	}
	putTLVE(e, &w.MappedEPSBearerContexts, ieEPSBearers, e.epsBearers(m.EPSBearers))
	putTLVE(e, &w.AuthorizedQosFlowDescriptions, ieFlows, e.flows(m.Flows))
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	putTLV(e, &w.DNN, ieDNN, dnnOctets(m.DNN))
	return w.EncodePDUSessionEstablishmentAccept(&e.out)
}

func (m *SessionEstablishmentAccept) decode(d *decoder) (err error) {
	var w nasMessage.PDUSessionEstablishmentAccept
	if err := w.DecodePDUSessionEstablishmentAccept(&d.framed); err != nil {
		return err
	}
	m.Type = parseSessionType(w.SelectedSSCModeAndSelectedPDUSessionType.GetPDUSessionType())
	m.SSCMode = SSCMode(w.GetSSCMode())
	m.Rules, err = parseRules(w.AuthorizedQosRules.Buffer)
	m.AMBR = parseAMBR(w.SessionAMBR.Octet)
	m.Cause = SMCause(getTV(w.Cause5GSM))
	m.Address = parseAddress(d.aside)
	m.SNSSAI = getSlice(w.SNSSAI)
	if ie := w.AlwaysonPDUSessionIndication; ie != nil {
		m.AlwaysOn = new(ie.GetAPSI() == 1)
	}
	_, m.Flows, m.EPSBearers, m.QoSError = parseQoS(
		nil, getTLVE(w.AuthorizedQosFlowDescriptions), getTLVE(w.MappedEPSBearerContexts))
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	m.DNN = parseDNN(getTLV(w.DNN))
	return err
}

func (m *SessionEstablishmentReject) encode(e *encoder) error {
	var w nasMessage.PDUSessionEstablishmentReject
	w.SetCauseValue(uint8(m.Cause))
	putTimer(&w.BackoffTimerValue, ieBackOff, nasie.GPRSTimer3, m.BackOff)
	w.ExtendedProtocolConfigurationOptions = e.pco(m.PCO, nasie.FromNetwork)
	return w.EncodePDUSessionEstablishmentReject(&e.out)
}

func (m *SessionEstablishmentReject) decode(d *decoder) error {
	var w nasMessage.PDUSessionEstablishmentReject
	if err := w.DecodePDUSessionEstablishmentReject(&d.framed); err != nil {
		return err
	}
	m.Cause = SMCause(w.GetCauseValue())
	m.BackOff = getTimer(w.BackoffTimerValue, nasie.GPRSTimer3)
	m.PCO = getPCO(w.ExtendedProtocolConfigurationOptions, nasie.FromNetwork)
	return nil
}

// requestedSSCModes reads the unused values as §9.11.4.16 says, and the reserved ones as absent.
var requestedSSCModes = [8]SSCMode{0, SSCMode1, SSCMode2, SSCMode3, SSCMode1, SSCMode2, SSCMode3, 0}

// parseSessionType reads the unused values as §9.11.4.11 says.
func parseSessionType(v uint8) ident.SessionType {
	return orDefault(ident.SessionType(v), ident.Ethernet, ident.IPv4v6)
}

func (e *encoder) address(a Address) *nasType.PDUAddress {
	if a == (Address{}) {
		return nil
	}
	ie := nasType.NewPDUAddress(ieAddress.IEI)
	b := ie.Octet[:1]
	if a.InterfaceID != [8]byte{} {
		b[0] |= byte(ident.IPv6)
		b = append(b, a.InterfaceID[:]...)
	}
	if v4 := a.IPv4.Unmap(); v4.Is4() {
		b[0] |= byte(ident.IPv4)
		b = append(b, v4.AsSlice()...)
	} else if v4.IsValid() {
		e.Fail(fmt.Errorf("PDU address %v is not IPv4", v4))
	}
	ie.Len = uint8(len(b))
	return ie
}

func parseAddress(b []byte) (a Address) {
	if b == nil {
		return a
	}
	switch t, b := ident.SessionType(b[0]&7), b[1:]; {
	case t == ident.IPv4:
		a.IPv4 = netip.AddrFrom4([4]byte(b))
	case t == ident.IPv6 && len(b) >= 8:
		a.InterfaceID = [8]byte(b)
	case t == ident.IPv4v6 && len(b) >= 12:
		a.InterfaceID, a.IPv4 = [8]byte(b), netip.AddrFrom4([4]byte(b[8:]))
	}
	return a
}

func (e *encoder) pco(p nasie.PCO, from nasie.Sender) (ie *nasType.ExtendedProtocolConfigurationOptions) {
	if len(p) > 0 {
		b, err := p.Append(make([]byte, 0, 64), from)
		e.Fail(err)
		putTLVE(e, &ie, iePCO, b)
	}
	return ie
}

func getPCO(ie *nasType.ExtendedProtocolConfigurationOptions, from nasie.Sender) (p nasie.PCO) {
	if ie != nil {
		p, _ = nasie.ParsePCO(ie.Buffer, from) // a malformed one is absent
	}
	return p
}
