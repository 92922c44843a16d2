package transport

import (
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
)

// sink is a carrier with no socket, which wants each packet that it is given to be whole.
type sink struct {
	carrier
	script *script
	t      *testing.T
}

func (s sink) Close() error { return nil }

func (s sink) write(b []byte, r route) {
	size := headerSize
	for chunk := range packet(b).chunks() {
		size += len(chunk) + -len(chunk)&3
	}
	if size != len(b) || !packet(b).intact() {
		s.t.Errorf("the association sent %x", b)
	}
	s.script.write(b, r)
}

// step is one packet of a dialogue: its length, the tenths of a second that pass after it, and its chunks.
func step(pause byte, chunks ...item) []byte {
	var p packet
	for _, chunk := range chunks {
		p = p.with(chunk)
	}
	return append([]byte{byte(len(p)), pause}, p...)
}

// The peer's TSNs start at 1. Ours are random, so the dialogue counts them from 0.
func FuzzEstablishedAssociationEndsWhateverItIsSent(f *testing.F) {
	data := func(flags, tsn, stream, number byte) item {
		return newChunk(chunkData, flags, []byte{0, 0, 0, tsn, 0, stream, 0, number, 0, 0, 0, ngapPPID, 'a', 'b'})
	}
	sack := func(acked byte, gaps, repeats byte, rest ...byte) item {
		return newChunk(chunkSack, 0, append([]byte{0, 0, 0, acked, 0, 1, 0, 0, 0, gaps, 0, repeats}, rest...))
	}
	const first, last, unordered = 2, 1, 4
	shutdown := newChunk(chunkShutdown, 0, []byte{0, 0, 0, 4})
	for _, closing := range []bool{false, true} {
		f.Add(closing, slices.Concat(step(0, data(last, 3, 1, 0)), step(1, data(first, 1, 1, 0), data(0, 2, 1, 0)), step(0, data(3|unordered, 4, 0, 0))))
		f.Add(closing, slices.Concat(step(1, sack(0, 1, 1, 0, 2, 0, 3, 0, 0, 0, 1)), step(30, sack(1, 0, 0)), step(1, sack(3, 0, 0))))
		f.Add(closing, slices.Concat(step(1, sack(3, 0, 0)), step(1, sack(4, 0, 0), shutdown), step(1, newChunk(chunkShutdownComplete, 0, nil))))
		f.Add(closing, slices.Concat(step(1, sack(3, 0, 0)), step(1, sack(4, 0, 0)), step(1, newChunk(chunkShutdownAck, 0, nil))))
		f.Add(closing, step(1, newChunk(chunkHeartbeat, 0, newItem(paramHeartbeatInfo, []byte{1})), newChunk(0xc0, 0, []byte{0, 0, 0, 9}),
			offer{1, 1500, 1, 1, 1}.chunk(chunkInitAck, newItem(paramStateCookie, []byte{1}))))
		f.Add(closing, step(1, newChunk(chunkAbort, 0, newItem(causeUserAbort, []byte("why")))))
	}
	f.Fuzz(func(t *testing.T, closing bool, dialogue []byte) {
		testenv.Running.Hold(t, len(dialogue), func() {
			// In a bubble the timers cost no time, and a goroutine that is left behind fails the test.
			synctest.Test(t, func(t *testing.T) { converse(t, closing, dialogue) })
		})
	})
}

func scriptWithNoSocket(t *testing.T) *script {
	config, err := Config{Mode: UDP, Local: netip.AddrPortFrom(loopback4, ngapPort), PPID: ngapPPID}.withDefaults()
	check(t, err)
	s := &script{answers: make(chan packet, 64)}
	s.listener = &userListener{config: config, pending: make(chan *association, backlog), closed: make(chan struct{})}
	_, err = newEndpoint(endpointKey{UDP, config.Local}, sink{script: s, t: t}).take(ngapPort, s.listener)
	check(t, err)
	return s
}

func converse(t *testing.T, closing bool, dialogue []byte) {
	s := scriptWithNoSocket(t)
	defer s.listener.Close()
	c, tag := s.associate(t)
	for _, size := range []int{1, 3000, 1} { // five chunks
		check(t, c.Send(0, make([]byte, size)))
	}
	if closing {
		go c.Close()
	}
	delivered := make(chan int)
	go func() {
		total := 0
		for _, data, err := c.Receive(); err == nil; _, data, err = c.Receive() {
			total += len(data)
		}
		delivered <- total
	}()
	for rest := dialogue; len(rest) >= 2; {
		end := min(2+int(rest[0]), len(rest))
		p := append(make(packet, headerSize), rest[2:end]...)
		for chunk := range p.chunks() {
			if kind := chunk.chunkType(); (kind == chunkSack || kind == chunkShutdown) && len(chunk) >= 8 {
				be.PutUint32(chunk.value(), be.Uint32(chunk.value())+c.engine.(*association).ours.TSN)
			}
		}
		synctest.Wait()
		s.inject(p.seal(scriptPort, ngapPort, tag))
		time.Sleep(time.Duration(rest[1]) * time.Second / 10)
		rest = rest[end:]
	}
	time.Sleep((patience + 2) * s.listener.config.beat)
	if !isClosed(c.ended) {
		t.Fatal("the association outlives a silent peer")
	}
	if total := <-delivered; total > len(dialogue) {
		t.Errorf("%d bytes were delivered, of %d that were sent", total, len(dialogue))
	}
}
