package ue

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// §5.4.4.3. A UE that is deregistering ignores the command (§5.4.4.5).
func (m *mm) onConfigurationUpdate(command *nas5gs.ConfigurationUpdateCommand) {
	if !m.isRegistered() || m.state == deregisteredInitiated {
		return
	}
	m.onActivity()
	m.Stop(timer.T3346)
	if !command.GUTI.IsZero() {
		m.setGUTI(command.GUTI)
		m.forgetSUCI()
	}
	if command.TAIs != nil && !m.isWLAN() {
		m.areas = command.TAIs
	}
	if command.ServiceArea != nil {
		m.serviceArea, m.restricted = command.ServiceArea, false
	}
	m.name = cmp.Or(command.FullName, command.ShortName, m.name)
	m.takeSlices(command.AllowedNSSAI, command.RejectedNSSAI)
	if command.Acknowledge {
		m.send(&nas5gs.ConfigurationUpdateComplete{})
	}
	if !slices.Contains(m.areas, m.tai) {
		m.update = mobilityUpdate
	}
	if command.RegistrationRequested {
		if m.update = mobilityUpdate; m.conn != nil && len(m.conn.bearers) == 0 {
			m.awaitRelease(false) // §5.3.1.3 e)
		}
	}
}
