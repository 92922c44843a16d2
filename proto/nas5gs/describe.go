package nas5gs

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
	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

const (
	protectedName = "SECURITY PROTECTED 5GS NAS MESSAGE"

	// maxDepth bounds containers within containers. Real messages go two deep.
	maxDepth = 4
)

// Describe lays a message out for reading. Under a security header it tries the payload as null-ciphered; one that
// really is ciphered is shown in hex. Containers are opened in the same way.
//
// The field OtherIEs lists, in hex, each IE that the typed fields do not give back octet for octet.
func Describe(b []byte) (proto.Description, error) {
	name, fields, err := describe(b, 0)
	if err != nil {
		return proto.Description{}, err
	}
	return proto.Description{Message: name, Fields: fields.close()}, nil
}

func describe(b []byte, depth int) (name string, fields object, err error) {
	p, err := Unwrap(b)
	if err != nil {
		return "", nil, err
	}
	if p.Header != Plain {
		fields.add("SecurityHeader", quote(p.Header.String()))
		fields.add("MAC", quoteHex(p.MAC[:]))
		fields.add("Sequence", fmt.Append(nil, p.Sequence))
	}
	m, err := Decode(p.Payload)
	if _, refused := errors.AsType[*proto.UnsupportedError](err); err != nil && !refused && p.Header.Ciphered() {
		fields.add("Payload", quoteHex(p.Payload))
		fields.add("Note", quote("taken to be ciphered, since as a plain message it fails: "+err.Error()))
		return protectedName, fields, nil
	}
	if err != nil {
		return "", nil, err
	}
	fields.addFields(reflect.ValueOf(m).Elem())
	if inner := contained(m); inner != nil && depth < maxDepth {
		var o object
		if name, innerFields, err := describe(inner, depth+1); err != nil {
			o.add("error", quote(err.Error()))
		} else {
			o.add("message", quote(name))
			o.add("fields", innerFields.close())
		}
		fields.add("Contains", o.close())
	}
	if others := otherIEs(p.Payload, m); others != nil {
		fields.add("OtherIEs", array(others))
	}
	return m.MessageName(), fields, nil
}

// contained returns the 5GS NAS message that m carries, or nil.
func contained(m Message) []byte {
	switch m := m.(type) {
	case *RegistrationRequest:
		return m.Container
	case *ServiceRequest:
		return m.Container
	case *SecurityModeComplete:
		return m.Container
	case *ULNASTransport:
		if m.PayloadType == PayloadSM {
			return m.Payload
		}
	case *DLNASTransport:
		if m.PayloadType == PayloadSM {
			return m.Payload
		}
	}
	return nil
}

// allIEs returns the IEs of a message that is known to decode.
func allIEs(b []byte) (ies []nasframe.IE) {
	if l, header, err := identify(b); err == nil {
		_ = l.Walk(nasframe.FiveGS, b[len(header):], func(ie nasframe.IE) { ies = append(ies, ie) })
	}
	return ies
}

// otherIEs finds what decoding lost by encoding the result again, so that no decoder has to own up to it.
func otherIEs(b []byte, m Message) (others [][]byte) {
	again, _ := Encode(m) // if that fails, every IE is listed
	kept := allIEs(again)
	for _, ie := range allIEs(b) {
		note := string(ie.Fault)
		if ie.Fault == nasframe.None {
			switch i := slices.IndexFunc(kept, func(k nasframe.IE) bool { return k.Spec == ie.Spec }); {
			case i < 0:
				note = "in no field"
			case !bytes.Equal(kept[i].Raw, ie.Raw):
				note = "holds more than its field, or is coded in another way"
			default:
				continue
			}
		}
		var o object
		if ie.Spec == nil || ie.Spec.IEI != 0 {
			iei := fmt.Sprintf("%02X", ie.Raw[0])
			if ie.Raw[0] >= 0x80 {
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
func (o *object) addFields(v reflect.Value) {
	for field, value := range v.Fields() {
		switch {
		case field.Anonymous:
			o.addFields(value)
		case !value.IsZero() || meansSomethingAtZero(v.Type(), field):
			o.add(field.Name, render(value))
		}
	}
}

func meansSomethingAtZero(parent reflect.Type, field reflect.StructField) bool {
	switch field.Name {
	case "KSI", "Ciphering", "Integrity", "IntegrityRateUplink", "IntegrityRateDownlink", "PTI", "ID", "Precedence",
		"Uplink", "Downlink", "Low", "TAC", "Set", "Pointer", "TMSI", "Identity":
		return true
	}
	return parent == reflect.TypeFor[RejectedSNSSAI]() || field.Type == reflect.TypeFor[ServiceType]() ||
		field.Type == reflect.TypeFor[IdentityType]()
}

func render(v reflect.Value) []byte {
	v = reflect.Indirect(v)
	switch x := v.Interface().(type) {
	case []byte:
		return quoteHex(x)
	case [8]byte:
		return quoteHex(x[:])
	case SecurityCapability:
		return quoteHex(x.Bytes())
	case PSISet, EBISet:
		return render(reflect.ValueOf(slices.Collect(members[setMember](uint16(v.Uint())))))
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
		o.addFields(v)
		return o.close()
	case reflect.Slice:
		var items [][]byte
		for i := range v.Len() {
			items = append(items, render(v.Index(i)))
		}
		return array(items)
	case reflect.String:
		return quote(v.String())
	}
	return fmt.Append(nil, v.Interface())
}

// setMember keeps a list of identities from being taken for octets.
type setMember uint8
