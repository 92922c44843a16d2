package enb

import (
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 36.413 §8.2.1.
func (c *connection) onBearerSetup(p *sim.Proc, req *s1ap.BearerSetupRequest) {
	done, failed, _ := c.setUpBearers(p, req.Bearers)
	c.SendCore(&s1ap.BearerSetupResponse{UEIDs: c.ids(), Done: done, Failed: failed})
}

// setUpBearers gives each E-RAB a tunnel and a radio bearer. Its NAS message reaches the UE only with them.
func (c *connection) setUpBearers(p *sim.Proc, asked []s1ap.BearerSetup) (done []s1ap.BearerTunnel, failed []s1ap.BearerCause, err error) {
	change := &lterrc.Reconfiguration{}
	var admitted []*ran.Tunnel
	for _, item := range asked {
		t, cause := c.admit(item)
		if t == nil {
			failed = append(failed, s1ap.BearerCause{EBI: item.EBI, Cause: cause})
			continue
		}
		drb := lterrc.DRB{ID: lterrc.DRBID(t.Add(0)), EBI: item.EBI, Unacknowledged: item.QoS.Guaranteed != qos.Rates{}}
		admitted, change.AddDRBs, change.NAS = append(admitted, t), append(change.AddDRBs, drb), ran.AppendNAS(change.NAS, item.NAS)
		if item.QoS.Class == qos.Voice {
			c.voice = c.voice.With(item.EBI)
		}
	}
	err = c.reconfigure(p, change)
	for _, t := range admitted {
		if ebi := ident.EBI(t.ID); err != nil {
			t.Close()
			failed = append(failed, s1ap.BearerCause{EBI: ebi, Cause: causeOf(err)})
		} else {
			t.Open()
			done = append(done, s1ap.BearerTunnel{EBI: ebi, Downlink: t.End()})
		}
	}
	return done, failed, err
}

func (c *connection) admit(item s1ap.BearerSetup) (*ran.Tunnel, s1ap.Cause) {
	switch {
	case !c.SRB.Secure():
		return nil, s1ap.CauseMessageNotCompatibleWithState
	case c.Tunnel(uint8(item.EBI)) != nil:
		return nil, s1ap.CauseMultipleBearerIDs
	case c.FreeDRBs() == 0:
		return nil, s1ap.CauseRadioResourcesNotAvailable
	}
	return c.NewTunnel(uint8(item.EBI), item.Uplink), s1ap.CauseTransportResourceUnavailable
}

// TS 36.413 §8.2.2. With no scheduler, a new QoS changes nothing on the radio.
func (c *connection) onBearerModify(p *sim.Proc, req *s1ap.BearerModifyRequest) {
	change := &lterrc.Reconfiguration{}
	response := &s1ap.BearerModifyResponse{UEIDs: c.ids()}
	for _, item := range req.Bearers {
		t := c.Tunnel(uint8(item.EBI))
		if t == nil {
			response.Failed = append(response.Failed, s1ap.BearerCause{EBI: item.EBI, Cause: s1ap.CauseUnknownBearerID})
			continue
		}
		change.AddDRBs = append(change.AddDRBs, lterrc.DRB{ID: lterrc.DRBID(t.Bearers[0].DRB), Existing: true})
		change.NAS, response.Done = ran.AppendNAS(change.NAS, item.NAS), append(response.Done, item.EBI)
	}
	if err := c.reconfigure(p, change); err != nil {
		for _, ebi := range response.Done {
			response.Failed = append(response.Failed, s1ap.BearerCause{EBI: ebi, Cause: causeOf(err)})
		}
		response.Done = nil
	}
	c.SendCore(response)
}

// TS 36.413 §8.2.3.
func (c *connection) onBearerRelease(p *sim.Proc, command *s1ap.BearerReleaseCommand) {
	change := &lterrc.Reconfiguration{NAS: ran.AppendNAS(nil, command.NAS)}
	response, inCall := &s1ap.BearerReleaseResponse{UEIDs: c.ids()}, c.voice != 0
	for _, item := range command.Bearers {
		t := c.Tunnel(uint8(item.EBI))
		if t == nil {
			response.Failed = append(response.Failed, s1ap.BearerCause{EBI: item.EBI, Cause: s1ap.CauseUnknownBearerID})
			continue
		}
		change.ReleaseDRBs, response.Done = append(change.ReleaseDRBs, lterrc.DRBID(t.Bearers[0].DRB)), append(response.Done, item.EBI)
		c.voice = c.voice.Without(item.EBI)
		t.Close()
	}
	_ = c.reconfigure(p, change) // the resources are free whatever the UE does
	c.SendCore(response)
	if inCall && c.voice == 0 {
		c.onCallEnded()
	}
}

// reconfigure changes the UE's bearers (TS 36.331 §5.3.5). With none to change, it only passes on the NAS messages.
func (c *connection) reconfigure(p *sim.Proc, change *lterrc.Reconfiguration) error {
	if len(change.AddDRBs)+len(change.ReleaseDRBs) == 0 {
		c.sendNAS(change.NAS...)
		return nil
	}
	change.Transaction, change.AddSRB2 = c.transaction(), !c.SRB.HasSRB2
	want := lterrc.ReconfigurationComplete{Transaction: change.Transaction}
	return c.Reconfigure(p, change, func(m proto.Message) bool {
		complete, ok := m.(*lterrc.ReconfigurationComplete)
		return ok && *complete == want
	})
}
