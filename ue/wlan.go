package ue

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/ue/wlan"
)

// wlanConnection is a tunnel to an N3IWF in the place of an RRC connection (TS 24.502 §7). All the child SAs of a
// session count as one bearer, which has the session's number.
type wlanConnection struct {
	connection
	tunnel *wlan.Tunnel
}

// TS 24.502 §7.3.2, with the access network parameters of TS 23.502 §4.12.2.2 step 5.
func (a *access) connectWLAN(p purpose, initial func() []byte) {
	c := &wlanConnection{}
	c.connection = connection{access: a, stratum: c, initial: initial}
	a.conn = &c.connection
	trust := a.profile().N3IWFs
	c.tunnel = wlan.Connect(a.node(), a.Name(), a.cell.Signal, wlan.Parameters{
		GUAMI: a.guti5G.GUAMI, PLMN: a.tai.PLMN, Slices: a.mm.requestedSlices(), Cause: ngap.EstablishmentCause(a.nrCause(p)),
		Trusted: trust.Certificates[a.cell.Cell.Name], Epoch: trust.Epoch,
	}, c)
}

func (c *wlanConnection) sendNAS(pdu []byte) { c.tunnel.SendNAS(pdu) }
func (c *wlanConnection) close()             { c.tunnel.Close() }
func (c *wlanConnection) uplink() bearerPath { return c }

// Child SAs are bound as they are made.
func (c *wlanConnection) bindBearer(radio.DRB, radio.Sink) {}

func (c *wlanConnection) SendPacket(id radio.DRB, qfi qos.QFI, p link.Packet) bool {
	return c.tunnel.SendPacket(ident.PSI(id), qfi, p)
}

func (c *wlanConnection) Initial() []byte {
	pdu := c.establish()
	if !c.granted(pdu) {
		return nil
	}
	return pdu
}

func (c *wlanConnection) NAS(pdu []byte) {
	c.access.mm.receive(pdu)
	c.access.settle()
}

// TS 33.501 §7.2.1 step 12.
func (c *wlanConnection) Key() (key security.Key256, ok bool) {
	m := &c.access.mm
	if m.security == nil {
		return key, false
	}
	return security.KN3IWF(m.security.KAMF, m.keyCount), true
}

func (c *wlanConnection) Sink(psi ident.PSI) radio.Sink {
	if s := c.access.session(psi); s != nil {
		return s
	}
	return nil
}

func (c *wlanConnection) Changed() {
	c.bearers = nil
	for _, child := range c.tunnel.Sessions() {
		if child.Default {
			c.bearers = append(c.bearers, radioBearer{id: radio.DRB(child.PSI), session: child.PSI, isDefault: true})
		}
	}
	c.onBearers()
	c.access.settle()
}

func (c *wlanConnection) Ended(inOrder bool) {
	how := linkFailed
	if inOrder {
		how = released
	}
	c.access.endConnection(how)
	c.access.settle()
}

func (c *wlanConnection) onSignal() {
	if a := c.access; !a.hears(a.cell) {
		a.endConnection(linkFailed)
	}
}
