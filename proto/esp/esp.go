// Package esp owns the packets of an IPsec tunnel to an N3IWF: ESP (RFC 4303) with 32-bit sequence numbers, its
// replay window, and the GRE header that carries a QFI (TS 24.502 §9.3.3).
package esp

import (
	"encoding/binary"
	"errors"
)

// Protocol is ESP's IP protocol number.
const Protocol = 50

// HeaderLen is the length of the SPI and the sequence number.
const HeaderLen = 8

// trailerLen is that of the pad length and the next header.
const trailerLen = 2

// Why a packet is dropped.
var (
	ErrMalformed = errors.New("its length or padding is wrong")
	ErrIntegrity = errors.New("its integrity check fails")
)

// SPI names a security association at its receiver. Those below MinSPI are reserved.
type SPI uint32

// MinSPI is the lowest SPI that an SA may have (RFC 4303 §2.1).
const MinSPI SPI = 256

// Header is what a packet shows in clear.
type Header struct {
	SPI      SPI
	Sequence uint32
}

// ParseHeader reads the header, which nothing has verified yet.
func ParseHeader(packet []byte) (Header, error) {
	if len(packet) < HeaderLen {
		return Header{}, ErrMalformed
	}
	return Header{SPI(binary.BigEndian.Uint32(packet)), binary.BigEndian.Uint32(packet[4:])}, nil
}

// Offset returns where the payload starts in a packet.
func (a Algorithm) Offset() int { return HeaderLen + a.IVLen() }

func (a Algorithm) alignment() int { return max(a.BlockLen(), 4) }

// Room returns the longest payload of a packet of at most that size.
func (a Algorithm) Room(size int) int { return (size-a.Offset()-ICVLen)&-a.alignment() - trailerLen }

// Encode makes a packet of b, in which the payload follows Offset octets of room. next is the payload's IP protocol.
// It works in place if b has the capacity.
func Encode(c *Cipher, h Header, next uint8, b []byte) []byte {
	binary.BigEndian.PutUint32(b, uint32(h.SPI))
	binary.BigEndian.PutUint32(b[4:], h.Sequence)
	padding := -(len(b) - c.algorithm.Offset() + trailerLen) & (c.algorithm.alignment() - 1)
	for i := range padding {
		b = append(b, byte(i+1))
	}
	return c.Seal(append(b, byte(padding), next), HeaderLen, uint64(h.Sequence))
}

// Decode verifies a packet and deciphers it in place.
func Decode(c *Cipher, packet []byte) (next uint8, payload []byte, err error) {
	text, err := c.Open(packet, HeaderLen)
	if err != nil {
		return 0, nil, err
	}
	end := len(text) - trailerLen
	if end < 0 || int(text[end]) > end {
		return 0, nil, ErrMalformed
	}
	size := end - int(text[end])
	for i, pad := range text[size:end] {
		if int(pad) != i+1 { // RFC 4303 §2.4
			return 0, nil, ErrMalformed
		}
	}
	return text[end+1], text[:size], nil
}

const windowWords = 32

// WindowSize is how far behind the newest packet another may arrive.
const WindowSize = (windowWords - 1) * 64

// Window remembers the sequence numbers that have arrived (RFC 4303 §3.4.3), in a ring as RFC 6479 has it.
// The zero value has seen none.
type Window struct {
	top  uint32
	seen [windowWords]uint64
}

// Fresh reports whether a packet is neither a replay nor too old to tell.
func (w *Window) Fresh(n uint32) bool {
	return n > w.top || n != 0 && w.top-n < WindowSize && w.seen[n/64%windowWords]&(1<<(n%64)) == 0
}

// Mark records a fresh packet, once it has been verified.
func (w *Window) Mark(n uint32) {
	if n > w.top {
		for i := range min(n/64-w.top/64, windowWords) {
			w.seen[(w.top/64+1+i)%windowWords] = 0
		}
		w.top = n
	}
	w.seen[n/64%windowWords] |= 1 << (n % 64)
}
