//go:build unix

package main_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/lab"
)

// examples holds, for each file of configs/, what its comments promise.
var examples = map[string]func(network){
	"default.yaml": func(n network) {
		n.run("ctl ue1 call 100").prints(0, "ue1: call to 100 active; on lte1 (eutra)")
		n.run("ctl status").prints(0, "lte1 (eutra)", "registered as 5550000001", "ue1: call to 100 active; AMR-WB/16000")
		n.run("ctl ue1 status").prints(0, "EMM-REGISTERED", "call to 100 active", "EBI 7 (QCI 1)")
		n.run("ctl ue1 hangup").prints(0, "call to 100 ended")
		n.until(0, backOnNR)
	},
	"cells.yaml": func(n network) {
		n.run("ctl status").prints(0, "hill", "hill", "river", "ue1", "north", "ue4", "001010000000004", "north", "sensor", "off")
		n.run("ctl sensor on").prints(0, "registered")
		n.run("ctl sensor status").prints(0, "valley")
	},
	"congestion.yaml": func(n network) {
		n.run("ctl status").prints(0, "phone", "internet", "telemetry", "meter", "internet", "problem: meter", "#26")
		n.run("ctl meter connect telemetry").complains(1, "T3396")
		n.run("ctl cell lte1 eab").prints(0, "EAB of classes [0 1 2 3 4 5 6 7 8 9] in category a")
		n.run("ctl meter idle").prints(0)
		n.run("ctl meter ping -c1 -W 0.2").prints(1, "0 received")
		n.run("ctl meter connect telemetry --normal-priority").prints(0, "meter: telemetry 10.")
		n.run("ctl cell lte1 eab 3 4 --category b").prints(0, "[3 4] in category b")
		n.run("ctl cell lte1 eab off").prints(0, "lte1: on, -80 dBm")
	},
	"handover.yaml": func(n network) {
		n.run("ctl ue1 handover nr2").prints(0, "ue1: on nr2 (nr); registered, connected")
		n.run("ctl ue1 handover nr1 --route core").prints(0, "on nr1")
		n.run("ctl ue1 handover lte1").prints(0, "on lte1 (eutra)")
		n.run("ctl cell lte1 level -100").prints(0)
		n.until(0, func(u lab.UEStatus) bool { return u.Cell == "lte2" && u.Connected })
	},
	"ipv6.yaml": func(n network) {
		n.run("ctl ue1 ping -c1").prints(0, "bytes from 10.45.0.1")
		n.run("ctl ue1 ping -c1 -6").prints(0, "bytes from fd00:45::1")
		n.run("ctl ue1 ping -c1 --network v6only").prints(0, "bytes from fd00:60::1")
	},
	"lte.yaml": func(n network) {
		n.run("ctl ue1 ping -c1").prints(0, "bytes from 10.45.0.1")
		n.run("ctl ue1 call 100").prints(0, "active; on lte1")
	},
	"security.yaml": func(n network) {
		n.run("ctl ue1 ping -c1").prints(0, "1 received")
		n.run("ctl ue2 ping -c1").prints(0, "1 received")
	},
	"slices.yaml": func(n network) {
		n.run("ctl phone status").prints(0, "slices  1\n")
		n.run("ctl robot status").prints(0, "internet", "factory", "2-00000a", "5QI 7")
	},
	"voice.yaml": func(n network) {
		n.run("ctl alice call 5550000002").prints(0, "alice: call to 5550000002 active; on lte2")
		n.run("ctl bob hangup").prints(0, "bob: call from 5550000001 ended; on lte2")
		n.until(0, backOnNR)
		n.until(1, backOnNR)
		n.run("ctl bob call 5550000001").prints(0, "alerting")
		n.run("ctl alice answer").prints(0, "alice: call from 5550000002 active; on lte2")
	},
	"wifi.yaml": func(n network) {
		n.run("ctl status").prints(0, "wlan1 (wlan)", "registered, connected  ", "10.45.0.2 (wlan)", "n3iwf1: ESP packets dropped: 0 malformed")
		n.run("ctl ue1 ping -c1").prints(0, "1 received")
		both := n.upWith(strings.ReplaceAll(strings.ReplaceAll(string(n.read("wifi.yaml")), "\n# - ", "\n  - "), "\n#     - ", "\n      - "), "--no-tun")
		both.run("ctl ue1 idle").prints(0, "registered, idle (Wi-Fi: registered, idle); internet 10.45.0.2 (wlan), ims 10.46.0.2\n")
		both.run("ctl ue1 ping -c1").prints(0, "1 received")
		both.run("ctl ue1 status").prints(0, "idle (Wi-Fi: registered, connected)", "Wi-Fi   5GMM-REGISTERED", "on wlan1", "internet", "wlan", "ims", "3gpp")
	},
}

// pair has fixed addresses, so TestPairOfExamplesDoesWhatItsCommentsSay runs it in a network namespace.
var pair = []string{"core.yaml", "ran.yaml"}

func TestEachExampleDoesWhatItsCommentsSay(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("../../configs/*.yaml")
	if err != nil || len(paths) != len(examples)+len(pair) {
		t.Fatalf("%d examples are tried, and there are %q, %v", len(examples), paths, err)
	}
	for name, try := range examples {
		t.Run(name, func(t *testing.T) {
			n := newShell(t).upExample(name, "--no-tun")
			if printed := n.up.stdout.String(); strings.Contains(printed, "problem:") != (name == "congestion.yaml") || strings.Contains(printed, "note:") {
				t.Errorf("it starts with\n%s", printed)
			}
			try(n)
		})
	}
}
