package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// The faults of low priority and back-off.
var (
	neverOverrides = usimFault("never-overrides", "the USIM's leave to override is not seen",
		func(n *config.NASConfig) { n.OverrideLowPriority, n.OverrideEAB = false, false })
	alwaysOverrides = usimFault("always-overrides", "low priority and barring are overridden without the USIM's leave",
		func(n *config.NASConfig) { n.OverrideLowPriority, n.OverrideEAB = true, true })
	ignoresEAB = usimFault("ignores-eab", "extended access barring is not applied",
		func(n *config.NASConfig) { n.EAB, n.OverrideEAB = false, false })

	keepsLowPriority = editFault("keeps-low-priority", "PDN CONNECTIVITY REQUEST always says low priority",
		func(m *naseps.PDNConnectivityRequest) { m.Priority = naseps.LowPriority })
	assumesExtendedService = editFault("assumes-extended-service", "every network is taken to support EXTENDED SERVICE REQUEST",
		func(m *naseps.AttachAccept) { m.Features = &naseps.NetworkFeatures{ExtendedServiceRequest: true} })
	ignoresExtendedWait = editFault("ignores-extended-wait", "the extended wait time starts no timer",
		func(m *lterrc.Release) { m.ExtendedWaitTime = 0 })
	ignoresT3346 = editFault("ignores-t3346", "a SERVICE REJECT starts no T3346",
		func(m *naseps.ServiceReject) { m.T3346 = nasie.Timer{} })
	ignoresT3396 = editFault("ignores-t3396", "a PDN CONNECTIVITY REJECT starts no T3396",
		func(m *naseps.PDNConnectivityReject) { m.BackOff = nasie.Timer{} })
	longT3346 = editFault("long-t3346", "T3346 runs 4 s too long",
		func(m *naseps.ServiceReject) { m.T3346 = nasie.After(backOffIn(m) + 4*time.Second) })
	longT3396 = editFault("long-t3396", "T3396 runs 4 s too long",
		func(m *naseps.PDNConnectivityReject) { m.BackOff = nasie.After(backOffIn(m) + 4*time.Second) })

	t3396ForAllAPNs   = holdFault[*naseps.PDNConnectivityRequest]("t3396-for-all-apns", "T3396 holds back requests for every APN")
	obeysExtendedWait = holdFault[*naseps.ServiceRequest]("obeys-extended-wait", "the extended wait time holds back a UE of normal priority")

	replaysRefusedRequest = conformance.Fault{
		Name: "replays-refused-request", Text: "the request for APN-1 is made again when the back-off ends",
		Tap: func(n *lab.Network) func(*lab.Crossing) {
			return func(c *lab.Crossing) {
				if d := backOffIn(c.Message); d > 0 {
					n.After(d+settling, func() { n.UEs()[0].AT("AT" + apn(1).activation()) })
				}
			}
		},
	}
	staysBarred = swallowFault("stays-barred", "the UE never sees that barring is lifted",
		func(m *naseps.ExtendedServiceRequest) bool { return m.Priority == naseps.LowPriority })
)

func usimFault(name, text string, change func(*config.NASConfig)) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Config: func(c *config.Config) { change(&c.UEs[0].NASConfig) }}
}

// backOffIn returns the time for which a message tells the UE to wait, or zero.
func backOffIn(message proto.Message) (d time.Duration) {
	switch m := message.(type) {
	case *lterrc.Release:
		d = m.ExtendedWaitTime
	case *naseps.ServiceReject:
		d, _ = m.T3346.Duration()
	case *naseps.PDNConnectivityReject:
		d, _ = m.BackOff.Duration()
	}
	return d
}

// holdFault swallows the UE's messages of one type during any back-off.
func holdFault[M proto.Message](name, text string) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Tap: func(n *lab.Network) func(*lab.Crossing) {
		var expiry time.Duration
		return func(c *lab.Crossing) {
			_, held := c.Message.(M)
			c.Dropped = held && n.Now() < expiry
			expiry = max(expiry, n.Now()+backOffIn(c.Message))
		}
	}}
}
