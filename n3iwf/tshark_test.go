package n3iwf

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/capture"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

// record adds the life of one tunnel to a capture, and returns its keys.
func record(t *testing.T, w *capture.Writer, seed uint64, a esp.Algorithm) map[nwu.KeyFile]string {
	r := newRigAt(t, seed, netip.MustParseAddr("127.0.0.20"), using(a, ike.Curve25519))
	r.world.Trace.Watch(capture.Kinds, func(e trace.Event) {
		if e.Interface == radio.NWu {
			w.Write(e)
		}
	})
	equal(r, "ping", r.up().ping(1, 100), true)
	r.amf.release()
	r.gone(10*time.Second, true)
	equal(r, "flush", w.Flush(), nil)
	return r.keys
}

func TestTheSameSeedGivesTheSameCapture(t *testing.T) {
	var files [3]bytes.Buffer
	for i, seed := range []uint64{1, 1, 2} {
		record(t, capture.NewWriter(&files[i], time.Unix(0, 0)), seed, esp.AES128CBC)
	}
	if !bytes.Equal(files[0].Bytes(), files[1].Bytes()) || bytes.Equal(files[0].Bytes(), files[2].Bytes()) {
		t.Fatal("the capture does not follow the seed")
	}
}

func TestWiresharkDecryptsAndVerifiesEverythingWithTheLoggedKeys(t *testing.T) {
	tshark, dir := testenv.Tool(t, "tshark"), t.TempDir()
	var file bytes.Buffer
	w, tables := capture.NewWriter(&file, time.Unix(0, 0)), map[nwu.KeyFile]string{}
	for i, a := range ciphers {
		for name, lines := range record(t, w, uint64(i), a) {
			tables[name] += lines
		}
	}
	for name, lines := range tables {
		if err := os.WriteFile(filepath.Join(dir, string(name)), []byte(lines), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	read := func(args ...string) string {
		cmd := exec.Command(tshark, append(args, "-n", "-r", "-",
			"-o", "esp.enable_encryption_decode:TRUE", "-o", "esp.enable_authentication_check:TRUE",
			"-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE")...)
		cmd.Env, cmd.Stdin = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+dir), bytes.NewReader(file.Bytes())
		return string(must(cmd.Output()))
	}
	text := read("-V")
	for pattern, each := range map[string]int{
		`Payload: Encrypted and Authenticated`:       12,
		`Integrity Checksum Data: .*\[correct\]`:     12,
		`(?m)^Encapsulating Security Payload`:        9,
		`ESP ICV: .*\[correct\]`:                     9,
		`Vendor Id: .*0x28af`:                        4,
		`Code: Success`:                              1,
		`in frame: raw:ip:esp:ip:tcp`:                7,
		`in frame: raw:ip:esp:ip:gre:ip:icmp`:        2,
		`Key: 0x01000000`:                            2,
		`(?i)malformed|incorrect|\((Error|Warning)/`: 0,
	} {
		if got := len(regexp.MustCompile(pattern).FindAllString(text, -1)); got != each*len(ciphers) {
			t.Errorf("%s: found %d times, want %d", pattern, got, each*len(ciphers))
		}
	}

	// Wireshark 4.0 has no dissector for the body of EAP-5G, or for NAS over TCP. So what it has decrypted is held
	// against the layouts of TS 24.502 §9.3.2.2 and §9.4.
	const access = "0014" + "010600f110020041" + "020300f110" + "03020101" + "040104"
	want := strings.Repeat(fmt.Sprintf("0100 0200%s000d%x 02000004%x 020000000006%x 0003%x 0004%x ",
		access, serviceRequest, identityRequest, identityResponse, serviceAccept, status), len(ciphers))
	got := read("--disable-protocol", "nas-5gs", "-Y", "eap.ext.vendor_type == 3 || tcp.len > 0", "-T", "fields", "-e", "data.data")
	if !slices.Equal(strings.Fields(got), strings.Fields(want)) {
		t.Errorf("EAP-5G and TCP carry\n%q, want\n%q", strings.Fields(got), strings.Fields(want))
	}
}
