//go:build unix

package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// chat runs a script of ppp's chat on a port, and returns its exit code: 3 for a timeout, and from 4 for an ABORT.
func (s shell) chat(port, script string) int {
	s.t.Helper()
	s.write("script", script)
	tty, err := os.OpenFile(filepath.Join(s.dir, port), os.O_RDWR|syscall.O_NOCTTY, 0)
	check(s.t, err)
	defer tty.Close()
	cmd := exec.CommandContext(s.t.Context(), testenv.Tool(s.t, "/usr/sbin/chat"), "-S", "-s", "-v", "-t", "20", "-f", "script")
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = s.dir, tty, tty, s.t.Output()
	_ = cmd.Run() // the exit code says how it went
	return cmd.ProcessState.ExitCode()
}

func TestChatScriptsDriveTheModemPort(t *testing.T) {
	t.Parallel()
	n := newShell(t).upWith("ues: [{off: true}, {}]", "--no-tun --modem ue1=tty1 --modem ue2")
	plays := func(want int, script string) {
		t.Helper()
		if code := n.chat("tty1", "ABORT ERROR\n"+script); code != want {
			t.Fatalf("chat exited %d, want %d", code, want)
		}
	}
	plays(0, `'' ATZ OK 'ATE0 V1 &D2' OK AT+CPIN? READY\r\n\r\nOK 'AT+C5GREG=1;+CLIP=1;+CFUN=1' OK \c '+C5GREG: 1' AT+CGPADDR=1 10.45.0. \c OK`)
	plays(4, `'' AT+NOPE OK`)
	n.run("ctl ue2 at ATD5550000001;").prints(0)
	plays(0, `RING \c 5550000002 ATA OK`)
	n.run("ctl ue2 hangup").prints(0)
	plays(0, `'NO CARRIER'`)
	n.up.end(syscall.SIGINT).prints(0, "modem: ue1 at tty1\nmodem: ue2 at /dev/")
	if _, err := os.Lstat(filepath.Join(n.dir, "tty1")); err == nil {
		t.Error("the link is left")
	}
}

func TestModemLinkReplacesOnlyAStaleOne(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	const up = "up --no-tun --listen 127.0.0.1:0 --modem "
	s.write("mine", "kept")
	s.run(up+"ue1=mine").complains(1, "mine", "file exists")
	if string(s.read("mine")) != "kept" {
		t.Error("the user's file is gone")
	}
	s.run(up+"ue9").complains(2, `no UE "ue9"`)
	s.run(up+"ue1 --modem ue1").complains(2, "already open")
	check(t, os.Symlink("/dev/pts/99999999", filepath.Join(s.dir, "stale")))
	s.up("--no-tun --modem ue1=stale").up.end(syscall.SIGINT).prints(0, "modem: ue1 at stale")
}
