package lab_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// nasAnswers keeps from the UE, and collects, what the network sends it from now on.
func nasAnswers(r *rig) *[]string {
	var all []string
	r.Intercept(func(c *lab.Crossing) {
		if protocol := protocolOf(c.Message); c.Way == lab.Outbound && c.Node != "ue1" && protocol != "" && protocol != "NGAP" && protocol != "S1AP" {
			answer := c.Message.MessageName()
			for _, field := range fieldsOf(c.Message) {
				switch field.Interface().(type) {
				case nas5gs.Cause, nas5gs.SMCause, naseps.Cause, naseps.SMCause:
					answer += fmt.Sprint(" #", field.Uint())
				case nas5gs.PTI:
					answer += fmt.Sprint(" PTI ", field.Uint())
				}
			}
			all, c.Dropped = append(all, answer), true
		}
	})
	return &all
}

func listOf(answer string) []string {
	if answer == "" {
		return nil
	}
	return []string{answer}
}

// TS 24.501 §7.2 to §7.5. The messages are octets, since most cannot be encoded.
func TestFaulty5GSMMessagesGetTheAnswersOfClause7(t *testing.T) {
	for _, c := range []struct {
		name    string
		psi     ident.PSI
		payload string
		answer  string
	}{
		{"too short", 1, "\x2e\x01\x05", ""},
		{"unknown type", 1, "\x2e\x01\x05\xfe", "5GSM STATUS PTI 5 #97"},
		{"a type of the network's", 1, "\x2e\x01\x05\xd3\x24", "5GSM STATUS PTI 5 #97"},
		{"release with no PTI", 1, "\x2e\x01\x00\xd1", "5GSM STATUS PTI 0 #81"},
		{"modification with no PTI", 1, "\x2e\x01\x00\xc9", "5GSM STATUS PTI 0 #81"},
		{"establishment with no PTI", 2, "\x2e\x02\x00\xc1\xff\xff", "5GSM STATUS PTI 0 #81"},
		{"release with the reserved PTI", 1, "\x2e\x01\xff\xd1", ""},
		{"establishment with the reserved PTI", 2, "\x2e\x02\xff\xc1\xff\xff", ""},
		{"release complete of no procedure", 1, "\x2e\x01\x05\xd4", "5GSM STATUS PTI 5 #47"},
		{"modification complete of no procedure", 1, "\x2e\x01\x00\xcc", "5GSM STATUS PTI 0 #47"},
		{"release of no session", 1, "\x2e\x00\x05\xd1", "PDU SESSION RELEASE REJECT PTI 5 #43"},
		{"modification of a reserved session", 1, "\x2e\x20\x05\xc9", "PDU SESSION MODIFICATION REJECT PTI 5 #43"},
		{"status of another session", 1, "\x2e\x03\x05\xd6\x2b", ""},
		{"establishment cut short", 2, "\x2e\x02\x05\xc1\xff", "PDU SESSION ESTABLISHMENT REJECT PTI 5 #96"},
		{"release with an IE that must be understood", 1, "\x2e\x01\x05\xd1\x0f\x01\x00", "PDU SESSION RELEASE REJECT PTI 5 #96"},
		{"status cut short", 1, "\x2e\x01\x05\xd6", "5GSM STATUS PTI 5 #96"},
		{"transport for no session", 0, "\x2e\x00\x05\xd1", "DL NAS TRANSPORT #90"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := started(t, nr+oneSession)
			answers := nasAnswers(r)
			transport := &nas5gs.ULNASTransport{PayloadType: nas5gs.PayloadSM, Payload: []byte(c.payload), PSI: c.psi}
			if c.psi == 2 {
				transport.RequestType = nas5gs.RequestInitial
			}
			r.do(r.ue.Inject(transport))
			equal(t, *answers, listOf(c.answer))
			r.holds(oneConnected)
			r.pings(lab.PingOptions{})
		})
	}
}

func TestAnAnswerUnderAnotherPTIDoesNotEndARelease(t *testing.T) {
	r := started(t, nr+oneSession)
	statuses := record[*nas5gs.SMStatus](r, "ue1")
	on(r, "smf", func(_ *lab.Crossing, m *nas5gs.SessionReleaseComplete) { m.PTI++ })
	r.do(r.ue.Disconnect("internet"))
	equal(t, (*statuses)[0].Cause, nas5gs.SMCausePTIMismatch)
	r.sleep(17 * time.Second)
	r.saw("T3592 expired")
}

// TS 24.501 §7.4, and TS 24.301 §7.3 to §7.5.
func TestMisplacedNASMessagesGetTheAnswersOfClause7(t *testing.T) {
	header := func(ebi ident.EBI, pti naseps.PTI) naseps.SMHeader { return naseps.SMHeader{EBI: ebi, PTI: pti} }
	for _, c := range []struct {
		message proto.Message
		answer  string
	}{
		{&nas5gs.ServiceAccept{}, "5GMM STATUS #97"},
		{&nas5gs.NetworkDeregistrationAccept{}, "5GMM STATUS #98"},
		{&nas5gs.MMStatus{Cause: 111}, ""},
		{&naseps.ServiceReject{Cause: 111}, "EMM STATUS #97"},
		{&naseps.SecurityModeReject{Cause: 24}, "EMM STATUS #98"},
		{&naseps.PDNConnectivityReject{SMHeader: header(0, 5), Cause: 111}, "ESM STATUS PTI 5 #97"},
		{&naseps.PDNDisconnectRequest{SMHeader: header(0, 0), LinkedEBI: 5}, "PDN DISCONNECT REJECT PTI 0 #81"},
		{&naseps.PDNDisconnectRequest{SMHeader: header(0, 255), LinkedEBI: 5}, "PDN DISCONNECT REJECT PTI 255 #81"},
		{&naseps.PDNDisconnectRequest{SMHeader: header(5, 5), LinkedEBI: 5}, "PDN DISCONNECT REJECT PTI 5 #43"},
		{&naseps.PDNConnectivityRequest{SMHeader: header(6, 5), RequestType: 1, Type: ident.IPv4}, "PDN CONNECTIVITY REJECT PTI 5 #43"},
		{&naseps.SMInformationResponse{SMHeader: header(0, 5)}, "ESM STATUS PTI 5 #81"},
		{&naseps.SMInformationResponse{SMHeader: header(5, 5)}, ""},
		{&naseps.SMInformationResponse{SMHeader: header(0, 0)}, ""},
		{&naseps.SMStatus{SMHeader: header(5, 255), Cause: naseps.SMCauseInvalidEBI}, ""},
		{&naseps.DeactivateBearerAccept{SMHeader: header(9, 0)}, ""},
	} {
		t.Run(c.message.MessageName(), func(t *testing.T) {
			r := started(t, map[string]string{"5GMM": nr, "EPS NAS": lte}[protocolOf(c.message)]+oneSession)
			answers := nasAnswers(r)
			r.do(r.ue.Inject(c.message))
			equal(t, *answers, listOf(c.answer))
			r.holds(oneConnected)
			r.pings(lab.PingOptions{})
		})
	}
}

// TS 24.301 §7.5.3. With the null algorithms a message can be changed on its way and still pass.
func TestAnESMRequestWithoutItsMandatoryIEGetsItsReject(t *testing.T) {
	r := started(t, lte+oneSession+"security: {ciphering: [NEA0], integrity: [NIA0]}")
	answers := nasAnswers(r)
	on(r, "mme", func(_ *lab.Crossing, m *s1ap.UplinkNASTransport) { m.NAS = m.NAS[:len(m.NAS)-1] })
	r.do(r.ue.Inject(&naseps.PDNDisconnectRequest{SMHeader: naseps.SMHeader{PTI: 5}, LinkedEBI: 5}))
	equal(t, *answers, listOf("PDN DISCONNECT REJECT PTI 5 #96"))
}

func TestOnlySecurityModeCompleteIsTakenUnderOfferedKeys(t *testing.T) {
	r := wired(t, nr+oneSession+"security: {ciphering: [NEA0], integrity: [NIA0]}")
	request := sample[*nas5gs.RegistrationRequest](t)
	request.Container = []byte{1, 2, 3}
	plain, _ := nas5gs.Encode(request)
	var remove func()
	remove = on(r, "amf", func(_ *lab.Crossing, m *ngap.UplinkNASTransport) {
		if p, _ := nas5gs.Unwrap(m.NAS); p.Header == nas5gs.IntegrityCipheredNewContext {
			m.NAS = append(m.NAS[:len(m.NAS)-len(p.Payload)], plain...)
			remove()
		}
	})
	_ = r.try(r.Start()) // the UE may need a second attempt
	r.saw("REGISTRATION REQUEST is discarded")
	r.sleep(time.Minute)
	r.pings(lab.PingOptions{})
}

// attachRequest returns one that bears the first subscriber's IMSI, and is not protected.
func attachRequest(t *testing.T) []byte {
	request := sample[*naseps.AttachRequest](t)
	request.Identity = naseps.MobileIdentity{Type: naseps.IdentityIMSI, IMSI: "001010000000001"}
	plain, err := naseps.Encode(request)
	equal(t, err, nil)
	return plain
}

func TestNoUnprotectedOrReplayedMessageChangesWhatTheCoreHolds(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := wired(t, s.cells+oneSession+"timers: {inactivity: 1h}")
		var pdus [][]byte
		var current ids
		var first proto.Message
		stop := on(r, s.core, func(_ *lab.Crossing, m proto.Message) {
			switch m := m.(type) {
			case *ngap.InitialUEMessage:
				pdus, first = append(pdus, m.NAS), recoded(m)
			case *s1ap.InitialUEMessage:
				pdus, first = append(pdus, m.NAS), recoded(m)
			case *ngap.UplinkNASTransport:
				pdus = append(pdus, m.NAS)
			case *s1ap.UplinkNASTransport:
				pdus = append(pdus, m.NAS)
			case *ngap.InitialContextSetupResponse, *s1ap.InitialContextSetupResponse:
				current = idsOf(m)
			case nas5gs.Message: // the same in clear, with the UE's own identities
				plain, _ := nas5gs.Encode(m)
				pdus = append(pdus, plain)
			case naseps.Message:
				plain, _ := naseps.Encode(m)
				pdus = append(pdus, plain)
			}
		})
		r.do(r.Start())
		r.do(r.ue.Off())
		r.do(r.ue.On())
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{})
		stop()
		guti, p := r.status().GUTI, r.stranger(s).join(9)
		carrying := func(m proto.Message, id ids, pdu []byte) proto.Message {
			m = under(id, m)
			reflect.ValueOf(m).Elem().FieldByName("NAS").SetBytes(pdu)
			return m
		}
		uplink := sampleOf[*ngap.UplinkNASTransport, *s1ap.UplinkNASTransport](t, s)
		for i, pdu := range pdus {
			r.do(r.function(s.station).Send(carrying(uplink, current, pdu)))
			p.ask(carrying(first, ids{ran: uint64(i)}, pdu))
		}
		r.sleep(time.Minute)
		r.holds(oneConnected)
		r.do(r.ue.Idle())
		r.forget()
		r.pings(lab.PingOptions{})
		r.count("AUTHENTICATION REQUEST", 0)
		equal(t, r.status().GUTI, guti)
	})
}
