package transport

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// script is a peer whose packets a test writes itself. They go straight to a listener's endpoint, and no answer
// reaches a socket.
type script struct {
	from netip.Addr
	carrier
	listener *userListener
	answers  chan packet
}

const scriptPort, scriptTag = 40000, 77

func newScript(t *testing.T) *script {
	s := &script{answers: make(chan packet, 64)}
	server := serving(t, UDP)
	server.wrap = func(inner carrier) carrier {
		s.carrier = inner
		return s
	}
	s.listener = listen(t, server).(*userListener)
	return s
}

func (s *script) write(p []byte, _ route) {
	select {
	case s.answers <- slices.Clone(p):
	default:
	}
}

func (s *script) inject(p packet) {
	s.listener.port.endpoint.receive(p, route{loopback4, netip.AddrPortFrom(cmp.Or(s.from, loopback4), scriptPort)})
}

func (s *script) send(tag uint32, chunk item) {
	s.inject(newPacket(chunk).seal(scriptPort, ngapPort, tag))
}

// greet sends an INIT, and returns the tag and the COOKIE ECHO to go on with.
func (s *script) greet(tag uint32) (uint32, item) {
	s.send(0, offer{tag, 65536, 4, 4, 1}.chunk(chunkInit, nil))
	ack := (<-s.answers).first()
	ours, _ := parseOffer(ack)
	signed, _ := findItem(ack.value()[offerSize:], paramStateCookie)
	return ours.Tag, newChunk(chunkCookieEcho, 0, signed)
}

func (s *script) associate(t *testing.T) (*Conn, uint32) {
	tag, echo := s.greet(scriptTag)
	s.send(tag, echo)
	<-s.answers
	c := accept(t, s.listener)
	t.Cleanup(func() { crash(c) })
	return c, tag
}

func dataChunk(stream uint16, size int) item {
	const whole = 0x03
	return newChunk(chunkData, whole, append([]byte{0, 0, 0, 1, byte(stream >> 8), byte(stream), 0, 0, 0, 0, 0, 0}, make([]byte, size)...))
}

func TestOnlyAnUntouchedCookieMakesAnAssociation(t *testing.T) {
	s := newScript(t)
	tag, echo := s.greet(scriptTag)
	for i := 4; i < len(echo); i++ {
		touched := slices.Clone(echo)
		touched[i] ^= 1
		s.send(tag, touched)
	}
	s.send(tag+1, echo)
	s.inject(newPacket(echo).seal(scriptPort+1, ngapPort, tag))
	if n := len(s.listener.pending); n != 0 {
		t.Fatalf("%d associations came of wrong cookies", n)
	}
	s.send(tag, echo)
	s.send(tag, echo)
	if len(s.listener.pending) != 1 || len(s.answers) != 2 {
		t.Fatalf("a cookie sent twice made %d associations and %d answers", len(s.listener.pending), len(s.answers))
	}
}

func TestStrayPacketsLeaveAnAssociationAlone(t *testing.T) {
	s := newScript(t)
	earlierTag, earlierEcho := s.greet(scriptTag + 1)
	c, tag := s.associate(t)
	s.greet(scriptTag + 2)
	s.send(earlierTag, earlierEcho)
	s.send(tag+1, newChunk(chunkAbort, 0, nil))
	s.send(tag, newChunk(chunkAbort, flagReflected, nil))
	damaged := newPacket(newChunk(chunkAbort, 0, nil)).seal(scriptPort, ngapPort, tag)
	damaged[8] ^= 1
	s.inject(damaged)

	s.send(tag, dataChunk(1, 10))
	_, _, err := c.Receive()
	check(t, err)
}

func TestHeartbeatsAreEchoedAndUnknownChunksReported(t *testing.T) {
	s := newScript(t)
	_, tag := s.associate(t)
	info, unknown := newItem(paramHeartbeatInfo, []byte("odd")), newChunk(0xff, 0, []byte{1})
	s.inject(newPacket(unknown).with(newChunk(chunkHeartbeat, 0, info)).seal(scriptPort, ngapPort, tag))
	for _, want := range []item{newChunk(chunkError, 0, newItem(causeUnrecognizedChunk, unknown)), newChunk(chunkHeartbeatAck, 0, info)} {
		if got := <-s.answers; !bytes.Equal(got.first(), want) || got.tag() != scriptTag {
			t.Errorf("got %x, want the chunk %x", got, want)
		}
	}
}

func TestDataThatCannotBeTakenAbortsWithTheCause(t *testing.T) {
	for want, chunk := range map[string]item{"no data": dataChunk(0, 0), "stream 4": dataChunk(4, 1), "MTU": dataChunk(0, 9000)} {
		s := newScript(t)
		c, tag := s.associate(t)
		s.send(tag, chunk)
		if err := ending(c); !strings.Contains(err.Error(), want) || (<-s.answers).first().chunkType() != chunkAbort {
			t.Errorf("got %v, want an ABORT for %q", err, want)
		}
	}
}

func FuzzNoPacketPanicsOrMakesAnAssociation(f *testing.F) {
	for t := range chunkShutdownComplete + 1 {
		for _, size := range []int{0, 3, 12, 20} {
			f.Add([]byte(newChunk(t, 0, bytes.Repeat([]byte{1}, size))))
		}
	}
	f.Add([]byte(dataChunk(0, 5)))
	f.Fuzz(func(t *testing.T, chunks []byte) {
		testenv.Running.Hold(t, len(chunks), func() {
			s := newScript(t)
			c, tag := s.associate(t)
			check(t, c.Send(0, []byte{1}))
			s.inject(slices.Clone(chunks))
			for _, tag := range []uint32{0, tag, scriptTag} {
				s.send(tag, chunks)
			}
			if len(s.listener.pending) != 0 {
				t.Error("an association came without a handshake")
			}
		})
	})
}
