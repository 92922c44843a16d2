package security

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"

	"github.com/cellrig/cellrig/proto/ident"
)

// RESStar derives RES* in the UE and XRES* in the home network (TS 33.501 §A.4).
func RESStar(ck, ik Key128, serving ident.PLMN, rand [16]byte, res []byte) [16]byte {
	return kdf(join(ck, ik), 0x6b, []byte(serving.ServingNetworkName()), rand[:], res).low()
}

// HRESStar derives HRES* from RES*, and HXRES* from XRES* (TS 33.501 §A.5).
func HRESStar(rand, resStar [16]byte) [16]byte {
	input := join(rand, resStar)
	return Key256(sha256.Sum256(input[:])).low()
}

// KAUSF derives the key of the AUSF (TS 33.501 §A.2). Of AUTN it uses SQN xor AK.
func KAUSF(ck, ik Key128, serving ident.PLMN, autn [16]byte) Key256 {
	return kdf(join(ck, ik), 0x6a, []byte(serving.ServingNetworkName()), autn[:6])
}

// KSEAF derives the anchor key (TS 33.501 §A.6).
func KSEAF(kausf Key256, serving ident.PLMN) Key256 {
	return kdf(kausf, 0x6c, []byte(serving.ServingNetworkName()))
}

// KAMF derives the key of the AMF (TS 33.501 §A.7).
func KAMF(kseaf Key256, imsi ident.IMSI, abba []byte) Key256 {
	return kdf(kseaf, 0x6d, []byte(imsi), abba)
}

// NASKeys derives KNASenc and KNASint for 5GS (TS 33.501 §A.8).
func NASKeys(kamf Key256, ciphering Ciphering, integrity Integrity) Keys {
	return algorithmKeys(kamf, 0x69, forNAS, ciphering, integrity)
}

// KgNB derives the key of the gNB from the uplink NAS COUNT (TS 33.501 §A.9).
func KgNB(kamf Key256, uplink Count) Key256 {
	return kdf(kamf, 0x6e, uplink.octets(), []byte{access3GPP})
}

// KN3IWF derives the key of the N3IWF from the uplink NAS COUNT of non-3GPP access (TS 33.501 §A.9).
func KN3IWF(kamf Key256, uplink Count) Key256 {
	return kdf(kamf, 0x6e, uplink.octets(), []byte{accessNon3GPP})
}

// RRCKeys derives KRRCenc and KRRCint for NR (TS 33.501 §A.8).
func RRCKeys(kgnb Key256, ciphering Ciphering, integrity Integrity) Keys {
	return algorithmKeys(kgnb, 0x69, forRRC, ciphering, integrity)
}

// KASME derives the key of the MME (TS 33.401 §A.2). Of AUTN it uses SQN xor AK.
func KASME(ck, ik Key128, serving ident.PLMN, autn [16]byte) Key256 {
	network := serving.NAS()
	return kdf(join(ck, ik), 0x10, network[:], autn[:6])
}

// EPSNASKeys derives KNASenc and KNASint for EPS (TS 33.401 §A.7).
func EPSNASKeys(kasme Key256, ciphering Ciphering, integrity Integrity) Keys {
	return algorithmKeys(kasme, 0x15, forNAS, ciphering, integrity)
}

// KeNB derives the key of the eNB from the uplink NAS COUNT (TS 33.401 §A.3).
func KeNB(kasme Key256, uplink Count) Key256 { return kdf(kasme, 0x11, uplink.octets()) }

// EPSRRCKeys derives KRRCenc and KRRCint for E-UTRA (TS 33.401 §A.7).
func EPSRRCKeys(kenb Key256, ciphering Ciphering, integrity Integrity) Keys {
	return algorithmKeys(kenb, 0x15, forRRC, ciphering, integrity)
}

// HashMME returns the hash by which a UE learns that the MME got its plain ATTACH REQUEST or TRACKING AREA UPDATE
// REQUEST unchanged (TS 33.401 §I.2).
func HashMME(plain []byte) [8]byte {
	mac := hmac.New(sha256.New, make([]byte, len(Key256{})))
	mac.Write(plain)
	return [8]byte(mac.Sum(nil)[sha256.Size-8:])
}

// The access type distinguishers.
const (
	access3GPP    = 0x01
	accessNon3GPP = 0x02
)

// distinguishers are the algorithm type distinguishers of one layer, the same in 5GS and EPS.
type distinguishers struct{ ciphering, integrity byte }

var (
	forNAS = distinguishers{0x01, 0x02}
	forRRC = distinguishers{0x03, 0x04}
)

func algorithmKeys(key Key256, fc byte, layer distinguishers, ciphering Ciphering, integrity Integrity) Keys {
	return Keys{
		Ciphering:    ciphering,
		Integrity:    integrity,
		CipheringKey: kdf(key, fc, []byte{layer.ciphering}, []byte{byte(ciphering)}).low(),
		IntegrityKey: kdf(key, fc, []byte{layer.integrity}, []byte{byte(integrity)}).low(),
	}
}

// kdf is the key derivation function of TS 33.220 §B.2.
func kdf(key Key256, fc byte, parameters ...[]byte) Key256 {
	// HMAC (RFC 2104) is spelt out, since crypto/hmac allocates 500 bytes for each key.
	pad := func(with byte) (b [sha256.BlockSize]byte) {
		copy(b[:], key[:])
		for i := range b {
			b[i] ^= with
		}
		return b
	}
	inner, outer := pad(0x36), pad(0x5c)
	s := append(append(make([]byte, 0, 3*sha256.BlockSize), inner[:]...), fc)
	for _, p := range parameters {
		s = binary.BigEndian.AppendUint16(append(s, p...), uint16(len(p)))
	}
	digest := sha256.Sum256(s)
	return sha256.Sum256(append(append(s[:0], outer[:]...), digest[:]...))
}

func join(high, low Key128) (k Key256) {
	copy(k[:], high[:])
	copy(k[16:], low[:])
	return k
}

func (k Key256) low() Key128 { return Key128(k[16:]) }

func (c Count) octets() []byte { return binary.BigEndian.AppendUint32(make([]byte, 0, 4), uint32(c)) }
