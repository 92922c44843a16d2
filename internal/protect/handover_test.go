package protect

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// The keys and the MAC that these tests expect were worked out from TS 33.501 with Python's hmac and OpenSSL's CMAC.
var (
	rootKey, radioKey = security.Key256{1}, security.Key256{2}
	epsAlgorithms     = nas5gs.EPSAlgorithms{Ciphering: security.NEA2, Integrity: security.NIA2}
)

func wantHex(t *testing.T, what string, got []byte, want string) {
	t.Helper()
	if hex.EncodeToString(got) != want {
		t.Errorf("%s is %x, want %s", what, got, want)
	}
}

func overN26(t *testing.T, mm *gtpv2.MMContext) (*NASEPS, Chain) {
	t.Helper()
	b, err := gtpv2.Encode(gtpv2.Header{}, &gtpv2.ContextResponse{Cause: gtpv2.CauseAccepted, MM: mm})
	if err != nil {
		t.Fatal(err)
	}
	_, m, err := gtpv2.Decode(b)
	if err != nil {
		t.Fatal(err)
	}
	mm = m.(*gtpv2.ContextResponse).MM
	return ImportNASEPS(mm), ImportChain(mm)
}

// talkEPS has each end send a message, which must have that sequence number and be opened by the other.
func talkEPS(t *testing.T, ue, mme *NASEPS, uplink, downlink uint8) {
	t.Helper()
	const sequenceAt = 5
	up, down := ue.Seal(naseps.IntegrityCiphered, tauComplete), mme.Seal(naseps.IntegrityCiphered, tauComplete)
	heard, errUp := mme.receive(up)
	told, errDown := ue.receive(down)
	if !bytes.Equal(heard, tauComplete) || !bytes.Equal(told, tauComplete) || up[sequenceAt] != uplink || down[sequenceAt] != downlink {
		t.Errorf("uplink %x: %v; downlink %x: %v", up, errUp, down, errDown)
	}
}

// The AMF of these captures is other people's software.
func TestCapturedNextHopKeysFollowFromTheSubscribersKeys(t *testing.T) {
	octets := func(text string) []byte { b, _ := hex.DecodeString(text); return b }
	usim := security.Credentials{
		K: security.Key128(octets("465b5ce8b199b49faa5f0a2ee238a6bc")), OPc: security.Key128(octets("e8ed289deba952e4283b54e88e6183ca")),
	}
	for _, name := range []string{"n2-handover", "path-switch"} {
		capture, err := os.ReadFile(testenv.Data(t, "corpus/pcap/keyed-5g-"+name+".pcap"))
		if err != nil {
			t.Fatal(err)
		}
		rows := testenv.Tshark(t, capture, "gsm_a.dtap.rand || ngap.nextHopNH", "gsm_a.dtap.rand", "gsm_a.dtap.autn", "ngap.nextHopNH", "ngap.nextHopChainingCount")
		autn, plmn := [16]byte(octets(rows[0][1])), ident.MustPLMN("999", "70")
		r, _ := usim.Verify([16]byte(octets(rows[0][0])), autn)
		kamf := security.KAMF(security.KSEAF(security.KAUSF(r.CK, r.IK, plmn, autn), plmn), "999700000000001", []byte{0, 0})
		pair := NewChain5GS(security.KgNB(kamf, 0)).Next(kamf)
		if wantHex(t, "the NH of "+name, pair.NH[:], rows[1][2]); strconv.Itoa(int(pair.NCC)) != rows[1][3] {
			t.Errorf("the NCC of %s is %d, want %s", name, pair.NCC, rows[1][3])
		}
	}
}

func TestTheUEReachesEachPairOfTheCoreAcrossTheWrapAndOverThoseItMissed(t *testing.T) {
	for start, derive := range map[Chain]func(_, _ security.Key256) security.Key256{
		NewChain5GS(radioKey): security.NH, NewChainEPS(radioKey): security.EPSNH,
	} {
		if first := start.Next(rootKey); first.NCC != 2 || first.NH != derive(rootKey, derive(rootKey, radioKey)) {
			t.Errorf("the first pair has NCC %d, or is not two steps on", first.NCC)
		}
		core, ue, current := start, start, security.Key256{3}
		for missed := range 7 {
			if same, key := ue.Advance(rootKey, current, ue.NCC); same != ue || key != current {
				t.Errorf("an unchanged NCC of %d does not give the current key", ue.NCC)
			}
			for range missed + 1 {
				core = core.Next(rootKey)
			}
			var key security.Key256
			if ue, key = ue.Advance(rootKey, current, core.NCC); ue != core || key != core.NH {
				t.Errorf("after %d missed pairs the UE is at NCC %d and the core at %d, or their keys differ", missed, ue.NCC, core.NCC)
			}
		}
	}
}

func TestAHandoverToEPSGivesBothEndsTheKeysAndCarriesOnTheCounts(t *testing.T) {
	ue, amf := NewNAS5GS(3, rootKey, security.Uplink), NewNAS5GS(3, rootKey, security.Downlink)
	ue.sent, amf.received = 9, 8 // an uplink message is on its way
	amf.sent, ue.received = 300, 250
	mapped, pair, container := amf.HandOverToEPS(epsAlgorithms)
	mme, pair := overN26(t, mapped.ExportWith(pair))
	wantHex(t, "the container", container, "2c")
	wantHex(t, "KASME'", mme.KASME[:], "d93b14b337bf1e5ee2863f99201efdf07116851877a586be860e3e7ec6a819d6")
	wantHex(t, "NH", pair.NH[:], "740a8e664f4b88abfccaa7824ce3568b860576c4ec1f13dc1d0363da26962d9c")

	inEPS, chain, err := ue.FollowToEPS(container, epsAlgorithms)
	if err != nil {
		t.Fatal(err)
	}
	if chain, _ = chain.Advance(inEPS.KASME, chain.NH, pair.NCC); chain != pair || pair.NCC != 2 || inEPS.KSI != nasie.MappedKSI(3) || mme.KSI != inEPS.KSI {
		t.Errorf("the UE has %v and NCC %d, the MME %v and NCC %d, or their NHs differ", inEPS.KSI, chain.NCC, mme.KSI, pair.NCC)
	}
	talkEPS(t, inEPS, mme, 9, 301%256)
	if _, _, err := ue.FollowToEPS(container, epsAlgorithms); !errors.Is(err, ErrReplayed) || ue.received != 301 || amf.sent != 301 {
		t.Errorf("a replay gives %v; the UE expects COUNT %d and the AMF will send %d", err, ue.received, amf.sent)
	}
	if _, _, err := ue.FollowToEPS(nil, epsAlgorithms); err == nil {
		t.Error("an empty container was followed")
	}
}

// handedTo5GS returns the UE as it is in EPS, and what the AMF makes of the MME's context.
func handedTo5GS(t *testing.T) (ue *NASEPS, amf *NAS5GS, pair Chain, nasc []byte) {
	ue, mme := epsEnds(3, rootKey)
	talkEPS(t, ue, mme, 0, 0)
	imported, from := overN26(t, mme.ExportWith(NewChainEPS(radioKey).Next(rootKey)))
	amf, pair, nasc = imported.HandOverTo5GS(from, security.NEA1, security.NIA2)
	return ue, amf, pair, nasc
}

func TestAHandoverTo5GSGivesBothEndsTheKeysAndStartsTheCountsAnew(t *testing.T) {
	ue, amf, pair, nasc := handedTo5GS(t)
	wantHex(t, "the NASC", nasc, "f2debaea122b0000")
	wantHex(t, "the temporary KgNB", pair.NH[:], "d225db4df2b09cb4ddae11265ccfcbb774d6ca56b6e11033e667a99fb5a6b7ea")
	in5GS, chain, err := ue.FollowTo5GS(nasc, NewChainEPS(radioKey))
	if err != nil {
		t.Fatal(err)
	}
	if chain != pair || pair.NCC != 0 || in5GS.Keys != amf.Keys || in5GS.KSI != nasie.MappedKSI(3) || amf.KSI != in5GS.KSI {
		t.Errorf("the UE has %v and NCC %d, the AMF %v and NCC %d, or their keys differ", in5GS.KSI, chain.NCC, amf.KSI, pair.NCC)
	}
	for sequence, ends := range [][2]*NAS5GS{{in5GS, amf}, {amf, in5GS}} {
		p, _ := nas5gs.Unwrap(ends[0].Seal(nas5gs.IntegrityCiphered, []byte{0x7e, 0, 0x43}))
		if _, err := ends[1].Open(p); err != nil || int(p.Sequence) != sequence {
			t.Errorf("the first %v message has sequence number %d: %v", ends[0].sends, p.Sequence, err)
		}
	}
}

func TestANASCThatIsChangedInAnyWayIsRefused(t *testing.T) {
	ue, _, _, nasc := handedTo5GS(t)
	changed := [][]byte{nil, nasc[:7], append(slices.Clone(nasc), 0)}
	for bit := range 8 * len(nasc) { // one of them makes NIA2 NIA0
		b := slices.Clone(nasc)
		b[bit/8] ^= 1 << (bit % 8)
		changed = append(changed, b)
	}
	for _, b := range changed {
		if _, _, err := ue.FollowTo5GS(b, NewChainEPS(radioKey)); err == nil {
			t.Errorf("%x was followed", b)
		}
	}
}

func TestAUEThatIsHandedBackBeforeItHasSentAnythingIsUnderstood(t *testing.T) {
	ue, amf, _, nasc := handedTo5GS(t)
	in5GS, _, _ := ue.FollowTo5GS(nasc, NewChainEPS(radioKey))
	mapped, pair, container := amf.HandOverToEPS(epsAlgorithms)
	mme, _ := overN26(t, mapped.ExportWith(pair))
	back, _, err := in5GS.FollowToEPS(container, epsAlgorithms)
	if err != nil {
		t.Fatal(err)
	}
	talkEPS(t, back, mme, 0, 2)
}
