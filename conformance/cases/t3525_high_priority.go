package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// TS 24.501 §5.6.1.2.1 and §5.6.1.7 a). Such a UE neither counts nor obeys T3525, and from outside the two exemptions
// look the same.
func t3525HighPriority() conformance.Case {
	request := conformance.Uplink(serviceType(nas5gs.ServiceHighPriority), dataPending).OnNewConnection()
	return conformance.Case{
		ID:    "cellrig/t3525-high-priority",
		Title: "High priority access is exempt from the attempt counter and from T3525",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "A UE with access identity 11 asks for high priority access", Fault: ordinaryUSIM},
			{Text: "It goes on asking after five attempts", Fault: barsHighPriority},
		},
		Config: func(c *config.Config) {
			oneCell(c)
			c.UEs[0].AccessIdentities = []config.AccessIdentity{11}
		},
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			s.Step("1").UE().PingEvery(pingInterval)
			s.Step("2").Expect(setupRequest(nrrrc.CauseHighPriorityAccess)).Check(1).Pass()
			last := unanswered(s, "3", request, maxAttempts, 1)
			due(s.Step("4"), request, last.Add(t3517)).Check(2).Pass()
			isServed(s, "5")
		},
	}
}
