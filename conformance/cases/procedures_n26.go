package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

// identities are the GUTIs that the network has given the UE.
type identities struct {
	inEPS ident.GUTI
	in5GS ident.GUTI5G
}

func (i *identities) byAttach() conformance.Matcher {
	return conformance.Downlink(
		holds("has a GUTI", func(m *naseps.AttachAccept) bool { return !m.GUTI.IsZero() }),
		conformance.Keep(func(m *naseps.AttachAccept) { i.inEPS = m.GUTI }),
	)
}

func (i *identities) byRegistration(more ...conformance.Field[*nas5gs.RegistrationAccept]) conformance.Matcher {
	return conformance.Downlink(append(more,
		holds("has a 5G-GUTI", func(m *nas5gs.RegistrationAccept) bool { return m.GUTI != ident.GUTI5G{} }),
		conformance.Keep(func(m *nas5gs.RegistrationAccept) { i.in5GS = m.GUTI }),
	)...)
}

// mappedUpdate is the request of a UE that comes from 5GS (TS 24.301 §5.5.3.2.2).
func (i *identities) mappedUpdate(more ...conformance.Field[*naseps.TAURequest]) conformance.Matcher {
	type request = *naseps.TAURequest
	return conformance.Uplink(append(more,
		conformance.Is("old GUTI", i.in5GS.ToEPS(), func(m request) ident.GUTI { return m.OldGUTI }),
		conformance.Is("additional GUTI", i.inEPS, func(m request) ident.GUTI { return m.AdditionalGUTI }),
		holds("eKSI is mapped", func(m request) bool { return m.KSI.Mapped() }),
		holds("UE status is 5GMM-REGISTERED", func(m request) bool { return valueOf(m.UEStatus).MMRegistered }),
	)...).OnNewConnection()
}

// mappedRegistration is the request of a UE that comes from EPS (TS 24.501 §5.5.1.3.2).
func (i *identities) mappedRegistration() conformance.Matcher {
	type request = *nas5gs.RegistrationRequest
	return conformance.Uplink(
		conformance.Is("registration type", nas5gs.MobilityRegistration, func(m request) nas5gs.RegistrationType { return m.Type }),
		conformance.Is("5G-GUTI", i.inEPS.To5GS(), func(m request) ident.GUTI5G { return m.Identity.GUTI }),
		holds("has an EPS NAS message container", func(m request) bool { return len(m.EPSContainer) > 0 }),
		holds("UE status is EMM-REGISTERED", func(m request) bool { return valueOf(m.UEStatus).EMMRegistered }),
	).OnNewConnection()
}

var contextRequest = conformance.Network[*gtpv2.ContextRequest]()

func contextResponse(want gtpv2.Cause, connections int) conformance.Matcher {
	return conformance.Network(
		conformance.Is("cause", want, func(m *gtpv2.ContextResponse) gtpv2.Cause { return m.Cause }),
		conformance.Is("has an MM context", want.Accepted(), func(m *gtpv2.ContextResponse) bool { return m.MM != nil }),
		conformance.Is("PDN connections", connections, func(m *gtpv2.ContextResponse) int { return len(m.Connections) }),
	)
}

// transfersContext follows N26 from the old function, which has that many sessions to give. The new one goes on while
// its acknowledgement is on the way.
func transfersContext(s *conformance.Script, step, old string, connections int) {
	s.Step(step).Expect(contextRequest.At(old)).Pass()
	s.Step(step).Expect(contextResponse(gtpv2.CauseAccepted, connections)).Pass()
	s.Parallel(func(s *conformance.Script) {
		s.Step(step).Expect(conformance.Network(conformance.Is("cause", gtpv2.CauseAccepted,
			func(m *gtpv2.ContextAcknowledge) gtpv2.Cause { return m.Cause }))).Pass()
	})
}
