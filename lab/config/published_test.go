package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"go.yaml.in/yaml/v4"

	"github.com/cellrig/cellrig/internal/timer"
)

// These tests hold the examples, the schema and the manual to the loader.

func published(t testing.TB, name string) string {
	text, err := os.ReadFile(filepath.Join("..", "..", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func examples(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("../../configs/*.yaml")
	if len(paths) == 0 {
		t.Fatal("configs/ has no example")
	}
	texts := map[string]string{}
	for _, p := range paths {
		texts[filepath.Base(p)] = published(t, "configs/"+filepath.Base(p))
	}
	return texts
}

func loadSchema(t *testing.T) (*jsonschema.Schema, func(text string) error) {
	schema := new(jsonschema.Schema)
	if err := json.Unmarshal([]byte(published(t, "configs/cellrig.schema.json")), schema); err != nil {
		t.Fatal(err)
	}
	resolved, err := schema.Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	return schema, func(text string) error {
		var document map[string]any
		if err := yaml.Unmarshal([]byte(text), &document); err != nil {
			t.Fatal(err)
		}
		return resolved.Validate(document)
	}
}

func TestDefaultExampleEqualsNoConfig(t *testing.T) {
	none, err := Load()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, none, Default())
	equal(t, mustParse(t, examples(t)["default.yaml"]), Default())
}

func TestExamplesLoadAndMeetTheSchemaAsWrittenAndAsPrinted(t *testing.T) {
	_, validate := loadSchema(t)
	for name, text := range examples(t) {
		t.Run(name, func(t *testing.T) {
			if !strings.HasPrefix(text, "# yaml-language-server: $schema=cellrig.schema.json\n#\n# ") {
				t.Error("it does not open with its schema and a comment on what it shows")
			}
			c := mustParse(t, text)
			checkRoundTrips(t, c)
			asYAML, _ := c.YAML()
			asJSON, _ := c.JSON()
			for _, text := range []string{text, string(asYAML), string(asJSON)} {
				if err := validate(text); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestSchemaRefusesUnknownKeysAndBadValues(t *testing.T) {
	_, validate := loadSchema(t)
	for _, text := range []string{
		"plnm: {}", "plmn: {mcc: MCC}", "version: 2", "cells: [{loss: 2}]", "ues: [{k: abc}]", "timers: {t3346: 1s}",
		"enbs: [{extended_wait: 5}]", "subscribers: [{number: '12'}]", route("200", "10.46.0.1"),
	} {
		if validate(text) == nil {
			t.Errorf("the schema accepts %s", text)
		}
	}
}

// walk visits a form and all within it.
func walk(at path, f form, visit func(path, form)) {
	if o, ok := f.(optional); ok {
		f = o.form
	}
	visit(at, f)
	switch f := f.(type) {
	case mapping:
		for _, k := range f.keys {
			walk(at.key(k.name), k.form, visit)
		}
	case list:
		f.resize(1)
		walk(at.item(0), f.item(0), visit)
	}
}

// checkChoices requires that the loader takes each of the schema's choices, and names no other in its errors.
func checkChoices(t *testing.T, at path, f scalar, choices []string) {
	t.Helper()
	for _, choice := range choices {
		if !f.parse(choice) {
			t.Errorf("the schema offers %s for %s, which the loader refuses", choice, at)
		}
	}
	for word := range strings.FieldsSeq(strings.ReplaceAll(f.want, ",", "")) {
		if f.parse(word) && !slices.Contains(choices, word) {
			t.Errorf("the schema lacks the choice %s for %s", word, at)
		}
	}
}

func TestSchemaHasExactlyTheLoadersKeysAndBounds(t *testing.T) {
	root, _ := loadSchema(t)
	schemas := map[path]*jsonschema.Schema{"": root}
	walk("", configForm(new(Config)), func(at path, f form) {
		s := schemas[at]
		if s == nil {
			t.Fatalf("the schema lacks %s", at)
		}
		if s.Ref != "" {
			s = root.Defs[strings.TrimPrefix(s.Ref, "#/$defs/")]
		}
		var names []string
		switch f := f.(type) {
		case mapping:
			names = f.names()
		case timersForm:
			names = timerNames()
		case list:
			schemas[at.item(0)] = s.Items
			if (s.MinItems != nil) != (f.least > 0) || (s.MaxItems != nil) != (f.most < maxNodes) || s.MaxItems != nil && *s.MaxItems != f.most {
				t.Errorf("the schema bounds the length of %s otherwise", at)
			}
		case scalar:
			takes := func(n float64) bool { return f.parse(fmt.Sprint(int64(n))) }
			if s.Minimum != nil && (!takes(*s.Minimum) || takes(*s.Minimum-1) || !takes(*s.Maximum) || takes(*s.Maximum+1)) {
				t.Errorf("the schema bounds %s otherwise", at)
			}
			if s.Minimum == nil && s.Enum == nil && strings.Contains(f.want, "number from") {
				t.Errorf("the schema does not bound %s", at)
			}
			if s.Enum != nil {
				checkChoices(t, at, f, collect(s.Enum, func(v any) string { return strings.Replace(fmt.Sprint(v), "<nil>", "null", 1) }))
			}
		}
		equal(t, slices.Sorted(maps.Keys(s.Properties)), slices.Sorted(slices.Values(names)))
		if names != nil && (s.AdditionalProperties == nil || s.AdditionalProperties.Not == nil) {
			t.Errorf("the schema lets %s have unknown keys", at)
		}
		for name, property := range s.Properties {
			schemas[at.key(name)] = property
		}
	})
}

func TestManualNamesEveryKey(t *testing.T) {
	manual := published(t, "docs/config.md")
	walk("", configForm(new(Config)), func(at path, f form) {
		m, _ := f.(mapping)
		for _, name := range m.names() {
			if !strings.Contains(manual, "`"+name+"`") && !strings.Contains(manual, name+": ") {
				t.Errorf("docs/config.md lacks %s", at.key(name))
			}
		}
	})
}

func TestManualsTimerTableEqualsTheCodes(t *testing.T) {
	want := "| Timer | Default | Retransmissions | Runs in | Purpose | Clause |\n|---|---|---|---|---|---|\n"
	for id := range timer.All() {
		row, value := id.Row(), "not settable"
		if row.Default != 0 {
			value = formatDuration(row.Default)
		}
		want += fmt.Sprintf("| `%s` | %s | %d | %s | %s | %s |\n", row.Name, value, row.Retries, row.Runs, row.Purpose, row.Clause)
	}
	if !strings.Contains(published(t, "docs/config.md"), want+"\n") {
		t.Errorf("docs/config.md should have this table:\n%s", want)
	}
}
