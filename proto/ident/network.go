package ident

import (
	"fmt"
	"strconv"
	"strings"
)

// TAC is a tracking area code: 24 bits in 5GS, 16 in EPS.
type TAC uint32

// TAI identifies a tracking area.
type TAI struct {
	PLMN PLMN
	TAC  TAC
}

func (t TAI) String() string { return fmt.Sprintf("%v TAC %d", t.PLMN, t.TAC) }

// NCI is an NR cell identity of 36 bits, of which the first 22 to 32 are the gNB's.
type NCI uint64

// NCGI identifies an NR cell in the world.
type NCGI struct {
	PLMN PLMN
	Cell NCI
}

// GNBID identifies a gNB within a PLMN. Its length is part of the identity.
type GNBID struct {
	Value uint32
	Bits  uint8 // 22 to 32
}

// Cell returns the identity of the gNB's cell with the given local number.
func (g GNBID) Cell(local uint16) NCI { return NCI(g.Value)<<(36-g.Bits) | NCI(local) }

// AMFID identifies an AMF within a PLMN (TS 23.003 §2.10.1).
type AMFID struct {
	Region  uint8
	Set     uint16 // 10 bits
	Pointer uint8  // 6 bits
}

// GUAMI identifies an AMF in the world.
type GUAMI struct {
	PLMN PLMN
	AMF  AMFID
}

// TMSI is the 32 bits by which one AMF or MME knows a UE.
type TMSI uint32

// GUTI5G is a UE's temporary identity in 5GS. The zero value is no identity.
type GUTI5G struct {
	GUAMI GUAMI
	TMSI  TMSI
}

// IsZero reports whether g is no identity.
func (g GUTI5G) IsZero() bool { return g == GUTI5G{} }

// STMSI returns the short form, used for paging and service requests.
func (g GUTI5G) STMSI() STMSI5G {
	return STMSI5G{Set: g.GUAMI.AMF.Set, Pointer: g.GUAMI.AMF.Pointer, TMSI: g.TMSI}
}

// String returns the form of TS 29.518, such as 5g-guti-0010102004000000001.
func (g GUTI5G) String() string {
	p := g.GUAMI.PLMN
	return fmt.Sprintf("5g-guti-%s%s%02x%012x", p.MCC(), p.MNC(), g.GUAMI.AMF.Region, g.STMSI().Uint48())
}

// STMSI5G is a 5G-S-TMSI (TS 23.003 §2.11).
type STMSI5G struct {
	Set     uint16 // 10 bits
	Pointer uint8  // 6 bits
	TMSI    TMSI
}

// Uint48 returns the 48 bits as NAS and RRC carry them.
func (s STMSI5G) Uint48() uint64 {
	return uint64(s.Set&0x3ff)<<38 | uint64(s.Pointer&0x3f)<<32 | uint64(s.TMSI)
}

// STMSI5GFromUint48 reads what Uint48 returns.
func STMSI5GFromUint48(v uint64) STMSI5G {
	return STMSI5G{Set: uint16(v >> 38 & 0x3ff), Pointer: uint8(v >> 32 & 0x3f), TMSI: TMSI(v)}
}

// SNSSAI identifies a network slice (TS 23.003 §28.4.2). A slice with SD 000000 and one with no SD differ.
type SNSSAI struct {
	sd    uint32
	sst   uint8
	hasSD bool
}

// noSD is the reserved differentiator that stands for none.
const noSD = 0xffffff

// Slice returns the slice of that service type with no differentiator.
func Slice(sst uint8) SNSSAI { return SNSSAI{sst: sst} }

// WithSD returns the slice with the low 24 bits of sd as its differentiator. ffffff means none.
func (s SNSSAI) WithSD(sd uint32) SNSSAI {
	if sd &= noSD; sd != noSD {
		return SNSSAI{sst: s.sst, sd: sd, hasSD: true}
	}
	return Slice(s.sst)
}

// SST returns the slice/service type.
func (s SNSSAI) SST() uint8 { return s.sst }

// SD returns the slice differentiator, if there is one.
func (s SNSSAI) SD() (uint32, bool) { return s.sd, s.hasSD }

// String returns the form of TS 29.571: 1, or 1-00000a.
func (s SNSSAI) String() string {
	if s.hasSD {
		return fmt.Sprintf("%d-%06x", s.sst, s.sd)
	}
	return fmt.Sprint(s.sst)
}

// MarshalText writes the form that String returns.
func (s SNSSAI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *SNSSAI) UnmarshalText(text []byte) error {
	first, second, hasSD := strings.Cut(string(text), "-")
	sst, err := strconv.ParseUint(first, 10, 8)
	sd := uint64(noSD)
	if hasSD && err == nil {
		sd, err = strconv.ParseUint(second, 16, 24)
	}
	if err != nil {
		return fmt.Errorf("slice %q is not of the form 1 or 1-00000a", text)
	}
	*s = Slice(uint8(sst)).WithSD(uint32(sd))
	return nil
}
