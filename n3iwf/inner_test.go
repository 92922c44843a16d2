package n3iwf

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/esp"
)

// tamper has a tap change the inner packet of the nth ESP packet, as a peer that holds the keys could.
func (r *rig) tamper(n int, change func(inner []byte) []byte) {
	const outerLen = 20
	r.tap(func(_ int, f *link.Frame) {
		if f.Name != "ESP" {
			return
		}
		if n--; n != 0 {
			return
		}
		packet := f.Bytes[outerLen:]
		h := must(esp.ParseHeader(packet))
		key := regexp.MustCompile(fmt.Sprintf(`"0x%08x","[^"]*","0x(\w+)"`, h.SPI)).FindStringSubmatch(r.keys[nwu.ESPKeys])[1]
		cipher := must(esp.NewCipher(esp.Keys{Algorithm: esp.AES128GCM, Encryption: must(hex.DecodeString(key))}))
		next, inner, err := esp.Decode(cipher, packet)
		from, to, _ := inet.Addresses(f.Bytes)
		room := make([]byte, esp.AES128GCM.Offset())
		f.Bytes = inet.AppendIP(nil, from, to, esp.Protocol, esp.Encode(cipher, h, next, append(room, change(must(inner, err))...)))
	})
}

func flip(at int, bits byte) func([]byte) []byte {
	return func(b []byte) []byte {
		b[at%len(b)] ^= bits
		return b
	}
}

func TestAGenuinePacketThatItsSAIsNotForIsCounted(t *testing.T) {
	for name, change := range map[string]func([]byte) []byte{
		"another source":      flip(15, 1),
		"another destination": flip(19, 1),
		"TCP for GRE":         flip(9, esp.GREProtocol^6),
		"a fragment":          flip(7, 1),
		"GRE with no key":     flip(20, 0x20),
		"cut short":           func(b []byte) []byte { return b[:30] },
	} {
		r := newRig(t).up()
		r.tamper(1, change)
		equal(r, name+": ping", r.ping(1, 100), false)
		equal(r, name+": drops", r.n3iwf.Drops(), nwu.Drops{Policy: 1})
	}
}

// FuzzTCPSegment changes one octet of one of the segments that carry NAS.
func FuzzTCPSegment(f *testing.F) {
	for victim := range uint8(7) {
		for _, at := range []uint8{23, 27, 31, 32, 33, 41} { // a port, both numbers, the offset, the flags and a length
			f.Add(victim, at, byte(0x15))
		}
	}
	f.Fuzz(func(t *testing.T, victim, at, bits byte) {
		testenv.Running.Hold(t, 0, func() {
			r := newRig(t)
			r.tamper(int(victim%8)+1, flip(int(at), bits))
			r.connect()
			r.ue.tunnel.Close()
			r.run(4 * time.Minute)
			r.gone(0, r.ue.endings...)
		})
	})
}
