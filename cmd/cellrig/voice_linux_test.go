package main_test

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// traffic is a ping and a TCP stream from ue1, which run until they are ended.
type traffic struct {
	t                    *testing.T
	begun                time.Time
	ping, server, client *process
	answered             int
}

func (n network) startTraffic(pingEvery time.Duration) *traffic {
	tr := &traffic{t: n.t, begun: time.Now(), server: n.spawn("exec dn -- iperf3 --server --one-off --forceflush --interval 0.2 --format k")}
	tr.server.await("listening")
	tr.client = n.spawn("exec ue1 -- iperf3 --client 10.45.0.1 --time 50 --bitrate 5M --length 8K")
	tr.ping = n.spawn(fmt.Sprintf("exec ue1 -- ping -D -c %d -i %v 10.45.0.1", 50*time.Second/pingEvery, pingEvery.Seconds()))
	return tr
}

// flows returns once both have carried something that was sent after the call, and fails if any echo before it was lost.
func (tr *traffic) flows() {
	tr.t.Helper()
	now := time.Now()
	for sent := 0.0; sent < float64(now.UnixMicro())/1e6; {
		var at, rtt float64
		var seq, ttl int
		line := tr.ping.await(`^\[`)
		_, err := fmt.Sscanf(line, "[%f] 64 bytes from 10.45.0.1: icmp_seq=%d ttl=%d time=%f ms\n", &at, &seq, &ttl, &rtt)
		if tr.answered++; err != nil || seq != tr.answered {
			tr.t.Fatalf("reply %d is %q", tr.answered, line)
		}
		sent = at - rtt/1000
	}
	// The stream's clock started after begun, so it reads less than this one.
	for from, arrived := 0.0, 0.0; from < now.Sub(tr.begun).Seconds() || arrived == 0; {
		var stream int
		var to float64
		line := tr.server.await(`bits/sec\s*$`)
		if _, err := fmt.Sscanf(line, "[%d] %f-%f sec %f", &stream, &from, &to, &arrived); err != nil {
			tr.t.Fatalf("%q: %v", line, err)
		}
	}
}

func TestPingAndTCPGoOnWhileACallMovesTheUEToLTEAndBack(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "ping", "iperf3").up("")
	const addresses = "internet 10.45.0.2, ims 10.46.0.2"
	n.run("ctl status").prints(0, "nr1 (nr)", addresses)
	tr := n.startTraffic(20 * time.Millisecond)
	tr.flows()

	n.run("ctl ue1 call 100").prints(0, "active; on lte1")
	tr.flows()
	n.run("ctl status").prints(0, "lte1 (eutra)", addresses, "call to 100 active")

	n.run("ctl ue1 hangup").prints(0, "ended")
	n.until(0, backOnNR)
	tr.flows()
	n.run("ctl status").prints(0, "nr1 (nr)", addresses)
	if r := n.up.end(syscall.SIGINT).prints(0); r.stderr != "" {
		t.Errorf("it logged: %v", r)
	}
}

// sipp plays one call from the gateway of the IMS network, and echoes its RTP.
const sipp = "exec dn -- sipp -m 1 -nostdin -rtp_echo -ci 127.0.0.1 -i 10.46.0.1 -mi 10.46.0.1 -p 5070 "

func TestSIPpCallsAnIdleUEThatFallsBackAndAnswers(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "sipp", "tshark").up("--pcap f.pcapng")
	n.run("ctl ue1 idle").prints(0)
	caller := n.spawn(sipp + "-sn uac -s 5550000001 -d 1500 10.46.255.254:5060")
	n.until(0, inCall("incoming"))
	n.run("ctl ue1 answer").prints(0, "call from sipp active")
	caller.wait().prints(0)
	if call := n.until(0, inCall("idle")).IMS.Call; call.Problem != "" || call.Codec != "PCMU/8000" || call.Received == 0 {
		t.Errorf("the call ended as %+v", call)
	}
	capture := n.capture()
	testenv.WellFormed(t, capture)
	steps := testenv.Tshark(t, capture, "ngap.Paging_element || s1ap.E_RABSetupResponse_element", "s1ap.procedureCode")
	if len(steps) < 2 || steps[0][0] != "" || steps[len(steps)-1][0] == "" {
		t.Errorf("want paging on NR and then a bearer on LTE: %q", steps)
	}
}

func TestUECallsSIPpByARoute(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "sipp").upWith(`core: {ims: {routes: [{number: "200", address: "10.46.0.1:5070"}]}}`, "")
	callee := n.spawn(sipp + "-sn uas")
	// The INVITE is retransmitted until SIPp listens.
	n.run("ctl ue1 call 200").prints(0, "call to 200 active")
	n.until(0, func(u lab.UEStatus) bool { return u.IMS.Call.Received > 0 && u.Cell == "lte1" })
	n.run("ctl ue1 hangup").prints(0, "call to 200 ended")
	callee.wait().prints(0)
}
