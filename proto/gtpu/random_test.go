package gtpu

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

func TestRandomMessageComesBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		h := Header{Type: MessageType(r.Uint32()), TEID: ident.TEID(r.Uint32())}
		if r.IntN(2) == 0 {
			h.HasSequence, h.Sequence = true, uint16(r.Uint32())
		}
		if r.IntN(2) == 0 {
			h.Container = Container{true, r.IntN(2) == 0, qos.QFI(r.IntN(64))}
		}
		payload := bytes.Repeat([]byte{byte(r.Uint32())}, r.IntN(1<<r.IntN(16)))
		if got, rest, err := Parse(h.Append(nil, payload)); err != nil || got != h || !bytes.Equal(rest, payload) {
			t.Fatalf("%+v with %d octets came back as %+v with %d, %v", h, len(payload), got, len(rest), err)
		}
	}
}
