package lab_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/net/dns/dnsmessage"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

const dualStack = `
networks:
  - {name: internet, ipv4: 10.45.0.0/16, ipv6: "fd00:45::/48", dns: [10.45.0.1]}
  - {name: ims, ipv4: 10.46.0.0/16}
ues: [{name: ue1, sessions: [{network: internet, type: ipv4v6}, {network: ims}]}]
`

// live returns a started network in real time.
func live(t *testing.T, yaml string, tun bool) *rig {
	t.Helper()
	r := wiredWith(t, yaml, lab.Options{TUN: tun})
	r.do(r.Start())
	return r
}

// withEitherStack runs a test on gVisor and on the kernel.
func withEitherStack(t *testing.T, test func(*rig)) {
	t.Run("built-in", func(t *testing.T) { test(live(t, dualStack, false)) })
	t.Run("TUN", func(t *testing.T) {
		testenv.Root(t)
		test(live(t, dualStack, true))
	})
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) dial(network, address string) net.Conn {
	r.t.Helper()
	conn, err := r.ue.DialContext(r.t.Context(), network, address)
	r.must(err)
	r.t.Cleanup(func() { conn.Close() })
	r.must(conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}

func (r *rig) dialFailure(network, address string) error {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), 20*time.Second)
	defer cancel()
	conn, err := r.ue.DialContext(ctx, network, address)
	if err == nil {
		conn.Close()
		r.t.Fatalf("%s %s was reached", network, address)
	}
	return err
}

// serveEcho returns what comes to port 7 of the gateway.
func (r *rig) serveEcho() {
	l, err := r.Listen("internet", 7)
	r.must(err)
	r.t.Cleanup(func() { l.Close() })
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			r.t.Cleanup(func() { conn.Close() })
			go io.Copy(conn, conn)
		}
	}()
	r.servePackets(7, func(b []byte) []byte { return b })
}

func (r *rig) servePackets(port uint16, answer func([]byte) []byte) {
	socket, err := r.ListenPacket("internet", port)
	r.must(err)
	r.t.Cleanup(func() { socket.Close() })
	go func() {
		buf := make([]byte, 1<<16)
		for n, from, err := socket.ReadFrom(buf); err == nil; n, from, err = socket.ReadFrom(buf) {
			socket.WriteTo(answer(buf[:n]), from)
		}
	}()
}

func (r *rig) echoes(conn net.Conn, size int) {
	r.t.Helper()
	sent, back := make([]byte, size), make([]byte, size)
	rand.Read(sent)
	go conn.Write(sent)
	if _, err := io.ReadFull(conn, back); err != nil || !bytes.Equal(sent, back) {
		r.t.Fatalf("%d bytes from %v did not come back: %v", size, conn.LocalAddr(), err)
	}
}

func (r *rig) request(method, url string, body io.Reader) string {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, url, body)
	r.must(err)
	response, err := (&http.Transport{DialContext: r.ue.DialContext, DisableKeepAlives: true}).RoundTrip(request)
	r.must(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	r.must(err)
	return string(text)
}

func TestAnIdleUEDialsTCPAndUDPInBothFamilies(t *testing.T) {
	withEitherStack(t, func(r *rig) {
		r.serveEcho()
		s := r.status().Sessions[0]
		for gateway, own := range map[string]netip.Addr{"10.45.0.1:7": s.IPv4, "[fd00:45::1]:7": s.IPv6} {
			// The datagram needs fragments.
			for network, size := range map[string]int{"tcp": 200_000, "udp": 4000} {
				r.do(r.ue.Idle())
				conn := r.dial(network, gateway)
				r.echoes(conn, size)
				if from := netip.MustParseAddrPort(conn.LocalAddr().String()).Addr(); from != own {
					r.t.Errorf("%s to %s comes from %v, want %v", network, gateway, from, own)
				}
			}
		}
		for _, o := range []lab.PingOptions{{}, {Downlink: true}, {IPv6: true}, {IPv6: true, Downlink: true}} {
			if report := get(r, r.ue.Ping(o).Result); len(report.Replies) != 1 {
				r.t.Errorf("beside sockets, the ping %+v gives %+v", o, report)
			}
		}
	})
}

func TestAConnectionOutlastsIdleModeAndACallThatFallsBack(t *testing.T) {
	withEitherStack(t, func(r *rig) {
		r.serveEcho()
		conn := r.dial("tcp", "10.45.0.1:7")
		r.dialFailure("tcp", "10.46.0.1:9") // the IMS's session now has sockets too
		r.do(r.ue.Idle())
		r.echoes(conn, 1000)
		call := r.ue.Call("100")
		r.echoes(conn, 500_000)
		_, err := call.Wait(r.t.Context())
		r.must(err)
		if rat := r.status().RAT; rat != config.EUTRA {
			r.t.Fatalf("the call is on %v", rat)
		}
		r.echoes(conn, 100_000)
	})
}

func TestTheDialerFollowsTheSessions(t *testing.T) {
	withEitherStack(t, func(r *rig) {
		r.serveEcho()
		r.do(r.ue.Disconnect("ims"))
		for range 2 {
			r.echoes(r.dial("tcp", "10.45.0.1:7"), 100)
			r.do(r.ue.Disconnect("internet"))
			if err := r.dialFailure("tcp", "10.45.0.1:7"); !strings.Contains(err.Error(), "ue1: the UE has no session that can reach 10.45.0.1") {
				r.t.Error(err)
			}
			get(r, r.ue.Connect(config.Session{Network: "internet"}))
		}
	})
}

func TestTheEndOfItsSessionIsAnErrorOnAConnectionAndNotItsEnd(t *testing.T) {
	r := live(t, dualStack, false)
	r.serveEcho()
	conn := r.dial("tcp", "10.45.0.1:7")
	r.do(r.ue.Off())
	if _, err := conn.Read(make([]byte, 1)); err == nil || !strings.Contains(err.Error(), "aborted") {
		t.Errorf("a read gives %v", err)
	}
}

func TestADialThatCannotWorkNamesTheCause(t *testing.T) {
	withEitherStack(t, func(r *rig) {
		for _, c := range []struct {
			network, address string
			want             error
		}{
			{"tcp", "10.45.0.1:9", syscall.ECONNREFUSED},
			{"tcp", "[fd00:45::1]:9", syscall.ECONNREFUSED},
			{"tcp", "127.0.0.1:9", lab.ErrInvalid},
			{"tcp", "[::ffff:127.0.0.1]:9", lab.ErrInvalid},
			{"tcp", "0.0.0.0:9", lab.ErrInvalid},
			{"tcp", ":9", lab.ErrInvalid},
			{"tcp", "10.45.0.1:http", lab.ErrInvalid},
			{"tcp6", "10.45.0.1:9", lab.ErrInvalid},
			{"unix", "10.45.0.1:9", lab.ErrInvalid},
		} {
			if err := r.dialFailure(c.network, c.address); !errors.Is(err, c.want) {
				r.t.Errorf("%s %s: %v, want %v", c.network, c.address, err, c.want)
			}
		}
		r.serveEcho()
		if _, err := r.Listen("INTERNET", 7); !errors.Is(err, syscall.EADDRINUSE) {
			r.t.Errorf("a second listener: %v", err)
		}
		if _, err := r.Listen("mars", 7); !errors.Is(err, lab.ErrUnknownName) {
			r.t.Errorf("an unknown network: %v", err)
		}
	})
}

func TestTheBuiltInGatewaySaysThatTheRestIsUnreachable(t *testing.T) {
	r := live(t, dualStack, false)
	for _, address := range []string{"192.0.2.1:80", "[2001:db8::1]:80"} {
		if err := r.dialFailure("tcp", address); !errors.Is(err, syscall.ENETUNREACH) {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestSocketsAreRefusedInVirtualTime(t *testing.T) {
	r := started(t, nr)
	_, err := r.Listen("internet", 7)
	for _, err := range []error{err, r.dialFailure("tcp", "10.45.0.1:80")} {
		if err == nil || !strings.Contains(err.Error(), "need real time") {
			t.Errorf("got %v", err)
		}
	}
}

func TestNamesAreLookedUpThroughTheSessionAndNeverInTheHost(t *testing.T) {
	withEitherStack(t, func(r *rig) {
		r.serveEcho()
		r.servePackets(53, func(b []byte) []byte {
			var m dnsmessage.Message
			if m.Unpack(b) != nil {
				return nil
			}
			q := m.Questions[0]
			record := dnsmessage.Resource{Header: dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class}}
			switch name := q.Name.String(); {
			case name == "four.test." && q.Type == dnsmessage.TypeA:
				record.Body = &dnsmessage.AResource{A: [4]byte{10, 45, 0, 1}}
			case name == "six.test." && q.Type == dnsmessage.TypeAAAA:
				record.Body = &dnsmessage.AAAAResource{AAAA: netip.MustParseAddr("fd00:45::1").As16()}
			case name == "home.test." && q.Type == dnsmessage.TypeA:
				record.Body = &dnsmessage.AResource{A: [4]byte{127, 0, 0, 1}}
			}
			if m.Response = true; record.Body != nil {
				m.Answers = append(m.Answers, record)
			}
			b, _ = m.Pack()
			return b
		})
		r.echoes(r.dial("tcp", "four.test:7"), 100)
		r.echoes(r.dial("udp", "six.test:7"), 100)
		for address, want := range map[string]string{
			"localhost:7": "no such host", "home.test:7": "127.0.0.1 is not an address that a session leads to", "a..b:7": "not a host name",
		} {
			if err := r.dialFailure("tcp", address); !strings.Contains(err.Error(), want) {
				r.t.Errorf("%s: %v", address, err)
			}
		}
	})
	if err := live(t, nr, false).dialFailure("tcp", "localhost:80"); !strings.Contains(err.Error(), "networks.dns") {
		t.Error(err)
	}
}

func TestTheBuiltInGatewayServesItsPagesOverEachRadio(t *testing.T) {
	for _, yaml := range []string{nr, lte, "cells: [{name: ap1, rat: wlan}]\n"} {
		r := live(t, yaml, false)
		if page, own := r.request("GET", "http://10.45.0.1/", nil), r.status().Sessions[0].IPv4; !strings.Contains(page, fmt.Sprintf("Your address is %v.", own)) {
			t.Errorf("%v is told %q", own, page)
		}
		content := r.request("GET", "http://10.45.0.1/bytes/300000", nil)
		want := fmt.Sprintf("{\"bytes\":300000,\"sha256\":\"%x\"}\n", sha256.Sum256([]byte(content)))
		if got := r.request("PUT", "http://10.45.0.1/upload", strings.NewReader(content)); got != want {
			t.Errorf("the upload gives %s, want %s", got, want)
		}
	}
}

func TestPort80IsTheUsersIfTakenFirst(t *testing.T) {
	r := live(t, nr, false)
	l, err := r.Listen("internet", 80)
	r.must(err)
	go http.Serve(l, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, "mine") }))
	if page := r.request("GET", "http://10.45.0.1/", nil); page != "mine" {
		t.Errorf("the page is %q", page)
	}
}

func TestGVisorRunsOnlyFromTheFirstDialUntilClose(t *testing.T) {
	before := goleak.IgnoreCurrent()
	running := func() int {
		stacks := make([]byte, 1<<22)
		return bytes.Count(stacks[:runtime.Stack(stacks, true)], []byte("netstack.(*engine).run("))
	}
	r := live(t, nr+"ues: [{name: ue, count: 20}]\n", false)
	get(r, r.ue.Ping(lab.PingOptions{}).Result)
	get(r, r.ue.Ping(lab.PingOptions{Downlink: true}).Result)
	if n := running(); n != 0 {
		t.Errorf("%d stacks run before any dial", n)
	}
	r.dial("tcp", "10.45.0.1:80")
	if n := running(); n != 2 {
		t.Errorf("%d stacks run, want the UE's and the gateway's", n)
	}
	r.must(errors.Join(r.stop(), r.Close()))
	goleak.VerifyNone(t, before)
}
