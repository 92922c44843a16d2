package lab_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

func TestUEStaysWhenTheTargetRefuses(t *testing.T) {
	eachHop(t, func(t *testing.T, h hop) {
		r := h.start(t, "")
		before := r.status()
		stream := r.ue.Ping(lab.PingOptions{Count: 100, Interval: time.Millisecond, Downlink: true})
		r.do(r.cell(h.to).Bar(true))
		for range 20 { // more than an NCC can count
			says(t, r.try(r.ue.Handover(h.to, "")), h.to, map[bool]string{true: "barred", false: "cell-not-available"}[h.route == config.HandoverDirect])
		}
		r.isOn(h.from())
		r.do(r.cell(h.to).Bar(false))
		r.handOver(h.to)
		whole(t, get(r, stream.Result))
		r.recovers(before)
	})
}

func TestSourceCancelsWhenTheTargetIsSilent(t *testing.T) {
	eachHop(t, func(t *testing.T, h hop) {
		r := h.start(t, "timers: {inactivity: 20s}\n")
		before := r.status()
		heal := r.Intercept(func(c *lab.Crossing) {
			c.Dropped = c.Way == lab.Inbound && strings.HasSuffix(c.Message.MessageName(), "HandoverRequestAcknowledge")
		})
		says(t, r.try(r.ue.Handover(h.to, "")), "did not answer in time")
		heal()
		if h.route == config.HandoverViaCore {
			r.saw("HandoverCancel", "HandoverCancelAcknowledge", "UEContextReleaseComplete")
		}
		r.isOn(h.from())
		equal(t, get(r, r.Status()).Held.RadioConnections, 1)
		r.recovers(before)
	})
}

func TestUEComesBackWhenT304Expires(t *testing.T) {
	eachHop(t, func(t *testing.T, h hop) {
		r := h.start(t, "")
		before := r.status()
		r.Intercept(func(c *lab.Crossing) {
			if strings.HasSuffix(c.Message.MessageName(), "HandoverRequestAcknowledge") {
				r.cell(h.to).Switch(false)
			}
		})
		says(t, r.try(r.ue.Handover(h.to, "")), "re-establish")
		r.saw("T304 expired", "RRC RE-ESTABLISHING", "RRC CONNECTED")
		r.count("RRC IDLE", 0)
		r.isOn(h.from())
		r.recovers(before)
	})
}

func TestUERecoversWhateverMessageOfAHandoverIsLost(t *testing.T) {
	testenv.OneGoroutine(t)
	eachHop(t, func(t *testing.T, h hop) {
		for lost, more := 0, true; more; lost++ {
			t.Run(fmt.Sprint(lost), func(t *testing.T) {
				r, seen := h.start(t, ""), 0
				heal := r.Intercept(func(c *lab.Crossing) {
					if c.Way == lab.Inbound {
						if c.Dropped = seen == lost; c.Dropped {
							t.Log(c.Message.MessageName(), "is lost before", c.Node)
						}
						seen++
					}
				})
				_ = r.try(r.ue.Handover(h.to, ""))
				r.sleep(time.Minute)
				heal()
				more = seen > lost
				r.regainsService()
			})
		}
	})
}

// regainsService is recovers for a UE that may have had to begin afresh.
func (r *rig) regainsService() {
	r.t.Helper()
	r.ue.Ping(lab.PingOptions{}) // an idle UE learns that it is forgotten when it next sends
	r.sleep(2 * time.Hour)       // and a core, when the UE's periodic update does not come
	r.recovers(r.status())
}

// Each procedure is begun at each millisecond of each handover. Within a system both must succeed.
func TestProceduresThatCollideWithAHandover(t *testing.T) {
	const third = "networks: [{name: internet}, {name: ims}, {name: third}]\n"
	for name, begin := range map[string]func(*rig) (wait func() error){
		"connect": func(r *rig) func() error {
			result := r.ue.Connect(config.Session{Network: "third"})
			return func() error { return cmp.Or(failure(r, result), r.try(r.ue.Disconnect("third"))) }
		},
		"disconnect": func(r *rig) func() error {
			a := r.ue.Disconnect("ims")
			return func() error { return cmp.Or(r.try(a), failure(r, r.ue.Connect(config.Session{Network: "ims"}))) }
		},
		"call": func(r *rig) func() error {
			result := r.ue.Call("100")
			return func() error { return cmp.Or(failure(r, result), r.try(r.ue.HangUp())) }
		},
		"GUTI": func(r *rig) func() error {
			a := r.ue.Subscriber().ReallocateGUTI()
			return func() error { return r.try(a) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachHop(t, func(t *testing.T, h hop) {
				for offset := -8 * time.Millisecond; offset < 20*time.Millisecond && !t.Failed(); offset += time.Millisecond {
					t.Run(offset.String(), func(t *testing.T) {
						r := h.start(t, third)
						before := r.status()
						var handover lab.Action
						var wait func() error
						r.After(10*time.Millisecond, func() { handover = r.ue.Handover(h.to, "") })
						r.After(10*time.Millisecond+offset, func() { wait = begin(r) })
						r.sleep(40 * time.Millisecond)
						err := errors.Join(r.try(handover), wait())
						again := len(r.named("PDU SESSION ESTABLISHMENT REQUEST"))+len(r.named("PDN CONNECTIVITY REQUEST")) > 1
						if within := h.source[0] == h.target[0]; within && (err != nil || again || r.Now() > 5*time.Second) {
							t.Fatalf("at %v: %v; a session was asked for again: %v", r.Now(), err, again)
						}
						_, _ = r.try(r.ue.Disconnect("third")), failure(r, r.ue.Connect(config.Session{Network: "ims"}))
						r.recovers(before)
					})
				}
			})
		})
	}
}

func TestRadioLinkFailure(t *testing.T) {
	for _, c := range []struct {
		name, start, yaml string
		off               []string
		want              string
		saw               []string
	}{
		{"NR context fetched", "nr1", four, []string{"nr1"}, "nr2", []string{"RRCReestablishmentRequest", "XnAP RetrieveUEContextResponse", "RRCReestablishmentComplete", "PathSwitchRequestAcknowledge"}},
		{"LTE context fetched", "lte1", four, []string{"lte1"}, "lte2", []string{"RRCConnectionReestablishmentComplete", "PathSwitchRequestAcknowledge"}},
		{"NR in one station", "a", "cells: [{name: a}, {name: b}]", []string{"a"}, "b", []string{"RRCReestablishmentComplete"}},
		{"LTE in one station", "a", "cells: [{name: a, rat: eutra}, {name: b, rat: eutra}]", []string{"a"}, "b", []string{"RRCConnectionReestablishmentComplete"}},
		{"NR with no Xn", "nr1", routed(four, config.HandoverViaCore), []string{"nr1"}, "nr2", []string{"RRCReestablishmentRequest", "RRCSetup", "REGISTRATION REQUEST", "RRCSetupComplete", "REGISTRATION ACCEPT"}},
		{"LTE with no X2", "lte1", routed(four, config.HandoverViaCore), []string{"nr1", "nr2", "lte1"}, "lte2", []string{"RRCConnectionReestablishmentReject", "TRACKING AREA UPDATE ACCEPT"}},
		{"only the other radio", "nr1", four, []string{"nr2", "nr1"}, "lte1", []string{"RRC IDLE", "Context Request", "TRACKING AREA UPDATE ACCEPT"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := started(t, c.yaml)
			r.handOver(c.start)
			before := r.status()
			r.forget()
			for _, cell := range c.off {
				r.do(r.cell(cell).Switch(false))
			}
			r.saw(c.saw...)
			r.count("RRCSetupRequest", 0)
			equal(t, r.status().Cell, c.want)
			r.recovers(before)
			r.tshark("")
		})
	}
}

func TestShortFadeLosesNoPacketAndALongOneEndsInIdle(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells)
		cell := r.cell(r.status().Cell)
		fade := func(d time.Duration) {
			r.do(cell.SetLevel(-125))
			r.sleep(d)
			r.do(cell.SetLevel(-80))
		}
		up := r.ue.Ping(lab.PingOptions{Count: 100, Interval: 10 * time.Millisecond})
		down := r.ue.Ping(lab.PingOptions{Count: 100, Interval: 10 * time.Millisecond, Downlink: true})
		fade(900 * time.Millisecond)
		whole(t, get(r, up.Result))
		whole(t, get(r, down.Result))
		r.count("RRC IDLE", 0)
		before := r.status()
		fade(1100 * time.Millisecond)
		r.saw("T311 expired", "RRC IDLE")
		r.recovers(before)
	})
}

func TestForgedRequestForReestablishmentGetsNoContext(t *testing.T) {
	r := started(t, four)
	before := r.status()
	on(r, "gnb2", func(_ *lab.Crossing, m *nrrrc.ReestablishmentRequest) { m.ShortMAC ^= 1 })
	r.do(r.cell("nr1").Switch(false))
	r.saw("a request to re-establish the connection fails its integrity check", "XnAP RetrieveUEContextFailure", "RRCSetup")
	r.recovers(before)
}

func TestUERefusesAContainerThatFailsItsCheck(t *testing.T) {
	r := hops[5].start(t, "")
	before := r.status()
	on(r, "gnb2", func(_ *lab.Crossing, m *ngap.HandoverRequest) { m.NASC[0] ^= 1 })
	says(t, r.try(r.ue.Handover("nr2", "")), "re-establish")
	r.saw("a handover command cannot be obeyed: the integrity check failed", "RRCConnectionReestablishmentComplete")
	r.isOn("lte1")
	r.recovers(before)
}

func TestPathSwitchThatTheCoreRefuses(t *testing.T) {
	r := started(t, four)
	before := r.status()
	on(r, "amf", func(_ *lab.Crossing, m *ngap.PathSwitchRequest) { m.SourceAMF += 100 })
	says(t, r.try(r.ue.Handover("nr2", "")), "handover to nr2 failed")
	r.saw("PathSwitchRequestFailure", "RRCRelease")
	r.recovers(before)
}
