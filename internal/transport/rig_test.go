package transport

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
)

const (
	ngapPort, s1apPort = 38412, 36412
	ngapPPID           = 60
)

var loopback4, loopback6 = netip.MustParseAddr("127.0.0.1"), netip.IPv6Loopback()

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got the error %v, want %v", got, want)
	}
}

var servers atomic.Int32

// serving returns the config of a listener on loopback. In UDP mode its UDP port was free just now; the other modes
// run in a namespace or a guest.
func serving(t testing.TB, mode Mode) Config {
	if mode == Raw { // a socket of its own, apart from the client's and from what other tests leave to end
		addr := netip.AddrFrom4([4]byte{127, 0, 1, byte(servers.Add(1))})
		return Config{Mode: mode, Local: netip.AddrPortFrom(addr, ngapPort), PPID: ngapPPID}
	}
	probe, err := ListenUDP(netip.AddrPortFrom(loopback4, 0))
	check(t, err)
	defer probe.Close()
	return Config{Mode: mode, Local: netip.AddrPortFrom(loopback4, ngapPort), UDPPort: probe.LocalAddr().Port(), PPID: ngapPPID}
}

// towards returns the config that dials a listener.
func towards(server Config) Config {
	return Config{Mode: server.Mode, Remote: server.Local, UDPPort: server.UDPPort, PPID: server.PPID}
}

func listen(t testing.TB, c Config) Listener {
	t.Helper()
	l, err := Listen(c)
	check(t, err)
	t.Cleanup(func() { l.Close() })
	return l
}

func connect(t testing.TB, c Config) *Conn {
	t.Helper()
	conn, err := Dial(t.Context(), c)
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func accept(t testing.TB, l Listener) *Conn {
	t.Helper()
	conn, err := l.Accept()
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func echo(c *Conn) {
	defer c.Close()
	for {
		stream, data, err := c.Receive()
		if err != nil || c.Send(stream, data) != nil {
			return
		}
	}
}

func serve(l Listener, handle func(*Conn)) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go handle(c)
	}
}

// ending returns why an association ends.
func ending(c *Conn) error {
	for {
		if _, _, err := c.Receive(); err != nil {
			return err
		}
	}
}

// exercise sends small messages and some large ones over every stream, and wants each echoed whole and in order.
func exercise(t testing.TB, c *Conn, small int, large ...int) {
	t.Helper()
	sent := make([][][]byte, c.Streams())
	content := rand.NewChaCha8([32]byte{})
	for i := range len(large) + small {
		stream, data := uint16(i)%c.Streams(), make([]byte, 1+i%200)
		if i < len(large) {
			data = make([]byte, large[i])
		}
		content.Read(data)
		sent[stream] = append(sent[stream], data)
		check(t, c.Send(stream, data))
	}
	for i := range len(large) + small {
		stream, data, err := c.Receive()
		check(t, err)
		if len(sent[stream]) == 0 || !bytes.Equal(data, sent[stream][0]) {
			t.Fatalf("echo %d, of %d bytes, is not the next of stream %d", i, len(data), stream)
		}
		sent[stream] = sent[stream][1:]
	}
}

// wire loses a share of the packets that cross a carrier, both ways.
type wire struct {
	carrier
	percent, lost atomic.Int32

	mu     sync.Mutex
	chance *rand.Rand
}

func lossy(c *Config, percent int32) *wire {
	w := &wire{chance: rand.New(rand.NewPCG(1, 2))}
	w.percent.Store(percent)
	c.wrap = func(inner carrier) carrier {
		w.carrier = inner
		return w
	}
	return w
}

func (w *wire) loses() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.chance.Int32N(100) >= w.percent.Load() {
		return false
	}
	w.lost.Add(1)
	return true
}

func (w *wire) read(buffer []byte) (int, route, error) {
	for {
		if n, r, err := w.carrier.read(buffer); err != nil || !w.loses() {
			return n, r, err
		}
	}
}

func (w *wire) write(packet []byte, r route) {
	if !w.loses() {
		w.carrier.write(packet, r)
	}
}

// crash ends an association without a word to the peer.
func crash(c *Conn) { c.engine.(*association).end(errors.New("crashed")) }
