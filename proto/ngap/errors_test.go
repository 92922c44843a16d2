package ngap

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func fieldsOf(m Message) []ap.Field {
	_, c, _ := messages.Inspect(must(Encode(m)))
	return c.Fields
}

// pduOf returns a message of m's kind that has the given IEs.
func pduOf(m Message, fields []ap.Field) []byte { return codectest.PDU(must(Encode(m)), fields) }

func lacking(m Message, id int64) []byte { return pduOf(m, codectest.Without(fieldsOf(m), id)) }

// having returns m with one IE put in, in place of any with its id.
func having(m Message, id int64, crit ap.Criticality, value string) []byte {
	return pduOf(m, append(codectest.Without(fieldsOf(m), id), ap.Field{IE: ap.IE{ID: id, Criticality: crit}, Value: unhex(value)}))
}

func isFault(err error, id int64, fault Fault) bool {
	e, ok := errors.AsType[*IEError](err)
	return ok && int64(e.ID) == id && e.Fault == fault
}

func TestMessageLackingAnIEOfCriticalityIgnoreIsReadUnlessThatNamesTheUE(t *testing.T) {
	identities := []int64{ie.ProtocolIEIDAMFUENGAPID, ie.ProtocolIEIDRANUENGAPID, ie.ProtocolIEIDUEPagingIdentity}
	for _, e := range examples {
		_, allOptional := e.m.(*ErrorIndication)
		for _, f := range fieldsOf(e.m) {
			switch _, err := Decode(lacking(e.m, f.ID)); {
			case slices.Contains(identities, f.ID) && !allOptional:
				if !isFault(err, f.ID, IEMissing) {
					t.Errorf("%s without IE %d: got %v", e.m.MessageName(), f.ID, err)
				}
			case f.Criticality == ignore && err != nil:
				t.Error(err)
			}
		}
	}
}

func TestMissingIETakesAStandInThatCanBeSentOnAndIsNotDescribed(t *testing.T) {
	areas := []SupportedTA{{1, []PLMNSlices{{testPLMN, testSlices}}}}
	for _, c := range []struct {
		id   int64
		key  string
		want Message
	}{
		{ie.ProtocolIEIDDefaultPagingDRX, "paging_drx", &NGSetupRequest{PLMN: testPLMN, N3IWF: new(uint16(1)), Areas: areas, PagingDRX: DRX128}},
		{ie.ProtocolIEIDRelativeAMFCapacity, "capacity", examples[2].m},
		{ie.ProtocolIEIDCause, "cause", &UEContextReleaseRequest{UEIDs: testIDs, Cause: CauseMiscUnspecified}},
		{ie.ProtocolIEIDRRCEstablishmentCause, "cause", &InitialUEMessage{NAS: registrationComplete, Location: testCell, Cause: EstablishmentNotAvailable}},
	} {
		b, key := lacking(c.want, c.id), `"`+c.key+`":`
		if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("got %+v, %v, want %+v", got, err, c.want)
		}
		with, without := string(must(Describe(must(Encode(c.want)))).Fields), string(must(Describe(b)).Fields)
		if !strings.Contains(with, key) || strings.Contains(without, key) || !strings.Contains(without, fmt.Sprintf(`"missing_ies":[{"id":%d,"name":%q}]`, c.id, ieNames[c.id])) {
			t.Errorf("with IE %d: %s\nwithout: %s", c.id, with, without)
		}
	}
}

func TestValueThatIsNotComprehendedIsJudgedByItsCriticality(t *testing.T) {
	const otherAccess = "c0" + "00f440" + "0100" // choice-Extensions, as from a TNGF
	m := &UplinkNASTransport{testIDs, registrationComplete, testCell}
	b := having(m, ie.ProtocolIEIDUserLocationInformation, ignore, otherAccess)
	if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, &UplinkNASTransport{UEIDs: testIDs, NAS: m.NAS}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got := string(must(Describe(b)).Fields); !strings.Contains(got, otherAccess) || strings.Contains(got, "missing_ies") {
		t.Errorf("described as %s", got)
	}
	_, err := Decode(having(m, ie.ProtocolIEIDUserLocationInformation, reject, otherAccess))
	if !isFault(err, ie.ProtocolIEIDUserLocationInformation, IEInvalid) || CauseOf(err) != CauseAbstractSyntaxErrorReject {
		t.Errorf("with criticality reject: got %v, %v", err, CauseOf(err))
	}
}

func TestUnknownIEOfCriticalityIgnoreIsSkippedButDescribed(t *testing.T) {
	m := &DownlinkNASTransport{testIDs, identityRequest}
	b := having(m, 60000, ignore, "abcd")
	if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, m) {
		t.Errorf("got %+v, %v", got, err)
	}
	const want = `{"amf_ue_ngap_id":1095216660481,"ran_ue_ngap_id":4294967294,"nas":"7e005b01",` +
		`"other_ies":[{"id":60000,"criticality":"ignore","hex":"abcd"}]}`
	if got := string(must(Describe(b)).Fields); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestFaultIsNamedWithItsCause(t *testing.T) {
	m := &DownlinkNASTransport{testIDs, identityRequest}
	for _, c := range []struct {
		pdu   []byte
		want  string
		cause Cause
	}{
		{lacking(m, ie.ProtocolIEIDNASPDU), "IE 38 (NAS-PDU) is mandatory but missing", CauseAbstractSyntaxErrorReject},
		{having(m, 60000, reject, "00"), "IE 60000 is unknown and has criticality reject", CauseAbstractSyntaxErrorReject},
		{pduOf(m, append(fieldsOf(m), fieldsOf(m)[2])), "IE 38 (NAS-PDU) is repeated", CauseFalselyConstructedMessage},
		{having(m, ie.ProtocolIEIDNASPDU, reject, "057e"), "IE 38 (NAS-PDU) is invalid: it is cut short", CauseTransferSyntaxError},
		{having(m, ie.ProtocolIEIDRANUENGAPID, reject, ""), "is invalid: it is cut short", CauseTransferSyntaxError},
		{having(m, ie.ProtocolIEIDRANUENGAPID, reject, "0101"), "is invalid: its padding bits are not zero", CauseTransferSyntaxError},
		{having(&NGSetupFailure{Cause: CauseUnknownPLMN}, ie.ProtocolIEIDCause, ignore, ""), "it is cut short", CauseTransferSyntaxError},
		{append(must(Encode(m)), 0), "1 octets follow its end", CauseTransferSyntaxError},
		{unhex("00fa0003000000"), "code 250 has no initiating message", CauseAbstractSyntaxErrorReject},
	} {
		if _, err := Decode(c.pdu); err == nil || !strings.HasSuffix(err.Error(), c.want) || CauseOf(err) != c.cause {
			t.Errorf("got %v (%v), want %s (%v)", err, CauseOf(err), c.want, c.cause)
		}
	}
}

func TestUnusedMessageIsRefusedByName(t *testing.T) {
	_, err := Decode(unhex("001b0003000000"))
	if e, ok := errors.AsType[*proto.UnsupportedError](err); !ok || e.Message != "PDUSessionResourceModifyIndication" {
		t.Errorf("got %v", err)
	}
}

func TestRefusedPDUNeedsAnAnswerUnlessItIsIgnorable(t *testing.T) {
	for pdu, want := range map[string]bool{
		"001b0003000000": false, // PDUSessionResourceModifyIndication: reject
		"00104003000000": true,  // LocationReportingControl: ignore
		"00fa4003000000": true,  // an unknown procedure: ignore
		"00fa8003000000": false, // likewise: notify
		"00044003000000": false, // a faulty DownlinkNASTransport
		"000940ff":       true,  // a faulty ErrorIndication
		"00":             false,
	} {
		if _, err := Decode(unhex(pdu)); err == nil || messages.Ignorable(unhex(pdu)) != want {
			t.Errorf("%s: refused with %v, ignorable: %v", pdu, err, !want)
		}
	}
}
