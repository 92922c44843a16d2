package cases

import (
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

// move is a direction of idle mobility over N26 (TS 23.502 §4.11.1.3), which makes a family of cases.
type move struct {
	name, title string
	toNR        bool
	old         string // the function that has the context
	// given is the accept in the old system, and request the UE's first message in the new one.
	given, request func(*identities) conformance.Matcher
	// secures follows the procedure from the transfer on. Its messages need the mapped keys at both ends.
	secures func(s *conformance.Script, step string, purpose int)
	// reject has cause #9. After it the UE begins afresh, and completes that.
	reject, afresh, complete conformance.Matcher
}

var toEPS = move{
	name: "to-eps", title: "From 5GS to EPS", old: "amf",
	given:   func(i *identities) conformance.Matcher { return i.byRegistration() },
	request: func(i *identities) conformance.Matcher { return i.mappedUpdate() },
	secures: func(s *conformance.Script, step string, purpose int) {
		s.Step(step).Expect(updateAccept).Pass()
		s.Step(step).Expect(updateComplete).Check(purpose).Pass()
	},
	reject: conformance.Downlink(conformance.Is("EMM cause", naseps.CauseUEIdentityNotDerived, func(m *naseps.TAUReject) naseps.Cause { return m.Cause })),
	afresh: conformance.Uplink(conformance.Is("identity", naseps.IdentityIMSI,
		func(m *naseps.AttachRequest) naseps.IdentityType { return m.Identity.Type })),
	complete: attachComplete,
}

var to5GS = move{
	name: "to-5gs", title: "From EPS to 5GS", old: "mme", toNR: true,
	given:   (*identities).byAttach,
	request: (*identities).mappedRegistration,
	secures: func(s *conformance.Script, step string, purpose int) {
		s.Step(step).Expect(conformance.Downlink(holds("ngKSI is mapped", func(m *nas5gs.SecurityModeCommand) bool { return m.KSI.Mapped() }))).Pass()
		s.Step(step).Expect(conformance.Uplink[*nas5gs.SecurityModeComplete]()).Check(purpose).Pass()
		completesRegistration(s, step)
	},
	reject: conformance.Downlink(conformance.Is("5GMM cause", nas5gs.CauseUEIdentityNotDerived, func(m *nas5gs.RegistrationReject) nas5gs.Cause { return m.Cause })),
	afresh: conformance.Uplink(
		conformance.Is("registration type", nas5gs.InitialRegistration, func(m *nas5gs.RegistrationRequest) nas5gs.RegistrationType { return m.Type }),
		conformance.Is("identity", nas5gs.IdentitySUCI, func(m *nas5gs.RegistrationRequest) nas5gs.IdentityType { return m.Identity.Type }),
	),
	complete: registrationComplete,
}

// startsAnew is anything by which the UE shows that its keys or a session did not come along.
var startsAnew = conformance.Uplink(conformance.Only("new registration or session", func(m proto.Message) bool {
	switch m.(type) {
	case *naseps.AttachRequest, *naseps.PDNConnectivityRequest, *nas5gs.RegistrationRequest, *nas5gs.SessionEstablishmentRequest:
		return true
	}
	return false
}))

// origin is what the UE has in the old system.
type origin struct {
	identities
	address netip.Addr
}

// newCase completes a case whose script begins with the UE idle in the old system.
func (m move) newCase(name, title string, purposes []conformance.Purpose, script func(*conformance.Script, *origin)) conformance.Case {
	return conformance.Case{
		ID: "cellrig/" + m.name + name, Title: m.title + title, Basis: conformance.Own, Purposes: purposes,
		Config: func(c *config.Config) {
			bothSystems(c)
			c.Cells[0].Off = m.toNR
		},
		Script: func(s *conformance.Script) {
			var before origin
			s.Preamble(func(s *conformance.Script) {
				on := s.Step("").UE().AT("AT+CFUN=1")
				s.Step("").Expect(m.given(&before.identities)).Pass()
				on.Wait()
				s.Step("").UE().Ping()
				s.Step("").Expect(conformance.Uplink(echoRequest, conformance.Keep(func(p *packet) { before.address = sourceOf(p) }))).Pass()
				s.Step("").Pause(settling)
				s.Step("").Release()
			})
			s.Step("1").SwitchCell("nr1", m.toNR)
			script(s, &before)
		},
	}
}

func (m move) whenIdle() conformance.Case {
	return m.newCase("", " when idle", []conformance.Purpose{
		{Text: "The UE names itself by the GUTI that is mapped from the other system's", Fault: wrongGUTIMapping},
		{Text: "It uses the keys that are mapped from the other system's", Fault: wrongKeyMapping},
		{Text: "It keeps its sessions and its address, and answers paging", Fault: losesSession},
	}, func(s *conformance.Script, before *origin) {
		s.Step("2").Expect(m.request(&before.identities)).Check(1).Pass()
		transfersContext(s, "3", m.old, 2)
		m.secures(s, "4", 2)
		s.Step("5").ExpectNone(startsAnew, s.Now().Add(shortBackOff)).Check(3)
		s.Step("6").PingUE()
		// The radio's keys come from the mapped key too.
		s.Step("7").Expect(conformance.Uplink(echoReply, conformance.Is("source", before.address, sourceOf))).Check(2, 3).Pass()
	})
}

// failing is a case in which the transfer goes wrong at steps 3 and 4 (TS 24.301 §5.5.3.2.5, TS 24.501 §5.5.1.3.5).
func (m move) failing(name, title string, spoil func(*conformance.Script)) conformance.Case {
	return m.newCase("-"+name, ", with "+title, []conformance.Purpose{
		{Text: "After reject #9 the UE registers afresh under its permanent identity, and has data again", Fault: ignoresCause9},
	}, func(s *conformance.Script, before *origin) {
		s.Step("2").Expect(m.request(&before.identities)).Pass()
		spoil(s)
		s.Step("5").Expect(m.reject).Pass()
		s.Step("6").Expect(m.afresh).Check(1).Pass()
		s.Step("7").Expect(m.complete).Check(1).Pass()
		s.Step("8").Pause(settling)
		s.Step("9").PingUE()
		s.Step("10").Expect(conformance.Uplink(echoReply)).Check(1).Pass()
	})
}

func (m move) withUnknownGUTI() conformance.Case {
	return m.failing("unknown-guti", "a GUTI that the old system does not know", func(s *conformance.Script) {
		s.Step("3").Expect(contextRequest.At(m.old)).Edit("another TMSI", func(m proto.Message) { m.(*gtpv2.ContextRequest).GUTI.TMSI ^= 1 })
		s.Step("4").Expect(contextResponse(gtpv2.CauseContextNotFound, 0)).Pass()
	})
}

func (m move) withBadMAC() conformance.Case {
	const macAt = 1 // after the security header (TS 24.301 §9.1)
	return m.failing("bad-mac", "a request that fails the integrity check", func(s *conformance.Script) {
		s.Step("3").Expect(contextRequest.At(m.old)).Edit("another MAC", func(m proto.Message) { m.(*gtpv2.ContextRequest).TAURequest[macAt] ^= 1 })
		s.Step("4").Expect(contextResponse(gtpv2.CauseAuthenticationFailed, 0)).Pass()
	})
}

// TS 29.274 §7.6 leaves the time and the count of the retransmissions to the operator.
func (m move) withSilentPeer() conformance.Case {
	return m.failing("silent-peer", "a peer on N26 that does not answer", func(s *conformance.Script) {
		first := s.Step("3").Expect(contextRequest.At(m.old)).Drop()
		s.Step("4").Expect(contextRequest).Drop()
		// The UE's own timer runs for 15 s.
		for s.First(first.Add(15*time.Second), contextRequest, m.reject) == 0 {
			s.Step("4").Expect(contextRequest).Drop()
		}
	})
}

// TS 24.501 §6.1.4.1.
func unmappedSession() conformance.Case {
	c := toEPS.newCase("-unmapped-session", ", with a session that has no EPS bearer", []conformance.Purpose{
		{Text: "The UE reports only the bearer of the session that has one", Fault: claimsUnmappedBearer},
		{Text: "It asks for the other session anew in EPS", Fault: forgetsUnmappedSession},
	}, func(s *conformance.Script, before *origin) {
		s.Step("2").Expect(before.mappedUpdate(conformance.Is("EPS bearer context status", []ident.EBI{firstEBI},
			func(m *naseps.TAURequest) []ident.EBI { return slices.Collect(valueOf(m.BearerStatus).All()) }))).Check(1).Pass()
		transfersContext(s, "3", toEPS.old, 1)
		s.Step("4").Expect(updateComplete).Pass()
		s.Step("5").Expect(conformance.Uplink(conformance.Is("APN", "internet", func(m *naseps.PDNConnectivityRequest) ident.DNN { return m.APN }))).Check(2).Pass()
		s.Step("6").Expect(conformance.Uplink[*naseps.ActivateDefaultBearerAccept]()).Pass()
		s.Step("7").Pause(settling)
		s.Step("8").PingUE()
		s.Step("9").Expect(conformance.Uplink(echoReply)).Check(2).Pass()
	})
	c.Config = func(c *config.Config) {
		bothSystems(c)
		c.Networks = []config.Network{{Name: "internet", EPS: new(false)}, {Name: "ims"}}
	}
	return c
}
