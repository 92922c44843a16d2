package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// A UE has a context for each access that it has used, with its own registration, connection, NAS COUNTs and sessions
// (TS 23.501 §5.3.2.4). The 3GPP one always exists, and holds the 5G-GUTI of both.

func (a *AMF) table(access nas5gs.Access) *core.Table[*ueContext] {
	if access == nas5gs.AccessNon3GPP {
		return a.wlan
	}
	return a.ues
}

// tableOf returns where an operator's command finds a UE: on 3GPP access, unless it is registered only on the other.
func (a *AMF) tableOf(imsi ident.IMSI) *core.Table[*ueContext] {
	if _, err := a.ues.Registered(imsi); err != nil {
		return a.wlan
	}
	return a.ues
}

func (u *ueContext) overWLAN() bool { return u.access == nas5gs.AccessNon3GPP }

// on returns the subscriber's context for an access, making it if need be.
func (u *ueContext) on(access nas5gs.Access) *ueContext {
	if access == u.access {
		return u
	}
	other := u.other()
	if other == nil {
		other = u.amf.newContext(u.UE, access)
		other.IMSI = u.IMSI
		other.succeed()
	}
	return other
}

// other returns nil if the UE has not used the other access.
func (u *ueContext) other() *ueContext {
	return u.amf.table(nas5gs.AccessBoth &^ u.access).ByIMSI(u.IMSI)
}

func (u *ueContext) holder() *ueContext { return u.on(nas5gs.Access3GPP) }

// registeredOn returns the accesses over which the UE is registered.
func (u *ueContext) registeredOn() nas5gs.Access {
	if other := u.other(); other != nil && other.Registered() {
		return nas5gs.AccessBoth
	}
	return u.access
}

// open verifies an initial message. The UE may have taken up the keys of the other access, if those are newer; older ones
// are never tried, since their COUNTs would start again (TS 33.501 §6.4.2.2).
func (u *ueContext) open(ksi nas5gs.KSI, p nas5gs.Protected) error {
	if other := u.other(); other != nil && other.security != nil && other.keySerial > u.keySerial && other.security.KSI == ksi {
		shared := other.security.Over(u.access)
		if _, err := shared.Open(p); err == nil {
			u.security, u.keySerial, u.capability, u.epsAlgorithms = shared, other.keySerial, other.capability, other.epsAlgorithms
			if !u.Registered() {
				u.tai = other.tai // to whose PLMN the keys are bound
			}
			return nil
		}
	}
	if u.security == nil || u.security.KSI != ksi {
		return errNoKeys
	}
	_, err := u.security.Open(p)
	return err
}

func (u *ueContext) takeKeys(context *protect.NAS5GS) {
	u.amf.keysMade++
	u.security, u.keySerial = context, u.amf.keysMade
}

// findSession returns a session with the context of the access that it is on, or nil for both.
func (a *AMF) findSession(imsi ident.IMSI, context link.SMContext) (*ueContext, *session) {
	for _, table := range []*core.Table[*ueContext]{a.ues, a.wlan} {
		if u := table.ByIMSI(imsi); u != nil {
			if s := u.findSession(func(s *session) bool { return s.context == context }); s != nil {
				return u, s
			}
		}
	}
	return nil, nil
}
