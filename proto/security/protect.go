package security

import (
	"crypto/subtle"
	"encoding/binary"

	nas "github.com/free5gc/nas/security"
	"github.com/free5gc/nas/security/snow3g"
)

// Keys are the chosen algorithms with the keys derived for them, for NAS or for RRC.
// The zero value is null protection.
type Keys struct {
	Ciphering    Ciphering
	Integrity    Integrity
	CipheringKey Key128
	IntegrityKey Key128
}

// Cipher enciphers or deciphers data in place.
func (k Keys) Cipher(count Count, bearer Bearer, direction Direction, data []byte) {
	k.Ciphering.Apply(k.CipheringKey, count, bearer, direction, data)
}

// MAC returns the NAS-MAC or MAC-I of data.
func (k Keys) MAC(count Count, bearer Bearer, direction Direction, data []byte) [4]byte {
	return k.Integrity.MAC(k.IntegrityKey, count, bearer, direction, data)
}

// Verify reports whether a received MAC is right for data. Under NIA0 the receiver does not check it
// (TS 33.501 §D.1). Under an unsupported algorithm no MAC is right.
func (k Keys) Verify(count Count, bearer Bearer, direction Direction, data []byte, mac [4]byte) bool {
	return k.verify(count, bearer, direction, data, mac[:])
}

// ShortMAC returns the half of the NAS-MAC that an EPS SERVICE REQUEST has room for (TS 24.301 §9.9.3.28).
func (k Keys) ShortMAC(count Count, bearer Bearer, direction Direction, data []byte) [2]byte {
	mac := k.MAC(count, bearer, direction, data)
	return [2]byte(mac[2:])
}

// VerifyShort is Verify for a ShortMAC.
func (k Keys) VerifyShort(count Count, bearer Bearer, direction Direction, data []byte, mac [2]byte) bool {
	return k.verify(count, bearer, direction, data, mac[:])
}

// verify checks the last octets of a MAC.
func (k Keys) verify(count Count, bearer Bearer, direction Direction, data, mac []byte) bool {
	if k.Integrity == NIA0 {
		return true
	}
	want := k.MAC(count, bearer, direction, data)
	return k.Integrity.Supported() && subtle.ConstantTimeCompare(want[len(want)-len(mac):], mac) == 1
}

// Apply enciphers or deciphers data in place. An unsupported algorithm zeroes the data,
// so that nothing meant to be ciphered can leave in clear.
func (c Ciphering) Apply(key Key128, count Count, bearer Bearer, direction Direction, data []byte) {
	c.apply(newInput(key, count, bearer, direction), data, 8*len(data))
}

// MAC returns the message authentication code of data. It is zero under NIA0 and under an unsupported
// algorithm, so check a received one with Keys.Verify.
func (i Integrity) MAC(key Key128, count Count, bearer Bearer, direction Direction, data []byte) [4]byte {
	return i.mac(newInput(key, count, bearer, direction), data, 8*len(data))
}

// input is what every algorithm takes beside the message, cut to its width.
type input struct {
	key       Key128
	count     uint32
	bearer    uint8
	direction uint8
}

func newInput(key Key128, count Count, bearer Bearer, direction Direction) input {
	return input{key, uint32(count), uint8(bearer) & 0x1f, uint8(direction) & 1}
}

// apply works on the first bits of data. It calls the library's algorithms and not its dispatcher, which
// logs; they never return an error.
func (c Ciphering) apply(in input, data []byte, bits int) {
	if bits == 0 {
		return
	}
	switch c {
	case NEA0:
	case NEA1:
		out, _ := nas.NEA1(in.key, in.count, uint32(in.bearer), uint32(in.direction), data, uint32(bits))
		copy(data, out)
	case NEA2:
		in.ctr(data)
	case NEA3:
		out, _ := nas.NEA3(in.key, in.count, in.bearer, in.direction, data, uint32(bits))
		copy(data, out)
	default:
		clear(data)
	}
}

// mac works on the first bits of data, whose last octet must be padded with zeros.
func (i Integrity) mac(in input, data []byte, bits int) [4]byte {
	switch i {
	case NIA1:
		if bits == 0 {
			return in.emptyNIA1()
		}
		mac, _ := nas.NIA1(in.key, in.count, in.bearer, uint32(in.direction), data, uint64(bits))
		return [4]byte(mac)
	case NIA2:
		return in.cmac(data, bits)
	case NIA3:
		mac, _ := nas.NIA3(in.key, in.count, in.bearer, in.direction, data, uint32(bits))
		return [4]byte(mac)
	}
	return [4]byte{}
}

// emptyNIA1 stands in where the library panics. With no message the polynomial of UIA2 is zero,
// which leaves the fifth word of the keystream.
func (in input) emptyNIA1() (mac [4]byte) {
	var key [4]uint32
	for i := range key {
		key[3-i] = binary.BigEndian.Uint32(in.key[4*i:])
	}
	fresh, direction := uint32(in.bearer)<<27, uint32(in.direction)
	iv := [4]uint32{fresh ^ direction<<15, in.count ^ direction<<31, fresh, in.count}
	binary.BigEndian.PutUint32(mac[:], snow3g.GetKeyStream(key, iv, 5)[4])
	return mac
}
