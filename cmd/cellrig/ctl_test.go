//go:build unix

package main_test

import (
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/lab"
)

func TestVerbsDriveTheUE(t *testing.T) {
	t.Parallel()
	n := newShell(t).upWith(`networks: [{name: internet, ipv4: 10.45.0.0/16}, {name: ims, ipv4: 10.46.0.0/16, ipv6: "fd00:46::/48", emergency: true}]`, "--no-tun")
	n.run("ctl status").prints(0, "built-in IP stack", "nr1", "-80 dBm", "ue1", "registered, connected", "internet 10.45.0.2, ims 10.46.0.2")
	n.run("ctl ue1 idle").prints(0, "ue1: registered, idle")
	n.run("ctl ue1 status").prints(0, "5GMM-REGISTERED", "T3512", "internet", "10.45.0.2", "down")
	n.run("ctl ue1 status --json").prints(0, `"connected": false`)
	n.run("ctl ue1 ping -i 0.01").prints(0, "PING 10.45.0.1 from 10.45.0.2", "64 bytes from 10.45.0.1: icmp_seq=3 time=", "3 received, 0% packet loss", "rtt")
	n.run("ctl ue1 ping 10.46.0.1 -c1 -s 1000 --network ims").prints(0, "from 10.46.0.2", "1008 bytes from 10.46.0.1")
	n.run("ctl ue1 ping -c1 --downlink").prints(0, "64 bytes from 10.45.0.2")

	n.run("ctl ue1 disconnect ims").prints(0, "; internet 10.45.0.2\n")
	n.run("ctl ue1 connect ims --type ipv4v6 --slice 1").prints(0, "ims 10.46.0.", " fd00:46:")
	n.run("ctl ue1 ping -6 -c1 --network ims").prints(0, "64 bytes from fd00:46::1")
	n.run("ctl ue1 connect --emergency").prints(0, "(emergency) 10.46.0.")
	n.run("ctl ue1 disconnect --emergency").prints(0)
	if sessions := n.status().UEs[0].Sessions; len(sessions) != 2 {
		t.Errorf("the sessions are %+v", sessions)
	}

	n.run("ctl ue1 at AT+CGPADDR=1").prints(0, "+CGPADDR: 1,\"10.45.0.2\"\nOK\n")
	n.run("ctl ue1 off").prints(0, "ue1: off")
	n.run("ctl ue1 ping").complains(1, "switched off")
	n.run("ctl ue1 on").prints(0, "ue1: registered", "internet")
}

func TestFailedVerbExitsOneAndAWrongArgumentTwo(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun")
	n.run("ctl ue1 connect intranet").complains(1, "#27", "unknown DNN", "add it to networks")
	n.run("ctl ue1 at AT+NOPE").prints(1, "ERROR: ", "+NOPE: not a command")
	n.run("ctl ue1 ping -c2 -i 1ms -W 0.05 10.45.0.99").prints(1, "2 packets transmitted, 0 received, 100% packet loss")
	n.run("ctl ue9 idle").complains(2, `no UE "ue9"`)
	n.run("ctl a/b?c idle").complains(2, `no UE "a/b?c"`)
	n.run("ctl cell nr9 bar").complains(2, `no cell "nr9"`, "nr1")
	n.run("ctl cell nr1 level 30").complains(2, "-156 to -1")
	n.run("ctl ue1 ping -s 9000").complains(2, "MTU is 1400")
}

func TestCellVerbsTakeNegativeLevelsAndFlagsAnywhere(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun")
	elsewhere := newShell(t)
	elsewhere.run("ctl --api "+n.api+" cell nr1 level -100").prints(0, "nr1: on, -100 dBm")
	elsewhere.run("ctl cell nr1 level --api "+n.api+" -101").prints(0, "-101 dBm")
	elsewhere.run("--log-level error ctl cell nr1 level -102 --api="+n.api).prints(0, "-102 dBm")
	n.run("ctl cell nr1 level -- -103").prints(0, "-103 dBm")
	n.run("ctl cell nr1 bar").prints(0, "on, barred")
	n.run("ctl cell nr1 unbar").prints(0, "nr1: on, -103")
	n.run("ctl cell lte1 off").prints(0, "lte1: off")
	n.run("ctl cell nr1 off").prints(0, "nr1: off")
	n.run("ctl ue1 ping -c1 -W 0.05").prints(1, "0 received")
	n.run("ctl cell nr1 on").prints(0, "nr1: on")
	n.run("ctl ue1 ping -c1").prints(0, "1 received")
}

func TestPingPrintsRepliesAsTheyComeAndStatisticsWhenInterrupted(t *testing.T) {
	t.Parallel()
	p := newShell(t).up("--no-tun").spawn("ctl ue1 ping -c2 -i 1h")
	p.await("icmp_seq=1")
	p.end(syscall.SIGINT).prints(0, "1 packets transmitted, 1 received")
}

func TestLoopReturnsDownlinkPingsUntilItIsOpened(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun")
	for _, open := range []string{"open", "off"} {
		n.run("ctl ue1 loop").prints(0, "loop closed")
		n.run("ctl status").prints(0, "ue1", "nr1 (nr)", "loop closed", "registered as 5550000001")
		n.run("ctl ue1 ping -c1 --downlink").prints(0, " ms (looped)\n", "1 received")
		n.run("ctl ue1 loop "+open).prints(0, "registered, connected; internet")
		n.run("ctl ue1 ping -c1 --downlink").prints(0, " ms\n\n", "1 received")
	}
	n.run("ctl ue1 loop 1m").prints(0, "loop closed")
	n.run("ctl ue1 ping -c1 -W 0.1 --downlink").prints(1, "0 received")
	n.run("ctl ue1 status").prints(0, "T_delay_modeB")
	n.run("ctl ue1 loop 0.5").complains(2, "whole seconds")
}

func TestCallThatCannotBeMadeSaysWhy(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun")
	n.run("ctl ue1 answer").complains(1, "no call")
	n.run("ctl ue1 hangup").complains(1, "no call")
	n.run("ctl ue1 call a;b").complains(2, "not a telephone number")
	n.run("ctl ue1 call 999").complains(1, "404")
	n.run("ctl ue1 status").prints(0, "call to 999 failed", "404")
}

func TestUEComesBackAfterARestartAndStaysAwayAfterDeregistration(t *testing.T) {
	t.Parallel()
	n := newShell(t).upWith("cells: [{name: nr1}]\ntimers: {setup_retry: 10ms}", "--no-tun")
	n.run("ctl gnb1 restart").prints(0, "gnb1: restarted")
	n.until(0, backOnNR)
	n.run("ctl ue1 ping -c1").prints(0, "1 received")
	n.run("ctl ue1 restart").complains(2, `no function "ue1"`, "gnb1")
	n.run("ctl ue1 deregister --cause 7").prints(0)
	n.until(0, func(u lab.UEStatus) bool { return !u.Registered })
	n.run("ctl ue1 status").prints(0, "not registered", "problem:", "#7")
}
