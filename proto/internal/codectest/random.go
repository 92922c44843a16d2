package codectest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"
)

// Property is that a codec refuses a random message, or else gives it back. The messages are the examples with some
// of their parts changed: to a random value, to none, or to a part of the same type from another example.
type Property[M any] struct {
	Examples []M
	Encode   func(M) ([]byte, error)
	// Decode is also given the message that was sent, for what the octets do not say, such as a channel.
	Decode func(b []byte, sent M) (M, error)
	// These list types, and fields as Struct.Field, parted by spaces. Whatever a message has come back as must come
	// back exactly the second time.
	Rounded     string // the wire has fewer values for them, or their zero stands for a default
	Conditional string // all or part of them is sent only with some values of other fields, and else comes back zero
	Raw         string // they go on the wire unchecked, and so are not changed
}

// Check tries 3,000 messages, which are the same each time unless CELLRIG_SEED is set.
func (p Property[M]) Check(t *testing.T) {
	t.Helper()
	const messages = 3000
	seed, _ := strconv.ParseUint(os.Getenv("CELLRIG_SEED"), 10, 64)
	d := drawer{rand.New(rand.NewPCG(seed, 0)), map[reflect.Type][]reflect.Value{}}
	for _, part := range parts(reflect.ValueOf(&p.Examples).Elem(), "") {
		d.pool[part.Type()] = append(d.pool[part.Type()], part)
	}
	taken, reported := 0, map[string]bool{}
	for i := range messages {
		m := clone(reflect.ValueOf(&p.Examples[i%len(p.Examples)]).Elem())
		for range 1 + d.IntN(3) {
			if all := parts(content(m), p.Raw); len(all) > 0 {
				d.change(all[d.IntN(len(all))])
			}
		}
		sent := m.Interface().(M)
		b, err := p.Encode(sent)
		if err != nil {
			continue
		}
		taken++
		if where, problem := p.judge(sent, b); problem != "" && !reported[where] {
			reported[where] = true
			t.Errorf("message %d of seed %d, %T %.60x: %s: %.400s", i, seed, sent, b, where, problem)
		}
	}
	if taken < messages/3 {
		t.Errorf("only %d of %d messages were encoded", taken, messages)
	}
}

func (p Property[M]) judge(sent M, b []byte) (where, problem string) {
	got, err := p.Decode(b, sent)
	if err != nil {
		return fmt.Sprintf("%T", sent), fmt.Sprintf("it is encoded, but: %v", err)
	}
	if where, problem = (leeway{rounded: p.Rounded, conditional: p.Conditional}).differ("", reflect.ValueOf(sent), reflect.ValueOf(got)); problem != "" {
		return where, problem
	}
	again := got
	if b, err = p.Encode(got); err == nil {
		again, err = p.Decode(b, got)
	}
	if err != nil {
		return fmt.Sprintf("%T", sent), fmt.Sprintf("the second time: %v", err)
	}
	where, problem = leeway{}.differ("", reflect.ValueOf(got), reflect.ValueOf(again))
	return where + ", the second time", problem
}

// leeway is how a value may differ from the one that was sent.
type leeway struct {
	rounded, conditional string
	mayBeZero            bool
}

func lists(list, field string, t reflect.Type) bool {
	name, _, _ := strings.Cut(t.Name(), "[")
	for item := range strings.FieldsSeq(list) {
		if item == field || item == name {
			return true
		}
	}
	return false
}

func fieldName(v reflect.Value, i int) string { return v.Type().Name() + "." + v.Type().Field(i).Name }

// differ returns the first field in which two values differ, and how. An empty list is the same as none.
func (l leeway) differ(field string, a, b reflect.Value) (where, problem string) {
	l.mayBeZero = l.mayBeZero || lists(l.conditional, field, a.Type())
	switch kind := a.Kind(); {
	case !a.CanInterface() || lists(l.rounded, field, a.Type()) || l.mayBeZero && b.IsZero():
		return "", ""
	case a.Type() != b.Type():
	case (kind == reflect.Pointer || kind == reflect.Interface) && !a.IsNil() && !b.IsNil():
		return l.differ(field, a.Elem(), b.Elem())
	case kind == reflect.Struct && isOpen(a.Type()):
		for i := 0; i < a.NumField() && problem == ""; i++ {
			where, problem = l.differ(fieldName(a, i), a.Field(i), b.Field(i))
		}
		return where, problem
	case kind == reflect.Slice && a.Len() == b.Len():
		for i := 0; i < a.Len() && problem == ""; i++ {
			where, problem = l.differ(field, a.Index(i), b.Index(i))
		}
		return where, problem
	case reflect.DeepEqual(a.Interface(), b.Interface()):
		return "", ""
	}
	return field, fmt.Sprintf("%.150q came back as %.150q", fmt.Sprintf("%+v", a), fmt.Sprintf("%+v", b))
}

// isOpen reports whether a struct has an exported field. Any other is only ever taken whole.
func isOpen(t reflect.Type) bool {
	for f := range t.Fields() {
		if f.IsExported() {
			return true
		}
	}
	return false
}

// content returns what a message points to.
func content(v reflect.Value) reflect.Value {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	return v
}

// parts returns all that lies within a value and can be set. A string of octets is one part.
func parts(v reflect.Value, raw string) (all []reflect.Value) {
	add := func(part reflect.Value) {
		if part.CanSet() {
			all = append(all, part)
		}
		all = append(all, parts(part, raw)...)
	}
	switch kind := v.Kind(); {
	case kind == reflect.Pointer && !v.IsNil():
		add(v.Elem())
	case kind == reflect.Interface && !v.IsNil():
		add(v.Elem())
	case kind == reflect.Struct && isOpen(v.Type()):
		for i := range v.NumField() {
			if v.Field(i).CanInterface() && !lists(raw, fieldName(v, i), v.Field(i).Type()) {
				add(v.Field(i))
			}
		}
	case kind == reflect.Slice && v.Type().Elem() != reflect.TypeFor[byte]():
		for i := range v.Len() {
			add(v.Index(i))
		}
	}
	return all
}

func clone(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	switch c.Set(v); {
	case v.IsZero():
	case v.Kind() == reflect.Pointer:
		c.Set(clone(v.Elem()).Addr())
	case v.Kind() == reflect.Interface:
		c.Set(clone(v.Elem()))
	case v.Kind() == reflect.Struct && isOpen(v.Type()):
		for i := range v.NumField() {
			if c.Field(i).CanSet() {
				c.Field(i).Set(clone(v.Field(i)))
			}
		}
	case v.Kind() == reflect.Slice:
		c.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			c.Index(i).Set(clone(v.Index(i)))
		}
	}
	return c
}

type drawer struct {
	*rand.Rand
	pool map[reflect.Type][]reflect.Value
}

// borrow gives v the value of a part of some example.
func (d drawer) borrow(v reflect.Value) {
	if others := d.pool[v.Type()]; len(others) > 0 {
		v.Set(clone(others[d.IntN(len(others))]))
	}
}

// length is mostly short, and otherwise near a power of two.
func (d drawer) length() int {
	if d.IntN(4) > 0 {
		return d.IntN(5)
	}
	return 1<<d.IntN(9) - 1 + d.IntN(3)
}

func (d drawer) change(v reflect.Value) {
	switch kind, how := v.Kind(), d.IntN(8); {
	case how == 0:
		v.SetZero()
	case how < 3:
		d.borrow(v)
	case kind == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.CanUint():
		v.SetUint(d.Uint64() >> (64 - 1 - d.IntN(v.Type().Bits())))
	case v.CanInt():
		v.SetInt(int64(d.Uint64()) >> (64 - 1 - d.IntN(v.Type().Bits())))
	case v.CanFloat():
		v.SetFloat(float64(d.IntN(129)-64) / 4)
	case kind == reflect.String:
		alphabet := []string{"0123456789", "abcXYZ019-.", "a 1:é€\r\n"}[d.IntN(3)]
		var text strings.Builder
		for runes, n := []rune(alphabet), d.length(); n > 0; n-- {
			text.WriteRune(runes[d.IntN(len(runes))])
		}
		v.SetString(text.String())
	case kind == reflect.Slice || kind == reflect.Array:
		if kind == reflect.Slice {
			n := d.length()
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			if item := v.Index(i); item.Type() == reflect.TypeFor[byte]() {
				item.SetUint(d.Uint64())
			} else {
				d.borrow(item)
			}
		}
	default:
		d.borrow(v)
	}
}
