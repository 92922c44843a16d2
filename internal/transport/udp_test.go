package transport

import (
	"net"
	"net/netip"
	"strings"
	"testing"
)

func socket(t *testing.T, addr netip.Addr) *Socket {
	s, err := ListenUDP(netip.AddrPortFrom(addr, 0))
	check(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

// each is a receiver that holds nothing back.
type each func([]byte, netip.AddrPort)

func (f each) Receive(buffer []byte, from netip.AddrPort) { f(buffer, from) }
func (each) Flush()                                       {}

func TestADatagramIsLentBehindItsHeadroomWithNoAllocation(t *testing.T) {
	for _, addr := range []netip.Addr{loopback4, loopback6} {
		const headroom, text = 40, "datagram"
		sender, receiver := socket(t, addr), socket(t, addr)
		source, destination := sender.LocalAddr(), receiver.LocalAddr()
		right, served := make(chan bool), make(chan error)
		go func() {
			served <- receiver.Serve(headroom, each(func(buffer []byte, from netip.AddrPort) {
				right <- from == source && string(buffer[headroom:]) == text
			}))
		}()
		datagram := []byte(text)
		if n := testing.AllocsPerRun(100, func() {
			if sender.WriteTo(datagram, destination) != nil || !<-right {
				t.Fatal("the datagram did not come as it was sent")
			}
		}); n != 0 {
			t.Errorf("%v allocations for each datagram", n)
		}
		check(t, receiver.Close())
		check(t, <-served)
	}
}

func TestAUDPAddressThatCannotBeBoundSaysWhy(t *testing.T) {
	_, err := ListenUDP(socket(t, loopback4).LocalAddr())
	wantError(t, err, ErrInUse)
	_, err = ListenUDP(netip.MustParseAddrPort("203.0.113.1:2152"))
	wantError(t, err, ErrNotLocal)
}

func TestResolveTakesAddressesInterfacesAndNames(t *testing.T) {
	cases := map[string]netip.Addr{"127.0.0.1": loopback4, "::1": loopback6, "::ffff:127.0.0.1": loopback4, "localhost": loopback4}
	devices, err := net.Interfaces()
	check(t, err)
	for _, device := range devices {
		if device.Flags&net.FlagLoopback != 0 {
			cases[device.Name] = loopback4
		}
	}
	for host, want := range cases {
		if got, err := Resolve(t.Context(), host); got != want {
			t.Errorf("%s is %v (%v), want %v", host, got, err, want)
		}
	}
}

func TestResolveNamesTheCause(t *testing.T) {
	// None is a valid domain name, so no server is asked.
	for host, want := range map[string]string{"": "empty", "127.0.0.1:38412": "has a port", "no..such": "or a known host"} {
		if _, err := Resolve(t.Context(), host); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", host, err, want)
		}
	}
}
