package ue

import (
	"slices"
	"sync"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// nrCapability is the same for every UE, as it is for every device of one model.
var nrCapability = sync.OnceValues(func() ([]byte, error) { return nrrrc.EncodeNRCapability([]uint16{1, 3, 7, 28, 41, 77, 78}) })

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
	c.open(a, c.handle, c, initial)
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
			c.onSetup(m)
		case *nrrrc.Reject:
			c.onReject(m.WaitTime, barred)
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
		c.onReconfiguration(m)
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

// TS 38.331 §5.3.3.4.
func (c *nrConnection) onSetup(m *nrrrc.Setup) {
	a := c.access
	complete := &nrrrc.SetupComplete{Transaction: m.Transaction, SelectedPLMN: slices.Index(a.read.plmns, a.tai.PLMN)}
	if guti := a.guti5G; c.named {
		complete.STMSIPart2 = new(uint16(guti.STMSI().Uint48() >> identityBits))
	} else if !guti.IsZero() {
		complete.RegisteredAMF = &guti.GUAMI
	}
	complete.NAS = c.establish()
	c.send(complete)
}

func (c *nrConnection) onSecurityMode(m *nrrrc.SecurityModeCommand, pdu []byte) {
	var keys *security.Keys
	if context := c.access.mm.security; context != nil {
		keys = new(security.RRCKeys(security.KgNB(context.KAMF, c.access.mm.keyCount), m.Ciphering, m.Integrity))
	}
	c.secure(keys, pdu, &nrrrc.SecurityModeComplete{Transaction: m.Transaction}, &nrrrc.SecurityModeFailure{Transaction: m.Transaction})
}

// TS 38.331 §5.6.1.3.
func (c *nrConnection) onCapabilityEnquiry(m *nrrrc.CapabilityEnquiry) {
	answer := &nrrrc.CapabilityInformation{Transaction: m.Transaction}
	if value, err := nrCapability(); err == nil && slices.Contains(m.RATs, nrrrc.RATNR) {
		answer.Containers = []nrrrc.CapabilityContainer{{RAT: nrrrc.RATNR, Value: value}}
	}
	c.send(answer)
}

func (c *nrConnection) onReconfiguration(m *nrrrc.Reconfiguration) {
	c.reconfigure(func() {
		for _, id := range m.ReleaseDRBs {
			c.removeBearer(radio.DRB(id))
		}
		for _, drb := range m.AddDRBs {
			c.configure(drb)
		}
	}, &nrrrc.ReconfigurationComplete{Transaction: m.Transaction}, m.AddSRB2, m.NAS)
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
