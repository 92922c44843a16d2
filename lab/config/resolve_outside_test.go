package config

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/security"
)

// outline lists the cells, stations, UEs with their sessions, and subscribers.
func outline(c *Config) string {
	return strings.Join(slices.Concat(
		collect(c.Cells, func(c Cell) string { return c.Name }),
		collect(c.GNBs, func(g GNB) string { return g.Name + "@" + string(g.Address) }),
		collect(c.ENBs, func(e ENB) string { return e.Name + "@" + string(e.Address) }),
		collect(c.N3IWFs, func(n N3IWF) string { return n.Name + "@" + string(n.Address) }),
		collect(c.UEs, func(u UE) string {
			return fmt.Sprint(u.Name, collect(u.Sessions, func(s Session) string { return fmt.Sprint(s.Network, "/", s.Access) }))
		}),
		collect(c.Subscribers, func(s Subscriber) string { return string(s.IMSI) }),
	), " ")
}

func TestDefaultsFollowTheAccessAndWhatIsOutside(t *testing.T) {
	const stations = "gnb1@127.0.1.1 enb1@127.0.2.1 "
	for text, want := range map[string]string{
		"":                            "nr1 lte1 " + stations + "ue1[internet/3gpp ims/3gpp] 001010000000001",
		"cells: [{rat: wlan}]":        "wlan1 " + stations + "n3iwf1@127.0.3.1 ue1[internet/wlan ims/wlan] 001010000000001",
		"cells: [{rat: wlan}, {}]":    "wlan1 nr1 " + stations + "n3iwf1@127.0.3.1 ue1[internet/3gpp ims/3gpp] 001010000000001",
		"core: {amfs: [a]}":           "nr1 gnb1@127.0.1.1 ue1[internet/3gpp] 001010000000001",
		"core: {mmes: [127.0.2.1]}":   "lte1 enb1@127.0.2.2 ue1[internet/3gpp] 001010000000001",
		"core: {amf: {listen: true}}": "001010000000001",
		"core: {mme: {listen: true}}\nues: [{imsi: 001010000000007, sessions: []}]":             "ue1[] 001010000000007",
		"core: {amfs: [a]}\ngnbs: [{address: 127.0.0.7}]\nues: []":                              "nr1 gnb1@127.0.0.7",
		"cells: [{rat: wlan}]\ngnbs: [{name: n3iwf1, address: 127.0.3.1}]\nues: []":             "wlan1 n3iwf1@127.0.3.1 enb1@127.0.2.1 n3iwf2@127.0.3.2",
		"gnbs: [{address: eth0.100}]\nenbs: [{address: eth0.100, user_address: br-1}]\nues: []": "nr1 lte1 gnb1@eth0.100 enb1@eth0.100",
	} {
		c := mustParse(t, text)
		equal(t, outline(c), want)
		checkRoundTrips(t, c)
	}
}

func TestPeersMakeTheCoreOutsideAndTakeTheirPorts(t *testing.T) {
	c, err := (&Config{Core: Core{AMFs: []Peer{{Address: "a"}, {"a", 5}}, MMEs: []Peer{{Address: "::1"}}}}).Resolve()
	equal(t, err, nil)
	equal(t, c, mustParse(t, "core: {amfs: [a, {address: a, port: 5}], mmes: ['::1']}"))
	equal(t, fmt.Sprint(c.Core.Outside, c.Core.AMFs, c.Core.MMEs, c.SCTP), "true [{a 38412} {a 5}] [{::1 36412}] {auto 9899}")
}

func TestTriggerKeepsEachWordAsWritten(t *testing.T) {
	c := mustParse(t, `triggers: {downlink: [ping, -c, 01, "{ue_ip}", "", "a; b", on], idle: []}`)
	equal(t, c.Triggers, Triggers{Downlink: []string{"ping", "-c", "01", "{ue_ip}", "", "a; b", "on"}})
	checkRoundTrips(t, c)
}

func TestKeyOfZerosIsNotTheDefault(t *testing.T) {
	c := mustParse(t, fmt.Sprintf("ues: [{k: %032d, opc: %032[1]d}]", 0))
	equal(t, [4]security.Key128{c.UEs[0].K, c.UEs[0].OPc, c.Subscribers[0].K, c.Subscribers[0].OPc}, [4]security.Key128{})
	checkRoundTrips(t, c)
}

func pemPair(t *testing.T, seed byte) (certificate, key string) {
	private := ed25519.NewKeyFromSeed(slices.Repeat([]byte{seed}, ed25519.SeedSize))
	der, err := x509.CreateCertificate(strings.NewReader(strings.Repeat("x", 64)), new(x509.Certificate), new(x509.Certificate), private.Public(), private)
	equal(t, err, nil)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	equal(t, err, nil)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}))
}

func TestN3IWFTakesACertificateOnlyWithItsOwnKey(t *testing.T) {
	certificate, key := pemPair(t, 1)
	_, otherKey := pemPair(t, 2)
	c := mustParse(t, fmt.Sprintf("n3iwfs: [{certificate: %q, key: %q}]", certificate, key))
	equal(t, []string{c.N3IWFs[0].Certificate, c.N3IWFs[0].Key}, []string{certificate, key})
	checkRoundTrips(t, c)
	for want, n := range map[string]N3IWF{
		"certificate: has no key":             {Certificate: certificate},
		"key: has no certificate":             {Key: key},
		"key: and certificate are not a pair": {Certificate: certificate, Key: otherKey},
		"certificate: must be PEM text":       {Certificate: key, Key: key},
	} {
		_, err := (&Config{N3IWFs: []N3IWF{n}}).Resolve()
		if err == nil || !strings.HasPrefix(err.Error(), "n3iwfs[0]."+want) || strings.Contains(err.Error(), strings.Fields(key)[3][:20]) {
			t.Errorf("got %v, want %s, and no key shown", err, want)
		}
	}
}

func TestWiFiExampleHasBothAccessesOnceItsEntriesAreUncommented(t *testing.T) {
	text := regexp.MustCompile(`(?m)^#( +- )`).ReplaceAllString(examples(t)["wifi.yaml"], " $1")
	equal(t, strings.Contains(outline(mustParse(t, text)), "ue1[internet/wlan ims/3gpp]"), true)
}

func TestRANAndCoreExamplesAgree(t *testing.T) {
	ran, core := mustParse(t, examples(t)["ran.yaml"]), mustParse(t, examples(t)["core.yaml"])
	equal(t, ran.SCTP, core.SCTP)
	equal(t, slices.Concat(ran.Core.AMFs, ran.Core.MMEs), []Peer{{core.Core.AMF.Address, core.Core.AMF.Port}, {core.Core.MME.Address, core.Core.MME.Port}})
	equal(t, ran.Networks[0].GatewayIPv4(), core.Networks[0].GatewayIPv4())
	for _, u := range ran.UEs {
		s := core.Subscribers[0]
		_, known := s.Index(u.IMSI)
		equal(t, known && s.K == u.K && s.OPc == u.OPc, true)
	}
}
