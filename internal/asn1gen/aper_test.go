package main

import (
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/emit"
	"github.com/cellrig/cellrig/internal/asn1gen/model"
)

// toyProtocol is built as S1AP is, and lacks only the type A. Its classes come after their objects, and
// one of its comments ends with a bare carriage return.
const toyProtocol = "M { toy (0) } DEFINITIONS AUTOMATIC TAGS ::= BEGIN -- a secret\r" + `
	PDU ::= CHOICE { request Request, ... }
	Request ::= SEQUENCE {
		procedureCode PROCEDURE.&procedureCode ({Procedures}),
		criticality PROCEDURE.&criticality ({Procedures}{@procedureCode}),
		value PROCEDURE.&Request ({Procedures}{@procedureCode}) }
	Procedures PROCEDURE ::= { hello, ..., Later }
	Later PROCEDURE ::= { { REQUEST Goodbye PROCEDURE CODE 9 } }
	hello PROCEDURE ::= { REQUEST Hello PROCEDURE CODE id-Hello CRITICALITY reject }
	Hello ::= SEQUENCE { ies Container { 0, max, {Hello-IEs} }, ... }
	Hello-IEs IES ::= { { ID id-a CRITICALITY notify TYPE A } | { ID id-unused CRITICALITY reject TYPE Unused }, ... }
	Unused ::= SEQUENCE { id OBJECT IDENTIFIER }
	Container { INTEGER : lo, INTEGER : hi, IES : Set } ::= SEQUENCE (SIZE (lo..hi)) OF Field {{Set}}
	Field { IES : Set } ::= SEQUENCE {
		id IES.&id ({Set}), criticality IES.&criticality ({Set}{@id}), value IES.&Value ({Set}{@id}) }
	PROCEDURE ::= CLASS { &Request, &procedureCode INTEGER (0..255) UNIQUE, &criticality Criticality DEFAULT ignore }
		WITH SYNTAX { REQUEST &Request PROCEDURE CODE &procedureCode [CRITICALITY &criticality] }
	IES ::= CLASS { &id ID UNIQUE, &criticality Criticality, &Value } WITH SYNTAX { ID &id CRITICALITY &criticality TYPE &Value }
	Criticality ::= ENUMERATED { reject, ignore, notify }
	ID ::= INTEGER (0..65535)
	id-Hello INTEGER ::= 4
	id-a ID ::= 7
	id-unused ID ::= 8
	max INTEGER ::= 65535
`

func translateProtocol(rest string) (string, error) {
	code, err := translate(toyProtocol+rest+" END", job{
		Options:   emit.Options{Package: "p", PDU: "PDU"},
		Selection: model.Selection{Modules: []string{"M"}, Types: []string{"PDU", "Hello", "A"}},
	})
	return strings.Join(strings.Fields(strings.ReplaceAll(string(code), "`", "'")), " "), err
}

func TestProtocolGivesItsMessagesIEsAndTaggedStructs(t *testing.T) {
	code, err := translateProtocol(`
		A ::= SEQUENCE {
			n INTEGER { one (1) } (1..30 | 40 | 181, ...) OPTIONAL, name PrintableString (SIZE (1..150, ...)) OPTIONAL,
			wide Wide, which Which, lone Lone, void Void, codes SEQUENCE (SIZE (1..4)) OF Code, many SEQUENCE (SIZE (1..257)) OF BOOLEAN,
			iE-Extensions Container { 1, 2, {Extensions} } OPTIONAL, ... }
		Extensions IES ::= { ... }
		Lone ::= CHOICE { on BOOLEAN, ... }
		Void ::= CHOICE { undefined NULL, ... }
		Wide ::= INTEGER (100..100000)
		Code ::= OCTET STRING (SIZE (2))
		Which ::= CHOICE { on BOOLEAN, how ENUMERATED { x, y, ..., z }, ..., later Code }`)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`{Name: "Hello", Header: ap.Header{Outcome: 0, Procedure: 4, Criticality: ap.Reject}, IEs: HelloIEs.Set}`,
		`{Name: "Goodbye", Header: ap.Header{Outcome: 0, Procedure: 9, Criticality: ap.Ignore}}`,
		`Set: aligned.Set{7, 8}, A: aligned.NewIE[A](7, ap.Notify, ""), }`,
		`type A struct { A_Root Additions *aligned.Additions`,
		`N *int64 'aper:"valueLB:1,valueUB:181,valueExt,optional"'`,
		`Name aper.OctetString 'aper:"sizeLB:1,sizeUB:150,sizeExt,optional"'`,
		`Wide int64 'aper:"valueLB:0,valueUB:99900"'`, `const WideBase = 100`,
		`Many aligned.Long[bool] 'aper:"valueUB:255"'`,
		`Codes []Code_Wrapper 'aper:"sizeLB:1,sizeUB:4"'`,
		`IEExtensions []aligned.Field 'aper:"sizeLB:1,sizeUB:2,optional"'`, `return v.IEExtensions, Extensions.Set`,
		`How aper.Enumerated 'aper:"valueLB:0,valueUB:1,valueExt"'`, `Which_HowItems = []string{ "x", "y", "z", }`,
		`var Which_Later = aligned.NewAlternative[aper.OctetString](0, "sizeLB:2,sizeUB:2")`,
		`Root Lone_Root Addition aligned.Addition }`, `type Lone_Root struct { On bool }`,
		`Void Void Codes`, `type Void struct { Addition *aligned.Addition 'aper:"optional"' }`,
		`7: "a", 8: "unused",`,
	} {
		if !strings.Contains(code, want) {
			t.Errorf("no %s in %s", want, code)
		}
	}
	if strings.Contains(code, "type Unused") || strings.Contains(code, "secret") {
		t.Errorf("an unused type or a comment is in %s", code)
	}
}

func TestBadProtocolIsRefusedWithItsCause(t *testing.T) {
	const list = "A ::= Container { 1, 2, {Items} } "
	for rest, want := range map[string]string{
		list:                                 "object set Items is not defined",
		list + "Items IES ::= { nothing }":   "object set nothing is not defined",
		list + "Items OTHER ::= { { ID 1 }}": "class OTHER is not defined",
		list + "Items IES ::= { { ID 1":      `want "}", found the end of the file`,

		list + "Items IES ::= { { ID id-a TYPE A } }":                         `want "CRITICALITY", found "TYPE"`,
		list + "Items IES ::= { { ID id-b CRITICALITY reject TYPE A } }":      "value id-b is not defined",
		list + "Items IES ::= { { ID id-a CRITICALITY maybe TYPE A } }":       `Criticality has no item "maybe"`,
		list + "Items IES ::= { { ID 1 CRITICALITY reject TYPE Unused } }":    "the id of an IE has no name",
		list + "Items IES ::= { { ID id-a CRITICALITY reject TYPE BOOLEAN }}": "a type written in place",

		"A ::= IES.&other ({Hello-IEs})":             "class IES has no field other",
		"C ::= CLASS { &a ID } WITH SYNTAX { B &b }": "a field of the class",
		"A ::= NULL":                 "not supported in aligned PER",
		"A ::= CHOICE { a BOOLEAN }": "a CHOICE of one",
		"A ::= SEQUENCE { a BOOLEAN, ..., b BOOLEAN }":     "components after an extension marker",
		"A ::= SEQUENCE (SIZE (0..256)) OF BOOLEAN":        "must start at 1",
		"A ::= SEQUENCE (SIZE (1..65536)) OF BOOLEAN":      "may reach 64K",
		"A ::= SEQUENCE { present BOOLEAN, more BOOLEAN }": "the Go name A.Present is taken",
	} {
		if _, err := translateProtocol(rest); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error is %v, want %s", rest, err, want)
		}
	}
}
