package mme

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
)

// ReallocateGUTI gives a UE a new temporary identity (TS 24.301 §5.4.1). Both stay valid if it never answers.
func (m *MME) ReallocateGUTI(imsi ident.IMSI, done func(error)) {
	m.ues.Command(imsi, done, func(u *ueContext, p *sim.Proc) error {
		u.AssignTMSI()
		_, err := core.Exchange(p, timer.T3450, u.send, &naseps.GUTIReallocationCommand{GUTI: u.guti()}, sim.Is[*naseps.GUTIReallocationComplete])
		if err == nil {
			u.SettleTMSI(u.TMSI)
		}
		return err
	})
}
