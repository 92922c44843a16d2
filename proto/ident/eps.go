package ident

import "fmt"

// ECI is an E-UTRA cell identity of 28 bits, of which the first 18 to 28 are the eNB's.
type ECI uint32

// ECGI identifies an E-UTRA cell in the world.
type ECGI struct {
	PLMN PLMN
	Cell ECI
}

// ENBID identifies an eNB within a PLMN. Its length is part of the identity.
type ENBID struct {
	Value uint32
	Bits  uint8 // 20 for a macro eNB, 28 for a home eNB, 18 and 21 for the short and long macro forms
}

// Cell returns the identity of the eNB's cell with the given local number. A home eNB has only cell 0.
func (e ENBID) Cell(local uint16) ECI { return ECI(e.Value)<<(28-e.Bits) | ECI(local) }

// MMEID identifies an MME within a PLMN (TS 23.003 §2.8.1).
type MMEID struct {
	Group uint16
	Code  uint8
}

// GUMMEI identifies an MME in the world.
type GUMMEI struct {
	PLMN PLMN
	MME  MMEID
}

// GUTI is a UE's temporary identity in EPS. The zero value is no identity.
type GUTI struct {
	GUMMEI GUMMEI
	TMSI   TMSI
}

// IsZero reports whether g is no identity.
func (g GUTI) IsZero() bool { return g == GUTI{} }

// STMSI returns the short form, used for paging and service requests.
func (g GUTI) STMSI() STMSI { return STMSI{Code: g.GUMMEI.MME.Code, TMSI: g.TMSI} }

// String returns the PLMN, the group, the code and the M-TMSI, such as guti-0010180010100000001.
func (g GUTI) String() string {
	p := g.GUMMEI.PLMN
	return fmt.Sprintf("guti-%s%s%04x%010x", p.MCC(), p.MNC(), g.GUMMEI.MME.Group, g.STMSI().Uint40())
}

// STMSI is the S-TMSI of EPS (TS 23.003 §2.9).
type STMSI struct {
	Code uint8
	TMSI TMSI
}

// Uint40 returns the MME code followed by the M-TMSI, as RRC carries them.
func (s STMSI) Uint40() uint64 { return uint64(s.Code)<<32 | uint64(s.TMSI) }

// STMSIFromUint40 reads what Uint40 returns.
func STMSIFromUint40(v uint64) STMSI { return STMSI{Code: uint8(v >> 32), TMSI: TMSI(v)} }

// ToEPS returns the GUMMEI that stands for the AMF in EPS: the same 24 bits, cut in other places
// (TS 23.003 §2.10.2.1.2).
func (g GUAMI) ToEPS() GUMMEI {
	a := g.AMF
	return GUMMEI{g.PLMN, MMEID{Group: uint16(a.Region)<<8 | a.Set>>2&0xff, Code: uint8(a.Set)<<6 | a.Pointer&0x3f}}
}

// To5GS returns the GUAMI that stands for the MME in 5GS (TS 23.003 §2.10.2.2.2). It undoes GUAMI.ToEPS.
func (g GUMMEI) To5GS() GUAMI {
	m := g.MME
	return GUAMI{g.PLMN, AMFID{Region: uint8(m.Group >> 8), Set: m.Group&0xff<<2 | uint16(m.Code>>6), Pointer: m.Code & 0x3f}}
}

// ToEPS returns the GUTI mapped from g.
func (g GUTI5G) ToEPS() GUTI { return GUTI{g.GUAMI.ToEPS(), g.TMSI} }

// To5GS returns the 5G-GUTI mapped from g.
func (g GUTI) To5GS() GUTI5G { return GUTI5G{g.GUMMEI.To5GS(), g.TMSI} }

// EBI is an EPS bearer identity, which is also the bearer's E-RAB ID (TS 24.007 §11.2.3.1.5). Zero is none.
type EBI uint8

// The identities that every UE supports. 1 to 4 need support for 15 bearers.
const (
	MinEBI EBI = 5
	MaxEBI EBI = 15
)
