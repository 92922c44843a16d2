package cases

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab/config"
)

func TestWiFiCasePassesDownEachBranchAndCatchesEachFaultThere(t *testing.T) {
	for _, way := range []struct {
		change func(*config.Config)
		steps  []string
	}{
		{func(*config.Config) {}, []string{"6Bb3", "12a2"}},
		{func(c *config.Config) { c.UEs[0].EagerUpdate = true }, []string{"6Ba1", "12a2"}},
		// 60 s is only the least that T3525 may be.
		{func(c *config.Config) { c.Timers["T3525"] = 2 * time.Minute }, []string{"6Bb3"}},
	} {
		c := wifiServiceRequest()
		c.Config = func(settings *config.Config) {
			oneAccessPoint(settings)
			way.change(settings)
		}
		r := run(t, c, conformance.Options{})
		passes(t, r)
		var taken []string
		for _, row := range r.Steps {
			if slices.Contains([]string{"6Ba1", "6Bb3", "12a2"}, row.Step) {
				taken = append(taken, row.Step)
			}
		}
		if !slices.Equal(taken, way.steps) {
			t.Errorf("it took steps %v, want %v", taken, way.steps)
		}
		for i, p := range c.Purposes {
			if r := run(t, c, conformance.Options{Fault: p.Fault}); r.Purposes[i].Verdict != conformance.Fail {
				t.Errorf("by way of %v, %s leaves its purpose %s: %s", way.steps, p.Fault.Name, r.Purposes[i].Verdict, r.Reason)
			}
		}
	}
}

// The dissector for NAS over TCP is taken from the manual, which is thereby tested too.
func TestTsharkDecryptsAndVerifiesTheWiFiCaseWithItsKeys(t *testing.T) {
	tshark, dir := testenv.Tool(t, "tshark"), t.TempDir()
	r := run(t, wifiServiceRequest(), conformance.Options{})
	manual, err := os.ReadFile("../../docs/cases.md")
	if err != nil {
		t.Fatal(err)
	}
	r.Keys["nas.lua"] = string(regexp.MustCompile("(?s)```lua(.*?)```").FindSubmatch(manual)[1])
	for name, content := range r.Keys {
		if err := os.WriteFile(filepath.Join(dir, string(name)), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command(tshark, "-n", "-V", "-r", "-", "-Y", "isakmp or esp", "-X", "lua_script:"+filepath.Join(dir, "nas.lua"),
		"-o", "esp.enable_encryption_decode:TRUE", "-o", "esp.enable_authentication_check:TRUE", "-o", "tcp.check_checksum:TRUE")
	cmd.Env, cmd.Stdin = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+dir), bytes.NewReader(r.Capture)
	text, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	count := func(pattern string) int { return len(regexp.MustCompile(pattern).FindAll(text, -1)) }
	for all, each := range map[string]string{
		`Payload: Encrypted and Authenticated`: `Integrity Checksum Data: .*\[correct\]`,
		`(?m)^Encapsulating Security Payload`:  `ESP ICV: .*\[correct\]`,
		`Type: Expanded Type`:                  `Vendor Id: .*0x28af`,
		`TCP payload \(`:                       `in frame: raw:ip:esp:ip:tcp:nwu:nas-5gs`,
		`in frame: raw:ip:esp:ip:gre`:          `in frame: raw:ip:esp:ip:gre:ip:icmp`,
	} {
		if count(all) == 0 || count(all) != count(each) {
			t.Errorf("%d of %q, and %d of %q", count(all), all, count(each), each)
		}
	}
	// The preamble, steps 3, 6Bb3 and 12a2 each get a tunnel.
	if got := count(`Code: Success`); got != 4 {
		t.Errorf("EAP succeeded %d times", got)
	}
	if complaint := regexp.MustCompile(`(?i).*(malformed|incorrect|\(Error/).*`).Find(text); complaint != nil {
		t.Errorf("tshark says: %s", complaint)
	}
}
