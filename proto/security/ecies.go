package security

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/elliptic"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
)

const (
	scalarLen       = 32
	compressedLen   = 1 + scalarLen
	uncompressedLen = 1 + 2*scalarLen
	tagLen          = 8
)

// profile is an ECIES profile of TS 33.501 §C.3.4. The two differ only in the curve.
type profile struct {
	curve      ecdh.Curve
	compressed bool
}

func profileOf(scheme ident.ProtectionScheme) (profile, error) {
	switch scheme {
	case ident.SchemeProfileA:
		return profile{curve: ecdh.X25519()}, nil
	case ident.SchemeProfileB:
		return profile{curve: ecdh.P256(), compressed: true}, nil
	}
	return profile{}, fmt.Errorf("SUCI protection %v is not null, A or B", scheme)
}

// encrypt returns the ephemeral public key, the cipher text and the tag (TS 33.501 §C.3.2).
func (p profile) encrypt(public, plain []byte, random io.Reader) ([]byte, error) {
	home, err := p.publicKey(public)
	if err != nil {
		return nil, err
	}
	ephemeral, err := p.generate(random)
	if err != nil {
		return nil, err
	}
	sent := p.encode(ephemeral.PublicKey())
	keys, err := agree(ephemeral, home, sent)
	if err != nil {
		return nil, err
	}
	text := keys.cipher(plain)
	return slices.Concat(sent, text, keys.tag(text)), nil
}

// decrypt undoes encrypt (TS 33.501 §C.3.3).
func (p profile) decrypt(private, output []byte) ([]byte, error) {
	home, err := p.privateKey(private)
	if err != nil {
		return nil, err
	}
	start, end := scalarLen, len(output)-tagLen
	if p.compressed {
		start = compressedLen
	}
	if end <= start {
		return nil, fmt.Errorf("its %d octets are too few for a key, an MSIN and a MAC tag", len(output))
	}
	sent, text, tag := output[:start], output[start:end], output[end:]
	ephemeral, err := p.publicKey(sent)
	if err != nil {
		return nil, fmt.Errorf("the UE's ephemeral key: %w", err)
	}
	keys, err := agree(home, ephemeral, sent)
	if err != nil {
		return nil, err
	}
	if !hmac.Equal(tag, keys.tag(text)) {
		return nil, errors.New("the MAC tag is wrong: the USIM's public key does not belong to this private key")
	}
	return keys.cipher(text), nil
}

// generate makes a key from the reader's own octets, which ecdh's GenerateKey would ignore.
func (p profile) generate(random io.Reader) (*ecdh.PrivateKey, error) {
	if random == nil {
		return nil, errors.New("no source of randomness was given")
	}
	// One scalar in 2^32 is out of P-256's range, so only a broken source fails every try.
	for range 8 {
		var scalar [scalarLen]byte
		if _, err := io.ReadFull(random, scalar[:]); err != nil {
			return nil, fmt.Errorf("reading an ephemeral key: %w", err)
		}
		if key, err := p.curve.NewPrivateKey(scalar[:]); err == nil {
			return key, nil
		}
	}
	return nil, errors.New("the source of randomness gives no valid ephemeral key")
}

func (p profile) privateKey(b []byte) (*ecdh.PrivateKey, error) {
	if len(b) != scalarLen {
		return nil, fmt.Errorf("the private key has %d octets, not 32", len(b))
	}
	key, err := p.curve.NewPrivateKey(b)
	if err != nil {
		return nil, fmt.Errorf("the private key is out of range for %v", p.curve)
	}
	return key, nil
}

func (p profile) publicKey(b []byte) (*ecdh.PublicKey, error) {
	switch {
	case !p.compressed && len(b) != scalarLen:
		return nil, fmt.Errorf("the public key has %d octets, not 32", len(b))
	case p.compressed && len(b) == compressedLen:
		b = decompress(b)
	case p.compressed && len(b) != uncompressedLen:
		return nil, fmt.Errorf("the public key has %d octets, not 33 or 65", len(b))
	}
	key, err := p.curve.NewPublicKey(b)
	if err != nil {
		return nil, fmt.Errorf("the public key is not a point on %v", p.curve)
	}
	return key, nil
}

// encode returns a public key as it is sent (SEC 1 §2.3.3).
func (p profile) encode(key *ecdh.PublicKey) []byte {
	b := key.Bytes()
	if p.compressed {
		b[0] = 2 | b[uncompressedLen-1]&1
		return b[:compressedLen]
	}
	return b
}

// decompress returns the uncompressed form of a point on P-256, or nil if b is none.
func decompress(b []byte) []byte {
	x, y := elliptic.UnmarshalCompressed(elliptic.P256(), b)
	if x == nil {
		return nil
	}
	point := make([]byte, uncompressedLen)
	point[0] = 4
	x.FillBytes(point[1:compressedLen])
	y.FillBytes(point[compressedLen:])
	return point
}

// eciesKeys protect one SUCI.
type eciesKeys struct {
	encryption Key128
	counter    [aes.BlockSize]byte
	mac        Key256
}

// agree runs the KDF of ANSI X9.63 on the shared secret, with the ephemeral key as sent for SharedInfo1.
func agree(own *ecdh.PrivateKey, peer *ecdh.PublicKey, ephemeral []byte) (eciesKeys, error) {
	secret, err := own.ECDH(peer)
	if err != nil {
		return eciesKeys{}, errors.New("the public key is a point of low order")
	}
	first := sha256.Sum256(slices.Concat(secret, []byte{0, 0, 0, 1}, ephemeral))
	second := sha256.Sum256(slices.Concat(secret, []byte{0, 0, 0, 2}, ephemeral))
	return eciesKeys{Key128(first[:16]), [aes.BlockSize]byte(first[16:]), second}, nil
}

func (k eciesKeys) cipher(in []byte) []byte {
	block, _ := aes.NewCipher(k.encryption[:]) // only a key of the wrong size fails
	out := make([]byte, len(in))
	cipher.NewCTR(block, k.counter[:]).XORKeyStream(out, in)
	return out
}

func (k eciesKeys) tag(text []byte) []byte {
	mac := hmac.New(sha256.New, k.mac[:])
	mac.Write(text)
	return mac.Sum(nil)[:tagLen]
}
