package security

import "testing"

// The values are made as those of TestTheOtherMappingsAgreeWithOpenSSL are.
func TestTheKeysOfAHandoverAgreeWithOpenSSL(t *testing.T) {
	key, previous := Key256(unhex(mappedKey)), Key256(unhex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"))
	// 6f 000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f 0020
	equal(t, "NH", new(NH(key, previous))[:], unhex("050f0d2ba67448b06520c60f89ec8a18c775a64030168c3682cf1d11e630454a"))
	// 12 000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f 0020
	equal(t, "NH of EPS", new(EPSNH(key, previous))[:], unhex("c5fb6e5043b13a393954d1e4a9fa20fbcd897e8848b032a8cfa9a3062b5d0d6b"))
	// 70 03ef 0002 09a734 0003
	equal(t, "KgNB*", new(KgNBStar(key, 1007, 632628))[:], unhex("3fde3bff211ca35126f3d0421589d1ea3e4aad38c346ba31e40b1f63e1b28f26"))
	// 13 01f7 0002 ffff 0002
	equal(t, "KeNB* at the last short EARFCN", new(KeNBStar(key, 503, 65535))[:], unhex("252d6fe2c157b5d9ca2ee7efa878d4aa812944f1e7490371fc15f648b565a03e"))
	// 13 01f7 0002 010000 0003
	equal(t, "KeNB* at the first long one", new(KeNBStar(key, 503, 65536))[:], unhex("e06303c6bfc54585a06829ad621c40bed27fef6d9fc837f66092349055eb7171"))
}

// The numbers are those that srsRAN Project tests itself with.
func TestKgNBStarAndShortMACIAgreeWithAnotherImplementation(t *testing.T) {
	kgnb := Key256(unhex("c4c7bc798ab94e3d354cd6608e79aa92f5569df46519507850051e36f018ca5f"))
	// It puts so low an ARFCN in two octets, where §A.11 always has three. The two agree from 65536 on.
	equal(t, "KgNB*", new(cellKey(kgnb, fcKgNBStar, 32, 561, 2))[:], unhex("82fe5b109099321225a953633c4fec579051652b77f472b33840127bdfa7a655"))

	keys, input := Keys{Integrity: NIA2, IntegrityKey: Key128(unhex("5c2cc2fda0f318a1e0ce35b9db5e80a5"))}, unhex("0040000000011804")
	if got := keys.ShortMACI(input); got != 0xc218 || !keys.VerifyShortMACI(input, 0xc218) || keys.VerifyShortMACI(input, 0xc219) {
		t.Errorf("the shortMAC-I is %#x, or is not the only one verified", got)
	}
}
