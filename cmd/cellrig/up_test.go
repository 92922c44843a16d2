//go:build unix

package main_test

import (
	"bytes"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestUpExitsCleanlyOnEitherSignalAndLogsNothing(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		n := newShell(t).up("--no-tun")
		if r := n.up.end(signal).prints(0, "ready: 1 of 1 UEs"); r.stderr != "" {
			t.Errorf("it logged: %v", r)
		}
		n.run("ctl status").complains(1, "no network is running", "cellrig up")
		n.run("exec ue1 -- true").prints(1)
	}
}

func TestOrdinaryUserIsToldOfTheBuiltInStackAndTheSuggestedCommandWorks(t *testing.T) {
	t.Parallel()
	n := newShell(t).unprivileged().up("")
	printed := n.up.stdout.String()
	if !regexp.MustCompile(`(?m)^note: .*built-in IP stack`).MatchString(printed) {
		t.Errorf("no note on the stack in %s", printed)
	}
	_, suggested, _ := strings.Cut(printed, "try: cellrig ")
	newShell(t).run(suggested+" -c1").prints(0, "1 received")
	n.run("exec ue1 -- true").complains(1, "Linux")
}

func TestMismatchGivesOneLineWithTheSettingToChange(t *testing.T) {
	t.Parallel()
	for yaml, want := range map[string][]string{
		`subscribers: [{k: 00112233445566778899aabbccddeeff}]`: {"MAC failure", "ues.k and subscribers.k"},
		`ues: [{imsi: "999700000000001"}]`:                     {"999/70", "001/01", "change ues.imsi or plmn"},
		`ues: [{slices: [{sst: 1, sd: 00000a}]}]`:              {"1-00000a", "add it to slices"},
		`ues: [{sessions: [{network: intranet}]}]`:             {"intranet", "unknown DNN", "ues.sessions"},
	} {
		n := newShell(t).upWith("cells: [{name: nr1}]\n"+yaml, "--no-tun")
		n.run("ctl status").prints(0)
		r := n.up.end(syscall.SIGINT).prints(0, want...)
		if !regexp.MustCompile(`\Aproblem: ue1: .*\nready.*\n\z`).MatchString(r.stdout) || r.stderr != "" {
			t.Errorf("want one line and then ready: %v", r)
		}
	}
}

func TestRefusedStartLeavesARunningCaptureWhole(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "tshark")
	s := newShell(t)
	s.write("f.pcapng", strings.Repeat("an earlier, longer file\n", 10000))
	n := s.up("--no-tun --pcap f.pcapng")
	address := strings.TrimSuffix(strings.TrimPrefix(n.api, "http://"), "/api/v1")
	s.write("old.pcapng", "kept")

	s.run("up --no-tun --pcap f.pcapng --listen "+address).complains(1, address, "already in use", "--listen")
	s.run("up --no-tun --pcap old.pcapng --listen "+address).complains(1, "already in use")
	s.run("up --no-tun --pcap f.pcapng --listen 127.0.0.1:0").complains(1, "another network is writing", "f.pcapng")
	s.run("up --no-tun --pcap no/f.pcapng --listen 127.0.0.1:0").complains(1, "no/f.pcapng", "no such file")

	n.up.end(syscall.SIGINT).prints(0)
	capture := s.read("f.pcapng")
	testenv.WellFormed(t, capture)
	if setups := testenv.Tshark(t, capture, "ngap.NGSetupRequest_element"); len(setups) != 1 || bytes.Contains(capture, []byte("earlier")) {
		t.Errorf("the capture has %d NG Setups, or the end of an earlier file", len(setups))
	}
	if got := string(s.read("old.pcapng")); got != "kept" {
		t.Errorf("a start that failed left %q", got)
	}
}

func TestLogLevelPicksTheEvents(t *testing.T) {
	t.Parallel()
	kinds := []string{"problem", "message", "state", "timer", "packet"}
	for level, shown := range map[string]int{"error": 0, "warn": 1, "info": 3, "debug": 5} {
		n := newShell(t).up("--no-tun --log-level " + level)
		n.run("ctl ue1 ping -c1").prints(0)
		n.run("ctl ue1 connect nope").complains(1, "#27")
		log := n.up.end(syscall.SIGINT).prints(0).stderr
		for i, kind := range kinds {
			if got := strings.Contains(log, " "+kind+" {"); got != (i < shown) {
				t.Errorf("at level %s, %s events are logged: %v", level, kind, got)
			}
		}
		if strings.Contains(log, "465b5ce8") || strings.Contains(log, "cd63cb71") {
			t.Errorf("the log at level %s shows a key", level)
		}
	}
}
