package esp

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/enum"
)

// Algorithm is a cipher with its integrity check.
type Algorithm uint8

// The algorithms: GCM with a 16-octet tag (RFC 4106), and CBC (RFC 3602) with HMAC-SHA-256-128 (RFC 4868).
const (
	AES128GCM Algorithm = iota + 1
	AES256GCM
	AES128CBC
	AES256CBC
)

// ICVLen is the length of every algorithm's integrity check value.
const ICVLen = 16

const (
	saltLen  = 4
	gcmIVLen = 8
)

func (a Algorithm) String() string {
	return enum.Name(a, "algorithm", AES128GCM, "aes128-gcm", "aes256-gcm", "aes128-cbc", "aes256-cbc")
}

// Combined reports whether the cipher brings its own integrity check.
func (a Algorithm) Combined() bool { return a == AES128GCM || a == AES256GCM }

// Bits returns the size of the AES key.
func (a Algorithm) Bits() int {
	if a == AES256GCM || a == AES256CBC {
		return 256
	}
	return 128
}

// KeyLens returns how many octets of keying material the two keys take. GCM's first ends with its salt.
func (a Algorithm) KeyLens() (encryption, integrity int) {
	if a.Combined() {
		return a.Bits()/8 + saltLen, 0
	}
	return a.Bits() / 8, sha256.Size
}

// IVLen returns the length of the initialisation vector.
func (a Algorithm) IVLen() int {
	if a.Combined() {
		return gcmIVLen
	}
	return aes.BlockSize
}

// BlockLen returns the number of which the plaintext's length must be a multiple.
func (a Algorithm) BlockLen() int {
	if a.Combined() {
		return 1
	}
	return aes.BlockSize
}

// Keys protect one direction.
type Keys struct {
	Algorithm             Algorithm
	Encryption, Integrity []byte
}

// Cipher protects the layout that ESP and IKE's encrypted payload share: a header in clear, an IV, the ciphertext,
// and an ICV over all three. It does not allocate, and is for one goroutine at a time.
type Cipher struct {
	algorithm Algorithm
	block     cipher.Block
	aead      cipher.AEAD
	nonce     [saltLen + gcmIVLen]byte

	encrypter, decrypter chain
	mac                  hash.Hash
	sum                  [sha256.Size]byte
}

// chain is the standard library's CBC, which can start again with a new IV.
type chain interface {
	cipher.BlockMode
	SetIV([]byte)
}

// NewCipher returns the cipher of those keys.
func NewCipher(k Keys) (c *Cipher, err error) {
	a := k.Algorithm
	if e, i := a.KeyLens(); a < AES128GCM || a > AES256CBC || len(k.Encryption) != e || len(k.Integrity) != i {
		return nil, fmt.Errorf("keys of %d and %d octets do not fit %v", len(k.Encryption), len(k.Integrity), a)
	}
	c = &Cipher{algorithm: a}
	if c.block, err = aes.NewCipher(k.Encryption[:a.Bits()/8]); err != nil {
		return nil, err
	}
	if a.Combined() {
		copy(c.nonce[:], k.Encryption[a.Bits()/8:])
		c.aead, err = cipher.NewGCM(c.block)
		return c, err
	}
	iv := make([]byte, aes.BlockSize)
	c.encrypter, c.decrypter = cipher.NewCBCEncrypter(c.block, iv).(chain), cipher.NewCBCDecrypter(c.block, iv).(chain)
	c.mac = hmac.New(sha256.New, bytes.Clone(k.Integrity))
	return c, nil
}

// Algorithm returns that of the cipher's keys.
func (c *Cipher) Algorithm() Algorithm { return c.algorithm }

// Seal protects b in place and appends the ICV. b holds the header, room for the IV, and whole blocks of plaintext.
// The IV is made from the counter, which must never recur under one key.
func (c *Cipher) Seal(b []byte, headerLen int, counter uint64) []byte {
	b = slices.Grow(b, ICVLen)
	start := headerLen + c.algorithm.IVLen()
	iv, text := b[headerLen:start], b[start:]
	clear(iv)
	binary.BigEndian.PutUint64(iv, counter)
	if c.aead != nil {
		copy(c.nonce[saltLen:], iv)
		c.aead.Seal(text[:0], c.nonce[:], text, b[:headerLen])
		return b[:len(b)+ICVLen]
	}
	c.block.Encrypt(iv, iv) // CBC's must be unpredictable (NIST SP 800-38A appendix C)
	c.encrypter.SetIV(iv)
	c.encrypter.CryptBlocks(text, text)
	return append(b, c.icv(b)...)
}

// Open verifies b and deciphers it in place. The plaintext that it returns has at least one octet.
func (c *Cipher) Open(b []byte, headerLen int) ([]byte, error) {
	start, end := headerLen+c.algorithm.IVLen(), len(b)-ICVLen
	if end <= start || (end-start)%c.algorithm.BlockLen() != 0 {
		return nil, ErrMalformed
	}
	iv, text := b[headerLen:start], b[start:end]
	if c.aead != nil {
		copy(c.nonce[saltLen:], iv)
		if _, err := c.aead.Open(text[:0], c.nonce[:], b[start:], b[:headerLen]); err != nil {
			return nil, ErrIntegrity
		}
		return text, nil
	}
	if !hmac.Equal(c.icv(b[:end]), b[end:]) {
		return nil, ErrIntegrity
	}
	c.decrypter.SetIV(iv)
	c.decrypter.CryptBlocks(text, text)
	return text, nil
}

func (c *Cipher) icv(b []byte) []byte {
	c.mac.Reset()
	c.mac.Write(b)
	return c.mac.Sum(c.sum[:0])[:ICVLen]
}
