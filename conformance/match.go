package conformance

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
)

// Matcher describes a message by its type, its direction and the fields that matter. It is never changed, so cases
// can share it.
type Matcher struct {
	name      string
	direction Direction
	isType    func(proto.Message) bool
	fields    []field
}

type field struct {
	name, want string
	read       func(*lab.Crossing) (got string, equal bool)
}

// Field is what one field of a message of type M must hold.
type Field[M proto.Message] struct{ field }

// Is returns a field that must be deeply equal to want. A mismatch prints the name and, as package fmt does, both
// values.
func Is[M proto.Message, V any](name string, want V, get func(M) V) Field[M] {
	return Field[M]{field{name, fmt.Sprint(want), func(c *lab.Crossing) (string, bool) {
		got := get(c.Message.(M))
		return fmt.Sprint(got), reflect.DeepEqual(got, want)
	}}}
}

// Uplink matches a message from the UE, where the network has verified it. M is a message of a package under proto,
// a Packet, or an interface: proto.Message matches anything.
func Uplink[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(FromUE, fields) }

// Downlink matches a message for the UE, before the network protects it.
func Downlink[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(ToUE, fields) }

func newMatcher[M proto.Message](d Direction, fields []Field[M]) Matcher {
	m := Matcher{name: "message", direction: d, isType: func(m proto.Message) bool {
		_, is := m.(M)
		return is
	}}
	if t := reflect.TypeFor[M](); t.Kind() == reflect.Pointer {
		m.name = reflect.New(t.Elem()).Interface().(M).MessageName()
	}
	for _, f := range fields {
		m.fields = append(m.fields, f.field)
	}
	return m
}

// OnNewConnection also requires that the message is the NAS message that opens a connection: the UE was idle.
func (m Matcher) OnNewConnection() Matcher { return m.onConnection(true) }

// OnOpenConnection also requires that the message does not open a connection.
func (m Matcher) OnOpenConnection() Matcher { return m.onConnection(false) }

func (m Matcher) onConnection(initial bool) Matcher {
	names := map[bool]string{true: "new", false: "open"}
	m.fields = append(slices.Clip(m.fields), field{"connection", names[initial], func(c *lab.Crossing) (string, bool) {
		return names[c.Initial], c.Initial == initial
	}})
	return m
}

// String lists the fields that matter.
func (m Matcher) String() string {
	var parts []string
	for _, f := range m.fields {
		parts = append(parts, f.name+": "+f.want)
	}
	return strings.Join(parts, "; ")
}

// selects reports whether there is a message, of the matcher's type and direction.
func (m Matcher) selects(c *lab.Crossing) bool {
	return c != nil && (c.Way == lab.Inbound) == (m.direction == FromUE) && m.isType(c.Message)
}

func (m Matcher) matches(c *lab.Crossing) bool { return m.selects(c) && m.difference(c) == "" }

// difference names each field of a selected message that is not as wanted.
func (m Matcher) difference(c *lab.Crossing) string {
	var parts []string
	for _, f := range m.fields {
		if got, equal := f.read(c); !equal {
			parts = append(parts, fmt.Sprintf("%s: wanted %s, got %s", f.name, f.want, got))
		}
	}
	return strings.Join(parts, "; ")
}

// Packet is user data in the tunnel between the access network and the user plane function. It can be passed, dropped
// or delayed.
type Packet struct {
	IP []byte
}

// MessageName returns "IP packet".
func (*Packet) MessageName() string { return "IP packet" }

// userPlane is the name of the node at the network's end of each tunnel.
const userPlane = "upf"

func packetIn(f *lab.Frame) (*lab.Crossing, bool) {
	if f.Name != gtpu.GPDU.String() {
		return nil, false
	}
	_, payload, err := gtpu.Parse(f.Bytes)
	c := &lab.Crossing{Node: userPlane, UE: f.UE, Way: lab.Outbound, Message: &Packet{bytes.Clone(payload)}}
	if f.To == userPlane {
		c.Way = lab.Inbound
	}
	return c, err == nil
}
