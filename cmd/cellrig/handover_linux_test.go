package main_test

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

func TestPingTCPAndACallGoOnThroughFourCells(t *testing.T) {
	for _, route := range []string{"direct", "core"} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			n := rootShell(t, "ping", "iperf3", "tshark").upExample("handover.yaml", "--pcap f.pcapng")
			n.run("ctl ue1 call 100").prints(0, "active; on lte1")
			n.run("ctl ue1 handover nr1").prints(0, "on nr1")
			tr := n.startTraffic(10 * time.Millisecond)
			tr.flows()
			for _, step := range []string{"nr2 --route " + route, "nr1 --route " + route, "lte1", "lte2 --route " + route, "nr2"} {
				cell, _, _ := strings.Cut(step, " ")
				n.run("ctl ue1 handover "+step).prints(0, "on "+cell, "internet 10.45.0.2")
				heard := n.status().UEs[0].IMS.Call.Received
				tr.flows()
				n.until(0, func(u lab.UEStatus) bool { return u.IMS.Call.State == "active" && u.IMS.Call.Received > heard })
			}
			n.run("ctl ue1 handover nr3").prints(2)
			n.run("ctl cell nr1 bar").prints(0)
			n.run("ctl ue1 handover nr1 --route core").complains(1, "cell-not-available")
			tr.client.end(syscall.SIGINT)
			testenv.WellFormed(t, n.capture())
		})
	}
}
