package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// TS 24.501 §5.6.1.7 a) and table 10.2.1.
func t3525NewPLMN() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/t3525-new-plmn",
		Title: "T3525 does not hold in a new PLMN",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "A UE that has registered in a new PLMN asks for service before T3525 would expire", Fault: barsInNewPLMN},
		},
		Config: func(c *config.Config) {
			oneCell(c)
			home, visited := ident.MustPLMN("001", "01"), ident.MustPLMN("001", "02")
			c.PLMN, c.Core.PLMNs = home, []ident.PLMN{home, visited}
			c.Cells = append(c.Cells, config.Cell{Name: "nr2", RAT: config.NR, PLMN: visited, TAC: 2, Delay: airDelay, Off: true})
		},
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			intoT3525(s, "1")
			s.Step("2").SwitchCell("nr2", true)
			s.Step("3").SwitchCell("nr1", false)
			registers(s, "4", nas5gs.MobilityRegistration)
			s.Step("5").Pause(settling)
			released := s.Step("6").Release()
			due(s.Step("7"), idleDataRequest, released).Check(1).Pass()
			isServed(s, "8")
		},
	}
}
