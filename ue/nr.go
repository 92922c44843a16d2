package ue

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// nrBands are those that the UE reports.
var nrBands = []uint16{1, 3, 7, 28, 41, 77, 78}

// identityBits is how much of the 5G-S-TMSI an RRCSetupRequest holds.
const identityBits = 39

// nrConnection is the UE's NR RRC entity (TS 38.331).
type nrConnection struct {
	connection
	srb   radio.NRSignalling
	named bool // the request held the first part of the 5G-S-TMSI
}

// TS 38.331 §5.3.3.2 and §5.3.3.3. The NAS gives its identity only in its registration area (TS 24.501 §5.3.1.1).
func (u *UE) connectNR(p purpose, initial func() []byte) {
	c := &nrConnection{named: !u.mm.guti.IsZero() && slices.Contains(u.mm.areas, u.tai)}
	c.connection = connection{ue: u, rrc: c, initial: initial}
	c.open(c)
	c.srb.Link = c.link
	request := &nrrrc.SetupRequest{Identity: u.mm.guti.STMSI().Uint48(), Random: !c.named, Cause: u.nrCause(p)}
	if request.Random {
		request.Identity = u.node().Uint64()
	}
	request.Identity &= 1<<identityBits - 1
	c.send(request)
}

// TS 24.501 §4.5.6.
func (u *UE) nrCause(p purpose) nrrrc.EstablishmentCause {
	switch id := u.usim.accessIdentity(u.tai.PLMN); {
	case id == identityMPS:
		return nrrrc.CauseMPSPriorityAccess
	case id == identityMCS:
		return nrrrc.CauseMCSPriorityAccess
	case id != 0:
		return nrrrc.CauseHighPriorityAccess
	}
	return [...]nrrrc.EstablishmentCause{
		forSignalling: nrrrc.CauseMOSignalling, forData: nrrrc.CauseMOData, forPaging: nrrrc.CauseMTAccess, forEmergency: nrrrc.CauseEmergency,
	}[p]
}

func (c *nrConnection) send(m nrrrc.Message) {
	link.Tap(c.ue.node(), link.Point{UE: c.ue.UE}, m, func(m nrrrc.Message) {
		if err := c.inject(m); err != nil {
			c.ue.Problem("cannot send %s: %v", m.MessageName(), err)
		}
	}, nil)
}

func (c *nrConnection) inject(m proto.Message) error {
	message, ok := m.(nrrrc.Message)
	switch {
	case !ok:
		return fmt.Errorf("%T is not a message of NR", m)
	case c.ue.conn != &c.connection:
		return errNotConnected
	}
	return c.srb.Transmit(message)
}

func (c *nrConnection) sendNAS(pdu []byte) { c.send(&nrrrc.ULInformationTransfer{NAS: pdu}) }

// Receive takes a PDU from the cell.
func (c *nrConnection) Receive(srb radio.SRB, pdu []byte) {
	u := c.ue
	m, err := c.srb.Read(srb, pdu)
	if err != nil {
		u.Problem("an RRC message is discarded: %v", err)
		return
	}
	link.Tap(u.node(), link.Point{UE: u.UE, Way: link.Inbound}, m, func(m nrrrc.Message) {
		if u.conn == &c.connection {
			c.handle(m, pdu)
			u.settle()
		}
	}, nil)
}

func (c *nrConnection) handle(m nrrrc.Message, pdu []byte) {
	u := c.ue
	if !u.connected() {
		switch m := m.(type) {
		case *nrrrc.Setup:
			c.onSetup(m)
		case *nrrrc.Reject:
			c.onReject(m)
		}
		return
	}
	switch m := m.(type) {
	case *nrrrc.DLInformationTransfer:
		u.mm.receive(m.NAS)
	case *nrrrc.SecurityModeCommand:
		c.onSecurityMode(m, pdu)
	case *nrrrc.CapabilityEnquiry:
		c.onCapabilityEnquiry(m)
	case *nrrrc.Reconfiguration:
		c.onReconfiguration(m)
	case *nrrrc.Release:
		// TS 38.331 §5.3.8.3. Until security is on, the fields are ignored.
		if m.WaitTime > 0 && c.srb.PDCP.Verify {
			u.hold(timer.T302, m.WaitTime)
		}
		u.endConnection(released)
	}
}

// TS 38.331 §5.3.3.4.
func (c *nrConnection) onSetup(m *nrrrc.Setup) {
	u := c.ue
	complete := &nrrrc.SetupComplete{Transaction: m.Transaction, SelectedPLMN: slices.Index(u.read.plmns, u.tai.PLMN)}
	if guti := u.mm.guti; c.named {
		complete.STMSIPart2 = new(uint16(guti.STMSI().Uint48() >> identityBits))
	} else if !guti.IsZero() {
		complete.RegisteredAMF = &guti.GUAMI
	}
	complete.NAS = c.establish()
	c.send(complete)
}

// TS 38.331 §5.3.15.2.
func (c *nrConnection) onReject(m *nrrrc.Reject) {
	if m.WaitTime == 0 {
		c.ue.endConnection(notGranted)
		return
	}
	c.ue.hold(timer.T302, m.WaitTime)
	c.ue.endConnection(barred)
}

// TS 38.331 §5.3.4.3. The answer is the last message that is not ciphered.
func (c *nrConnection) onSecurityMode(m *nrrrc.SecurityModeCommand, pdu []byte) {
	u, pdcp := c.ue, &c.srb.PDCP
	if pdcp.Verify {
		return
	}
	key, hasKey := u.mm.radioKey()
	pdcp.Keys = security.RRCKeys(key, m.Ciphering, m.Integrity)
	if !hasKey || !u.supports(m.Ciphering, m.Integrity) || !pdcp.VerifyLast(pdu) {
		c.send(&nrrrc.SecurityModeFailure{Transaction: m.Transaction})
		return
	}
	pdcp.Sign, pdcp.Verify, pdcp.Decipher = true, true, true
	c.send(&nrrrc.SecurityModeComplete{Transaction: m.Transaction})
	pdcp.Cipher = true
}

// supports lets null integrity pass only for a UE that lists it (TS 33.501 §5.2.3).
func (u *UE) supports(c security.Ciphering, i security.Integrity) bool {
	return slices.Contains(u.profile().Ciphering, c) && slices.Contains(u.profile().Integrity, i)
}

// TS 38.331 §5.6.1.3.
func (c *nrConnection) onCapabilityEnquiry(m *nrrrc.CapabilityEnquiry) {
	answer := &nrrrc.CapabilityInformation{Transaction: m.Transaction}
	if value, err := nrrrc.EncodeNRCapability(nrBands); err == nil && slices.Contains(m.RATs, nrrrc.RATNR) {
		answer.Containers = []nrrrc.CapabilityContainer{{RAT: nrrrc.RATNR, Value: value}}
	}
	c.send(answer)
}

// TS 38.331 §5.3.5.3. Bearers need security, and a UE that cannot comply goes idle (§5.3.5.8.2).
func (c *nrConnection) onReconfiguration(m *nrrrc.Reconfiguration) {
	u := c.ue
	if !c.srb.PDCP.Verify {
		u.Problem("RRCReconfiguration came before security was started")
		u.endConnection(linkFailed)
		return
	}
	for _, id := range m.ReleaseDRBs {
		c.removeBearer(radio.DRB(id))
	}
	for _, drb := range m.AddDRBs {
		c.configure(drb)
	}
	c.bind()
	c.send(&nrrrc.ReconfigurationComplete{Transaction: m.Transaction})
	c.srb.HasSRB2 = c.srb.HasSRB2 || m.AddSRB2
	for _, pdu := range m.NAS {
		if u.conn == &c.connection {
			u.mm.receive(pdu)
		}
	}
	for s := range u.sessions() {
		s.route()
	}
	if u.conn == &c.connection && len(c.bearers) > 0 {
		u.mm.onActivity()
	}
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
