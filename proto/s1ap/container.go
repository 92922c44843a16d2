package s1ap

import (
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

// container reads or writes the IEs of one message. Package ap says what each kind of presence means.
type container struct {
	*ap.Container
	coder coder // for the value of one IE at a time
}

func mandatory[W, T any](c *container, ie *aligned.IE[W], v *T, l layout[W, T]) {
	ap.Mandatory(c.Container, ie.IE, v, codec[W, T]{&c.coder, ie.Open, l})
}

func mandatoryOr[W, T any](c *container, ie *aligned.IE[W], v *T, standIn T, l layout[W, T]) {
	ap.MandatoryOr(c.Container, ie.IE, v, standIn, codec[W, T]{&c.coder, ie.Open, l})
}

func essential[W, T any](c *container, ie *aligned.IE[W], v *T, l layout[W, T]) {
	ap.Essential(c.Container, ie.IE, v, codec[W, T]{&c.coder, ie.Open, l})
}

func optional[W, T any](c *container, ie *aligned.IE[W], set bool, v *T, l layout[W, T]) {
	ap.Optional(c.Container, ie.IE, set, v, codec[W, T]{&c.coder, ie.Open, l})
}

// codec goes between an IE's octets and a T, by way of the generated W.
type codec[W, T any] struct {
	coder  *coder
	open   aligned.Open[W]
	layout layout[W, T]
}

func (k codec[W, T]) Read(b []byte, v *T) error {
	*k.coder = coder{reading: true}
	openType(k.coder, &b, v, k.open, k.layout)
	return k.coder.err
}

func (k codec[W, T]) Write(_ []byte, v *T) (b []byte, _ error) {
	*k.coder = coder{}
	openType(k.coder, &b, v, k.open, k.layout)
	return b, k.coder.err
}
