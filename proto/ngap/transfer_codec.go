package ngap

import (
	"bytes"
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// transfer is a pointer to a transfer: either a containerTransfer or a sequenceTransfer.
type transfer interface {
	name() string
}

// containerTransfer is made of IEs, like a message.
type containerTransfer interface {
	ies(*container)
}

// sequenceTransfer is a plain SEQUENCE.
type sequenceTransfer interface {
	layout(*coder)
}

func encodeTransfer(t transfer) ([]byte, error) {
	if ct, ok := t.(containerTransfer); ok {
		c := protocol.NewWriter(t.name())
		defer c.Free()
		layOut(ct, c)
		b, err := c.Written()
		return bytes.Clone(b), err
	}
	b, err := writeValue(&t, func(c *coder, t *transfer) { (*t).(sequenceTransfer).layout(c) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.name(), err)
	}
	return b, nil
}

func decodeTransfer[T any, P interface {
	*T
	transfer
}](b []byte) (*T, error) {
	t := new(T)
	if _, err := readTransfer(P(t), b, false); err != nil {
		return nil, err
	}
	return t, nil
}

// readTransfer fills t. Of a containerTransfer it also returns the IEs.
func readTransfer(t transfer, b []byte, describing bool) (*ap.Container, error) {
	if ct, ok := t.(containerTransfer); ok {
		c, err := protocol.NewReader(t.name(), b, describing)
		if err != nil {
			return nil, err
		}
		layOut(ct, c)
		if describing {
			return c, c.Finish()
		}
		defer c.Free()
		return nil, c.Finish()
	}
	c := &coder{reading: true}
	c.start(b)
	t.(sequenceTransfer).layout(c)
	if inner, ok := c.err.(ap.UnknownInnerIE); ok {
		return nil, &IEError{Message: t.name(), ID: uint16(inner.ID), Fault: IEUnknown}
	}
	if c.err != nil {
		return nil, fmt.Errorf("%s: %w", t.name(), plainly(c.err))
	}
	return nil, nil
}
