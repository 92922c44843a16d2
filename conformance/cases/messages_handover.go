package cases

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// radio is what the cases of handover need to know of NR with 5GS, or of LTE with EPS.
type radio struct {
	name, title, sideways string // the last is the protocol between its stations

	setupRequest, reconfigured, report                        conformance.Matcher
	reestablishmentRequest, reestablishment, reestablished    conformance.Matcher
	noContext                                                 conformance.Matcher // answers a request that finds none
	challenge, update, updateAccept, updateComplete, answered conformance.Matcher // the last is for paging

	required, request, acknowledge, failure, command, preparationFailure conformance.Matcher
	status, notify, cancel, cancelAcknowledge, release                   conformance.Matcher
	pathSwitch, pathSwitched                                             conformance.Matcher
}

var nr = &radio{
	name: "nr", title: "NR", sideways: "XnAP",

	setupRequest:           anySetupRequest5G,
	reconfigured:           reconfigurationComplete,
	report:                 conformance.Uplink[*nrrrc.MeasurementReport](),
	reestablishmentRequest: conformance.Uplink[*nrrrc.ReestablishmentRequest](),
	reestablishment:        conformance.Downlink[*nrrrc.Reestablishment](),
	reestablished:          conformance.Uplink[*nrrrc.ReestablishmentComplete](),
	noContext:              conformance.Downlink[*nrrrc.Setup](),

	challenge: conformance.Downlink[*nas5gs.AuthenticationRequest](),
	update:    registrationRequest(nas5gs.MobilityRegistration), updateAccept: registrationAccept, updateComplete: registrationComplete,
	answered: pagingResponse,

	required:           conformance.Network[*ngap.HandoverRequired](),
	request:            conformance.Network[*ngap.HandoverRequest](),
	acknowledge:        conformance.Network[*ngap.HandoverRequestAcknowledge](),
	failure:            conformance.Network[*ngap.HandoverFailure](),
	command:            conformance.Network[*ngap.HandoverCommand](),
	preparationFailure: conformance.Network[*ngap.HandoverPreparationFailure](),
	status:             conformance.Network[*ngap.DownlinkRANStatusTransfer](),
	notify:             conformance.Network[*ngap.HandoverNotify](),
	cancel:             conformance.Network[*ngap.HandoverCancel](),
	cancelAcknowledge:  conformance.Network[*ngap.HandoverCancelAcknowledge](),
	release:            conformance.Network[*ngap.UEContextReleaseCommand](),
	pathSwitch:         conformance.Network[*ngap.PathSwitchRequest](),
	pathSwitched:       conformance.Network[*ngap.PathSwitchRequestAcknowledge](),
}

var lte = &radio{
	name: "lte", title: "LTE", sideways: "X2AP",

	setupRequest:           anyConnectionRequest,
	reconfigured:           connectionReconfigurationComplete,
	report:                 conformance.Uplink[*lterrc.MeasurementReport](),
	reestablishmentRequest: conformance.Uplink[*lterrc.ReestablishmentRequest](),
	reestablishment:        conformance.Downlink[*lterrc.Reestablishment](),
	reestablished:          conformance.Uplink[*lterrc.ReestablishmentComplete](),
	noContext:              conformance.Downlink[*lterrc.ReestablishmentReject](),

	challenge:    conformance.Downlink[*naseps.AuthenticationRequest](),
	update:       conformance.Uplink(conformance.Is("EPS update type", naseps.NormalUpdate, func(m *naseps.TAURequest) naseps.UpdateType { return m.Type })),
	updateAccept: updateAccept, updateComplete: updateComplete, answered: shortServiceRequest,

	required:           conformance.Network[*s1ap.HandoverRequired](),
	request:            conformance.Network[*s1ap.HandoverRequest](),
	acknowledge:        conformance.Network[*s1ap.HandoverRequestAcknowledge](),
	failure:            conformance.Network[*s1ap.HandoverFailure](),
	command:            conformance.Network[*s1ap.HandoverCommand](),
	preparationFailure: conformance.Network[*s1ap.HandoverPreparationFailure](),
	status:             conformance.Network[*s1ap.MMEStatusTransfer](),
	notify:             conformance.Network[*s1ap.HandoverNotify](),
	cancel:             conformance.Network[*s1ap.HandoverCancel](),
	cancelAcknowledge:  conformance.Network[*s1ap.HandoverCancelAcknowledge](),
	release:            conformance.Network[*s1ap.UEContextReleaseCommand](),
	pathSwitch:         conformance.Network[*s1ap.PathSwitchRequest](),
	pathSwitched:       conformance.Network[*s1ap.PathSwitchRequestAcknowledge](),
}

// between is a message of Xn or X2.
func (r *radio) between(name string) conformance.Matcher {
	name = r.sideways + " " + name
	return conformance.Network(conformance.Only(name, func(m proto.Message) bool { return m.MessageName() == name }))
}

// site is a cell with a station and a tracking area of its own.
type site struct {
	*radio
	cell config.Cell
}

var (
	nr1  = site{nr, config.Cell{Name: "nr1", RAT: config.NR, GNB: "gnb1", TAC: 1, PCI: new(mobility.PCI(1))}}
	nr2  = site{nr, config.Cell{Name: "nr2", RAT: config.NR, GNB: "gnb2", TAC: 11, PCI: new(mobility.PCI(11))}}
	lte1 = site{lte, config.Cell{Name: "lte1", RAT: config.EUTRA, ENB: "enb1", TAC: 2, PCI: new(mobility.PCI(2))}}
	lte2 = site{lte, config.Cell{Name: "lte2", RAT: config.EUTRA, ENB: "enb2", TAC: 12, PCI: new(mobility.PCI(12))}}
)

func (s site) station() string { return s.cell.GNB + s.cell.ENB }

// order is what a handover command of any of the four kinds tells the UE.
type order struct {
	*mobility.Target
	ncc *security.NCC
	// store writes a change back into a command that has the target's message in a container.
	store func()
}

func orderIn(message proto.Message) (o order, ok bool) {
	switch m := message.(type) {
	case *nrrrc.Reconfiguration:
		if m != nil && m.Sync != nil && m.KeyUpdate != nil {
			return order{m.Sync, &m.KeyUpdate.NCC, func() {}}, true
		}
	case *lterrc.Reconfiguration:
		if m.Mobility != nil && m.Security != nil {
			return order{m.Mobility, &m.Security.NCC, func() {}}, true
		}
	case *nrrrc.MobilityFromNRCommand:
		inner, _ := lterrc.Decode(lterrc.DLDCCH, m.Container) // one that cannot be read is no order
		o, ok = orderIn(inner)
		o.store = func() { m.Container, _ = lterrc.Encode(inner) }
	case *lterrc.MobilityFromEUTRACommand:
		inner, _ := nrrrc.DecodeReconfiguration(m.Container)
		o, ok = orderIn(inner)
		o.store = func() { m.Container, _ = nrrrc.EncodeReconfiguration(inner) }
	}
	return o, ok
}

func isOrder(m proto.Message) bool {
	_, ok := orderIn(m)
	return ok
}

// commandTo is the RRC message that sends the UE to a cell, with the key of that NCC.
func commandTo(to site, ncc security.NCC) conformance.Matcher {
	read := func(m proto.Message) order {
		o, _ := orderIn(m)
		return o
	}
	return conformance.Downlink(
		conformance.Only("handover command", isOrder),
		conformance.Is("target PCI", *to.cell.PCI, func(m proto.Message) mobility.PCI { return read(m).PCI }),
		conformance.Is("NCC", ncc, func(m proto.Message) security.NCC { return *read(m).ncc }),
	)
}

// measurementsIn returns those that a reconfiguration adds.
func measurementsIn(message proto.Message) []mobility.Measurement {
	switch m := message.(type) {
	case *nrrrc.Reconfiguration:
		return m.Measurements.Add
	case *lterrc.Reconfiguration:
		return m.Measurements.Add
	}
	return nil
}

func setsUp(event mobility.Event) conformance.Matcher {
	return conformance.Downlink(conformance.Only(fmt.Sprintf("reconfiguration with event %v", event), func(m proto.Message) bool {
		return slices.ContainsFunc(measurementsIn(m), func(one mobility.Measurement) bool { return one.Event == event })
	}))
}

// reportIn points at the body of a measurement report, and is nil for any other message.
func reportIn(message proto.Message) *mobility.Report {
	switch m := message.(type) {
	case *nrrrc.MeasurementReport:
		return (*mobility.Report)(m)
	case *lterrc.MeasurementReport:
		return (*mobility.Report)(m)
	}
	return nil
}

// reporting is a measurement report with that level of the UE's own cell, and with those neighbours.
func (r *radio) reporting(serving int, neighbours ...mobility.Neighbour) conformance.Matcher {
	describe := func(serving int, neighbours []mobility.Neighbour) string {
		parts := []string{fmt.Sprintf("its cell at %d dBm", serving)}
		for _, n := range neighbours {
			parts = append(parts, fmt.Sprintf("PCI %d at %d dBm", n.PCI, n.Level))
		}
		return strings.Join(parts, ", ")
	}
	return reads(r.report, describe(serving, neighbours), func(m proto.Message) string {
		return describe(reportIn(m).ServingLevel, reportIn(m).Neighbours)
	})
}

func (s site) heardAt(dBm int) mobility.Neighbour {
	return mobility.Neighbour{PCI: *s.cell.PCI, Level: dBm}
}

// reestablishmentIn points at the body of a request for re-establishment, and is nil for any other message.
func reestablishmentIn(message proto.Message) *mobility.ReestablishmentRequest {
	switch m := message.(type) {
	case *nrrrc.ReestablishmentRequest:
		return (*mobility.ReestablishmentRequest)(m)
	case *lterrc.ReestablishmentRequest:
		return (*mobility.ReestablishmentRequest)(m)
	}
	return nil
}

// lostFor is the request of a UE that has lost its link in this cell.
func (s site) lostFor(cause mobility.ReestablishmentCause) conformance.Matcher {
	const form = "PCI %d, cause %v"
	return reads(s.reestablishmentRequest, fmt.Sprintf(form, *s.cell.PCI, cause), func(m proto.Message) string {
		return fmt.Sprintf(form, reestablishmentIn(m).PCI, reestablishmentIn(m).Cause)
	})
}

// reads narrows a matcher to a message that is put into those words.
func reads(m conformance.Matcher, want string, describe func(proto.Message) string) conformance.Matcher {
	return m.Rule(want, func(m proto.Message) string {
		if got := describe(m); got != want {
			return "wanted " + want + ", got " + got
		}
		return ""
	})
}

// through is a packet in a tunnel of that site's station.
func through(s site) conformance.Field[*packet] {
	return conformance.Is("station", s.station(), func(p *packet) string { return p.Station })
}
