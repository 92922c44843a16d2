package ngap

import (
	"reflect"
	"testing"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

func TestRefusedPDUGetsTheAnswerOfClause10(t *testing.T) {
	const abstract, syntax, stranger = CauseAbstractSyntaxErrorReject, CauseTransferSyntaxError, 60000
	amf, ran := &testIDs.AMF, &testIDs.RAN
	down, modify := &DownlinkNASTransport{testIDs, identityRequest}, &UEContextModificationRequest{UEIDs: testIDs}
	strange := func(m Message) []byte { return having(m, stranger, ap.Reject, "00") }
	twice := func(m Message, i int) []byte { return pduOf(m, append(fieldsOf(m), fieldsOf(m)[i])) }
	unknown := &Diagnostics{IEs: []IEDiagnosis{{CriticalityReject, stranger, false}}}
	missing := func(id uint16) []IEDiagnosis { return []IEDiagnosis{{CriticalityReject, id, true}} }
	request := func(procedure uint8, crit Criticality, ies []IEDiagnosis) *Diagnostics {
		return &Diagnostics{&procedure, TriggerInitiating, crit, ies}
	}
	unused := must(Encode(down))
	unused[1], unused[2] = 27, 0 // PDUSessionResourceModifyIndication
	for name, c := range map[string]struct {
		pdu  []byte
		want Message
	}{
		"sound":        {must(Encode(down)), nil},
		"setup":        {lacking(examples[0].m, ie.ProtocolIEIDSupportedTAList), &NGSetupFailure{Cause: abstract, Diagnostics: &Diagnostics{IEs: missing(uint16(ie.ProtocolIEIDSupportedTAList))}}},
		"RAN update":   {strange(&RANConfigurationUpdate{}), &RANConfigurationUpdateFailure{Cause: abstract, Diagnostics: unknown}},
		"AMF update":   {strange(&AMFConfigurationUpdate{}), &AMFConfigurationUpdateFailure{Cause: abstract, Diagnostics: unknown}},
		"modification": {strange(modify), &UEContextModificationFailure{testIDs, abstract, unknown}},
		"context setup": {
			pduOf(&InitialContextSetupRequest{GUAMI: testGUAMI, AllowedSlices: testSlices}, fieldsOf(modify)),
			&InitialContextSetupFailure{UEIDs: testIDs, Cause: abstract, Diagnostics: &Diagnostics{IEs: missing(uint16(ie.ProtocolIEIDGUAMI))}},
		},
		"request with a broken IE": {having(modify, ie.ProtocolIEIDSecurityKey, ap.Reject, "00"), &UEContextModificationFailure{testIDs, syntax, nil}},
		"request that lacks an identity": {
			lacking(modify, ie.ProtocolIEIDAMFUENGAPID), &ErrorIndication{nil, ran, abstract, request(40, CriticalityReject, missing(uint16(ie.ProtocolIEIDAMFUENGAPID)))},
		},
		"request with an identity twice": {
			twice(modify, 1), &ErrorIndication{amf, nil, CauseFalselyConstructedMessage, request(40, CriticalityReject, nil)},
		},
		"procedure with no failure": {strange(down), &ErrorIndication{amf, ran, abstract, request(4, CriticalityIgnore, unknown.IEs)}},
		"identities in a pair": {
			strange(&UEContextReleaseCommand{testIDs, false, CauseNormalRelease}),
			&ErrorIndication{amf, ran, abstract, request(41, CriticalityReject, unknown.IEs)},
		},
		"one identity in place of a pair": {
			strange(&UEContextReleaseCommand{testIDs, true, CauseNormalRelease}),
			&ErrorIndication{amf, nil, abstract, request(41, CriticalityReject, unknown.IEs)},
		},
		"outcome with an unknown IE": {strange(&UEContextModificationResponse{testIDs}), nil},
		"outcome with a broken IE": {
			having(&UEContextModificationResponse{testIDs}, ie.ProtocolIEIDRANUENGAPID, ap.Ignore, ""),
			&ErrorIndication{amf, nil, syntax, &Diagnostics{new(uint8(40)), TriggerSuccessful, CriticalityReject, nil}},
		},
		"cut request":               {must(Encode(modify))[:9], &ErrorIndication{nil, nil, syntax, request(40, CriticalityReject, nil)}},
		"unused procedure":          {unused, &ErrorIndication{amf, ran, abstract, request(27, CriticalityReject, nil)}},
		"unknown procedure, notify": {unhex("00fa8003000000"), &ErrorIndication{nil, nil, CauseAbstractSyntaxErrorNotify, request(250, CriticalityNotify, nil)}},
		"unknown procedure, ignore": {unhex("00fa4003000000"), nil},
		"error indication":          {strange(&ErrorIndication{}), nil},
		"no header":                 {unhex("ff"), &ErrorIndication{Cause: syntax}},
	} {
		_, err := Decode(c.pdu)
		if got := Complaint(c.pdu, err); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: %v is answered by %s, want %s", name, err, described(got), described(c.want))
		}
	}
}

func described(m Message) string {
	if m == nil {
		return "nothing"
	}
	d := must(Describe(must(Encode(m))))
	return d.Message + " " + string(d.Fields)
}

func TestDescriptionLeavesOutOptionalIEsThatWereNotSent(t *testing.T) {
	for m, want := range map[Message]string{
		&OverloadStart{Action: OverloadRejectSignalling}: `{"action":"reject-rrc-cr-signalling"}`,
		&OverloadStop{}: `{}`,
		&AMFConfigurationUpdate{Capacity: new(uint8(0))}:                           `{"capacity":0}`,
		&ErrorIndication{Diagnostics: lackedIE}:                                    `{"diagnostics":{"ies":[{"criticality":"reject","id":300,"missing":true}]}}`,
		&OverloadStart{Reduction: 30}:                                              `{"reduction":30}`,
		&UEContextModificationRequest{UEIDs: UEIDs{1, 2}, NewAMF: new(AMFUEID(3))}: `{"amf_ue_ngap_id":1,"ran_ue_ngap_id":2,"new_amf_ue_ngap_id":3}`,
	} {
		if got := described(m); got != m.MessageName()+" "+want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
