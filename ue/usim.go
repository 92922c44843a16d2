package ue

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// AccessIdentity is one of TS 24.501 §4.5.2.
type AccessIdentity uint8

const (
	identityMPS AccessIdentity = 1
	identityMCS AccessIdentity = 2
)

type usim struct {
	*Profile
	imsi    ident.IMSI
	sqn     security.SQN // the highest that it has accepted
	invalid bool         // the network has refused it, until the device is switched off
}

// Why a challenge is refused, besides security.ErrMAC.
var (
	errStale        = errors.New("the sequence number is not fresh")
	errNoSeparation = errors.New("the challenge was made for 2G or 3G")
)

// authenticate is TS 33.102 §6.3.3, with the device's check of the separation bit (TS 33.501 §6.1.3.2).
func (s *usim) authenticate(rand, autn [16]byte) (security.Response, error) {
	const separationBit = 0x80
	r, err := s.Credentials.Verify(rand, autn)
	switch {
	case err != nil:
		return r, err
	case r.AMF[0]&separationBit == 0:
		return r, errNoSeparation
	case r.SQN <= s.sqn:
		return r, errStale
	}
	s.sqn = r.SQN
	return r, nil
}

// accessIdentity returns the lowest of the USIM's identities that holds in a PLMN, or zero (TS 24.501 §4.5.2).
func (s *usim) accessIdentity(in ident.PLMN) (lowest AccessIdentity) {
	for _, id := range s.AccessIdentities {
		holds := in.MCC() == s.Home.MCC()
		if slices.Contains([]AccessIdentity{11, 15}, id) {
			holds = in == s.Home
		}
		if holds && (lowest == 0 || id < lowest) {
			lowest = id
		}
	}
	return lowest
}

// highPriority reports whether the UE is configured for high priority access in the selected PLMN.
func (u *UE) highPriority() bool { return u.usim.accessIdentity(u.tai.PLMN) != 0 }
