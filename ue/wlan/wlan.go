// Package wlan is the UE's access stratum on Wi-Fi: the tunnel to an N3IWF (TS 24.502 §7 to §9).
package wlan

import (
	"crypto/x509"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// MTU is the longest packet of a session that fits a 1500-byte IPv4 link under every algorithm.
// It is 32 less if the N3IWF has an IPv6 address.
const MTU = nwu.MTU

// Parameters are what a UE needs for a tunnel.
type Parameters struct {
	GUAMI  ident.GUAMI // zero is none
	PLMN   ident.PLMN
	Slices []ident.SNSSAI
	Cause  ngap.EstablishmentCause

	// Trusted is the N3IWF's certificate, or that of its issuer. With none, every N3IWF is refused.
	Trusted *x509.Certificate
	// Epoch is the date at which the network's clock read zero. Certificates are judged by that clock.
	Epoch      time.Time
	Algorithms nwu.Algorithms
}

// Upper is the UE. Its methods run on its actor, never within a call of the Tunnel's, and never after Close or Ended.
type Upper = nwu.Device

// Session describes a child SA: its PSI, its QFIs, and whether it is the session's default.
type Session = ike.QoSInfo

// Tunnel is an IKE SA with its child SAs. SendPacket and Drops may be called from anywhere; the other methods are for
// the UE's actor.
type Tunnel struct{ sa *nwu.Initiator }

// Connect joins the access point of that signal and starts a tunnel to its N3IWF.
func Connect(node *link.Node, ue string, signal radio.Signal, p Parameters, upper Upper) *Tunnel {
	return &Tunnel{nwu.Initiate(node, ue, signal, nwu.InitiatorConfig{
		Access:  ike.AccessParameters{GUAMI: p.GUAMI, PLMN: p.PLMN, Slices: p.Slices, Cause: p.Cause},
		Trusted: p.Trusted, Epoch: p.Epoch, Algorithms: p.Algorithms,
	}, upper)}
}

// SendNAS sends a NAS message as soon as it can go, in EAP-5G or over TCP.
func (t *Tunnel) SendNAS(pdu []byte) { t.sa.SendNAS(pdu) }

// Stop says that the NAS has no answer to the message that it has just had, such as a reject. While NAS is still in
// EAP-5G, that is a 5G-Stop, on which the N3IWF ends the tunnel; later it does nothing. A NAS that stays silent for as
// long as the response timer runs is taken to have said so.
func (t *Tunnel) Stop() { t.sa.Stop() }

// Close releases the tunnel locally. NAS that was sent before is still delivered, and the N3IWF is told if it can be.
func (t *Tunnel) Close() { t.sa.Close() }

// Sessions describes the child SAs that carry user data.
func (t *Tunnel) Sessions() []Session { return t.sa.Sessions() }

// SendPacket sends a packet on the child SA of its flow, or else on the session's default one (TS 24.502 §8.3.1).
// It reports false if there is neither.
func (t *Tunnel) SendPacket(psi ident.PSI, qfi qos.QFI, p link.Packet) bool {
	return t.sa.SendPacket(psi, qfi, p)
}

// Drops counts the ESP packets that were dropped.
func (t *Tunnel) Drops() nwu.Drops { return t.sa.Drops() }
