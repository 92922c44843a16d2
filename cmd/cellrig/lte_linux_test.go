package main_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// wakings lists the pagings, service requests and echo requests of an LTE capture, and the time of each.
func wakings(t *testing.T, capture []byte) (names, times []string) {
	t.Helper()
	const serviceRequest = "nas_eps.security_header_type == 12 && !s1ap && !lte_rrc"
	for _, row := range testenv.Tshark(t, capture, "s1ap.Paging_element || ("+serviceRequest+") || (gtp && icmp.type == 8)",
		"frame.time_relative", "s1ap.procedureCode", "icmp.type", "ip.src") {
		name := "service request"
		switch {
		case row[1] != "":
			name = "paging"
		case row[2] != "" && strings.HasPrefix(row[3], "127.0.2.1,"): // the eNB
			name = "up"
		case row[2] != "":
			name = "down"
		}
		names, times = append(names, name), append(times, row[0])
	}
	return names, times
}

func between(t *testing.T, from, to string) time.Duration {
	t.Helper()
	start, err := strconv.ParseFloat(from, 64)
	check(t, err)
	end, err := strconv.ParseFloat(to, 64)
	check(t, err)
	return time.Duration((end - start) * float64(time.Second))
}

func TestRealTrafficWakesAnIdleLTEUEFromEitherSide(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "ping", "iperf3", "tshark").upExample("lte.yaml", "--pcap f.pcapng")
	for _, line := range []string{"ue1 -- ping -c2 -i0.2 10.45.0.1", "dn -- ping -c2 -i0.2 10.45.0.2"} {
		n.run("ctl ue1 idle").prints(0, "idle")
		n.run("exec "+line).prints(0, "2 received, 0% packet loss")
	}
	n.transfer("dn", "ue1", "10.45.0.1", 5201, 1<<18)
	n.transfer("ue1", "dn", "10.45.0.2", 5202, 1<<18)
	capture := n.capture()
	want := []string{"service request", "up", "up", "paging", "service request", "down", "down"}
	if got, _ := wakings(t, capture); !slices.Equal(got, want) {
		t.Errorf("tshark read %q, want %q", got, want)
	}
}

func TestPacketIntoAClosedLoopComesBackAfterTheDelayByAServiceRequest(t *testing.T) {
	t.Parallel()
	const delay = 3 * time.Second
	n := rootShell(t, "ping", "dumpcap", "tshark").upExample("lte.yaml", "--pcap f.pcapng")
	// The packet comes back as it went, from the gateway's own address, so only the device can show it.
	device := n.spawn("exec dn -- sh -c", "exec dumpcap -q -i internet -f icmp -c 2 -w dn.pcapng 2>&1")
	device.await("^File:")
	n.run("ctl ue1 loop "+delay.String()).prints(0, "loop closed")
	n.run("exec dn -- ping -c1 -W0.1 10.45.0.2").prints(1, "1 packets transmitted, 0 received")
	n.until(0, func(u lab.UEStatus) bool {
		return slices.ContainsFunc(u.Timers, func(t lab.TimerStatus) bool { return t.Name == "T_delay_modeB" })
	})
	n.run("ctl ue1 idle").prints(0, "idle, loop closed")
	device.wait().prints(0)

	seen := testenv.Tshark(t, n.read("dn.pcapng"), "", "frame.time_relative", "ip.src", "ip.dst", "icmp.type", "icmp.checksum")
	if len(seen) != 2 || !slices.Equal(seen[0][1:], seen[1][1:]) || between(t, seen[0][0], seen[1][0]) < delay {
		t.Errorf("the device of dn saw %q", seen)
	}
	capture := n.capture()
	testenv.WellFormed(t, capture)
	if got, at := wakings(t, capture); !slices.Equal(got, []string{"down", "service request", "up"}) || between(t, at[0], at[1]) < delay {
		t.Errorf("tshark read %q at %q", got, at)
	}
}
