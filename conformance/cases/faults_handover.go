package cases

import (
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

// The faults of measurement, handover and re-establishment.
var (
	noReport          = swallowFault("no-report", "no measurement report is sent", func(m proto.Message) bool { return reportIn(m) != nil })
	ignoresHysteresis = measurementFault("ignores-hysteresis", "the hysteresis is taken for 0", func(m *mobility.Measurement) { m.Hysteresis = 0 })
	reportsAtOnce     = measurementFault("reports-at-once", "the time to trigger is taken for 0", func(m *mobility.Measurement) { m.TimeToTrigger = 0 })

	ignoresCommand = conformance.Fault{Name: "ignores-handover", Text: "a handover command is not obeyed", Tap: func(*lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) { c.Dropped = isOrder(c.Message) }
	}}
	ignoresNCC = orderFault("ignores-ncc", "the next key always comes from the present one", func(o order) { *o.ncc = 0 })
	wrongNCC   = orderFault("wrong-ncc", "the chain of keys is followed one step too far", func(o order) { *o.ncc++ })
	shortT304  = orderFault("short-t304", "T304 runs for 50 ms", func(o order) { o.T304 = 50 * time.Millisecond })

	noUpdate = swallowFault("no-update", "a new tracking area causes no update", func(m proto.Message) bool {
		request, in5GS := m.(*nas5gs.RegistrationRequest)
		_, inEPS := m.(*naseps.TAURequest)
		return inEPS || in5GS && request.Type == nas5gs.MobilityRegistration
	})

	wrongFailureCause = reestablishmentFault("wrong-failure-cause", "every failure is called one of a reconfiguration",
		func(r *mobility.ReestablishmentRequest) { r.Cause = mobility.ReconfigurationFailure })
	wrongShortMAC = reestablishmentFault("wrong-short-mac", "the short MAC-I is wrong in one bit", func(r *mobility.ReestablishmentRequest) { r.ShortMAC ^= 1 })

	answersNoPing  = replyFault("answers-no-ping", "no ping is answered", func(int32) bool { return true })
	losesForwarded = replyFault("loses-forwarded-packet", "the first ping is not answered", func(before int32) bool { return before == 0 })
)

func measurementFault(name, text string, change func(*mobility.Measurement)) conformance.Fault {
	return editFault(name, text, func(m proto.Message) {
		for i, added := 0, measurementsIn(m); i < len(added); i++ {
			change(&added[i])
		}
	})
}

func orderFault(name, text string, change func(order)) conformance.Fault {
	return editFault(name, text, func(m proto.Message) {
		if o, ok := orderIn(m); ok {
			change(o)
			o.store()
		}
	})
}

func reestablishmentFault(name, text string, change func(*mobility.ReestablishmentRequest)) conformance.Fault {
	return editFault(name, text, func(m proto.Message) {
		if r := reestablishmentIn(m); r != nil {
			change(r)
		}
	})
}

// replyFault loses echo replies, and tells lost how many came before. No tap sees user data on the air, so they are lost in
// the tunnel, ahead of the script.
func replyFault(name, text string, lost func(before int32) bool) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Tap: func(n *lab.Network) func(*lab.Crossing) {
		var count atomic.Int32
		n.InterceptWire(func(f *lab.Frame) {
			if f.Name != gtpu.GPDU.String() {
				return
			}
			_, ip, _ := gtpu.Parse(f.Bytes) // one that cannot be read has no echo
			if echo, ok := inet.ParseEcho(ip); ok && echo.Reply {
				f.Dropped = lost(count.Add(1) - 1)
			}
		})
		return func(*lab.Crossing) {}
	}}
}
