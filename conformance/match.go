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
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Matcher describes a message by its type, its direction and the fields that matter. It is never changed, so cases
// can share it.
type Matcher struct {
	name      string
	direction Direction
	isType    func(proto.Message) bool
	fields    []field
	keep      []func(proto.Message)
	node      string    // of OnlyAt
	narrowed  bool      // Only has named it
	choices   []Matcher // of OneOf, which has no type or direction of its own
	meaning   string
}

type field struct {
	text string
	// breach says what is wrong with a message, if anything.
	breach func(*lab.Crossing) string
}

func valueField(name, want string, read func(*lab.Crossing) (got string, equal bool)) field {
	return field{name + ": " + want, func(c *lab.Crossing) string {
		if got, equal := read(c); !equal {
			return fmt.Sprintf("%s: wanted %s, got %s", name, want, got)
		}
		return ""
	}}
}

// Field is a part of the description of a message of type M.
type Field[M proto.Message] struct{ addTo func(*Matcher) }

// Is returns a field that must be deeply equal to want. A mismatch prints the name and, as package fmt does, both
// values.
func Is[M proto.Message, V any](name string, want V, get func(M) V) Field[M] {
	f := valueField(name, fmt.Sprint(want), func(c *lab.Crossing) (string, bool) {
		got := get(c.Message.(M))
		return fmt.Sprint(got), reflect.DeepEqual(got, want)
	})
	return Field[M]{func(m *Matcher) { m.fields = append(m.fields, f) }}
}

// Rule returns a field that may have many values. The text says what it needs, and breach says in words what is wrong
// with a message, or returns "".
func Rule[M proto.Message](text string, breach func(M) string) Field[M] {
	return Field[M]{func(m *Matcher) { *m = m.Rule(text, func(message proto.Message) string { return breach(message.(M)) }) }}
}

// Only narrows a type that stands for many messages, as in SIP, to those that are picked, and gives them a name. The
// rest flow as messages of another type would.
func Only[M proto.Message](name string, pick func(M) bool) Field[M] {
	return Field[M]{func(m *Matcher) {
		wider := m.isType
		m.narrowed = true
		m.name, m.isType = name, func(message proto.Message) bool { return wider(message) && pick(message.(M)) }
	}}
}

// Keep shows the script each message that a step takes and finds as written, for the values that a later step needs.
// The message is only lent.
func Keep[M proto.Message](see func(M)) Field[M] {
	return Field[M]{func(m *Matcher) { m.keep = append(m.keep, func(message proto.Message) { see(message.(M)) }) }}
}

// Uplink matches a message from the UE, where the network has verified it. M is a message of a package under proto,
// a Packet, or an interface: proto.Message matches anything.
func Uplink[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(FromUE, fields) }

// Downlink matches a message for the UE, before the network protects it.
func Downlink[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(ToUE, fields) }

// Network matches a message of NGAP, S1AP, Xn, X2 or N26 about the UE, or an EndMarker, as it reaches the function that
// it is for.
func Network[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(InNetwork, fields) }

// Leaving is Network as the message leaves its sender, where it can still be edited on its way to another process.
func Leaving[M proto.Message](fields ...Field[M]) Matcher { return newMatcher(leaving, fields) }

// OneOf matches what any of the choices does. A message is held to the first that is of its type.
func OneOf(choices ...Matcher) Matcher {
	var names []string
	for _, m := range choices {
		names = append(names, m.name)
	}
	return Matcher{name: strings.Join(names, " or "), choices: append([]Matcher{}, choices...)}
}

// Rule adds a field as the function Rule makes it.
func (m Matcher) Rule(text string, breach func(proto.Message) string) Matcher {
	m.fields = append(slices.Clip(m.fields), field{text, func(c *lab.Crossing) string { return breach(c.Message) }})
	return m
}

// Meaning gives the words for what it means if the message is expected and does not come, or comes where it must not.
func (m Matcher) Meaning(words string) Matcher {
	m.meaning = words + ": "
	return m
}

func newMatcher[M proto.Message](d Direction, fields []Field[M]) Matcher {
	m := Matcher{name: "message", direction: d, isType: func(m proto.Message) bool {
		_, is := m.(M)
		return is
	}}
	if t := reflect.TypeFor[M](); t.Kind() == reflect.Pointer {
		m.name = reflect.New(t.Elem()).Interface().(M).MessageName()
	}
	for _, f := range fields {
		f.addTo(&m)
	}
	return m
}

// OnNewConnection also requires that the message is the NAS message that opens a connection: the UE was idle.
func (m Matcher) OnNewConnection() Matcher { return m.onConnection(true) }

// OnOpenConnection also requires that the message does not open a connection.
func (m Matcher) OnOpenConnection() Matcher { return m.onConnection(false) }

func (m Matcher) onConnection(initial bool) Matcher {
	names := map[bool]string{true: "new", false: "open"}
	m.fields = append(slices.Clip(m.fields), valueField("connection", names[initial], func(c *lab.Crossing) (string, bool) {
		return names[c.Initial], c.Initial == initial
	}))
	return m
}

// At also requires that the message is seen at the function of that name, such as "enb2".
func (m Matcher) At(node string) Matcher {
	m.fields = append(slices.Clip(m.fields), valueField("node", node, func(c *lab.Crossing) (string, bool) { return c.Node, c.Node == node }))
	return m
}

// OnlyAt narrows the matcher to what is seen at the function of that name. The same message elsewhere flows as usual.
func (m Matcher) OnlyAt(node string) Matcher {
	m.node, m.name = node, m.name+" at "+node
	return m
}

// String lists the fields that matter.
func (m Matcher) String() string {
	var parts []string
	for _, f := range m.fields {
		parts = append(parts, f.text)
	}
	return strings.Join(parts, "; ")
}

func (m Matcher) nameOf(message proto.Message) string {
	if m.narrowed {
		return m.name
	}
	return message.MessageName()
}

// selects reports whether there is a message, of the matcher's type and direction.
func (m Matcher) selects(c *lab.Crossing) bool {
	if c == nil || m.node != "" && c.Node != m.node {
		return false
	}
	if m.choices != nil {
		return slices.ContainsFunc(m.choices, func(choice Matcher) bool { return choice.selects(c) })
	}
	return directionOf(c) == m.direction && m.isType(c.Message)
}

// chosen returns the choice that selects a selected message, with the fields that all choices share.
func (m Matcher) chosen(c *lab.Crossing) Matcher {
	for _, choice := range m.choices {
		if choice.selects(c) {
			choice.fields = slices.Concat(choice.fields, m.fields)
			return choice.chosen(c)
		}
	}
	return m
}

// leaving is a direction of its own, or a script would see a message between two functions twice.
const leaving Direction = "leaving"

func (d Direction) shown() Direction {
	if d == leaving {
		return InNetwork
	}
	return d
}

// nameAndCause names a message with its cause, if its type has one.
func nameAndCause(m proto.Message) string {
	if v := reflect.Indirect(reflect.ValueOf(m)); v.Kind() == reflect.Struct {
		if cause := v.FieldByName("Cause"); cause.IsValid() && !cause.IsZero() {
			return fmt.Sprintf("%s, cause %v", m.MessageName(), cause)
		}
	}
	return m.MessageName()
}

func directionOf(c *lab.Crossing) Direction {
	inbound, outbound := FromUE, ToUE
	switch c.Message.(type) {
	case ngap.Message, s1ap.Message, gtpv2.Message, *EndMarker:
		inbound, outbound = InNetwork, leaving
	default:
		// Xn and X2 have no codec under proto, so their messages are known by name alone.
		if name := c.Message.MessageName(); strings.HasPrefix(name, "XnAP ") || strings.HasPrefix(name, "X2AP ") {
			return InNetwork
		}
	}
	if c.Way == lab.Inbound {
		return inbound
	}
	return outbound
}

func (m Matcher) matches(c *lab.Crossing) bool { return m.selects(c) && m.difference(c) == "" }

// difference names each field of a selected message that is not as wanted.
func (m Matcher) difference(c *lab.Crossing) string {
	var parts []string
	for _, f := range m.chosen(c).fields {
		if breach := f.breach(c); breach != "" {
			parts = append(parts, breach)
		}
	}
	return strings.Join(parts, "; ")
}

// Packet is user data in the tunnel between the access network and the user plane function. It can be passed, dropped
// or delayed.
type Packet struct {
	IP []byte
	// Station names the base station at the tunnel's other end.
	Station string
	// From names the sender. One that a source forwards straight to the target of a handover is a downlink packet.
	From string
	TEID ident.TEID
	QFI  qos.QFI // zero on S1-U
}

// MessageName returns "IP packet".
func (*Packet) MessageName() string { return "IP packet" }

// EndMarker says that no more packets will come down a tunnel (TS 29.281 §7.3.2). Its fates are those of a Packet.
type EndMarker struct{ From string }

// MessageName returns "End Marker".
func (*EndMarker) MessageName() string { return gtpu.EndMarker.String() }

// userPlane is the name of the node at the network's end of each tunnel.
const userPlane = "upf"

func packetIn(f *lab.Frame) (*lab.Crossing, bool) {
	if f.Name == gtpu.EndMarker.String() {
		return &lab.Crossing{Node: f.To, UE: f.UE, Way: lab.Inbound, Message: &EndMarker{From: f.From}}, true
	}
	if f.Name != gtpu.GPDU.String() {
		return nil, false
	}
	h, payload, err := gtpu.Parse(f.Bytes)
	p := &Packet{IP: bytes.Clone(payload), Station: f.To, From: f.From, TEID: h.TEID, QFI: h.Container.QFI}
	c := &lab.Crossing{Node: userPlane, UE: f.UE, Way: lab.Outbound, Message: p}
	if f.To == userPlane {
		c.Way, p.Station = lab.Inbound, f.From
	}
	return c, err == nil
}
