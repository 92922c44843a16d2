package nas5gs

import (
	"cmp"

	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"
)

func (m *AuthenticationRequest) encode(e *encoder) error {
	var w nasMessage.AuthenticationRequest
	w.SpareHalfOctetAndNgksi.Octet = e.ksi(m.KSI)
	putLV(e, &w.ABBA, mustABBA, m.ABBA)
	if e.Has(ieRAND, m.RAND) {
		w.AuthenticationParameterRAND = &nasType.AuthenticationParameterRAND{Iei: ieRAND.IEI, Octet: [16]byte(m.RAND)}
	}
	if e.Has(ieAUTN, m.AUTN) {
		w.AuthenticationParameterAUTN = &nasType.AuthenticationParameterAUTN{Iei: ieAUTN.IEI, Len: 16, Octet: [16]byte(m.AUTN)}
	}
	putTLVE(e, &w.EAPMessage, ieEAP, m.EAP)
	return w.EncodeAuthenticationRequest(&e.out)
}

func (m *AuthenticationRequest) decode(d *decoder) error {
	var w nasMessage.AuthenticationRequest
	if err := w.DecodeAuthenticationRequest(&d.framed); err != nil {
		return err
	}
	m.KSI = parseKSI(w.SpareHalfOctetAndNgksi.Octet)
	m.ABBA = w.ABBA.Buffer
	if ie := w.AuthenticationParameterRAND; ie != nil {
		m.RAND = ie.Octet[:]
	}
	if ie := w.AuthenticationParameterAUTN; ie != nil {
		m.AUTN = ie.Octet[:]
	}
	m.EAP = getTLVE(w.EAPMessage)
	return nil
}

func (m *AuthenticationResponse) encode(e *encoder) error {
	var w nasMessage.AuthenticationResponse
	if e.Has(ieRES, m.RES) {
		w.AuthenticationResponseParameter = &nasType.AuthenticationResponseParameter{Iei: ieRES.IEI, Len: 16, Octet: [16]byte(m.RES)}
	}
	putTLVE(e, &w.EAPMessage, ieEAP, m.EAP)
	return w.EncodeAuthenticationResponse(&e.out)
}

func (m *AuthenticationResponse) decode(d *decoder) error {
	var w nasMessage.AuthenticationResponse
	if err := w.DecodeAuthenticationResponse(&d.framed); err != nil {
		return err
	}
	if ie := w.AuthenticationResponseParameter; ie != nil {
		m.RES = ie.Octet[:]
	}
	m.EAP = getTLVE(w.EAPMessage)
	return nil
}

func (m *AuthenticationResult) encode(e *encoder) error {
	var w nasMessage.AuthenticationResult
	w.SpareHalfOctetAndNgksi.Octet = e.ksi(m.KSI)
	putLVE(e, &w.EAPMessage, mustEAP, m.EAP)
	putTLV(e, &w.ABBA, ieABBA, m.ABBA)
	return w.EncodeAuthenticationResult(&e.out)
}

func (m *AuthenticationResult) decode(d *decoder) error {
	var w nasMessage.AuthenticationResult
	if err := w.DecodeAuthenticationResult(&d.framed); err != nil {
		return err
	}
	m.KSI = parseKSI(w.SpareHalfOctetAndNgksi.Octet)
	m.EAP = w.EAPMessage.Buffer
	m.ABBA = getTLV(w.ABBA)
	return nil
}

func (m *AuthenticationFailure) encode(e *encoder) error {
	var w nasMessage.AuthenticationFailure
	w.SetCauseValue(uint8(m.Cause))
	if e.Has(ieAUTS, m.AUTS) {
		w.AuthenticationFailureParameter = &nasType.AuthenticationFailureParameter{Iei: ieAUTS.IEI, Len: 14, Octet: [14]byte(m.AUTS)}
	}
	return w.EncodeAuthenticationFailure(&e.out)
}

func (m *AuthenticationFailure) decode(d *decoder) error {
	var w nasMessage.AuthenticationFailure
	if err := w.DecodeAuthenticationFailure(&d.framed); err != nil {
		return err
	}
	m.Cause = Cause(w.GetCauseValue())
	if ie := w.AuthenticationFailureParameter; ie != nil {
		m.AUTS = ie.Octet[:]
	}
	return nil
}

func (m *AuthenticationReject) encode(e *encoder) error {
	var w nasMessage.AuthenticationReject
	putTLVE(e, &w.EAPMessage, ieEAP, m.EAP)
	return w.EncodeAuthenticationReject(&e.out)
}

func (m *AuthenticationReject) decode(d *decoder) error {
	var w nasMessage.AuthenticationReject
	if err := w.DecodeAuthenticationReject(&d.framed); err != nil {
		return err
	}
	m.EAP = getTLVE(w.EAPMessage)
	return nil
}

func (m *IdentityRequest) encode(e *encoder) error {
	var w nasMessage.IdentityRequest
	w.SetTypeOfIdentity(within(e, "identity type", m.Type, IdentityEUI64))
	return w.EncodeIdentityRequest(&e.out)
}

func (m *IdentityRequest) decode(d *decoder) error {
	var w nasMessage.IdentityRequest
	if err := w.DecodeIdentityRequest(&d.framed); err != nil {
		return err
	}
	m.Type = cmp.Or(IdentityType(w.GetTypeOfIdentity()), IdentitySUCI)
	return nil
}

func (m *IdentityResponse) encode(e *encoder) error {
	var w nasMessage.IdentityResponse
	putLVE(e, &w.MobileIdentity, mustIdentity, e.identity(&m.Identity))
	return w.EncodeIdentityResponse(&e.out)
}

func (m *IdentityResponse) decode(d *decoder) (err error) {
	var w nasMessage.IdentityResponse
	if err := w.DecodeIdentityResponse(&d.framed); err != nil {
		return err
	}
	m.Identity, err = parseIdentity(w.MobileIdentity.Buffer)
	return err
}
