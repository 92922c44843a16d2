package emit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

const aperImports = `import (
"github.com/free5gc/aper"

"github.com/cellrig/cellrig/proto/internal/aligned"
"github.com/cellrig/cellrig/proto/internal/ap"
)`

// APER returns a Go file for an application protocol built as S1AP is (TS 36.413 §9.3). It has a table of all
// messages, a variable for each set of IEs, and tagged structs for the IEs' values. Package aligned says how those
// are shaped.
func APER(types []*model.Type, options Options) ([]byte, error) {
	index := func(name string) int {
		return slices.IndexFunc(types, func(t *model.Type) bool { return slices.Equal(t.Path, []string{name}) })
	}
	i := index(options.PDU)
	if i < 0 || types[i].Kind != syntax.Choice {
		return nil, fmt.Errorf("the PDU %s is not a CHOICE among the types", options.PDU)
	}
	e := aperEmitter{file: newFile(options), seen: map[*model.Type]bool{}, sets: map[*model.Set]bool{}, ieNames: map[int64]string{}}
	e.printf(aperImports)
	e.messages(types[i])
	for _, name := range options.Contained {
		if i = index(name); i < 0 || types[i].Kind != syntax.Sequence {
			return nil, fmt.Errorf("the contained type %s is not a SEQUENCE among the types", name)
		}
		e.use(types[i])
	}
	for len(e.pending) > 0 {
		next := e.pending[0]
		e.pending = e.pending[1:]
		next()
	}
	e.printf("\nvar IENames = map[int64]string{")
	for _, id := range slices.Sorted(maps.Keys(e.ieNames)) {
		e.printf("%d: %q,", id, e.ieNames[id])
	}
	e.printf("}")
	return e.finish()
}

// aperEmitter declares each type and set after whatever first needs it.
type aperEmitter struct {
	*file
	seen    map[*model.Type]bool
	sets    map[*model.Set]bool
	pending []func()
	ieNames map[int64]string
}

// openPart returns the open type of a SEQUENCE of a key, a criticality and a value, and nil for any other type.
// IEs, extension IEs and the outcomes of procedures all have that shape.
func openPart(t *model.Type) *model.Type {
	if t.Kind != syntax.Sequence || t.Extensible || len(t.Components) != 3 || t.Components[2].Type.Kind != syntax.Open {
		return nil
	}
	return t.Components[2].Type
}

// containerOf returns the open type of a list of IEs, and nil for any other type.
func containerOf(t *model.Type) *model.Type {
	if t.Kind != syntax.SequenceOf {
		return nil
	}
	return openPart(t.Elem)
}

// header returns an object's key and, as Go, its criticality.
func (e *aperEmitter) header(open *model.Type, o model.Object, key string) (model.Value, string) {
	value, hasKey := o.Values[key]
	criticality, hasCriticality := o.Values["criticality"]
	if !hasKey || !hasCriticality || criticality.Name == "" {
		e.refuse(open, "an object lacks its "+key+" or its criticality")
		return value, ""
	}
	return value, "ap." + goName(criticality.Name)
}

func (e *aperEmitter) messages(pdu *model.Type) {
	e.printf("\nvar Messages = []aligned.Message{")
	for outcome, c := range pdu.Components {
		open := openPart(c.Type)
		if open == nil {
			e.refuse(c.Type, "it is not a procedure code, a criticality and a value")
			return
		}
		for _, procedure := range open.Set.Objects {
			message, ok := procedure.Types[open.Field]
			if !ok {
				continue
			}
			code, criticality := e.header(open, procedure, "procedureCode")
			header := fmt.Sprintf("ap.Header{Outcome: %d, Procedure: %d, Criticality: %s}", outcome, code.Number, criticality)
			switch t := message.Type; {
			case t == nil:
				e.printf("{Name: %q, Header: %s},", message.Name, header)
			case t.Kind != syntax.Sequence || len(t.All()) != 1 || containerOf(t.Components[0].Type) == nil:
				e.refuse(t, "a message must hold a container of IEs and nothing else")
			default:
				e.printf("{Name: %q, Header: %s, IEs: %s.Set},", message.Name, header, e.setName(containerOf(t.Components[0].Type)))
			}
		}
	}
	e.printf("}")
}

// setName returns the name of the variable for the IEs that an open type may hold.
func (e *aperEmitter) setName(open *model.Type) string {
	if !e.sets[open.Set] {
		e.sets[open.Set] = true
		e.pending = append(e.pending, func() { e.set(open) })
	}
	return goName(open.Set.Name)
}

// set declares a variable with every IE's id, and a field for each IE whose type was selected.
func (e *aperEmitter) set(open *model.Type) {
	name := goName(open.Set.Name)
	e.declare(open, name)
	e.printf("\nvar %s = struct {\nSet aligned.Set", name)
	var ids []string
	var values strings.Builder
	for _, o := range open.Set.Objects {
		id, criticality := e.header(open, o, "id")
		ids = append(ids, fmt.Sprint(id.Number))
		if id.Name == "" {
			e.refuse(open, "the id of an IE has no name")
			return
		}
		e.ieNames[id.Number] = strings.TrimPrefix(id.Name, "id-")
		if t := o.Types[open.Field].Type; t != nil {
			field := goName(e.ieNames[id.Number])
			typ, tags := e.use(t)
			e.declare(open, name+"."+field)
			e.printf("%s aligned.IE[%s]", field, typ)
			fmt.Fprintf(&values, "%s: aligned.NewIE[%s](%d, %s, %q),\n", field, typ, id.Number, criticality, strings.Join(tags, ","))
		}
	}
	e.printf("}{\nSet: aligned.Set{%s},\n%s}", strings.Join(ids, ", "), &values)
}
