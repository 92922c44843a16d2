package ngap

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// Describe lays one NGAP-PDU out for reading, with its transfers opened. It refuses what Decode refuses.
//
// Nothing on the wire is hidden: an IE that has no field, or that holds more than its field shows, is listed
// under other_ies with its octets. A transfer that is not made of IEs gives its own octets in that case.
// A mandatory IE that the message was read without is listed under missing_ies.
func Describe(b []byte) (proto.Description, error) {
	m, c, err := open(b)
	if err != nil {
		return proto.Description{}, err
	}
	c.describing = true
	m.ies(c)
	if err := c.finish(); err != nil {
		return proto.Description{}, err
	}
	fields := members(reflect.ValueOf(m).Elem(), transfersOf(m))
	for f, value := range reflect.ValueOf(m).Elem().Fields() {
		if slices.ContainsFunc(c.gaps, func(g gap) bool { return g.field.Equal(value.Addr()) }) {
			fields = fields.without(key(f)) // a stand-in was not on the wire
		}
	}
	return proto.Description{Message: m.MessageName(), Fields: append(fields, c.leftovers()...).json()}, nil
}

// transferTypes gives the type of the transfers within each field of a message.
type transferTypes map[string]reflect.Type

func transfersOf(m Message) transferTypes {
	switch m.(type) {
	case *InitialContextSetupRequest, *SessionSetupRequest:
		return transferTypes{"Sessions": reflect.TypeFor[SetupRequestTransfer]()}
	case *InitialContextSetupResponse, *InitialContextSetupFailure, *SessionSetupResponse:
		return transferTypes{"Done": reflect.TypeFor[SetupResponseTransfer](), "Failed": reflect.TypeFor[SetupUnsuccessfulTransfer]()}
	case *SessionModifyRequest:
		return transferTypes{"Sessions": reflect.TypeFor[ModifyRequestTransfer]()}
	case *SessionModifyResponse:
		return transferTypes{"Done": reflect.TypeFor[ModifyResponseTransfer](), "Failed": reflect.TypeFor[ModifyUnsuccessfulTransfer]()}
	case *SessionReleaseCommand:
		return transferTypes{"Sessions": reflect.TypeFor[ReleaseCommandTransfer]()}
	case *SessionReleaseResponse:
		return transferTypes{"Sessions": reflect.TypeFor[ReleaseResponseTransfer]()}
	}
	return nil
}

// leftovers returns what the typed fields do not show.
func (c *container) leftovers() (o object) {
	var others []json.RawMessage
	for _, f := range c.fields {
		if f.reproduced {
			continue
		}
		others = append(others, append(nameIE(f.id), member{"criticality", text(f.criticality.String())}, member{"hex", hexText(f.value)}).json())
	}
	if len(others) > 0 {
		o = append(o, member{"other_ies", enclose('[', others, ']')})
	}
	var missing []json.RawMessage
	for _, g := range c.gaps {
		if g.missing {
			missing = append(missing, nameIE(g.id).json())
		}
	}
	if len(missing) > 0 {
		o = append(o, member{"missing_ies", enclose('[', missing, ']')})
	}
	if len(c.additions) > 0 {
		o = append(o, member{"extension_additions", hexText(c.additions)})
	}
	return o
}

func nameIE(id int64) object {
	o := object{{"id", strconv.AppendInt(nil, id, 10)}}
	if name, ok := ieNames[id]; ok {
		o = append(o, member{"name", text(name)})
	}
	return o
}

// describeTransfer reports a bad transfer in place, since the message around it is sound.
func describeTransfer(typ reflect.Type, b []byte) object {
	v := reflect.New(typ)
	t := v.Interface().(transfer)
	c, err := readTransfer(t, b, true)
	if err != nil {
		return object{{"error", text(err.Error())}, {"hex", hexText(b)}}
	}
	o := members(v.Elem(), nil)
	if c != nil {
		return append(o, c.leftovers()...)
	}
	if again, err := encodeTransfer(t); err != nil || !bytes.Equal(again, b) {
		o = append(o, member{"hex", hexText(b)})
	}
	return o
}

// members describes the fields of a struct that are present.
func members(v reflect.Value, transfers transferTypes) (o object) {
	for f, value := range v.Fields() {
		switch typ := transfers[f.Name]; {
		case f.Anonymous:
			o = append(o, members(value, nil)...)
		case absent(value):
		case typ != nil && f.Name == "Transfer":
			o = append(o, member{"transfer", describeTransfer(typ, value.Bytes()).json()})
		default:
			o = append(o, member{key(f), describe(value, transferTypes{"Transfer": typ})})
		}
	}
	if m, ok := v.Interface().(UEContextReleaseCommand); ok && m.OnlyAMFID {
		o = o.without(ranIDKey)
	}
	return o
}

// absent reports whether a field holds the zero value and that stands for nothing.
func absent(v reflect.Value) bool {
	switch v.Interface().(type) {
	case bool, string, Cause, Location, PagingDRX, time.Duration, netip.AddrPort,
		ident.GNBID, ident.NCGI, ident.TAI, qos.Rates, qos.ARP:
		return v.IsZero()
	}
	return (v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice) && v.IsNil()
}

func describe(v reflect.Value, transfers transferTypes) json.RawMessage {
	v = reflect.Indirect(v)
	switch x := v.Interface().(type) {
	case []byte:
		return hexText(x)
	case [32]byte:
		return hexText(x[:])
	case string:
		return text(x)
	case ident.TAI: // its String is for logs
		return members(v, nil).json()
	case fmt.Stringer:
		return text(x.String())
	}
	switch v.Kind() {
	case reflect.Struct:
		return members(v, transfers).json()
	case reflect.Slice:
		items := make([]json.RawMessage, v.Len())
		for i := range items {
			items[i] = describe(v.Index(i), transfers)
		}
		return enclose('[', items, ']')
	}
	return fmt.Append(nil, v.Interface())
}

const amfIDKey, ranIDKey = "amf_ue_ngap_id", "ran_ue_ngap_id"

// wordStart finds where a word begins in a Go name. A lone "s" is a plural, as in GUAMIs.
var wordStart = regexp.MustCompile(`([a-z])([A-Z])|([A-Z])([A-Z][a-z]{2})`)

func key(f reflect.StructField) string {
	switch f.Type {
	case reflect.TypeFor[AMFUEID](), reflect.TypeFor[*AMFUEID]():
		return amfIDKey
	case reflect.TypeFor[RANUEID](), reflect.TypeFor[*RANUEID]():
		return ranIDKey
	}
	return strings.ToLower(wordStart.ReplaceAllString(f.Name, "${1}${3}_${2}${4}"))
}

// object is a JSON object that keeps its order.
type object []member

type member struct {
	key   string
	value json.RawMessage
}

func (o object) without(key string) object {
	return slices.DeleteFunc(o, func(m member) bool { return m.key == key })
}

func (o object) json() json.RawMessage {
	items := make([]json.RawMessage, len(o))
	for i, m := range o {
		items[i] = append(append(text(m.key), ':'), m.value...)
	}
	return enclose('{', items, '}')
}

func enclose(left byte, items []json.RawMessage, right byte) json.RawMessage {
	out := []byte{left}
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, item...)
	}
	return append(out, right)
}

func text(s string) json.RawMessage {
	quoted, _ := json.Marshal(s) // a string always marshals
	return quoted
}

func hexText(b []byte) json.RawMessage { return text(hex.EncodeToString(b)) }
