package network

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/eap"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

func fiveGS() *system {
	return &system{
		name: "5g", title: "5G", core: "AMF", coresKey: "core.amfs", algorithmMark: "N", rat: config.NR,
		cores: func(c *config.Core) *[]config.Peer { return &c.AMFs }, handovers: handoversOnN2(),

		setupResponse: func(plmn ident.PLMN) matcher {
			return conformance.Network(conformance.Rule("supports PLMN "+plmn.String(), func(m *ngap.NGSetupResponse) string {
				serves := slices.ContainsFunc(m.PLMNs, func(p ngap.PLMNSlices) bool { return p.PLMN == plmn })
				return lacks(!serves, "the core took the base station, but does not list its PLMN as supported")
			}))
		},
		setupFailure:     conformance.Network[*ngap.NGSetupFailure](),
		resetAcknowledge: conformance.Network[*ngap.NGResetAcknowledge](),
		releaseCommand:   conformance.Network[*ngap.UEContextReleaseCommand](),
		deregisteredInCore: conformance.Network(conformance.Only("release for deregistration",
			func(m *ngap.UEContextReleaseCommand) bool { return m.Cause == ngap.CauseDeregister })),
		page:            conformance.Network[*ngap.Paging](),
		uplinkTransport: conformance.Leaving[*ngap.UplinkNASTransport](),
		reset:           &ngap.NGReset{Cause: ngap.CauseOMIntervention},
		carried: func(m proto.Message) *[]byte {
			if transport, ok := m.(*ngap.UplinkNASTransport); ok {
				return &transport.NAS
			}
			return nil
		},

		challenge: conformance.Downlink(conformance.Only("AUTHENTICATION REQUEST", func(m *nas5gs.AuthenticationRequest) bool {
			_, ok := challenge5GS(m)
			return ok
		})),
		response:             conformance.Uplink(conformance.Only("AUTHENTICATION RESPONSE", holdsRES)),
		authenticationReject: conformance.Downlink[*nas5gs.AuthenticationReject](),
		readChallenge:        challenge5GS,
		spoilResponse:        spoilResponse5GS,
		anySecurityMode:      conformance.Downlink[*nas5gs.SecurityModeCommand](),
		securityMode: func(check func(security.Ciphering, security.Integrity, nasie.KSI) string) matcher {
			return conformance.Downlink(conformance.Rule("algorithms that the UE offered",
				func(m *nas5gs.SecurityModeCommand) string { return check(m.Ciphering, m.Integrity, m.KSI) }))
		},

		// TS 24.501 §5.5.1.2.4.
		accept: func(known *identity, here ident.TAI, _ ident.SessionType) matcher {
			return conformance.Downlink(
				conformance.Rule("a 5G-GUTI", func(m *nas5gs.RegistrationAccept) string {
					known.guti5G = m.GUTI
					return lacks(m.GUTI == ident.GUTI5G{}, "the core gave no 5G-GUTI")
				}),
				conformance.Rule("the UE's tracking area", func(m *nas5gs.RegistrationAccept) string { return checkAreas(m.TAIs, here) }),
			)
		},
		anyAccept: conformance.Downlink[*nas5gs.RegistrationAccept](),
		complete:  conformance.Uplink[*nas5gs.RegistrationComplete](),
		reject:    conformance.Downlink[*nas5gs.RegistrationReject](),

		setPeriodicTimer: func(m proto.Message, d time.Duration) { m.(*nas5gs.RegistrationAccept).T3512 = nasie.After(d) },
		periodicRequest: conformance.Uplink(conformance.Is("registration type", nas5gs.PeriodicRegistration,
			func(m *nas5gs.RegistrationRequest) nas5gs.RegistrationType { return m.Type })),
		updateAccept: conformance.Downlink[*nas5gs.RegistrationAccept](),
		updateReject: conformance.Downlink[*nas5gs.RegistrationReject](),
		makeMobility: func(m proto.Message, ue config.UE) {
			// Unlike a periodic update, this one must give the UE's capabilities (§8.2.6.3, §8.2.6.4).
			request := m.(*nas5gs.RegistrationRequest)
			request.Type, request.RequestedNSSAI = nas5gs.MobilityRegistration, ue.Slices
			if request.Capability == nil {
				request.Capability = &nas5gs.MMCapability{}
			}
			if request.SecurityCapability.IsZero() {
				request.SecurityCapability = nas5gs.NewSecurityCapability(ue.Ciphering, ue.Integrity).WithEPS(ue.Ciphering, ue.Integrity)
			}
		},
		deregistrationRequest: func(known identity) proto.Message {
			return &nas5gs.DeregistrationRequest{
				Access: nas5gs.Access3GPP, KSI: known.ksi, Identity: nas5gs.MobileIdentity{Type: nas5gs.IdentityGUTI, GUTI: known.guti5G},
			}
		},
		deregistrationAccept: conformance.Downlink[*nas5gs.DeregistrationAccept](),
		switchOffRequest:     conformance.Uplink(conformance.Is("switch off", true, func(m *nas5gs.DeregistrationRequest) bool { return m.SwitchOff })),
		serviceAsked:         conformance.Uplink[*nas5gs.ServiceRequest](),
		serviceGiven:         conformance.Downlink[*nas5gs.ServiceAccept](),
		serviceReject:        conformance.Downlink[*nas5gs.ServiceReject](),

		// §6.4.1.3.
		sessionGiven: func(asked ident.SessionType) matcher {
			return conformance.Downlink(
				conformance.Rule("an address", func(m *nas5gs.SessionEstablishmentAccept) string { return checkAddress(asked, m.Type, m.Address) }),
				conformance.Rule("a default QoS rule", func(m *nas5gs.SessionEstablishmentAccept) string {
					return lacks(!slices.ContainsFunc(m.Rules, func(r nas5gs.QoSRule) bool { return r.Default }), "the core gave the session no default QoS rule")
				}),
			)
		},
		sessionAccept: conformance.Downlink[*nas5gs.SessionEstablishmentAccept](),
		// The AMF returns a request that it cannot route (§5.4.5.2.5).
		sessionReject: conformance.OneOf(
			conformance.Downlink[*nas5gs.SessionEstablishmentReject](),
			conformance.Downlink(conformance.Only("DL NAS TRANSPORT with a cause", func(m *nas5gs.DLNASTransport) bool { return m.Cause != 0 })),
		),
		sessionStatus: conformance.Downlink(conformance.Only("5GMM STATUS #91", func(m *nas5gs.MMStatus) bool { return m.Cause == nas5gs.CauseDNNNotInSlice })),
		networkOf: func(m proto.Message) (ident.DNN, bool) {
			if accept, ok := m.(*nas5gs.SessionEstablishmentAccept); ok {
				return accept.DNN, true
			}
			return "", false
		},
		// §6.4.3.3.
		endSession: func(t *trial, purpose int) {
			release := t.step().Do("The UE asks to release the session", func(_ *lab.Network, ue *lab.UE) lab.Action {
				return ue.Disconnect(t.ue().Sessions[0].Network)
			})
			t.step().Expect(conformance.Downlink[*nas5gs.SessionReleaseCommand]()).
				Unless(conformance.Downlink[*nas5gs.SessionReleaseReject](), "the core would not release a session that it had given").Check(purpose).Pass()
			release.Wait()
		},

		refusal:        &nas5gs.RegistrationReject{Cause: nas5gs.CausePLMNNotAllowed},
		serviceRefusal: &nas5gs.ServiceReject{Cause: nas5gs.CauseUEIdentityNotDerived},
		updateRefusal:  &nas5gs.RegistrationReject{Cause: nas5gs.CauseUEIdentityNotDerived},
		deregistered:   &nas5gs.DeregistrationAccept{},
		encode:         func(m proto.Message) ([]byte, error) { return nas5gs.Encode(m.(nas5gs.Message)) },
		isPlain:        func(nas []byte) bool { return len(nas) > 1 && nas[1] == 0 },
	}
}

// challenge5GS reads one of 5G AKA or of EAP-AKA'.
func challenge5GS(m proto.Message) (challenge, bool) {
	request, ok := m.(*nas5gs.AuthenticationRequest)
	if !ok {
		return challenge{}, false
	}
	if len(request.RAND) == 16 && len(request.AUTN) == 16 {
		return challenge{[16]byte(request.RAND), [16]byte(request.AUTN), func(auts [14]byte) proto.Message {
			return &nas5gs.AuthenticationFailure{Cause: nas5gs.CauseSynchFailure, AUTS: auts[:]}
		}}, true
	}
	packet, _ := eap.Decode(request.EAP)
	c, ok := packet.Message.(*eap.Challenge)
	if !ok {
		return challenge{}, false
	}
	return challenge{c.RAND, c.AUTN, func(auts [14]byte) proto.Message {
		b, _ := eap.Encode(eap.Packet{ID: packet.ID, Message: &eap.SynchronizationFailure{AUTS: auts, KDFs: c.KDFs}}) // all of it was decoded
		return &nas5gs.AuthenticationResponse{EAP: b}
	}}, true
}

func holdsRES(m *nas5gs.AuthenticationResponse) bool {
	packet, _ := eap.Decode(m.EAP)
	return len(m.RES) > 0 || is[*eap.ChallengeResponse](packet.Message)
}

// spoilResponse5GS flips a bit of RES* or, with EAP-AKA', of the packet's last attribute, which is AT_MAC.
func spoilResponse5GS(m proto.Message) {
	response := m.(*nas5gs.AuthenticationResponse)
	response.RES, response.EAP = flipped(response.RES), flipped(response.EAP)
}
