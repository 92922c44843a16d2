package ue

import (
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
)

// identityBits is how much of the 5G-S-TMSI an RRCSetupRequest holds.
const identityBits = 39

// nrConnection is the UE's NR RRC entity (TS 38.331).
type nrConnection struct {
	rrcConnection
	named bool // the request held the first part of the 5G-S-TMSI
}

// TS 38.331 §5.3.3.2 and §5.3.3.3. The NAS gives its identity only in its registration area (TS 24.501 §5.3.1.1).
func (m *mm) connect(p purpose, initial func() []byte) {
	a := m.access
	if a.isWLAN() {
		a.connectWLAN(p, initial)
		return
	}
	c := &nrConnection{named: !m.guti5G.IsZero() && slices.Contains(a.areas, a.tai)}
	c.init(a, c.handle, c)
	if offer := a.offered; offer != nil && offer.Cell == a.cell.Cell {
		a.conn, a.offered, c.initial, c.srb = &c.connection, nil, initial, offer.Signalling
		c.srb.HandTo(c)
		c.onSetup(offer.setup, false)
		return
	}
	c.open(initial)
	request := &nrrrc.SetupRequest{Identity: a.guti5G.STMSI().Uint48(), Random: !c.named, Cause: a.nrCause(p)}
	if request.Random {
		request.Identity = a.node().Uint64()
	}
	request.Identity &= 1<<identityBits - 1
	c.send(request)
}

// TS 24.501 §4.5.6.
func (a *access) nrCause(p purpose) nrrrc.EstablishmentCause {
	switch id := a.usim.accessIdentity(a.tai.PLMN, radio.NR); {
	case id == identityMPS:
		return nrrrc.CauseMPSPriorityAccess
	case id == identityMCS:
		return nrrrc.CauseMCSPriorityAccess
	case id != 0:
		return nrrrc.CauseHighPriorityAccess
	}
	return [...]nrrrc.EstablishmentCause{
		forSignalling: nrrrc.CauseMOSignalling, forData: nrrrc.CauseMOData, forVoice: nrrrc.CauseMOVoiceCall,
		forPaging: nrrrc.CauseMTAccess, forEmergency: nrrrc.CauseEmergency,
	}[p]
}

func (c *nrConnection) sendNAS(pdu []byte) { c.send(&nrrrc.ULInformationTransfer{NAS: pdu}) }

func (c *nrConnection) handle(m proto.Message, pdu []byte) {
	a := c.access
	if !a.connected() {
		switch m := m.(type) {
		case *nrrrc.Setup:
			c.onSetup(m, true)
		case *nrrrc.Reject:
			c.onReject(m.WaitTime, barred)
		}
		return
	}
	if a.Running(timer.T301) {
		switch m := m.(type) {
		case *nrrrc.Reestablishment:
			c.onReestablishment(m.NCC, pdu, &nrrrc.ReestablishmentComplete{Transaction: m.Transaction})
		case *nrrrc.Setup:
			c.onFallback(m)
		case *nrrrc.Reject:
			a.endConnection(linkFailed)
		}
		return
	}
	switch m := m.(type) {
	case *nrrrc.DLInformationTransfer:
		a.mm.receive(m.NAS)
	case *nrrrc.SecurityModeCommand:
		c.onSecurityMode(m, pdu)
	case *nrrrc.CapabilityEnquiry:
		c.onCapabilityEnquiry(m)
	case *nrrrc.Reconfiguration:
		if m.Sync != nil {
			c.onSync(m)
		} else {
			c.onReconfiguration(m)
		}
	case *nrrrc.MobilityFromNRCommand:
		if err := c.toEUTRA(m); err != nil {
			c.cannotComply(err)
		}
	case *nrrrc.Release:
		c.onRelease(m)
	}
}

// TS 38.331 §5.3.8.3. Until security is on, all but the wait time is ignored.
func (c *nrConnection) onRelease(m *nrrrc.Release) {
	a := c.access
	if m.WaitTime > 0 {
		a.hold(timer.T302, m.WaitTime)
	}
	if c.srb.Secure() {
		a.steer(radio.NR, m.RedirectNR)
		a.steer(radio.EUTRA, m.RedirectEUTRA)
		for _, p := range m.EUTRAPriorities {
			a.prioritise(carrier{radio.EUTRA, p.Frequency}, p.Priority)
		}
	}
	a.endConnection(released)
}

// TS 38.331 §5.3.3.4. A UE that did not ask for a new connection has yet to give any of its identity.
func (c *nrConnection) onSetup(m *nrrrc.Setup, asked bool) {
	a := c.access
	complete := &nrrrc.SetupComplete{Transaction: m.Transaction, SelectedPLMN: slices.Index(a.read.plmns, a.tai.PLMN)}
	if guti := a.guti5G; c.named && !asked {
		complete.STMSI = new(guti.STMSI())
	} else if c.named {
		complete.STMSIPart2 = new(uint16(guti.STMSI().Uint48() >> identityBits))
	} else if !guti.IsZero() {
		complete.RegisteredAMF = &guti.GUAMI
	}
	complete.NAS = c.establish()
	c.send(complete)
}

func (c *nrConnection) onSecurityMode(m *nrrrc.SecurityModeCommand, pdu []byte) {
	c.secure(c.access.mm.radioKeys, mobility.Algorithms{Ciphering: m.Ciphering, Integrity: m.Integrity}, pdu,
		&nrrrc.SecurityModeComplete{Transaction: m.Transaction}, &nrrrc.SecurityModeFailure{Transaction: m.Transaction})
}

func (c *nrConnection) onReconfiguration(m *nrrrc.Reconfiguration) {
	c.reconfigure(change{m.FullConfig, m.AddSRB2, m.Measurements, m.NAS}, func() {
		for _, id := range m.ReleaseDRBs {
			c.removeBearer(radio.DRB(id))
		}
		for _, drb := range m.AddDRBs {
			c.configure(drb)
		}
	}, &nrrrc.ReconfigurationComplete{Transaction: m.Transaction})
}

// TS 38.331 §5.3.5.6.5. A flow is on one bearer at a time.
func (c *nrConnection) configure(drb nrrrc.DRB) {
	i := c.findBearer(radio.DRB(drb.ID))
	if i < 0 {
		i, c.bearers = len(c.bearers), append(c.bearers, radioBearer{id: radio.DRB(drb.ID)})
	}
	if drb.Session == 0 {
		return
	}
	for j := range c.bearers {
		if b := &c.bearers[j]; b.session == drb.Session {
			b.flows = slices.DeleteFunc(b.flows, func(qfi qos.QFI) bool {
				return slices.Contains(drb.AddFlows, qfi) || i == j && slices.Contains(drb.ReleaseFlows, qfi)
			})
		}
	}
	b := &c.bearers[i]
	b.session, b.isDefault, b.flows = drb.Session, drb.Default, append(b.flows, drb.AddFlows...)
}
