package main_test

import (
	"bytes"
	endian "encoding/binary"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// counts wants the metrics to have at least that many of a kind dropped.
func (n network) counts(kind string, least uint64) {
	n.t.Helper()
	response, err := http.Get(strings.TrimSuffix(n.api, "/api/v1") + "/metrics")
	check(n.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(n.t, err)
	var got float64
	_, value, _ := strings.Cut(string(text), `cellrig_dropped_total{kind="`+kind+`"}`)
	if _, err := fmt.Sscan(value, &got); err != nil || got < float64(least) {
		n.t.Errorf("the metrics count %v %s (%v), want %d", got, kind, err, least)
	}
}

func TestFullDiskEndsTheCaptureWholeAndCountsTheRest(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun --pcap f.pcapng")
	// As a full disk does, this limit cuts one write short and fails the next.
	const room = 100_001
	check(t, unix.Prlimit(n.up.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: room, Max: room}, nil))
	n.run(flood).prints(0, "200 received")
	lost := n.untilStatus(func(s lab.Status) bool { return s.Dropped.CaptureProblem != "" }).Dropped.CapturePackets
	n.counts("capture_packets", lost)
	n.run("ctl status").prints(0, "dropped: ", "packets of the capture", "cannot write the capture: file too large")
	r := n.up.end(syscall.SIGTERM).prints(1)
	kept := len(testenv.Tshark(t, n.read("f.pcapng"), "icmp"))
	if _, ok := inOrder(r.stderr, []string{"the capture has ended", fmt.Sprintf("file too large; it lacks %d packets", 400-kept)}); !ok || lost == 0 {
		t.Errorf("the file has %d of 400 packets: %v", kept, r)
	}
}

func TestCaptureOnADeviceThatIsFullCostsOnlyTheCapture(t *testing.T) {
	t.Parallel()
	n := newShell(t).up("--no-tun --pcap /dev/full")
	n.run("ctl ue1 ping -c1").prints(0)
	if r := n.up.end(syscall.SIGTERM).prints(1); !strings.Contains(r.stderr, "no space left on device; it lacks") {
		t.Error(r)
	}
}

// wholeBlocks returns how much of a pcapng they fill.
func wholeBlocks(file []byte) (end int) {
	for end+8 <= len(file) {
		next := end + int(endian.LittleEndian.Uint32(file[end+4:]))
		if next > len(file) || next == end {
			break
		}
		end = next
	}
	return end
}

func TestCaptureIsReadableAfterASignalInTheMiddleOfTraffic(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		n := newShell(t).up("--no-tun --pcap f.pcapng")
		n.spawn("ctl ue1 ping -c 60000 -i 200us -s 1300")
		n.untilStatus(func(lab.Status) bool {
			info, err := os.Stat(filepath.Join(n.dir, "f.pcapng"))
			return err == nil && info.Size() > 200<<10
		})
		n.up.end(signal)
		file := n.read("f.pcapng")
		if signal == syscall.SIGKILL && len(file)%os.Getpagesize() == 0 {
			file = file[:wholeBlocks(file)] // Linux lets SIGKILL end a write between two pages
		}
		if frames := testenv.Tshark(t, file, "icmp && !_ws.malformed"); len(frames) < 100 {
			t.Errorf("after %v the capture has %d pings", signal, len(frames))
		}
	}
}

// fullPipe returns a pipe that takes no more.
func fullPipe(t *testing.T) (r, w *os.File) {
	r, w, err := os.Pipe()
	check(t, err)
	t.Cleanup(func() { _, _ = r.Close(), w.Close() })
	size, err := unix.FcntlInt(w.Fd(), unix.F_GETPIPE_SZ, 0)
	check(t, err)
	_, err = w.Write(bytes.Repeat([]byte("\n"), size))
	check(t, err)
	return r, w
}

func TestLogWhoseReaderStallsOrGoesHoldsUpNeitherTheNetworkNorItsEnd(t *testing.T) {
	t.Parallel()
	for _, goes := range []bool{false, true} {
		s := newShell(t)
		r, w := fullPipe(t)
		piped := s
		piped.start = func(cmd *exec.Cmd) error {
			cmd.Stderr = w
			return cmd.Start()
		}
		n := piped.up("--no-tun --log-level debug")
		n.start = s.start
		if n.run(flood).prints(0, "200 received"); goes {
			check(t, r.Close())
			n.counts("log_lines", n.untilStatus(func(s lab.Status) bool { return s.Dropped.LogLines >= 400 }).Dropped.LogLines)
		}
		n.up.end(syscall.SIGTERM).prints(0)
	}
}

func TestStalledStandardOutputHoldsUpNeitherTheStartNorTheEnd(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	_, w := fullPipe(t)
	s.start = func(cmd *exec.Cmd) error {
		cmd.Stdout, cmd.Stderr = w, cmd.Stdout
		return cmd.Start()
	}
	p := s.spawn("up --no-tun --listen 127.0.0.1:0 --socks ue1=0 --log-level info") // whose line comes before the start
	p.await("REGISTRATION COMPLETE")
	p.end(syscall.SIGTERM).prints(0, "standard output did not take")
}
