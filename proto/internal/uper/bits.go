package uper

import "slices"

// bitBuffer is a position in a string of bits. When encoding, data ends with the octet that holds the last bit.
type bitBuffer struct {
	data []byte
	pos  int
}

// complete returns what was written as a complete encoding, which is never empty (X.691 §11.1).
func (b *bitBuffer) complete() []byte {
	if len(b.data) == 0 {
		return append(b.data, 0)
	}
	return b.data
}

// advance moves past n bits and returns where they start. Encoding adds them as zeros; decoding checks that they
// are there. It returns false after any error.
func (c *Codec) advance(n int) (at int, ok bool) {
	if c.err != nil {
		return 0, false
	}
	if missing := (c.pos+n+7)/8 - len(c.data); missing > 0 {
		if c.decoding {
			c.failf("%w", ErrTruncated)
			return 0, false
		}
		c.data = append(c.data, make([]byte, missing)...)
	}
	c.pos += n
	return c.pos - n, true
}

// bitAt writes or reads a bit that advance has passed.
func (c *Codec) bitAt(at int, set bool) bool {
	if c.err != nil {
		return false
	}
	mask := byte(0x80) >> (at & 7)
	if c.decoding {
		return c.data[at>>3]&mask != 0
	}
	if set {
		c.data[at>>3] |= mask
	}
	return set
}

// bit writes set and returns it, or reads a bit. The other unexported coders work both ways in the same manner.
func (c *Codec) bit(set bool) bool {
	at, _ := c.advance(1)
	return c.bitAt(at, set)
}

// word codes the low n bits of v, for n up to 64.
func (c *Codec) word(v uint64, n int) uint64 {
	at, ok := c.advance(n)
	if !ok {
		return 0
	}
	if c.decoding {
		v = 0
	}
	for n > 0 {
		room := 8 - at&7
		take := min(room, n)
		mask := byte(1<<take - 1)
		if n -= take; c.decoding {
			v = v<<take | uint64(c.data[at>>3]>>(room-take)&mask)
		} else {
			c.data[at>>3] |= byte(v>>n) & mask << (room - take)
		}
		at += take
	}
	return v
}

// writeBits writes the first n bits of src.
func (c *Codec) writeBits(src []byte, n int) {
	whole, rest := n/8, n%8
	at, ok := c.advance(8 * whole)
	if !ok {
		return
	}
	if dst, shift := c.data[at>>3:], at&7; shift == 0 {
		copy(dst, src[:whole])
	} else {
		for i, octet := range src[:whole] {
			dst[i] |= octet >> shift
			dst[i+1] = octet << (8 - shift)
		}
	}
	if rest > 0 {
		c.word(uint64(src[whole]>>(8-rest)), rest)
	}
}

// readBits appends n bits to dst, padded with zeros. It allocates only for bits that the input has.
func (c *Codec) readBits(dst []byte, n int) []byte {
	whole, rest := n/8, n%8
	at, ok := c.advance(8 * whole)
	if !ok {
		return dst
	}
	dst = slices.Grow(dst, (n+7)/8)
	if src, shift := c.data[at>>3:], at&7; shift == 0 {
		dst = append(dst, src[:whole]...)
	} else {
		for i := range whole {
			dst = append(dst, src[i]<<shift|src[i+1]>>(8-shift))
		}
	}
	if rest > 0 {
		dst = append(dst, byte(c.word(0, rest))<<(8-rest))
	}
	return dst
}
