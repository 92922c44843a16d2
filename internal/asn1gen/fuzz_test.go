package main

import (
	"bytes"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/emit"
	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/testenv"
)

func FuzzAnyModuleGivesGoOrAnError(f *testing.F) {
	f.Add(true, toyProtocol+`A ::= SEQUENCE { n INTEGER (1..30 | 40, ...) OPTIONAL, which CHOICE { on BOOLEAN, ..., s OCTET STRING (SIZE (2)) }, ... } END`)
	f.Add(false, `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN IMPORTS Either{}, max FROM N;
		A ::= SEQUENCE { n INTEGER (-1..max) DEFAULT 0, pair Either { B }, box OCTET STRING (CONTAINING B), ...,
			[[ on ENUMERATED {true} OPTIONAL, id BIT STRING (SIZE (36)) ]] }
		B ::= SEQUENCE (SIZE (1..max)) OF C C ::= A END
		N DEFINITIONS AUTOMATIC TAGS ::= BEGIN max INTEGER ::= 9 Either { P } ::= CHOICE { no NULL, yes P } END`)
	f.Fuzz(func(t *testing.T, aligned bool, text string) {
		testenv.Running.Hold(t, len(text), func() {
			j := job{Options: emit.Options{Package: "p"}, Selection: model.Selection{Modules: []string{"M"}, Types: []string{"A"}}}
			if aligned {
				j.PDU, j.Types = "PDU", []string{"PDU", "Hello", "A"}
			}
			if code, err := translate(text, j); err == nil && !bytes.Contains(code, []byte("\npackage p\n")) {
				t.Fatalf("got %q", code)
			}
		})
	})
}
