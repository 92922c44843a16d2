package ike

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	testPLMN = ident.MustPLMN("001", "01")
	testEAP  = &EAP{Code: EAPResponse, ID: 7, Message: NAS5G, NAS: Octets{0x7e, 0, 0x43}, Access: &AccessParameters{
		GUAMI: ident.GUAMI{PLMN: testPLMN, AMF: ident.AMFID{Region: 202, Set: 1021, Pointer: 33}}, PLMN: testPLMN,
		Slices: []ident.SNSSAI{ident.Slice(1), ident.Slice(2).WithSD(0x010203)}, Cause: ngap.EstablishmentMOSignalling,
	}}
	testQoS = QoSInfo{PSI: 5, QFIs: []qos.QFI{1, 63}, Default: true}
)

// everything has each payload.
func everything() *Message {
	return &Message{
		Header:      Header{1, 2, Auth, true, true, 3},
		Proposals:   Propose([]Suite{{Algorithm: esp.AES128GCM}, {Algorithm: esp.AES256CBC}}, 0x1234),
		KeyExchange: &KeyExchange{Curve25519, Octets{1}}, Nonce: make(Octets, 16),
		IDi: &Tagged{Type: IDKey, Data: Octets{2}}, IDr: &Tagged{Type: IDFQDN, Data: Octets("n")}, Auth: SharedKeyAuth(nil, nil),
		Certificates: []Encoded{{X509, Octets{3}}}, CertRequests: []Encoded{{X509, Octets{4}}},
		Configuration: &Configuration{ConfigReply, []Attribute{{InternalIPv4Address, Octets{10, 0, 0, 2}}}},
		TSi:           []Selector{Between(netip.IPv4Unspecified(), netip.MustParseAddr("10.0.0.9"))},
		TSr:           []Selector{Between(netip.IPv6Unspecified(), netip.IPv6Loopback())},
		Notifications: []Notification{{QoSInfo5G, ProtocolESP, Octets{1, 2, 3, 4}, testQoS.Encode()}},
		Deletes:       []Delete{{Protocol: ProtocolIKE}, {ProtocolESP, []esp.SPI{256, 257}}}, EAP: must(testEAP.Encode()),
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestEveryPayloadComesBackInClearAndSealed(t *testing.T) {
	m := everything()
	equal(t, must(Decode(must(Encode(m)))), m)
	equal(t, must(DecodeEAP(m.EAP)), testEAP)
	equal(t, must(DecodeQoSInfo(m.Notified(QoSInfo5G))), testQoS)
	for _, a := range []esp.Algorithm{esp.AES256GCM, esp.AES128CBC} {
		c := must(esp.NewCipher(Derive(a, []byte{1}, m.Nonce, m.Nonce, m.Header).Initiator))
		sealed := must(Seal(m, c, 1))
		equal(t, must(Open(sealed, c)), m)
		codectest.Mutate(sealed, func(b []byte) {
			if got, _ := Open(b, c); got != nil && !bytes.Equal(b, sealed) {
				t.Fatalf("%v takes %x", a, b)
			}
		})
	}
}

// survives wants no panic, and that what decodes can be described and encodes to something that decodes.
func survives(t *testing.T, b []byte) {
	_, _ = DecodeEAP(b)
	_, _ = DecodeQoSInfo(b)
	m, err := Decode(b)
	if _, described := Describe(b); (described == nil) != (err == nil) {
		t.Fatalf("%x: Decode says %v, and Describe %v", b, err, described)
	}
	if err != nil {
		return
	}
	_, _ = DecodeQoSInfo(m.Notified(QoSInfo5G))
	if _, err := Decode(must(Encode(m))); err != nil {
		t.Fatalf("%x, encoded again: %v", b, err)
	}
}

func TestEveryCutIsRefusedAndNoChangePanics(t *testing.T) {
	b := must(Encode(everything()))
	codectest.Mutate(b, func(b []byte) { survives(t, b) })
	for size := range b {
		cut := bytes.Clone(b[:size])
		if size >= headerLen {
			be.PutUint32(cut[24:], uint32(size))
		}
		if _, err := Decode(cut); err == nil {
			t.Errorf("%d of %d octets are taken", size, len(b))
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(must(Encode(everything())))
	f.Add(must(testEAP.Encode()))
	f.Add(testQoS.Encode())
	c := must(esp.NewCipher(Derive(esp.AES128GCM, []byte{1}, []byte{2}, []byte{3}, Header{}).Initiator))
	first, payloads, _ := everything().encodePayloads()
	f.Add(slices.Concat([]byte{byte(first)}, payloads, []byte{0}))
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			survives(t, b)
			_, _ = Open(b, c)
			if len(b) == 0 || len(b) > math.MaxInt16 {
				return
			}
			// Under the right key, the input is the type of the first payload, and then the payloads with their padding.
			size := payloadHeaderLen + c.Algorithm().IVLen() + len(b) - 1 + esp.ICVLen
			sealed := be.AppendUint16(append(everything().Header.encode(payloadEncrypted, size), b[0], 0), uint16(size))
			sealed = c.Seal(slices.Concat(sealed, make([]byte, c.Algorithm().IVLen()), b[1:]), headerLen+payloadHeaderLen, 1)
			if m, err := Open(sealed, c); m == nil && len(b) > 1 {
				t.Fatalf("it is taken for a forgery: %v", err)
			}
		})
	})
}

func TestAnUnknownPayloadIsSkippedUnlessItIsCritical(t *testing.T) {
	b := must(Encode(&Message{Nonce: make(Octets, 16), EAP: Octets{3, 0, 0, 4}}))
	b[16] = 200
	equal(t, must(Decode(b)), &Message{EAP: Octets{3, 0, 0, 4}})
	b[headerLen+1] = flagCritical
	_, err := Decode(b)
	equal[error](t, err, CriticalError(200))
}

func TestACookieIsTheFirstPayload(t *testing.T) {
	equal(t, payloadType(must(Encode(everything().Notify(Cookie, 1)))[16]), payloadNotify)
}

func TestAProposalIsChosenOnlyIfEachOfItsTypesCanBeMet(t *testing.T) {
	own := Suite{Algorithm: esp.AES128GCM}
	for _, c := range []struct {
		extra []Transform
		spi   esp.SPI
		want  bool
	}{
		{nil, 256, true},
		{nil, 255, false},
		{[]Transform{{Type: typeEncryption, ID: 3}, {Type: typeESN, ID: 1}}, 256, true},
		{[]Transform{{Type: typeGroup, ID: 14}}, 256, false},
		{[]Transform{{Type: typeGroup, ID: 14}, {Type: typeGroup}}, 256, true},
	} {
		p := own.Proposal(1, c.spi)
		p.Transforms = append(p.Transforms, c.extra...)
		if _, _, ok := Choose([]Suite{own}, []Proposal{p}); ok != c.want {
			t.Errorf("%+v: chosen is %v", p, ok)
		}
	}
}

func TestAPublicValueOfSmallOrderOrTheWrongLengthIsRefused(t *testing.T) {
	modp := func(n *big.Int) []byte { return n.FillBytes(make([]byte, modpLen)) }
	for _, k := range []KeyExchange{
		{Curve25519, make([]byte, 32)}, {Curve25519, Octets{9}}, {MODP2048, Octets{2}}, {2, Octets{2}},
		{MODP2048, modp(big.NewInt(1))}, {MODP2048, modp(new(big.Int).Sub(modpPrime, big.NewInt(1)))},
	} {
		if _, err := k.Group.Shared(Secret{1}, k.Data); err == nil {
			t.Errorf("%v takes %x", k.Group, k.Data)
		}
	}
}

func TestAnRSASignatureVerifiesForItsOctetsAlone(t *testing.T) {
	key := must(rsa.GenerateKey(rand.Reader, 1024))
	certificate := &x509.Certificate{PublicKeyAlgorithm: x509.RSA, PublicKey: key.Public()}
	auth := must(Sign(certificate, key, []byte("these")))
	equal(t, Verify(auth, certificate, []byte("these")), nil)
	equal(t, Verify(auth, certificate, []byte("those")), rsa.ErrVerification)
}

func TestTheMessagesOfAnotherN3IWFParseAsWiresharkReadsThem(t *testing.T) {
	file := must(os.ReadFile(testenv.Data(t, "corpus/pcap/n3iwf-registration.pcapng")))
	rows := testenv.Tshark(t, file, "isakmp", "udp.payload", "isakmp.exchangetype", "isakmp.messageid", "isakmp.nonce", "isakmp.key_exchange.data")
	equal(t, len(rows), 14)
	for _, row := range rows {
		b := must(hex.DecodeString(row[0]))
		m := must(Decode(b))
		survives(t, b)
		var public []byte
		if equal(t, m.Encrypted == nil, m.Exchange == SAInit); m.Exchange == SAInit {
			public = m.KeyExchange.Data
			equal(t, m.Proposals[0].Transforms[0], Transform{Type: typeEncryption, ID: encryptionCBC, KeyBits: 256})
			equal(t, must(Encode(m)), b)
		}
		equal(t, []string{fmt.Sprint(uint8(m.Exchange)), fmt.Sprintf("0x%08x", m.ID), hex.EncodeToString(m.Nonce), hex.EncodeToString(public)}, row[1:])
	}
}
