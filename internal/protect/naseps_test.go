package protect

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

func epsEnds(ksi naseps.KSI, kasme security.Key256) (ue, mme *NASEPS) {
	ue, mme = NewNASEPS(ksi, kasme, security.Uplink), NewNASEPS(ksi, kasme, security.Downlink)
	ue.Select(security.NEA2, security.NIA2)
	mme.Select(security.NEA2, security.NIA2)
	return ue, mme
}

func (c *NASEPS) receive(b []byte) ([]byte, error) {
	p, err := naseps.Unwrap(b)
	if err != nil {
		return nil, err
	}
	return c.Open(p)
}

func (c *NASEPS) serviceRequest() []byte {
	_, b := c.SealServiceRequest()
	return b
}

var tauComplete = []byte{0x07, 0x4a}

func TestServiceRequestAfterLostOnesIsAcceptedAtEachCount(t *testing.T) {
	for _, lost := range []int{0, 2, 31} {
		for start := range 300 { // across each wrap of five bits, and that of eight
			ue, mme := epsEnds(1, security.Key256{1})
			ue.sent, mme.received = counter(start), counter(start)
			for range lost {
				ue.serviceRequest()
			}
			if _, err := mme.receive(ue.serviceRequest()); err != nil || mme.lastUplink() != security.Count(start+lost) {
				t.Fatalf("%d lost from %d: COUNT %d, %v", lost, start, mme.lastUplink(), err)
			}
			if plain, err := mme.receive(ue.Seal(naseps.IntegrityCiphered, tauComplete)); !bytes.Equal(plain, tauComplete) {
				t.Fatalf("%d lost from %d: the next message is %x, %v", lost, start, plain, err)
			}
		}
	}
}

func TestThreeHundredServiceRequestsInARowKeepBothEndsInStep(t *testing.T) {
	ue, mme := epsEnds(nasie.MappedKSI(3), security.Key256{1})
	for i := range security.Count(300) {
		sent, b := ue.SealServiceRequest()
		plain, err := mme.receive(b)
		if err != nil || ue.lastUplink() != i || mme.lastUplink() != i {
			t.Fatalf("request %d: COUNTs %d and %d, %v", i, ue.lastUplink(), mme.lastUplink(), err)
		}
		if got, err := naseps.Decode(plain, nasie.FromUE); !reflect.DeepEqual(got, sent) || sent.KSI != 3 {
			t.Fatalf("request %d is %+v, %v; want %+v", i, got, err, sent)
		}
	}
}

func TestEPSMessagesLostAcrossTheEightBitWrapDoNotStopTheNext(t *testing.T) {
	ue, mme := epsEnds(1, security.Key256{1})
	for i := range 600 {
		b := mme.Seal(naseps.IntegrityCiphered, tauComplete)
		if i == 255 || i == 256 || i > 300 && i < 556 {
			continue
		}
		if plain, err := ue.receive(b); !bytes.Equal(plain, tauComplete) {
			t.Fatalf("message %d is %x, %v", i, plain, err)
		}
	}
}

func TestBadEPSMessageFailsAndChangesNothing(t *testing.T) {
	ue, mme := epsEnds(1, security.Key256{1})
	first, second := ue.serviceRequest(), ue.Seal(naseps.Integrity, tauComplete)
	for _, b := range [][]byte{first, second} {
		if _, err := mme.receive(b); err != nil {
			t.Fatal(err)
		}
	}
	ahead, otherKSI, otherKey, reflected := *ue, *ue, *ue, *mme
	ahead.sent += 32
	otherKSI.KSI = 2
	otherKey.Keys.IntegrityKey[0]++
	reflected.sent = ue.sent
	damaged := new(*ue).serviceRequest()
	damaged[3]++
	for name, b := range map[string][]byte{
		"replayed SERVICE REQUEST": first, "replayed message": second, "plain": tauComplete, "damaged": damaged,
		"after 32 lost": ahead.serviceRequest(), "other eKSI": otherKSI.serviceRequest(), "other key": otherKey.serviceRequest(),
		"the MME's own": reflected.Seal(naseps.Integrity, tauComplete),
	} {
		before := *mme
		if _, err := mme.receive(b); !errors.Is(err, ErrIntegrity) || *mme != before {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := ue.receive(first); !errors.Is(err, ErrIntegrity) {
		t.Errorf("the UE's own SERVICE REQUEST, sent back: %v", err)
	}
}

func TestKeNBFollowsTheRequestAndNotTheMessagesAfterIt(t *testing.T) {
	ue, mme := epsEnds(1, security.Key256{1})
	guti := ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: ident.MustPLMN("001", "01")}}
	attach := &naseps.AttachRequest{Type: naseps.EPSAttach, Identity: naseps.MobileIdentity{Type: naseps.IdentityGUTI, GUTI: guti},
		Capability: naseps.NewNetworkCapability(nil, nil), ESM: make([]byte, 3)}
	for i, request := range []naseps.Message{
		&naseps.ExtendedServiceRequest{}, attach, &naseps.SecurityModeComplete{}, &naseps.TAURequest{OldGUTI: guti},
	} {
		for _, m := range []naseps.Message{&naseps.TAUComplete{}, request, &naseps.SMInformationResponse{}} {
			plain, _ := naseps.Encode(m)
			if _, err := mme.receive(ue.Seal(naseps.Integrity, plain)); err != nil {
				t.Fatal(err)
			}
		}
		if want := security.KeNB(ue.KASME, security.Count(3*i+1)); ue.KeNB() != want || mme.KeNB() != want {
			t.Errorf("after %s the COUNTs are %d and %d", request.MessageName(), ue.forRadio, mme.forRadio)
		}
	}
}

func TestTestModeMessageTravelsCipheredOnLTE(t *testing.T) {
	ue, mme := epsEnds(1, security.Key256{1})
	plain, _ := testloop.Encode(&testloop.OpenLoop{})
	b := mme.Seal(naseps.IntegrityCiphered, plain)
	if got, err := ue.receive(b); !bytes.Equal(got, plain) || bytes.HasSuffix(b, plain) {
		t.Errorf("%x opens as %x, %v", b, got, err)
	}
}

func epsOctets(t *testing.T, text string) []byte {
	b, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestUndecodableEPSMessageGetsTheStatusOfItsProtocol(t *testing.T) {
	header := naseps.SMHeader{EBI: 6, PTI: 77}
	for text, want := range map[string]naseps.Message{
		"0740":   &naseps.MMStatus{Cause: naseps.CauseUnknownMessageType},
		"0762":   &naseps.MMStatus{Cause: naseps.CauseUnknownMessageType},
		"0744":   &naseps.MMStatus{Cause: naseps.CauseInvalidMandatoryInformation},
		"624ddb": &naseps.SMStatus{SMHeader: header, Cause: naseps.SMCauseUnknownMessageType},
		"624dd1": &naseps.SMStatus{SMHeader: header, Cause: naseps.SMCauseInvalidMandatoryInformation},
		"624d":   nil,
		"0f8400": nil,
	} {
		plain := epsOctets(t, text)
		_, err := naseps.Decode(plain, nasie.FromNetwork)
		if got := EPSStatus(plain, err); err == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v is answered with %+v, want %+v", text, err, got, want)
		}
	}
}

// Both ends of the capture are other people's software. Each of ours plays one of them, from K and OPc alone: it must
// accept all that the other sent, and seal the same octets as the one that it plays.
func TestCapturedEPSSessionFollowsFromTheSubscribersKeys(t *testing.T) {
	capture, err := os.ReadFile(testenv.Data(t, "corpus/pcap/keyed-lte.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	credentials := security.Credentials{
		K:   security.Key128(epsOctets(t, "465b5ce8b199b49faa5f0a2ee238a6bc")),
		OPc: security.Key128(epsOctets(t, "e8ed289deba952e4283b54e88e6183ca")),
	}
	var (
		ends     [2]*NASEPS // by sender
		attach   []byte
		verified []string
		radio    int
	)
	for _, row := range testenv.Tshark(t, capture, "s1ap", "ip.src", "s1ap.NAS_PDU", "s1ap.nAS_PDU", "s1ap.SecurityKey") {
		if row[3] != "" {
			for _, end := range ends {
				if key := end.KeNB(); !bytes.Equal(key[:], epsOctets(t, row[3])) {
					t.Errorf("KeNB %d is %x, want %s", radio, key[:], row[3])
				}
			}
			radio++
		}
		b, from := epsOctets(t, row[1]+row[2]), nasie.FromUE
		if row[0] == "10.99.0.2" {
			from = nasie.FromNetwork
		}
		if len(b) == 0 {
			continue
		}
		p, _ := naseps.Unwrap(b)
		m, err := naseps.Decode(p.Payload, from) // the ciphering is null
		if err != nil {
			t.Fatalf("%x: %v", b, err)
		}
		switch m := m.(type) {
		case *naseps.AttachRequest:
			attach = p.Payload
		case *naseps.AuthenticationRequest:
			r, err := credentials.Verify(m.RAND, m.AUTN)
			if err != nil {
				t.Fatal(err)
			}
			ends[nasie.FromUE], ends[nasie.FromNetwork] = epsEnds(m.KSI, security.KASME(r.CK, r.IK, ident.MustPLMN("999", "70"), m.AUTN))
		case *naseps.SecurityModeCommand:
			for _, end := range ends {
				end.Select(m.Ciphering, m.Integrity)
			}
			if hash := security.HashMME(attach); m.Integrity == security.NIA0 || !bytes.Equal(hash[:], m.HashMME) {
				t.Errorf("HashMME is %x, and the command %+v", hash, m)
			}
		}
		if p.Header == naseps.Plain {
			continue
		}
		plain, err := ends[from^1].Open(p)
		if err != nil {
			t.Fatalf("%s: %v", m.MessageName(), err)
		}
		var again []byte
		if p.Header == naseps.ServiceRequestHeader {
			again = ends[from].serviceRequest()
		} else {
			again = ends[from].Seal(p.Header, plain)
		}
		if !bytes.Equal(again, b) {
			t.Errorf("%s is sealed as %x, want %x", m.MessageName(), again, b)
		}
		verified = append(verified, m.MessageName())
	}
	want := []string{"SECURITY MODE COMMAND", "SECURITY MODE COMPLETE", "ESM INFORMATION REQUEST", "ESM INFORMATION RESPONSE",
		"ATTACH ACCEPT", "ATTACH COMPLETE", "EMM INFORMATION", "SERVICE REQUEST", "DETACH REQUEST"}
	if !slices.Equal(verified, want) || radio != 2 {
		t.Errorf("verified %q and %d keys of the eNB", verified, radio)
	}
}
