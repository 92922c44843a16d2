package ue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// radioKeys is the UE's end of the chain of next hop keys (TS 33.501 §6.9.2.3.4, TS 33.401 §7.2.8.4.4).
type radioKeys struct {
	root    *security.Key256 // the KAMF or KASME from which the first came, whatever authentication has followed
	chain   protect.Chain
	current security.Key256 // KgNB or KeNB
}

func firstKeys(root *security.Key256, start protect.Chain) radioKeys {
	return radioKeys{root, start, start.NH}
}

// into returns the keys for a cell, at that place in the chain.
func (k radioKeys) into(cell carrier, pci mobility.PCI, ncc security.NCC) radioKeys {
	chain, from := k.chain.Advance(*k.root, k.current, ncc)
	return radioKeys{k.root, chain, radio.CellKey(cell.rat, from, pci, cell.frequency)}
}

// transit is a connection's time between two links, in a handover or a re-establishment.
type transit struct {
	target *radio.Link // of a handover, until it has answered
	lost   *lostLink   // in a re-establishment
	nas    [][]byte
}

// order is a handover command of either radio.
type order struct {
	mobility.Target
	rat        radio.RAT
	ncc        security.NCC
	algorithms *mobility.Algorithms // nil keeps them
	keys       radioKeys            // from which the target's stem
	// next is the entity that has the new link: the same one, unless the radio changes.
	next *rrcConnection
	// arrived applies the rest of the command.
	arrived func()
}

// handOver is TS 38.331 §5.3.5.5.2 and TS 36.331 §5.3.5.4. Nothing changes until the target has answered, so a failure
// has nothing to undo.
func (c *rrcConnection) handOver(o order) {
	a, old := c.access, c.srb.Keys()
	algorithms := cmp.Or(o.algorithms, &mobility.Algorithms{Ciphering: old.Ciphering, Integrity: old.Integrity})
	if !a.supports(algorithms.Ciphering, algorithms.Integrity) {
		c.cannotComply(fmt.Errorf("the UE lacks %v or %v", algorithms.Ciphering, algorithms.Integrity))
		return
	}
	to := carrier{o.rat, *cmp.Or(o.Frequency, &a.cell.Cell.Frequency)}
	c.leaveLink(0)
	a.StartFor(timer.T304, o.T304, a.settling(func() { c.reestablish(mobility.HandoverFailure) }))
	i := slices.IndexFunc(a.group.cells, func(n *cell) bool { return n.carrier() == to && n.Cell.PCI == o.PCI && a.hears(n) })
	if i < 0 {
		return
	}
	target, t, next := a.group.cells[i], c.transit, o.next
	t.target = radio.Synchronise(a.node(), a.Name(), target.Cell, o.CRNTI, next, a.settling(func() {
		a.Stop(timer.T304)
		next.keys, next.srb = o.keys.into(to, o.PCI, o.ncc), radio.NewSignalling(t.target, security.Uplink)
		next.srb.Resume(radio.RRCKeys(o.rat, next.keys.current, algorithms.Ciphering, algorithms.Integrity))
		next.srb.HasSRB2, t.target, a.conn = true, nil, &next.connection
		if next != c {
			a.Stop(a.system().release)
			next.secureNAS, next.mapped = true, true
		}
		a.camp(target, ident.TAI{PLMN: a.tai.PLMN, TAC: target.system.tac})
		if o.arrived(); next.current() && !a.hears(target) {
			next.onSignal()
		}
	}))
}

// leaveLink has NAS messages and packets wait for another link. The station notices after that long.
func (c *rrcConnection) leaveLink(unnoticed time.Duration) {
	c.meter.pause()
	c.srb.Fail(unnoticed)
	if c.transit == nil {
		c.transit = &transit{}
	} else if c.transit.target != nil {
		c.transit.target.Close()
	}
	for s := range c.access.sessions() {
		s.uplink.Close()
	}
}

// resume ends the transit, once the bearers are on the new link.
func (c *rrcConnection) resume() {
	if t := c.transit; t != nil {
		c.transit = nil
		for _, pdu := range t.nas {
			c.stratum.sendNAS(pdu)
		}
	}
}

// cannotComply is TS 38.331 §5.3.5.8.2 and §5.4.3.5, and TS 36.331 §5.3.5.5 and §5.4.3.5.
func (c *rrcConnection) cannotComply(why error) {
	c.access.Problem("a handover command cannot be obeyed: %v", why)
	c.reestablish(mobility.ReconfigurationFailure)
}

var errNoSecurity = errors.New("it does not say how to derive the keys")

// TS 38.331 §5.3.5.3 and §5.3.5.7. A new KAMF within 5GS is not modelled.
func (c *nrConnection) onSync(m *nrrrc.Reconfiguration) {
	if !c.srb.Secure() || m.KeyUpdate == nil || m.KeyUpdate.KeySetChange {
		c.cannotComply(errNoSecurity)
		return
	}
	c.handOver(c.order(m, c.keys, func() {}))
}

func (c *nrConnection) order(m *nrrrc.Reconfiguration, keys radioKeys, first func()) order {
	return order{*m.Sync, radio.NR, m.KeyUpdate.NCC, m.Algorithms, keys, &c.rrcConnection, func() {
		first()
		c.onReconfiguration(m)
	}}
}

// TS 36.331 §5.3.5.4. A new KASME within EPS is not modelled.
func (c *eutraConnection) onMobilityControl(m *lterrc.Reconfiguration) {
	if s := m.Security; !c.srb.Secure() || s == nil || s.KeyChange || s.From5GS {
		c.cannotComply(errNoSecurity)
		return
	}
	c.handOver(c.order(m, c.keys, func() {}))
}

func (c *eutraConnection) order(m *lterrc.Reconfiguration, keys radioKeys, takeKeys func()) order {
	arrived := func() {
		takeKeys()
		c.onReconfiguration(m)
	}
	return order{*m.Mobility, radio.EUTRA, m.Security.NCC, m.Security.Algorithms, keys, &c.rrcConnection, arrived}
}

// toEUTRA is TS 38.331 §5.4.3.3 and TS 36.331 §5.4.2.3, with the keys of TS 33.501 §8.3.2.
func (c *nrConnection) toEUTRA(m *nrrrc.MobilityFromNRCommand) error {
	a := c.access
	inner, err := lterrc.Decode(lterrc.DLDCCH, m.Container)
	command, ok := inner.(*lterrc.Reconfiguration)
	switch {
	case !ok || command.Mobility == nil:
		return cmp.Or(err, errors.New("it names no cell"))
	case !c.srb.Secure() || command.Security == nil || !command.Security.From5GS || a.mm.security == nil || a.mm.epsAlgorithms == nil:
		return errNoSecurity
	}
	native, algorithms := *a.mm.security, *a.mm.epsAlgorithms
	mapped, start, err := native.FollowToEPS(m.NASSecurity, algorithms)
	if err != nil {
		return err
	}
	next := &eutraConnection{}
	next.init(a, next.handle, next)
	c.handOver(next.order(command, firstKeys(&mapped.KASME, start), func() {
		a.node().TapMappedKey(a.Name(), &mapped.KASME)
		mapped.Select(algorithms.Ciphering, algorithms.Integrity)
		a.mm.security, a.emm.security = &native, mapped
	}))
	return nil
}

// toNR is TS 36.331 §5.4.3.3 and TS 38.331 §5.4.2.3, with the keys of TS 33.501 §8.4.2.
func (c *eutraConnection) toNR(m *lterrc.MobilityFromEUTRACommand) error {
	a, eps := c.access, c.access.emm.security
	command, err := nrrrc.DecodeReconfiguration(m.Container)
	if err != nil {
		return err
	}
	if !c.srb.Secure() || eps == nil || command.Sync == nil || command.KeyUpdate == nil || command.Algorithms == nil {
		return errNoSecurity
	}
	nasc, err := nas5gs.ParseContainerToN1(command.KeyUpdate.NAS)
	if err != nil {
		return err
	}
	if !a.supports(nasc.Ciphering, nasc.Integrity) {
		return fmt.Errorf("the UE lacks %v or %v", nasc.Ciphering, nasc.Integrity)
	}
	hop, _ := c.keys.chain.Advance(*c.keys.root, c.keys.current, nasc.NCC)
	mapped, start, err := eps.FollowTo5GS(command.KeyUpdate.NAS, hop)
	if err != nil {
		return err
	}
	next := &nrConnection{}
	next.init(a, next.handle, next)
	c.handOver(next.order(command, firstKeys(&mapped.KAMF, start), func() {
		a.node().TapMappedKey(a.Name(), &mapped.KAMF)
		mapped.Select(nasc.Ciphering, nasc.Integrity)
		a.keysMade++
		a.mm.security, a.mm.keySerial = mapped, a.keysMade
		a.mm.epsAlgorithms = &nas5gs.EPSAlgorithms{Ciphering: eps.Keys.Ciphering, Integrity: eps.Keys.Integrity}
	}))
	return nil
}
