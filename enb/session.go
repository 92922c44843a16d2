package enb

import (
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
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
		t, cause := c.admit(item.EBI, item.Uplink)
		if t == nil {
			failed = append(failed, s1ap.BearerCause{EBI: item.EBI, Cause: cause})
			continue
		}
		drb := drbOf(t.Add(ran.Carrying(item.QoS, 0, item.EBI)))
		admitted, change.AddDRBs, change.NAS = append(admitted, t), append(change.AddDRBs, drb), ran.AppendNAS(change.NAS, item.NAS)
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

func (c *connection) admit(ebi ident.EBI, uplink ident.Tunnel) (*ran.Tunnel, s1ap.Cause) {
	switch {
	case !c.Admitting():
		return nil, s1ap.CauseMessageNotCompatibleWithState
	case c.Tunnel(uint8(ebi)) != nil:
		return nil, s1ap.CauseMultipleBearerIDs
	case c.FreeDRBs() == 0:
		return nil, s1ap.CauseRadioResourcesNotAvailable
	}
	return c.NewTunnel(uint8(ebi), uplink), s1ap.CauseTransportResourceUnavailable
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
	response, inCall := &s1ap.BearerReleaseResponse{UEIDs: c.ids()}, c.InCall()
	for _, item := range command.Bearers {
		t := c.Tunnel(uint8(item.EBI))
		if t == nil {
			response.Failed = append(response.Failed, s1ap.BearerCause{EBI: item.EBI, Cause: s1ap.CauseUnknownBearerID})
			continue
		}
		change.ReleaseDRBs, response.Done = append(change.ReleaseDRBs, lterrc.DRBID(t.Bearers[0].DRB)), append(response.Done, item.EBI)
		t.Close()
	}
	_ = c.reconfigure(p, change) // the resources are free whatever the UE does
	c.SendCore(response)
	if inCall && !c.InCall() {
		c.onCallEnded()
	}
}

// reconfigure changes the UE's bearers (TS 36.331 §5.3.5). With none to change, it only passes on the NAS messages.
func (c *connection) reconfigure(p *sim.Proc, change *lterrc.Reconfiguration) error {
	if len(change.AddDRBs)+len(change.ReleaseDRBs) == 0 {
		c.sendNAS(change.NAS...)
		return nil
	}
	change.Transaction, change.AddSRB2, change.Measurements = c.transaction(), !c.SRB.HasSRB2, c.FirstMeasurements()
	return c.Reconfigure(p, change, sim.Equals(lterrc.ReconfigurationComplete{Transaction: change.Transaction}))
}
