package mme

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 23.401 §5.3.8.2.1. A request that could not be verified has a context of its own, so it detaches nobody.
func (u *ueContext) onDetachRequest(req *naseps.DetachRequest) {
	if req.Type != naseps.IMSIDetach {
		u.detachWithConnection()
	}
	if !req.SwitchOff && u.conn.Secured {
		u.send(&naseps.DetachAccept{})
	}
	u.conn.release(s1ap.CauseDetach)
}

// Deregister detaches a UE from the network's side. With again, the UE is told to attach anew.
func (m *MME) Deregister(imsi ident.IMSI, again bool, cause uint8, done func(error)) {
	request := &naseps.NetworkDetachRequest{Type: naseps.ReattachNotRequired, Cause: naseps.Cause(cause)}
	if again {
		request.Type = naseps.ReattachRequired
	}
	m.ues.Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return u.detach(p, request) })
}

// TS 23.401 §5.3.8.3. The UE is detached whether or not it answers (TS 24.301 §5.5.2.3.5).
func (u *ueContext) detach(p *sim.Proc, request *naseps.NetworkDetachRequest) error {
	c := u.conn
	c.Serving = false
	u.detachWithConnection()
	_, err := core.Exchange(p, timer.T3422, u.send, request, sim.Is[*naseps.NetworkDetachAccept])
	if !p.Aborted() {
		c.release(s1ap.CauseDetach)
	}
	return err
}

// detachWithConnection leaves the eNB's share of the bearers to the release of the connection, which follows.
func (u *ueContext) detachWithConnection() {
	for _, b := range u.bearers() {
		b.inRAN = false
	}
	u.detachLocally()
}

func (u *ueContext) detachLocally() {
	for len(u.pdns) > 0 {
		u.dropPDN(u.pdns[0])
	}
	u.Deregister()
}

// Expire is implicit detach, or the HSS's word that the UE is now in 5GS.
func (u *ueContext) Expire() {
	if u.detachWithConnection(); u.conn != nil {
		u.conn.release(s1ap.CauseDetach)
	}
}
