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
			"1/5", "REGISTRATION REQUEST", "PDU SESSION ESTABLISHMENT ACCEPT", "registered, connected; internet 10.45.0.2",
			"2/5", "RRCRelease", "registered, idle",
			"3/5", "SERVICE REQUEST", "echo request", "echo reply", "10.45.0.1 answered",
			"4/5", "RRCRelease",
			"5/5", "Paging", "SERVICE REQUEST", "echo reply", "10.45.0.2 answered")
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
