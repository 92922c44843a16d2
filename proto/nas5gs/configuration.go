package nas5gs

import (
	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (m *ConfigurationUpdateCommand) encode(e *encoder) error {
	var w nasMessage.ConfigurationUpdateCommand
	if m.Acknowledge || m.RegistrationRequested {
		w.ConfigurationUpdateIndication = &nasType.ConfigurationUpdateIndication{Octet: ieUpdateIndication.IEI}
		w.SetACK(nasframe.Bit(m.Acknowledge))
		w.SetRED(nasframe.Bit(m.RegistrationRequested))
	}
	putGUTI(e, &w.GUTI5G, m.GUTI)
	putTLV(e, &w.TAIList, ieTAIs, e.tais(m.TAIs, 0))
	putTLV(e, &w.AllowedNSSAI, ieAllowedNSSAI, e.nssai(m.AllowedNSSAI, maxSlices))
	putTLV(e, &w.ServiceAreaList, ieServiceArea, e.serviceArea(m.ServiceArea))
	putTLV(e, &w.FullNameForNetwork, ieFullName, nameOctets(m.FullName))
	putTLV(e, &w.ShortNameForNetwork, ieShortName, nameOctets(m.ShortName))
	putTLV(e, &w.ConfiguredNSSAI, ieConfiguredNSSAI, e.nssai(m.ConfiguredNSSAI, maxConfiguredSlices))
	putTLV(e, &w.RejectedNSSAI, ieRejectedNSSAI, e.rejectedNSSAI(m.RejectedNSSAI))
	return w.EncodeConfigurationUpdateCommand(&e.out)
}

func (m *ConfigurationUpdateCommand) decode(d *decoder) error {
	var w nasMessage.ConfigurationUpdateCommand
	if err := w.DecodeConfigurationUpdateCommand(&d.framed); err != nil {
		return err
	}
	if ie := w.ConfigurationUpdateIndication; ie != nil {
		m.Acknowledge, m.RegistrationRequested = ie.GetACK() == 1, ie.GetRED() == 1
	}
	m.GUTI = getGUTI(w.GUTI5G)
	m.TAIs = nasframe.FiveGS.ParseTAIs(getTLV(w.TAIList))
	m.AllowedNSSAI = parseNSSAI(getTLV(w.AllowedNSSAI), maxSlices)
	m.ServiceArea = parseServiceArea(getTLV(w.ServiceAreaList))
	m.FullName = parseName(getTLV(w.FullNameForNetwork))
	m.ShortName = parseName(getTLV(w.ShortNameForNetwork))
	m.ConfiguredNSSAI = parseNSSAI(getTLV(w.ConfiguredNSSAI), maxConfiguredSlices)
	m.RejectedNSSAI = parseRejectedNSSAI(getTLV(w.RejectedNSSAI))
	return nil
}

func (*ConfigurationUpdateComplete) encode(e *encoder) error {
	return new(nasMessage.ConfigurationUpdateComplete).EncodeConfigurationUpdateComplete(&e.out)
}

func (*ConfigurationUpdateComplete) decode(*decoder) error { return nil }

func nameOctets(n nasie.NetworkName) []byte {
	if n == "" {
		return nil
	}
	return n.Append(nil)
}

func parseName(b []byte) (n nasie.NetworkName) {
	if b != nil {
		n, _ = nasie.ParseNetworkName(b) // a malformed one is absent
	}
	return n
}
