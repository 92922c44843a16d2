package esp

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"pgregory.net/rapid"
)

var algorithms = []Algorithm{AES128GCM, AES256GCM, AES128CBC, AES256CBC}

func cipherOf(t testing.TB, a Algorithm) *Cipher {
	encryption, integrity := a.KeyLens()
	c, err := NewCipher(Keys{a, bytes.Repeat([]byte{1}, encryption), bytes.Repeat([]byte{2}, integrity)})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func packetOf(c *Cipher, payload []byte) []byte {
	return Encode(c, Header{MinSPI, 1}, 4, append(make([]byte, c.Algorithm().Offset()), payload...))
}

func TestPayloadsOfEveryAlignmentComeBackAndRoomIsExact(t *testing.T) {
	for _, a := range algorithms {
		c := cipherOf(t, a)
		for size := range 40 {
			payload := bytes.Repeat([]byte{7}, size)
			packet := packetOf(c, payload)
			if a.Room(len(packet)) < size || a.Room(len(packet)-1) >= size || len(packet)%4 != 0 {
				t.Errorf("%v: %d octets make a packet of %d", a, size, len(packet))
			}
			if next, got, err := Decode(c, packet); err != nil || next != 4 || !bytes.Equal(got, payload) {
				t.Errorf("%v: %x came back as %x, protocol %d: %v", a, payload, got, next, err)
			}
		}
	}
}

func TestEveryCutAndEveryChangeIsRefused(t *testing.T) {
	for _, a := range algorithms {
		c := cipherOf(t, a)
		packet := packetOf(c, []byte("a payload of more than a block"))
		refuse := func(b []byte) {
			if _, _, err := Decode(c, bytes.Clone(b)); err == nil && !bytes.Equal(b, packet) {
				t.Errorf("%v takes %x", a, b)
			}
		}
		codectest.Mutate(packet, refuse)
		for size := range packet {
			refuse(packet[:size])
		}
	}
}

func TestAGenuinePacketWithABadTrailerIsMalformed(t *testing.T) {
	c := cipherOf(t, AES128GCM)
	for _, text := range []string{"\x04", "\x01\x04", "ab\x02\x04"} {
		packet := c.Seal(append(make([]byte, AES128GCM.Offset()), text...), HeaderLen, 1)
		if _, _, err := Decode(c, packet); !errors.Is(err, ErrMalformed) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestKeysOfTheWrongLengthAreRefused(t *testing.T) {
	for _, k := range []Keys{{}, {Algorithm: AES128GCM, Encryption: make([]byte, 16)}, {Algorithm: AES128CBC, Encryption: make([]byte, 16)}} {
		if _, err := NewCipher(k); err == nil {
			t.Errorf("%v is taken", k)
		}
	}
}

func TestTheWindowAgreesWithASetOfEveryNumberSeen(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w Window
		seen, top := map[int64]bool{0: true}, int64(0)
		at := rapid.SampledFrom([]int64{0, math.MaxUint32 - 5000}).Draw(t, "start")
		jumps := rapid.OneOf(rapid.Int64Range(-3, 3), rapid.Int64Range(-3000, 3000), rapid.SampledFrom([]int64{-WindowSize, 1 - WindowSize, 2048}))
		for _, jump := range rapid.SliceOfN(jumps, 100, 200).Draw(t, "jumps") {
			at = min(max(at+jump, 0), math.MaxUint32)
			want := !seen[at] && top-at < WindowSize
			if w.Fresh(uint32(at)) != want {
				t.Fatalf("%d with %d as the newest: fresh is not %v", at, top, want)
			}
			if want {
				w.Mark(uint32(at))
				seen[at], top = true, max(top, at)
			}
		}
	})
}

func TestGRECarriesTheQFIInItsKey(t *testing.T) {
	if got := hex.EncodeToString(AppendGRE(nil, 63, []byte{0x60})); got != "200086dd3f00000060" {
		t.Errorf("got %s", got)
	}
	if qfi, packet, err := ParseGRE([]byte{0x20, 0, 0, 0, 0xc9, 0, 0, 0x80, 0x45}); qfi != 9 || len(packet) != 1 || err != nil {
		t.Errorf("with spare bits and RQI: %d, %x, %v", qfi, packet, err)
	}
	if _, _, err := ParseGRE([]byte{0, 0, 8, 0, 0x45, 0, 0, 0, 0}); err == nil {
		t.Error("a header with no key is taken")
	}
}

// FuzzDecode seals its input too, so that it reaches what lies behind the integrity check.
func FuzzDecode(f *testing.F) {
	c := cipherOf(f, AES128GCM)
	f.Add([]byte("\x20\x00\x08\x00\x01\x00\x00\x00\x45\x01\x01\x04"))
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			_, _ = ParseHeader(b)
			_, _, _ = Decode(cipherOf(t, AES128CBC), bytes.Clone(b))
			_, payload, err := Decode(c, c.Seal(append(make([]byte, AES128GCM.Offset()), b...), HeaderLen, 1))
			if _, _, _ = ParseGRE(payload); err == nil && !bytes.HasPrefix(b, payload) {
				t.Fatalf("%x came back as %x", b, payload)
			}
		})
	})
}
