package security

import (
	"crypto/subtle"
	"errors"
	"slices"
	"testing"
)

type milenageVector struct {
	K, RAND, SQN, AMF, OP, OPc, F1, F2, F3, F4, F5, F5Star octets
}

var testSet1 = milenageVector{ // TS 35.208 §4.3.1
	K: unhex("465b5ce8b199b49faa5f0a2ee238a6bc"), RAND: unhex("23553cbe9637a89d218ae64dae47bf35"),
	SQN: unhex("ff9bb4d0b607"), AMF: unhex("b9b9"),
	OP: unhex("cdc202d5123e20f62b6d676ac72cb318"), OPc: unhex("cd63cb71954a9f4e48a5994e37a02baf"),
	F1: unhex("4a9ffac354dfafb3"), F2: unhex("a54211d5e3ba50bf"),
	F3: unhex("b40ba9a3c58b2a05bbf0d987b21bf8cb"), F4: unhex("f769bcd751044604127672711c6d3441"),
	F5: unhex("aa689c648370"), F5Star: unhex("451e8beca43b"),
}

func xor(a, b []byte) []byte {
	out := make([]byte, len(a))
	subtle.XORBytes(out, a, b)
	return out
}

func (v milenageVector) check(t *testing.T) {
	c := Credentials{K: Key128(v.K), OPc: OPc(Key128(v.K), Key128(v.OP))}
	equal(t, "OPc", c.OPc[:], v.OPc)

	rand, sqn, amf := [16]byte(v.RAND), sqnFromOctets(v.SQN), [2]byte(v.AMF)
	want := Vector{rand, [16]byte(slices.Concat(xor(v.SQN, v.F5), v.AMF, v.F1)), [8]byte(v.F2), Key128(v.F3), Key128(v.F4)}
	if got := c.Vector(rand, sqn, amf); got != want {
		t.Errorf("vector = %x, want %x", got, want)
	}
	if got, err := c.Verify(rand, want.AUTN); err != nil || got != (Response{want.XRES, want.CK, want.IK, sqn, amf}) {
		t.Errorf("Verify = %x, %v", got, err)
	}
	auts := c.AUTS(rand, sqn)
	equal(t, "SQN xor AK in AUTS", auts[:6], xor(v.SQN, v.F5Star))
	if got, err := c.Resynchronise(rand, auts); err != nil || got != sqn {
		t.Errorf("Resynchronise = %x, %v, want %x", got, err, sqn)
	}
}

func TestMilenageMatchesTestSet1(t *testing.T) { testSet1.check(t) }

func TestMilenageMatchesEveryPublishedVector(t *testing.T) {
	for _, v := range corpus[milenageVector](t, "milenage") {
		v.check(t)
	}
}

func TestResynchronisationKeepsAll48Bits(t *testing.T) {
	c := Credentials{Key128(testSet1.K), Key128(testSet1.OPc)}
	for _, sqn := range []SQN{0, 0xf1e8a523a36d, MaxSQN} {
		if got, err := c.Resynchronise([16]byte{1}, c.AUTS([16]byte{1}, sqn)); err != nil || got != sqn {
			t.Errorf("got %x, %v, want %x", got, err, sqn)
		}
	}
}

func TestOtherCredentialsGiveErrMAC(t *testing.T) {
	network, rand := Credentials{Key128{1}, Key128{2}}, [16]byte{3}
	for _, usim := range []Credentials{{Key128{9}, Key128{2}}, {Key128{1}, Key128{9}}} {
		if _, err := usim.Verify(rand, network.Vector(rand, 1, [2]byte{0x80}).AUTN); !errors.Is(err, ErrMAC) {
			t.Errorf("Verify: %v", err)
		}
		if _, err := network.Resynchronise(rand, usim.AUTS(rand, 1)); !errors.Is(err, ErrMAC) {
			t.Errorf("Resynchronise: %v", err)
		}
	}
}
