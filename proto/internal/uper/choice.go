package uper

// Choice is the walk through one CHOICE (X.691 §23).
type Choice struct {
	// Index is the alternative to code. It is -1 after an error, and for an alternative from a later release,
	// which is skipped and leaves the value with no field set.
	Index int

	c        *Codec
	outer    bitBuffer
	isInside bool
}

// Choice starts a CHOICE with that many alternatives in its root. For each alternative, additions included, set
// says whether the value has it.
func (c *Codec) Choice(name string, root int, extensible bool, set ...bool) Choice {
	c.enter(name, '{')
	chosen, count := 0, 0
	for i, isSet := range set {
		if isSet {
			chosen = i
			count++
		}
	}
	if !c.decoding && count != 1 {
		c.failf("%d alternatives are set, where one must be", count)
	}
	ch := Choice{c: c, Index: c.index(chosen, root, extensible)}
	switch {
	case c.err != nil:
		ch.Index = -1
	case ch.Index >= len(set):
		c.skipOpen(ch.Index - root)
		ch.Index = -1
	case ch.Index >= root:
		ch.outer, ch.isInside = c.beginOpen(), true
	}
	return ch
}

// End ends the CHOICE.
func (ch *Choice) End() {
	if ch.isInside {
		ch.c.endOpen(ch.outer)
	}
	ch.c.leave()
}
