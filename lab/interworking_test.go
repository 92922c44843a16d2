package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	bothRadios = "cells: [{name: nr1, delay: 2ms}, {name: lte1, rat: eutra, delay: 2ms}]\n"
	lteFirst   = "cells: [{name: nr1, off: true}, {name: lte1, rat: eutra}]\n"
)

// moves switches the NR cell, and waits for the UE to follow.
func (r *rig) moves(toNR bool) {
	r.t.Helper()
	r.do(r.cell("nr1").Switch(toNR))
	r.sleep(20 * time.Second)
	equal(r.t, r.status().State, map[bool]string{true: "5GMM", false: "EMM"}[toNR]+"-REGISTERED.NORMAL-SERVICE")
}

func TestSessionsAndFlowsSurviveMovesBothWays(t *testing.T) {
	for name, yaml := range map[string]string{"from NR": "", "from LTE": lteFirst} {
		t.Run(name, func(t *testing.T) {
			r := started(t, yaml+"ues: [{sessions: [{network: internet, type: ipv4v6}, {network: ims}]}]")
			get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
			r.do(r.ue.Idle())
			before := r.status().Sessions
			for toNR, i := yaml != "", 0; i < 4; toNR, i = !toNR, i+1 {
				r.moves(toNR)
				equal(t, r.status().Sessions[0].Flows, before[0].Flows)
				equal(t, r.pings(lab.PingOptions{Downlink: true}).To, before[0].IPv4)
				equal(t, r.pings(lab.PingOptions{IPv6: true}).From, before[0].IPv6)
				r.do(r.ue.Idle())
			}
			r.count("Context Acknowledge", 4)
			r.count("AUTHENTICATION REQUEST", 0)
			r.count("REGISTER", 0)
			r.calm()
			r.do(r.ue.Off())
			r.holds(lab.Held{})
			equal(t, r.tshark("gtpv2.message_type == 131", "gtpv2.cause", "e212.imsi")[0], "16 001010000000001")
		})
	}
}

func TestKeysAreMappedTo5GSOnlyWithoutNativeOnes(t *testing.T) {
	for yaml, want := range map[string]string{
		"": "[mapped 0 mapped 0]", "ues: [{keep_native_keys: true}]": "[]", lteFirst + "ues: [{keep_native_keys: true}]": "[mapped 0 mapped 0]",
	} {
		r := idle(t, yaml)
		var offered []nas5gs.KSI
		on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.SecurityModeCommand) { offered = append(offered, m.KSI) })
		for range 2 {
			r.moves(false)
			r.moves(true)
		}
		r.pings(lab.PingOptions{})
		equal(t, fmt.Sprint(offered), want)
		r.calm()
	}
}

func TestSessionWithNoEPSMappingEndsAndIsAskedForAgain(t *testing.T) {
	r := idle(t, "networks: [{name: internet, eps: false}, {name: ims}]")
	r.moves(false)
	r.saw("TRACKING AREA UPDATE COMPLETE", "PDN CONNECTIVITY REQUEST")
	r.count("REGISTER", 0)
	r.pings(lab.PingOptions{})
	r.moves(true)
	r.sleep(time.Minute)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
}

func TestWithoutN26TheUEStartsAfresh(t *testing.T) {
	r := idle(t, "core: {n26: false}")
	r.moves(false)
	r.moves(true)
	r.saw("ATTACH COMPLETE", "PDU SESSION ESTABLISHMENT ACCEPT")
	r.count("Context Request", 0)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
	r.calm()
}

func TestFailedTransferEndsInAFreshStart(t *testing.T) {
	for name, spoil := range map[string]func(*lab.Crossing, *gtpv2.ContextRequest){
		"unknown GUTI": func(_ *lab.Crossing, m *gtpv2.ContextRequest) { m.GUTI.TMSI++ },
		"bad MAC":      func(_ *lab.Crossing, m *gtpv2.ContextRequest) { m.TAURequest[1] ^= 1 },
		"silent peer":  func(c *lab.Crossing, _ *gtpv2.ContextRequest) { c.Dropped = true },
	} {
		t.Run(name, func(t *testing.T) {
			r := idle(t, "")
			on(r, "amf", spoil)
			on(r, "mme", spoil)
			r.moves(false)
			r.moves(true)
			r.saw("TRACKING AREA UPDATE REJECT", "ATTACH COMPLETE", "REGISTRATION REJECT", "PDU SESSION ESTABLISHMENT ACCEPT")
			r.sleep(time.Minute)
			r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
			r.pings(lab.PingOptions{})
		})
	}
}

func TestWrongKeyInTheContextLeavesTheUEWithoutService(t *testing.T) {
	for name, yaml := range map[string]string{"mme": "", "amf": lteFirst} {
		r := idle(t, yaml)
		on(r, name, func(_ *lab.Crossing, m *gtpv2.ContextResponse) { m.MM.KASME[0] ^= 1 })
		r.do(r.cell("nr1").Switch(yaml != ""))
		r.sleep(5 * time.Second)
		r.count("TRACKING AREA UPDATE COMPLETE", 0)
		r.count("REGISTRATION COMPLETE", 0)
	}
}
