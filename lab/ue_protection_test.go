package lab_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/eap"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

// nasSystem is what a test of the UE's NAS needs to run in either system.
type nasSystem struct {
	name, yaml, core string
	carry            func(nas []byte) proto.Message
	wrap             func(header, sequence uint8, plain []byte) []byte // with a MAC that no key made
	// guarded needs integrity protection at all times, and open only once the secure exchange is established.
	guarded, open []proto.Message
}

func plainOf(m proto.Message) []byte {
	plain, _, _, err := protect.Encode(m)
	if err != nil {
		panic(fmt.Sprintf("%s: %v", m.MessageName(), err))
	}
	return plain
}

func nasSystems() []nasSystem {
	plmn, _ := ident.NewPLMN("001", "01")
	areas := []ident.TAI{{PLMN: plmn, TAC: 99}}
	guti5G, guti := ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: plmn}, TMSI: 7}, ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: plmn}, TMSI: 7}
	release := &nas5gs.SessionReleaseCommand{SMHeader: nas5gs.SMHeader{PSI: 1}, Cause: 36}
	activate := &naseps.ActivateDefaultBearerRequest{SMHeader: naseps.SMHeader{EBI: 5, PTI: 1}, QoS: qos.Bearer{Class: 9}, APN: "internet", Type: ident.IPv6}
	first := naseps.SMHeader{EBI: 5}
	return []nasSystem{{
		name: "5GS", yaml: nr, core: "amf",
		carry: func(nas []byte) proto.Message { return &nrrrc.DLInformationTransfer{NAS: nas} },
		wrap: func(header, sequence uint8, plain []byte) []byte {
			return nas5gs.Protected{Header: nas5gs.SecurityHeader(header), Sequence: sequence, Payload: plain}.Bytes()
		},
		guarded: []proto.Message{
			&nas5gs.RegistrationAccept{Result: nas5gs.RegistrationResult{Access: nas5gs.Access3GPP}, GUTI: guti5G, TAIs: areas},
			&nas5gs.RegistrationReject{Cause: 76}, &nas5gs.ServiceReject{Cause: 76}, &nas5gs.ServiceAccept{SessionStatus: new(nas5gs.PSISet)},
			&nas5gs.NetworkDeregistrationRequest{Access: nas5gs.Access3GPP, Cause: 3}, &nas5gs.AuthenticationReject{},
			&nas5gs.ConfigurationUpdateCommand{Acknowledge: true, GUTI: guti5G}, &nas5gs.MMStatus{Cause: 91},
			&nas5gs.IdentityRequest{Type: nas5gs.IdentityIMEI}, &nas5gs.IdentityRequest{Type: nas5gs.IdentityIMEISV}, &nas5gs.IdentityRequest{Type: nas5gs.IdentityGUTI},
			&nas5gs.SecurityModeCommand{ReplayedCapability: nas5gs.NewSecurityCapability([]security.Ciphering{0}, []security.Integrity{0})},
			&nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, PSI: 1, Payload: plainOf(release)}, release, &testloop.ActivateTestMode{},
		},
		open: []proto.Message{
			&nas5gs.RegistrationReject{Cause: 3}, &nas5gs.ServiceReject{Cause: 3}, &nas5gs.DeregistrationAccept{}, &nas5gs.IdentityRequest{Type: nas5gs.IdentitySUCI},
			falseChallenge(), &nas5gs.AuthenticationResult{EAP: []byte{4, 1, 0, 4}},
		},
	}, {
		name: "EPS", yaml: lte, core: "mme",
		carry: func(nas []byte) proto.Message { return &lterrc.DLInformationTransfer{NAS: nas} },
		wrap: func(header, sequence uint8, plain []byte) []byte {
			return naseps.Protected{Header: naseps.SecurityHeader(header), Sequence: sequence, Payload: plain}.Bytes()
		},
		guarded: []proto.Message{
			&naseps.AttachAccept{Result: 1, TAIs: areas, ESM: plainOf(activate), GUTI: guti}, &naseps.TAUAccept{GUTI: guti, TAIs: areas},
			&naseps.AttachReject{Cause: 25}, &naseps.TAUReject{Cause: 25}, &naseps.ServiceReject{Cause: 25}, &naseps.AuthenticationReject{},
			&naseps.NetworkDetachRequest{Type: naseps.ReattachRequired}, &naseps.GUTIReallocationCommand{GUTI: guti},
			&naseps.MMInformation{FullName: "False"}, &naseps.MMStatus{Cause: 111},
			&naseps.IdentityRequest{Type: naseps.IdentityIMEI}, &naseps.IdentityRequest{Type: naseps.IdentityIMEISV},
			&naseps.SecurityModeCommand{ReplayedCapability: naseps.NewNetworkCapability([]security.Ciphering{0}, []security.Integrity{0}).Replay(nil)},
			activate, &naseps.DeactivateBearerRequest{SMHeader: first, Cause: 36}, &naseps.ModifyBearerRequest{SMHeader: first, QoS: &qos.Bearer{Class: 6}},
			&naseps.SMStatus{SMHeader: first, Cause: 43}, &naseps.SMInformationRequest{SMHeader: naseps.SMHeader{PTI: 1}},
			&naseps.PDNConnectivityReject{SMHeader: naseps.SMHeader{PTI: 1}, Cause: 26, BackOff: nasie.After(time.Hour)}, &testloop.ActivateTestMode{},
		},
		open: []proto.Message{
			&naseps.AttachReject{Cause: 3}, &naseps.TAUReject{Cause: 3}, &naseps.ServiceReject{Cause: 3}, &naseps.DetachAccept{},
			&naseps.IdentityRequest{Type: naseps.IdentityIMSI}, &naseps.AuthenticationRequest{KSI: 5},
		},
	}}
}

func falseChallenge() *nas5gs.AuthenticationRequest {
	return &nas5gs.AuthenticationRequest{KSI: 5, ABBA: []byte{0, 0}, RAND: make([]byte, 16), AUTN: make([]byte, 16)}
}

// deafen has the core lose every NAS message.
func (r *rig) deafen(core string) (remove func()) {
	return on(r, core, func(c *lab.Crossing, m proto.Message) {
		switch m.(type) {
		case nas5gs.Message, naseps.Message:
			c.Dropped = true
		}
	})
}

// standing is the UE's status without the time that its timers have left.
func (r *rig) standing() string {
	s := r.status()
	for i := range s.Timers {
		s.Timers[i].Left = 0
	}
	text, err := json.Marshal(s)
	if err != nil {
		r.t.Fatal(err)
	}
	return string(text)
}

// unmoved gives the UE a NAS PDU, which must reach it and change nothing. Only a security mode command has an answer.
func (r *rig) unmoved(sys nasSystem, what string, pdu []byte) {
	r.t.Helper()
	before := r.standing()
	r.forget()
	r.do(r.ue.Subscriber().Inject(sys.carry(pdu)))
	r.saw("DLInformationTransfer")
	if after := r.standing(); after != before {
		r.t.Fatalf("%s changed the UE\nfrom %s\nto   %s", what, before, after)
	}
	if len(r.named("ULInformationTransfer")) != len(r.named("SECURITY MODE REJECT")) {
		r.t.Fatalf("%s was answered", what)
	}
}

// TS 24.501 and TS 24.301 §4.4.4.2.
func TestUnprotectedAndForgedMessagesChangeNothing(t *testing.T) {
	for _, sys := range nasSystems() {
		waiting := func(t *testing.T, yaml, state string, ask func(*rig)) *rig {
			r := idle(t, sys.yaml+yaml)
			r.deafen(sys.core)
			ask(r)
			r.sleep(2 * time.Second)
			says(t, fmt.Errorf("%s", r.status().State), state)
			return r
		}
		for state, reach := range map[string]func(*testing.T) *rig{
			"secure": func(t *testing.T) *rig { return started(t, sys.yaml) },
			"without keys": func(t *testing.T) *rig {
				r := wired(t, sys.yaml)
				r.deafen(sys.core)
				r.Start()
				r.sleep(time.Second)
				return r
			},
			"asking for service": func(t *testing.T) *rig {
				return waiting(t, "", "SERVICE-REQUEST-INITIATED", func(r *rig) { r.ue.Ping(lab.PingOptions{}) })
			},
			"updating": func(t *testing.T) *rig {
				return waiting(t, "timers: {T3512: 1m, T3412: 1m}", "-INITIATED", func(r *rig) { r.sleep(59 * time.Second) })
			},
			"deregistering": func(t *testing.T) *rig {
				return waiting(t, "", "DEREGISTERED-INITIATED", func(r *rig) { r.ue.Deregister() })
			},
		} {
			t.Run(sys.name+"/"+state, func(t *testing.T) {
				r := reach(t)
				for i, m := range append(sys.guarded, sys.open...) {
					for header := range uint8(5) {
						if header > 0 || i < len(sys.guarded) || state == "secure" {
							r.unmoved(sys, fmt.Sprintf("%s under header %d", m.MessageName(), header), sys.wrap(header, 9, plainOf(m)))
						}
					}
				}
				if state == "secure" {
					r.do(r.ue.Subscriber().ReallocateGUTI()) // the COUNTs are still in step
				}
			})
		}
	}
}

// overhear collects the NAS PDUs that reach the UE.
func (r *rig) overhear() *[][]byte {
	var all [][]byte
	on(r, "ue1", func(_ *lab.Crossing, m proto.Message) {
		switch m := m.(type) {
		case *nrrrc.DLInformationTransfer:
			all = append(all, bytes.Clone(m.NAS))
		case *lterrc.DLInformationTransfer:
			all = append(all, bytes.Clone(m.NAS))
		case *nrrrc.Reconfiguration:
			all = append(all, m.NAS...)
		case *lterrc.Reconfiguration:
			all = append(all, m.NAS...)
		}
	})
	return &all
}

// §4.4.3.2 of both.
func TestEveryMessageOfALifetimeChangesNothingWhenReplayed(t *testing.T) {
	for _, sys := range nasSystems() {
		t.Run(sys.name, func(t *testing.T) {
			r := wired(t, sys.yaml)
			heard := r.overhear()
			r.do(r.Start())
			network := r.ue.Subscriber()
			r.do(network.Deregister(true, 0))
			r.sleep(time.Second)
			r.do(network.ReallocateGUTI())
			r.do(network.ReallocateGUTI())
			get(r, network.RequestIMEISV())
			r.do(network.RemoveFlow("internet", get(r, network.AddFlow("internet", qos.Flow{Class: 7}, icmp))))
			r.do(network.CloseLoop(0))
			r.do(network.OpenLoop())
			r.do(network.ReleaseSession("ims", 39))
			r.sleep(time.Second)
			if len(*heard) < 15 {
				t.Fatalf("only %d messages were heard", len(*heard))
			}
			for i, pdu := range *heard {
				r.unmoved(sys, fmt.Sprint("message ", i), pdu)
			}
			r.pings(lab.PingOptions{})
		})
	}
}

func TestRegistrationEndsAlikeWhenTheWireRepeatsEachMessage(t *testing.T) {
	for _, sys := range nasSystems() {
		t.Run(sys.name, func(t *testing.T) {
			r := wired(t, sys.yaml)
			r.InterceptWire(func(f *lab.Frame) {
				if f.Name == "DownlinkNASTransport" {
					f.Replays = seconds(1, 2)
				}
			})
			r.do(r.Start())
			before := r.standing()
			r.forget()
			r.sleep(3 * time.Second)
			r.saw("a NAS message is discarded", "SECURITY MODE REJECT")
			equal(t, r.standing(), before)
			r.pings(lab.PingOptions{})
		})
	}
}

func TestReplayedCommandDoesNotResetAMappedContext(t *testing.T) {
	r := idle(t, lteFirst)
	heard := r.overhear()
	drop[*nas5gs.SecurityModeComplete](r, "amf")
	r.do(r.cell("nr1").Switch(true))
	r.sleep(time.Second)
	r.saw("SECURITY MODE COMPLETE")
	r.unmoved(nasSystems()[0], "the command", (*heard)[0])
}

func TestUnprotectedAuthenticationRejectCountsOnlyAfterAChallenge(t *testing.T) {
	r := wired(t, lte)
	on(r, "mme", func(_ *lab.Crossing, m *naseps.AuthenticationResponse) { m.RES[0] ^= 1 })
	sent := record[*s1ap.DownlinkNASTransport](r, "enb1")
	says(t, r.try(r.Start()), "authentication rejected")
	equal(t, (*sent)[len(*sent)-1].NAS, plainOf(&naseps.AuthenticationReject{}))
	equal(t, r.status().State, "EMM-DEREGISTERED.NO-IMSI")
}

// TS 24.501 §5.4.1.3.7.
func TestHandoverToEPSStopsT3520(t *testing.T) {
	r := started(t, "timers: {inactivity: 1h}")
	drop[*nas5gs.AuthenticationFailure](r, "amf")
	r.do(r.ue.Subscriber().Inject(falseChallenge()))
	r.do(r.ue.Handover("lte1", ""))
	r.sleep(20 * time.Second)
	r.saw("T3520 started", "T3520 stopped")
	equal(t, r.status().Cell, "lte1")
}

func TestSecurityModeAfterAFailedChallengeRestartsTheGuard(t *testing.T) {
	r := wired(t, nr+"timers: {inactivity: 1h}")
	drop[*nas5gs.AuthenticationFailure](r, "amf")
	drop[*nas5gs.SecurityModeComplete](r, "amf")
	var remove func()
	remove = on(r, "gnb1", func(c *lab.Crossing, m *ngap.DownlinkNASTransport) {
		if p, _ := nas5gs.Unwrap(m.NAS); p.Header == nas5gs.IntegrityNewContext {
			m.NAS = plainOf(falseChallenge()) // the command comes again at T3560
			remove()
		}
	})
	r.Start()
	r.sleep(25 * time.Second)
	r.saw("AUTHENTICATION FAILURE", "SECURITY MODE COMPLETE", "T3510 expired")
}

// TS 24.501 §5.4.1.2.2.4.
func TestEAPChallengeThatIsRefusedStartsT3520(t *testing.T) {
	for name, spoil := range map[string]func([]byte){
		"another network's name": func(b []byte) { b[bytes.Index(b, []byte("5G:mnc"))+6] = '9' },
		"a wrong AT_MAC":         func(b []byte) { b[len(b)-1] ^= 1 },
	} {
		t.Run(name, func(t *testing.T) {
			r := wired(t, nr+"subscribers: [{method: eap-aka-prime}]\ntimers: {inactivity: 1h, T3560: 1m}")
			on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.AuthenticationRequest) { spoil(m.EAP) })
			answers := record[*nas5gs.AuthenticationResponse](r, "amf")
			drop[*nas5gs.AuthenticationResponse](r, "amf")
			r.Start()
			r.sleep(20 * time.Second)
			r.saw("AUTHENTICATION RESPONSE", "T3520 expired", "cell none")
			packet, _ := eap.Decode((*answers)[0].EAP)
			_, clientError := packet.Message.(*eap.ClientError)
			equal(t, clientError, name == "a wrong AT_MAC")
		})
	}
}
