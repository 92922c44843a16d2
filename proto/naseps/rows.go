package naseps

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (t *table) timer(s *spec, format nasie.TimerFormat, v *nasie.Timer) {
	t.small(s, !v.IsZero(), format.EncodeWhole(*v), func(octet byte) { *v = format.Decode(octet) })
}

func (t *table) nonCurrentKSI(v **KSI) {
	var value uint8
	if *v != nil {
		value = nasframe.Within(&t.Checker, "eKSI", **v, lowHalf)
	}
	t.small(ieNonCurrentKSI, *v != nil, value, func(half byte) { *v = new(KSI(half)) })
}

// imeisvRequest is no flag: of its three bits, only the value 1 asks (TS 24.008 §10.5.5.10).
func (t *table) imeisvRequest(v *bool) {
	t.small(ieIMEISVRequest, *v, 1, func(half byte) { *v = half&lowThree == 1 })
}

func (t *table) voice(v **VoicePreference) {
	const domainMask, dataCentric = 0x03, 0x04
	var value uint8
	if p := *v; p != nil {
		value = nasframe.Bit(p.DataCentric)*dataCentric | nasframe.Within(&t.Checker, "voice domain", p.Domain, domainMask)
	}
	t.small(ieVoice, *v != nil, value, func(octet byte) {
		*v = &VoicePreference{Domain: VoiceDomain(octet & domainMask), DataCentric: octet&dataCentric != 0}
	})
}

func (t *table) ueStatus(v **UEStatus) {
	bitmap(t, ieUEStatus, v, func(s *UEStatus) bitmapFlags { return bitmapFlags{&s.EMMRegistered, &s.MMRegistered} })
}

func (t *table) features(v **NetworkFeatures) {
	bitmap(t, ieFeatures, v, func(f *NetworkFeatures) bitmapFlags {
		return bitmapFlags{
			0: &f.IMSVoice, 1: &f.Emergency, 2: &f.Location, 5: &f.ExtendedServiceRequest, 6: &f.WithoutPDN,
			11: &f.ExtendedPCO, 13: &f.RestrictDCNR, 14: &f.InterworkingWithoutN26, 15: &f.FifteenBearers,
		}
	})
}

func (t *table) capability(s *spec, v *NetworkCapability) {
	t.row(s, func(dst []byte) []byte { return append(dst, v.Bytes()...) },
		func(b []byte) (err error) { *v, err = ParseNetworkCapability(b); return err })
}

func (t *table) replayedCapability(v *SecurityCapability) {
	t.row(mustReplayedCapability, func(dst []byte) []byte { return append(dst, v.Bytes()...) },
		func(b []byte) (err error) { *v, err = parseSecurityCapability(b); return err })
}

func (t *table) additionalSecurity(v *AdditionalSecurityCapability) {
	t.row(ieAdditionalSecurity, func(dst []byte) []byte {
		if *v == (AdditionalSecurityCapability{}) {
			return dst
		}
		return append(dst, v[:]...)
	}, func(b []byte) error { copy(v[:], b); return nil })
}

func (t *table) bearerStatus(v **EBISet) {
	t.row(ieBearerStatus, func(dst []byte) []byte { return nasframe.AppendSet(dst, *v) },
		func(b []byte) error { *v = nasframe.ParseSet[EBISet](b); return nil })
}

func (t *table) plmns(v *[]ident.PLMN) {
	t.row(ieEquivalentPLMNs, func(dst []byte) []byte { return t.AppendPLMNs(dst, *v...) },
		func(b []byte) error { *v = nasframe.ParsePLMNs(b); return nil })
}

func (t *table) tai(s *spec, v *ident.TAI) {
	t.row(s, func(dst []byte) []byte {
		if *v == (ident.TAI{}) {
			return dst
		}
		return nasframe.EPS.AppendTAC(&t.Checker, t.AppendPLMNs(dst, v.PLMN), v.TAC)
	}, func(b []byte) error { *v, _ = nasframe.EPS.ParseTAI(b, b[3:]); return nil })
}

func (t *table) tais(s *spec, v *[]ident.TAI) {
	t.row(s, func(dst []byte) []byte { return nasframe.EPS.AppendTAIs(&t.Checker, dst, *v, 0) }, func(b []byte) error {
		if *v = nasframe.EPS.ParseTAIs(b); *v == nil {
			return fmt.Errorf("the TAI list %x is malformed", b)
		}
		return nil
	})
}

func (t *table) name(s *spec, v *nasie.NetworkName) {
	t.row(s, func(dst []byte) []byte {
		if *v == "" {
			return dst
		}
		return v.Append(dst)
	}, func(b []byte) (err error) { *v, err = nasie.ParseNetworkName(b); return err })
}

func (t *table) ebi(v *ident.EBI) {
	t.packed(mustEBI)
	field(t, mustEBI.Name, lowHalf, v)
}

func (t *table) apn(s *spec, v *ident.DNN) {
	t.row(s, func(dst []byte) []byte {
		if *v == "" {
			return dst
		}
		return v.AppendLabels(dst)
	}, func(b []byte) (err error) {
		if *v, err = ident.DNNFromLabels(b); err == nil && *v == "" {
			return errors.New("the access point name is empty")
		}
		return err
	})
}

func (t *table) pco(s *spec, v *nasie.PCO) {
	t.row(s, func(dst []byte) []byte {
		if len(*v) == 0 {
			return dst
		}
		dst, err := v.Append(dst, t.from)
		t.Fail(err)
		return dst
	}, func(b []byte) (err error) { *v, err = nasie.ParsePCO(b, t.from); return err })
}

// address is a PDN address (TS 24.301 §9.9.4.9). One that is not for IP has four spare octets.
func (t *table) address(kind *ident.SessionType, v *Address) {
	const ipv4Length = 4
	t.row(mustAddress, func(dst []byte) []byte {
		code, ok := pdnTypes.codeOf(*kind)
		if dst = append(dst, code); kind.HasIPv6() {
			dst = append(dst, v.InterfaceID[:]...)
		}
		switch {
		case !ok:
			t.Fail(fmt.Errorf("PDN type cannot be %d", uint8(*kind)))
		case kind.HasIPv4() && !v.IPv4.Is4():
			t.Fail(fmt.Errorf("the PDN address %v is not IPv4", v.IPv4))
		case kind.HasIPv4():
			dst = append(dst, v.IPv4.AsSlice()...)
		case !kind.HasIPv6():
			dst = append(dst, make([]byte, ipv4Length)...)
		}
		return dst
	}, func(b []byte) error {
		code := b[0] & lowThree
		*kind = pdnTypes[code]
		if own, ok := pdnTypes.codeOf(*kind); !ok || own != code {
			return fmt.Errorf("the PDN address has the reserved type %d", code)
		}
		if b = b[1:]; kind.HasIPv6() {
			if len(b) < len(v.InterfaceID) {
				return errors.New("the PDN address ends within its interface identifier")
			}
			b = b[copy(v.InterfaceID[:], b):]
		}
		if kind.HasIPv4() {
			if len(b) < ipv4Length {
				return errors.New("the PDN address ends within its IPv4 address")
			}
			v.IPv4 = netip.AddrFrom4([ipv4Length]byte(b))
		}
		return nil
	})
}
