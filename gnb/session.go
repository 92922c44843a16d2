package gnb

import (
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
)

// maxDRBs is how many data radio bearers every UE can have (TS 38.306 §8).
const maxDRBs = 16

// TS 38.413 §8.2.1.
func (c *connection) onSessionSetup(p *sim.Proc, req *ngap.SessionSetupRequest) {
	done, failed, _ := c.setUpSessions(p, req.NAS, req.Sessions)
	c.sendN2(&ngap.SessionSetupResponse{UEIDs: c.ids, Done: done, Failed: failed})
}

// setUpSessions gives each session a tunnel, and each of its flows a radio bearer.
// A session's NAS message reaches the UE only with its bearers.
func (c *connection) setUpSessions(p *sim.Proc, nas []byte, asked []ngap.SessionSetup) (done, failed []ngap.SessionTransfer, err error) {
	change := &nrrrc.Reconfiguration{NAS: appendNAS(nil, nas)}
	var admitted []*session
	for _, item := range asked {
		s, cause := c.admit(item, change)
		if s == nil {
			failed = c.appendTransfer(failed, item.PSI, ngap.SetupUnsuccessfulTransfer{Cause: cause})
			continue
		}
		admitted, change.NAS = append(admitted, s), appendNAS(change.NAS, item.NAS)
	}
	err = c.reconfigure(p, change)
	for _, s := range admitted {
		if err != nil {
			c.drop(s)
			failed = c.appendTransfer(failed, s.psi, ngap.SetupUnsuccessfulTransfer{Cause: causeOf(err)})
			continue
		}
		s.publish()
		transfer := ngap.SetupResponseTransfer{Downlink: ident.Tunnel{Addr: c.gnb.node.Addr(), TEID: s.teid}}
		for _, b := range s.bearers {
			transfer.Flows = append(transfer.Flows, b.qfi)
		}
		done = c.appendTransfer(done, s.psi, transfer)
	}
	return done, failed, err
}

func (c *connection) admit(item ngap.SessionSetup, change *nrrrc.Reconfiguration) (*session, ngap.Cause) {
	req, err := ngap.DecodeSetupRequestTransfer(item.Transfer)
	switch {
	case err != nil:
		return nil, ngap.CauseOf(err)
	case !c.srb.PDCP.Verify:
		return nil, ngap.CauseMessageNotCompatibleWithState
	case c.session(item.PSI) != nil:
		return nil, ngap.CauseMultipleSessionIDs
	case !slices.Contains(c.gnb.config.Slices, item.Slice):
		return nil, ngap.CauseSliceNotSupported
	case len(req.Flows) == 0 || len(req.Flows) > maxDRBs-len(c.drbs()):
		return nil, ngap.CauseRadioResourcesNotAvailable
	}
	s := &session{connection: c, psi: item.PSI, uplink: req.Uplink}
	var ok bool
	if s.teid, ok = c.gnb.tunnels.Add(s); !ok {
		return nil, ngap.CauseTransportResourceUnavailable
	}
	c.sessions = append(c.sessions, s)
	for _, f := range req.Flows {
		c.addBearer(s, f, change)
	}
	return s, 0
}

// addBearer gives a flow its own radio bearer, which takes uplink packets from now on. The first is the default.
func (c *connection) addBearer(s *session, f qos.Flow, change *nrrrc.Reconfiguration) {
	id, used := radio.DRB(1), c.drbs()
	for slices.Contains(used, id) {
		id++
	}
	change.AddDRBs = append(change.AddDRBs, nrrrc.DRB{
		ID: nrrrc.DRBID(id), Session: s.psi, Default: len(s.bearers) == 0, AddFlows: []qos.QFI{f.QFI},
		Unacknowledged: f.Guaranteed != qos.Rates{},
	})
	s.bearers = append(slices.Clone(s.bearers), bearer{f.QFI, id})
	c.srb.Bind(id, s)
}

func (c *connection) removeBearer(s *session, qfi qos.QFI) radio.DRB {
	i := s.find(qfi)
	id := s.bearers[i].drb
	s.bearers = slices.Delete(slices.Clone(s.bearers), i, i+1)
	s.publish()
	c.srb.Bind(id, nil)
	return id
}

// TS 38.413 §8.2.3.
func (c *connection) onSessionModify(p *sim.Proc, req *ngap.SessionModifyRequest) {
	response := &ngap.SessionModifyResponse{UEIDs: c.ids}
	for _, item := range req.Sessions {
		if done, cause := c.modify(p, item); cause.IsZero() {
			response.Done = c.appendTransfer(response.Done, item.PSI, done)
		} else {
			response.Failed = c.appendTransfer(response.Failed, item.PSI, ngap.ModifyUnsuccessfulTransfer{Cause: cause})
		}
	}
	c.sendN2(response)
}

func (c *connection) modify(p *sim.Proc, item ngap.SessionModify) (done ngap.ModifyResponseTransfer, cause ngap.Cause) {
	s := c.session(item.PSI)
	req, err := ngap.DecodeModifyRequestTransfer(item.Transfer)
	switch {
	case s == nil:
		return done, ngap.CauseUnknownSessionID
	case err != nil:
		return done, ngap.CauseOf(err)
	case len(req.Add) > maxDRBs-len(c.drbs()):
		return done, ngap.CauseRadioResourcesNotAvailable
	}
	change := &nrrrc.Reconfiguration{NAS: appendNAS(nil, item.NAS)}
	for _, f := range req.Add {
		if s.find(f.QFI) < 0 {
			c.addBearer(s, f, change)
		}
		done.Flows = append(done.Flows, f.QFI)
	}
	for _, f := range req.Release {
		if s.find(f.QFI) > 0 {
			change.ReleaseDRBs = append(change.ReleaseDRBs, nrrrc.DRBID(c.removeBearer(s, f.QFI)))
		}
	}
	if err := c.reconfigure(p, change); err != nil {
		return done, causeOf(err)
	}
	s.publish()
	return done, 0
}

// TS 38.413 §8.2.2.
func (c *connection) onSessionRelease(p *sim.Proc, command *ngap.SessionReleaseCommand) {
	change := &nrrrc.Reconfiguration{NAS: appendNAS(nil, command.NAS)}
	response := &ngap.SessionReleaseResponse{UEIDs: c.ids}
	for _, item := range command.Sessions {
		if s := c.session(item.PSI); s != nil {
			for _, b := range s.bearers {
				change.ReleaseDRBs = append(change.ReleaseDRBs, nrrrc.DRBID(b.drb))
			}
			c.drop(s)
		}
		response.Sessions = c.appendTransfer(response.Sessions, item.PSI, ngap.ReleaseResponseTransfer{})
	}
	_ = c.reconfigure(p, change) // the resources are free whatever the UE does
	c.sendN2(response)
}

// reconfigure changes the UE's bearers (TS 38.331 §5.3.5). With none to change, it only passes on the NAS messages.
func (c *connection) reconfigure(p *sim.Proc, change *nrrrc.Reconfiguration) error {
	if len(change.AddDRBs)+len(change.ReleaseDRBs) == 0 {
		for _, pdu := range change.NAS {
			c.sendNAS(pdu)
		}
		return nil
	}
	change.Transaction, change.AddSRB2 = c.nextTransaction(), !c.srb.HasSRB2
	transaction := change.Transaction
	_, err := c.exchange(p, change, func(m proto.Message) bool {
		complete, ok := m.(*nrrrc.ReconfigurationComplete)
		return ok && complete.Transaction == transaction
	})
	if err != nil {
		c.requestRelease(causeOf(err))
		return err
	}
	c.srb.HasSRB2 = true
	return nil
}

func (c *connection) session(psi ident.PSI) *session {
	if i := slices.IndexFunc(c.sessions, func(s *session) bool { return s.psi == psi }); i >= 0 {
		return c.sessions[i]
	}
	return nil
}

func (c *connection) sessionIDs() (ids []ident.PSI) {
	for _, s := range c.sessions {
		ids = append(ids, s.psi)
	}
	return ids
}

func (c *connection) drbs() (ids []radio.DRB) {
	for _, s := range c.sessions {
		for _, b := range s.bearers {
			ids = append(ids, b.drb)
		}
	}
	return ids
}

// drop frees a session's tunnel and bearers at this end.
func (c *connection) drop(s *session) {
	if c.session(s.psi) != s {
		return
	}
	c.gnb.tunnels.Remove(s.teid)
	for _, b := range s.bearers {
		c.srb.Bind(b.drb, nil)
	}
	c.sessions = slices.DeleteFunc(c.sessions, func(other *session) bool { return other == s })
}

func (c *connection) appendTransfer(list []ngap.SessionTransfer, psi ident.PSI, t interface{ Encode() ([]byte, error) }) []ngap.SessionTransfer {
	b, err := t.Encode()
	if err != nil {
		c.Problem("cannot encode the answer for session %d: %v", psi, err)
		return list
	}
	return append(list, ngap.SessionTransfer{PSI: psi, Transfer: b})
}

func appendNAS(list [][]byte, pdu []byte) [][]byte {
	if pdu == nil {
		return list
	}
	return append(list, pdu)
}
