//go:build unix

package main_test

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"os/exec"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// proxyOf returns the address of a UE's SOCKS5 port.
func (n network) proxyOf(ue string) string {
	n.t.Helper()
	found := regexp.MustCompile(`socks: ` + ue + ` at socks5h://(\S+)`).FindStringSubmatch(n.up.stdout.String())
	if found == nil {
		n.t.Fatalf("up names no port for %s: %s", ue, &n.up.stdout)
	}
	return found[1]
}

// curl runs it as the shell's user, and returns its standard error.
func (s shell) curl(out io.Writer, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(testenv.Tool(s.t, "curl"), append([]string{"--disable", "--silent", "--show-error", "--fail", "--max-time", "55", "--noproxy", ""}, args...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(s.stdin), out, &stderr
	check(s.t, s.start(cmd))
	err := cmd.Wait()
	return stderr.String(), err
}

func (s shell) curlPrints(want string, args ...string) {
	s.t.Helper()
	var out strings.Builder
	if stderr, err := s.curl(&out, args...); err != nil || !strings.Contains(out.String(), want) {
		s.t.Errorf("curl %q gives %q, %v, %s; want %q", args, &out, err, stderr, want)
	}
}

// hashOfBytes is that of /bytes/N as docs/applications.md defines it.
func hashOfBytes(t *testing.T, count int) [sha256.Size]byte {
	key, err := aes.NewCipher(make([]byte, 16))
	check(t, err)
	content := make([]byte, count)
	cipher.NewCTR(key, make([]byte, aes.BlockSize)).XORKeyStream(content, content)
	return sha256.Sum256(content)
}

func TestAnOrdinaryUsersCurlWakesAnIdleUEAndFetches100MBIntact(t *testing.T) {
	size := 100_000_000
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		size /= 20 // the pass without the detector has fetched it all
	}
	n := newShell(t).unprivileged().up("--socks ue1=0 --log-level info")
	n.run("ctl ue1 idle").prints(0)
	if n.status().UEs[0].Connected {
		t.Fatal("the UE is not idle")
	}
	hash := sha256.New()
	stderr, err := n.curl(hash, "--socks5-hostname", n.proxyOf("ue1"), "--write-out", "%{stderr}%{speed_download} bytes/s", fmt.Sprint("http://10.45.0.1/bytes/", size))
	if t.Log(stderr); err != nil || [sha256.Size]byte(hash.Sum(nil)) != hashOfBytes(t, size) {
		t.Errorf("curl ends with %v and the hash %x", err, hash.Sum(nil))
	}
	r := n.up.end(syscall.SIGTERM).prints(0, "built-in IP stack")
	if missing, ok := inOrder(strings.ToLower(r.stderr), []string{"rrcrelease", "service request", "service accept"}); !ok {
		t.Errorf("the log lacks %q: %v", missing, r)
	}
}

func TestEachUEHasItsOwnPortForSOCKSAndHTTP(t *testing.T) {
	n := newShell(t).upWith(`
networks: [{name: internet, ipv4: 10.45.0.0/16, ipv6: "fd00:45::/48"}]
ues: [{name: ue, count: 2, sessions: [{network: internet, type: ipv4v6}]}]
`, "--no-tun --socks ue1=0 --socks ue2=localhost:0")
	for _, u := range n.status().UEs {
		s, proxy := u.Sessions[0], n.proxyOf(u.Name)
		n.curlPrints(fmt.Sprintf("address is %v.", s.IPv4), "--socks5", proxy, "http://10.45.0.1/")
		n.curlPrints(fmt.Sprintf("address is %v.", s.IPv6), "--socks5", proxy, "http://[fd00:45::1]/")
		n.curlPrints(fmt.Sprintf("address is %v.", s.IPv4), "--proxy", "http://"+proxy, "--proxytunnel", "http://10.45.0.1/")
		n.curlPrints(fmt.Sprintf("address is %v.", s.IPv6), "--proxy", "http://"+proxy, "http://[fd00:45::1]/")
	}
	n.stdin = strings.Repeat("upload ", 100_000)
	for _, scheme := range []string{"socks5://", "http://"} {
		for _, upload := range [][]string{{"--upload-file", "-"}, {"--data-binary", "@-"}} { // in chunks, and with a length
			n.curlPrints(fmt.Sprintf(`{"bytes":700000,"sha256":"%x"}`, sha256.Sum256([]byte(n.stdin))),
				append(upload, "--proxy", scheme+n.proxyOf("ue1"), "http://10.45.0.1/upload")...)
		}
	}
}

func TestASOCKSPortLeadsNowhereButIntoTheUE(t *testing.T) {
	own, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer own.Close()
	go func() {
		if conn, err := own.Accept(); err == nil {
			t.Error("the host's network was reached")
			conn.Close()
		}
	}()
	n := newShell(t).up("--no-tun --socks ue1=0")
	refused := func(host, code string) {
		t.Helper()
		if stderr, err := n.curl(io.Discard, "--socks5-hostname", n.proxyOf("ue1"), "http://"+host); err == nil || !strings.Contains(stderr, code) {
			t.Errorf("%s: %v, %s; want the reply %s", host, err, stderr, code)
		}
	}
	refused(own.Addr().String(), "(3)")
	refused(strings.Replace(own.Addr().String(), "127.0.0.1", "localhost", 1), "(4)")
	refused("10.45.0.1:81", "(5)")
	n.run("ctl ue1 off").prints(0)
	refused("10.45.0.1", "(3)")
	n.run("ctl ue1 on").prints(0)
	n.curlPrints("Your address", "--socks5", n.proxyOf("ue1"), "http://10.45.0.1/")

	r := n.up.end(syscall.SIGTERM).prints(0)
	for _, cause := range []string{"not an address that a session leads to", "no DNS server", "connection refused", "switched off"} {
		if !strings.Contains(r.stderr, cause) {
			t.Errorf("the log lacks %q: %v", cause, r)
		}
	}
}

func TestAWrongSOCKSFlagIsRefusedAndTheCaptureKept(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	s := newShell(t)
	s.write("old.pcapng", "precious")
	up := "up --no-tun --listen 127.0.0.1:0 --pcap old.pcapng --socks"
	s.run(up, "ue9").complains(2, "--socks", `no UE "ue9"`)
	s.run(up, "ue1=0.0.0.0:0").complains(2, "not a loopback address")
	s.run(up, "ue1=70000").complains(2, "neither a port nor an address")
	s.run(up, "ue1=").complains(2, "neither a port nor an address")
	s.run(up, "ue1="+taken.Addr().String()).complains(1, "address already in use", "ue1=0")
	if content := s.read("old.pcapng"); string(content) != "precious" {
		t.Errorf("the capture is now %q", content)
	}
}
