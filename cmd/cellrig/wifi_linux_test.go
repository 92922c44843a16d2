package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestRealTrafficCrossesESPAndTheWrittenKeysOpenIt(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "ping", "iperf3", "tshark").upExample("wifi.yaml", "--pcap f.pcapng --keys keys")
	n.run("exec ue1 -- ping -c1 10.45.0.1").prints(0, "1 received")
	n.run("ctl ue1 idle").prints(0, "idle")
	n.run("exec ue1 -- ping -c1 10.45.0.1").prints(0, "1 received")
	n.transfer("dn", "ue1", "10.45.0.1", 5201, 1<<18)
	n.transfer("ue1", "dn", "10.45.0.2", 5202, 1<<18)
	n.capture()

	// As docs/wifi.md has it.
	tshark := exec.Command("tshark", "-n", "-r", "f.pcapng", "-o", "esp.enable_encryption_decode:TRUE", "-o", "esp.enable_authentication_check:TRUE",
		"-Y", "isakmp || esp || nas_5gs.mm.message_type == 0x4c", "-T", "fields", "-e", "frame.protocols", "-e", "esp.icv_bad", "-e", "_ws.col.Info")
	tshark.Dir, tshark.Env = n.dir, append(os.Environ(), "WIRESHARK_CONFIG_DIR=keys")
	out, err := tshark.Output()
	check(t, err)
	frames := string(out)
	const ping = "esp:ip:gre"
	if missing, ok := inOrder(frames, []string{"IKE_SA_INIT", "isakmp:eap", ping, "INFORMATIONAL", "IKE_SA_INIT", "InitialUEMessage, Service request", "isakmp:eap", ping}); !ok {
		t.Errorf("tshark does not see %s in\n%.8000s", missing, frames)
	}
	if strings.Contains(frames, ":esp\t") || strings.Contains(frames, "\t1\t") || strings.Contains(frames, "\tTrue\t") || strings.Count(frames, ping) < 2<<18/1400 {
		t.Errorf("some ESP is missing, is not decrypted or fails its check:\n%.8000s", frames)
	}
	for _, table := range []string{"esp_sa", "ikev2_decryption_table"} {
		if info, err := os.Stat(filepath.Join(n.dir, "keys", table)); err != nil || info.Mode() != 0o600 {
			t.Errorf("%s: %v, %v", table, info, err)
		}
	}
}
