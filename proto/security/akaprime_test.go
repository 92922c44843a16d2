package security

import (
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
)

func TestAKAPrimeGivesTheKeysOfRFC5448AppendixC(t *testing.T) {
	type aka struct{ ck, ik, autn string }
	milenage := aka{"5349fbe098649f948f5d2e973a81c00f", "9744871ad32bf9bbd1dd5ce54e3e2e5a", "bb52e91c747ac3ab2a5c23d15ee351d5"}
	artificial := aka{strings.Repeat("c0", 16), strings.Repeat("b0", 16), strings.Repeat("a0", 16)}
	for _, c := range []struct {
		aka
		network, ckPrime, ikPrime, kaut, emsk string
	}{
		{milenage, "WLAN", "0093962d0dd84aa5684b045c9edffa04", "ccfc230ca74fcc96c0a5d61164f5a76c",
			"0842ea722ff6835bfa2032499fc3ec23c2f0e388b4f07543ffc677f1696d71ea",
			"f861703cd775590e16c7679ea3874ada866311de290764d760cf76df647ea01c313f69924bdd7650ca9bac141ea075c4ef9e8029c0e290cdbad5638b63bc23fb"},
		{milenage, "HRPD", "3820f0277fa5f77732b1fb1d90c1a0da", "db94a0ab557ef6c9ab48619ca05b9a9f",
			"5b4acaef62c6ebb8882b2f3d534c4b35277337a00184f20ff25d224c04be2afd",
			"c891d5f20f148a1007553e2dea555c9cb672e9675f4a66b4bafa027379f93aee539a5979d0a0042b9d2ae28bed3b17a31dc8ab75072b80bd0c1da612466e402c"},
		{artificial, "WLAN", "cd4c8e5c68f57dd1d7d7dfd0c538e577", "3ece6b705dbbf7dfc459a11280c65524",
			"c40700e7722483ae3dc7139eb0b88bb558cb3081eccd057f9207d1286ee7dd53",
			"724de00bdb9e568187be3fe746114557d5018779537ee37f4d3c6c738cb97b9dc651bc19bfadc344ffe2b52ca78bd8316b51dacc5f2b1440cb9515521cc7ba23"},
	} {
		ckPrime, ikPrime := primeKeys(Key128(unhex(c.ck)), Key128(unhex(c.ik)), c.network, [16]byte(unhex(c.autn)))
		equal(t, "CK'", ckPrime[:], unhex(c.ckPrime))
		equal(t, "IK'", ikPrime[:], unhex(c.ikPrime))
		kaut, emsk := eapKeys(ckPrime, ikPrime, "0555444333222111")
		equal(t, "K_aut", kaut[:], unhex(c.kaut))
		equal(t, "EMSK", emsk[:], unhex(c.emsk))
	}
}

func TestAKAPrimeIn5GSBindsTheServingNetworkNameAndTheIMSIsDigits(t *testing.T) {
	ck, ik, autn := Key128{1}, Key128{2}, [16]byte{3}
	ckPrime, ikPrime := primeKeys(ck, ik, "5G:mnc093.mcc208.3gppnetwork.org", autn)
	wantKAut, emsk := eapKeys(ckPrime, ikPrime, "208930000000001")
	kaut, kausf := AKAPrimeKeys(ck, ik, ident.MustPLMN("208", "93"), autn, "208930000000001")
	equal(t, "K_aut", kaut[:], wantKAut[:])
	equal(t, "KAUSF", kausf[:], emsk[:32])
}
