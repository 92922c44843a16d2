package network

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

func eps() *system {
	return &system{
		name: "lte", title: "LTE", core: "MME", coresKey: "core.mmes", algorithmMark: "E", rat: config.EUTRA,
		cores: func(c *config.Core) *[]config.Peer { return &c.MMEs }, handovers: handoversOnS1(),

		setupResponse: func(plmn ident.PLMN) matcher {
			return conformance.Network(conformance.Rule("serves PLMN "+plmn.String(), func(m *s1ap.S1SetupResponse) string {
				serves := slices.ContainsFunc(m.GUMMEIs, func(g s1ap.ServedGUMMEIs) bool { return slices.Contains(g.PLMNs, plmn) })
				return lacks(!serves, "the core took the base station, but does not list its PLMN as served")
			}))
		},
		setupFailure:     conformance.Network[*s1ap.S1SetupFailure](),
		resetAcknowledge: conformance.Network[*s1ap.ResetAcknowledge](),
		releaseCommand:   conformance.Network[*s1ap.UEContextReleaseCommand](),
		deregisteredInCore: conformance.Network(conformance.Only("release for detach",
			func(m *s1ap.UEContextReleaseCommand) bool { return m.Cause == s1ap.CauseDetach })),
		page:            conformance.Network[*s1ap.Paging](),
		uplinkTransport: conformance.Leaving[*s1ap.UplinkNASTransport](),
		reset:           &s1ap.Reset{Cause: s1ap.CauseOMIntervention},
		carried: func(m proto.Message) *[]byte {
			if transport, ok := m.(*s1ap.UplinkNASTransport); ok {
				return &transport.NAS
			}
			return nil
		},

		challenge:            conformance.Downlink[*naseps.AuthenticationRequest](),
		response:             conformance.Uplink[*naseps.AuthenticationResponse](),
		authenticationReject: conformance.Downlink[*naseps.AuthenticationReject](),
		readChallenge: func(m proto.Message) (challenge, bool) {
			request, ok := m.(*naseps.AuthenticationRequest)
			if !ok {
				return challenge{}, false
			}
			return challenge{request.RAND, request.AUTN, func(auts [14]byte) proto.Message {
				return &naseps.AuthenticationFailure{Cause: naseps.CauseSynchFailure, AUTS: auts[:]}
			}}, true
		},
		spoilResponse: func(m proto.Message) {
			response := m.(*naseps.AuthenticationResponse)
			response.RES = flipped(response.RES)
		},
		anySecurityMode: conformance.Downlink[*naseps.SecurityModeCommand](),
		securityMode: func(check func(security.Ciphering, security.Integrity, nasie.KSI) string) matcher {
			return conformance.Downlink(conformance.Rule("algorithms that the UE offered",
				func(m *naseps.SecurityModeCommand) string { return check(m.Ciphering, m.Integrity, m.KSI) }))
		},

		// TS 24.301 §5.5.1.2.4.
		accept: func(known *identity, here ident.TAI, asked ident.SessionType) matcher {
			return conformance.Downlink(
				conformance.Rule("a GUTI", func(m *naseps.AttachAccept) string {
					known.guti = m.GUTI
					return lacks(m.GUTI == ident.GUTI{}, "the core gave no GUTI to a UE that attached with its IMSI")
				}),
				conformance.Rule("the UE's tracking area", func(m *naseps.AttachAccept) string { return checkAreas(m.TAIs, here) }),
				conformance.Rule("a default bearer with an address", func(m *naseps.AttachAccept) string {
					inner, _ := naseps.Decode(m.ESM, nasie.FromNetwork)
					bearer, ok := inner.(*naseps.ActivateDefaultBearerRequest)
					if !ok {
						return "the core gave no default bearer"
					}
					known.bearer = bearer.EBI
					return checkAddress(asked, bearer.Type, bearer.Address)
				}),
			)
		},
		anyAccept: conformance.Downlink[*naseps.AttachAccept](),
		complete:  conformance.Uplink[*naseps.AttachComplete](),
		reject:    conformance.Downlink[*naseps.AttachReject](),

		setPeriodicTimer: func(m proto.Message, d time.Duration) {
			accept := m.(*naseps.AttachAccept)
			accept.T3412, accept.T3412Extended = nasie.After(d), nasie.Timer{}
		},
		periodicRequest: conformance.Uplink(conformance.Is("EPS update type", naseps.PeriodicUpdate,
			func(m *naseps.TAURequest) naseps.UpdateType { return m.Type })),
		updateAccept: conformance.Downlink[*naseps.TAUAccept](),
		updateReject: conformance.Downlink[*naseps.TAUReject](),
		makeMobility: func(m proto.Message, ue config.UE) {
			// Unlike a periodic update, this one must give the UE's capabilities (§8.2.29.7).
			request := m.(*naseps.TAURequest)
			if request.Type = naseps.NormalUpdate; request.Capability.IsZero() {
				request.Capability = naseps.NewNetworkCapability(ue.Ciphering, ue.Integrity)
			}
		},
		deregistrationRequest: func(known identity) proto.Message {
			return &naseps.DetachRequest{Type: naseps.EPSDetach, KSI: known.ksi, Identity: naseps.MobileIdentity{Type: naseps.IdentityGUTI, GUTI: known.guti}}
		},
		deregistrationAccept: conformance.Downlink[*naseps.DetachAccept](),
		switchOffRequest:     conformance.Uplink(conformance.Is("switch off", true, func(m *naseps.DetachRequest) bool { return m.SwitchOff })),
		serviceAsked:         conformance.OneOf(conformance.Uplink[*naseps.ServiceRequest](), conformance.Uplink[*naseps.ExtendedServiceRequest]()),
		serviceGiven:         conformance.Network[*s1ap.InitialContextSetupRequest](),
		serviceReject:        conformance.Downlink[*naseps.ServiceReject](),

		sessionAccept: conformance.Downlink[*naseps.ActivateDefaultBearerRequest](),
		sessionReject: conformance.Downlink[*naseps.PDNConnectivityReject](),
		sessionStatus: conformance.Downlink(conformance.Only("ESM STATUS #27", func(m *naseps.SMStatus) bool { return m.Cause == naseps.SMCauseUnknownAPN })),
		networkOf: func(m proto.Message) (ident.DNN, bool) {
			if request, ok := m.(*naseps.ActivateDefaultBearerRequest); ok {
				return request.APN, true
			}
			return "", false
		},
		// §6.5.2.4. A UE would detach instead, so the script makes the request. A core that lets a UE stay with no PDN
		// connection may grant it.
		endSession: func(t *trial, purpose int) {
			const unusedPTI = 200
			t.inject("for its only PDN connection", &naseps.PDNDisconnectRequest{SMHeader: naseps.SMHeader{PTI: unusedPTI}, LinkedEBI: t.known.bearer})
			t.step().Expect(conformance.OneOf(
				conformance.Downlink[*naseps.PDNDisconnectReject](), conformance.Downlink[*naseps.DeactivateBearerRequest](),
				conformance.Downlink[*naseps.NetworkDetachRequest](),
			)).Check(purpose).Pass()
			t.step().Finding("the request for the last PDN connection was answered with " + t.Last())
		},

		refusal:        &naseps.AttachReject{Cause: naseps.CausePLMNNotAllowed},
		serviceRefusal: &naseps.ServiceReject{Cause: naseps.CauseUEIdentityNotDerived},
		updateRefusal:  &naseps.TAUReject{Cause: naseps.CauseUEIdentityNotDerived},
		deregistered:   &naseps.DetachAccept{},
		encode:         func(m proto.Message) ([]byte, error) { return naseps.Encode(m.(naseps.Message)) },
		isPlain:        func(nas []byte) bool { return len(nas) > 0 && nas[0]>>4 == 0 },
	}
}
