package s1ap

import (
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

func TestRefusedPDUGetsTheAnswerOfClause10(t *testing.T) {
	const abstract, syntax, stranger = CauseAbstractSyntaxErrorReject, CauseTransferSyntaxError, 60000
	mme, enb := &testIDs.MME, &testIDs.ENB
	down, modify := &DownlinkNASTransport{testIDs, identityRequest}, &UEContextModificationRequest{UEIDs: testIDs}
	strange := func(m Message) []byte { return having(m, stranger, ap.Reject, "00") }
	twice := func(m Message, i int) []byte {
		return pduOf(m, append(fieldsOf(must(Encode(m))), fieldsOf(must(Encode(m)))[i]))
	}
	unknown := &Diagnostics{IEs: []IEDiagnosis{{CriticalityReject, stranger, false}}}
	missing := func(id uint16) []IEDiagnosis { return []IEDiagnosis{{CriticalityReject, id, true}} }
	request := func(procedure uint8, crit Criticality, ies []IEDiagnosis) *Diagnostics {
		return &Diagnostics{&procedure, TriggerInitiating, crit, ies}
	}
	unused := must(Encode(down))
	unused[1], unused[2] = 50, 0 // E-RABModificationIndication
	for name, c := range map[string]struct {
		pdu  []byte
		want Message
	}{
		"sound":        {must(Encode(down)), nil},
		"setup":        {lacking(examples[0].m, idSupportedTAs), &S1SetupFailure{Cause: abstract, Diagnostics: &Diagnostics{IEs: missing(idSupportedTAs)}}},
		"ENB update":   {strange(&ENBConfigurationUpdate{}), &ENBConfigurationUpdateFailure{Cause: abstract, Diagnostics: unknown}},
		"MME update":   {strange(&MMEConfigurationUpdate{}), &MMEConfigurationUpdateFailure{Cause: abstract, Diagnostics: unknown}},
		"modification": {strange(modify), &UEContextModificationFailure{testIDs, abstract, unknown}},
		"context setup": {
			pduOf(&InitialContextSetupRequest{Bearers: []BearerSetup{{5, data, v4Tunnel, nil}}}, fieldsOf(must(Encode(modify)))),
			&InitialContextSetupFailure{UEIDs: testIDs, Cause: abstract, Diagnostics: &Diagnostics{IEs: missing(idAMBR)}},
		},
		"request with a broken IE": {having(modify, idKey, ap.Reject, "00"), &UEContextModificationFailure{testIDs, syntax, nil}},
		"request that lacks an identity": {
			lacking(modify, idMMEUEID), &ErrorIndication{nil, enb, abstract, request(21, CriticalityReject, missing(idMMEUEID))},
		},
		"request with an identity twice": {
			twice(modify, 1), &ErrorIndication{mme, nil, CauseFalselyConstructedMessage, request(21, CriticalityReject, nil)},
		},
		"procedure with no failure": {strange(down), &ErrorIndication{mme, enb, abstract, request(11, CriticalityIgnore, unknown.IEs)}},
		"identities in a pair": {
			strange(&UEContextReleaseCommand{testIDs, false, CauseNormalRelease}),
			&ErrorIndication{mme, enb, abstract, request(23, CriticalityReject, unknown.IEs)},
		},
		"one identity in place of a pair": {
			strange(&UEContextReleaseCommand{testIDs, true, CauseNormalRelease}),
			&ErrorIndication{mme, nil, abstract, request(23, CriticalityReject, unknown.IEs)},
		},
		"outcome with an unknown IE": {strange(&UEContextModificationResponse{testIDs}), nil},
		"outcome with a broken IE": {
			having(&UEContextModificationResponse{testIDs}, idENBUEID, ap.Ignore, ""),
			&ErrorIndication{mme, nil, syntax, &Diagnostics{new(uint8(21)), TriggerSuccessful, CriticalityReject, nil}},
		},
		"cut request":               {must(Encode(modify))[:9], &ErrorIndication{nil, nil, syntax, request(21, CriticalityReject, nil)}},
		"unused procedure":          {unused, &ErrorIndication{mme, enb, abstract, request(50, CriticalityReject, nil)}},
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
		&MMEConfigurationUpdate{Capacity: new(uint8(0))}: `{"capacity":0}`,
		&ErrorIndication{Diagnostics: lackedIE}:          `{"diagnostics":{"ies":[{"criticality":"reject","id":300,"missing":true}]}}`,
	} {
		if got := described(m); got != m.MessageName()+" "+want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
