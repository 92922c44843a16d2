//go:build unix

package main_test

import (
	"syscall"
	"testing"
)

func TestDemoEndsByItselfForRootAndForAnOrdinaryUser(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, p := range []*process{s.spawn("demo"), s.unprivileged().spawn("demo")} {
		r := p.wait().prints(0,
			"1/7", "REGISTRATION REQUEST", "PDU SESSION ESTABLISHMENT ACCEPT", "registered, connected; internet 10.45.0.2",
			"2/7", "RRCRelease", "registered, idle",
			"3/7", "SERVICE REQUEST", "echo request", "echo reply", "10.45.0.1 answered",
			"4/7", "RRCRelease",
			"5/7", "Paging", "SERVICE REQUEST", "echo reply", "10.45.0.2 answered",
			"6/7", "INVITE", "RRCRelease", "TRACKING AREA UPDATE REQUEST", "Context Response", "S1-U G-PDU: echo reply", "ACK",
			"call to 100 active on lte1 (eutra); internet 10.45.0.2",
			"7/7", "BYE", "RRCConnectionRelease", "REGISTRATION ACCEPT", "N3   G-PDU: echo reply", "back on nr1", "from 10.45.0.2", ", 0 lost")
		if r.stderr != "" {
			t.Errorf("it logged: %v", r)
		}
	}
}

func TestInterruptedDemoFails(t *testing.T) {
	p := newShell(t).spawn("demo")
	p.await("REGISTRATION REQUEST")
	r := p.end(syscall.SIGINT).prints(1)
	r.stdout = ""
	r.complains(1, "the demo stopped in act", "interrupt")
}
