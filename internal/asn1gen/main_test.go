package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/emit"
	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/testenv"
)

func TestCommittedOutputIsWhatTheGeneratorMakes(t *testing.T) {
	for _, pkg := range []string{"nrasn", "lteasn", "s1asn"} {
		t.Run(pkg, func(t *testing.T) {
			output, code, err := generate(testenv.Data(t, "asn1"), filepath.Join("../../proto/internal", pkg, "asn1gen.json"))
			if err != nil {
				t.Fatal(err)
			}
			committed, err := os.ReadFile(output)
			if err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(code, committed) {
				t.Errorf("%s is stale: run go generate", output)
			}
			if n := bytes.Count(code, []byte("//")); n != 1 {
				t.Errorf("the output has %d comments, want only its header", n)
			}
		})
	}
}

func translateModule(body string, envelopes ...string) (string, error) {
	code, err := translate("M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n"+body, job{
		Options:   emit.Options{Package: "p"},
		Selection: model.Selection{Modules: []string{"M"}, Envelopes: envelopes, Types: []string{"A"}},
	})
	return strings.Join(strings.Fields(string(code)), " "), err
}

func TestOutputHasWhatIsReachedAndNothingElse(t *testing.T) {
	code, err := translateModule(`
		IMPORTS Either{}, max FROM N;
		E ::= SEQUENCE { message CHOICE { a A, b Unused } }
		A ::= SEQUENCE { -- a secret -- n INTEGER (-1..max) DEFAULT 0, -- another secret
			pair Either { Inner }, box OCTET STRING (CONTAINING List), ...,
			[[ on ENUMERATED {true} OPTIONAL, id BIT STRING (SIZE (36)) ]] }
		Inner ::= BOOLEAN
		List ::= SEQUENCE (SIZE (1..max)) OF Inner
		Unused ::= SEQUENCE { x BOOLEAN }
		END
		N DEFINITIONS AUTOMATIC TAGS ::= BEGIN
		max INTEGER ::= 9
		Either { P } ::= CHOICE { no NULL, yes P }
		END`, "E")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"type A struct { N *int64 Pair EitherInner Box []byte On bool Id *uint64 }",
		"type EitherInner struct { No bool Yes *bool }",
		"type List struct { Value []bool }",
		"s := c.Extensible(name, 1, 1)",
		`c.Int("n", uper.Make(&v.N), -1, 9)`,
		"if s.Addition(v.On || v.Id != nil, 1) {",
		`case 1: c.Omitted("Unused")`,
	} {
		if !strings.Contains(code, want) {
			t.Errorf("no %s in %s", want, code)
		}
	}
	if strings.Contains(code, "type Unused") || strings.Contains(code, "secret") {
		t.Errorf("an unused type or a comment is in %s", code)
	}
}

func TestBadModuleIsRefusedWithItsCause(t *testing.T) {
	for body, want := range map[string]string{
		"A ::= SEQUENCE { a B } END":                              "line 2: type B is not defined",
		"A ::= SEQUENCE { a BOOLEAN b NULL } END":                 `line 2: want "}", found "b"`,
		"A ::= SEQUENCE { a BOOLEAN,":                             "found the end of the file",
		"A ::= # END":                                             "line 2: unexpected character '#'",
		"A ::= NULL A ::= NULL END":                               "A is defined twice",
		"B ::= NULL END":                                          "A is not defined in M",
		"A ::= B B ::= A END":                                     "is defined by itself",
		"A ::= P {NULL} P {T} ::= SEQUENCE { p P {P {T}} } END":   "is defined by itself",
		"A ::= P P {T} ::= SEQUENCE { t T } END":                  "P takes 1 parameters, not 0",
		"A ::= INTEGER (0..max) END":                              "value max is not defined",
		"A ::= INTEGER (2..1) END":                                "2..1 is no range",
		"A ::= INTEGER (0..18446744073709551615) END":             "more than 63 bits",
		"A ::= SEQUENCE { a VisibleString } END":                  "not supported in unaligned PER",
		"A ::= CHOICE {} END":                                     "nothing to choose from",
		"A ::= SEQUENCE { a INTEGER } END":                        "A.a: an INTEGER without bounds",
		"A ::= SEQUENCE { a INTEGER (0..1, ...) } END":            "A.a: an extensible range",
		"A ::= SEQUENCE { a L } L ::= SEQUENCE OF L END":          "a list of itself",
		"A ::= SEQUENCE { a-b BOOLEAN, aB BOOLEAN } END":          "the Go name A.AB is taken",
		"A ::= SEQUENCE { a BOOLEAN, ..., b NULL, ..., c NULL } ": `found "..."`,
	} {
		if _, err := translateModule(body); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error is %v, want %s", body, err, want)
		}
	}
}
