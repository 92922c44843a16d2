package main_test

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func examplePath(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("../../configs", name))
	check(t, err)
	return path
}

// patient returns a shell whose programs may run for as long as an isolated test does.
func (s shell) patient() shell {
	s.start = func(cmd *exec.Cmd) error {
		cmd.Cancel, cmd.SysProcAttr = nil, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
		return cmd.Start()
	}
	return s
}

// sniff captures UDP on the loopback until stop is called.
func sniff(t *testing.T) (stop func() []byte) {
	var capture bytes.Buffer
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-i", "lo", "-f", "udp", "-q", "-w", "-")
	cmd.Stdout, cmd.Cancel = &capture, func() error { return cmd.Process.Signal(os.Interrupt) }
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	for lines := bufio.NewScanner(stderr); !strings.Contains(lines.Text(), "Capture started"); {
		if !lines.Scan() {
			t.Fatalf("tshark does not capture: %v", cmd.Wait())
		}
	}
	return func() []byte {
		check(t, cmd.Cancel())
		check(t, cmd.Wait())
		return capture.Bytes()
	}
}

func TestNetworkSuitePassesAgainstASecondProcessOverWellFormedSCTP(t *testing.T) {
	if t.Parallel(); !testenv.Isolated(t) {
		return
	}
	stop := sniff(t)
	s := newShell(t).patient()
	s.upExample("core.yaml", "--no-tun")
	// The update after a handover needs a second tracking area.
	s.write("areas.yaml", "cells: [{name: nr1, tac: 1}, {name: nr2, tac: 11}, {name: lte1, rat: eutra, tac: 2}, {name: lte2, rat: eutra, tac: 12}]")
	ran := s.run("test --suite network --json --out results -c", examplePath(t, "ran.yaml"), "-c", "areas.yaml").cases(0)
	if listed := s.run("test --suite network --list --json").cases(0); len(ran) != len(listed) || slices.ContainsFunc(ran, func(c printedCase) bool { return c.Verdict != "PASS" }) {
		t.Errorf("%d cases are listed, and these ran: %+v", len(listed), ran)
	}
	if !bytes.Contains(s.read("results/junit.xml"), []byte(`name="network/lte-paging"`)) {
		t.Error("junit.xml lacks a case")
	}
	testenv.WellFormed(t, slices.Concat(s.read("results/network_5g-paging.pcapng"), s.read("results/network_lte-paging.pcapng")))

	// The loopback leaves UDP's checksums undone, so these are not held to testenv.WellFormed.
	var layers strings.Builder
	for _, row := range testenv.Tshark(t, stop(), "", "frame.protocols", "_ws.malformed", "sctp.checksum.status", "frame.number") {
		if layers.WriteString(row[0] + "\n"); row[1] != "" || row[2] == "0" {
			t.Errorf("tshark finds fault with %q", row)
		}
	}
	for _, want := range []string{"udp:sctp:ngap", "udp:sctp:s1ap", "udp:gtp:ip:icmp"} {
		if !strings.Contains(layers.String(), want) {
			t.Errorf("tshark saw no %s", want)
		}
	}
}

func TestCoreThatIsNotThereHoldsUpOneCaseAndTheOtherRadioDoesNotApply(t *testing.T) {
	if t.Parallel(); !testenv.Isolated(t) {
		return
	}
	s := newShell(t)
	s.write("lab.yaml", "sctp: {mode: udp}\ncore: {amfs: [127.0.0.5]}")
	s.run("test --suite network -c lab.yaml --out .").prints(1, "network/5g-setup did not pass", "core.mmes is empty", "0 passed", "34 inapplicable")
	if !bytes.Contains(s.read("junit.xml"), []byte("<skipped")) {
		t.Error("junit.xml has nothing skipped")
	}
}

// judgeOutsideUE runs cases against a UE of ran.yaml in a second process, which has those timers.
func judgeOutsideUE(t *testing.T, ue, timers, ids string) result {
	s := newShell(t).patient()
	s.write("timers.yaml", "timers: {inactivity: 1h, setup_retry: 20ms, "+timers+"}")
	ran := s.upExample("ran.yaml", "--no-tun -c timers.yaml")
	ctl := fmt.Sprintf("%q, ctl, --api, %q, ue%s", binary, ran.api, ue)
	s.write("ue.yaml", fmt.Sprintf("subscribers: [{imsi: '00101000000000%s'}]\ntriggers: {switch_on: [%[2]s, 'on'], switch_off: [%[2]s, 'off'], ping: [%[2]s, ping]}", ue, ctl))
	return s.run("test "+ids+" -c", examplePath(t, "core.yaml"), "-c", "ue.yaml")
}

func TestOutsideUEGetsItsVerdicts(t *testing.T) {
	if t.Parallel(); !testenv.Isolated(t) {
		return
	}
	t.Run("sound in 5G, where a case that needs our RRC does not apply", func(t *testing.T) {
		judgeOutsideUE(t, "1", "", "idle-data-5gs 9.1.7.2").prints(0, "PASS cellrig/idle-data-5gs", "INAPPLICABLE 38.523-1/9.1.7.2", "RRC")
	})
	t.Run("sound in LTE", func(t *testing.T) {
		judgeOutsideUE(t, "2", "", "idle-data-eps").prints(0, "PASS cellrig/idle-data-eps")
	})
	t.Run("with a short T3517", func(t *testing.T) {
		judgeOutsideUE(t, "1", "T3517: 1s", "9.1.7.1").prints(1, "FAIL 38.523-1/9.1.7.1", "step 9: SERVICE REQUEST: time")
	})
}

func TestOutsideUEPassesTheServiceRequestCaseInRealTime(t *testing.T) { passesOutside(t, "9.1.7.1") }

func TestOutsideUEPassesThePagingCaseInRealTime(t *testing.T) { passesOutside(t, "t3525-paging") }

func passesOutside(t *testing.T, id string) {
	if os.Getenv("CELLRIG_REAL_TIME") != "1" {
		t.Skip("it takes minutes: set CELLRIG_REAL_TIME=1")
	}
	if t.Parallel(); testenv.Isolated(t) {
		judgeOutsideUE(t, "1", "", id).prints(0, "PASS")
	}
}
