package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// TS 23.502 §4.2.2.3.2. A request that could not be verified has a context of its own, so it ends nobody's
// registration (TS 24.501 §4.4.4.3).
func (u *ueContext) onDeregistrationRequest(req *nas5gs.DeregistrationRequest) {
	if other := u.other(); req.Access&^u.access != 0 && other != nil && u.conn.Secured {
		other.Expire()
	}
	if req.Access&u.access == 0 && u.conn.Secured {
		if u.send(&nas5gs.DeregistrationAccept{}); !u.conn.Serving && !u.conn.Busy() {
			u.Release() // it came for nothing else
		}
		return
	}
	u.deregisterWithConnection()
	if !req.SwitchOff && u.conn.Secured {
		u.send(&nas5gs.DeregistrationAccept{})
	}
	u.conn.release(ngap.CauseDeregister)
}

// Deregister ends a UE's registration from the network's side. With again, the UE is told to register anew.
func (a *AMF) Deregister(imsi ident.IMSI, again bool, cause uint8, done func(error)) {
	request := &nas5gs.NetworkDeregistrationRequest{ReregistrationRequired: again, Cause: nas5gs.Cause(cause)}
	a.tableOf(imsi).Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return u.deregister(p, request) })
}

// TS 23.502 §4.2.2.3.3. The UE is deregistered whether or not it answers (TS 24.501 §5.5.2.3.5).
func (u *ueContext) deregister(p *sim.Proc, request *nas5gs.NetworkDeregistrationRequest) error {
	c := u.conn
	c.Serving, request.Access = false, u.access
	u.deregisterWithConnection()
	_, err := core.Exchange(p, timer.T3522, u.send, request, sim.Is[*nas5gs.NetworkDeregistrationAccept])
	if !p.Aborted() {
		c.release(ngap.CauseDeregister)
	}
	return err
}

// deregisterWithConnection leaves the RAN's share of the sessions to the release of the connection, which follows.
func (u *ueContext) deregisterWithConnection() {
	for _, s := range u.sessions {
		s.up = down
	}
	u.deregisterLocally()
}

func (u *ueContext) deregisterLocally() {
	u.releaseSessions(func(*session) bool { return true })
	u.Deregister()
}

// Expire is implicit deregistration, or the HSS's word that the UE is now in EPS.
func (u *ueContext) Expire() {
	if u.deregisterWithConnection(); u.conn != nil {
		u.conn.release(ngap.CauseDeregister)
	}
}
