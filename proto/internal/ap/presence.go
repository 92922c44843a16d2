package ap

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
)

// Codec codes the value of an IE as a T.
type Codec[T any] interface {
	// Read fills v, which will share no memory with b.
	Read(b []byte, v *T) error
	// Write returns the encoding of v, for which it may use room: an empty slice, perhaps with capacity.
	Write(room []byte, v *T) ([]byte, error)
}

// Mandatory codes an IE that is always sent. If its criticality is ignore, a message is read without it too, and
// v stays zero.
func Mandatory[T any, C Codec[T]](c *Container, ie IE, v *T, codec C) {
	if ie.Criticality == Reject {
		Essential(c, ie, v, codec)
	} else {
		var zero T
		MandatoryOr(c, ie, v, zero, codec)
	}
}

// MandatoryOr codes a mandatory IE of criticality ignore. When it is missing (§10.3.5) or passed over as not
// comprehended (§10.3.4.2), the procedure goes on and v takes standIn.
func MandatoryOr[T any, C Codec[T]](c *Container, ie IE, v *T, standIn T, codec C) {
	if !c.Reading {
		write(c, ie, v, codec)
	} else if f := c.find(ie.ID); f == nil || !readOrPassOver(c, f, v, codec) {
		*v = standIn
		c.gaps = append(c.gaps, gap{id: ie.ID, missing: f == nil, field: reflect.ValueOf(v)})
	}
}

// Essential codes an IE without which the message is refused, whatever its criticality. That goes for the
// identities that say which UE is meant: zero is an identity too, and would lay the message at another UE's door.
func Essential[T any, C Codec[T]](c *Container, ie IE, v *T, codec C) {
	if !c.Reading {
		write(c, ie, v, codec)
	} else if f := c.find(ie.ID); f == nil {
		c.refuse(ie.ID, Missing, nil)
	} else if err := read(c, f, v, codec); err != nil {
		c.blame(ie.ID, err)
	}
}

// Optional codes an IE that is written only if set. When it is absent, v stays zero.
func Optional[T any, C Codec[T]](c *Container, ie IE, set bool, v *T, codec C) {
	if !c.Reading {
		if set {
			write(c, ie, v, codec)
		}
		return
	}
	f := c.find(ie.ID)
	if f == nil {
		return
	}
	if !readOrPassOver(c, f, v, codec) {
		*v = *new(T)
	}
	if f.reproduced && reflect.ValueOf(v).Elem().IsZero() {
		f.reproduced = false // the field cannot tell it from an absent one
	}
}

// MayPassOver reports whether an error in reading an IE is no fault: the value is merely not comprehended, and its
// sender did not give it criticality reject (§10.3.4.2).
func MayPassOver(err error, crit Criticality) bool {
	return crit != Reject && errors.Is(err, ErrNotComprehended)
}

// readOrPassOver reports whether v was read.
func readOrPassOver[T any, C Codec[T]](c *Container, f *Field, v *T, codec C) bool {
	err := read(c, f, v, codec)
	if err != nil && !MayPassOver(err, f.Criticality) {
		c.blame(f.ID, err)
	}
	return err == nil
}

// blame lays an error at the door of an IE, or of the IE within it that was not comprehended.
func (c *Container) blame(id int64, err error) {
	if inner, ok := errors.AsType[UnknownInnerIE](err); ok {
		c.refuse(inner.ID, Unknown, inner.Reason)
	} else {
		c.refuse(id, Invalid, err)
	}
}

func read[T any, C Codec[T]](c *Container, f *Field, v *T, codec C) error {
	if c.fault != nil {
		return nil
	}
	err := codec.Read(f.Value, v)
	if c.describing && err == nil {
		again, err := codec.Write(nil, v)
		f.reproduced = err == nil && bytes.Equal(again, f.Value)
	}
	return err
}

func write[T any, C Codec[T]](c *Container, ie IE, v *T, codec C) {
	if c.fault != nil {
		return
	}
	// The value is offered the spare room of out, past the longest unfragmented length, and is then moved down.
	c.out = slices.Grow(append(c.out, byte(ie.ID>>8), byte(ie.ID), ie.Criticality.octet()), 2)
	at := len(c.out) + 2
	value, err := codec.Write(c.out[at:at], v)
	if err != nil {
		c.refuse(ie.ID, Invalid, err)
	}
	c.out = AppendOpenType(c.out, value)
	c.count++
}
