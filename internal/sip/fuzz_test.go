package sip

import (
	"bytes"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/testenv"
)

// Each four octets of the plan are a fragment of one of a few datagrams: which, its start, its length and whether it
// is the last. The fragments have the right data, so whatever comes out must be the datagram that was cut.
func FuzzFragmentsGiveTheWholeDatagramOrNothing(f *testing.F) {
	payload := bytes.Repeat([]byte("0123456"), 40)
	whole := inet.AppendUDP(nil, here, there, payload)
	f.Add([]byte{0, 30, 6, 1, 0, 0, 10, 0, 0, 10, 20, 0}, whole)
	f.Add([]byte{0, 0, 10, 0, 1, 5, 20, 0, 0, 5, 31, 1}, inet.Split(whole, 100, 1)[1].Append(nil))
	datagram := whole[len(whole)-len(payload)-8:]
	f.Fuzz(func(t *testing.T, plan, stray []byte) {
		testenv.Parsing.Hold(t, len(plan)+len(stray), func() {
			n, run := newNode(t)
			u := UDP{Actor: n.Actor}
			for rest := plan; len(rest) >= 4; rest = rest[4:] {
				start := min(8*int(rest[1]), len(datagram))
				data := datagram[start:min(start+8*int(rest[2]), len(datagram))]
				piece := inet.Fragment{Src: here.Addr(), Dst: there.Addr(), ID: uint32(rest[0] % 8), Offset: start, More: rest[3]&1 == 0, Data: data}
				if d, ok := u.Receive(piece.Append(nil)); ok && !bytes.Equal(d.Payload, payload) {
					t.Fatalf("got %q", d.Payload)
				}
			}
			u.Receive(stray)
			held := len(u.partials)
			if run(time.Minute); held > maxPartialsPerPeer+1 || len(u.partials) != 0 {
				t.Fatalf("%d datagrams were held, and %d still are", held, len(u.partials))
			}
		})
	})
}
