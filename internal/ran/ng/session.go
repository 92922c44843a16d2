package ng

import (
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// TS 38.413 §8.2.1.
func (c *Connection) onSessionSetup(p *sim.Proc, req *ngap.SessionSetupRequest) {
	done, failed, _ := c.setUpSessions(p, req.NAS, req.Sessions)
	c.SendCore(&ngap.SessionSetupResponse{UEIDs: c.IDs(), Done: done, Failed: failed})
}

// setUpSessions gives each session a tunnel, and each of its flows a bearer.
// A session's NAS message reaches the UE only with its bearers.
func (c *Connection) setUpSessions(p *sim.Proc, nas []byte, asked []ngap.SessionSetup) (done, failed []ngap.SessionTransfer, err error) {
	change := &Change{NAS: ran.AppendNAS(nil, nas)}
	var admitted []*ran.Tunnel
	for _, item := range asked {
		t, cause := c.admit(item, change)
		if t == nil {
			failed = c.AppendTransfer(failed, item.PSI, ngap.SetupUnsuccessfulTransfer{Cause: cause})
			continue
		}
		admitted, change.NAS = append(admitted, t), ran.AppendNAS(change.NAS, item.NAS)
	}
	err = c.reconfigure(p, change)
	for _, t := range admitted {
		if err != nil {
			t.Close()
			failed = c.AppendTransfer(failed, ident.PSI(t.ID), ngap.SetupUnsuccessfulTransfer{Cause: CauseOf(err)})
			continue
		}
		t.Open()
		transfer := ngap.SetupResponseTransfer{Downlink: t.End()}
		for _, b := range t.Bearers {
			transfer.Flows = append(transfer.Flows, b.QFI)
		}
		done = c.AppendTransfer(done, ident.PSI(t.ID), transfer)
	}
	return done, failed, err
}

func (c *Connection) admit(item ngap.SessionSetup, change *Change) (*ran.Tunnel, ngap.Cause) {
	req, err := ngap.DecodeSetupRequestTransfer(item.Transfer)
	if err != nil {
		return nil, ngap.CauseOf(err)
	}
	t, cause := c.Admit(item.PSI, item.Slice, req)
	for i := 0; t != nil && i < len(req.Flows); i++ {
		addBearer(t, req.Flows[i], req.EBIs, change)
	}
	return t, cause
}

// Admit returns the tunnel for a session, which has room for a bearer for each flow, or else why there is none.
func (c *Connection) Admit(psi ident.PSI, slice ident.SNSSAI, req *ngap.SetupRequestTransfer) (*ran.Tunnel, ngap.Cause) {
	switch {
	case !c.access.Admitting():
		return nil, ngap.CauseMessageNotCompatibleWithState
	case c.Tunnel(uint8(psi)) != nil:
		return nil, ngap.CauseMultipleSessionIDs
	case !slices.Contains(c.node.slices, slice):
		return nil, ngap.CauseSliceNotSupported
	case len(req.Flows) == 0 || len(req.Flows) > c.FreeDRBs():
		return nil, ngap.CauseRadioResourcesNotAvailable
	}
	t := c.NewTunnel(uint8(psi), req.Uplink)
	if t == nil {
		return nil, ngap.CauseTransportResourceUnavailable
	}
	t.Slice = slice
	return t, 0
}

// BearerFor describes a flow's own bearer.
func BearerFor(f qos.Flow, ebis []ngap.FlowEBI) ran.BearerConfig {
	config := ran.Carrying(f.Bearer(), f.QFI, 0)
	if i := slices.IndexFunc(ebis, func(e ngap.FlowEBI) bool { return e.QFI == f.QFI }); i >= 0 {
		config.EBI = ebis[i].EBI
	}
	return config
}

// addBearer gives a flow its own bearer. The first is the default.
func addBearer(t *ran.Tunnel, f qos.Flow, ebis []ngap.FlowEBI, change *Change) {
	first := len(t.Bearers) == 0
	change.Add = append(change.Add, Bearer{ID: t.Add(BearerFor(f, ebis)).DRB, Session: ident.PSI(t.ID), Flow: f, Default: first})
}

// TS 38.413 §8.2.3.
func (c *Connection) onSessionModify(p *sim.Proc, req *ngap.SessionModifyRequest) {
	response := &ngap.SessionModifyResponse{UEIDs: c.IDs()}
	for _, item := range req.Sessions {
		if done, cause := c.modify(p, item); cause.IsZero() {
			response.Done = c.AppendTransfer(response.Done, item.PSI, done)
		} else {
			response.Failed = c.AppendTransfer(response.Failed, item.PSI, ngap.ModifyUnsuccessfulTransfer{Cause: cause})
		}
	}
	c.SendCore(response)
	if c.fallingBack {
		c.fallingBack = false
		c.access.FallBack()
	}
}

func (c *Connection) modify(p *sim.Proc, item ngap.SessionModify) (done ngap.ModifyResponseTransfer, cause ngap.Cause) {
	t := c.Tunnel(uint8(item.PSI))
	req, err := ngap.DecodeModifyRequestTransfer(item.Transfer)
	switch {
	case t == nil:
		return done, ngap.CauseUnknownSessionID
	case err != nil:
		return done, ngap.CauseOf(err)
	case !c.OnAir():
		return done, CauseOf(c.Absence())
	case len(req.Add) > c.FreeDRBs():
		return done, ngap.CauseRadioResourcesNotAvailable
	case slices.ContainsFunc(req.Add, c.access.NeedsFallback):
		// TS 23.502 §4.13.6.1 steps 3 and 4. The UE never hears of the flow.
		c.fallingBack = true
		for _, f := range req.Add {
			done.Failed = append(done.Failed, ngap.FlowFailure{QFI: f.QFI, Cause: ngap.CauseIMSVoiceFallback})
		}
		return done, 0
	}
	change := &Change{NAS: ran.AppendNAS(nil, item.NAS)}
	for _, f := range req.Add {
		if t.Find(f.QFI) < 0 {
			addBearer(t, f, req.EBIs, change)
		}
		done.Flows = append(done.Flows, f.QFI)
	}
	for _, f := range req.Release {
		if i := t.Find(f.QFI); i > 0 {
			change.Release = append(change.Release, t.Remove(i))
		}
	}
	if err := c.reconfigure(p, change); err != nil {
		return done, CauseOf(err)
	}
	t.Open()
	return done, 0
}

// TS 38.413 §8.2.2.
func (c *Connection) onSessionRelease(p *sim.Proc, command *ngap.SessionReleaseCommand) {
	change := &Change{NAS: ran.AppendNAS(nil, command.NAS)}
	response := &ngap.SessionReleaseResponse{UEIDs: c.IDs()}
	for _, item := range command.Sessions {
		if t := c.Tunnel(uint8(item.PSI)); t != nil {
			change.Release = append(change.Release, t.DRBs()...)
			t.Close()
		}
		response.Sessions = c.AppendTransfer(response.Sessions, item.PSI, ngap.ReleaseResponseTransfer{})
	}
	_ = c.reconfigure(p, change) // the resources are free whatever the UE does
	c.SendCore(response)
}

// reconfigure changes the UE's bearers. With none to change, it only passes on the NAS messages.
func (c *Connection) reconfigure(p *sim.Proc, change *Change) error {
	if len(change.Add)+len(change.Release) == 0 {
		c.SendNAS(change.NAS...)
		return nil
	}
	return c.access.Apply(p, change)
}

func (c *Connection) sessionIDs() (ids []ident.PSI) {
	for _, t := range c.Tunnels {
		ids = append(ids, ident.PSI(t.ID))
	}
	return ids
}

// AppendTransfer adds what is said of a session to a list.
func (c *Connection) AppendTransfer(list []ngap.SessionTransfer, psi ident.PSI, t interface{ Encode() ([]byte, error) }) []ngap.SessionTransfer {
	b, err := t.Encode()
	if err != nil {
		c.Problem("cannot encode the answer for session %d: %v", psi, err)
		return list
	}
	return append(list, ngap.SessionTransfer{PSI: psi, Transfer: b})
}
