package amf

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

// ueContext is what the AMF knows of a UE. A message that cannot be verified gets a context of its own, which
// replaces the subscriber's only once the UE has proved who it is; until then nothing that the AMF knew changes.
type ueContext struct {
	sim.Scope
	amf        *AMF
	imsi       ident.IMSI
	registered bool
	conn       *connection // nil in CM-IDLE

	guti     ident.GUTI5G
	oldGUTI  ident.GUTI5G // stays valid until the UE confirms the new one (TS 24.501 §5.5.1.2.8)
	tai      ident.TAI    // the registration area is this one tracking area
	security *protect.NAS5GS
	// candidate is the context that a SECURITY MODE COMMAND has offered.
	candidate *protect.NAS5GS

	capability      nas5gs.SecurityCapability
	radioCapability []byte
	subscription    link.Subscription
	allowed         []ident.SNSSAI

	sessions []*session
	waiting  []errand
}

func (a *AMF) newContext(ue string) *ueContext { return &ueContext{Scope: a.node.Scope(ue), amf: a} }

// attach makes c the UE's connection, and gives up the one that it had.
func (u *ueContext) attach(c *connection) {
	u.detach()
	u.conn, c.ue = c, u
	u.Stop(timer.T3513, timer.MobileReachable, timer.ImplicitDeregistration)
	u.Entered("CM", "CONNECTED")
}

func (u *ueContext) detach() {
	if old := u.conn; old != nil {
		old.release(ngap.CauseCoreDetectedMobility)
		u.conn, old.ue = nil, nil
	}
}

func (u *ueContext) setRegistered(registered bool) {
	switch {
	case registered == u.registered:
	case registered:
		u.amf.registered++
		u.Entered("5GMM", "REGISTERED")
	default:
		u.amf.registered--
		u.Entered("5GMM", "DEREGISTERED")
	}
	u.registered = registered
}

// succeed makes u the context of its subscriber. It inherits the registration of the one before, if there was one.
func (u *ueContext) succeed() {
	a := u.amf
	old := a.byIMSI[u.imsi]
	if a.byIMSI[u.imsi] = u; old == nil || old == u {
		return
	}
	old.detach()
	old.Close()
	u.registered, u.sessions, u.waiting, u.allowed = old.registered, old.sessions, old.waiting, old.allowed
	a.forgetGUTI(&old.guti)
	a.forgetGUTI(&old.oldGUTI)
}

// assignGUTI gives the UE a fresh identity that cannot be guessed (TS 33.501 §6.12.3).
func (u *ueContext) assignGUTI() {
	a := u.amf
	if u.oldGUTI.IsZero() {
		u.oldGUTI = u.guti
	} else {
		a.forgetGUTI(&u.guti)
	}
	var tmsi ident.TMSI
	for tmsi == 0 || a.byTMSI[tmsi] != nil {
		tmsi = ident.TMSI(a.node.Uint64())
	}
	u.guti = ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: u.tai.PLMN, AMF: a.config.ID}, TMSI: tmsi}
	a.byTMSI[tmsi] = u
}

// settleGUTI keeps whichever of its two identities the UE has shown that it holds.
func (u *ueContext) settleGUTI(held ident.TMSI) {
	if !u.oldGUTI.IsZero() && held == u.oldGUTI.TMSI {
		u.guti, u.oldGUTI = u.oldGUTI, u.guti
	}
	u.amf.forgetGUTI(&u.oldGUTI)
}

func (a *AMF) forgetGUTI(g *ident.GUTI5G) {
	delete(a.byTMSI, g.TMSI)
	*g = ident.GUTI5G{}
}

// radioAlgorithms puts the UE's security capability in NGAP's terms.
func (u *ueContext) radioAlgorithms() (c ngap.SecurityCapabilities) {
	for n := uint8(1); n <= 3; n++ {
		add := func(to *ngap.Algorithms, supported bool) {
			if supported {
				*to = to.With(n)
			}
		}
		add(&c.NRCiphering, u.capability.SupportsCiphering(security.Ciphering(n)))
		add(&c.NRIntegrity, u.capability.SupportsIntegrity(security.Integrity(n)))
		add(&c.EUTRACiphering, u.capability.SupportsEPSCiphering(security.Ciphering(n)))
		add(&c.EUTRAIntegrity, u.capability.SupportsEPSIntegrity(security.Integrity(n)))
	}
	return c
}
