package lab_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

const (
	staysConnected = "timers: {inactivity: 1h}\n"
	// nullSecurity lets a test put any bytes under a security header.
	nullSecurity = "security: {ciphering: [NEA0], integrity: [NIA0]}\n"
)

// answers keeps the UE's NAS messages from the core. The function returns those since its last call, each with its
// header and its cause if it has them.
func (r *rig) answers() func() string {
	var all []string
	r.Intercept(func(c *lab.Crossing) {
		if c.Node != "ue1" || c.Way != lab.Outbound {
			return
		}
		text := c.Message.MessageName()
		switch m := c.Message.(type) {
		case nas5gs.SMMessage:
			text += fmt.Sprintf(" %d/%d", m.Header().PSI, m.Header().PTI)
		case naseps.SMMessage:
			text += fmt.Sprintf(" %d/%d", m.Header().EBI, m.Header().PTI)
		case nas5gs.Message, naseps.Message:
		default:
			return
		}
		if cause := reflect.ValueOf(c.Message).Elem().FieldByName("Cause"); cause.IsValid() && !cause.IsZero() {
			text += fmt.Sprint(" #", cause.Uint())
		}
		all, c.Dropped = append(all, text), true
	})
	return func() string {
		text := strings.Join(all, ", ")
		all = nil
		return text
	}
}

// tell has the core send the UE a message.
func (r *rig) tell(m proto.Message) {
	r.t.Helper()
	r.do(r.ue.Subscriber().Inject(m))
}

func sm(psi, pti, messageType byte, rest ...byte) proto.Message {
	return &nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, PSI: 1, Payload: append([]byte{0x2e, psi, pti, messageType}, rest...)}
}

func esm(ebi ident.EBI, pti nasie.PTI) naseps.SMHeader { return naseps.SMHeader{EBI: ebi, PTI: pti} }

// The types of 5GSM's messages (TS 24.501 §9.7).
const (
	establishmentAccept = 0xc2
	establishmentReject = 0xc3
	modificationReject  = 0xca
	modificationCommand = 0xcb
	releaseReject       = 0xd2
	releaseCommand      = 0xd3
)

// TS 24.501 §7.
func TestUEAnswersProtocolErrorsIn5GS(t *testing.T) {
	r := started(t, nr)
	before, answers := r.standing(), r.answers()
	for i, c := range []struct {
		message proto.Message
		answer  string
	}{
		{&nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, PSI: 1, Payload: []byte{0x2e, 1, 0}}, ""},
		{sm(1, 9, modificationCommand), "5GSM STATUS 1/9 #47"},
		{sm(1, 9, modificationReject, 31), "5GSM STATUS 1/9 #47"},
		{sm(1, 9, releaseCommand, 36), "5GSM STATUS 1/9 #47"},
		{sm(1, 9, releaseReject, 31), "5GSM STATUS 1/9 #47"},
		{sm(1, 9, establishmentReject, 31), "5GSM STATUS 1/9 #47"},
		{sm(1, 9, establishmentAccept), "5GSM STATUS 1/9 #47"},
		{sm(1, 0, establishmentAccept), ""},
		{sm(1, 0, establishmentReject, 31), ""},
		{sm(1, 0, modificationReject, 31), ""},
		{sm(1, 0, releaseReject, 31), ""},
		{sm(1, 255, releaseCommand, 36), ""},
		{sm(1, 255, 0xff), ""},
		{sm(0, 0, releaseCommand, 36), ""},
		{sm(16, 0, releaseCommand, 36), ""},
		{sm(7, 0, releaseCommand, 36), "5GSM STATUS 7/0 #43"},
		{sm(7, 0, modificationCommand), "5GSM STATUS 7/0 #43"},
		{sm(1, 9, 0xff), "5GSM STATUS 1/9 #97"},
		{sm(1, 9, modificationReject), "5GSM STATUS 1/9 #96"},
		{&nas5gs.RegistrationComplete{}, "5GMM STATUS #97"},
		{&nas5gs.ServiceAccept{}, "5GMM STATUS #98"},
		{&nas5gs.RegistrationReject{Cause: 3}, "5GMM STATUS #98"},
		{&nas5gs.DeregistrationAccept{}, "5GMM STATUS #98"},
		{&nas5gs.AuthenticationRequest{KSI: 5, ABBA: []byte{0, 0}}, "5GMM STATUS #100"},
	} {
		r.tell(c.message)
		equal(t, fmt.Sprint(i, answers()), fmt.Sprint(i, c.answer))
		equal(t, r.standing(), before)
	}
}

// TS 24.501 §7.5.3.
func TestUnreadable5GSMMessageEndsItsSession(t *testing.T) {
	r := started(t, nr)
	answers := r.answers()
	r.tell(sm(1, 0, releaseCommand))
	equal(t, answers(), "PDU SESSION RELEASE COMPLETE 1/0 #96")
	equal(t, len(r.status().Sessions), 1)

	connect := r.ue.Connect(config.Session{Network: "internet"})
	r.sleep(time.Second)
	equal(t, answers(), "PDU SESSION ESTABLISHMENT REQUEST 1/3")
	r.tell(sm(1, 0, releaseCommand, 36)) // §6.4.1.6 c)
	equal(t, answers(), "")
	r.tell(sm(1, 3, establishmentAccept))
	equal(t, answers(), "PDU SESSION RELEASE REQUEST 1/4 #96")
	says(t, failure(r, connect), "#96")
}

// TS 24.301 §7.
func TestUEAnswersProtocolErrorsInEPS(t *testing.T) {
	r := started(t, lte+nullSecurity)
	before, answers := r.standing(), r.answers()
	var plain []byte
	on(r, "enb1", func(_ *lab.Crossing, m *s1ap.DownlinkNASTransport) {
		p, _ := naseps.Unwrap(m.NAS)
		p.Payload = plain
		m.NAS = p.Bytes()
	})
	tft := naseps.TFT{Operation: naseps.TFTCreate, Filters: []naseps.PacketFilter{{Filter: qos.Filter{ID: 1, Direction: qos.Bidirectional, Protocol: qos.UDP}}}}
	first := func(h naseps.SMHeader) []byte {
		return plainOf(&naseps.ActivateDefaultBearerRequest{SMHeader: h, QoS: qos.Bearer{Class: 9}, APN: "a", Type: ident.IPv6})
	}
	dedicated := func(h naseps.SMHeader, linked ident.EBI) []byte {
		return plainOf(&naseps.ActivateDedicatedBearerRequest{SMHeader: h, LinkedEBI: linked, QoS: qos.Bearer{Class: 7}, TFT: tft})
	}
	modify := func(h naseps.SMHeader) []byte {
		return plainOf(&naseps.ModifyBearerRequest{SMHeader: h, QoS: &qos.Bearer{Class: 7}})
	}
	deactivate := func(h naseps.SMHeader) []byte {
		return plainOf(&naseps.DeactivateBearerRequest{SMHeader: h, Cause: 36})
	}
	ask := func(plainMessage []byte) string {
		plain = plainMessage
		r.tell(&naseps.MMInformation{})
		return strings.Replace(answers(), " EPS BEARER CONTEXT", "", 1)
	}
	for i, c := range []struct {
		plain  []byte
		answer string
	}{
		{[]byte{0x52, 0}, ""},
		{plainOf(&naseps.PDNConnectivityReject{SMHeader: esm(0, 9), Cause: 31}), ""},
		{plainOf(&naseps.SMInformationRequest{}), ""},
		{plainOf(&naseps.SMInformationRequest{SMHeader: esm(0, 255)}), ""},
		{plainOf(&naseps.SMInformationRequest{SMHeader: esm(0, 9)}), "ESM STATUS 0/9 #47"},
		{first(esm(7, 9)), "ACTIVATE DEFAULT REJECT 7/0 #47"},
		{first(esm(7, 0)), "ACTIVATE DEFAULT REJECT 7/0 #81"},
		{first(esm(7, 255)), "ACTIVATE DEFAULT REJECT 7/0 #81"},
		{first(esm(5, 1)), "ACTIVATE DEFAULT ACCEPT 5/0"},
		{first(esm(7, 9))[:4], "ACTIVATE DEFAULT REJECT 7/0 #96"},
		{dedicated(esm(7, 9), 5), "ACTIVATE DEDICATED REJECT 7/0 #47"},
		{dedicated(esm(7, 255), 5), "ACTIVATE DEDICATED REJECT 7/0 #81"},
		{dedicated(esm(0, 0), 5), "ACTIVATE DEDICATED REJECT 0/0 #43"},
		{dedicated(esm(7, 0), 9), "ACTIVATE DEDICATED REJECT 7/0 #43"},
		{dedicated(esm(7, 0), 5)[:4], "ACTIVATE DEDICATED REJECT 7/0 #96"},
		{modify(esm(5, 9)), "MODIFY REJECT 5/0 #47"},
		{modify(esm(5, 255)), "MODIFY REJECT 5/0 #81"},
		{modify(esm(9, 0)), "MODIFY REJECT 9/0 #43"},
		{append(modify(esm(5, 0)), 0x01, 1, 0), "MODIFY REJECT 5/0 #96"}, // an unknown IE that must be understood
		{deactivate(esm(5, 9)), "ESM STATUS 5/9 #47"},
		{deactivate(esm(9, 0)), "DEACTIVATE ACCEPT 9/0"},
		{[]byte{0x52, 0, 0xff}, "ESM STATUS 5/0 #97"},
		{[]byte{0x07, 0x7f}, "EMM STATUS #97"},
		{[]byte{0x07, 0x50}, "EMM STATUS #96"},
		{plainOf(&naseps.TAUReject{Cause: 3}), "EMM STATUS #98"},
	} {
		equal(t, fmt.Sprint(i, ask(c.plain)), fmt.Sprint(i, c.answer))
		equal(t, r.standing(), before)
	}
	equal(t, ask(deactivate(esm(6, 0))[:3]), "DEACTIVATE ACCEPT 6/0")
	equal(t, len(r.status().Sessions), 1)
}

// withFlow returns a connected UE whose first session has a dedicated flow, and that flow.
func withFlow(t *testing.T, yaml string) (*rig, lab.Flow) {
	r := started(t, yaml+staysConnected)
	get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	return r, r.status().Sessions[0].Flows[1]
}

// TS 24.301 §6.5.4.5.
func TestFailedBearerModificationCostsAtMostItsBearer(t *testing.T) {
	for name, c := range map[string]struct {
		reject *naseps.ResourceModificationReject
		flows  int
	}{
		"#43":              {&naseps.ResourceModificationReject{SMHeader: esm(0, 3), Cause: 43}, 1},
		"#31":              {&naseps.ResourceModificationReject{SMHeader: esm(0, 3), Cause: 31}, 1},
		"#30":              {&naseps.ResourceModificationReject{SMHeader: esm(0, 3), Cause: 30}, 2},
		"T3481 five times": {nil, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r, flow := withFlow(t, lte)
			address := r.status().Sessions[0].IPv4
			drop[*naseps.ResourceModificationRequest](r, "mme")
			release := r.ue.ReleaseFlow("internet", flow.QFI)
			if r.sleep(time.Second); c.reject != nil {
				r.tell(c.reject)
			}
			says(t, r.try(release), name[:3])
			s := r.status().Sessions[0]
			equal(t, fmt.Sprint(s.IPv4, len(s.Flows)), fmt.Sprint(address, c.flows))
			r.count("PDN CONNECTIVITY REQUEST", 0)
			r.count("TRACKING AREA UPDATE REQUEST", map[bool]int{true: 1}[c.reject == nil])
		})
	}
}

// TS 24.501 §6.3.2.6 b), TS 24.301 §6.4.3.5 a).
func TestNetworksModificationTakesThePlaceOfTheUEs(t *testing.T) {
	for _, yaml := range []string{nr, lte} {
		r, flow := withFlow(t, yaml)
		drop[*naseps.ResourceModificationRequest](r, "mme")
		drop[*nas5gs.ULNASTransport](r, "amf")
		own := r.ue.RequestFlow("internet", qos.Flow{QFI: flow.QFI, Class: 6})
		r.sleep(time.Second)
		r.ue.Subscriber().ModifyFlow("internet", qos.Flow{QFI: flow.QFI, Class: 8}, icmp)
		says(t, r.try(own), "took its place")
		equal(t, r.status().Sessions[0].Flows[1].Class, 8)
	}
}

// TS 24.301 §6.5.2.5 c) and §7.3.2 b).
func TestDisconnectingUEIgnoresWhatDoesNotEndTheConnection(t *testing.T) {
	r := started(t, lte)
	answers := r.answers()
	r.ue.Disconnect("ims")
	r.sleep(time.Second)
	r.tell(&naseps.ModifyBearerRequest{SMHeader: esm(6, 0), QoS: &qos.Bearer{Class: 7}})
	r.tell(&naseps.PDNDisconnectReject{SMHeader: esm(6, 3), Cause: 31})
	r.sleep(6 * time.Second)
	equal(t, answers(), "PDN DISCONNECT REQUEST 0/3, PDN DISCONNECT REQUEST 0/3")
}

// TS 24.501 §6.4.3.4, TS 24.301 §6.5.2.4.
func TestSessionWhoseReleaseIsRejectedEndsLocally(t *testing.T) {
	for yaml, reject := range map[string]proto.Message{nr: sm(2, 3, releaseReject, 111), lte: &naseps.PDNDisconnectReject{SMHeader: esm(0, 3), Cause: 111}} {
		r := started(t, yaml)
		r.answers()
		r.ue.Disconnect("ims")
		r.sleep(time.Second)
		r.tell(reject)
		equal(t, len(r.status().Sessions), 1)
	}
}

// TS 24.501 §6.4.3.5 a).
func TestUnansweredReleaseIsMadeKnownByAnUpdate(t *testing.T) {
	r := started(t, nr+staysConnected)
	drop[*nas5gs.ULNASTransport](r, "amf")
	r.do(r.ue.Disconnect("ims"))
	r.count("PDU SESSION RELEASE REQUEST", 5)
	r.saw("REGISTRATION ACCEPT")
	equal(t, get(r, r.Status()).Held.Sessions, 1)
}

// TS 24.501 §6.3.2.3.
func TestModificationKeepsWhatItLeavesOutOfAMappedBearer(t *testing.T) {
	r, flow := withFlow(t, "")
	on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.SessionModificationCommand) {
		m.Flows[0].EBI, m.EPSBearers[0].TFT = 0, nil
	})
	r.do(r.ue.Subscriber().ModifyFlow("internet", qos.Flow{QFI: flow.QFI, Class: 8}, icmp))
	before := r.status().Sessions[0].Flows
	equal(t, before[1], lab.Flow{QFI: flow.QFI, Class: 8, EBI: flow.EBI})
	r.do(r.ue.Idle())
	r.moves(false)
	equal(t, r.status().Sessions[0].Flows, before)
}

// TS 24.501 §6.1.4.1.
func TestFlowWithNoBearerDoesNotComeBackFromEPS(t *testing.T) {
	r := started(t, "")
	on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.SessionModificationCommand) { m.Flows[0].EBI, m.EPSBearers = 0, nil })
	get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	r.do(r.ue.Idle())
	r.moves(false)
	r.moves(true)
	equal(t, len(r.status().Sessions[0].Flows), 1)
}

// TS 24.501 §5.5.1.3.4.
func TestFlowWhoseBearerTheNetworkLostEndsOnArrivalIn5GS(t *testing.T) {
	r, _ := withFlow(t, lteFirst)
	on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.RegistrationAccept) {
		m.EPSBearerStatus = new(nas5gs.EBISet(0).With(5).With(6))
	})
	r.do(r.ue.Idle())
	r.moves(true)
	s := r.status().Sessions
	equal(t, fmt.Sprint(len(s), len(s[0].Flows)), "2 1")
}
