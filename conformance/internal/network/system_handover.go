package network

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// handovers are the messages of TS 38.413 or TS 36.413 §8.4, and those of the UE around them.
type handovers struct {
	viaCore, direct string // the interfaces

	// From the stations.
	switchRequest, handoverFailure, statusSent, notify, cancel matcher
	// From the core.
	switchAcknowledge, switchFailure, handoverRequest, handoverCommand matcher
	preparationFailure, statusRelayed, cancelAcknowledge               matcher

	commandToUE, areaUpdate matcher
}

func handoversOnN2() handovers {
	return handovers{
		viaCore: "N2", direct: "Xn",

		switchRequest:   conformance.Leaving[*ngap.PathSwitchRequest](),
		handoverFailure: conformance.Leaving[*ngap.HandoverFailure](),
		statusSent:      conformance.Leaving[*ngap.UplinkRANStatusTransfer](),
		notify:          conformance.Leaving[*ngap.HandoverNotify](),
		cancel:          conformance.Leaving[*ngap.HandoverCancel](),

		switchAcknowledge:  conformance.Network[*ngap.PathSwitchRequestAcknowledge](),
		switchFailure:      conformance.Network[*ngap.PathSwitchRequestFailure](),
		handoverRequest:    conformance.Network[*ngap.HandoverRequest](),
		handoverCommand:    conformance.Network[*ngap.HandoverCommand](),
		preparationFailure: conformance.Network[*ngap.HandoverPreparationFailure](),
		statusRelayed:      conformance.Network[*ngap.DownlinkRANStatusTransfer](),
		cancelAcknowledge:  conformance.Network[*ngap.HandoverCancelAcknowledge](),

		commandToUE: conformance.Downlink(conformance.Only("RRCReconfiguration with sync", func(m *nrrrc.Reconfiguration) bool { return m.Sync != nil })),
		areaUpdate: conformance.Uplink(conformance.Is("registration type", nas5gs.MobilityRegistration,
			func(m *nas5gs.RegistrationRequest) nas5gs.RegistrationType { return m.Type })),
	}
}

func handoversOnS1() handovers {
	return handovers{
		viaCore: "S1", direct: "X2",

		switchRequest:   conformance.Leaving[*s1ap.PathSwitchRequest](),
		handoverFailure: conformance.Leaving[*s1ap.HandoverFailure](),
		statusSent:      conformance.Leaving[*s1ap.ENBStatusTransfer](),
		notify:          conformance.Leaving[*s1ap.HandoverNotify](),
		cancel:          conformance.Leaving[*s1ap.HandoverCancel](),

		switchAcknowledge:  conformance.Network[*s1ap.PathSwitchRequestAcknowledge](),
		switchFailure:      conformance.Network[*s1ap.PathSwitchRequestFailure](),
		handoverRequest:    conformance.Network[*s1ap.HandoverRequest](),
		handoverCommand:    conformance.Network[*s1ap.HandoverCommand](),
		preparationFailure: conformance.Network[*s1ap.HandoverPreparationFailure](),
		statusRelayed:      conformance.Network[*s1ap.MMEStatusTransfer](),
		cancelAcknowledge:  conformance.Network[*s1ap.HandoverCancelAcknowledge](),

		commandToUE: conformance.Downlink(conformance.Only("RRCConnectionReconfiguration with mobility",
			func(m *lterrc.Reconfiguration) bool { return m.Mobility != nil })),
		areaUpdate: conformance.Uplink[*naseps.TAURequest](),
	}
}

// hop is a next hop key with its count.
type hop struct {
	ngap.SecurityContext
	newRoot bool // the AMF has changed KAMF, and so begins a new chain
}

// hopIn points at the pair that a message gives a station, and is nil if it gives none.
func hopIn(m proto.Message) (pair *ngap.SecurityContext, newRoot bool) {
	switch m := m.(type) {
	case *ngap.HandoverRequest:
		return &m.Security, m.NewSecurityContext
	case *ngap.PathSwitchRequestAcknowledge:
		return &m.Security, m.NewSecurityContext
	case *s1ap.HandoverRequest:
		return (*ngap.SecurityContext)(&m.Security), false
	case *s1ap.PathSwitchRequestAcknowledge:
		return (*ngap.SecurityContext)(&m.Security), false
	}
	return nil, false
}

// checkAfter is the rule of TS 33.501 §6.9.2.3 and TS 33.401 §7.2.8.4. An NCC wraps, so one that is seven ahead is one behind.
func (h hop) checkAfter(last hop) string {
	switch ahead := security.NCC(h.NCC-last.NCC) & security.MaxNCC; {
	case h.newRoot:
		return ""
	case ahead == 0 || ahead == security.MaxNCC:
		return fmt.Sprintf("the core gave NCC %d after NCC %d, so the new station's key would not be fresh", h.NCC, last.NCC)
	}
	return lacks(h.NH == last.NH, "the core raised the NCC, but derived no new NH")
}

// countsIn returns the PDCP COUNTs of a status transfer, in a form that is the same up and down.
func countsIn(m proto.Message) string {
	switch m := m.(type) {
	case *ngap.UplinkRANStatusTransfer:
		return fmt.Sprintf("%+v", m.Bearers)
	case *ngap.DownlinkRANStatusTransfer:
		return fmt.Sprintf("%+v", m.Bearers)
	case *s1ap.ENBStatusTransfer:
		return fmt.Sprintf("%+v", m.Bearers)
	case *s1ap.MMEStatusTransfer:
		return fmt.Sprintf("%+v", m.Bearers)
	}
	return ""
}

// offersForwarding reports whether a handover command gives the source a tunnel for its downlink packets.
func offersForwarding(command proto.Message) bool {
	if m, ok := command.(*s1ap.HandoverCommand); ok {
		return slices.ContainsFunc(m.Bearers, func(b s1ap.BearerForwarding) bool { return !b.Forwarding.IsZero() })
	}
	return slices.ContainsFunc(command.(*ngap.HandoverCommand).Sessions, func(s ngap.SessionTransfer) bool {
		transfer, err := ngap.DecodeHandoverCommandTransfer(s.Transfer)
		return err == nil && !transfer.Forwarding.IsZero()
	})
}

func emptyContainer(command proto.Message) {
	switch m := command.(type) {
	case *ngap.HandoverCommand:
		m.Container = nil
	case *s1ap.HandoverCommand:
		m.Container = nil
	}
}

func giveUsualCause(cancel proto.Message) {
	switch m := cancel.(type) {
	case *ngap.HandoverCancel:
		m.Cause = ngap.CauseHandoverCancelled
	case *s1ap.HandoverCancel:
		m.Cause = s1ap.CauseHandoverCancelled
	}
}

// areasIn points at the TAI list of an accept, and is nil for any other message.
func areasIn(m proto.Message) *[]ident.TAI {
	switch m := m.(type) {
	case *nas5gs.RegistrationAccept:
		return &m.TAIs
	case *naseps.AttachAccept:
		return &m.TAIs
	case *naseps.TAUAccept:
		return &m.TAIs
	}
	return nil
}
