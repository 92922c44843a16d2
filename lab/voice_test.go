package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

func (r *rig) talks(u *lab.UE, cell string) {
	r.t.Helper()
	r.sleep(time.Second)
	s := get(r, u.Status())
	if call := s.IMS.Call; s.Cell != cell || call.State != "active" || call.Received < 45 {
		r.t.Fatalf("%s is on %s with %+v", s.Name, s.Cell, call)
	}
}

func TestCallFallsBackAndReturnsWhileAPingLosesNothing(t *testing.T) {
	for name, o := range map[string]lab.Options{"virtual": {Virtual: true}, "real": {}} {
		t.Run(name, func(t *testing.T) {
			r := wiredWith(t, bothRadios, o)
			r.do(r.Start())
			bearers := record[*lterrc.Reconfiguration](r, "ue1")
			var pings []*lab.Ping
			for _, downlink := range []bool{false, true} {
				pings = append(pings, r.ue.Ping(lab.PingOptions{Count: 1500, Interval: time.Millisecond, Downlink: downlink}))
			}
			get(r, r.ue.Call("100"))
			r.saw("INVITE", "PDUSessionResourceModifyResponse", "RRCRelease", "TRACKING AREA UPDATE REQUEST", "Context Acknowledge",
				"ACTIVATE DEDICATED EPS BEARER CONTEXT ACCEPT", "UPDATE", "ACK")
			equal(t, r.status().Cell, "lte1")
			equal(t, (*bearers)[1].AddDRBs[0].Unacknowledged, true)
			r.do(r.ue.HangUp())
			for _, p := range pings {
				equal(t, len(get(r, p.Result).Replies), 1500)
			}
			equal(t, r.status().Cell, "nr1")
			equal(t, get(r, r.Status()).Held.CoreTunnels, 2)
			r.calm()
			r.tshark("")
		})
	}
}

func TestFallbackSkipsABarredCell(t *testing.T) {
	r := idle(t, "cells: [{}, {name: one, rat: eutra, frequency: 300, barred: true}, {name: two, rat: eutra}]")
	requests, releases := record[*nrrrc.SetupRequest](r, "gnb1"), record[*nrrrc.Release](r, "ue1")
	get(r, r.ue.Call("100"))
	r.talks(r.ue, "two")
	equal(t, fmt.Sprint((*requests)[0].Cause, *(*releases)[0].RedirectEUTRA, (*releases)[0].EUTRAPriorities), "mo-VoiceCall 300 [{300 1} {1575 0}]")
}

func TestCallStaysWhereThereIsVoice(t *testing.T) {
	for cell, yaml := range map[string]string{"nr1": "cells: [{voice: true}, {rat: eutra}]", "lte1": lte} {
		r := idle(t, yaml)
		get(r, r.ue.Call("100"))
		r.talks(r.ue, cell)
		r.do(r.ue.HangUp())
		r.sleep(time.Minute)
		r.count("Context Request", 0)
		r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
		r.calm()
	}
}

func TestWithoutFastReturnTheUEStaysOnLTEUntilItIsIdle(t *testing.T) {
	r := started(t, "{enbs: [{fast_return: false}], ues: [{ims: {reregister: true}}]}")
	get(r, r.ue.Call("100"))
	r.count("REGISTER", 1)
	r.do(r.ue.HangUp())
	r.sleep(5 * time.Second)
	equal(t, r.status().Cell, "lte1")
	r.sleep(10 * time.Second)
	equal(t, r.status().Cell, "nr1")
}

func TestOneUECallsAnotherThatIsIdle(t *testing.T) {
	r := idle(t, bothRadios+"ues: [{count: 2}]")
	other := r.UEs()[1]
	r.do(other.Idle())
	equal(t, get(r, r.ue.Call(get(r, other.Status()).IMS.Number)).State, "alerting")
	equal(t, get(r, other.AT("AT+CLCC")), []string{`+CLCC: 1,1,4,0,0,"5550000001",129`})
	get(r, other.AT("ATA"))
	r.talks(other, "lte1")
	r.talks(r.ue, "lte1")
	get(r, other.AT("AT+CHUP"))
	r.sleep(time.Minute)
	equal(t, get(r, r.ue.AT("AT+CLCC")), nil)
	r.holds(lab.Held{Registrations: 2, Sessions: 4, CoreTunnels: 4})
	r.calm()
}

func TestCallsThatCannotBeMadeSayWhy(t *testing.T) {
	r := started(t, "ues: [{}, {off: true}, {ims: {off: true}}]")
	says(t, failure(r, r.ue.Call("999")), "404")
	says(t, failure(r, r.ue.Call("5550000002")), "480")
	says(t, failure(r, r.ue.Call("a;b")), "not a telephone number")
	says(t, failure(r, r.UEs()[1].Call("100")), "switched off")
	says(t, failure(r, r.UEs()[2].Call("100")), "no IMS")
	says(t, r.try(r.ue.Answer()), "no call")
	says(t, r.try(r.ue.HangUp()), "no call")
}

func TestFallbackWithNoLTECellToTakeFailsTheCallAndKeepsTheData(t *testing.T) {
	r := started(t, "cells: [{}, {rat: eutra, off: true}]")
	says(t, failure(r, r.ue.Call("100")), "call")
	r.pings(lab.PingOptions{})
	r.sleep(2 * time.Minute)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
}

func TestSwitchOffDuringACallEndsItAtBothEnds(t *testing.T) {
	r := started(t, "ues: [{}, {ims: {auto_answer: true}}]")
	get(r, r.ue.AT("ATD5550000002;"))
	r.sleep(time.Second)
	r.talks(r.ue, "lte1")
	r.do(r.ue.Off())
	r.sleep(2 * time.Minute)
	equal(t, get(r, r.UEs()[1].Status()).IMS.Call.State, "idle")
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
}
