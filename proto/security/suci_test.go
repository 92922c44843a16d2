package security

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
)

var (
	home = ident.MustPLMN("001", "01")
	// The home network's keys of TS 33.501 §C.4.3 and §C.4.4.
	privateA    = HomeKey{1, ident.SchemeProfileA, unhex("c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d")}
	privateB    = HomeKey{2, ident.SchemeProfileB, unhex("f1ab1074477ebcc7f554ea1c5fc368b1616730155e0041ac447d6301975fecda")}
	privateKeys = []HomeKey{privateA, privateB}
	publicB     = HomeKey{2, ident.SchemeProfileB, unhex("0272da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1")}
)

func seeded() *rand.ChaCha8 { return rand.NewChaCha8([32]byte{}) }

func concealed(t testing.TB, private HomeKey) ident.SUCI {
	t.Helper()
	public, err := PublicKey(private)
	if err != nil {
		t.Fatal(err)
	}
	suci, err := Conceal("001010000012345", home, "", public, seeded())
	if err != nil {
		t.Fatal(err)
	}
	return suci
}

func TestSUCIMatchesEveryPublishedVector(t *testing.T) {
	type vector struct {
		Scheme                        ident.ProtectionScheme
		Private                       octets `json:"hn_privkey"`
		Public                        octets `json:"hn_pubkey"`
		EphemeralPrivate              octets `json:"eph_privkey"`
		EphemeralPublic               octets `json:"eph_pubkey"`
		Plaintext, Ciphertext, MACTag octets
	}
	for _, v := range corpus[vector](t, "suci") {
		private := HomeKey{7, v.Scheme, v.Private}
		public, _ := PublicKey(private)
		equal(t, "public key", public.Key, v.Public)

		msin, _ := ident.ParseTBCD(v.Plaintext)
		imsi := ident.IMSI("00101" + msin)
		suci, _ := Conceal(imsi, home, "0", public, bytes.NewReader(v.EphemeralPrivate))
		equal(t, "scheme output", suci.Output, slices.Concat(v.EphemeralPublic, v.Ciphertext, v.MACTag))
		if got, err := Reveal(suci, []HomeKey{private}); err != nil || got != imsi {
			t.Errorf("Reveal = %s, %v, want %s", got, err, imsi)
		}
	}
}

func TestProfileBGivesThePublishedOutputWithEitherFormOfKey(t *testing.T) {
	uncompressed := unhex("0472da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1" +
		"5a7ded52fcbb097a4ed250e036c7b9c8c7004c4eedc4f068cd7bf8d3f900e3b4")
	for _, key := range [][]byte{publicB.Key, uncompressed} {
		// The first scalar is out of range and must be passed over.
		random := slices.Concat(bytes.Repeat([]byte{0xff}, 32), unhex("99798858a1dc6a2c68637149a4b1dbfd1fdff5addd62a2142f06699ed7602529"))
		suci, err := Conceal("00101001002086", home, "12", HomeKey{2, ident.SchemeProfileB, key}, bytes.NewReader(random))
		const want = "suci-0-001-01-12-2-2-039aab8376597021e855679a9778ea0b67396e68c66df32c0f41e9acca2da9b9d1" + "46a33fc271" + "6ac7dae96aa30a4d"
		if err != nil || suci.String() != want {
			t.Errorf("key of %d octets: %v, %v", len(key), suci, err)
		}
	}
}

func TestEverySchemeCarriesTheMSINAsSwappedBCDAndIsRevealed(t *testing.T) {
	equal(t, "null scheme output", concealed(t, HomeKey{}).Output, unhex("0000103254"))
	b, _ := profileOf(ident.SchemeProfileB)
	plain, _ := b.decrypt(privateB.Key, concealed(t, privateB).Output)
	equal(t, "profile B's plain text", plain, unhex("0000103254"))

	for _, private := range []HomeKey{{}, privateA, privateB} {
		suci := concealed(t, private)
		if imsi, err := Reveal(suci, privateKeys); err != nil || imsi != "001010000012345" {
			t.Errorf("%v: %s, %v", private, imsi, err)
		}
		equal(t, "output from the same random stream", concealed(t, private).Output, suci.Output)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %q", err, want)
	}
}

func TestConcealNamesWhatIsWrong(t *testing.T) {
	const imsi = "001010000000001"
	for want, c := range map[string]struct {
		imsi    ident.IMSI
		routing string
		key     HomeKey
	}{
		"not 6 to 15 digits":  {imsi: "00101abc"},
		"home network 001/01": {imsi: "999700000000001"},
		`indicator "1x1"`:     {imsi: imsi, routing: "1x1"},
		`indicator "12345"`:   {imsi: imsi, routing: "12345"},
		"scheme 3":            {imsi: imsi, key: HomeKey{Scheme: 3}},
		"33 octets, not 32":   {imsi: imsi, key: HomeKey{1, ident.SchemeProfileA, publicB.Key}},
		"not 33 or 65":        {imsi: imsi, key: privateB},
		"not a point":         {imsi: imsi, key: HomeKey{1, ident.SchemeProfileB, make([]byte, 33)}},
		"low order":           {imsi: imsi, key: HomeKey{1, ident.SchemeProfileA, make([]byte, 32)}},
	} {
		_, err := Conceal(c.imsi, home, c.routing, c.key, seeded())
		wantError(t, err, want)
	}
	_, err := Conceal(imsi, home, "", publicB, bytes.NewReader(nil))
	wantError(t, err, "reading an ephemeral key")
	_, err = Conceal(imsi, home, "", publicB, bytes.NewReader(make([]byte, 1024)))
	wantError(t, err, "no valid ephemeral key")
}

func TestRevealNamesWhatIsWrong(t *testing.T) {
	suci := concealed(t, privateA)
	_, err := Reveal(suci, []HomeKey{privateB})
	wantError(t, err, "key 1 (A), which the network does not hold")
	_, err = Reveal(suci, []HomeKey{{1, ident.SchemeProfileA, privateB.Key}})
	wantError(t, err, "MAC tag is wrong")
	_, err = Reveal(suci, []HomeKey{{1, ident.SchemeProfileA, nil}})
	wantError(t, err, "0 octets, not 32")
	suci.Output = suci.Output[:40]
	_, err = Reveal(suci, privateKeys)
	wantError(t, err, "too few")
	for _, output := range []string{"", "ff", "a1"} {
		_, err = Reveal(ident.SUCI{Home: ident.MustPLMN("001", "001"), Output: unhex(output)}, nil)
		wantError(t, err, "not the digits of an MSIN")
	}
}

func FuzzRevealGivesAnIMSIOrAnError(f *testing.F) {
	for _, private := range []HomeKey{{}, privateA, privateB} {
		f.Add(uint8(private.Scheme), concealed(f, private).Output)
	}
	f.Fuzz(func(t *testing.T, scheme uint8, output []byte) {
		testenv.Parsing.Hold(t, len(output), func() {
			imsi, err := Reveal(ident.SUCI{Home: home, Scheme: ident.ProtectionScheme(scheme), KeyID: scheme, Output: output}, privateKeys)
			if _, bad := ident.ParseIMSI(string(imsi)); (err == nil) != (bad == nil) {
				t.Errorf("got %q, %v", imsi, err)
			}
		})
	})
}

func BenchmarkConcealAndReveal(b *testing.B) {
	for _, private := range privateKeys {
		public, _ := PublicKey(private)
		b.Run(private.Scheme.String(), func(b *testing.B) {
			for random := seeded(); b.Loop(); {
				suci, _ := Conceal("001010000012345", home, "", public, random)
				if _, err := Reveal(suci, privateKeys); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
