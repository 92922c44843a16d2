package lab_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

func (s system) is5GS() bool { return s.core == "amf" }

func (s system) protocol() string { return either(s, "NGAP", "S1AP") }

func either[T any](s system, in5GS, inEPS T) T {
	if s.is5GS() {
		return in5GS
	}
	return inEPS
}

func sampleOf[NG, S1 proto.Message](t *testing.T, s system) proto.Message {
	return either[proto.Message](s, sample[NG](t), sample[S1](t))
}

func encoded(t *testing.T, m proto.Message) (pdu []byte) {
	var err error
	if ng, ok := m.(ngap.Message); ok {
		pdu, err = ngap.Encode(ng)
	} else {
		pdu, err = s1ap.Encode(m.(s1ap.Message))
	}
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

// stranger is a base station of another process, which says only what it is told to.
type stranger struct {
	system
	rig    *rig
	put    func([]byte)
	got    [][]byte
	closed bool
}

func (r *rig) stranger(s system) *stranger {
	p := &stranger{system: s, rig: r}
	p.put = r.Associate(s.core, func(pdu []byte) { p.got = append(p.got, pdu) }, func() { p.closed = true })
	return p
}

func (p *stranger) send(m proto.Message) { p.put(encoded(p.rig.t, m)) }

// setupAs returns the setup of a station that has the areas of the network's first.
func (p *stranger) setupAs(id uint32) proto.Message {
	ng, s1 := sample[*ngap.NGSetupRequest](p.rig.t), sample[*s1ap.S1SetupRequest](p.rig.t)
	ng.GNB.Value, s1.ENB.Value = id, id
	return either[proto.Message](p.system, ng, s1)
}

func (p *stranger) join(id uint32) *stranger {
	equal(p.rig.t, names(p.ask(p.setupAs(id))), []string{strings.Replace(p.setup, "Request", "Response", 1)})
	return p
}

// ask sends a message and returns its answers.
func (p *stranger) ask(m proto.Message) (answers []proto.Message) {
	p.got = nil
	p.send(m)
	p.rig.sleep(time.Millisecond)
	for _, pdu := range p.got {
		answers = append(answers, p.decoded(pdu))
	}
	return answers
}

func (p *stranger) decoded(pdu []byte) (m proto.Message) {
	var err error
	if p.is5GS() {
		m, err = ngap.Decode(pdu)
	} else {
		m, err = s1ap.Decode(pdu)
	}
	if err != nil {
		p.rig.t.Fatal(err)
	}
	return m
}

// opening returns a first message that has the core challenge the first subscriber.
func (p *stranger) opening(id uint64) proto.Message {
	ng, s1 := sample[*ngap.InitialUEMessage](p.rig.t), sample[*s1ap.InitialUEMessage](p.rig.t)
	ng.RAN, s1.ENB, s1.NAS = ngap.RANUEID(id), s1ap.ENBUEID(id), attachRequest(p.rig.t)
	return either[proto.Message](p.system, ng, s1)
}

func (p *stranger) open(id uint64) ids {
	answers := p.ask(p.opening(id))
	equal(p.rig.t, names(answers), []string{"DownlinkNASTransport"})
	return idsOf(answers[0])
}

func names(messages []proto.Message) (all []string) {
	for _, m := range messages {
		all = append(all, m.MessageName())
	}
	return all
}

// causeIn returns the cause of an ERROR INDICATION, a failure or a release.
func causeIn(m proto.Message) fmt.Stringer {
	if failure, ok := m.(*ngap.PathSwitchRequestFailure); ok {
		transfer, _ := ngap.DecodePathSwitchRequestUnsuccessfulTransfer(failure.Released[0].Transfer)
		return transfer.Cause
	}
	for _, field := range fieldsOf(m) {
		switch cause := field.Interface().(type) {
		case ngap.Cause:
			return cause
		case s1ap.Cause:
			return cause
		}
	}
	return nil
}

// failures has the procedures that can fail (TS 38.413 and TS 36.413 §8.1).
var failures = map[string]string{
	"NGSetupRequest": "NGSetupFailure", "S1SetupRequest": "S1SetupFailure",
	"RANConfigurationUpdate": "RANConfigurationUpdateFailure", "AMFConfigurationUpdate": "AMFConfigurationUpdateFailure",
	"ENBConfigurationUpdate": "ENBConfigurationUpdateFailure", "MMEConfigurationUpdate": "MMEConfigurationUpdateFailure",
	"InitialContextSetupRequest": "InitialContextSetupFailure", "UEContextModificationRequest": "UEContextModificationFailure",
	"HandoverRequired": "HandoverPreparationFailure", "HandoverRequest": "HandoverFailure", "PathSwitchRequest": "PathSwitchRequestFailure",
}

// outOfPlace fails the test unless the answers to a message are those of §10.4.
func outOfPlace(t *testing.T, s system, m proto.Message, answers []proto.Message) {
	t.Helper()
	pdu, name := encoded(t, m), m.MessageName()
	want := []string{"ErrorIndication"}
	if isOutcome := pdu[0] != 0; isOutcome {
		want = nil
	} else if failures[name] != "" {
		want[0] = failures[name]
	}
	equal(t, fmt.Sprint(name, names(answers)), fmt.Sprint(name, want))
	for _, answer := range answers {
		equal(t, causeIn(answer), either[fmt.Stringer](s, ngap.CauseMessageNotCompatibleWithState, s1ap.CauseMessageNotCompatibleWithState))
		equal(t, fmt.Sprint(name, idsOf(answer)), fmt.Sprint(name, idsOf(m)))
		switch e := answer.(type) {
		case *ngap.ErrorIndication:
			equal(t, fmt.Sprint(*e.Diagnostics.Procedure, e.Diagnostics.Trigger), fmt.Sprint(pdu[1], ngap.TriggerInitiating))
		case *s1ap.ErrorIndication:
			equal(t, fmt.Sprint(*e.Diagnostics.Procedure, e.Diagnostics.Trigger), fmt.Sprint(pdu[1], s1ap.TriggerInitiating))
		}
	}
}

// These go one way only, and the rest of the requests the other way or both.
var (
	fromCore = strings.Fields(`AMFConfigurationUpdate MMEConfigurationUpdate AMFStatusIndication OverloadStart OverloadStop Paging
		DownlinkNASTransport InitialContextSetupRequest UEContextModificationRequest UEContextReleaseCommand HandoverRequest
		PDUSessionResourceSetupRequest PDUSessionResourceModifyRequest PDUSessionResourceReleaseCommand DownlinkRANStatusTransfer
		E-RABSetupRequest E-RABModifyRequest E-RABReleaseCommand MMEStatusTransfer
		NGSetupResponse NGSetupFailure S1SetupResponse S1SetupFailure HandoverCommand HandoverPreparationFailure
		HandoverCancelAcknowledge PathSwitchRequestAcknowledge PathSwitchRequestFailure`)
	bothWays = strings.Fields("NGReset Reset ErrorIndication")
)

func TestEveryMessageBeforeTheSetupIsOutOfPlace(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		p := r.stranger(s)
		for _, m := range gather(t)[s.protocol()] {
			if name := m.MessageName(); name != s.setup && name != "ErrorIndication" {
				outOfPlace(t, s, m, p.ask(m))
			}
		}
		equal(t, p.ask(sampleOf[*ngap.ErrorIndication, *s1ap.ErrorIndication](t, s)), nil)
		r.holds(oneConnected)
		p.join(9)
	})
}

func TestEveryMessageThatGoesTheWrongWayIsOutOfPlace(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		var answers []proto.Message
		var sent proto.Message
		r.Intercept(func(c *lab.Crossing) {
			if c.Way == lab.Outbound && protocolOf(c.Message) == s.protocol() && c.Message != sent {
				answers, c.Dropped = append(answers, c.Message), true
			}
		})
		for _, m := range gather(t)[s.protocol()] {
			from := s.core
			if slices.Contains(fromCore, m.MessageName()) {
				from = s.station
			} else if slices.Contains(bothWays, m.MessageName()) {
				continue
			}
			answers, sent = nil, under(ids{1, 1}, m)
			r.do(r.function(from).Send(sent))
			outOfPlace(t, s, sent, answers)
			r.holds(oneConnected)
		}
		r.pings(lab.PingOptions{})
	})
}

func TestNoMessageOfAStationReachesAnotherStationsUE(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		p := r.stranger(s).join(9)
		for _, m := range gather(t)[s.protocol()] {
			if found := idsOf(under(ids{1, 1}, m)); found != (ids{1, 1}) || m.MessageName() == "PathSwitchRequest" {
				continue
			}
			answers := p.ask(under(ids{1, 1}, m))
			if name := m.MessageName(); name == "UEContextReleaseComplete" || name == "ErrorIndication" {
				equal(t, answers, nil)
				continue
			}
			equal(t, names(answers), []string{"ErrorIndication"})
			equal(t, idsOf(answers[0]), ids{1, 1})
			equal(t, causeIn(answers[0]), either[fmt.Stringer](s, ngap.CauseUnknownLocalUEID, s1ap.CauseUnknownMMEUEID))
		}
		p.ask(either[proto.Message](s,
			&ngap.NGReset{Cause: ngap.CauseNormalRelease, Connections: []ngap.Connection{{AMF: new(ngap.AMFUEID(1))}, {RAN: new(ngap.RANUEID(1))}}},
			&s1ap.Reset{Cause: s1ap.CauseNormalRelease, Connections: []s1ap.Connection{{MME: new(s1ap.MMEUEID(1))}, {ENB: new(s1ap.ENBUEID(1))}}}))
		r.holds(oneConnected)
	})
}

func TestAPathSwitchThatIsPlainlyWrongLeavesItsUEAlone(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		p := r.stranger(s).join(9)
		ng, s1 := sample[*ngap.PathSwitchRequest](t), sample[*s1ap.PathSwitchRequest](t)
		refused := func(in5GS ngap.Cause, inEPS s1ap.Cause) {
			answers := p.ask(under(ids{1, 7}, either[proto.Message](s, ng, s1)))
			equal(t, names(answers), []string{"PathSwitchRequestFailure"})
			equal(t, causeIn(answers[0]), either[fmt.Stringer](s, in5GS, inEPS))
			r.holds(oneConnected)
		}
		ng.Sessions, s1.Bearers = ng.Sessions[:1], s1.Bearers[:1]
		ng.Sessions[0].PSI, s1.Bearers[0].EBI = 9, 9
		refused(ngap.CauseUnknownSessionID, s1ap.CauseUnknownBearerID)
		ng.Sessions[0].PSI, s1.Bearers[0].EBI = 1, ident.MinEBI
		ng.Sessions, s1.Bearers = slices.Repeat(ng.Sessions, 2), slices.Repeat(s1.Bearers, 2)
		refused(ngap.CauseMultipleSessionIDs, s1ap.CauseMultipleBearerIDs)
		r.pings(lab.PingOptions{})
	})
}

func TestEachMessageOfAHandoverMayComeTwice(t *testing.T) {
	eachHop(t, func(t *testing.T, h hop) {
		for _, name := range []string{"HandoverRequired", "HandoverRequest", "HandoverRequestAcknowledge", "HandoverCommand", "HandoverNotify", "PathSwitchRequest"} {
			if (name == "PathSwitchRequest") != (h.route == config.HandoverDirect) {
				continue
			}
			t.Run(name, func(t *testing.T) {
				r := h.start(t, "")
				before := r.status()
				r.InterceptWire(func(f *lab.Frame) {
					if f.Name == name {
						f.Replays = []time.Duration{time.Millisecond}
					}
				})
				_ = r.try(r.ue.Handover(h.to, "")) // it may fail
				r.sleep(20 * time.Second)
				r.recovers(before)
			})
		}
	})
}

func TestAStationThatUsesAnIdentityTwiceLosesTheOldConnection(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		p := r.stranger(s).join(9)
		first := p.open(1)
		answers := p.ask(p.opening(1))
		held := oneConnected
		if s.is5GS() {
			equal(t, idsOf(answers[0]), ids{first.core + 1, 1})
			held.CoreConnections++
		} else {
			equal(t, fmt.Sprint(names(answers), idsOf(answers[0]), causeIn(answers[0])), fmt.Sprint([]string{"ErrorIndication"}, ids{ran: 1}, s1ap.CauseUnknownENBUEID))
		}
		r.holds(held)
		r.pings(lab.PingOptions{})
	})
}

func TestCrossedIdentitiesEndBothConnectionsAndNoThird(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		for _, from := range []string{s.core, s.station} {
			r := started(t, s.cells+"ues: [{count: 3, sessions: [{network: internet}]}]")
			m := sampleOf[*ngap.UplinkNASTransport, *s1ap.UplinkNASTransport](t, s)
			if from == s.core {
				m = sampleOf[*ngap.DownlinkNASTransport, *s1ap.DownlinkNASTransport](t, s)
			}
			complaints := record[proto.Message](r, from)
			r.do(r.function(from).Send(under(ids{2, 3}, m)))
			equal(t, idsOf((*complaints)[0]), ids{2, 3})
			equal(t, causeIn((*complaints)[0]), either[fmt.Stringer](s, ngap.CauseInconsistentRemoteUEID, s1ap.CauseUnknownUEIDPair))
			r.holds(lab.Held{Registrations: 3, CoreConnections: 1, RadioConnections: 1, Sessions: 3, CoreTunnels: 3, RadioTunnels: 1})
			equal(t, r.status().Connected, true)
			for _, r.ue = range r.UEs() {
				r.pings(lab.PingOptions{Downlink: true})
			}
		}
	})
}

func TestAStationOfAnotherProcessDoesNotOustOursByItsIdentity(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		first := r.stranger(s).join(1)
		r.holds(oneConnected)
		r.stranger(s).join(1)
		equal(t, first.closed, true)
		r.count("LOST", 0)
		r.holds(oneConnected)
	})
}

func TestAStationThatNeverAnswersASetupLosesTheConnection(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := wired(t, s.cells+oneSession+"timers: {inactivity: 1h}")
		r.Estrange(s.core)
		r.do(r.Start())
		r.sleep(2 * time.Minute)
		r.holds(oneConnected)
		r.do(r.ue.Idle())
		answer := r.Intercept(func(c *lab.Crossing) { c.Dropped = c.Message.MessageName() == "InitialContextSetupResponse" })
		r.ue.Ping(lab.PingOptions{})
		r.sleep(59 * time.Second)
		r.holds(oneConnected)
		answer()
		r.sleep(2 * time.Second)
		r.saw("stranger has not answered", "UEContextReleaseCommand")
		r.pings(lab.PingOptions{Downlink: true})
	})
}
