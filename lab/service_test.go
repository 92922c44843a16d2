package lab_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

func TestPingOnAnIdleUEFlowsInEitherDirection(t *testing.T) {
	r := started(t, "cells: [{name: nr1, delay: 5ms}]")
	releases := record[*ngap.UEContextReleaseRequest](r, "amf")
	setups := record[*ngap.InitialContextSetupResponse](r, "amf")
	requests := record[*nas5gs.ServiceRequest](r, "amf")
	r.sleep(time.Second)
	for _, downlink := range []bool{false, true} {
		r.do(r.ue.Idle())
		report := r.pings(lab.PingOptions{Downlink: downlink, Count: 50, Interval: time.Millisecond})
		if !slices.IsSortedFunc(report.Replies, func(a, b lab.PingReply) int { return a.Seq - b.Seq }) {
			t.Fatalf("out of order: %v", report.Replies)
		}
	}
	equal(t, fmt.Sprint((*releases)[0].Sessions, (*releases)[1].Sessions), "[1 2] [1]")
	equal(t, fmt.Sprint(len(*setups), (*setups)[0].Done[0].PSI, (*setups)[1].Done[0].PSI), "2 1 1")
	equal(t, []nas5gs.ServiceType{(*requests)[0].Type, (*requests)[1].Type}, []nas5gs.ServiceType{nas5gs.ServiceData, nas5gs.ServiceMobileTerminated})
	r.calm()
	equal(t, r.tshark("nr-rrc.rrcSetupRequest_element", "nr-rrc.establishmentCause"), []string{"3", "4", "2"})
}

func TestQuietUEIsReleasedAndStaysIdle(t *testing.T) {
	r := started(t, "")
	r.pings(lab.PingOptions{Count: 5, Interval: 9 * time.Second})
	r.count("RRCRelease", 0)
	r.sleep(50 * time.Minute)
	equal(t, r.named("RRCRelease")[0].At.Round(time.Second), 46*time.Second)
	r.count("RRCSetupRequest", 0)
}

func TestConnectedUEAsksForTheUserPlaneThatItLacks(t *testing.T) {
	r := started(t, "")
	r.do(r.ue.Subscriber().ReleaseUserPlane("internet"))
	equal(t, r.status().Sessions[0].UserPlane, false)
	r.pings(lab.PingOptions{})
	r.saw("SERVICE REQUEST", "SERVICE ACCEPT", "PDUSessionResourceSetupResponse")
	r.count("RRCSetupRequest", 0)
	r.calm()
}

func TestUnansweredPagingIsRepeatedAndThenItsPacketsAreDropped(t *testing.T) {
	r := idle(t, nr)
	r.do(r.cell("nr1").SetLevel(-140))
	equal(t, len(get(r, r.ue.Ping(lab.PingOptions{Downlink: true, Wait: 20 * time.Second}).Result).Replies), 0)
	equal(t, r.gaps("Paging"), seconds(0, 4, 0, 4, 0)) // on N2 and on the air
	r.do(r.cell("nr1").SetLevel(-80))
	r.pings(lab.PingOptions{Downlink: true})
	equal(t, r.tshark("icmp.type == 8", "icmp.seq"), []string{"1"})
}

func TestUEsReachEachOther(t *testing.T) {
	r := started(t, "ues: [{count: 2}]")
	other := r.UEs()[1]
	r.do(other.Idle())
	r.pings(lab.PingOptions{To: get(r, other.Status()).Sessions[0].IPv4})
	equal(t, r.named("Paging")[0].UE, "ue2")
}

func TestServiceRejectCauses(t *testing.T) {
	for _, c := range []struct {
		reject nas5gs.ServiceReject
		then   []string
	}{
		{nas5gs.ServiceReject{Cause: 9}, []string{"RRCRelease", "REGISTRATION REQUEST", "AUTHENTICATION REQUEST", "PDU SESSION ESTABLISHMENT ACCEPT"}},
		{nas5gs.ServiceReject{Cause: 10}, []string{"RRCRelease", "REGISTRATION REQUEST", "PDU SESSION ESTABLISHMENT ACCEPT"}},
		{nas5gs.ServiceReject{Cause: 15}, []string{"RRCRelease", "cell b", "REGISTRATION ACCEPT"}},
		{nas5gs.ServiceReject{Cause: 28}, []string{"RRCRelease", "REGISTRATION REQUEST", "REGISTRATION COMPLETE"}},
		{nas5gs.ServiceReject{Cause: 111}, []string{"RRCRelease"}},
	} {
		t.Run(fmt.Sprint(c.reject.Cause), func(t *testing.T) {
			r := idle(t, twoAreas)
			refuseOnce[*nas5gs.ServiceRequest](r, "amf", &c.reject)
			get(r, r.ue.Ping(lab.PingOptions{}).Result)
			r.saw(append([]string{"SERVICE REJECT"}, c.then...)...)
			r.pings(lab.PingOptions{})
		})
	}
}

func TestT3346HoldsBackDataAndSignallingButNotPaging(t *testing.T) {
	congested := func(t *testing.T) *rig {
		r := idle(t, "")
		refuseOnce[*nas5gs.ServiceRequest](r, "amf", &nas5gs.ServiceReject{Cause: 22, T3346: nasie.After(2 * time.Minute)})
		get(r, r.ue.Ping(lab.PingOptions{}).Result)
		return r
	}
	t.Run("data", func(t *testing.T) {
		r := congested(t)
		r.pings(lab.PingOptions{Wait: 3 * time.Minute})
		equal(t, r.gaps("SERVICE REQUEST"), seconds(120))
	})
	t.Run("signalling", func(t *testing.T) {
		r := congested(t)
		says(t, failure(r, r.ue.Connect(config.Session{Network: "third"})), "T3346", "1m55s")
		r.sleep(5 * time.Minute)
		r.count("SERVICE REQUEST", 1)
	})
	t.Run("paging", func(t *testing.T) { congested(t).pings(lab.PingOptions{Downlink: true}) })
}

func TestNetworkThatRefusesAtOnceIsNotAskedWithoutEnd(t *testing.T) {
	for name, tap := range map[string]func(*rig){
		"service reject": func(r *rig) {
			on(r, "amf", func(c *lab.Crossing, _ *nas5gs.ServiceRequest) { c.Refusal = &nas5gs.ServiceReject{Cause: 28} })
		},
		"RRC reject": func(r *rig) {
			on(r, "gnb1", func(c *lab.Crossing, _ *nrrrc.SetupRequest) { c.Refusal = &nrrrc.Reject{} })
		},
		"no bearer": func(r *rig) {
			on(r, "gnb1", func(_ *lab.Crossing, m *ngap.InitialContextSetupRequest) { m.Sessions = nil })
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := idle(t, "")
			tap(r)
			get(r, r.ue.Ping(lab.PingOptions{Wait: time.Minute}).Result)
			if n := len(r.named("RRCSetupRequest")); n < 1 || n > 2 {
				t.Fatalf("one packet caused %d connections", n)
			}
		})
	}
}

func TestNonAllowedAreaKeepsTheUESilentButReachable(t *testing.T) {
	r := started(t, "")
	here := get(r, r.Status()).Cells[0]
	area := &nas5gs.ServiceArea{NonAllowed: true}
	area.TAIs = append(area.TAIs, tai(here))
	r.do(r.ue.Subscriber().Inject(&nas5gs.ConfigurationUpdateCommand{ServiceArea: area}))
	r.do(r.ue.Idle())
	equal(t, r.status().State, "5GMM-REGISTERED.NON-ALLOWED-SERVICE")
	get(r, r.ue.Ping(lab.PingOptions{}).Result)
	r.count("SERVICE REQUEST", 0)
	get(r, r.ue.Subscriber().RequestIMEISV())
}

func TestPacketsBeyondTheBufferAreDroppedAndTheRestLeaveInOrder(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := idle(t, "")
	on(r, "amf", func(c *lab.Crossing, _ *nas5gs.ServiceRequest) { c.Delay = 3 * time.Second })
	report := get(r, r.ue.Ping(lab.PingOptions{Count: 2000, Interval: time.Millisecond}).Result)
	equal(t, []int{len(report.Replies), report.Replies[0].Seq, report.Replies[1023].Seq}, []int{1024, 1, 1024})
}

func TestRadioDelayAndLossShowInThePing(t *testing.T) {
	r := started(t, "cells: [{delay: 10ms, loss: 0.1}]")
	r.sleep(time.Second)
	report := get(r, r.ue.Ping(lab.PingOptions{Count: 1000, Interval: time.Millisecond}).Result)
	if n := len(report.Replies); n < 760 || n > 860 || report.Replies[0].RTT != 20*time.Millisecond {
		t.Fatalf("%d replies, the first after %v; want about 810, after 20ms", n, report.Replies[0].RTT)
	}
}

func TestBadPingIsRefusedWithItsCause(t *testing.T) {
	r := started(t, "")
	for want, o := range map[string]lab.PingOptions{
		"count":              {Count: -1},
		"from 8 to 1372":     {Size: 1373},
		"negative":           {Interval: -1},
		"no IPv6":            {IPv6: true},
		"can reach fd00::1":  {To: netip.MustParseAddr("fd00::1")},
		`session on "other"`: {Network: "other"},
	} {
		says(t, failure(r, r.ue.Ping(o).Result), want)
	}
}
