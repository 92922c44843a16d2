package uper

// List is the walk through one SEQUENCE OF (X.691 §20).
type List struct {
	// I is the index of the item to code.
	I int

	c    *Codec
	name string
	size size
}

// List starts a SEQUENCE (SIZE (lo..hi)) OF that has n items, if it is being encoded.
func (c *Codec) List(name string, n, lo, hi int) List {
	c.enter(name, '[')
	return List{I: -1, c: c, name: name, size: size{lo: lo, hi: hi, total: n}}
}

// Next moves to the next item, or ends the list and returns false. Decoding grows the list an item at a time,
// so a false length claims no memory. A decoded list is never nil.
func Next[T any](l *List, items *[]T) bool {
	more := l.next()
	if l.c.decoding {
		if more {
			var zero T
			*items = append(*items, zero)
		} else if *items == nil {
			*items = []T{}
		}
	}
	return more
}

func (l *List) next() bool {
	c := l.c
	c.field = l.name
	if l.I++; l.I == l.size.done && !l.size.ended {
		c.fragment(&l.size)
	}
	if c.decoding && l.I < l.size.done {
		if c.items--; c.items < 0 {
			c.failf("lists hold more items than the input has bits")
		}
	}
	if l.I < l.size.done && c.err == nil {
		return true
	}
	c.leave()
	return false
}
