package ike

import (
	"cmp"
	"crypto/ecdh"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"

	"github.com/cellrig/cellrig/proto/esp"
)

// Group is a Diffie-Hellman group, by IANA's number.
type Group uint16

// The groups.
const (
	MODP2048   Group = 14 // RFC 3526 §3
	Curve25519 Group = 31 // RFC 8031
)

func (g Group) String() string {
	return cmp.Or(map[Group]string{MODP2048: "modp2048", Curve25519: "curve25519"}[g], fmt.Sprintf("group %d", uint16(g)))
}

const modpLen = 256

var modpPrime, _ = new(big.Int).SetString(""+
	"FFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74020BBEA63B139B22514A08798E3404DDEF9519B3CD3A431B302B0A6DF25F1437"+
	"4FE1356D6D51C245E485B576625E7EC6F44C42E9A637ED6B0BFF5CB6F406B7EDEE386BFB5A899FA5AE9F24117C4B1FE649286651ECE45B3DC2007CB8A163BF05"+
	"98DA48361C55D39A69163FA8FD24CF5F83655D23DCA3AD961C62F356208552BB9ED529077096966D670C354E4ABC9804F1746C08CA18217C32905E462E36CE3B"+
	"E39E772C180E86039B2783A2EC07A28FB5C55DF06F4C52C9DE2BCBF6955817183995497CEA956AE515D2261898FA051015728E5A8AACAA68FFFFFFFFFFFFFFFF", 16)

// Secret is the random private value of a key exchange. For MODP it is the exponent, and the arithmetic does not take
// constant time, so it must be used for one exchange only.
type Secret [32]byte

// Public returns the value to send.
func (g Group) Public(s Secret) (*KeyExchange, error) {
	base := append([]byte{9}, make([]byte, 31)...)
	if g == MODP2048 {
		base = big.NewInt(2).FillBytes(make([]byte, modpLen))
	}
	data, err := g.Shared(s, base)
	return &KeyExchange{g, data}, err
}

// Shared returns the secret that is shared with the sender of a public value. It refuses one of small order
// (RFC 6989 §2.1, RFC 8031 §2.3).
func (g Group) Shared(s Secret, public []byte) ([]byte, error) {
	switch g {
	case MODP2048:
		y, one := new(big.Int).SetBytes(public), big.NewInt(1)
		if len(public) != modpLen || y.Cmp(one) <= 0 || y.Cmp(new(big.Int).Sub(modpPrime, one)) >= 0 {
			return nil, fmt.Errorf("the public value is not one of %v", g)
		}
		return y.Exp(y, new(big.Int).SetBytes(s[:]), modpPrime).FillBytes(make([]byte, modpLen)), nil
	case Curve25519:
		own, ownErr := ecdh.X25519().NewPrivateKey(s[:])
		peer, err := ecdh.X25519().NewPublicKey(public)
		if err = cmp.Or(ownErr, err); err != nil {
			return nil, err
		}
		return own.ECDH(peer)
	}
	return nil, fmt.Errorf("%v is not supported", g)
}

func prf(key []byte, data ...[]byte) []byte {
	mac := hmac.New(sha256.New, key)
	for _, d := range data {
		mac.Write(d)
	}
	return mac.Sum(nil)
}

// expand is prf+ (RFC 7296 §2.13). Each call of the result takes the next n octets.
func expand(key, seed []byte) func(n int) []byte {
	var stream, block []byte
	var counter byte
	return func(n int) (taken []byte) {
		for len(stream) < n {
			counter++
			block = prf(key, block, seed, []byte{counter})
			stream = append(stream, block...)
		}
		taken, stream = stream[:n:n], stream[n:]
		return taken
	}
}

// Keys are those of an IKE SA.
type Keys struct {
	Initiator, Responder esp.Keys // by the sender

	d, pi, pr []byte
	ni, nr    []byte
}

// Derive returns the keys of an IKE SA (RFC 7296 §2.14). The header has both SPIs.
func Derive(a esp.Algorithm, shared, ni, nr []byte, h Header) Keys {
	nonces := slices.Concat(ni, nr)
	next := expand(prf(nonces, shared), be.AppendUint64(be.AppendUint64(nonces, uint64(h.InitiatorSPI)), uint64(h.ResponderSPI)))
	encryption, integrity := a.KeyLens()
	d, ai, ar, ei, er := next(sha256.Size), next(integrity), next(integrity), next(encryption), next(encryption)
	return Keys{
		Initiator: esp.Keys{Algorithm: a, Encryption: ei, Integrity: ai}, Responder: esp.Keys{Algorithm: a, Encryption: er, Integrity: ar},
		d: d, pi: next(sha256.Size), pr: next(sha256.Size), ni: ni, nr: nr,
	}
}

// Child returns the keys with which the two ends of an exchange send on the child SA that it makes (RFC 7296 §2.17).
// The first child SA has no nonces of its own.
func (k *Keys) Child(a esp.Algorithm, ni, nr []byte) (requester, answerer esp.Keys) {
	if ni == nil {
		ni, nr = k.ni, k.nr
	}
	next := expand(k.d, slices.Concat(ni, nr))
	encryption, integrity := a.KeyLens()
	take := func() esp.Keys {
		return esp.Keys{Algorithm: a, Encryption: next(encryption), Integrity: next(integrity)}
	}
	return take(), take()
}

// InitiatorOctets returns what the initiator's AUTH covers, given its IKE_SA_INIT message (RFC 7296 §2.15).
func (k *Keys) InitiatorOctets(init []byte, id *Tagged) []byte {
	return slices.Concat(init, k.nr, prf(k.pi, id.encode()))
}

// ResponderOctets is InitiatorOctets for the responder.
func (k *Keys) ResponderOctets(init []byte, id *Tagged) []byte {
	return slices.Concat(init, k.ni, prf(k.pr, id.encode()))
}
