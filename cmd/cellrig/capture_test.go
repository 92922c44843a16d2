//go:build unix

package main_test

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// flood makes far more frames than a pipe holds.
const flood = "ctl ue1 ping -c 200 -i 1us -s 1300"

// upPiped starts a network with --pcap -. Its process's lines are those of standard error.
func (s shell) upPiped() (n network, capture *os.File) {
	s.t.Helper()
	capture, w, err := os.Pipe()
	check(s.t, err)
	defer w.Close()
	s.t.Cleanup(func() { _ = capture.Close() })
	piped := s
	piped.start = func(cmd *exec.Cmd) error {
		cmd.Stdout, cmd.Stderr = w, cmd.Stdout
		return cmd.Start()
	}
	n = piped.up("--no-tun --pcap -")
	n.start = s.start
	return n, capture
}

func TestCaptureOnStandardOutputIsReadAsItHappens(t *testing.T) {
	t.Parallel()
	tshark := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-n", "-l", "-r", "-", "-Y", "icmp.type == 0")
	n, capture := newShell(t).upPiped()
	tshark.Stdin = capture
	frames, err := tshark.StdoutPipe()
	check(t, err)
	check(t, tshark.Start())
	n.run("ctl ue1 ping -c1").prints(0)
	if line, err := bufio.NewReader(frames).ReadString('\n'); !strings.Contains(line, "Echo (ping) reply") {
		t.Errorf("tshark read %q, %v", line, err)
	}
	n.up.end(syscall.SIGINT).prints(0)
	check(t, tshark.Wait())
}

func TestReaderThatStallsOrGoesCostsOnlyPacketsWhichAreCounted(t *testing.T) {
	t.Parallel()
	for why, goes := range map[string]bool{"nobody reads it": false, "its reader has gone": true} {
		n, capture := newShell(t).upPiped()
		if goes {
			check(t, capture.Close())
		}
		n.run(flood).prints(0, "200 received")
		if r := n.up.end(syscall.SIGINT).prints(1); !regexp.MustCompile(why + `; it lacks [34]\d\d packets`).MatchString(r.stdout) {
			t.Errorf("want %q and a count: %v", why, r)
		}
	}
}

func TestNamedPipeKeepsTheStartForAReaderThatComesLate(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	path := filepath.Join(s.dir, "pipe")
	check(t, syscall.Mkfifo(path, 0o600))
	s.up("--no-tun --pcap pipe").up.end(syscall.SIGINT).prints(1)

	n := s.up("--no-tun --pcap pipe")
	pipe, err := os.Open(path)
	check(t, err)
	defer pipe.Close()
	check(t, n.up.cmd.Process.Signal(syscall.SIGINT))
	capture, err := io.ReadAll(pipe)
	check(t, err)
	if n.up.wait().prints(0); len(testenv.Tshark(t, capture, "ngap.NGSetupRequest_element")) != 1 {
		t.Error("the capture lacks the NG Setup")
	}
}

func TestKeysAddToOurTablesAndLeaveAUsersAlone(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for run := range 2 {
		s.upExample("wifi.yaml", "--no-tun --keys ours").up.end(syscall.SIGINT).prints(0)
		if table := s.read("ours/ikev2_decryption_table"); bytes.Count(table, []byte("AES-GCM")) != run+1 {
			t.Errorf("after %d runs the table is\n%s", run+1, table)
		}
		s.write("ours/esp_sa", "\ufeff"+strings.ReplaceAll(string(s.read("ours/esp_sa")), "\n", "\r\n")) // as an editor saves it
	}
	s.write("esp_sa", "my own\n")
	s.run("up --no-tun --listen 127.0.0.1:0 --keys .").complains(1, "esp_sa was not written by cellrig")
	if _, err := os.Stat(filepath.Join(s.dir, "ikev2_decryption_table")); err == nil || string(s.read("esp_sa")) != "my own\n" {
		t.Error("the user's folder has changed")
	}
}
