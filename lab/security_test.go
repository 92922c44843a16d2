package lab_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/security"
)

func TestEveryAlgorithmPairCarriesAServiceRequest(t *testing.T) {
	for ciphering := range 4 {
		for integrity := range 4 {
			t.Run(fmt.Sprintf("NEA%d NIA%d", ciphering, integrity), func(t *testing.T) {
				r := wired(t, fmt.Sprintf("security: {ciphering: [NEA%d], integrity: [NIA%d]}", ciphering, integrity))
				commands := record[*nas5gs.SecurityModeCommand](r, "ue1")
				r.do(r.Start())
				r.do(r.ue.Idle())
				r.pings(lab.PingOptions{})
				equal(t, []int{int((*commands)[0].Ciphering), int((*commands)[0].Integrity)}, []int{ciphering, integrity})
				r.calm()
			})
		}
	}
}

func TestUSIMFarAheadIsResynchronisedOnce(t *testing.T) {
	r := wired(t, "ues: [{sqn: f1e8a523a36d}]")
	failures := record[*nas5gs.AuthenticationFailure](r, "amf")
	challenges := record[*nas5gs.AuthenticationRequest](r, "ue1")
	r.do(r.Start())
	equal(t, fmt.Sprint(len(*failures), len(*challenges), (*failures)[0].Cause), fmt.Sprint(1, 2, nas5gs.CauseSynchFailure))
	keys := security.Credentials{
		K:   security.Key128{0x46, 0x5b, 0x5c, 0xe8, 0xb1, 0x99, 0xb4, 0x9f, 0xaa, 0x5f, 0x0a, 0x2e, 0xe2, 0x38, 0xa6, 0xbc},
		OPc: security.Key128{0xcd, 0x63, 0xcb, 0x71, 0x95, 0x4a, 0x9f, 0x4e, 0x48, 0xa5, 0x99, 0x4e, 0x37, 0xa0, 0x2b, 0xaf},
	}
	second, err := keys.Verify([16]byte((*challenges)[1].RAND), [16]byte((*challenges)[1].AUTN))
	if err != nil || second.SQN <= 0xf1e8a523a36d || second.SQN > 0xf1e8a523a36d+64 {
		t.Fatalf("the second challenge has SQN %x (%v)", second.SQN, err)
	}
}

func TestConcealedIMSIIsRecovered(t *testing.T) {
	for scheme, length := range map[string]int{"A": 32 + 5 + 8, "B": 33 + 5 + 8} {
		t.Run(scheme, func(t *testing.T) {
			r := wired(t, fmt.Sprintf(`
security: {keys: [{scheme: %s, private_key: %s}]}
ues: [{imsi: "001010000012345", suci: {scheme: %[1]s}}]`, scheme, strings.Repeat("5a", 32)))
			requests := record[*nas5gs.RegistrationRequest](r, "amf")
			r.do(r.Start())
			equal(t, len((*requests)[0].Identity.SUCI.Output), length)
			r.do(r.ue.Subscriber().ReallocateGUTI()) // the AMF finds it by its IMSI
		})
	}
}

func TestWrongResponseIsRejected(t *testing.T) {
	r := wired(t, "")
	on(r, "amf", func(_ *lab.Crossing, m *nas5gs.AuthenticationResponse) { m.RES[0] ^= 1 })
	says(t, r.try(r.Start()), "authentication rejected")
	r.holds(lab.Held{})
}

func TestLostResponseIsRepeatedWithoutTroublingTheUSIM(t *testing.T) {
	r := wired(t, "")
	var remove func()
	remove = on(r, "amf", func(c *lab.Crossing, _ *nas5gs.AuthenticationResponse) {
		c.Dropped = true
		remove()
	})
	r.do(r.Start())
	equal(t, r.gaps("AUTHENTICATION RESPONSE"), seconds(6))
	r.count("AUTHENTICATION FAILURE", 0)
}

func TestNetworkThatCannotProveItselfLosesTheUEToAnotherCell(t *testing.T) {
	r := wired(t, twoAreas+"timers: {inactivity: 1h, T3560: 1m}")
	forge := on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.AuthenticationRequest) { m.AUTN[15] ^= 1 })
	drop[*nas5gs.AuthenticationFailure](r, "amf")
	r.After(time.Second, forge)
	r.do(r.Start())
	r.saw("AUTHENTICATION FAILURE", "T3520 expired", "cell b", "REGISTRATION ACCEPT")
}

func TestBiddingDownIsNoticed(t *testing.T) {
	r := wired(t, "security: {ciphering: [NEA2, NEA0]}")
	rejects := record[*nas5gs.SecurityModeReject](r, "amf")
	on(r, "amf", func(_ *lab.Crossing, m *nas5gs.RegistrationRequest) {
		m.SecurityCapability = nas5gs.NewSecurityCapability([]security.Ciphering{security.NEA0}, []security.Integrity{security.NIA2})
	})
	says(t, r.try(r.Start()), "security mode rejected", "#23")
	equal(t, (*rejects)[0].Cause, nas5gs.CauseSecurityCapabilitiesMismatch)
}

func TestOnlyCleartextIEsLeaveBeforeThereAreKeys(t *testing.T) {
	r := wired(t, "ues: [{slices: [{sst: 1}]}]")
	requests := record[*nas5gs.RegistrationRequest](r, "amf")
	completes := record[*nas5gs.SecurityModeComplete](r, "amf")
	r.do(r.Start())
	whole, err := nas5gs.Decode((*completes)[0].Container)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, fmt.Sprint((*requests)[0].RequestedNSSAI, whole.(*nas5gs.RegistrationRequest).RequestedNSSAI), "[] [1]")
}

func TestUplinkDataStatusTravelsInTheCipheredContainer(t *testing.T) {
	r := idle(t, "")
	initial := record[*ngap.InitialUEMessage](r, "amf")
	opened := record[*nas5gs.ServiceRequest](r, "amf")
	r.pings(lab.PingOptions{})
	protected, _ := nas5gs.Unwrap((*initial)[0].NAS)
	m, _ := nas5gs.Decode(protected.Payload)
	outer := m.(*nas5gs.ServiceRequest)
	if _, err := nas5gs.Decode(outer.Container); outer.UplinkDataStatus != nil || outer.Container == nil || err == nil {
		t.Fatalf("the outer message is %+v", outer)
	}
	equal(t, slices.Collect((*opened)[0].UplinkDataStatus.All())[0], 1)
}

func TestReplayedAndDamagedMessagesChangeNothing(t *testing.T) {
	for _, name := range []string{"DownlinkNASTransport", "UplinkNASTransport", "DLInformationTransfer", "ULInformationTransfer"} {
		t.Run(name, func(t *testing.T) {
			r := started(t, "")
			r.InterceptWire(func(f *lab.Frame) {
				if f.Name == name {
					f.Replays = seconds(1)
				}
			})
			r.do(r.ue.Subscriber().ReallocateGUTI())
			r.sleep(2 * time.Second)
			r.count("CONFIGURATION UPDATE COMPLETE", 1)
			equal(t, len(r.named("a NAS message is discarded"))+len(r.named("an RRC message is discarded")), 1)
			r.pings(lab.PingOptions{})
		})
	}
}

func TestUnprotectedCommandIsDiscarded(t *testing.T) {
	r := started(t, "")
	plain, _ := nas5gs.Encode(&nas5gs.NetworkDeregistrationRequest{Access: nas5gs.Access3GPP})
	on(r, "gnb1", func(_ *lab.Crossing, m *ngap.DownlinkNASTransport) { m.NAS = plain })
	r.do(r.ue.Subscriber().Inject(&nas5gs.IdentityRequest{Type: nas5gs.IdentityIMEI}))
	r.saw("a NAS message is discarded")
	equal(t, r.status().Registered, true)
}

func TestWrongRadioKeyFailsTheSecurityMode(t *testing.T) {
	r := wired(t, "")
	on(r, "gnb1", func(_ *lab.Crossing, m *ngap.InitialContextSetupRequest) { m.Key[0] ^= 1 })
	says(t, r.try(r.Start()), "ue1")
	r.saw("SecurityModeFailure", "InitialContextSetupFailure")
}

func TestSequenceNumbersWrapWithoutALoss(t *testing.T) {
	r := started(t, "")
	for range 300 {
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{})
	}
	r.calm()
}

func TestEAPAKAPrime(t *testing.T) {
	const byEAP = "subscribers: [{method: eap-aka-prime}]\n"
	t.Run("succeeds after a resynchronisation", func(t *testing.T) {
		r := started(t, byEAP+"ues: [{sqn: f1e8a523a36d}]")
		r.pings(lab.PingOptions{})
		equal(t, r.tshark("ngap && eap", "eap.code", "eap.aka.subtype"), []string{"1 1", "2 4", "1 1", "2 1", "3 "})
	})
	t.Run("fails with a wrong key", func(t *testing.T) {
		r := wired(t, byEAP+"ues: [{k: 00112233445566778899aabbccddeeff}]")
		says(t, r.try(r.Start()), "authentication rejected", "ues.k")
	})
	t.Run("fails with a changed response", func(t *testing.T) {
		r := wired(t, byEAP)
		on(r, "amf", func(_ *lab.Crossing, m *nas5gs.AuthenticationResponse) { m.EAP[len(m.EAP)-1] ^= 1 })
		says(t, r.try(r.Start()), "authentication rejected")
	})
}
