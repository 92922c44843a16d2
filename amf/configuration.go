package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// ReallocateGUTI gives a UE a new temporary identity by a configuration update.
func (a *AMF) ReallocateGUTI(imsi ident.IMSI, done func(error)) {
	a.tableOf(imsi).Command(imsi, done, (*ueContext).reallocateGUTI)
}

// TS 24.501 §5.4.4. Both identities stay valid if the UE never answers (§5.4.4.6).
func (u *ueContext) reallocateGUTI(p *sim.Proc) error {
	if p.Aborted() {
		return sim.ErrAborted
	}
	u.holder().AssignTMSI()
	command := &nas5gs.ConfigurationUpdateCommand{Acknowledge: true, GUTI: u.guti()}
	_, err := core.Exchange(p, timer.T3555, u.send, command, sim.Is[*nas5gs.ConfigurationUpdateComplete])
	if err == nil {
		u.holder().SettleTMSI(u.guti().TMSI)
	}
	return err
}
