package capture

import (
	"bytes"
	"encoding/binary"
	"io"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/gopacket/gopacket/pcapgo"
)

func countFrames(t *testing.T, file []byte) (n int) {
	t.Helper()
	r, err := pcapgo.NewNgReader(bytes.NewReader(file), pcapgo.NgReaderOptions{WantMixedLinkType: true})
	for ; err == nil; n++ {
		_, _, err = r.ReadPacketData()
	}
	if err != io.EOF {
		t.Fatal(err)
	}
	return n - 1
}

func TestAsyncWritesEachEventAtOnceFromItsOwnCopy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var file bytes.Buffer
		a := NewAsync(&file, epoch)
		defer a.Close()
		var events []trace.Event
		for i := range 5 {
			synctest.Wait()
			if !bytes.Equal(file.Bytes(), capture(t, events...)) {
				t.Fatalf("the file is not that of the first %d events", i)
			}
			e := n2("127.0.1.1", "127.0.0.5", 1, 1000*(i+1))
			e.At = time.Duration(i)
			events = append(events, e)
			e.Bytes = bytes.Clone(e.Bytes)
			a.Write(e)
			clear(e.Bytes)
		}
	})
}

func TestEachWriteToTheFileIsOfWholeBlocks(t *testing.T) {
	var file bytes.Buffer
	a := NewAsync(writerFunc(func(b []byte) (int, error) {
		rest := b
		for len(rest) >= 8 && int(binary.LittleEndian.Uint32(rest[4:])) <= len(rest) {
			rest = rest[binary.LittleEndian.Uint32(rest[4:]):]
		}
		if len(rest) > 0 {
			t.Errorf("a write of %d bytes ends inside a block", len(b))
		}
		return file.Write(b)
	}), epoch)
	var senders sync.WaitGroup
	for range 4 {
		senders.Go(func() {
			for size := range 500 {
				a.Write(n3("127.0.1.1", "127.0.0.7", 11*size))
			}
		})
	}
	senders.Wait()
	if err := a.Close(); err != nil || countFrames(t, file.Bytes()) != 2000 {
		t.Errorf("%d frames, %d dropped, %v", countFrames(t, file.Bytes()), a.Dropped(), err)
	}
}

func TestAStalledFileCostsCountedPacketsButNoSignallingAndNoWait(t *testing.T) {
	if !testenv.Capped(t, 160) {
		return
	}
	var file bytes.Buffer
	stall := make(chan struct{})
	a := NewAsync(writerFunc(func(b []byte) (int, error) { <-stall; return file.Write(b) }), epoch)
	const packets, messages = 200000, 1000
	packet := n3("127.0.1.1", "127.0.0.7", 1372)
	for range packets {
		a.Write(packet)
	}
	dropped := int(a.Dropped())
	if kept := (packets - dropped) * len(packet.Bytes); kept > queueLen || kept < queueLen/2 {
		t.Errorf("%d bytes are queued", kept)
	}
	if n := testing.AllocsPerRun(1, func() {
		for range messages / 2 {
			a.Write(registrationComplete)
		}
	}); n > 2 {
		t.Errorf("%v allocations for %d events", n, messages/2)
	}
	a.Write(trace.Event{Kind: trace.Packet})
	if int(a.Dropped()) != dropped {
		t.Errorf("%d more were dropped", int(a.Dropped())-dropped)
	}
	close(stall)
	if err := a.Close(); err != nil {
		t.Fatal(err)
	}
	if frames := countFrames(t, file.Bytes()); frames != packets-dropped+messages {
		t.Errorf("%d frames with %d dropped", frames, dropped)
	}
	if a.Write(packet); int(a.Dropped()) != dropped+1 {
		t.Error("an event after Close is not counted")
	}
}
