package ap

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/scratch"
)

// Criticality tells a receiver what to do with an IE or procedure that it does not comprehend (§10.3.2).
type Criticality uint8

// The criticalities. Notify is taken as Ignore.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

func (c Criticality) String() string {
	return enum.Name(c, "criticality", Reject, "reject", "ignore", "notify")
}

// octet returns the two bits with the padding that aligns the open type after them.
func (c Criticality) octet() byte { return byte(c) << 6 }

func criticalityOf(octet byte) (Criticality, bool) {
	c := Criticality(octet >> 6)
	return c, c <= Notify && c.octet() == octet
}

// IE is an IE's id and criticality.
type IE struct {
	ID          int64
	Criticality Criticality
}

// Field is a ProtocolIE-Field that was received.
type Field struct {
	IE
	Value      []byte
	known      bool // the message may carry it
	reproduced bool // its typed form encodes to the same octets; set only when describing
}

// gap is a mandatory IE that a message was read without.
type gap struct {
	id      int64
	missing bool          // or else it came and was not comprehended
	field   reflect.Value // points to its stand-in
}

// Container reads or writes a SEQUENCE that holds only a ProtocolIE-Container: the body of every message, and
// of some of NGAP's transfers. After the first error it does nothing.
type Container struct {
	Reading bool
	Fields  []Field // those received

	protocol *Protocol
	name     string
	fault    error

	out   []byte
	count uint16

	gaps       []gap
	additions  []byte // what follows the SEQUENCE's extension marker
	trailer    []byte // what follows the PDU
	describing bool

	// Room for most messages.
	octets [320]byte
	fields [12]Field
}

var containers scratch.Pool[Container]

// Free gives the container back, with its Fields and what Written has returned. It need not be called.
func (c *Container) Free() { containers.Put(c) }

// containerHeader is the extension bit, padded, and the number of IEs.
const containerHeader = 3

// NewWriter starts the container of the named message.
func (p *Protocol) NewWriter(name string) *Container {
	c := containers.Get()
	c.protocol, c.name, c.out = p, name, c.octets[:containerHeader]
	return c
}

// Written returns the container's encoding.
func (c *Container) Written() ([]byte, error) {
	if c.fault != nil {
		return nil, c.fault
	}
	binary.BigEndian.PutUint16(c.out[1:], c.count)
	return c.out, nil
}

// NewReader splits the container of the named message into its IEs. Only a describing one can be described.
func (p *Protocol) NewReader(name string, b []byte, describing bool) (*Container, error) {
	c := containers.Get()
	c.Reading, c.protocol, c.name, c.describing = true, p, name, describing
	if err := c.split(b); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func (c *Container) split(b []byte) error {
	const fieldHeader = 3 // id and criticality
	if len(b) < containerHeader {
		return ErrCutShort
	}
	extended, count, b := b[0]&0x80 != 0, int(binary.BigEndian.Uint16(b[1:])), b[containerHeader:]
	if count*fieldHeader > len(b) {
		return ErrCutShort
	}
	c.Fields = append(c.fields[:0], make([]Field, count)...)
	for i := range c.Fields {
		if len(b) < fieldHeader {
			return ErrCutShort
		}
		id := int64(binary.BigEndian.Uint16(b))
		crit, ok := criticalityOf(b[2])
		if !ok {
			return fmt.Errorf("IE %d has no valid criticality", id)
		}
		value, rest, err := CutOpenType(b[fieldHeader:])
		if err != nil {
			return fmt.Errorf("IE %d: %w", id, err)
		}
		c.Fields[i], b = Field{IE: IE{id, crit}, Value: value}, rest
	}
	if len(b) > 0 && !extended {
		return fmt.Errorf("%d octets follow its last IE", len(b))
	}
	c.additions = b
	return nil
}

// Finish judges the IEs that are not known (§10.3.4.2), and returns the first fault.
func (c *Container) Finish() error {
	for _, f := range c.Fields {
		if !f.known && f.Criticality == Reject {
			c.refuse(f.ID, Unknown, nil)
		}
	}
	return c.fault
}

func (c *Container) refuse(id int64, fault Fault, reason error) {
	if c.fault == nil {
		c.fault = c.protocol.NewError(c.name, uint16(id), fault, reason)
	}
}

// Skip names IEs that the message may carry, though it may have no field for them.
func (c *Container) Skip(ids ...int64) {
	for i := range c.Fields {
		if f := &c.Fields[i]; slices.Contains(ids, f.ID) {
			f.known = true
		}
	}
}

// Lacks reports whether the message was read without that mandatory IE.
func (c *Container) Lacks(id int64) bool {
	return slices.ContainsFunc(c.gaps, func(g gap) bool { return g.id == id })
}

func (c *Container) find(id int64) (found *Field) {
	for i := range c.Fields {
		if f := &c.Fields[i]; f.ID == id {
			if found != nil {
				c.refuse(id, Repeated, nil)
			}
			found, f.known = f, true
		}
	}
	return found
}
