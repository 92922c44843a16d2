package ngap

import "fmt"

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
		c := newWriter(t.name())
		ct.ies(c)
		return c.written()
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
func readTransfer(t transfer, b []byte, describing bool) (*container, error) {
	if ct, ok := t.(containerTransfer); ok {
		c, err := newReader(t.name(), b)
		if err != nil {
			return nil, err
		}
		c.describing = describing
		ct.ies(c)
		return c, c.finish()
	}
	c := &coder{reading: true}
	c.start(b)
	t.(sequenceTransfer).layout(c)
	if id, ok := c.err.(unknownExtension); ok {
		return nil, &IEError{Message: t.name(), ID: uint16(id), Fault: IEUnknown}
	}
	if c.err != nil {
		return nil, fmt.Errorf("%s: %w", t.name(), plainly(c.err))
	}
	return nil, nil
}
