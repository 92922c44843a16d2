// Package ap holds what NGAP and S1AP share, as two application protocols of one design: the frame of a PDU, the
// container of IEs, the rules of criticality, and the description of a message. Clause 10 says the same in
// TS 38.413 and TS 36.413, and is cited here without their names.
//
// Frames and containers are made of whole octets. The values of IEs are left to each protocol's own Codec.
package ap

import (
	"fmt"
	"reflect"

	"github.com/cellrig/cellrig/proto"
)

// The alternatives of a PDU.
const (
	Initiating = iota
	Successful
	Unsuccessful
)

var outcomeNames = [...]string{"initiating message", "successful outcome", "unsuccessful outcome"}

// Header is the first octets of a PDU: its place among the elementary procedures.
type Header struct {
	Outcome, Procedure uint8
	Criticality        Criticality
}

// HeaderSize is how many octets a Header takes.
const HeaderSize = 3

// Protocol is what the shared code must know of NGAP or S1AP.
type Protocol struct {
	Name    string
	IENames map[int64]string
	// AllowsTrailer lets octets follow the end of a PDU.
	AllowsTrailer bool
	// NewError returns the protocol's own public error for a fault in an IE.
	NewError func(message string, id uint16, fault Fault, reason error) error
}

func (p *Protocol) readHeader(b []byte) (Header, error) {
	if len(b) < HeaderSize {
		return Header{}, fmt.Errorf("an %s-PDU of %d octets is cut short", p.Name, len(b))
	}
	crit, ok := criticalityOf(b[2])
	if !ok || b[0]&0x1f != 0 || b[0]>>5 > Unsuccessful {
		return Header{}, fmt.Errorf("%x is not the start of an %s-PDU", b[:HeaderSize], p.Name)
	}
	return Header{b[0] >> 5, b[1], crit}, nil
}

// Kind is a message that has a typed form.
type Kind[M proto.Message] struct {
	Header
	New func() M
	// Known are the IEs that the message may carry, whether or not its layout names them.
	Known []int64
}

// Messages codes the PDUs of a protocol whose typed messages are M.
type Messages[M proto.Message] struct {
	protocol *Protocol
	layout   func(M, *Container)
	unused   func(Header, []byte) string
	byName   map[string]*Kind[M]
	byCode   [len(outcomeNames)][256]*Kind[M]
}

// NewMessages takes the function that lays a message out as IEs, and one that names a PDU which is of none of the
// kinds. That gives no name if the protocol does not define the message either.
func NewMessages[M proto.Message](p *Protocol, kinds []*Kind[M], layout func(M, *Container), unused func(Header, []byte) string) *Messages[M] {
	ms := &Messages[M]{protocol: p, layout: layout, unused: unused, byName: map[string]*Kind[M]{}}
	for _, k := range kinds {
		ms.byName[k.New().MessageName()] = k
		ms.byCode[k.Outcome][k.Procedure] = k
	}
	return ms
}

// Has reports whether the message of that name has a typed form.
func (ms *Messages[M]) Has(name string) bool { return ms.byName[name] != nil }

// Encode returns the PDU that carries m, which is a pointer.
func (ms *Messages[M]) Encode(m M) ([]byte, error) {
	if v := reflect.ValueOf(m); !v.IsValid() || v.IsNil() {
		return nil, fmt.Errorf("there is no %s message to encode", ms.protocol.Name)
	}
	k := ms.byName[m.MessageName()]
	c := ms.protocol.NewWriter(m.MessageName())
	defer c.Free()
	ms.layout(m, c)
	body, err := c.Written()
	if err != nil {
		return nil, err
	}
	pdu := append(make([]byte, 0, len(body)+HeaderSize+2), k.Outcome<<5, k.Procedure, k.Criticality.octet())
	return AppendOpenType(pdu, body), nil
}

// Decode reads one PDU.
func (ms *Messages[M]) Decode(b []byte) (none M, _ error) {
	m, c, err := ms.read(b, false)
	if err != nil {
		return none, err
	}
	c.Free()
	return m, nil
}

// Inspect is Decode that also returns the container, which knows what the message does not show.
// If the only fault is an unknown IE among the message's own, it returns both of them beside the error.
func (ms *Messages[M]) Inspect(b []byte) (M, *Container, error) { return ms.read(b, true) }

func (ms *Messages[M]) read(b []byte, describing bool) (none M, _ *Container, _ error) {
	h, err := ms.protocol.readHeader(b)
	if err != nil {
		return none, nil, err
	}
	k := ms.byCode[h.Outcome][h.Procedure]
	if k == nil {
		return none, nil, ms.refuse(h, b)
	}
	m := k.New()
	body, rest, err := CutOpenType(b[HeaderSize:])
	if err == nil && len(rest) > 0 && !ms.protocol.AllowsTrailer {
		err = fmt.Errorf("%d octets follow its end", len(rest))
	}
	if err != nil {
		return none, nil, fmt.Errorf("%s: %w", m.MessageName(), err)
	}
	c, err := ms.protocol.NewReader(m.MessageName(), body, describing)
	if err != nil {
		return none, nil, err
	}
	c.trailer = rest
	c.Skip(k.Known...)
	if ms.layout(m, c); c.fault != nil {
		return none, nil, c.fault
	}
	return m, c, c.Finish()
}

// refuse names a message that has no typed form.
func (ms *Messages[M]) refuse(h Header, b []byte) error {
	if name := ms.unused(h, b); name != "" {
		return &proto.UnsupportedError{Message: name}
	}
	return &unknownProcedure{ms.protocol.Name, h}
}

// Ignorable reports whether a PDU that Decode refused is to get no answer. That goes for an ERROR INDICATION
// (§10.5), and for a procedure that is not used here and whose criticality is ignore (§10.3.4.1).
func (ms *Messages[M]) Ignorable(pdu []byte) bool {
	h, err := ms.protocol.readHeader(pdu)
	if err != nil {
		return false
	}
	unused := ms.byCode[h.Outcome][h.Procedure] == nil
	return h.Procedure == ms.byName["ErrorIndication"].Procedure || unused && h.Criticality == Ignore
}
