package network

import (
	"sync/atomic"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

var (
	ignoresPathSwitch = dropFault[*ngap.PathSwitchRequest, *s1ap.PathSwitchRequest]("ignores-path-switch", "a path switch is not answered")
	ignoresHandover   = dropFault[*ngap.HandoverRequired, *s1ap.HandoverRequired]("ignores-handover", "a handover is not prepared")
	losesCommand      = dropFault[*ngap.HandoverCommand, *s1ap.HandoverCommand]("loses-command", "the source gets no handover command")
	losesStatus       = dropFault[*ngap.DownlinkRANStatusTransfer, *s1ap.MMEStatusTransfer]("loses-status", "a status transfer is not relayed")
	hidesRefusal      = dropFault[*ngap.HandoverPreparationFailure, *s1ap.HandoverPreparationFailure]("hides-refusal", "the source is not told of a refusal")
	ignoresCancel     = dropFault[*ngap.HandoverCancelAcknowledge, *s1ap.HandoverCancelAcknowledge]("ignores-cancel", "a cancel is not acknowledged")

	keepsSource = releaseFault("keeps-source", "the source of a handover is not released", ngap.CauseSuccessfulHandover, s1ap.CauseSuccessfulHandover)
	keepsTarget = releaseFault("keeps-target", "the target of a cancelled handover is not released", ngap.CauseHandoverCancelled, s1ap.CauseHandoverCancelled)

	hopFaults = []fault{
		hopFault("stale-ncc", "the NCC is always 0", func(pair *ngap.SecurityContext) { pair.NCC = 0 }),
		hopFault("wrong-nh", "the NH is wrong in one bit", func(pair *ngap.SecurityContext) { pair.NH[0] ^= 1 }),
	}

	changesStatus = tapFault("changes-status", "the downlink COUNT of a status transfer is cleared", func(_ *lab.Network, c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *ngap.DownlinkRANStatusTransfer:
			m.Bearers[0].Downlink = 0
		case *s1ap.MMEStatusTransfer:
			m.Bearers[0].Downlink = 0
		}
	})
	releasesOnFailure = tapFault("releases-on-failure", "a UE whose handover has failed is released", func(n *lab.Network, c *lab.Crossing) {
		if endsHandover(c.Message) {
			n.UEs()[0].Subscriber().Release()
		}
	})
	staysInHandover = fault{Name: "stays-in-handover", Text: "after a failed handover no other is prepared", Tap: func(*lab.Network) func(*lab.Crossing) {
		var failed bool
		return func(c *lab.Crossing) {
			failed = failed || endsHandover(c.Message)
			c.Dropped = failed && either[*ngap.HandoverRequired, *s1ap.HandoverRequired](c.Message)
		}
	}}
	keepsAreas = fault{Name: "keeps-areas", Text: "every accept has the first one's TAI list", Tap: func(*lab.Network) func(*lab.Crossing) {
		var first []ident.TAI
		return func(c *lab.Crossing) {
			if areas := areasIn(c.Message); areas != nil && first == nil {
				first = (*areas)[:1]
			} else if areas != nil {
				*areas = first
			}
		}
	}}
	keepsOldPath = fault{Name: "keeps-old-path", Text: "the user plane reaches only the UE's first station", Tap: func(n *lab.Network) func(*lab.Crossing) {
		var first atomic.Pointer[string]
		n.InterceptWire(func(f *lab.Frame) {
			if f.From == "upf" {
				first.CompareAndSwap(nil, new(f.To))
				f.Dropped = f.To != *first.Load()
			}
		})
		return func(*lab.Crossing) {}
	}}
)

func endsHandover(m proto.Message) bool {
	return either[*ngap.HandoverPreparationFailure, *s1ap.HandoverPreparationFailure](m) ||
		either[*ngap.HandoverCancelAcknowledge, *s1ap.HandoverCancelAcknowledge](m)
}

func hopFault(name, text string, change func(*ngap.SecurityContext)) fault {
	return tapFault(name, text, func(_ *lab.Network, c *lab.Crossing) {
		if pair, _ := hopIn(c.Message); pair != nil {
			change(pair)
		}
	})
}

// releaseFault loses the release commands that have that cause.
func releaseFault(name, text string, onN2 ngap.Cause, onS1 s1ap.Cause) fault {
	return tapFault(name, text, func(_ *lab.Network, c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *ngap.UEContextReleaseCommand:
			c.Dropped = m.Cause == onN2
		case *s1ap.UEContextReleaseCommand:
			c.Dropped = m.Cause == onS1
		}
	})
}
