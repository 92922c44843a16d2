package inet

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func FuzzDatagramsAndFragmentsAreWrittenBackToTheSameValue(f *testing.F) {
	for _, addr := range []netip.Addr{netip.MustParseAddr("10.45.0.2"), router} {
		whole := AppendUDP(nil, netip.AddrPortFrom(addr, 1), netip.AddrPortFrom(addr.Next(), 2), make([]byte, 70))
		f.Add(whole)
		for _, piece := range Split(whole, 68, 7) {
			f.Add(piece.Append(nil))
		}
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			b := slices.Clip(bytes.Clone(b))
			// With the header's checksum put right, the input reaches what follows.
			if len(b) >= ipv4HeaderLen && b[0]>>4 == 4 && 4*int(b[0]&0xf) <= len(b) {
				clear(b[10:12])
				binary.BigEndian.PutUint16(b[10:], fold(sum(b[:4*int(b[0]&0xf)])))
			}
			if d, ok := ParseUDP(b); ok {
				if again, _ := ParseUDP(AppendUDP(nil, d.From, d.To, d.Payload)); !reflect.DeepEqual(again, d) {
					t.Fatalf("%+v came back as %+v", d, again)
				}
			}
			if piece, ok := ParseFragment(b); ok {
				piece.Port()
				if again, _ := ParseFragment(piece.Append(nil)); !reflect.DeepEqual(again, piece) {
					t.Fatalf("%+v came back as %+v", piece, again)
				}
			}
		})
	})
}
