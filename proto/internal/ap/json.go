package ap

import (
	"encoding/hex"
	"encoding/json"
	"slices"
)

// Object is a JSON object that keeps its order.
type Object []Member

// Member is one key of an Object, with its value.
type Member struct {
	Key   string
	Value json.RawMessage
}

// Without removes a key.
func (o Object) Without(key string) Object {
	return slices.DeleteFunc(o, func(m Member) bool { return m.Key == key })
}

// JSON returns the object's text.
func (o Object) JSON() json.RawMessage {
	items := make([]json.RawMessage, len(o))
	for i, m := range o {
		items[i] = append(append(Text(m.Key), ':'), m.Value...)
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

// Text returns a JSON string.
func Text(s string) json.RawMessage {
	quoted, _ := json.Marshal(s) // a string always marshals
	return quoted
}

// Hex returns octets as a JSON string.
func Hex(b []byte) json.RawMessage { return Text(hex.EncodeToString(b)) }
