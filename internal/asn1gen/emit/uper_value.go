package emit

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

// onlyValue returns, as JSON, the value of a type that has just one, and otherwise nothing. Such types make up
// much of RRC, and each becomes a bool.
func onlyValue(t *model.Type) string {
	switch {
	case t.Kind == syntax.Null:
		return "null"
	case t.Kind == syntax.Sequence && !t.Extensible && len(t.Components) == 0:
		return "{}"
	case t.Kind == syntax.Enumerated && !t.Extensible && len(t.Components) == 1:
		return strconv.Quote(t.Components[0].Name)
	}
	return ""
}

// isWord reports whether t is a bit string that a uint64 can stand for.
func isWord(t *model.Type) bool {
	r := t.Range
	return t.Kind == syntax.BitString && r != nil && !r.Extensible && r.Lo == r.Hi && r.Hi <= 64
}

// needsPointer reports whether t's Go type has no value that could mean "absent".
func needsPointer(t *model.Type) bool {
	return onlyValue(t) == "" && t.Kind != syntax.OctetString && t.Kind != syntax.SequenceOf
}

func itemNames(t *model.Type) string {
	var names []string
	for _, item := range t.All() {
		names = append(names, item.Name)
	}
	return strings.Join(names, " ")
}

func (e *uperEmitter) fieldType(t *model.Type, mayLack bool) string {
	switch {
	case mayLack && needsPointer(t):
		return "*" + e.fieldType(t, false)
	case onlyValue(t) != "" || t.Kind == syntax.Boolean:
		return "bool"
	case t.Kind == syntax.Integer:
		return "int64"
	case t.Kind == syntax.Enumerated && !e.hasConstants(t):
		return "uper.Enum"
	case isWord(t):
		return "uint64"
	case t.Kind == syntax.BitString:
		return "uper.BitString"
	case t.Kind == syntax.OctetString:
		return "[]byte"
	case t.Kind == syntax.SequenceOf && !e.holdsItself(t):
		return "[]" + e.fieldType(t.Elem, false)
	}
	return typeName(t)
}

// holdsItself refuses a list of lists without end: lists are spelt out where they are used.
func (e *uperEmitter) holdsItself(t *model.Type) bool {
	seen := map[*model.Type]bool{}
	for ; t.Kind == syntax.SequenceOf; t = t.Elem {
		if seen[t] {
			e.refuse(t, "a list of itself is not supported")
			return true
		}
		seen[t] = true
	}
	return false
}

func (e *uperEmitter) component(c model.Component, mayLack bool) {
	e.value(c.Type, strconv.Quote(c.Name), "v."+goName(c.Name), mayLack && needsPointer(c.Type), 0)
}

// value writes the statement that codes the Go variable v, which is inside that many loops.
func (e *uperEmitter) value(t *model.Type, name, v string, isPointer bool, loops int) {
	address := "&" + v
	if isPointer {
		address = "uper.Make(&" + v + ")"
		v = address
	}
	switch {
	case onlyValue(t) != "":
		e.printf("c.Mark(%s, %s, `%s`)", name, address, onlyValue(t))
	case t.Kind == syntax.Boolean:
		e.printf("c.Bool(%s, %s)", name, address)
	case t.Kind == syntax.Integer:
		e.printf("c.Int(%s, %s, %s)", name, address, e.bounds(t))
	case t.Kind == syntax.Enumerated:
		items := strconv.Quote(itemNames(t))
		if len(t.Path) == 1 {
			items = "items" + typeName(t)
		}
		if e.hasConstants(t) {
			address = "(*uper.Enum)(" + address + ")"
		}
		e.printf("c.Enum(%s, %s, %d, %t, %s)", name, address, len(t.Components), t.Extensible, items)
	case isWord(t):
		e.printf("c.Word(%s, %s, %d)", name, address, t.Range.Hi)
	case t.Kind == syntax.BitString:
		e.printf("c.Bits(%s, %s, %s)", name, address, e.bounds(t))
	case t.Kind == syntax.OctetString && t.Elem != nil:
		e.printf("c.Containing(%s, %s, func() uper.Value { return new(%s) })", name, address, typeName(t.Elem))
	case t.Kind == syntax.OctetString:
		e.printf("c.Octets(%s, %s, %s)", name, address, e.bounds(t))
	case t.Kind == syntax.SequenceOf:
		if e.holdsItself(t) {
			return
		}
		l := strings.Repeat("l", loops+1)
		e.printf("for %s := c.List(%s, len(%s), %s); uper.Next(&%[1]s, %[5]s); {", l, name, v, e.bounds(t), address)
		e.value(t.Elem, name, v+"["+l+".I]", false, loops+1)
		e.printf("}")
	case t.Kind == syntax.Sequence || t.Kind == syntax.Choice:
		e.printf("%s.Code(c, %s)", v, name)
	default:
		e.refuse(t, "this kind of type is not supported in unaligned PER")
	}
}

// wrapper declares a struct around a contained type that would otherwise have no method of its own.
func (e *uperEmitter) wrapper(t *model.Type) {
	name := typeName(t)
	e.declare(t, name)
	e.printf("\ntype %s struct {\nValue %s\n}", name, e.fieldType(t, false))
	e.printf("\nfunc (v *%s) Code(c *uper.Codec, name string) {", name)
	e.value(t, "name", "v.Value", false, 0)
	e.printf("}")
}

func (e *uperEmitter) bounds(t *model.Type) string {
	switch r := t.Range; {
	case r == nil && t.Kind == syntax.Integer:
		e.refuse(t, "an INTEGER without bounds is not supported")
	case r == nil:
		return "0, uper.Unbounded"
	case r.Extensible:
		e.refuse(t, "an extensible range is not supported")
	case t.Kind != syntax.Integer && r.Hi > math.MaxInt32:
		e.refuse(t, "a size of 2G or more is not supported")
	default:
		return fmt.Sprintf("%d, %d", r.Lo, r.Hi)
	}
	return ""
}
