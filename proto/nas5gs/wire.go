package nas5gs

import (
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

// The library has a type for each IE, but only a few shapes of type. The functions here fill and read each shape:
// a put leaves an absent IE nil, and a get reads nil as the zero value.
type (
	halfShape = struct{ Octet uint8 }
	tvShape   = struct{ Iei, Octet uint8 }
	tlv1Shape = struct{ Iei, Len, Octet uint8 }
	tlvShape  = struct {
		Iei, Len uint8
		Buffer   []uint8
	}
	tlveShape = struct {
		Iei    uint8
		Len    uint16
		Buffer []uint8
	}
)

func putHalf[T ~halfShape](dst **T, s *spec, value uint8) {
	if value != 0 {
		*dst = &T{s.IEI | value}
	}
}

// getHalf returns the three low bits: the fourth is spare in the IEs that this is for.
func getHalf[T ~halfShape](ie *T) uint8 {
	if ie == nil {
		return 0
	}
	return halfShape(*ie).Octet & 7
}

func putTV[T ~tvShape, V ~uint8](dst **T, s *spec, value V) {
	if value != 0 {
		*dst = &T{s.IEI, uint8(value)}
	}
}

func getTV[T ~tvShape](ie *T) uint8 {
	if ie == nil {
		return 0
	}
	return tvShape(*ie).Octet
}

func putTimer[T ~tlv1Shape](dst **T, s *spec, format nasie.TimerFormat, t nasie.Timer) {
	if !t.IsZero() {
		*dst = &T{s.IEI, 1, format.Encode(t)}
	}
}

func getTimer[T ~tlv1Shape](ie *T, format nasie.TimerFormat) nasie.Timer {
	if ie == nil {
		return nasie.Timer{}
	}
	return format.Decode(tlv1Shape(*ie).Octet)
}

func putLV[T ~tlvShape](e *encoder, dst *T, s *spec, value []byte) {
	if e.Has(s, value) {
		*dst = T{0, uint8(len(value)), value}
	}
}

func putLVE[T ~tlveShape](e *encoder, dst *T, s *spec, value []byte) {
	if e.Has(s, value) {
		*dst = T{0, uint16(len(value)), value}
	}
}

func putTLV[T ~tlvShape](e *encoder, dst **T, s *spec, value []byte) {
	if e.Has(s, value) {
		*dst = &T{s.IEI, uint8(len(value)), value}
	}
}

func getTLV[T ~tlvShape](ie *T) []byte {
	if ie == nil {
		return nil
	}
	return tlvShape(*ie).Buffer
}

func putTLVE[T ~tlveShape](e *encoder, dst **T, s *spec, value []byte) {
	if e.Has(s, value) {
		*dst = &T{s.IEI, uint16(len(value)), value}
	}
}

func getTLVE[T ~tlveShape](ie *T) []byte {
	if ie == nil {
		return nil
	}
	return tlveShape(*ie).Buffer
}

func setOctets[S PSISet | EBISet](set *S) []byte { return nasframe.AppendSet(nil, set) }

const ksiMask = 0xf

// ksi returns the four bits of a key set identifier.
func (e *encoder) ksi(k KSI) uint8 { return within(e, "ngKSI", k, ksiMask) }

func parseKSI(half uint8) KSI { return KSI(half) & ksiMask }

func parseSecurityCapability(b []byte) (c SecurityCapability) {
	c.length = uint8(copy(c.octets[:], b))
	return c
}

// orDefault reads a field whose values run from 1 to last, and whose unused values all stand for one of those.
func orDefault[T ~uint8](v, last, unused T) T {
	if v == 0 || v > last {
		return unused
	}
	return v
}
