package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// The faults of the service request in 5GS. No fault needs code in the UE.
var (
	shortT3517 = timerFault("short-t3517", "T3517 runs for 10 s", "T3517", 10*time.Second)
	shortT3525 = timerFault("short-t3525", "T3525 runs for 30 s", "T3525", 30*time.Second)

	ordinaryUSIM = conformance.Fault{
		Name: "ordinary-usim", Text: "the USIM has no access identity",
		Config: func(c *config.Config) { c.UEs[0].AccessIdentities = nil },
	}

	noUplinkDataStatus = editFault("no-uplink-data-status", "SERVICE REQUEST lacks the uplink data status",
		func(m *nas5gs.ServiceRequest) { m.UplinkDataStatus = nil })
	wrongServiceType = editFault("wrong-service-type", "SERVICE REQUEST always says signalling",
		func(m *nas5gs.ServiceRequest) { m.Type = nas5gs.ServiceSignalling })
	ignoresCause28 = editFault("ignores-cause-28", "the cause of a SERVICE REJECT is taken for a protocol error",
		func(m *nas5gs.ServiceReject) { m.Cause = nas5gs.CauseProtocolError })

	countsPaging           = flaw{counts: paged}.fault("counts-paging", "answers to paging are counted")
	countsEmergencyRequest = flaw{counts: forEmergency}.fault("counts-emergency-request", "requests for an emergency session are counted")
	countsInEmergency      = flaw{counts: inEmergency}.fault("counts-in-emergency", "requests are counted during an emergency session")

	barsPaging           = flaw{bars: paged}.fault("bars-paging", "T3525 holds back answers to paging")
	barsEmergencyRequest = flaw{bars: forEmergency}.fault("bars-emergency-request", "T3525 holds back requests for an emergency session")
	barsInEmergency      = flaw{bars: inEmergency}.fault("bars-in-emergency", "T3525 holds during an emergency session")
	barsHighPriority     = flaw{counts: highPriority, bars: highPriority}.fault("bars-high-priority", "high priority access is counted and held back")
	barsInNewPLMN        = flaw{bars: inNewPLMN}.fault("bars-in-new-plmn", "T3525 holds in a new PLMN")

	keepsCountOnRegistration   = flaw{skips: onRegistration}.fault("keeps-count-on-registration", "a mobility registration does not reset the counter")
	keepsCountOnDeregistration = flaw{skips: onDeregistration}.fault("keeps-count-on-deregistration", "deregistration does not reset the counter")
	keepsCountOnAccept         = flaw{skips: onAccept}.fault("keeps-count-on-accept", "SERVICE ACCEPT does not reset the counter")
	keepsCountOnReject         = flaw{skips: onReject}.fault("keeps-count-on-reject", "SERVICE REJECT does not reset the counter")
)

func timerFault(name, text string, timer config.Timer, d time.Duration) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Config: func(c *config.Config) { c.Timers[timer] = d }}
}

// editFault changes each message of one type that the UE sends or receives.
func editFault[M proto.Message](name, text string, change func(M)) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Tap: func(*lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) {
			if m, ok := c.Message.(M); ok {
				change(m)
			}
		}
	}}
}

// swallowFault keeps the UE from sending the messages of one type that are picked.
func swallowFault[M proto.Message](name, text string, pick func(M) bool) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Tap: func(*lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) {
			m, ok := c.Message.(M)
			c.Dropped = ok && c.Way == lab.Outbound && pick(m)
		}
	}}
}

func every[M proto.Message](M) bool { return true }
