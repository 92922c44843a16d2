package uper

import (
	"math"
	"math/bits"
)

// Enum is the index of an enumeration's item. Items added after the extension marker follow those of the root;
// one from a later release keeps its index, up to 255.
type Enum uint8

// Bool codes a BOOLEAN.
func (c *Codec) Bool(name string, v *bool) {
	c.field = name
	if got := c.bit(*v); c.decoding {
		*v = got
		if c.json != nil {
			c.json.bool(name, got)
		}
	}
}

// Mark codes a type that has one value and so takes no bits. That value is given as JSON.
func (c *Codec) Mark(name string, v *bool, json string) {
	if c.decoding {
		*v = true
		if c.json != nil {
			c.json.raw(name, json)
		}
	}
}

// Int codes an INTEGER (lo..hi).
func (c *Codec) Int(name string, v *int64, lo, hi int64) {
	c.field = name
	if got := c.constrained("value", *v, lo, hi); c.decoding {
		*v = got
		if c.json != nil {
			c.json.int(name, got)
		}
	}
}

// Enum codes an ENUMERATED with that many items in its root (X.691 §14). Spaces part the names of its items.
func (c *Codec) Enum(name string, v *Enum, root int, extensible bool, names string) {
	c.field = name
	if got := c.index(int(*v), root, extensible); c.decoding {
		*v = Enum(min(got, math.MaxUint8))
		if c.json != nil {
			c.json.item(name, got, names)
		}
	}
}

// index codes which item of an enumeration or alternative of a choice follows.
func (c *Codec) index(i, root int, extensible bool) int {
	if extensible && c.bit(i >= root) {
		return root + c.normallySmall(i-root)
	}
	return int(c.constrained("index", int64(i), 0, int64(root-1)))
}

// constrained codes a constrained whole number (X.691 §11.5.6). After an error it returns lo.
func (c *Codec) constrained(what string, v, lo, hi int64) int64 {
	span, offset := uint64(hi-lo), uint64(v-lo)
	if got := c.word(offset, bits.Len64(span)); c.decoding {
		offset = got
	}
	if offset > span {
		c.failf("%s %d is outside %d..%d", what, lo+int64(offset), lo, hi)
		return lo
	}
	return lo + int64(offset)
}

// normallySmall codes a normally small non-negative whole number (X.691 §11.6).
func (c *Codec) normallySmall(v int) int {
	if !c.bit(v > 63) {
		return int(c.word(uint64(v), 6))
	}
	octets, _ := c.length((bits.Len(uint(v)) + 7) / 8)
	if octets < 1 || octets > 3 {
		c.failf("an extension's index takes %d octets", octets)
		return 0
	}
	return int(c.word(uint64(v), 8*octets))
}
