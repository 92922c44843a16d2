package ue

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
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

// authenticate is TS 33.102 §6.3.3, with the check of the separation bit that 5GS and EPS ask for (TS 33.501 §6.1.3.2).
func (s *usim) authenticate(rand, autn [16]byte, separated bool) (security.Response, error) {
	const separationBit = 0x80
	r, err := s.Credentials.Verify(rand, autn)
	switch {
	case err != nil:
		return r, err
	case separated && r.AMF[0]&separationBit == 0:
		return r, errNoSeparation
	case r.SQN <= s.sqn:
		return r, errStale
	}
	s.sqn = r.SQN
	return r, nil
}

func (s *usim) auts(rand [16]byte) [14]byte { return s.Credentials.AUTS(rand, s.sqn) }

// accessClass is the one from 0 to 9 that every USIM has. Operators commonly take the IMSI's last digit.
func (s *usim) accessClass() uint8 {
	if s.AccessClass != nil {
		return *s.AccessClass
	}
	return s.imsi[len(s.imsi)-1] - '0'
}

// accessIdentity returns the lowest of the USIM's identities that holds in a PLMN, or zero (TS 24.501 §4.5.2).
// EPS knows only the access classes.
func (s *usim) accessIdentity(in ident.PLMN, rat radio.RAT) (lowest AccessIdentity) {
	for _, id := range s.AccessIdentities {
		holds := in.MCC() == s.Home.MCC()
		if slices.Contains([]AccessIdentity{11, 15}, id) {
			holds = in == s.Home
		}
		if holds && (rat == radio.NR || id > identityMCS) && (lowest == 0 || id < lowest) {
			lowest = id
		}
	}
	return lowest
}

// highPriority reports whether the UE is configured for high priority access in the selected PLMN.
func (a *access) highPriority() bool { return a.usim.accessIdentity(a.tai.PLMN, a.system().rat) != 0 }

// overrides reports whether a session is asked for at normal priority by a UE that has dual priority.
func (u *UE) overrides(c *dataContext) bool {
	return c.NormalPriority && u.profile().OverrideLowPriority
}

// overriding reports whether the UE has such a session, or is asking for one.
func (a *access) overriding() bool {
	return a.findContext(func(c *dataContext) bool { return a.overrides(c) && (c.wanted || c.session != nil) }) != nil
}

// priority is the low priority indicator (TS 24.301 §4.2A). A UE that is not configured for it leaves it out.
func (a *access) priority(excepted bool) naseps.Priority {
	switch {
	case !a.profile().LowPriority:
		return 0
	case excepted || a.highPriority():
		return naseps.NormalPriority
	}
	return naseps.LowPriority
}
