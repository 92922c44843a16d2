package uper

// Sequence is the walk through one SEQUENCE (X.691 §19). Encoding leaves room for each bitmap and fills it in as
// the components go by.
type Sequence struct {
	c          *Codec
	name       string
	optional   int // where the next presence bit is
	marker     int // where the extension bit is
	extensible bool

	known    int // extension additions that the generated type has
	next     int // the next of them
	bitmap   int // where their presence bits are
	onWire   int // how many such bits there are; 0 until they have been coded
	outer    bitBuffer
	isInside bool // an addition's open type is in hand, and outer is the buffer around it
}

// Sequence starts a SEQUENCE with that many OPTIONAL or DEFAULT components in its root.
func (c *Codec) Sequence(name string, optional int) Sequence {
	c.enter(name, '{')
	at, _ := c.advance(optional)
	return Sequence{c: c, name: name, optional: at}
}

// Extensible starts a SEQUENCE that has an extension marker, followed by that many additions and groups.
func (c *Codec) Extensible(name string, optional, additions int) Sequence {
	c.enter(name, '{')
	at, _ := c.advance(1 + optional)
	return Sequence{c: c, name: name, marker: at, optional: at + 1, extensible: true, known: additions}
}

// Has reports whether the next optional component is to be coded. Encoding goes by present.
func (s *Sequence) Has(present bool) bool {
	s.optional++
	return s.c.bitAt(s.optional-1, present)
}

// Flag codes an optional component of a type that takes no bits. Its value is given as JSON.
func (s *Sequence) Flag(name string, v *bool, json string) {
	if s.Has(*v) {
		s.c.Mark(name, v, json)
	}
}

// Needs is Has for a component that its extension group cannot do without.
func (s *Sequence) Needs(name string, present bool) bool {
	if !s.c.decoding && !present {
		s.c.field = name
		s.c.failf("missing from an extension group that is present")
	}
	return s.c.err == nil
}

// Addition reports whether the next extension addition is to be coded. For a group, optional counts its optional
// components.
func (s *Sequence) Addition(present bool, optional int) bool {
	c := s.c
	s.endAddition()
	s.next++
	if s.onWire == 0 && c.bitAt(s.marker, present) {
		s.codeBitmap()
	}
	if s.next > s.onWire || !c.bitAt(s.bitmap+s.next-1, present) {
		return false
	}
	s.outer, s.isInside = c.beginOpen(), true
	s.optional, _ = c.advance(optional)
	return true
}

// End skips the additions of later releases and ends the SEQUENCE.
func (s *Sequence) End() {
	c := s.c
	s.endAddition()
	if s.extensible && c.decoding {
		if s.onWire == 0 && c.bitAt(s.marker, false) {
			s.codeBitmap()
		}
		for i := s.known; i < s.onWire; i++ {
			if c.bitAt(s.bitmap+i, false) {
				c.skipOpen(i)
			}
		}
	}
	c.leave()
}

func (s *Sequence) endAddition() {
	if s.isInside {
		s.c.endOpen(s.outer)
		s.isInside = false
	}
	s.c.field = s.name
}

// codeBitmap codes the number of additions as a normally small length (X.691 §11.9.3.4), and passes their bits.
func (s *Sequence) codeBitmap() {
	c := s.c
	if !c.bit(s.known > 64) {
		s.onWire = 1 + int(c.word(uint64(s.known-1), 6))
	} else if n, more := c.length(s.known); n == 0 || more {
		c.failf("%d is no number of extension additions", n)
	} else {
		s.onWire = n
	}
	s.bitmap, _ = c.advance(s.onWire)
}
