package esp

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/cellrig/cellrig/proto/qos"
)

func TestRandomPacketComesBackThroughGREAndEachCipher(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for a := AES128GCM; a <= AES256CBC; a++ {
		c := cipherOf(t, a)
		for range 500 {
			h, next, qfi := Header{SPI(r.Uint32()), r.Uint32()}, uint8(r.Uint32()), qos.QFI(r.IntN(64))
			inner := bytes.Repeat([]byte{byte(r.Uint32())}, 1+r.IntN(1<<r.IntN(12)))
			packet := Encode(c, h, next, AppendGRE(make([]byte, a.Offset()), qfi, inner))
			gotHeader, errHeader := ParseHeader(packet)
			gotNext, payload, err := Decode(c, packet)
			gotQFI, got, errGRE := ParseGRE(payload)
			if err := errors.Join(errHeader, err, errGRE); err != nil || gotHeader != h || gotNext != next || gotQFI != qfi || !bytes.Equal(got, inner) {
				t.Fatalf("%v: %+v with %d octets came back as %+v with %d, %v", a, h, len(inner), gotHeader, len(got), err)
			}
		}
	}
}
