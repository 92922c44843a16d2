package security

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	nas "github.com/free5gc/nas/security"
)

type algorithmVector struct {
	Set           int
	Key           octets
	Count         Count
	Bearer        Bearer
	Direction     Direction
	Bits          int
	Input, Output octets
}

func (v algorithmVector) input() input {
	return newInput(Key128(v.Key), v.Count, v.Bearer, v.Direction)
}

// firstBits returns a copy of that many bits, padded with zeros to a whole octet.
func firstBits(b []byte, bits int) []byte {
	b = bytes.Clone(b[:(bits+7)/8])
	b[len(b)-1] &= 0xff << (-bits & 7)
	return b
}

func TestCipheringMatchesEveryPublishedVector(t *testing.T) {
	for c := NEA1; c <= NEA3; c++ {
		for _, v := range corpus[algorithmVector](t, fmt.Sprintf("eea%d", uint8(c))) {
			data := firstBits(v.Input, v.Bits)
			c.apply(v.input(), data, v.Bits)
			equal(t, fmt.Sprint(c, " set ", v.Set), firstBits(data, v.Bits), firstBits(v.Output, v.Bits))

			data = firstBits(v.Input, v.Bits)
			c.Apply(Key128(v.Key), v.Count, v.Bearer, v.Direction, data)
			equal(t, fmt.Sprint(c, " in whole octets, set ", v.Set), firstBits(data, v.Bits), firstBits(v.Output, v.Bits))
		}
	}
}

func TestIntegrityMatchesEveryPublishedVector(t *testing.T) {
	for i := NIA1; i <= NIA3; i++ {
		for _, v := range corpus[algorithmVector](t, fmt.Sprintf("eia%d", uint8(i))) {
			mac := i.mac(v.input(), firstBits(v.Input, v.Bits), v.Bits)
			equal(t, fmt.Sprint(i, " set ", v.Set), mac[:], v.Output)
		}
	}
}

func TestKeysMatchVectorsOfTS33401AnnexC(t *testing.T) {
	key := Key128(unhex("d3c5d592327fb11c4035c6680af8c6d1"))
	mac := Keys{Integrity: NIA2, IntegrityKey: key}.MAC(0x398a59b4, 26, Downlink, unhex("484583d5afe082ae"))
	equal(t, "128-EIA2", mac[:], unhex("b93787e6"))

	data := unhex("981ba6824c1bfb1ab485472029b71d808ce33e2c")
	Keys{Ciphering: NEA2, CipheringKey: key}.Cipher(0x398a59b4, 21, Downlink, data)
	equal(t, "128-EEA2", data, unhex("e9fed8a63d155304d71df20bf3e82214b20ed7da"))

	mac = NIA1.MAC(Key128(unhex("2bd6459f82c5b300952c49104881ff48")), 0x38a6f056, 31, Uplink, unhex("3332346263393861373479"))
	equal(t, "128-EIA1", mac[:], unhex("731f1165"))
}

func TestNIA2AgreesWithAnotherCMACAtEveryLength(t *testing.T) {
	key := Key128{1, 2, 3}
	for data := []byte{}; len(data) < 100; data = append(data, byte(len(data)*37)) {
		got := NIA2.MAC(key, 7, 3, Downlink, data)
		want, _ := nas.NIA2(key, 7, 3, 1, data)
		equal(t, fmt.Sprint("MAC of length ", len(data)), got[:], want)
	}
}

// For a message of zeros, UIA2's MAC is linear in the length, so those of 8, 16 and 24 bits add up to that of 0.
func TestNIA1OfAnEmptyMessageFollowsFromLongerOnes(t *testing.T) {
	for _, direction := range []Direction{Uplink, Downlink} {
		var want [4]byte
		for n := 1; n <= 3; n++ {
			for i, b := range NIA1.MAC(Key128{9, 15: 4}, 77, 5, direction, make([]byte, n)) {
				want[i] ^= b
			}
		}
		got := NIA1.MAC(Key128{9, 15: 4}, 77, 5, direction, nil)
		equal(t, "MAC", got[:], want[:])
	}
}

func TestEveryAlgorithmRoundTripsAndDetectsChangesAtEveryShortLength(t *testing.T) {
	for n := range uint8(4) {
		k := Keys{Ciphering(n), Integrity(n), Key128{1}, Key128{2}}
		for size := range 20 {
			plain := bytes.Repeat([]byte{0x5a}, size)
			data := bytes.Clone(plain)
			k.Cipher(1, 1, Uplink, data)
			mac := k.MAC(1, 1, Uplink, data)
			if !k.Verify(1, 1, Uplink, data, mac) {
				t.Errorf("%v refuses its own MAC of %d octets", k.Integrity, size)
			}
			if accepted := k.Verify(2, 1, Uplink, data, mac); accepted != (k.Integrity == NIA0) {
				t.Errorf("%v, %d octets: MAC of another COUNT accepted: %v", k.Integrity, size, accepted)
			}
			k.Cipher(1, 1, Uplink, data)
			equal(t, k.Ciphering.String()+" twice", data, plain)
		}
	}
}

func TestNullAlgorithmsChangeAndCheckNothing(t *testing.T) {
	data := []byte{1, 2, 3}
	Keys{}.Cipher(1, 1, Uplink, data)
	equal(t, "NEA0", data, []byte{1, 2, 3})
	if (Keys{}).MAC(1, 1, Uplink, data) != [4]byte{} || !(Keys{}).Verify(1, 1, Uplink, data, [4]byte{9}) {
		t.Error("NIA0 must send a MAC of zeros and accept any")
	}
}

func TestUnsupportedAlgorithmsLeakNothingAndAcceptNothing(t *testing.T) {
	k, data := Keys{Ciphering: 4, Integrity: 7}, []byte{1, 2, 3}
	k.Cipher(0, 0, Uplink, data)
	equal(t, "data", data, []byte{0, 0, 0})
	if k.Ciphering.Supported() || k.Integrity.Supported() || k.Verify(0, 0, Uplink, data, k.MAC(0, 0, Uplink, data)) {
		t.Error("an unsupported algorithm passed")
	}
}

func TestAlgorithmNamesAreReadInBothSpellings(t *testing.T) {
	var got struct {
		C []Ciphering
		I []Integrity
	}
	if err := json.Unmarshal([]byte(`{"C":["NEA0","eea3"],"I":["nia2","EIA1"]}`), &got); err != nil {
		t.Fatal(err)
	}
	if text, _ := json.Marshal(got); string(text) != `{"C":["NEA0","NEA3"],"I":["NIA2","NIA1"]}` {
		t.Errorf("got %s", text)
	}
	for _, bad := range []string{"", "NEA", "NEA4", "NEA/", "NIA2", "NEA22"} {
		if new(Ciphering).UnmarshalText([]byte(bad)) == nil {
			t.Errorf("%q was read as a ciphering algorithm", bad)
		}
	}
}

func TestKeysDoNotShowWhenPrintedOrMarshalled(t *testing.T) {
	secret := bytes.Repeat([]byte{0xab}, 32)
	holder := struct {
		Credentials Credentials
		KAMF        *Key256
	}{Credentials{K: Key128(secret)}, new(Key256(secret))}
	text, _ := json.Marshal(holder)
	out := string(text) + fmt.Sprint(HomeKey{Key: secret})
	for _, verb := range []string{"%v", "%+v", "%#v", "%x", "%X", "%d", "%s", "%q"} {
		out += fmt.Sprintf(verb, holder)
	}
	if lower := strings.ToLower(out); strings.Contains(lower, "ab") || strings.Contains(lower, "171") || !strings.Contains(out, redacted) {
		t.Errorf("a key shows in %s", out)
	}
}

func BenchmarkProtect64Octets(b *testing.B) {
	for n := uint8(1); n <= 3; n++ {
		k, data := Keys{Ciphering: Ciphering(n), Integrity: Integrity(n)}, make([]byte, 64)
		b.Run(k.Ciphering.String(), func(b *testing.B) {
			for b.Loop() {
				k.Cipher(1, 1, Uplink, data)
			}
		})
		b.Run(k.Integrity.String(), func(b *testing.B) {
			for b.Loop() {
				k.MAC(1, 1, Uplink, data)
			}
		})
	}
}
