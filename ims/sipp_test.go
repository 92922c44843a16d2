package ims_test

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/ue/imsclient"
)

var loopback = netip.MustParseAddr("127.0.0.1")

// bridge joins a rig in real time to SIPp on loopback, with a socket for the IMS's SIP and one for the UE's RTP.
type bridge struct {
	*rig
	ctx          context.Context
	sipp         netip.AddrPort
	media        uint16
	signal, talk *net.UDPConn
}

func listen(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, 0)))
	if err != nil {
		t.Fatal(err)
	}
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func freePort(t *testing.T) netip.AddrPort {
	conn, at := listen(t)
	conn.Close()
	return at
}

func newBridge(t *testing.T) *bridge {
	testenv.Tool(t, "sipp")
	b := &bridge{sipp: freePort(t), media: freePort(t).Port()}
	b.rig = newRig(t, setup{realTime: true, config: func(c *ims.Config) {
		c.IsHost, c.Routes = netip.Addr.IsLoopback, map[link.Number]netip.AddrPort{"200": b.sipp}
	}})
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	b.ctx = ctx
	b.signal, _ = listen(t)
	b.talk, _ = listen(t)
	var readers sync.WaitGroup
	for conn, to := range map[*net.UDPConn]netip.AddrPort{
		b.signal: netip.AddrPortFrom(imsIPv4, 5060), b.talk: netip.AddrPortFrom(b.a.addr, imsclient.RTPPort),
	} {
		readers.Go(func() {
			for buf := make([]byte, 4096); ; {
				n, from, err := conn.ReadFromUDPAddrPort(buf)
				if err != nil {
					return
				}
				b.carry(inet.AppendUDP(nil, from, to, buf[:n]))
			}
		})
	}
	t.Cleanup(func() {
		cancel()
		b.signal.Close()
		b.talk.Close()
		readers.Wait()
	})
	b.outside = func(packet []byte) {
		switch d, _ := inet.ParseUDP(packet); d.To {
		case b.sipp:
			_, _ = b.signal.WriteToUDPAddrPort(d.Payload, d.To)
		case netip.AddrPortFrom(loopback, b.media):
			_, _ = b.talk.WriteToUDPAddrPort(d.Payload, d.To)
		}
	}
	b.a.SetAutoAnswer(true)
	b.await(b.a.attach, func(s imsclient.Status) bool { return s.Registration == imsclient.Registered })
	return b
}

// await runs a command on the UE's actor and returns the first status that is as wanted.
func (b *bridge) await(command func(), wanted func(imsclient.Status) bool) (s imsclient.Status) {
	done := make(chan struct{})
	b.devices.Post(func() {
		b.a.changed = func() {
			if s = b.a.Status(); wanted(s) {
				b.a.changed = nil
				close(done)
			}
		}
		command()
		b.a.changed()
	})
	b.must(b.world.Wait(b.ctx, done))
	return s
}

// play runs one call of a built-in scenario. SIPp sends only to the bridge, and echoes RTP to where it came from.
func (b *bridge) play(args ...string) {
	cmd := exec.CommandContext(b.ctx, "sipp", append(args, "-m", "1", "-nostdin", "-rtp_echo", "-ci", loopback.String(),
		"-i", loopback.String(), "-p", fmt.Sprint(b.sipp.Port()), "-mi", loopback.String(), "-mp", fmt.Sprint(b.media))...)
	cmd.Dir = b.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("sipp: %v\n%s", err, out)
	}
}

func (b *bridge) wantCompleted() {
	c := b.await(func() {}, func(s imsclient.Status) bool { return s.Call.State == imsclient.Idle }).Call
	if !c.Answered || c.Failure != nil || c.Codec != "PCMU/8000" || c.Received == 0 {
		b.Errorf("the call ended as %+v", c)
	}
}

func TestSIPpCallsAUE(t *testing.T) {
	b := newBridge(t)
	b.play("-sn", "uac", "-s", b.a.number, "-d", "500", b.signal.LocalAddr().String())
	b.wantCompleted()
}

func TestAUECallsSIPp(t *testing.T) {
	b := newBridge(t)
	// The INVITE is retransmitted until SIPp listens.
	b.devices.Post(func() {
		b.a.changed = func() {
			if b.a.Status().Call.State == imsclient.Active {
				b.devices.After(500*time.Millisecond, func() { _ = b.a.HangUp() })
			}
		}
		if err := b.a.Dial("200"); err != nil {
			t.Error(err)
		}
	})
	b.play("-sn", "uas")
	b.wantCompleted()
}

// SIPp has its own Milenage, so this holds the registrar's nonce and digest to another reading of RFC 3310.
func TestSIPpRegistersWithAKA(t *testing.T) {
	b := newBridge(t)
	// SIPp takes RES for a C string, which a zero octet would cut short.
	b.devices.Post(func() { b.fixedRAND = &[16]byte{1} })
	private := string(b.c.imsi) + "@" + domain
	register := func(seq int, authorization string) string {
		return fmt.Sprintf(`<send retrans="500"><![CDATA[
			REGISTER sip:[remote_ip]:[remote_port] SIP/2.0
			Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
			From: <sip:%[1]s>;tag=1
			To: <sip:%[1]s>
			Call-ID: [call_id]
			CSeq: %[2]d REGISTER
			Contact: <sip:[local_ip]:[local_port]>
			%[3]s
			Content-Length: 0

			]]></send>`, private, seq, authorization)
	}
	scenario := `<?xml version="1.0"?>` + "\n" + `<scenario name="aka">` + register(1, "Expires: 60") + `<recv response="401" auth="true"/>` +
		register(2, fmt.Sprintf("[authentication username=%s aka_K=%s aka_OP=%s aka_AMF=AM]", private, k, op)) +
		`<recv response="200"/></scenario>`
	path := filepath.Join(t.TempDir(), "aka.xml")
	b.must(os.WriteFile(path, []byte(scenario), 0o600))
	b.play("-sf", path, b.signal.LocalAddr().String())
}
