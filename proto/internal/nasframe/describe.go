package nasframe

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

// Describer lays the messages of one protocol out for reading.
type Describer struct {
	// ProtectedName names a message whose payload cannot be read.
	ProtectedName string
	// Unwrap takes the security header off. It is nil for a protocol that has none.
	Unwrap func(b []byte) (Envelope, error)
	// Read decodes a plain message.
	Read func(plain []byte) (Reading, error)
	// ShownAtZero reports whether a field's zero value is a value, and not an absence.
	ShownAtZero func(parent reflect.Type, field reflect.StructField) bool
	// Text, if not nil, gives the words for a value that this protocol spells in its own way, and otherwise "".
	Text func(v reflect.Value) string
}

// Envelope is a message's security header and what lies under it.
type Envelope struct {
	Header   string // empty if there is none
	Ciphered bool
	MAC      [4]byte
	Sequence uint8
	Payload  []byte
}

// Reading is a decoded message.
type Reading struct {
	Message   proto.Message // a pointer to a struct
	Contained []byte        // the message that it carries, if any
	// The IEs as they came, and as Message gives them back when it is encoded. Their difference is what decoding
	// lost, so that no decoder has to own up to it.
	Received, Kept []IE
}

// ReadWhole reads a message that has no optional IEs, so that all that it can lose is what follows its end.
func ReadWhole[M proto.Message](b []byte, decode func([]byte) (M, error), encode func(M) ([]byte, error)) (Reading, error) {
	m, err := decode(b)
	if err != nil {
		return Reading{}, err
	}
	r := Reading{Message: m}
	if again, _ := encode(m); len(b) > len(again) { // if that fails, the whole message is listed
		r.Received = []IE{{Raw: b[len(again):], Fault: Unknown}}
	}
	return r, nil
}

// maxDepth bounds containers within containers. Real messages go two deep.
const maxDepth = 4

// Describe tries a ciphered payload as null-ciphered, and shows it in hex if that fails. It opens containers in the
// same way.
func (d *Describer) Describe(b []byte) (proto.Description, error) {
	name, fields, err := d.describe(b, 0)
	if err != nil {
		return proto.Description{}, err
	}
	return proto.Description{Message: name, Fields: fields.close()}, nil
}

func (d *Describer) describe(b []byte, depth int) (name string, fields object, err error) {
	p := Envelope{Payload: b}
	if d.Unwrap != nil {
		if p, err = d.Unwrap(b); err != nil {
			return "", nil, err
		}
	}
	if p.Header != "" {
		fields.add("SecurityHeader", quote(p.Header))
		fields.add("MAC", quoteHex(p.MAC[:]))
		fields.add("Sequence", fmt.Append(nil, p.Sequence))
	}
	r, err := d.Read(p.Payload)
	if _, refused := errors.AsType[*proto.UnsupportedError](err); err != nil && !refused && p.Ciphered {
		fields.add("Payload", quoteHex(p.Payload))
		fields.add("Note", quote("taken to be ciphered, since as a plain message it fails: "+err.Error()))
		return d.ProtectedName, fields, nil
	}
	if err != nil {
		return "", nil, err
	}
	d.addFields(&fields, reflect.ValueOf(r.Message).Elem())
	if r.Contained != nil && depth < maxDepth {
		var o object
		if name, innerFields, err := d.describe(r.Contained, depth+1); err != nil {
			o.add("error", quote(err.Error()))
		} else {
			o.add("message", quote(name))
			o.add("fields", innerFields.close())
		}
		fields.add("Contains", o.close())
	}
	if others := r.otherIEs(); others != nil {
		fields.add("OtherIEs", array(others))
	}
	return r.Message.MessageName(), fields, nil
}

// IEs returns the IEs of body, as far as they can be told apart.
func (l *Layout) IEs(system System, body []byte) (ies []IE) {
	_ = l.Walk(system, body, func(ie IE) { ies = append(ies, ie) })
	return ies
}

// otherIEs lists each IE that the typed fields do not give back octet for octet.
func (r *Reading) otherIEs() (others [][]byte) {
	for _, ie := range r.Received {
		note := string(ie.Fault)
		if ie.Fault == None {
			switch i := slices.IndexFunc(r.Kept, func(k IE) bool { return k.Spec == ie.Spec }); {
			case i < 0:
				note = "in no field"
			case !bytes.Equal(r.Kept[i].Raw, ie.Raw):
				note = "holds more than its field, or is coded in another way"
			default:
				continue
			}
		}
		var o object
		if ie.Spec == nil || ie.Spec.IEI != 0 {
			iei := fmt.Sprintf("%02X", ie.Raw[0])
			if ie.Raw[0] >= firstHalfIEI {
				iei = iei[:1] + "-"
			}
			o.add("IEI", quote(iei))
		}
		if ie.Spec != nil {
			o.add("Name", quote(ie.Spec.Name))
		}
		o.add("Octets", quoteHex(ie.Raw))
		o.add("Note", quote(note))
		others = append(others, o.close())
	}
	return others
}

// object is the members of a JSON object, in the order in which they were added.
type object []byte

func (o *object) add(key string, value []byte) {
	if len(*o) > 0 {
		*o = append(*o, ',')
	}
	*o = fmt.Appendf(*o, "%q:%s", key, value)
}

func (o object) close() []byte { return fmt.Appendf(nil, "{%s}", []byte(o)) }

func array(items [][]byte) []byte { return fmt.Appendf(nil, "[%s]", bytes.Join(items, []byte{','})) }

func quote(s string) []byte {
	b, _ := json.Marshal(s) // a string cannot fail
	return b
}

func quoteHex(b []byte) []byte { return quote(hex.EncodeToString(b)) }

// addFields adds the fields of a struct, less those whose zero value means that they are absent.
func (d *Describer) addFields(o *object, v reflect.Value) {
	for field, value := range v.Fields() {
		switch {
		case field.Anonymous:
			d.addFields(o, value)
		case !value.IsZero() || d.ShownAtZero(v.Type(), field):
			o.add(field.Name, d.render(value))
		}
	}
}

func (d *Describer) render(v reflect.Value) []byte {
	v = reflect.Indirect(v)
	if d.Text != nil {
		if text := d.Text(v); text != "" {
			return quote(text)
		}
	}
	switch x := v.Interface().(type) {
	case interface{ Bytes() []byte }:
		return quoteHex(x.Bytes())
	case interface{ Has(ident.PSI) bool }:
		return members(x.Has)
	case interface{ Has(ident.EBI) bool }:
		return members(x.Has)
	case ident.TMSI:
		return quote(fmt.Sprintf("%08x", uint32(x)))
	case encoding.TextMarshaler:
		if text, err := x.MarshalText(); err == nil {
			return quote(string(text))
		}
	case fmt.Stringer:
		return quote(x.String())
	}
	switch v.Kind() {
	case reflect.Struct:
		var o object
		d.addFields(&o, v)
		return o.close()
	case reflect.Slice, reflect.Array:
		if v.Type().Elem() == reflect.TypeFor[byte]() {
			return quote(fmt.Sprintf("%x", v))
		}
		var items [][]byte
		for i := range v.Len() {
			items = append(items, d.render(v.Index(i)))
		}
		return array(items)
	case reflect.String:
		return quote(v.String())
	}
	return fmt.Append(nil, v.Interface())
}

func members[ID ~uint8](has func(ID) bool) []byte {
	var items [][]byte
	for id := ID(1); id < 16; id++ {
		if has(id) {
			items = append(items, fmt.Append(nil, uint8(id)))
		}
	}
	return array(items)
}
