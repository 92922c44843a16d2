package transport

import (
	"fmt"
	"io"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// The host sends its orders to this port of the guest. The others echo.
const ordersPort = 5000

func TestAgainstLinuxInAGuest(t *testing.T) {
	if !testenv.Isolated(t) {
		return
	}
	guest := testenv.StartGuest(t, "env", roleVariable+"=guest", testenv.GuestBinary(t), "-test.v", "-test.run=^TestOtherProcess$")
	guest.Await("ready")
	orders := connect(t, Config{Mode: UDP, Remote: netip.AddrPortFrom(testenv.GuestIPv4, ordersPort)})
	order := func(t *testing.T, words string) {
		t.Helper()
		check(t, orders.Send(0, []byte(words)))
		_, _, err := orders.Receive()
		check(t, err)
	}

	for _, mode := range []Mode{Raw, UDP} {
		for _, link := range []struct {
			host, guest netip.Addr
			loss        int32
		}{
			{testenv.HostIPv4, testenv.GuestIPv4, 0}, {testenv.HostIPv6, testenv.GuestIPv6, 0}, {testenv.HostIPv4, testenv.GuestIPv4, 5},
		} {
			both := func(t *testing.T, c *Conn, w *wire) {
				if c.Streams() != defaultStreams {
					t.Errorf("%d streams", c.Streams())
				}
				if link.loss == 0 {
					exercise(t, c, 100, 9000, MaxMessage) // few, as a guest's system calls are slow
				} else if exercise(t, c, 200, 9000, 65000); w.lost.Load() == 0 {
					t.Error("no packet was lost")
				}
				w.percent.Store(0)
				check(t, c.Close())
			}
			name := fmt.Sprintf("%v with %v at %d%% loss", mode, link.guest, link.loss)
			t.Run("WeDial "+name, func(t *testing.T) {
				needs(t, mode)
				client := Config{Mode: mode, Remote: netip.AddrPortFrom(link.guest, ngapPort), PPID: ngapPPID}
				w := lossy(&client, link.loss)
				both(t, connect(t, client), w)
			})
			t.Run("LinuxDials "+name, func(t *testing.T) {
				needs(t, mode)
				server := Config{Mode: mode, Local: netip.AddrPortFrom(link.host, ngapPort), PPID: ngapPPID}
				w := lossy(&server, link.loss)
				l := listen(t, server)
				order(t, fmt.Sprint(mode, " ", server.Local))
				both(t, accept(t, l), w)
			})
		}
	}

	t.Run("TheKernelsPacketsHaveThePPIDAndStream", func(t *testing.T) {
		stop := capture(t, "guest")
		c := connect(t, Config{Mode: UDP, Remote: netip.AddrPortFrom(testenv.GuestIPv4, ngapPort), PPID: ngapPPID})
		sendNGAP(t, c)
		wantNGAP(t, stop())
	})
	t.Run("TheKernelRefusesAPortWithNoListener", func(t *testing.T) {
		_, err := Dial(t.Context(), Config{Mode: UDP, Remote: netip.AddrPortFrom(testenv.GuestIPv4, s1apPort)})
		wantError(t, err, ErrRefused)
	})
	t.Run("TheKernelPathNoticesARestartAndADeath", func(t *testing.T) {
		needs(t, Raw)
		client := Config{
			Mode: Raw, Local: netip.AddrPortFrom(testenv.HostIPv4, 40000), Remote: netip.AddrPortFrom(testenv.GuestIPv4, ngapPort),
		}
		first := connect(t, client)
		exercise(t, first, 1)
		crash(first)
		if again, err := Dial(t.Context(), client); err == nil { // the guest's abort may overtake the handshake's end
			defer again.Close()
			wantError(t, ending(again), ErrAborted)
		}
		guest.Await(":40000 ended: " + ErrRestarted.Error())

		w := lossy(&client, 0)
		dying := connect(t, client)
		exercise(t, dying, 1)
		w.percent.Store(100)
		guest.Await(":40000 ended: " + ErrSilent.Error())
		wantError(t, ending(dying), ErrSilent)
	})

	// By now it has been idle for longer than either side waits for a heartbeat's answer.
	order(t, "end")
	wantError(t, ending(orders), io.EOF)
	guest.Wait()
}

// inGuest tests the kernel path against itself, and then is the host's peer.
func inGuest(t *testing.T) {
	run(t, Kernel, inEveryMode)
	_, err := Dial(t.Context(), Config{Remote: netip.AddrPortFrom(loopback4, ngapPort)})
	wantError(t, err, ErrRefused)
	_, err = Listen(Config{Mode: Raw, Local: netip.AddrPortFrom(loopback4, ngapPort)})
	wantError(t, err, errNoRaw)

	sysctl := func(name, value string) { check(t, os.WriteFile("/proc/sys/net/sctp/"+name, []byte(value), 0)) }
	sysctl("udp_port", "9899")
	for _, addr := range []netip.Addr{netip.IPv4Unspecified(), testenv.GuestIPv6} {
		l := listen(t, Config{Local: netip.AddrPortFrom(addr, ngapPort), PPID: ngapPPID})
		if l.Mode() != Kernel {
			t.Errorf("Auto chose %v", l.Mode())
		}
		go serve(l, func(c *Conn) {
			echo(c)
			fmt.Println(c.RemoteAddr(), "ended:", c.reason)
		})
	}
	l := listen(t, Config{Local: netip.AddrPortFrom(testenv.GuestIPv4, ordersPort)})
	fmt.Println("ready")
	for orders := accept(t, l); ; {
		_, words, err := orders.Receive()
		check(t, err)
		check(t, orders.Send(0, words))
		mode, remote, dial := strings.Cut(string(words), " ")
		if !dial {
			return
		}
		sysctl("encap_port", map[string]string{"raw": "0", "udp": "9899"}[mode])
		go echo(connect(t, Config{Remote: netip.MustParseAddrPort(remote), PPID: ngapPPID}))
	}
}
