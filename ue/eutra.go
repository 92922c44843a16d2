package ue

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// eutraConnection is the UE's E-UTRA RRC entity (TS 36.331).
type eutraConnection struct {
	rrcConnection
	named bool // the request held the S-TMSI
}

// TS 36.331 §5.3.3.2 and §5.3.3.3. The NAS gives its identity only in its tracking areas (TS 24.301 §5.3.1.1).
func (e *emm) connect(p purpose, initial func() []byte) {
	const identityMask = 1<<40 - 1
	c := &eutraConnection{named: !e.guti.IsZero() && slices.Contains(e.areas, e.tai)}
	c.init(e.access, c.handle, c)
	c.open(initial)
	request := &lterrc.SetupRequest{Identity: e.guti.STMSI().Uint40(), Cause: e.cause(p)}
	if !c.named {
		request.Identity, request.Random = e.node().Uint64()&identityMask, true
	}
	c.send(request)
}

// cause is TS 24.301 Annex D. A service request for signalling counts as one for data.
func (e *emm) cause(p purpose) lterrc.EstablishmentCause {
	switch {
	case p == forEmergency:
		return lterrc.CauseEmergency
	case p == forPaging:
		return lterrc.CauseMTAccess
	case e.highPriority():
		return lterrc.CauseHighPriorityAccess
	case e.mmPriority(false) == naseps.LowPriority && e.state != deregisteredInitiated:
		return lterrc.CauseDelayTolerantAccess
	case p == forVoice && e.read.voiceCause:
		return lterrc.CauseMOVoiceCall
	case e.state == serviceRequestInitiated:
		return lterrc.CauseMOData
	}
	return lterrc.CauseMOSignalling
}

// extendedBarring is TS 36.331 §5.3.3.12, with the exceptions of TS 24.301 Annex D. With no list of preferred PLMNs, a
// UE that roams is in both of the narrower categories.
func (a *access) extendedBarring() bool {
	p := a.profile()
	overridden := p.OverrideEAB && a.findContext(func(c *dataContext) bool { return c.NormalPriority && c.wanted }) != nil
	if !p.EAB || a.read.eab == nil || a.highPriority() || overridden {
		return false
	}
	eab := a.read.eab.For(slices.Index(a.read.plmns, a.tai.PLMN))
	return eab.Bars(a.usim.accessClass()) && (eab.Category == lterrc.EABAll || a.tai.PLMN != p.Home)
}

func (c *eutraConnection) sendNAS(pdu []byte) { c.send(&lterrc.ULInformationTransfer{NAS: pdu}) }

func (c *eutraConnection) handle(m proto.Message, pdu []byte) {
	setup, granted := m.(*lterrc.Setup)
	reject, rejected := m.(*lterrc.Reject)
	switch {
	case c.access.Running(timer.T301):
		if m, ok := m.(*lterrc.Reestablishment); ok {
			c.onReestablishment(m.NCC, nil, &lterrc.ReestablishmentComplete{Transaction: m.Transaction})
		} else {
			c.access.endConnection(linkFailed) // TS 36.331 §5.3.7.8
		}
	case c.access.connected():
		c.handleConnected(m, pdu)
	case granted:
		c.onSetup(setup)
	case rejected:
		c.onReject(reject.WaitTime, c.deferral(reject.ExtendedWaitTime, barred))
	}
}

func (c *eutraConnection) handleConnected(m proto.Message, pdu []byte) {
	switch m := m.(type) {
	case *lterrc.DLInformationTransfer:
		c.access.emm.receive(m.NAS)
	case *lterrc.SecurityModeCommand:
		c.secure(c.access.emm.radioKeys, mobility.Algorithms{Ciphering: m.Ciphering, Integrity: m.Integrity}, pdu,
			&lterrc.SecurityModeComplete{Transaction: m.Transaction}, &lterrc.SecurityModeFailure{Transaction: m.Transaction})
	case *lterrc.CapabilityEnquiry:
		c.onCapabilityEnquiry(m)
	case *lterrc.MobilityFromEUTRACommand:
		if err := c.toNR(m); err != nil {
			c.cannotComply(err)
		}
	case *lterrc.Reconfiguration:
		if m.Mobility == nil {
			c.onReconfiguration(m)
		} else {
			c.onMobilityControl(m)
		}
	case *lterrc.Release:
		c.onRelease(m)
	}
}

// deferral takes an extended wait time. It binds only a UE whose request had low priority (TS 24.301 §5.6.1.6 l)).
func (c *eutraConnection) deferral(wait time.Duration, otherwise ending) ending {
	if a := c.access; a.askedAtLowPriority() && a.backOff(nasie.After(wait), true) {
		return deferred
	}
	return otherwise
}

// TS 36.331 §5.3.3.4.
func (c *eutraConnection) onSetup(m *lterrc.Setup) {
	a := c.access
	complete := &lterrc.SetupComplete{Transaction: m.Transaction, SelectedPLMN: slices.Index(a.read.plmns, a.tai.PLMN)}
	if a.moving() {
		complete.RegisteredMME, complete.GUMMEIType = new(a.guti5G.GUAMI.ToEPS()), lterrc.GUMMEIMappedFrom5G
	} else if !c.named && !a.emm.guti.IsZero() {
		complete.RegisteredMME, complete.GUMMEIType = new(a.emm.guti.GUMMEI), lterrc.GUMMEINative
	}
	complete.NAS = c.establish()
	c.send(complete)
}

func (c *eutraConnection) onReconfiguration(m *lterrc.Reconfiguration) {
	stands := c.reconfigure(change{m.FullConfig, m.AddSRB2, m.Measurements, m.NAS}, func() {
		for _, id := range m.ReleaseDRBs {
			c.removeBearer(radio.DRB(id))
		}
		for _, drb := range m.AddDRBs {
			if id := radio.DRB(drb.ID); drb.EBI != 0 && c.findBearer(id) < 0 {
				c.bearers = append(c.bearers, radioBearer{id: id, ebi: drb.EBI})
			}
		}
	}, &lterrc.ReconfigurationComplete{Transaction: m.Transaction})
	if stands && len(m.AddDRBs)+len(m.ReleaseDRBs) > 0 {
		c.access.emm.onRadioBearers()
	}
}

// TS 36.331 §5.3.8.3.
func (c *eutraConnection) onRelease(m *lterrc.Release) {
	a := c.access
	a.steer(radio.EUTRA, m.RedirectEUTRA)
	if c.srb.Secure() {
		a.steer(radio.NR, m.RedirectNR)
		for _, p := range m.NRPriorities {
			a.prioritise(carrier{radio.NR, p.Frequency}, p.Priority)
		}
	}
	for _, p := range m.EUTRAPriorities {
		a.prioritise(carrier{radio.EUTRA, p.Frequency}, p.Priority)
	}
	if m.Cause == lterrc.ReleaseLoadBalancingTAU && a.isRegistered() {
		a.update = mobilityUpdate
	}
	a.endConnection(c.deferral(m.ExtendedWaitTime, released))
}
