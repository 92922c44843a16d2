package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

const (
	theirGNB = `mcc: '999'
mnc: '070'
nci: '0x000001234'
idLength: 28
tac: 07
linkIp: 127.0.0.11
ngapIp: 127.0.0.12
gtpIp: lo
gtpAdvertiseIp: 127.0.0.13
amfConfigs: [{address: 127.0.0.5, port: 38413}]
slices: [{sst: 1, sd: 010203}, {sst: 0x2, sd: 0x010203}, {sst: 3}]
`
	theirUE = `supi: imsi-999070000000005
mcc: '999'
mnc: '070'
key: ` + secret + `
op: cdc202d5123e20f62b6d676ac72cb318
opType: OP
imei: '356938035643803'
protectionScheme: 1
homeNetworkPublicKey: 5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650
homeNetworkPublicKeyId: 3
routingIndicator: '0012'
gnbSearchList: [127.0.0.11]
uacAic: {mps: false, mcs: true}
uacAcc: {normalClass: 0, class11: false, class12: true}
sessions: [{type: IPv4v6, apn: lab, slice: {sst: 1, sd: 16}}]
default-nssai: [{sst: 1, sd: 16}]
integrity: {IA1: false, IA2: true, IA3: false}
ciphering: {EA1: true, EA2: false, EA3: true}
`
	theirPairAsOurs = `plmn: {mcc: 999, mnc: 070}
slices: [{sst: 1, sd: 0027db}, {sst: 2, sd: 010203}, {sst: 3}]
cells: [{tac: 7, id: 0x34}]
gnbs: [{id: 0x12, id_length: 28, address: 127.0.0.12, user_address: lo, advertise: 127.0.0.13}]
core: {amfs: [{address: 127.0.0.5, port: 38413}]}
ues:
- imsi: 999070000000005
  k: ` + secret + `
  op: cdc202d5123e20f62b6d676ac72cb318
  imeisv: 3569380356438000
  suci: {scheme: A, key_id: 3, routing_indicator: 0012, public_key: 5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650}
  access_class: 0
  access_identities: [2, 12]
  sessions: [{network: lab, type: ipv4v6, slice: {sst: 1, sd: 10}}]
  slices: [{sst: 1, sd: 10}]
  integrity: [NIA0, NIA2]
  ciphering: [NEA0, NEA1, NEA3]
`
)

func edited(text string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(text)
}

// loadTexts names the files a.yaml, b.yaml and so on.
func loadTexts(t *testing.T, texts ...string) (*Config, error) {
	paths := files(t, texts...)
	t.Chdir(filepath.Dir(paths[0]))
	return Load(collect(paths, filepath.Base)...)
}

func mustLoad(t *testing.T, texts ...string) *Config {
	t.Helper()
	c, err := loadTexts(t, texts...)
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrips(t, c)
	return c
}

func TestUERANSIMPairMeansTheSameAsOurConfigInAnyOrder(t *testing.T) {
	const override = "sctp: {mode: udp}\nsecurity: {ciphering: [NEA1]}\n"
	for _, texts := range [][]string{{theirGNB, theirUE, override}, {override, theirUE, theirGNB}} {
		c := mustLoad(t, texts...)
		c.Warnings = nil
		equal(t, c, mustParse(t, theirPairAsOurs+override))
		equal(t, uint64(c.GNBs[0].ID.Cell(*c.Cells[0].ID)), 0x1234)
	}
}

func TestOurFileOverridesUERANSIMsWhereverItStands(t *testing.T) {
	c := mustLoad(t, "core: {amfs: [127.0.0.9]}\nplmn: {mnc: 71}", theirGNB)
	equal(t, fmt.Sprint(c.Core.AMFs, c.Cells[0].PLMN), "[{127.0.0.9 38412}] 999/71")
}

func TestUERANSIMUEAloneRunsAgainstOurCore(t *testing.T) {
	c := mustParse(t, theirUE)
	equal(t, fmt.Sprint(c.Core.Outside, c.Cells[0].PLMN, c.Subscribers[0].K == c.UEs[0].K), "false 999/070 true")
}

func TestUEHearsTheGNBsInItsSearchList(t *testing.T) {
	second := edited(theirGNB, "1234", "2234", "127.0.0.1", "127.0.0.2", "gtpIp: lo", "gtpIp: 127.0.0.22", "38413", "38414")
	c := mustLoad(t, theirGNB, second, theirUE,
		edited(theirUE, "005", "006", "127.0.0.11", "127.0.0.21"), edited(theirUE, "005", "007", "127.0.0.11", "127.0.0.31"))
	equal(t, fmt.Sprint(collect(c.UEs, func(u UE) []string { return u.Cells }), c.Cells[1].GNB, c.Core.AMFs),
		"[[nr1] [nr2] [nr1 nr2]]gnb2[{127.0.0.5 38413} {127.0.0.5 38414}]")
	equal(t, places(c.Warnings), []string{"b.yaml:10: amfConfigs", "e.yaml:12: gnbSearchList"})
}

func places(lines []string) []string {
	return collect(lines, func(line string) string { return strings.Join(strings.SplitN(line, ": ", 3)[:2], ": ") })
}

func TestUERANSIMKeyWithNoEffectGivesAWarningWithItsLine(t *testing.T) {
	ue := edited(theirUE, "protectionScheme: 1", "protectionScheme: 0", "sessions: [", "sessions: [{type: Ethernet}, {type: IPv4}, ") +
		"imeiSv: '4370816125816151'\namf: '8000'\ntunName: x\nconfigured-nssai: [" + strings.Repeat("{sst: 1}, ", 9) + "]\n" + secret + ": 1\n"
	c := mustLoad(t, theirGNB+"ignoreStreamIds: true\n", ue, "gnbs: [{}]")
	equal(t, places(c.Warnings), []string{
		"a.yaml:6: linkIp", "a.yaml:12: ignoreStreamIds",
		"b.yaml:7: imei", "b.yaml:9: homeNetworkPublicKey", "b.yaml:10: homeNetworkPublicKeyId", "b.yaml:12: gnbSearchList",
		"b.yaml:15: sessions[0]", "b.yaml:15: sessions[1]", "b.yaml:16: default-nssai", "b.yaml:20: amf", "b.yaml:21: tunName",
		"b.yaml:22: configured-nssai[8]", `b.yaml:23: unknown key of digits has no effect; the nearest known key is "uacAcc"`,
		"c.yaml:1: gnbs",
	})
}

func TestFaultInUERANSIMsFileIsNamedByItsOwnKeyAndLine(t *testing.T) {
	for want, texts := range map[string][]string{
		"a.yaml:1: key: is missing":                                {edited(theirUE, "key: ", "kye: ")},
		"a.yaml:1: supi: must be imsi- and":                        {edited(theirUE, "imsi-", "")},
		"a.yaml:1: supi: must be the digits of the UE's plmn":      {edited(theirUE, "'070'", "'71'")},
		"b.yaml:1: supi: 999070000000005 is already an IMSI":       {theirUE, theirUE},
		"a.yaml:8: protectionScheme: needs homeNetworkPublicKey":   {edited(theirUE, "Id: 3", "Id: 0")},
		"a.yaml:9: homeNetworkPublicKey: is not a public key of":   {edited(theirUE, "Scheme: 1", "Scheme: 2")},
		"a.yaml:3: nci: starts with a gNB ID of 0":                 {edited(theirGNB, "1234", "0034")},
		"a.yaml:5: tac: must be from 1":                            {edited(theirGNB, "tac: 07", "tac: 0xfffffe")},
		"a.yaml:10: amfConfigs: is empty":                          {edited(theirGNB, "{address: 127.0.0.5, port: 38413}", "")},
		"a.yaml:11: slices[2].sd: must be a number of 24 bits":     {edited(theirGNB, "{sst: 3}", "{sst: 3, sd: 00000a}")},
		"b.yaml:3: nci: gives the same cell identities as gnbs[0]": {theirGNB, edited(theirGNB, "gtpIp: lo", "gtpIp: lo1")},
	} {
		if _, err := loadTexts(t, texts...); err == nil || !strings.HasPrefix(err.Error(), want) || len(errorsOf(t, err)) != 1 {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

func loadCorpusPair(t *testing.T, owner string) (*Config, error) {
	return Load(testenv.Data(t, "corpus/ueransim/"+owner+"-gnb.yaml"), testenv.Data(t, "corpus/ueransim/"+owner+"-ue.yaml"))
}

func TestUsersUERANSIMPairsLoad(t *testing.T) {
	for owner, want := range map[string]string{
		"free5gc":   "208930000000001 8b [1-010203 1-112233] 2 amf.free5gc.org 0x10",
		"5GConnect": "901700000000001 46 [1-000001 2-000001] 0 10.250.1.3 0x10",
		"Borjis131": "001011234567891 00 [1-000001] 1 amf.open5gs.org 0x10",
	} {
		c, err := loadCorpusPair(t, owner)
		if err != nil {
			t.Fatal(err)
		}
		u := c.UEs[0]
		equal(t, fmt.Sprintf("%s %02x %v %d %s %#x", u.IMSI, u.K[0], u.Slices, len(u.Sessions), c.Core.AMFs[0].Address, uint64(c.GNBs[0].ID.Cell(*c.Cells[0].ID))), want)
		equal(t, slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, "unknown key") }), false)
		checkRoundTrips(t, c)
	}
}

func TestUnfilledUERANSIMTemplatesAreRefusedLineByLine(t *testing.T) {
	_, err := loadCorpusPair(t, "herlesupreeth")
	equal(t, strings.Join(collect(errorsOf(t, err), func(e *Error) string {
		return fmt.Sprint(strings.TrimPrefix(strings.TrimSuffix(filepath.Base(e.File), ".yaml"), "herlesupreeth-"), e.Line)
	}), " "), "gnb1 gnb2 gnb6 gnb9 gnb10 gnb14 ue2 ue4 ue6 ue9 ue11 ue15 ue17 ue19")
}

func TestUERANSIMManualNamesEveryKey(t *testing.T) {
	manual := published(t, "docs/ueransim.md")
	for _, f := range []form{new(ueransimGNB).form(), new(ueransimUE).form()} {
		for _, name := range f.(foreign).names() {
			if !strings.Contains(manual, "`"+name+"`") {
				t.Errorf("docs/ueransim.md lacks %s", name)
			}
		}
	}
}

func TestAnyValueInUERANSIMsFileLoadsOrIsRefusedWithALine(t *testing.T) {
	for _, text := range []string{theirGNB, theirUE} {
		for line := range strings.Lines(text) {
			name, _, _ := strings.Cut(line, ":")
			for _, value := range []string{"", "null", "''", "0", "x", "[]", "{}", "[{}]", "[null]", "[x]"} {
				c, err := Parse("lab.yaml", []byte(edited("\n"+text, "\n"+line, "\n"+name+": "+value+"\n")))
				if err == nil {
					checkRoundTrips(t, c)
				} else if e := errorsOf(t, err)[0]; e.File != "lab.yaml" || e.Line < 1 {
					t.Errorf("%s: %s gives %v", name, value, e)
				}
			}
		}
	}
}
