package wlan

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

const (
	charonPath = "/usr/lib/ipsec/charon"
	eapPlugin  = "/usr/lib/ipsec/plugins/libstrongswan-eap-md5.so"
)

const charonConfig = `
charon {
	load = random nonce aes sha1 sha2 hmac kdf gcm pem pkcs1 pkcs8 x509 pubkey openssl kernel-netlink socket-default vici md5 eap-md5
	install_routes = no
	# Each attempt leaves a half-open SA. There is room for all, and the later ones need a cookie.
	block_threshold = 100
	cookie_threshold_ip = 3
	plugins { vici { socket = unix://%s/vici
	} }
	filelog { stderr { default = 1
		flush_line = yes
	} }
}
swanctl { load = pem pkcs1 pkcs8 x509 openssl
}
`

const connectionConfig = `
connections { n3iwf {
	version = 2
	send_cert = always
	proposals = aes128gcm16-aes256gcm16-prfsha256-curve25519-modp2048, aes128-aes256-sha256-curve25519-modp2048
	local { auth = pubkey
		certs = n3iwf.pem
	}
	remote { auth = eap-md5
	}
} }
`

// bridge stands between the access point and a UDP socket, and holds virtual time while it waits for each answer.
type bridge struct {
	t    *testing.T
	conn net.Conn
}

func (b bridge) Forward(*radio.Path, link.Packet) { b.t.Error("ESP was sent with no child SA") }

func (b bridge) Receive(back *radio.Path, p link.Packet) {
	d, _ := inet.ParseUDP(p.Bytes())
	if h, _ := ike.DecodeHeader(d.Payload); h.Exchange == ike.Informational {
		return // charon does not answer one before it has authenticated the UE
	}
	answer := make([]byte, 4096)
	_, err := b.conn.Write(d.Payload)
	check(b.t, cmp.Or(err, b.conn.SetReadDeadline(time.Now().Add(3*time.Second))))
	if n, err := b.conn.Read(answer); err == nil {
		back.Send("", inet.AppendUDP(nil, d.To, d.From, answer[:n]))
	}
}

// ending is a UE that gets no further than the end of its tunnel.
type ending struct {
	Upper
	done chan struct{}
}

func (e *ending) Ended(bool) { close(e.done) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startCharon runs strongSwan as a responder in namespaces of its own, and returns a socket to it and a way to end it.
func startCharon(t *testing.T, certificate *x509.Certificate, key crypto.Signer) (conn net.Conn, stop func() (log string)) {
	testenv.Root(t)
	charon, swanctl := testenv.Tool(t, charonPath), testenv.Tool(t, "swanctl")
	if _, err := os.Stat(eapPlugin); err != nil {
		testenv.Skip(t, "strongSwan lacks its EAP-MD5 plugin, which Debian has in libcharon-extra-plugins")
	}
	dir, err := os.MkdirTemp("", "charon") // short enough for a socket's path
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	der, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	for name, content := range map[string][]byte{
		"strongswan.conf": fmt.Appendf(nil, charonConfig, dir), "swanctl.conf": []byte(connectionConfig),
		"x509/n3iwf.pem":    pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw}),
		"private/n3iwf.pem": pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}),
	} {
		path := filepath.Join(dir, name)
		check(t, cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)))
	}
	namespace, err := tun.NewNamespace()
	if err != nil {
		testenv.Skip(t, "no network namespace: "+err.Error())
	}
	t.Cleanup(func() { _ = namespace.Close() })

	// Its own /run keeps its PID file from the host's.
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	env := append(os.Environ(), "STRONGSWAN_CONF="+filepath.Join(dir, "strongswan.conf"), "SWANCTL_DIR="+dir)
	daemon := exec.CommandContext(ctx, "sh", "-c", `mount -t tmpfs tmpfs /run && exec "$0"`, charon)
	daemon.Env, daemon.SysProcAttr = env, &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
	out, err := daemon.StdoutPipe()
	check(t, err)
	daemon.Stderr = daemon.Stdout
	check(t, namespace.Do(func() (err error) {
		conn, err = net.Dial("udp", "127.0.0.1:500")
		return cmp.Or(err, daemon.Start())
	}))
	var log []byte
	lines := bufio.NewReader(out)
	stop = sync.OnceValue(func() string {
		cancel()
		rest, _ := io.ReadAll(lines)
		_, _ = daemon.Wait(), conn.Close()
		return string(log) + string(rest)
	})
	t.Cleanup(func() { stop() })
	for !bytes.Contains(log, []byte("worker threads")) {
		line, err := lines.ReadBytes('\n')
		if log = append(log, line...); err != nil {
			t.Fatalf("charon did not start:\n%s", log)
		}
	}
	load := exec.CommandContext(ctx, swanctl, "--load-all", "--uri", "unix://"+dir+"/vici")
	load.Env = env
	if said, err := load.CombinedOutput(); err != nil {
		t.Fatalf("swanctl: %v\n%s", err, said)
	}
	return conn, stop
}

// strongSwan has no EAP-5G. It reads the first IKE_AUTH, and answers with its certificate, its signature and an EAP-MD5
// challenge, at which the UE looks only once it has verified the other two.
func TestStrongSwanDecryptsOurFirstIKEAuthAndWeVerifyItsAnswer(t *testing.T) {
	world := sim.NewVirtual(timer.Defaults(), 1)
	defer world.Close()
	var problem string
	world.Trace.Watch(trace.Problem, func(e trace.Event) { problem = e.Detail })
	fabric := link.NewFabric(world)
	ue, station := fabric.NewNode("ue1", netip.Addr{}), fabric.NewNode("charon", netip.MustParseAddr("127.0.0.1"))
	certificate, key, err := nwu.NewCertificate("n3iwf", world.Epoch(), station.Random())
	check(t, err)
	conn, stop := startCharon(t, certificate, key)
	cell := &radio.Cell{RAT: radio.WLAN, Station: station, AccessPoint: &radio.AccessPoint{Gateway: bridge{t, conn}}}

	choices := []nwu.Algorithms{{}}
	for _, a := range []esp.Algorithm{esp.AES128GCM, esp.AES256GCM, esp.AES128CBC, esp.AES256CBC} {
		for _, g := range []ike.Group{ike.Curve25519, ike.MODP2048} {
			choices = append(choices, nwu.Algorithms{IKE: []esp.Algorithm{a}, Groups: []ike.Group{g}})
		}
	}
	for _, algorithms := range choices {
		problem = ""
		upper := &ending{done: make(chan struct{})}
		Connect(ue, "ue1", radio.Signal{Cell: cell, N3IWF: station.Addr()}, Parameters{Trusted: certificate, Epoch: world.Epoch(), Algorithms: algorithms}, upper)
		if check(t, world.Wait(t.Context(), upper.done)); !strings.Contains(problem, "the EAP method is not EAP-5G") {
			t.Fatalf("%v did not get as far as EAP: %s\n%s", algorithms, problem, stop())
		}
	}
	if log := stop(); strings.Count(log, "parsed IKE_AUTH request 1 [ IDi CERTREQ CPRQ(ADDR) SA TSi TSr ]") != len(choices) {
		t.Errorf("charon did not read each of %d requests:\n%s", len(choices), log)
	}
	if log := stop(); !strings.Contains(log, "parsed IKE_SA_INIT request 0 [ N(COOKIE) SA") {
		t.Errorf("no cookie was sent back:\n%s", log)
	}
}
