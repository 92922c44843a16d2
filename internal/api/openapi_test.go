package api

import (
	"bytes"
	"encoding"
	"encoding/json"
	"flag"
	"maps"
	"net/http"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
)

var update = flag.Bool("update", false, "rewrite openapi.json")

// Document is the part of OpenAPI 3.1 that the API needs.
type Document struct {
	OpenAPI    string                          `json:"openapi"`
	Info       map[string]string               `json:"info"`
	Security   []map[string][]string           `json:"security"`
	Paths      map[string]map[string]Operation `json:"paths"`
	Components struct {
		SecuritySchemes map[string]map[string]string  `json:"securitySchemes"`
		Schemas         map[string]*jsonschema.Schema `json:"schemas"`
	} `json:"components"`
}

type Operation struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Security    []map[string][]string `json:"security,omitzero"`
	Parameters  []parameter           `json:"parameters,omitempty"`
	RequestBody *Body                 `json:"requestBody,omitempty"`
	Responses   map[string]Body       `json:"responses"`
}

type parameter struct {
	Name        string             `json:"name"`
	In          string             `json:"in"`
	Required    bool               `json:"required,omitempty"`
	Description string             `json:"description,omitempty"`
	Schema      *jsonschema.Schema `json:"schema"`
}

type Body struct {
	Description string           `json:"description,omitempty"`
	Content     map[string]media `json:"content"`
}

type media struct {
	Schema *jsonschema.Schema `json:"schema,omitempty"`
}

// describer makes a Document from the routes and the types of their handlers.
type describer struct {
	Document
	named map[string]reflect.Type
}

func describe() Document {
	d := describer{named: map[string]reflect.Type{}, Document: Document{
		OpenAPI: "3.1.0",
		Info: map[string]string{
			"title": "cellrig", "version": "1",
			"description": "Drives a running network. Times are in nanoseconds. Ignore fields that you do not know. docs/api.md is the manual.",
		},
		Security: []map[string][]string{{}, {"token": {}}},
		Paths:    map[string]map[string]Operation{},
	}}
	d.Components.SecuritySchemes = map[string]map[string]string{"token": {"type": "http", "scheme": "bearer"}}
	d.Components.Schemas = map[string]*jsonschema.Schema{}
	for _, r := range (service{counters: newCounters()}).routes() {
		d.Paths[r.path] = map[string]Operation{strings.ToLower(r.method): d.operation(r)}
	}
	return d.Document
}

func (d describer) operation(r route) Operation {
	text := &jsonschema.Schema{Type: "string"}
	words := regexp.MustCompile(`\w+`).FindAllString(strings.TrimPrefix(r.path, prefix), -1)
	o := Operation{ID: strings.ToLower(r.method) + "_" + strings.Join(words, "_"), Summary: r.summary, Responses: map[string]Body{
		"200":     d.body("Success", r.out),
		"default": d.body("The cause of a failure", map[string]reflect.Type{jsonType: reflect.TypeFor[Error]()}),
	}}
	if r.open {
		o.Security = []map[string][]string{}
	}
	for _, match := range regexp.MustCompile(`\{(\w+)\}`).FindAllStringSubmatch(r.path, -1) {
		o.Parameters = append(o.Parameters, parameter{Name: match[1], In: "path", Required: true, Schema: text})
	}
	for _, name := range slices.Sorted(maps.Keys(r.query)) {
		o.Parameters = append(o.Parameters, parameter{Name: name, In: "query", Description: r.query[name], Schema: text})
	}
	if r.method == http.MethodPost && r.in != reflect.TypeFor[none]() {
		o.RequestBody = new(d.body("", map[string]reflect.Type{jsonType: r.in}))
	}
	return o
}

func (d describer) body(description string, types map[string]reflect.Type) Body {
	b := Body{description, map[string]media{}}
	for mediaType, typ := range types {
		if b.Content[mediaType] = (media{}); typ != nil {
			b.Content[mediaType] = media{d.schema(typ)}
		}
	}
	return b
}

// schema follows the rules of encoding/json. jsonschema.For knows neither MarshalText nor references.
func (d describer) schema(typ reflect.Type) *jsonschema.Schema {
	switch kind := typ.Kind(); {
	case kind == reflect.Pointer:
		return d.schema(typ.Elem())
	case typ == reflect.TypeFor[json.RawMessage]():
		return &jsonschema.Schema{Type: "object"}
	case kind == reflect.String || typ.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return &jsonschema.Schema{Type: "string"}
	case kind == reflect.Slice:
		return &jsonschema.Schema{Types: []string{"array", "null"}, Items: d.schema(typ.Elem())}
	case kind == reflect.Map:
		return &jsonschema.Schema{Types: []string{"object", "null"}, AdditionalProperties: d.schema(typ.Elem())}
	case kind == reflect.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	case kind == reflect.Float64:
		return &jsonschema.Schema{Type: "number"}
	case kind != reflect.Struct:
		return &jsonschema.Schema{Type: "integer"}
	}
	name := strings.ToUpper(typ.Name()[:1]) + typ.Name()[1:]
	if other := d.named[name]; other != nil && other != typ {
		pkg := typ.String()[:strings.IndexByte(typ.String(), '.')]
		name = strings.ToUpper(pkg[:1]) + pkg[1:] + name
	}
	if d.named[name] == nil {
		d.named[name] = typ
		d.Components.Schemas[name] = d.object(typ)
	}
	return &jsonschema.Schema{Ref: "#/components/schemas/" + name}
}

func (d describer) object(typ reflect.Type) *jsonschema.Schema {
	s := &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
	for _, f := range reflect.VisibleFields(typ) {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.Anonymous || !f.IsExported() || name == "-" {
			continue
		} else if name == "" {
			name = f.Name
		}
		if s.Properties[name] = d.schema(f.Type); !strings.Contains(options, "omit") {
			s.Required = append(s.Required, name)
		}
	}
	return s
}

func TestOpenAPIFileHasTheRoutesAndTheirTypes(t *testing.T) {
	want, err := json.MarshalIndent(describe(), "", "  ")
	if want = append(want, '\n'); err == nil && *update {
		err = os.WriteFile("openapi.json", want, 0o666)
	} else if !bytes.Equal(want, openAPI) {
		t.Error("openapi.json is out of date: run go test ./internal/api -run OpenAPIFile -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestManualNamesEachRoute(t *testing.T) {
	manual, err := os.ReadFile("../../docs/api.md")
	if err != nil {
		t.Fatal(err)
	}
	for path := range describe().Paths {
		parts := strings.Split(strings.NewReplacer(prefix, "", "{name}", "NAME", "{id}", "ID").Replace(path), "/")
		if !regexp.MustCompile("(?m)^\\| `(GET|POST) .*/" + parts[len(parts)-1] + "`").Match(manual) {
			t.Errorf("docs/api.md lacks %s", path)
		}
	}
}
