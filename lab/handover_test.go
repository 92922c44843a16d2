package lab_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/gtpv2"
)

// fourCells has each cell on a station, and in a tracking area, of its own.
const fourCells = `
cells:
  - {name: nr1, gnb: gnb1, tac: 1, voice: true%[1]s}
  - {name: nr2, gnb: gnb2, tac: 11, voice: true%[1]s}
  - {name: lte1, rat: eutra, enb: enb1, tac: 2%[1]s}
  - {name: lte2, rat: eutra, enb: enb2, tac: 12%[1]s}
`

var (
	four = fmt.Sprintf(fourCells, "")
	tour = []string{"nr2", "nr1", "lte1", "lte2", "nr2"}
)

func bothRoutes(t *testing.T, test func(t *testing.T, route config.HandoverRoute)) {
	for _, route := range []config.HandoverRoute{config.HandoverDirect, config.HandoverViaCore} {
		t.Run(string(route), func(t *testing.T) { test(t, route) })
	}
}

func routed(yaml string, route config.HandoverRoute) string {
	return yaml + "handover: {route: " + string(route) + "}\n"
}

func (r *rig) handOver(cells ...string) {
	r.t.Helper()
	for _, cell := range cells {
		r.do(r.ue.Handover(cell, ""))
		r.isOn(cell)
	}
}

func (r *rig) isOn(cell string) {
	r.t.Helper()
	if s := r.status(); s.Cell != cell || !s.Connected || !strings.HasSuffix(s.State, "NORMAL-SERVICE") {
		r.t.Fatalf("the UE is on %q in %s, connected %v; want it connected on %s", s.Cell, s.State, s.Connected, cell)
	}
}

// whole fails the test unless each request was answered once, and in order.
func whole(t *testing.T, report lab.PingReport) {
	t.Helper()
	for i, reply := range report.Replies {
		if reply.Seq != i+1 {
			t.Fatalf("reply %d is to request %d", i+1, reply.Seq)
		}
	}
	equal(t, len(report.Replies), report.Sent)
}

// settled is what is held for one connected UE whose two sessions have a bearer each.
var settled = lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 2, CoreTunnels: 2, RadioTunnels: 2}

func TestPingsAndACallLoseNothingThroughFourCells(t *testing.T) {
	bothRoutes(t, func(t *testing.T, route config.HandoverRoute) {
		r := started(t, routed(fmt.Sprintf(fourCells, ", delay: 7ms"), route))
		get(r, r.ue.Call("100"))
		before := r.status()
		options := lab.PingOptions{Count: 400, Interval: 10 * time.Millisecond}
		up := r.ue.Ping(options)
		options.Downlink = true
		down := r.ue.Ping(options)
		for _, cell := range tour {
			r.sleep(303 * time.Millisecond)
			r.handOver(cell)
		}
		whole(t, get(r, up.Result))
		whole(t, get(r, down.Result))
		after := r.status()
		if call := after.IMS.Call; call.State != before.IMS.Call.State || call.Sent < 200 || call.Sent-call.Received > 1 {
			t.Fatalf("the call is %+v", *call)
		}
		equal(t, after.Sessions[0].IPv4, before.Sessions[0].IPv4)
		equal(t, after.Sessions[1].Flows, before.Sessions[1].Flows)
		r.count("RRCSetupRequest", 0)
		r.count("RRCConnectionRequest", 0)
		r.do(r.ue.HangUp())
		r.sleep(2 * time.Second)
		r.calm()
		r.holds(settled)
		if len(r.tshark("gtp.message == 254")) < len(tour) {
			t.Fatal("there are too few end markers")
		}
	})
}

// hop is a kind of handover, from the last cell of before.
type hop struct {
	name   string
	before []string
	to     string
	route  config.HandoverRoute
	// The nodes at either end.
	source, target string
}

var hops = []hop{
	{"Xn", nil, "nr2", config.HandoverDirect, "gnb1", "gnb2"},
	{"N2", nil, "nr2", config.HandoverViaCore, "gnb1", "gnb2"},
	{"X2", []string{"lte1"}, "lte2", config.HandoverDirect, "enb1", "enb2"},
	{"S1", []string{"lte1"}, "lte2", config.HandoverViaCore, "enb1", "enb2"},
	{"to EPS", nil, "lte1", config.HandoverViaCore, "gnb1", "enb1"},
	{"to 5GS", []string{"lte1"}, "nr2", config.HandoverViaCore, "enb1", "gnb2"},
}

func (h hop) from() string { return cmp.Or(strings.Join(h.before, ""), "nr1") }

func (h hop) start(t *testing.T, more string) *rig {
	r := started(t, routed(fmt.Sprintf(fourCells, ", delay: 2ms")+more, h.route))
	r.handOver(h.before...)
	r.sleep(2 * time.Second)
	r.forget()
	return r
}

func eachHop(t *testing.T, test func(*testing.T, hop)) {
	for _, h := range hops {
		t.Run(h.name, func(t *testing.T) { test(t, h) })
	}
}

// recovers fails the test unless the UE has service both ways at the address that it had, and nothing is left over.
func (r *rig) recovers(before lab.UEStatus) {
	r.t.Helper()
	r.pings(lab.PingOptions{})
	r.pings(lab.PingOptions{Network: "ims", Downlink: true})
	equal(r.t, r.status().Sessions[0].IPv4, before.Sessions[0].IPv4)
	r.sleep(time.Minute)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
	_, procedures := r.Pending()
	equal(r.t, procedures, 0)
}

func TestEachHandoverHasItsMessagesInOrder(t *testing.T) {
	messages := map[string][]string{
		"Xn":     {"XnAP HandoverRequest", "RRCReconfiguration", "XnAP SNStatusTransfer", "RRCReconfigurationComplete", "PathSwitchRequest", "PathSwitchRequestAcknowledge", "XnAP UEContextRelease", "REGISTRATION COMPLETE"},
		"N2":     {"HandoverRequired", "HandoverRequest", "HandoverRequestAcknowledge", "HandoverCommand", "UplinkRANStatusTransfer", "DownlinkRANStatusTransfer", "HandoverNotify", "UEContextReleaseComplete", "REGISTRATION COMPLETE"},
		"X2":     {"X2AP HandoverRequest", "RRCConnectionReconfiguration", "PathSwitchRequest", "PathSwitchRequestAcknowledge", "TRACKING AREA UPDATE COMPLETE"},
		"S1":     {"HandoverRequired", "HandoverRequest", "HandoverCommand", "ENBStatusTransfer", "MMEStatusTransfer", "HandoverNotify", "UEContextReleaseComplete"},
		"to EPS": {"HandoverRequired", "Forward Relocation Request", "HandoverRequest", "Forward Relocation Response", "MobilityFromNRCommand", "HandoverNotify", "Forward Relocation Complete Acknowledge", "TRACKING AREA UPDATE COMPLETE"},
		"to 5GS": {"HandoverRequired", "Forward Relocation Request", "HandoverRequest", "Forward Relocation Response", "MobilityFromEUTRACommand", "HandoverNotify", "Forward Relocation Complete Acknowledge", "REGISTRATION COMPLETE"},
	}
	eachHop(t, func(t *testing.T, h hop) {
		r := h.start(t, "")
		before := r.status()
		r.handOver(h.to)
		r.sleep(10 * time.Millisecond)
		r.saw(messages[h.name]...)
		r.count("AUTHENTICATION REQUEST", 0)
		r.do(r.ue.Idle()) // the keys that came along must also do for the next connection
		r.recovers(before)
		r.calm()
	})
}

func TestHandoverWithinAStationDoesNotConcernTheCore(t *testing.T) {
	for _, rat := range []string{"nr", "eutra"} {
		r := started(t, fmt.Sprintf("cells: [{name: a, rat: %s, delay: 3ms}, {name: b, rat: %[1]s, frequency: 1850}]", rat))
		stream := r.ue.Ping(lab.PingOptions{Count: 50, Interval: time.Millisecond, Downlink: true})
		r.handOver("b", "a", "b")
		whole(t, get(r, stream.Result))
		r.count("PathSwitchRequest", 0)
		r.count("HandoverRequired", 0)
		r.do(r.ue.Handover("a", config.HandoverViaCore))
		r.count("HandoverNotify", 1)
		r.pings(lab.PingOptions{})
		r.calm()
	}
}

// TS 33.501 §6.9.2.1.1: the first pair that the core gives out has NCC 2, and a path switch's is for the next handover.
func TestNextHopCountersAsTsharkReadsThem(t *testing.T) {
	r := started(t, four)
	for i := range 10 {
		r.do(r.ue.Handover([]string{"nr2", "nr1"}[i%2], map[bool]config.HandoverRoute{true: config.HandoverDirect, false: config.HandoverViaCore}[i < 3]))
	}
	r.pings(lab.PingOptions{})
	equal(t, r.tshark("nr-rrc.reconfigurationWithSync_element && !ngap", "nr-rrc.nextHopChainingCount"), strings.Fields("0 2 3 5 6 7 0 1 2 3"))
}

func TestLevelsMoveAConnectedUEOnceAnEventHasHeld(t *testing.T) {
	r := started(t, four+"timers: {inactivity: 1h}\n")
	level := func(cell string, dBm int, wait time.Duration, want string) {
		t.Helper()
		r.do(r.cell(cell).SetLevel(dBm))
		r.sleep(wait)
		r.isOn(want)
	}
	level("nr2", -76, time.Minute, "nr1") // 4 dB is no more than the offset with the hysteresis
	level("nr2", -75, 300*time.Millisecond, "nr1")
	level("nr2", -80, time.Minute, "nr1")
	r.count("MeasurementReport", 0)
	level("nr2", -75, 330*time.Millisecond, "nr2")
	level("lte1", -50, time.Minute, "nr2") // the other system is not looked at while this one is good
	level("nr1", -115, time.Minute, "nr2")
	level("nr2", -112, time.Second, "lte1")
	level("lte2", -40, time.Second, "lte2")
	level("nr1", -90, time.Minute, "lte2")
	level("lte1", -118, 0, "lte2")
	level("lte2", -115, time.Second, "nr1")
	r.calm()
	equal(t, len(r.tshark("nr-rrc.measurementReport_element || lte-rrc.measurementReport_element")), 6)
}

func TestWithoutAutomaticHandoverOnlyAnIdleUEFollowsTheLevels(t *testing.T) {
	r := started(t, four+"handover: {automatic: false}\n")
	r.do(r.cell("nr2").SetLevel(-50))
	r.sleep(5 * time.Second)
	r.isOn("nr1")
	r.sleep(6 * time.Second)
	r.saw("RRC IDLE", "cell nr2", "REGISTRATION COMPLETE")
	r.count("MeasurementReport", 0)
}

func TestForcedHandoverWakesAnIdleUEOrSaysWhyItCannotBe(t *testing.T) {
	r := idle(t, four+"  - {name: wlan1, rat: wlan}\n  - {name: far, plmn: {mnc: '02'}}\n  - {name: deaf}\nues: [{cells: [nr1, nr2, lte1, lte2, far]}]\ncore: {plmns: [{mnc: '01'}, {mnc: '02'}]}")
	r.handOver("nr2", "nr2", "lte2")
	r.count("SERVICE REQUEST", 1)
	says(t, r.try(r.ue.Handover("nr9", "")), "no cell", "nr9")
	says(t, r.try(r.ue.Handover("wlan1", "")), "Wi-Fi")
	says(t, r.try(r.ue.Handover("deaf", "")), "cannot hear")
	says(t, r.try(r.ue.Handover("far", "")), "another PLMN")
	says(t, r.try(r.ue.Handover("nr1", "xn")), "direct or core")
	says(t, r.try(r.ue.Handover("nr1", config.HandoverDirect)), "through the core")
	r.do(r.ue.Off())
	says(t, r.try(r.ue.Handover("nr1", "")), "switched off")

	r = started(t, "core: {n26: false}")
	says(t, r.try(r.ue.Handover("lte1", "")), "no N26")
	r = started(t, four+"ues: [{sessions: []}]")
	says(t, r.try(r.ue.Handover("nr2", "")), "no session")
}

func TestFallbackByHandoverHasNoGap(t *testing.T) {
	r := started(t, "cells: [{name: nr1, fallback: handover, delay: 2ms}, {name: lte1, rat: eutra, barred: true, level: -60}, {name: lte2, rat: eutra, delay: 2ms}]")
	stream := r.ue.Ping(lab.PingOptions{Count: 100, Interval: 5 * time.Millisecond, Downlink: true})
	equal(t, get(r, r.ue.Call("100")).State, "active")
	r.saw("MeasurementReport", "HandoverPreparationFailure", "MobilityFromNRCommand", "TRACKING AREA UPDATE COMPLETE", "ACTIVATE DEDICATED EPS BEARER CONTEXT ACCEPT")
	r.count("RRCRelease", 0)
	r.isOn("lte2")
	whole(t, get(r, stream.Result))
	r.do(r.ue.HangUp())
	r.sleep(time.Second)
	equal(t, r.status().Cell, "nr1")
	equal(t, r.tshark("nr-rrc.voiceFallbackIndication_r16", "frame.comment"), []string{"gnb1 -> ue1 on Uu"})
}

func TestFallbackByHandoverGivesWayToRedirection(t *testing.T) {
	r := started(t, "cells: [{name: nr1, fallback: handover}, {name: lte1, rat: eutra}]")
	drop[*gtpv2.ForwardRelocationRequest](r, "mme")
	equal(t, get(r, r.ue.Call("100")).State, "active")
	r.saw("HandoverCancel", "RRCRelease", "TRACKING AREA UPDATE COMPLETE")
}

func TestSessionWithNoUserPlaneOrNoBearerInTheOtherSystem(t *testing.T) {
	r := idle(t, four+"networks: [{name: internet}, {name: ims}, {name: only5g, eps: false}]\nues: [{sessions: [{network: internet}, {network: ims}, {network: only5g}]}]")
	before := r.status()
	r.pings(lab.PingOptions{Network: "only5g"})
	r.pings(lab.PingOptions{Network: "internet"})
	r.handOver("nr2", "lte1")
	r.sleep(time.Second)
	after := r.status()
	equal(t, []netip.Addr{after.Sessions[0].IPv4, after.Sessions[1].IPv4}, []netip.Addr{before.Sessions[0].IPv4, before.Sessions[1].IPv4})
	r.count("PDN CONNECTIVITY REQUEST", 1)
	for _, s := range after.Sessions {
		r.pings(lab.PingOptions{Network: s.Network, Downlink: true})
	}
}

func TestThousandUEsMakeAHundredHandoversEachAndNothingGrows(t *testing.T) {
	testenv.OneGoroutine(t)
	const ues, rounds = 1000, 100
	r := quiet(t, four+fmt.Sprintf("ues: [{count: %d, sessions: [{network: internet}]}]\ntimers: {inactivity: 1h}", ues), lab.Options{Virtual: true})
	r.Watch(lab.ProblemEvent, func(e lab.Event) { t.Errorf("%s: %s", e.Node, e.Detail) })
	// Ten handovers take each UE through every kind, and back to where it began.
	cells := []string{"nr2", "nr1", "nr2", "lte1", "lte2", "lte1", "lte2", "nr2", "lte2", "nr1"}
	want := lab.Held{Registrations: ues, CoreConnections: ues, RadioConnections: ues, Sessions: ues, CoreTunnels: ues, RadioTunnels: ues}
	for round := 0; round < rounds && !t.Failed(); round++ {
		var all []lab.Action
		for _, u := range r.UEs() {
			all = append(all, u.Handover(cells[round%len(cells)], []config.HandoverRoute{"", config.HandoverViaCore}[round%2]))
		}
		for _, a := range all {
			if err := a.Wait(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		if round%len(cells) == len(cells)-1 {
			r.sleep(20 * time.Second) // GTPv2-C keeps an answer for 18 s
			r.holds(want)
			timers, procedures := r.Pending()
			equal(t, []int{timers, procedures}, []int{ues, 0}) // one inactivity timer each
		}
	}
}
