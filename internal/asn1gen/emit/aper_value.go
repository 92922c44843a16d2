package emit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

// How many values PER can put in the fields that have no length before them (X.691 §11.5.7).
const oneOctet, twoOctets = 1 << 8, 1 << 16

// isLong reports whether t is a list whose length takes two octets.
func isLong(t *model.Type) bool {
	return t.Kind == syntax.SequenceOf && t.Range != nil && t.Range.Hi-t.Range.Lo >= oneOctet && t.Range.Hi < twoOctets
}

// use returns the Go type for t and the tags that must go with it, and sees to it that the type gets declared.
func (e *aperEmitter) use(t *model.Type) (typ string, tags []string) {
	switch t.Kind {
	case syntax.Boolean:
		return "bool", nil
	case syntax.Integer:
		return "int64", e.integerTags(t)
	case syntax.Enumerated:
		if onlyValue(t) != "" {
			break // the library takes a value of no bits at the end of its input for a truncation
		}
		e.once(t, e.items)
		return "aper.Enumerated", rangeTags("value", model.Range{Hi: int64(len(t.Components) - 1), Extensible: t.Extensible})
	case syntax.BitString:
		return "aper.BitString", e.sizeTags(t)
	case syntax.OctetString, syntax.CharacterString: // given a string, the library drops one with an underscore
		return "aper.OctetString", e.sizeTags(t)
	case syntax.SequenceOf:
		if isLong(t) {
			if t.Range.Lo != 1 || t.Range.Extensible {
				e.refuse(t, "a list that may pass 256 items must start at 1, and have no extension marker")
			}
			return "aligned.Long[" + e.itemType(t) + "]", choiceTags(oneOctet)
		}
		return "[]" + e.itemType(t), e.sizeTags(t)
	case syntax.Sequence:
		if open := openPart(t); open != nil {
			e.setName(open)
			return "aligned.Field", nil
		}
		if onlyValue(t) != "" {
			break
		}
		e.once(t, e.sequence)
		return typeName(t), nil
	case syntax.Choice:
		if e.once(t, e.choice); isOnlyNull(t) {
			return typeName(t), nil
		} else if t.Extensible {
			return typeName(t), choiceTags(2)
		}
		return typeName(t), choiceTags(len(t.Components))
	}
	e.refuse(t, "this kind of type is not supported in aligned PER")
	return "bool", nil
}

func (e *aperEmitter) once(t *model.Type, declare func(*model.Type)) {
	if !e.seen[t] {
		e.seen[t] = true
		e.pending = append(e.pending, func() { declare(t) })
	}
}

func rangeTags(of string, r model.Range) []string {
	tags := []string{fmt.Sprintf("%sLB:%d", of, r.Lo), fmt.Sprintf("%sUB:%d", of, r.Hi)}
	if r.Extensible {
		tags = append(tags, of+"Ext")
	}
	return tags
}

func choiceTags(alternatives int) []string { return []string{fmt.Sprint("valueUB:", alternatives-1)} }

// integerTags makes a wide range start at zero, and declares the base that the Go value then lacks. The library
// would size such a number by its value and not by its distance from the lower bound.
func (e *aperEmitter) integerTags(t *model.Type) []string {
	if t.Range == nil {
		e.refuse(t, "an INTEGER without bounds is not supported")
		return nil
	}
	r := *t.Range
	if r.Lo != 0 && r.Hi-r.Lo >= twoOctets {
		e.once(t, func(t *model.Type) {
			e.declare(t, typeName(t)+"Base")
			e.printf("\nconst %sBase = %d", typeName(t), t.Range.Lo)
		})
		r.Lo, r.Hi = 0, r.Hi-r.Lo
	}
	return rangeTags("value", r)
}

func (e *aperEmitter) sizeTags(t *model.Type) []string {
	switch {
	case t.Range == nil && t.Kind != syntax.SequenceOf:
		return nil
	case t.Range == nil || t.Range.Hi >= twoOctets:
		e.refuse(t, "a size that may reach 64K is not supported") // the library gets its length wrong
		return nil
	}
	return rangeTags("size", *t.Range)
}

// itemType wraps an item that needs tags in a struct, since those of a list are the list's own.
func (e *aperEmitter) itemType(list *model.Type) string {
	if list.Elem.Kind == syntax.SequenceOf {
		e.refuse(list, "a list of lists is not supported")
		return "bool"
	}
	typ, tags := e.use(list.Elem)
	if tags == nil {
		return typ
	}
	name := typeName(list.Elem) + "_Wrapper"
	if !e.declared[name] {
		e.declare(list, name)
		e.pending = append(e.pending, func() { e.printf("\ntype %s struct {\nValue %s %s\n}", name, typ, tagText(tags)) })
	}
	return name
}

func tagText(tags []string) string {
	if tags == nil {
		return ""
	}
	return "`aper:\"" + strings.Join(tags, ",") + "\"`"
}

func (e *aperEmitter) items(t *model.Type) {
	name := typeName(t) + "Items"
	e.declare(t, name)
	e.printf("\nvar %s = []string{", name)
	for _, item := range t.All() {
		e.printf("%q,", item.Name)
	}
	e.printf("}")
}

// fields declares a struct with the components of t's root, after the given first lines.
func (e *aperEmitter) fields(t *model.Type, name, first string) {
	e.declare(t, name)
	e.declare(t, name+".Present") // by which the library knows a CHOICE
	e.printf("\ntype %s struct {%s", name, first)
	for _, c := range t.Components {
		typ, tags := e.use(c.Type)
		if c.Optional {
			if tags = append(tags, "optional"); typ != "aper.OctetString" && !strings.HasPrefix(typ, "[]") {
				typ = "*" + typ
			}
		}
		e.declare(t, name+"."+goName(c.Name))
		e.printf("%s %s %s", goName(c.Name), typ, tagText(tags))
	}
	e.printf("}")
}

func (e *aperEmitter) sequence(t *model.Type) {
	name := typeName(t)
	if len(t.Additions) > 0 {
		e.refuse(t, "components after an extension marker are not supported in aligned PER")
	}
	if t.Extensible {
		e.declare(t, name)
		e.printf("\ntype %[1]s struct {\n%[1]s_Root\nAdditions *aligned.Additions `aper:\"valueUB:127,optional\"`\n}", name)
		e.fields(t, name+"_Root", "")
	} else {
		e.fields(t, name, "")
	}
	if i := slices.IndexFunc(t.Components, func(c model.Component) bool { return c.Name == "iE-Extensions" }); i >= 0 {
		open := containerOf(t.Components[i].Type)
		if open == nil {
			e.refuse(t, "its iE-Extensions are not a container of IEs")
			return
		}
		received := "v.IEExtensions"
		if isLong(t.Components[i].Type) {
			received += ".All()"
		}
		e.printf("\nfunc (v *%s) Extensions() ([]aligned.Field, aligned.Set) {\nreturn %s, %s.Set\n}", name, received, e.setName(open))
	}
}

// isOnlyNull reports whether a CHOICE is nothing but its extension bit, until a later release adds to it.
func isOnlyNull(t *model.Type) bool {
	return t.Extensible && len(t.All()) == 1 && t.Components[0].Type.Kind == syntax.Null
}

func (e *aperEmitter) choice(t *model.Type) {
	name, index, tags := typeName(t), "\nPresent int", choiceTags(len(t.Components))
	if len(t.Components) == 1 {
		index, tags = "", nil // the library would give the index a bit
	}
	switch {
	case isOnlyNull(t):
		e.declare(t, name)
		e.printf("\ntype %s struct {\nAddition *aligned.Addition `aper:\"optional\"`\n}", name)
		return
	case !t.Extensible && index == "":
		e.refuse(t, "a CHOICE of one with no extension marker is not supported")
		return
	case !t.Extensible:
		e.fields(t, name, index)
		return
	}
	e.declare(t, name)
	e.printf("\ntype %[1]s struct {\nPresent int\nRoot %[1]s_Root %s\nAddition aligned.Addition\n}", name, tagText(tags))
	e.fields(t, name+"_Root", index)
	for i, c := range t.All()[len(t.Components):] {
		typ, tags := e.use(c.Type)
		e.declare(t, name+"_"+goName(c.Name))
		e.printf("\nvar %s_%s = aligned.NewAlternative[%s](%d, %q)", name, goName(c.Name), typ, i, strings.Join(tags, ","))
	}
}
