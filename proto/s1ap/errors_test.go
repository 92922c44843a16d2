package s1ap

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

// The ids of some IEs (TS 36.413 §9.3.6).
const (
	idMMEUEID, idCause, idENBUEID, idNAS, idReleasedList = 0, 2, 8, 26, 110
	idGlobalENBID, idSupportedTAs, idTAI, idPagingID     = 59, 64, 67, 43
	idCapacity, idResetType, idCell, idCSG               = 87, 92, 100, 127
	idEstablishmentCause, idDefaultDRX, idKey            = 134, 137, 73
)

func fieldsOf(pdu []byte) []ap.Field {
	_, c, _ := messages.Inspect(pdu)
	return c.Fields
}

func fieldsWithout(m Message, id int64) []ap.Field {
	return codectest.Without(fieldsOf(must(Encode(m))), id)
}

// pduOf returns a message of m's kind that has the given IEs.
func pduOf(m Message, fields []ap.Field) []byte { return codectest.PDU(must(Encode(m)), fields) }

func lacking(m Message, id int64) []byte { return pduOf(m, fieldsWithout(m, id)) }

// having returns m with one IE put in, in place of any with its id.
func having(m Message, id int64, crit ap.Criticality, value string) []byte {
	return pduOf(m, append(fieldsWithout(m, id), ap.Field{IE: ap.IE{ID: id, Criticality: crit}, Value: unhex(value)}))
}

func isFault(err error, id int64, fault Fault) bool {
	e, ok := errors.AsType[*IEError](err)
	return ok && int64(e.ID) == id && e.Fault == fault
}

func wantDecoded(t *testing.T, b []byte, want Message) {
	t.Helper()
	if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%x: got %+v, %v, want %+v", b, got, err, want)
	}
}

func TestMessageLackingAnIEOfCriticalityIgnoreIsReadUnlessThatNamesTheUE(t *testing.T) {
	for _, e := range examples {
		_, allOptional := e.m.(*ErrorIndication)
		for _, f := range fieldsOf(must(Encode(e.m))) {
			switch _, err := Decode(lacking(e.m, f.ID)); {
			case slices.Contains([]int64{idMMEUEID, idENBUEID, idPagingID}, f.ID) && !allOptional:
				if !isFault(err, f.ID, IEMissing) {
					t.Errorf("%s without IE %d: got %v", e.m.MessageName(), f.ID, err)
				}
			case f.Criticality == ap.Ignore && err != nil:
				t.Error(err)
			}
		}
	}
}

func TestMissingIETakesAStandInThatIsNotDescribed(t *testing.T) {
	initial := InitialUEMessage{NAS: detachAccept, Location: testCell, Cause: EstablishmentMOData}
	noCause, noCell := initial, initial
	noCause.Cause, noCell.Location.Cell = EstablishmentNotAvailable, ident.ECGI{}
	setup := setupRequestOf(testPLMN, ident.ENBID{Bits: 20})
	response := &S1SetupResponse{GUMMEIs: []ServedGUMMEIs{{[]ident.PLMN{testPLMN}, []uint16{1}, []uint8{1}}}, Capacity: 255}
	release := &UEContextReleaseRequest{testIDs, CauseMiscUnspecified}
	for _, c := range []struct {
		id         int64
		key        string
		sent, want Message
	}{
		{idDefaultDRX, "paging_drx", setup, setup},
		{idCapacity, "capacity", response, response},
		{idCause, "cause", release, release},
		{idEstablishmentCause, "cause", &initial, &noCause},
		{idCell, "cell", &initial, &noCell},
	} {
		b, key := lacking(c.sent, c.id), `"`+c.key+`":`
		wantDecoded(t, b, c.want)
		with, without := string(must(Describe(must(Encode(c.sent)))).Fields), string(must(Describe(b)).Fields)
		if !strings.Contains(with, key) || strings.Contains(without, key) || !strings.Contains(without, fmt.Sprintf(`"missing_ies":[{"id":%d,"name":`, c.id)) {
			t.Errorf("with IE %d: %s\nwithout: %s", c.id, with, without)
		}
	}
}

func TestAlternativeOfALaterReleaseIsJudgedByItsCriticality(t *testing.T) {
	const sixthGroup = "80" + "0100" // the extension bit, index 0, and an open type
	m := &UEContextReleaseRequest{testIDs, CauseMiscUnspecified}
	wantDecoded(t, having(m, idCause, ap.Ignore, sixthGroup), m)
	_, err := Decode(having(m, idCause, ap.Reject, sixthGroup))
	if !isFault(err, idCause, IEInvalid) || CauseOf(err) != CauseAbstractSyntaxErrorReject {
		t.Errorf("with criticality reject: got %v, %v", err, CauseOf(err))
	}
}

func TestIEWithNoFieldIsSkippedButDescribed(t *testing.T) {
	down := &DownlinkNASTransport{testIDs, identityRequest}
	initial := &InitialUEMessage{NAS: detachAccept, Location: testCell}
	for _, c := range []struct {
		m    Message
		pdu  []byte
		want string
	}{
		{down, having(down, 60000, ap.Ignore, "abcd"), `{"id":60000,"criticality":"ignore","hex":"abcd"}`},
		{down, having(down, 60000, ap.Notify, "abcd"), `{"id":60000,"criticality":"notify","hex":"abcd"}`},
		{initial, having(initial, idCSG, ap.Reject, "00000020"), `{"id":127,"name":"CSG-Id","criticality":"reject","hex":"00000020"}`},
	} {
		wantDecoded(t, c.pdu, c.m)
		if got := string(must(Describe(c.pdu)).Fields); !strings.HasSuffix(got, `"other_ies":[`+c.want+`]}`) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestOctetsAfterThePDUAreIgnoredButDescribed(t *testing.T) {
	m := &DownlinkNASTransport{testIDs, identityRequest}
	b := append(must(Encode(m)), 0xab, 0)
	wantDecoded(t, b, m)
	if got := string(must(Describe(b)).Fields); !strings.HasSuffix(got, `"trailing_octets":"ab00"}`) {
		t.Errorf("described as %s", got)
	}
}

func TestExtensionsWithinAValueDoNotDisturbWhatFollows(t *testing.T) {
	m := setupRequestOf(testPLMN, ident.ENBID{Bits: 20})
	m.Areas = append(m.Areas, SupportedTA{2, []ident.PLMN{otherPLMN}})
	// Two tracking areas. The first opens with its extension bit and the presence of its extension IEs.
	areas := func(flags, tail string) []byte {
		return having(m, idSupportedTAs, ap.Reject, "01"+flags+"004000f110"+tail+"00008099f907")
	}
	wantDecoded(t, areas("00", ""), m)
	wantDecoded(t, areas("40", "0000"+"ea6040"+"01ff"), m) // unknown, and ignore
	wantDecoded(t, areas("40", "0000"+"00e800"+"0100"), m) // RAT-Type: known, and reject
	wantDecoded(t, areas("80", "01"+"02abcd"), m)          // one addition
	wantDecoded(t, areas("80", "0540"+"01ab"+"01cd"), m)   // the first and last of three
	if _, err := Decode(areas("40", "0000"+"ea6000"+"01ff")); !isFault(err, 60000, IEUnknown) {
		t.Errorf("with an unknown extension IE of criticality reject: got %v", err)
	}
}

func TestItemOfAListIsJudgedByItsOwnCriticality(t *testing.T) {
	m := &BearerReleaseIndication{UEIDs: testIDs, Bearers: []BearerCause{{6, CauseNormalRelease}}}
	const sound, laterCause = "00234002" + "0c40", "04" + "0d000100"
	list := func(first string) []byte { return having(m, idReleasedList, ap.Ignore, "01"+first+sound) }
	wantDecoded(t, list("ea6040"+"0100"), m)
	wantDecoded(t, list("002340"+laterCause), m)
	for id, first := range map[int64]string{60000: "ea6000" + "0100", 35: "002300" + laterCause} {
		if _, err := Decode(list(first)); !isFault(err, id, IEUnknown) {
			t.Errorf("%s: got %v", first, err)
		}
	}
}

func TestPartialResetWithNoKnownItemIsNotTakenForAWholeOne(t *testing.T) {
	_, err := Decode(having(&Reset{Cause: CauseOMIntervention}, idResetType, ap.Reject, "4000"+"ea6040"+"0100"))
	if !isFault(err, idResetType, IEInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestFaultIsNamedWithItsCause(t *testing.T) {
	m, setup := &UplinkNASTransport{testIDs, detachAccept, testCell}, examples[0].m
	fields := fieldsOf(must(Encode(m)))
	for _, c := range []struct {
		pdu   []byte
		want  string
		cause Cause
	}{
		{lacking(m, idNAS), "UplinkNASTransport: IE 26 (NAS-PDU) is mandatory but missing", CauseAbstractSyntaxErrorReject},
		{having(m, 60000, ap.Reject, "00"), "IE 60000 is unknown and has criticality reject", CauseAbstractSyntaxErrorReject},
		{having(m, idCSG, ap.Reject, "00"), "IE 127 (CSG-Id) is unknown and has criticality reject", CauseAbstractSyntaxErrorReject},
		{pduOf(m, append(fields, fields[2])), "IE 26 (NAS-PDU) is repeated", CauseFalselyConstructedMessage},
		{having(m, idNAS, ap.Reject, "0507"), "IE 26 (NAS-PDU) is invalid: it is cut short", CauseTransferSyntaxError},
		{having(m, idENBUEID, ap.Reject, ""), "is invalid: it is cut short", CauseTransferSyntaxError},
		{having(m, idENBUEID, ap.Reject, "0101"), "is invalid: its padding bits are not zero", CauseTransferSyntaxError},
		{having(m, idENBUEID, ap.Reject, "c001000000"), "eNB UE S1AP ID 16777216 is not within 0 to 16777215", CauseTransferSyntaxError},
		{having(m, idTAI, ap.Ignore, "000af1100001"), "PLMN identity 0af110 has a digit above 9", CauseTransferSyntaxError},
		{having(&BearerReleaseIndication{Bearers: failed}, idReleasedList, ap.Ignore, "00002300040d000100"), "reject: this kind of cause is not supported", CauseAbstractSyntaxErrorReject},
		{having(setup, idGlobalENBID, ap.Reject, "0000f110820100"), "this kind of eNB ID is not supported", CauseAbstractSyntaxErrorReject},
		{having(&S1SetupFailure{Cause: CauseUnknownPLMN}, idCause, ap.Ignore, "70"), "the index of a choice is out of range or cut short", CauseTransferSyntaxError},
		{unhex("00fa0003000000"), "unknown S1AP procedure: code 250 has no initiating message", CauseAbstractSyntaxErrorReject},
		{unhex("80000003000000"), "is not the start of an S1AP-PDU", CauseTransferSyntaxError},
	} {
		if _, err := Decode(c.pdu); err == nil || !strings.HasSuffix(err.Error(), c.want) || CauseOf(err) != c.cause {
			t.Errorf("got %v (%v), want %s (%v)", err, CauseOf(err), c.want, c.cause)
		}
	}
}

func TestUnusedMessageIsRefusedByName(t *testing.T) {
	for pdu, want := range map[string]string{"00320003000000": "E-RABModificationIndication", "40380003000000": "UEContextResumeFailure"} {
		_, err := Decode(unhex(pdu))
		if e, ok := errors.AsType[*proto.UnsupportedError](err); !ok || e.Message != want || CauseOf(err) != CauseAbstractSyntaxErrorReject {
			t.Errorf("got %v, want %s refused", err, want)
		}
	}
}

func TestRefusedPDUNeedsAnAnswerUnlessItIsIgnorable(t *testing.T) {
	for pdu, want := range map[string]bool{
		"00320003000000": false, // E-RABModificationIndication: reject
		"001f4003000000": true,  // LocationReportingControl: ignore
		"00fa4003000000": true,  // an unknown procedure: ignore
		"000b4003000000": false, // a faulty DownlinkNASTransport
		"000f40ff":       true,  // a faulty ErrorIndication
		"00":             false,
	} {
		if _, err := Decode(unhex(pdu)); err == nil || messages.Ignorable(unhex(pdu)) != want {
			t.Errorf("%s: refused with %v, ignorable: %v", pdu, err, !want)
		}
	}
}
