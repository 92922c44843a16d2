package emit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

const uperImport = "github.com/cellrig/cellrig/proto/internal/uper"

// UPER returns a Go file with a struct for each SEQUENCE and CHOICE, and a method that codes it with package uper.
func UPER(types []*model.Type, options Options) ([]byte, error) {
	e := uperEmitter{file: newFile(options), options: options}
	for _, name := range options.Constants {
		if !slices.ContainsFunc(types, func(t *model.Type) bool { return t.Path[0] == name && e.hasConstants(t) }) {
			return nil, fmt.Errorf("constants are asked for %s, which is not reached or has no enumeration", name)
		}
	}
	e.printf("import %q", uperImport)
	contained := map[*model.Type]bool{}
	for _, t := range types {
		if t.Kind == syntax.OctetString {
			contained[t.Elem] = true
		}
	}
	for _, t := range types {
		hasValues := onlyValue(t) == ""
		if hasValues && t.Kind == syntax.Enumerated {
			e.enumeration(t)
		}
		switch {
		case hasValues && t.Kind == syntax.Sequence:
			e.sequence(t)
		case t.Kind == syntax.Choice:
			e.choice(t)
		case contained[t]:
			e.wrapper(t)
		}
	}
	return e.finish()
}

type uperEmitter struct {
	*file
	options Options
}

func (e *uperEmitter) hasConstants(t *model.Type) bool {
	return t.Kind == syntax.Enumerated && onlyValue(t) == "" && slices.Contains(e.options.Constants, t.Path[0])
}

func (e *uperEmitter) enumeration(t *model.Type) {
	name := typeName(t)
	if len(t.All()) > 255 {
		e.refuse(t, "more than 255 items are not supported")
	}
	if len(t.Path) == 1 {
		e.declare(t, "items"+name)
		e.printf("\nconst items%s = %q", name, itemNames(t))
	}
	if !e.hasConstants(t) {
		return
	}
	e.declare(t, name)
	e.printf("\ntype %s uper.Enum\nconst (", name)
	for i, item := range t.All() {
		constant := name + "_" + goName(item.Name)
		if e.declare(t, constant); i == 0 {
			constant += " " + name + " = iota"
		}
		e.printf("%s", constant)
	}
	e.printf(")")
}

// begin declares a struct, and opens its method.
func (e *uperEmitter) begin(t *model.Type) {
	name := typeName(t)
	e.declare(t, name)
	e.declare(t, name+".Code")
	e.printf("\ntype %s struct {", name)
	for i, c := range t.All() {
		if c.Omitted == "" {
			mayLack := t.Kind == syntax.Choice || c.Optional || i >= len(t.Components)
			e.declare(t, name+"."+goName(c.Name))
			e.printf("%s %s", goName(c.Name), e.fieldType(c.Type, mayLack))
		}
	}
	e.printf("}\n\nfunc (v *%s) Code(c *uper.Codec, name string) {", name)
}

func (e *uperEmitter) sequence(t *model.Type) {
	e.begin(t)
	if t.Extensible {
		e.printf("s := c.Extensible(name, %d, %d)", countOptional(t.Components), len(t.Additions))
	} else {
		e.printf("s := c.Sequence(name, %d)", countOptional(t.Components))
	}
	for _, c := range t.Components {
		if c.Optional {
			e.optional(c)
		} else {
			e.component(c, false)
		}
	}
	for _, a := range t.Additions {
		e.addition(t, a)
	}
	e.printf("s.End()\n}")
}

func (e *uperEmitter) optional(c model.Component) {
	if only := onlyValue(c.Type); only != "" {
		e.printf("s.Flag(%q, &v.%s, `%s`)", c.Name, goName(c.Name), only)
		return
	}
	e.printf("if s.Has(%s) {", presence(c)[0])
	e.component(c, true)
	e.printf("}")
}

func (e *uperEmitter) addition(parent *model.Type, a model.Addition) {
	if len(a.Components) == 0 {
		e.refuse(parent, "an extension group is empty")
	}
	if !a.Group {
		e.printf("if s.Addition(%s, 0) {", presence(a.Components...)[0])
		e.component(a.Components[0], true)
		e.printf("}")
		return
	}
	e.printf("if s.Addition(%s, %d) {", strings.Join(presence(a.Components...), " || "), countOptional(a.Components))
	for _, c := range a.Components {
		if c.Optional {
			e.optional(c)
			continue
		}
		e.printf("if s.Needs(%q, %s) {", c.Name, presence(c)[0])
		e.component(c, true)
		e.printf("}")
	}
	e.printf("}")
}

func (e *uperEmitter) choice(t *model.Type) {
	e.begin(t)
	e.printf("s := c.Choice(name, %d, %t, %s)", len(t.Components), t.Extensible, strings.Join(presence(t.All()...), ", "))
	e.printf("switch s.Index {")
	for i, c := range t.All() { // groups mean nothing to the encoding of a choice
		if e.printf("case %d:", i); c.Omitted != "" {
			e.printf("c.Omitted(%q)", c.Omitted)
		} else {
			e.component(c, true)
		}
	}
	e.printf("}\ns.End()\n}")
}

func countOptional(components []model.Component) (n int) {
	for _, c := range components {
		if c.Optional {
			n++
		}
	}
	return n
}

// presence returns, for each component, the condition under which a value has it.
func presence(components ...model.Component) []string {
	conditions := make([]string, len(components))
	for i, c := range components {
		switch {
		case c.Omitted != "":
			conditions[i] = "false"
		case onlyValue(c.Type) != "":
			conditions[i] = "v." + goName(c.Name)
		default:
			conditions[i] = "v." + goName(c.Name) + " != nil"
		}
	}
	return conditions
}
