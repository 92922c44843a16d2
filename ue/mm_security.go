package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// ksi is asked for by each request. One from idle takes up the keys of the other access if those are newer, with COUNTs of
// its own (TS 33.501 §6.4.2.2).
func (m *mm) ksi() nas5gs.KSI {
	if other := m.other(); other != nil && m.conn == nil && other.mm.security != nil && other.mm.keySerial > m.keySerial && !m.moving() {
		m.security, m.keySerial = other.mm.security.Over(m.accessType()), other.mm.keySerial
		m.epsAlgorithms = other.mm.epsAlgorithms
	}
	if m.security == nil {
		return nas5gs.NoKey
	}
	return m.security.KSI
}

// radioKeys yields the KgNB of TS 33.501 §6.8.1.2, and then the one that some AMFs derive when it is a later request on the
// same connection that has them set up the context.
func (m *mm) radioKeys(yield func(radioKeys) bool) {
	at := func(count security.Count) radioKeys {
		return firstKeys(&m.security.KAMF, protect.NewChain5GS(security.KgNB(m.security.KAMF, count)))
	}
	if m.security != nil && yield(at(m.keyCount)) && m.requestCount > m.keyCount && m.requestCount <= m.security.LastUplink() {
		yield(at(m.requestCount))
	}
}

func (m *mm) securityCapability() nas5gs.SecurityCapability {
	return nas5gs.NewSecurityCapability(m.profile().Ciphering, m.profile().Integrity).WithEPS(m.profile().Ciphering, m.profile().Integrity)
}

// §5.4.2.3.
func (m *mm) onSecurityMode(command *nas5gs.SecurityModeCommand, protected nas5gs.Protected) {
	context, cause := m.checkSecurityMode(command, protected)
	if context == nil {
		m.refuseSecurityMode(&nas5gs.SecurityModeReject{Cause: cause}, cause)
		return
	}
	m.onSecured()
	if m.security == nil || m.security.KAMF != context.KAMF {
		m.keysMade++
		m.keySerial = m.keysMade
	}
	m.security, m.partial, m.epsAlgorithms = context, nil, cmp.Or(command.EPSAlgorithms, m.epsAlgorithms)
	complete := &nas5gs.SecurityModeComplete{}
	if command.IMEISVRequest {
		complete.IMEISV = m.imeisv
	}
	if r := m.request; r != nil && m.state != deregisteredInitiated && (r.inClear || command.RetransmitInitial) {
		complete.Container, _, _, _ = protect.Encode(r.message) // without it, the network goes on with the cleartext IEs
	}
	m.send(complete)
}

// checkSecurityMode returns the context that a command takes into use, or why there is none.
func (m *mm) checkSecurityMode(command *nas5gs.SecurityModeCommand, protected nas5gs.Protected) (*protect.NAS5GS, nas5gs.Cause) {
	named := m.partial
	if named == nil || named.KSI != command.KSI {
		named = m.security
	}
	if eps := m.emm.security; m.moving() && !m.conn.mapped && eps != nil && command.KSI == nasie.MappedKSI(eps.KSI.Value()) {
		named = eps.To5GS() // TS 33.501 §8.6.2
		m.node().TapMappedKey(m.Name(), &named.KAMF)
		if m.security != nil && m.security.KAMF == named.KAMF {
			named = m.security // or a replayed command would pass, and set the COUNTs back
		}
	}
	if named == nil || named.KSI != command.KSI || command.HorizontalDerivation || !m.supports(command.Ciphering, command.Integrity) {
		return nil, nas5gs.CauseSecurityModeRejected
	}
	context := *named
	context.Select(command.Ciphering, command.Integrity)
	if _, err := context.Open(protected); err != nil {
		return nil, nas5gs.CauseSecurityModeRejected
	}
	if command.ReplayedCapability != m.securityCapability() {
		return nil, nas5gs.CauseSecurityCapabilitiesMismatch
	}
	return &context, 0
}
