package uper

import "math"

// Unbounded is the upper bound of a size that has none.
const Unbounded = math.MaxInt32

const (
	fragmentUnit    = 16 << 10
	maxFragmentSize = 4 * fragmentUnit
)

// length codes one unconstrained length determinant, given how many units are left (X.691 §11.9.3.6 to 8).
// It returns how many of them follow it, and whether another determinant follows those.
func (c *Codec) length(left int) (n int, more bool) {
	if !c.bit(left > 127) {
		return int(c.word(uint64(left), 7)), false
	}
	if !c.bit(left >= fragmentUnit) {
		return int(c.word(uint64(left), 14)), false
	}
	n = fragmentUnit * int(c.word(uint64(min(left, maxFragmentSize)/fragmentUnit), 6))
	if n == 0 || n > maxFragmentSize {
		c.failf("a fragment claims %d units, where 16K, 32K, 48K or 64K are allowed", n)
		return 0, false
	}
	return n, true
}

// size walks the length determinants of a string or list of SIZE (lo..hi).
type size struct {
	lo, hi int
	total  int // known beforehand only when encoding
	done   int // units that the determinants so far have announced
	ended  bool
}

// fragment codes the next determinant and returns how many units follow it (X.691 §11.9.4).
func (c *Codec) fragment(s *size) int {
	n, more := 0, false
	if s.hi < maxFragmentSize {
		n = int(c.constrained("size", int64(s.total), int64(s.lo), int64(s.hi)))
	} else {
		n, more = c.length(s.total - s.done)
	}
	if n > s.hi-s.done || !more && s.done+n < s.lo {
		c.failf("size %d is outside %d..%d", max(s.total, s.done+n), s.lo, s.hi)
	}
	if c.err != nil {
		n, more = 0, false
	}
	s.done, s.ended = s.done+n, !more
	return n
}
