package naseps

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// The two IEs for an identity give the IMEI different numbers (TS 24.301 §9.9.3.12, TS 24.008 §10.5.1.4).
var (
	epsIdentities    = codes[IdentityType]{1: IdentityIMSI, 3: IdentityIMEI, 6: IdentityGUTI}
	mobileIdentities = codes[IdentityType]{
		0: IdentityNone, 1: IdentityIMSI, 2: IdentityIMEI, 3: IdentityIMEISV, 4: IdentityTMSI,
	}
)

const (
	gutiLength   = 11
	tmsiLength   = 5
	imeiDigits   = 15
	imeisvDigits = 16
)

func (t *table) identity(s *spec, types codes[IdentityType], v *MobileIdentity) {
	t.row(s, func(dst []byte) []byte { return t.appendIdentity(dst, types, v) },
		func(b []byte) (err error) { *v, err = parseIdentity(b, types); return err })
}

// only is an IE that has room for any identity, but must hold one of the type of id. It is sent if it is present
// or mandatory.
func (t *table) only(s *spec, types codes[IdentityType], present bool, id MobileIdentity, read func(MobileIdentity)) {
	t.row(s, func(dst []byte) []byte {
		if !present && s.IEI != 0 {
			return dst
		}
		return t.appendIdentity(dst, types, &id)
	}, func(b []byte) error {
		got, err := parseIdentity(b, types)
		if err == nil && got.Type != id.Type {
			err = fmt.Errorf("the identity is of type %v, not %v", got.Type, id.Type)
		}
		if err == nil {
			read(got)
		}
		return err
	})
}

func (t *table) guti(s *spec, v *ident.GUTI) {
	t.only(s, epsIdentities, !v.IsZero(), MobileIdentity{Type: IdentityGUTI, GUTI: *v}, func(id MobileIdentity) { *v = id.GUTI })
}

func (t *table) tmsi(v *ident.TMSI) {
	t.only(mustTMSI, mobileIdentities, true, MobileIdentity{Type: IdentityTMSI, TMSI: *v}, func(id MobileIdentity) { *v = id.TMSI })
}

func (t *table) imeisv(v *ident.IMEISV) {
	t.only(ieIMEISV, mobileIdentities, *v != "", MobileIdentity{Type: IdentityIMEISV, IMEISV: *v},
		func(id MobileIdentity) { *v = id.IMEISV })
}

func (t *table) appendIdentity(dst []byte, types codes[IdentityType], id *MobileIdentity) []byte {
	code, ok := types.codeOf(id.Type)
	if !ok {
		t.Fail(fmt.Errorf("the identity in this message cannot be of type %q", id.Type))
		return dst
	}
	switch id.Type {
	case IdentityIMSI:
		if _, err := ident.ParseIMSI(string(id.IMSI)); err != nil {
			t.Fail(err)
			return dst
		}
		return t.AppendDigits(dst, "IMSI", code, string(id.IMSI), len(id.IMSI))
	case IdentityIMEI:
		return t.AppendDigits(dst, "IMEI", code, string(id.IMEI), imeiDigits)
	case IdentityIMEISV:
		return t.AppendDigits(dst, "IMEISV", code, string(id.IMEISV), imeisvDigits)
	case IdentityTMSI:
		return binary.BigEndian.AppendUint32(append(dst, nasframe.NoDigit|code), uint32(id.TMSI))
	case IdentityGUTI:
		g := id.GUTI.GUMMEI
		dst = binary.BigEndian.AppendUint16(t.AppendPLMNs(append(dst, nasframe.NoDigit|code), g.PLMN), g.MME.Group)
		return binary.BigEndian.AppendUint32(append(dst, g.MME.Code), uint32(id.GUTI.TMSI))
	}
	return append(dst, code, 0, 0) // no identity, at the shortest length that an IDENTITY RESPONSE allows
}

// parseIdentity reads a value of one octet or more.
func parseIdentity(b []byte, types codes[IdentityType]) (id MobileIdentity, err error) {
	code, ok := b[0]&nasframe.IdentityTypeMask, false
	if id.Type, ok = types[code]; !ok {
		return id, fmt.Errorf("the identity has the reserved type %d", code)
	}
	switch id.Type {
	case IdentityIMSI:
		id.IMSI, err = parseIMSI(b)
	case IdentityIMEI:
		id.IMEI, err = nasframe.ParseDigits[ident.IMEI](b, "IMEI", imeiDigits)
	case IdentityIMEISV:
		id.IMEISV, err = nasframe.ParseDigits[ident.IMEISV](b, "IMEISV", imeisvDigits)
	case IdentityTMSI:
		if len(b) < tmsiLength {
			return id, fmt.Errorf("the TMSI has %d octets and needs %d", len(b), tmsiLength)
		}
		id.TMSI = ident.TMSI(binary.BigEndian.Uint32(b[1:]))
	case IdentityGUTI:
		id.GUTI, err = parseGUTI(b)
	}
	return id, err
}

// parseIMSI refuses an even number of digits with no end mark, which could be either of two subscribers.
func parseIMSI(b []byte) (ident.IMSI, error) {
	digits, marked := strings.CutSuffix(nasframe.Halves(b)[1:], "f")
	if !marked && b[0]&nasframe.OddDigits == 0 {
		return "", fmt.Errorf("IMSI %s is said to have an even number of digits", digits)
	}
	return ident.ParseIMSI(digits)
}

func parseGUTI(b []byte) (ident.GUTI, error) {
	if len(b) < gutiLength {
		return ident.GUTI{}, fmt.Errorf("the GUTI has %d octets and needs %d", len(b), gutiLength)
	}
	plmn, err := ident.PLMNFromNAS([3]byte(b[1:]))
	if err != nil {
		return ident.GUTI{}, err
	}
	mme := ident.MMEID{Group: binary.BigEndian.Uint16(b[4:]), Code: b[6]}
	return ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: plmn, MME: mme}, TMSI: ident.TMSI(binary.BigEndian.Uint32(b[7:]))}, nil
}
