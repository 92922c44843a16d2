// Package ident owns the numbers, names and addresses of TS 23.003 that several protocols share.
// Except for SUCI, each is a comparable value and can be a map key.
package ident

import (
	"fmt"
	"strconv"
	"strings"
)

// PLMN is a mobile country code and network code. 001/01 and 001/001 are different networks.
// The zero value is no network.
type PLMN struct {
	mcc, mnc  uint16
	mncDigits uint8
}

// NewPLMN takes an MCC of three digits and an MNC of two or three.
func NewPLMN(mcc, mnc string) (PLMN, error) {
	if len(mcc) != 3 || !isDigits(mcc) {
		return PLMN{}, fmt.Errorf("MCC %q is not three digits", mcc)
	}
	if len(mnc) < 2 || len(mnc) > 3 || !isDigits(mnc) {
		return PLMN{}, fmt.Errorf("MNC %q is not two or three digits", mnc)
	}
	c, _ := strconv.Atoi(mcc)
	n, _ := strconv.Atoi(mnc)
	return PLMN{uint16(c), uint16(n), uint8(len(mnc))}, nil
}

// MustPLMN is NewPLMN for literals. It panics on a bad one.
func MustPLMN(mcc, mnc string) PLMN {
	p, err := NewPLMN(mcc, mnc)
	if err != nil {
		panic(err)
	}
	return p
}

// IsZero reports whether p names no network.
func (p PLMN) IsZero() bool { return p == PLMN{} }

// MCC returns the three digits of the country code.
func (p PLMN) MCC() string { return p.String()[:3] }

// MNC returns the two or three digits of the network code.
func (p PLMN) MNC() string { return p.String()[4:] }

// String returns the form 001/01.
func (p PLMN) String() string {
	d := p.digits()
	text := []byte{'0' + d[0], '0' + d[1], '0' + d[2], '/', '0' + d[3], '0' + d[4], '0' + d[5]}
	if p.mncDigits != 3 {
		text = append(text[:4], text[5:]...)
	}
	return string(text)
}

// MarshalText writes the form 001/01, or nothing for the zero value.
func (p PLMN) MarshalText() ([]byte, error) {
	if p.IsZero() {
		return nil, nil
	}
	return []byte(p.String()), nil
}

// UnmarshalText reads what MarshalText writes.
func (p *PLMN) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*p = PLMN{}
		return nil
	}
	mcc, mnc, _ := strings.Cut(string(text), "/")
	*p, err = NewPLMN(mcc, mnc)
	return err
}

// ServingNetworkName is the name that binds 5G keys to a network (TS 24.501 §9.12.1).
func (p PLMN) ServingNetworkName() string {
	return fmt.Sprintf("5G:mnc%03d.mcc%03d.3gppnetwork.org", p.mnc, p.mcc)
}

const filler = 0xf

// digits returns the MCC and the MNC, each padded to three digits.
func (p PLMN) digits() [6]byte {
	return [6]byte{
		byte(p.mcc / 100), byte(p.mcc / 10 % 10), byte(p.mcc % 10),
		byte(p.mnc / 100), byte(p.mnc / 10 % 10), byte(p.mnc % 10),
	}
}

// NAS returns the octets used by NAS and GTP, where a third MNC digit sits beside the MCC
// (TS 24.008 §10.5.1.13).
func (p PLMN) NAS() [3]byte {
	d := p.digits()
	if p.mncDigits == 3 {
		return [3]byte{d[1]<<4 | d[0], d[5]<<4 | d[2], d[4]<<4 | d[3]}
	}
	return p.AP()
}

// AP returns the octets used by NGAP and S1AP, where the digits run in order (TS 38.413 §9.3.3.5).
// They differ from NAS only for an MNC of three digits.
func (p PLMN) AP() [3]byte {
	d := p.digits()
	if p.mncDigits != 3 {
		d[3] = filler
	}
	return [3]byte{d[1]<<4 | d[0], d[3]<<4 | d[2], d[5]<<4 | d[4]}
}

// PLMNFromNAS reads the octets that PLMN.NAS writes.
func PLMNFromNAS(b [3]byte) (PLMN, error) {
	if b[1]>>4 == filler {
		return PLMNFromAP(b)
	}
	return plmnFromDigits(b, b[2]&0xf, b[2]>>4, b[1]>>4)
}

// PLMNFromAP reads the octets that PLMN.AP writes.
func PLMNFromAP(b [3]byte) (PLMN, error) {
	if b[1]>>4 == filler {
		return plmnFromDigits(b, b[2]&0xf, b[2]>>4)
	}
	return plmnFromDigits(b, b[1]>>4, b[2]&0xf, b[2]>>4)
}

func plmnFromDigits(b [3]byte, mnc ...byte) (PLMN, error) {
	c, okMCC := decimal(b[0]&0xf, b[0]>>4, b[1]&0xf)
	n, okMNC := decimal(mnc...)
	if !okMCC || !okMNC {
		return PLMN{}, fmt.Errorf("PLMN identity %x has a digit above 9", b)
	}
	return PLMN{c, n, uint8(len(mnc))}, nil
}

func decimal(digits ...byte) (n uint16, ok bool) {
	for _, d := range digits {
		if d > 9 {
			return 0, false
		}
		n = n*10 + uint16(d)
	}
	return n, true
}
