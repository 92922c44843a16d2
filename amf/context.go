package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

// ueContext is what the AMF knows of a UE on one access.
type ueContext struct {
	core.Context[*ueContext]
	amf    *AMF
	access nas5gs.Access
	conn   *connection // nil in CM-IDLE

	tai       ident.TAI // the registration area is this one tracking area
	security  *protect.NAS5GS
	keySerial uint64 // of security, among all that the AMF has made
	// candidate is the context that a SECURITY MODE COMMAND has offered.
	candidate *protect.NAS5GS

	capability      nas5gs.SecurityCapability
	s1Capability    naseps.NetworkCapability
	epsAlgorithms   *nas5gs.EPSAlgorithms
	radioCapability []byte
	subscription    link.Subscription
	allowed         []ident.SNSSAI
	sessions        []*session
}

func (a *AMF) newContext(ue string, access nas5gs.Access) *ueContext {
	u := &ueContext{amf: a, access: access}
	u.Context = a.table(access).NewContext(u, ue)
	return u
}

func (u *ueContext) Link() *core.Connection {
	if u.conn == nil {
		return nil
	}
	return &u.conn.Connection
}

func (u *ueContext) guti() ident.GUTI5G {
	return ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: u.tai.PLMN, AMF: u.amf.config.ID}, TMSI: u.holder().TMSI}
}

// bind makes c the UE's connection, and gives up the one that it had.
func (u *ueContext) bind(c *connection) {
	u.unbind()
	u.conn, c.ue = c, u
	c.recount()
	u.OnConnected()
}

func (u *ueContext) unbind() {
	if old := u.conn; old != nil {
		old.release(ngap.CauseCoreDetectedMobility)
		u.conn, old.ue, old.Ended = nil, nil, true
		old.recount()
	}
}

func (u *ueContext) Release() {
	if u.conn != nil {
		u.conn.release(ngap.CauseNormalRelease)
	}
}

// Forget drops the contexts of both accesses or of neither, since they share an identity and keys.
func (u *ueContext) Forget() {
	switch other := u.other(); {
	case other == nil:
		u.Drop()
	case other.Dormant():
		u.Drop()
		other.Drop()
	}
}

// succeed makes u the context of its subscriber.
func (u *ueContext) succeed() {
	u.Succeed(func(old *ueContext) {
		old.unbind()
		u.sessions, u.allowed = old.sessions, old.allowed
	})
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
