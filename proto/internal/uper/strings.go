package uper

import "encoding/binary"

// BitString is a BIT STRING whose size varies or exceeds 64. Its first bit is the top bit of Bytes[0].
type BitString struct {
	Bytes []byte
	Len   int
}

// Word codes a BIT STRING (SIZE (n)), for n up to 64, held in the low bits of v.
func (c *Codec) Word(name string, v *uint64, n int) {
	c.field = name
	if !c.decoding && *v>>n != 0 {
		c.failf("%#x does not fit in %d bits", *v, n)
	}
	if got := c.word(*v, n); c.decoding {
		*v = got
		if c.json != nil {
			c.json.hex(name, binary.BigEndian.AppendUint64(nil, got<<(64-n))[:(n+7)/8])
		}
	}
}

// Bits codes a BIT STRING (SIZE (lo..hi)) (X.691 §16).
func (c *Codec) Bits(name string, v *BitString, lo, hi int) {
	c.field = name
	if !c.decoding {
		if v.Len < 0 || (v.Len+7)/8 != len(v.Bytes) {
			c.failf("%d octets cannot be a string of %d bits", len(v.Bytes), v.Len)
		}
		c.writeString(v.Bytes, v.Len, 1, lo, hi)
		return
	}
	v.Bytes, v.Len = c.readString(1, lo, hi)
	switch {
	case c.json == nil:
	case lo == hi:
		c.json.hex(name, v.Bytes)
	default:
		c.json.open(name, '{')
		c.json.hex("value", v.Bytes)
		c.json.int("length", int64(v.Len))
		c.json.close()
	}
}

// Octets codes an OCTET STRING (SIZE (lo..hi)) (X.691 §17). A decoded one is never nil.
func (c *Codec) Octets(name string, v *[]byte, lo, hi int) {
	c.field = name
	if !c.decoding {
		c.writeString(*v, len(*v), 8, lo, hi)
		return
	}
	if *v, _ = c.readString(8, lo, hi); c.json != nil {
		c.json.hex(name, *v)
	}
}

// writeString writes n units, of one bit or eight, with their length.
func (c *Codec) writeString(src []byte, n, unit, lo, hi int) {
	for s := (size{lo: lo, hi: hi, total: n}); !s.ended && c.err == nil; {
		rest := src[s.done*unit/8:]
		c.writeBits(rest, unit*c.fragment(&s))
	}
}

func (c *Codec) readString(unit, lo, hi int) (octets []byte, n int) {
	octets = []byte{}
	s := size{lo: lo, hi: hi}
	for !s.ended {
		octets = c.readBits(octets, unit*c.fragment(&s))
	}
	return octets, s.done
}

// beginOpen turns to the contents of an open type, and returns the buffer around it for endOpen (X.691 §11.2).
func (c *Codec) beginOpen() (outer bitBuffer) {
	var inner bitBuffer
	if c.decoding {
		inner.data, _ = c.readString(8, 0, Unbounded)
	}
	outer, c.bitBuffer = c.bitBuffer, inner
	return outer
}

func (c *Codec) endOpen(outer bitBuffer) {
	inner := c.bitBuffer
	if c.bitBuffer = outer; !c.decoding {
		octets := inner.complete()
		c.writeString(octets, len(octets), 8, 0, Unbounded)
	}
}

// skipOpen passes over an extension from a later release.
func (c *Codec) skipOpen(index int) {
	if octets, _ := c.readString(8, 0, Unbounded); c.json != nil {
		c.json.unknown(index, octets)
	}
}
