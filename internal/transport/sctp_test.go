package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
)

type behaviour struct {
	name string
	test func(*testing.T, Mode)
}

// inEveryMode is what holds whatever the carrier.
var inEveryMode = []behaviour{
	{"MessagesOfEverySizeComeWholeAndInOrder", func(t *testing.T, mode Mode) {
		for _, addr := range []netip.Addr{loopback4, loopback6} {
			server := serving(t, mode)
			server.Local = netip.AddrPortFrom(addr, ngapPort)
			go serve(listen(t, server), echo)
			exercise(t, connect(t, towards(server)), 200, 1203, 1204, 1205, 9000, MaxMessage)
		}
	}},
	{"BothEndsAgreeOnAddressesAndTheLesserStreamCount", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		server.Streams = 5
		l := listen(t, server)
		for asked, want := range map[uint16]uint16{2: 2, 30: 5} {
			client := towards(server)
			client.Streams = asked
			near, far := connect(t, client), accept(t, l)
			if near.Streams() != want || far.Streams() != want {
				t.Errorf("%d and %d streams, want %d", near.Streams(), far.Streams(), want)
			}
			if near.LocalAddr() != far.RemoteAddr() || near.RemoteAddr() != server.Local || far.LocalAddr() != server.Local {
				t.Errorf("%v to %v is seen as %v to %v", near.LocalAddr(), near.RemoteAddr(), far.RemoteAddr(), far.LocalAddr())
			}
			if near.Send(want, []byte{1}) == nil || near.Send(0, nil) == nil || near.Send(0, make([]byte, MaxMessage+1)) == nil {
				t.Error("a wrong stream or size was taken")
			}
			go echo(far)
			exercise(t, near, 10)
		}
	}},
	{"TwoListenersServeManyAssociations", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		var all []*Conn
		for _, port := range []uint16{ngapPort, s1apPort} {
			server.Local = netip.AddrPortFrom(server.Local.Addr(), port)
			go serve(listen(t, server), echo)
			for range 25 {
				all = append(all, connect(t, towards(server)))
			}
		}
		for _, c := range all {
			exercise(t, c, 2)
		}
	}},
	{"CloseDeliversWhatIsQueuedAndThenEOF", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		l := listen(t, server)
		near, far := connect(t, towards(server)), accept(t, l)
		check(t, l.Close())
		_, err := l.Accept()
		wantError(t, err, net.ErrClosed)
		listen(t, server) // the association does not keep a new listener off the port
		for range 200 {
			check(t, near.Send(1, make([]byte, 100)))
		}
		check(t, near.Close())
		for range 200 {
			_, _, err := far.Receive()
			check(t, err)
		}
		wantError(t, ending(far), io.EOF)
		wantError(t, ending(near), net.ErrClosed)
		wantError(t, near.Send(0, []byte{1}), net.ErrClosed)
	}},
	{"APeerThatDoesNotReadOverflowsTheQueue", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		l := listen(t, server)
		near, far := connect(t, towards(server)), accept(t, l)
		var err error
		for i, data := 0, make([]byte, 8000); err == nil && i < 10000; i++ {
			err = near.Send(0, data)
		}
		wantError(t, err, ErrOverflow)
		wantError(t, ending(near), ErrOverflow)
		wantError(t, ending(far), ErrAborted)
	}},
	{"AnAddressThatCannotBeBoundSaysWhy", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		listen(t, server)
		_, err := Listen(server)
		wantError(t, err, ErrInUse)
		server.Local = netip.MustParseAddrPort("203.0.113.1:38412")
		_, err = Listen(server)
		wantError(t, err, ErrNotLocal)
	}},
}

var inUserSpace = []behaviour{
	{"AReaderThatStartsLateMissesNothing", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		go serve(listen(t, server), echo)
		exercise(t, connect(t, towards(server)), 20000) // four receive windows
	}},
	{"FivePercentLossLosesNoMessage", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		w := lossy(&server, 5)
		go serve(listen(t, server), echo)
		exercise(t, connect(t, towards(server)), 1000, 9000, 65000)
		if w.lost.Load() == 0 {
			t.Error("no packet was lost")
		}
	}},
	{"HeartbeatsKeepAnIdlePeerAndFindADeadOne", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		w := lossy(&server, 0)
		l := listen(t, server)
		client := towards(server)
		client.beat = 50 * time.Millisecond
		idle, dying := connect(t, client), connect(t, client)
		idleFar := accept(t, l)
		go echo(idleFar)
		// With its tag alone gone, the other end neither answers nor aborts.
		far := accept(t, l).engine.(*association)
		far.port.endpoint.mu.Lock()
		delete(far.port.endpoint.byTag, far.tagKey())
		far.port.endpoint.mu.Unlock()
		wantError(t, ending(dying), ErrSilent)
		crash(far.conn)
		exercise(t, idle, 1)

		w.percent.Store(100)
		check(t, idle.Send(0, []byte{1}))
		wantError(t, ending(idle), ErrSilent)
		_, err := Dial(t.Context(), client)
		wantError(t, err, ErrSilent)
		w.percent.Store(0)
		crash(idleFar)
	}},
	{"ARestartedServerAbortsAtTheFirstPacket", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		l := listen(t, server)
		near := connect(t, towards(server))
		crash(accept(t, l))
		l.Close()
		go serve(listen(t, server), echo)
		check(t, near.Send(0, []byte{1}))
		wantError(t, ending(near), ErrAborted)
		exercise(t, connect(t, towards(server)), 1)
	}},
	{"ARestartedClientReplacesItsAssociation", func(t *testing.T, mode Mode) {
		server := serving(t, mode)
		l := listen(t, server)
		client := towards(server)
		client.Local = netip.AddrPortFrom(loopback4, 40000)
		crash(connect(t, client))
		old := accept(t, l)
		again := connect(t, client)
		wantError(t, ending(old), ErrRestarted)
		go echo(accept(t, l))
		exercise(t, again, 10)
	}},
}

func run(t *testing.T, mode Mode, behaviours ...[]behaviour) {
	before := goleak.IgnoreCurrent()
	for _, list := range behaviours {
		for _, b := range list {
			t.Run(b.name, func(t *testing.T) { b.test(t, mode) })
		}
	}
	// An end whose SHUTDOWN COMPLETE was lost lingers, so wait as long as that may take.
	deadline := time.Now().Add(2 * patience * time.Second)
	for err := goleak.Find(before); err != nil; err = goleak.Find(before) {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func TestOverUDP(t *testing.T) { run(t, UDP, inEveryMode, inUserSpace) }

func TestAPortWithNoListenerRefuses(t *testing.T) {
	server := serving(t, UDP)
	listen(t, server)
	client := towards(server)
	client.Remote = netip.AddrPortFrom(loopback4, s1apPort)
	_, err := Dial(t.Context(), client)
	wantError(t, err, ErrRefused)
}

func TestDialEndsWithItsContext(t *testing.T) {
	server := serving(t, UDP)
	lossy(&server, 100)
	listen(t, server)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Dial(ctx, towards(server))
	wantError(t, err, context.Canceled)
}

func TestAWrongConfigIsRefusedWithItsCause(t *testing.T) {
	remote := netip.AddrPortFrom(loopback4, ngapPort)
	for want, c := range map[string]Config{
		"one host":         {Mode: UDP},
		"and a port":       {Mode: UDP, Remote: netip.AddrPortFrom(loopback4, 0)},
		"other IP version": {Mode: UDP, Remote: remote, Local: netip.AddrPortFrom(loopback6, 0)},
		"300 streams":      {Mode: UDP, Remote: remote, Streams: 300},
		"no mode 9":        {Mode: 9, Remote: remote},
	} {
		if _, err := Dial(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The kernel is a stand-in here, since asking the real one would load its SCTP and so rule out raw mode.
func TestAutoFallsBackToRawOnlyWhereTheKernelHasNoSCTP(t *testing.T) {
	failing := func(err error) func(Config) (Mode, error) {
		return func(c Config) (Mode, error) { return c.Mode, err }
	}
	if mode, err := open(Config{}, failing(errNoKernel), failing(nil)); mode != Raw || err != nil {
		t.Errorf("got %v and %v", mode, err)
	}
	_, err := open(Config{}, failing(ErrInUse), failing(nil))
	wantError(t, err, ErrInUse)
	if _, err = open(Config{}, failing(errNoKernel), failing(errNoRaw)); !errors.Is(err, errNoKernel) || !errors.Is(err, errNoRaw) {
		t.Errorf("%v does not give both causes", err)
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	server := serving(b, UDP)
	go serve(listen(b, server), echo)
	c := connect(b, towards(server))
	data := make([]byte, 100)
	for b.Loop() {
		check(b, c.Send(1, data))
		_, _, err := c.Receive()
		check(b, err)
	}
}

func BenchmarkThousandEchoes(b *testing.B) {
	server := serving(b, UDP)
	go serve(listen(b, server), echo)
	c := connect(b, towards(server))
	for b.Loop() {
		exercise(b, c, 1000)
	}
}
