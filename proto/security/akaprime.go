package security

import (
	"crypto/hkdf"
	"crypto/sha256"

	"github.com/cellrig/cellrig/proto/ident"
)

// AKAPrimeKeys derives the keys of EAP-AKA' that 5GS uses: K_aut, for AT_MAC, and KAUSF, which is the first half of
// EMSK (TS 33.501 §6.1.3.1). Of AUTN it uses SQN xor AK.
//
// The identity in the derivation is the IMSI's digits, as it is for KAMF: no "imsi-" before them, and no realm after.
func AKAPrimeKeys(ck, ik Key128, serving ident.PLMN, autn [16]byte, imsi ident.IMSI) (kaut, kausf Key256) {
	ckPrime, ikPrime := primeKeys(ck, ik, serving.ServingNetworkName(), autn)
	kaut, emsk := eapKeys(ckPrime, ikPrime, string(imsi))
	return kaut, Key256(emsk[:])
}

// primeKeys derives CK' and IK' (TS 33.501 §A.3, TS 33.402 §A.2).
func primeKeys(ck, ik Key128, networkName string, autn [16]byte) (ckPrime, ikPrime Key128) {
	both := kdf(join(ck, ik), 0x20, []byte(networkName), autn[:6])
	return Key128(both[:]), both.low()
}

// eapKeys cuts K_aut and EMSK from the master key, which is K_encr, K_aut, K_re, MSK and EMSK in a row
// (RFC 9048 §3.3).
func eapKeys(ckPrime, ikPrime Key128, identity string) (kaut Key256, emsk [64]byte) {
	const kautAt, emskAt, length = 16, 144, 208
	// PRF' (§3.4.1) is HKDF-Expand by another name. That fails only beyond 8,160 octets.
	key := join(ikPrime, ckPrime)
	mk, _ := hkdf.Expand(sha256.New, key[:], "EAP-AKA'"+identity, length)
	return Key256(mk[kautAt:]), [64]byte(mk[emskAt:])
}
