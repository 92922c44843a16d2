package lab_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

const twoLTEAreas = "cells: [{name: a, rat: eutra, tac: 1}, {name: b, rat: eutra, tac: 2, enb: enb2, level: -100}]\n"

func TestAttachBringsTheFirstSessionAndTheOthersFollow(t *testing.T) {
	r := wired(t, lte)
	r.do(r.Start())
	r.saw("S1SetupResponse", "ATTACH REQUEST", "AUTHENTICATION RESPONSE", "SECURITY MODE COMPLETE", "ESM INFORMATION RESPONSE",
		"ATTACH ACCEPT", "ATTACH COMPLETE", "PDN CONNECTIVITY REQUEST", "ACTIVATE DEFAULT EPS BEARER CONTEXT ACCEPT")
	r.calm()
	s := r.status()
	equal(t, fmt.Sprintln(s.State, s.NetworkName, s.Sessions[0].IPv4, s.Sessions[1].Flows, s.IMS.Registered), "EMM-REGISTERED.NORMAL-SERVICE cellrig 10.45.0.2 [{1 5 6}] true\n")
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 2, CoreTunnels: 2, RadioTunnels: 2})
	equal(t, get(r, r.ue.AT("AT+CEREG=2;+CEREG?;+C5GREG?")), []string{`+CEREG: 2,1,"0002","00000101",7`, "+C5GREG: 0,0"})
	equal(t, r.tshark("nas_eps.nas_msg_esm_type == 0xda", "gsm_a.gm.sm.apn"), []string{"internet"})
}

func TestUEThatWantsNoSessionAttachesWithTheDefault(t *testing.T) {
	r := started(t, lte+noSessions)
	equal(t, r.status().Sessions[0].Network, "internet")
	get(r, r.ue.Connect(internet))
	r.count("PDN CONNECTIVITY REQUEST", 0)
	says(t, r.try(r.ue.Disconnect("internet")), "#49")
	r.pings(lab.PingOptions{})
}

func TestPingOnAnIdleLTEUEFlowsInEitherDirection(t *testing.T) {
	r := idle(t, "{cells: [{rat: eutra, delay: 5ms}], ues: [{sessions: [{type: ipv4v6}]}]}")
	r.pings(lab.PingOptions{Count: 20, Interval: time.Millisecond})
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{Count: 20, Interval: time.Millisecond, Downlink: true, IPv6: true})
	r.saw("SERVICE REQUEST", "InitialContextSetupResponse", "Paging", "SERVICE REQUEST")
	r.calm()
	equal(t, r.tshark("lte-rrc.establishmentCause", "lte-rrc.establishmentCause"), []string{"3", "4", "2"})
	equal(t, r.tshark("gtp.ext_hdr"), nil)
}

func TestEveryEPSAlgorithmPairAndAResynchronisation(t *testing.T) {
	for pair := range 16 {
		r := wired(t, lte+fmt.Sprintf("ues: [{sqn: f1e8a523a36d}]\nsecurity: {ciphering: [EEA%d], integrity: [EIA%d]}", pair/4, pair%4))
		r.do(r.Start())
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{})
		r.count("AUTHENTICATION FAILURE", 1)
		r.calm()
	}
}

func TestLostServiceRequestsDoNotUpsetTheCount(t *testing.T) {
	r := idle(t, lte)
	lost := 0
	r.InterceptWire(func(f *lab.Frame) {
		if f.Dropped = f.Name == "InitialUEMessage" && lost < 2; f.Dropped {
			lost++
		}
	})
	r.pings(lab.PingOptions{Wait: time.Minute})
	equal(t, r.gaps("SERVICE REQUEST"), seconds(5, 5))
	for range 300 {
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{})
	}
	r.count("AUTHENTICATION REQUEST", 0)
	r.calm()
}

func TestFiveUnansweredServiceRequestsStartT3325(t *testing.T) {
	r := idle(t, lte)
	r.After(50*time.Second, drop[*naseps.ServiceRequest](r, "mme"))
	r.pings(lab.PingOptions{Wait: 2 * time.Minute})
	equal(t, r.gaps("SERVICE REQUEST"), seconds(5, 5, 5, 5, 65))
}

func TestUnansweredAttachIsTriedFiveTimesAndThenAfterT3402(t *testing.T) {
	r := wired(t, lte+"timers: {inactivity: 1h}")
	r.After(13*time.Minute, drop[*naseps.AttachRequest](r, "mme"))
	says(t, r.try(r.Start()), "attach", "T3410")
	r.sleep(15 * time.Minute)
	equal(t, r.gaps("ATTACH REQUEST"), seconds(25, 25, 25, 25, 15+720))
	r.pings(lab.PingOptions{})
}

func TestAttachThatWasChangedOnItsWayIsSentAgain(t *testing.T) {
	r := wired(t, lte)
	completes := record[*naseps.SecurityModeComplete](r, "mme")
	on(r, "mme", func(_ *lab.Crossing, m *s1ap.InitialUEMessage) {
		attach, _ := naseps.Decode(m.NAS, nasie.FromUE)
		attach.(*naseps.AttachRequest).Voice = nil
		m.NAS, _ = naseps.Encode(attach)
	})
	r.do(r.Start())
	again, err := naseps.Decode((*completes)[0].Container, nasie.FromUE)
	if err != nil || again.(*naseps.AttachRequest).Voice == nil {
		t.Fatal(again, err)
	}
}

func TestTrackingAreaUpdates(t *testing.T) {
	r := idle(t, twoLTEAreas)
	requests := record[*naseps.TAURequest](r, "mme")
	r.do(r.cell("b").SetLevel(-70))
	r.sleep(2 * time.Hour)
	equal(t, r.gaps("TRACKING AREA UPDATE REQUEST"), seconds(54*60, 54*60))
	equal(t, []naseps.UpdateType{(*requests)[0].Type, (*requests)[1].Type}, []naseps.UpdateType{naseps.NormalUpdate, naseps.PeriodicUpdate})
	r.count("InitialContextSetupRequest", 0)
	r.pings(lab.PingOptions{Downlink: true})
	equal(t, r.named("Paging")[0].To, "enb2")
	r.do(r.cell("b").Switch(false))
	r.pings(lab.PingOptions{})
	r.calm()
}

func TestSilentLTEUEIsImplicitlyDetachedAndComesBack(t *testing.T) {
	r := idle(t, lte)
	r.do(r.cell("lte1").Switch(false))
	r.sleep(63 * time.Minute)
	r.holds(lab.Held{})
	r.do(r.cell("lte1").Switch(true))
	r.saw("TRACKING AREA UPDATE REJECT", "ATTACH ACCEPT")
	r.pings(lab.PingOptions{})
}

func TestDetachFromEitherSide(t *testing.T) {
	r := idle(t, lte)
	r.do(r.ue.Off())
	r.holds(lab.Held{})
	r.do(r.ue.On())
	get(r, r.ue.AT("AT+CGATT=0"))
	r.holds(lab.Held{})
	get(r, r.ue.AT("AT+CGATT=1"))
	r.do(r.ue.Idle())
	r.do(r.ue.Subscriber().Deregister(true, 0))
	r.pings(lab.PingOptions{})
	r.count("DETACH ACCEPT", 2)
	r.count("AUTHENTICATION REQUEST", 0)
	r.calm()
	r.do(r.ue.Subscriber().Deregister(false, 3))
	equal(t, r.status().State, "EMM-DEREGISTERED.NO-IMSI")
	r.holds(lab.Held{})
}

func TestEPSRejectCauses(t *testing.T) {
	for cause, then := range map[naseps.Cause][]string{
		9:  {"ATTACH REQUEST", "AUTHENTICATION REQUEST", "ATTACH COMPLETE"},
		10: {"ATTACH COMPLETE"},
		12: {"cell b", "ATTACH COMPLETE"},
		15: {"cell b", "TRACKING AREA UPDATE COMPLETE"},
		17: {"RRCConnectionRelease"},
		40: {"ATTACH COMPLETE"},
	} {
		t.Run(cause.String(), func(t *testing.T) {
			r := idle(t, twoLTEAreas)
			refuseOnce[*naseps.ServiceRequest](r, "mme", &naseps.ServiceReject{Cause: cause})
			get(r, r.ue.Ping(lab.PingOptions{}).Result)
			r.saw(append([]string{"SERVICE REJECT"}, then...)...)
			r.pings(lab.PingOptions{})
		})
	}
}

func TestOperatorsProceduresInEPS(t *testing.T) {
	r := idle(t, lte+"ues: [{imeisv: '3534900698733190'}]")
	equal(t, get(r, r.ue.Subscriber().RequestIMEISV()), "3534900698733190")
	before := r.status().GUTI
	r.do(r.ue.Subscriber().ReallocateGUTI())
	if after := r.status().GUTI; after == before || !strings.HasPrefix(after, "guti-") {
		t.Fatal(before, after)
	}
	r.do(r.ue.Idle())
	r.do(r.ue.Subscriber().ReleaseSession("ims", 0))
	equal(t, len(r.status().Sessions), 1)
	r.do(r.ue.Subscriber().ReleaseSession("internet", 0))
	r.saw("DETACH REQUEST", "ATTACH COMPLETE")
	r.pings(lab.PingOptions{})
	r.calm()
}

func TestPDNsComeAndGo(t *testing.T) {
	r := idle(t, lte)
	r.do(r.ue.Disconnect("internet"))
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 1, CoreTunnels: 1, RadioTunnels: 1})
	r.do(r.ue.Idle())
	equal(t, get(r, r.ue.Connect(config.Session{Network: "internet", Type: ident.IPv6})).IPv6.String(), "fd00:45:0:1::2")
	r.pings(lab.PingOptions{Network: "internet"})
	r.calm()
}

func TestUnansweredPDNRequestsAreSentFiveTimes(t *testing.T) {
	r := started(t, lte+"timers: {inactivity: 1h}")
	drop[*naseps.PDNDisconnectRequest](r, "mme")
	drop[*naseps.PDNConnectivityRequest](r, "mme")
	r.do(r.ue.Disconnect("ims"))
	equal(t, get(r, r.Status()).Held.Sessions, 1)
	says(t, failure(r, r.ue.Connect(config.Session{Network: "ims"})), "T3482")
	equal(t, r.gaps("PDN DISCONNECT REQUEST"), seconds(6, 6, 6, 6))
	equal(t, r.gaps("PDN CONNECTIVITY REQUEST"), seconds(8, 8, 8, 8))
}

// tunnels returns the tunnel of each echo in the capture, by the order in which they first appear.
func (r *rig) tunnels() (order []int) {
	seen := map[string]int{}
	for _, teid := range r.tshark("icmp", "ip.dst", "gtp.teid") {
		if _, ok := seen[teid]; !ok {
			seen[teid] = len(seen)
		}
		order = append(order, seen[teid])
	}
	return order
}

func TestDedicatedBearerTakesThePacketsOfItsFilters(t *testing.T) {
	r := started(t, lte)
	elsewhere := qos.Filter{Remote: netip.MustParsePrefix("10.45.9.0/24")}
	r.pings(lab.PingOptions{})
	qfi := get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().ModifyFlow("internet", qos.Flow{QFI: qfi, Class: 6}, elsewhere))
	equal(t, r.status().Sessions[0].Flows[1], lab.Flow{QFI: 2, Class: 6, EBI: 7})
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().ModifyFlow("internet", qos.Flow{QFI: qfi}, icmp))
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().RemoveFlow("internet", qfi))
	r.pings(lab.PingOptions{})
	r.count("E-RABModifyRequest", 1)
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 2, CoreTunnels: 2, RadioTunnels: 2})
	r.calm()
	equal(t, r.tunnels(), []int{0, 1, 2, 3, 0, 1, 2, 3, 0, 1})
}

func TestUEAsksForChangesAndGivesUpAFlowInBothSystems(t *testing.T) {
	for _, cells := range []string{nr, lte} {
		r := idle(t, cells)
		r.do(r.ue.RequestFlow("internet", qos.Flow{Class: 7}, icmp))
		r.do(r.ue.Idle())
		r.do(r.ue.RequestFlow("internet", qos.Flow{QFI: 2, Class: 6}))
		r.do(r.ue.RequestFlow("internet", qos.Flow{QFI: 2}, icmp, qos.Filter{Protocol: qos.UDP}))
		equal(t, r.status().Sessions[0].Flows[1], lab.Flow{QFI: 2, Class: 6, EBI: 7})
		r.pings(lab.PingOptions{})
		r.do(r.ue.ReleaseFlow("internet", 2))
		equal(t, len(r.status().Sessions[0].Flows), 1)
		r.calm()
		says(t, r.try(r.ue.RequestFlow("internet", qos.Flow{}, icmp)), "modification rejected", "#59")
		r.tshark("")
	}
}

func TestNinthBearerIsRefusedByTheENBAndHarmsNoOther(t *testing.T) {
	r := started(t, lte)
	for range 6 {
		get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	}
	says(t, failure(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp)), "no resources")
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{})
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 2, CoreTunnels: 8, RadioTunnels: 8})
}

func TestBearerWithNoRadioBearerIsLostAtBothEnds(t *testing.T) {
	r := started(t, lte)
	get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	r.do(r.ue.Idle())
	on(r, "enb1", func(_ *lab.Crossing, m *s1ap.InitialContextSetupRequest) {
		m.Bearers = append(m.Bearers[:1], m.Bearers[2])
	})
	on(r, "mme", func(_ *lab.Crossing, m *s1ap.InitialContextSetupResponse) {
		m.Failed = []s1ap.BearerCause{{EBI: 7, Cause: s1ap.CauseRadioResourcesNotAvailable}}
	})
	r.pings(lab.PingOptions{})
	equal(t, []int{len(r.status().Sessions[0].Flows), get(r, r.Status()).Held.CoreTunnels}, []int{1, 2})
}

func TestClosedLoopReturnsPacketsAfterItsDelayByAServiceRequest(t *testing.T) {
	for _, cells := range []string{nr, lte} {
		r := started(t, cells+"timers: {inactivity: 2s}")
		r.do(r.ue.Subscriber().CloseLoop(5 * time.Second))
		r.forget()
		report := r.pings(lab.PingOptions{Downlink: true, Count: 2, Wait: 10 * time.Second})
		equal(t, report.Replies, []lab.PingReply{{Seq: 1, RTT: 5 * time.Second, Looped: true}, {Seq: 2, RTT: 4 * time.Second, Looped: true}})
		r.saw("T_delay_modeB started", "RRC IDLE", "T_delay_modeB expired", "SERVICE REQUEST")
		equal(t, r.pings(lab.PingOptions{Downlink: true}).Replies[0], lab.PingReply{Seq: 1, Looped: true})
		r.do(r.ue.Subscriber().OpenLoop())
		equal(t, r.pings(lab.PingOptions{Downlink: true}).Replies[0].Looped, false)
		r.calm()
		equal(t, r.tshark("gsm_a.dtap.msg_tp_type", "gsm_a.dtap.msg_tp_type"), strings.Fields("0x84 0x85 0x80 0x81 0x82 0x83 0x86 0x87"))
	}
}

func TestThreeDigitMNCIsReadRightByTsharkInEPS(t *testing.T) {
	r := started(t, lte+"plmn: {mcc: '789', mnc: '123'}")
	equal(t, r.tshark("s1ap.S1SetupRequest_element", "s1ap.pLMNidentity"), []string{"871932"})
	equal(t, r.tshark("nas_eps.nas_msg_emm_type == 0x42 && frame contains 87:39:21", "e212.gummei.mcc", "e212.gummei.mnc"), []string{"789 123"})
}

func TestFiveHundredUEsAttachInTheSameInstant(t *testing.T) {
	r := wiredWith(t, lte+"ues: [{count: 500}]\ntimers: {inactivity: 1h}", lab.Options{})
	r.do(r.Start())
	r.holds(lab.Held{Registrations: 500, CoreConnections: 500, RadioConnections: 500, Sessions: 1000, CoreTunnels: 1000, RadioTunnels: 1000})
}

const (
	lowPriority  = "low_priority: true, extended_access_barring: true"
	dualPriority = lowPriority + ", override_low_priority: true, override_extended_access_barring: true"
)

var (
	second       = config.Session{Network: "ims"}
	secondNormal = config.Session{Network: "ims", NormalPriority: true}
)

func usim(nasConfig string) string {
	return "ues: [{sessions: [{}], nas_config: {" + nasConfig + "}}]\n"
}

func TestCongestedMMEHoldsBackOnlyLowPriority(t *testing.T) {
	r := wired(t, lte+"core: {mme: {congestion: 5m}}\nues: [{nas_config: {low_priority: true}}, {}, {nas_config: {service_96: false, low_priority: true}}]")
	says(t, r.try(r.Start()), "ue1", "#22", "core.mme.congestion")
	r.forget()
	r.sleep(11 * time.Minute)
	equal(t, r.gaps("ATTACH REQUEST"), seconds(300))
}

func TestCongestedNetworkIsReachedAtNormalPriority(t *testing.T) {
	const networks = "networks: [{name: internet}, {name: ims, congestion: 5m}]\n"
	r := idle(t, lte+networks+usim(dualPriority))
	says(t, failure(r, r.ue.Connect(second)), "#26", "networks.congestion")
	says(t, failure(r, r.ue.Connect(second)), "T3396")
	get(r, r.ue.AT(`AT+CGDCONT=2,"IP","ims",,,,,,,,1;+CGACT=1,2`))
	r = idle(t, lte+networks+usim(lowPriority))
	says(t, failure(r, r.ue.Connect(second)), "#26")
	says(t, failure(r, r.ue.Connect(secondNormal)), "T3396")
}

func TestExtendedWaitTimeFromTheENB(t *testing.T) {
	r := wired(t, lte+"enbs: [{extended_wait: 2m}]\n"+usim(dualPriority))
	says(t, r.try(r.Start()), "T3346")
	r.sleep(3 * time.Minute)
	equal(t, r.gaps("RRCConnectionRequest"), seconds(120))
	get(r, r.ue.Connect(secondNormal))
}

func TestExtendedWaitTimeIsIgnoredWithoutLowPriority(t *testing.T) {
	r := idle(t, lte)
	refuseOnce[*lterrc.SetupRequest](r, "enb1", &lterrc.Reject{WaitTime: time.Second, ExtendedWaitTime: time.Minute})
	r.pings(lab.PingOptions{})
	r.count("T3346", 0)
}

func TestExtendedAccessBarring(t *testing.T) {
	for name, c := range map[string]struct {
		nasConfig string
		eab       config.EAB
		session   config.Session
		barred    bool
	}{
		"its class":        {lowPriority, config.EAB{Classes: []config.AccessClass{1}}, second, true},
		"another class":    {lowPriority, config.EAB{Classes: []config.AccessClass{0, 2}}, second, false},
		"only roamers":     {lowPriority, config.EAB{Classes: []config.AccessClass{1}, Category: config.EABRoaming}, second, false},
		"not configured":   {"", config.EAB{Classes: []config.AccessClass{1}}, second, false},
		"overridden":       {dualPriority, config.EAB{Classes: []config.AccessClass{1}}, secondNormal, false},
		"may not override": {lowPriority, config.EAB{Classes: []config.AccessClass{1}}, secondNormal, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := idle(t, lte+usim(c.nasConfig))
			r.do(r.cell("lte1").BarExtended(c.eab))
			if !c.barred {
				get(r, r.ue.Connect(c.session))
				return
			}
			says(t, failure(r, r.ue.Connect(c.session)), "extended access barring")
			r.pings(lab.PingOptions{Downlink: true})
			r.do(r.ue.Idle())
			r.After(time.Minute, func() { r.cell("lte1").BarExtended(config.EAB{}) })
			equal(t, r.pings(lab.PingOptions{Wait: time.Hour}).Replies[0].RTT, time.Minute)
			equal(t, r.tshark("lte-rrc.eab_BarringBitmap_r11", "lte-rrc.eab_BarringBitmap_r11"), []string{"4000"})
		})
	}
}
