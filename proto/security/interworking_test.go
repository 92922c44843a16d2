package security

import "testing"

const mappedKey = "42ea86c42c2fd960691b3a2a9eaf16a29d60190ba3104f61e714af9f5c0ebce8"

// The values are from another implementation's traffic.
func TestIdleMoveToEPSGivesTheMACAndKeysOfAnotherImplementation(t *testing.T) {
	const uplink, bearerOf3GPPAccess = 6, 1
	kamf, tau := Key256(unhex(mappedKey)), unhex("17ae17d1eb060748880bf600f11081004195af38045802f07057022000e06d0102")
	mac := NASKeys(kamf, NEA0, NIA2).MAC(uplink, bearerOf3GPPAccess, Uplink, tau[5:])
	equal(t, "the MAC of the TAU", mac[:], tau[1:5])
	kasme := IdleKASME(kamf, uplink)
	equal(t, "KASME'", kasme[:], unhex("62c06e73617e1e0f129ed520e439d2b3934ee0256328de84e22dd63df2b5ef25"))
	equal(t, "KeNB", new(KeNB(kasme, uplink))[:], unhex("e16de67a404c9f25fa206bfbfe3b78e5026afd05e45c0e1afc87558ef92fb3b5"))
}

// Each value is what this prints, with mappedKey as KEY and the FC, P0 and L0 above the value as S:
//
//	echo $S | xxd -r -p | openssl dgst -sha256 -mac HMAC -macopt hexkey:$KEY
func TestTheOtherMappingsAgreeWithOpenSSL(t *testing.T) {
	key, nh := Key256(unhex(mappedKey)), Key256(unhex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"))
	// 74 00abcdef 0004
	equal(t, "KASME' at handover", new(HandoverKASME(key, 0xabcdef))[:], unhex("230e9e4afa0825cde8ed8e19b4758eb4882ab24edad39602ee253e355dd68d7b"))
	// 75 00abcdef 0004
	equal(t, "KAMF' in idle mode", new(IdleKAMF(key, 0xabcdef))[:], unhex("43de8aff198d3f20e5382e6dc037c0a5f7d389116ee1dbe23a4e3ac533f077b9"))
	// 76 000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f 0020
	equal(t, "KAMF' at handover", new(HandoverKAMF(key, nh))[:], unhex("e1d3f9a554758e23eb6c98c1d1ae5a8d322684a4ce4460ab34a834bc7429bf3c"))
}
