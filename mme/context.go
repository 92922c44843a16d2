package mme

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// ueContext is what the MME knows of a UE.
type ueContext struct {
	core.Context[*ueContext]
	mme  *MME
	conn *connection // nil in ECM-IDLE

	tai      ident.TAI // the TAI list is this one tracking area
	security *protect.NASEPS
	// candidate is the context that a SECURITY MODE COMMAND has offered.
	candidate *protect.NASEPS

	capabilities
	radioCapability []byte
	subscription    link.Subscription
	pdns            []*pdn
}

// capabilities is what a UE says of itself in an attach or a tracking area update.
type capabilities struct {
	network    naseps.NetworkCapability
	ms         []byte
	additional naseps.AdditionalSecurityCapability
}

func (m *MME) newContext(ue string) *ueContext {
	u := &ueContext{mme: m}
	u.Context = m.ues.NewContext(u, ue)
	return u
}

func (u *ueContext) Link() *core.Connection {
	if c := u.conn; c != nil {
		return &c.Connection
	}
	return nil
}

func (u *ueContext) guti() ident.GUTI {
	return ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: u.tai.PLMN, MME: u.mme.config.ID}, TMSI: u.TMSI}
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
		old.release(s1ap.CauseNormalRelease)
		u.conn, old.ue, old.Ended = nil, nil, true
		old.recount()
	}
}

func (u *ueContext) Release() {
	if c := u.conn; c != nil {
		c.release(s1ap.CauseNormalRelease)
	}
}

func (u *ueContext) Forget() { u.Drop() }

// succeed makes u the context of its subscriber.
func (u *ueContext) succeed() {
	u.Succeed(func(old *ueContext) {
		old.unbind()
		u.pdns = old.pdns
	})
}

// radioAlgorithms puts the UE's security capability in S1AP's terms.
func (u *ueContext) radioAlgorithms() (c s1ap.SecurityCapabilities) {
	for n := uint8(1); n <= 3; n++ {
		if u.network.SupportsCiphering(security.Ciphering(n)) {
			c.Ciphering = c.Ciphering.With(n)
		}
		if u.network.SupportsIntegrity(security.Integrity(n)) {
			c.Integrity = c.Integrity.With(n)
		}
	}
	return c
}
