package ngap

import (
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/scratch"
)

// The criticalities that IEs and procedures are sent with.
const reject, ignore = ap.Reject, ap.Ignore

// container reads or writes the IEs of one message or transfer. Package ap says what each kind of presence means.
type container struct {
	*ap.Container
	coder coder // for the value of one IE at a time
}

var containers scratch.Pool[container]

func layOut[M interface{ ies(*container) }](m M, shared *ap.Container) {
	c := containers.Get()
	defer containers.Put(c)
	c.Container = shared
	m.ies(c)
}

func mandatory[T any](c *container, id int64, crit ap.Criticality, v *T, layout func(*coder, *T)) {
	ap.Mandatory(c.Container, ap.IE{ID: id, Criticality: crit}, v, codec[T]{&c.coder, layout})
}

func mandatoryOr[T any](c *container, id int64, v *T, standIn T, layout func(*coder, *T)) {
	ap.MandatoryOr(c.Container, ap.IE{ID: id, Criticality: ignore}, v, standIn, codec[T]{&c.coder, layout})
}

func essential[T any](c *container, id int64, crit ap.Criticality, v *T, layout func(*coder, *T)) {
	ap.Essential(c.Container, ap.IE{ID: id, Criticality: crit}, v, codec[T]{&c.coder, layout})
}

func optional[T any](c *container, id int64, crit ap.Criticality, set bool, v *T, layout func(*coder, *T)) {
	ap.Optional(c.Container, ap.IE{ID: id, Criticality: crit}, set, v, codec[T]{&c.coder, layout})
}

// codec goes between an IE's octets and a T.
type codec[T any] struct {
	coder  *coder
	layout func(*coder, *T)
}

func (k codec[T]) Read(b []byte, v *T) error {
	k.coder.reading = true
	k.coder.start(b)
	if k.layout(k.coder, v); k.coder.err != nil {
		return plainly(k.coder.err)
	}
	return nil
}

func (k codec[T]) Write(room []byte, v *T) ([]byte, error) {
	k.coder.reading = false
	k.coder.start(room)
	k.layout(k.coder, v)
	return k.coder.bits.Bytes(), k.coder.err
}
