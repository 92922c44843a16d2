package nas5gs

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// The SUPI formats of a 5GS mobile identity (TS 24.501 §9.11.3.4).
const (
	supiFormatNAI = 1
	supiFormatGCI = 2
	supiFormatGLI = 3
)

const (
	gutiLength       = 11
	stmsiLength      = 7
	suciHeaderLength = 8
	imeiDigits       = 15
	imeisvDigits     = 16
)

func (e *encoder) identity(id *MobileIdentity) []byte {
	if len(id.Octets) > 0 {
		return id.Octets
	}
	switch id.Type {
	case IdentityNone:
		return []byte{byte(IdentityNone)}
	case IdentitySUCI:
		if id.NAI != "" {
			return append([]byte{supiFormatNAI<<4 | byte(IdentitySUCI)}, id.NAI...)
		}
		return e.suci(&id.SUCI)
	case IdentityGUTI:
		return new(e.guti(id.GUTI))[:]
	case IdentitySTMSI:
		return new(e.stmsi(id.STMSI))[:]
	case IdentityIMEI:
		return e.equipment(IdentityIMEI, string(id.IMEI), imeiDigits)
	case IdentityIMEISV:
		return e.equipment(IdentityIMEISV, string(id.IMEISV), imeisvDigits)
	}
	e.Fail(fmt.Errorf("an identity of type %v needs its Octets", id.Type))
	return nil
}

// parseIdentity reads a value of one octet or more.
func parseIdentity(b []byte) (id MobileIdentity, err error) {
	switch id.Type = IdentityType(b[0] & nasframe.IdentityTypeMask); id.Type {
	case IdentityNone:
	case IdentitySUCI:
		switch format := b[0] >> 4 & 7; {
		case format == supiFormatNAI && len(b) > 1:
			id.NAI = string(b[1:])
		case format == supiFormatGCI, format == supiFormatGLI:
			id.Octets = b
		default:
			id.SUCI, err = parseSUCI(b)
		}
	case IdentityGUTI:
		id.GUTI, err = parseGUTI(b)
	case IdentitySTMSI:
		id.STMSI, err = parseSTMSI(b)
	case IdentityIMEI:
		id.IMEI, err = parseEquipment[ident.IMEI](b, IdentityIMEI, imeiDigits)
	case IdentityIMEISV:
		id.IMEISV, err = parseEquipment[ident.IMEISV](b, IdentityIMEISV, imeisvDigits)
	default:
		id.Octets = b
	}
	return id, err
}

// parseRegistrant reads the identity of a UE that registers or deregisters, which cannot be none.
func parseRegistrant(b []byte) (MobileIdentity, error) {
	if len(b) < shortestRegistrant {
		return MobileIdentity{}, fmt.Errorf("the 5GS mobile identity has only %d octets", len(b))
	}
	id, err := parseIdentity(b)
	if err == nil && id.Type == IdentityNone {
		err = errNoIdentity
	}
	return id, err
}

func (e *encoder) registrant(id *MobileIdentity) []byte {
	b := e.identity(id)
	if len(b) < shortestRegistrant {
		e.Fail(errNoIdentity)
	}
	return b
}

const shortestRegistrant = 4

var errNoIdentity = errors.New("the 5GS mobile identity holds no identity")

func checkIdentity(b []byte, want IdentityType, length int) error {
	if got := IdentityType(b[0] & nasframe.IdentityTypeMask); got != want {
		return fmt.Errorf("the identity is of type %v, not %v", got, want)
	}
	if len(b) < length {
		return fmt.Errorf("the %v has %d octets and needs %d", want, len(b), length)
	}
	return nil
}

// noRoutingIndicator is sent by a UE that has none.
const noRoutingIndicator = "0"

func (e *encoder) suci(s *ident.SUCI) []byte {
	routing := cmp.Or(s.RoutingIndicator, noRoutingIndicator)
	if len(routing) > 4 || !nasframe.IsDecimal(routing) {
		e.Fail(fmt.Errorf("routing indicator %q is not one to four digits", routing))
	}
	if len(s.Output) == 0 {
		e.Fail(errors.New("the SUCI has no scheme output"))
	}
	b := append(make([]byte, 0, suciHeaderLength+len(s.Output)), byte(IdentitySUCI))
	b = ident.AppendTBCD(e.AppendPLMNs(b, s.Home), routing)
	if len(routing) <= 2 {
		b = append(b, 0xff)
	}
	return append(append(b, within(e, "protection scheme", s.Scheme, 0xf), s.KeyID), s.Output...)
}

func parseSUCI(b []byte) (ident.SUCI, error) {
	if err := checkIdentity(b, IdentitySUCI, suciHeaderLength+1); err != nil {
		return ident.SUCI{}, err
	}
	home, err := ident.PLMNFromNAS([3]byte(b[1:]))
	if err != nil {
		return ident.SUCI{}, err
	}
	// There are UEs that put the filler before the digit.
	routing := strings.ReplaceAll(nasframe.Halves(b[4:6]), "f", "")
	if !nasframe.IsDecimal(routing) {
		return ident.SUCI{}, fmt.Errorf("routing indicator %x is not decimal digits", b[4:6])
	}
	return ident.SUCI{
		Home: home, RoutingIndicator: cmp.Or(routing, noRoutingIndicator),
		Scheme: ident.ProtectionScheme(b[6] & 0xf), KeyID: b[7], Output: b[suciHeaderLength:],
	}, nil
}

func (e *encoder) stmsi(s ident.STMSI5G) [stmsiLength]byte {
	within(e, "AMF set ID", s.Set, 0x3ff)
	within(e, "AMF pointer", s.Pointer, 0x3f)
	var b [8]byte
	binary.BigEndian.PutUint64(b[:], s.Uint48())
	b[1] = nasframe.NoDigit | byte(IdentitySTMSI)
	return [stmsiLength]byte(b[1:])
}

func stmsiAt(b []byte) ident.STMSI5G {
	return ident.STMSI5GFromUint48(uint64(binary.BigEndian.Uint16(b))<<32 | uint64(binary.BigEndian.Uint32(b[2:])))
}

func parseSTMSI(b []byte) (ident.STMSI5G, error) {
	if err := checkIdentity(b, IdentitySTMSI, stmsiLength); err != nil {
		return ident.STMSI5G{}, err
	}
	return stmsiAt(b[1:]), nil
}

func (e *encoder) guti(g ident.GUTI5G) (b [gutiLength]byte) {
	short := e.stmsi(g.STMSI())
	b[0], b[4] = nasframe.NoDigit|byte(IdentityGUTI), g.GUAMI.AMF.Region
	e.AppendPLMNs(b[:1], g.GUAMI.PLMN)
	copy(b[5:], short[1:])
	return b
}

func parseGUTI(b []byte) (ident.GUTI5G, error) {
	if err := checkIdentity(b, IdentityGUTI, gutiLength); err != nil {
		return ident.GUTI5G{}, err
	}
	plmn, err := ident.PLMNFromNAS([3]byte(b[1:]))
	if err != nil {
		return ident.GUTI5G{}, err
	}
	s := stmsiAt(b[5:])
	amf := ident.AMFID{Region: b[4], Set: s.Set, Pointer: s.Pointer}
	return ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: plmn, AMF: amf}, TMSI: s.TMSI}, nil
}

type gutiShape = struct {
	Iei   uint8
	Len   uint16
	Octet [gutiLength]uint8
}

func putGUTI[T ~gutiShape](e *encoder, dst **T, g ident.GUTI5G) {
	if !g.IsZero() {
		*dst = &T{ieGUTI.IEI, gutiLength, e.guti(g)}
	}
}

func getGUTI[T ~gutiShape](ie *T) (g ident.GUTI5G) {
	if ie != nil {
		octets := gutiShape(*ie).Octet
		g, _ = parseGUTI(octets[:]) // a malformed one is absent
	}
	return g
}

// equipment returns an IMEI or an IMEISV, whose first digit shares an octet with the type.
func (e *encoder) equipment(t IdentityType, digits string, count int) []byte {
	return e.AppendDigits(make([]byte, 0, count/2+1), t.String(), byte(t), digits, count)
}

func parseEquipment[T ~string](b []byte, t IdentityType, count int) (T, error) {
	if err := checkIdentity(b, t, count/2+1); err != nil {
		return "", err
	}
	return nasframe.ParseDigits[T](b, t.String(), count)
}
