package config

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// checkRoundTrips holds a resolved Config to being a fixed point of Resolve, YAML and JSON.
func checkRoundTrips(t *testing.T, c *Config) {
	t.Helper()
	again, err := c.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, again, c)
	for _, format := range []func() ([]byte, error){c.YAML, c.JSON} {
		text, err := format()
		if err != nil {
			t.Fatal(err)
		}
		printed := mustParse(t, string(text))
		equal(t, printed.Warnings, nil)
		printed.Warnings = c.Warnings
		equal(t, printed, c)
	}
}

func TestOmittedValuesTakeTheirDefaults(t *testing.T) {
	gnbs := func(c *Config) string {
		return fmt.Sprint(collect(c.GNBs, func(g GNB) string { return fmt.Sprint(g.Name, " ", g.ID, " ", g.Address) }))
	}
	networks := func(c *Config) string {
		return fmt.Sprint(collect(c.Networks, func(n Network) string {
			return fmt.Sprint(n.Name, " ", n.GatewayIPv4(), n.GatewayIPv6(), n.MTU, n.Class)
		}))
	}
	ues := func(c *Config) string {
		return fmt.Sprint(collect(c.UEs, func(u UE) string { return fmt.Sprint(u.Name, " ", u.IMSI, " ", u.PLMN) }))
	}
	cells := func(c *Config) string {
		all := slices.Clone(c.Cells)
		for i := range all {
			all[i].PCI = nil
		}
		return fmt.Sprint(all)
	}
	sessions := func(c *Config) string { return fmt.Sprint(c.UEs[0].Sessions) }
	integrity := func(c *Config) string { return fmt.Sprint(c.UEs[0].Integrity) }
	subscriber := func(c *Config) string {
		s := c.Subscribers[0]
		return fmt.Sprintf("%s %d %x %04x %v %v %v", s.IMSI, s.Count, uint64(s.SQN), *s.AMF, s.Slices, s.DefaultSlices, s.Networks)
	}
	for _, c := range []struct {
		text string
		view func(*Config) string
		want string
	}{
		{"", cells, "[{nr1 nr 001/01 1 gnb1   <nil> 632448 <nil> -80 false false 0s 0 <nil> false redirect} {lte1 eutra 001/01 2  enb1  <nil> 1575 <nil> -80 false false 0s 0 <nil> false }]"},
		{"", gnbs, "[gnb1 {1 24} 127.0.1.1]"},
		{"cells: [{gnb: a}, {gnb: b}, {gnb: a}]", gnbs, "[a {1 24} 127.0.1.1 b {2 24} 127.0.1.2]"},
		{"cells: [{gnb: a}, {}]", gnbs, "[gnb1 {1 24} 127.0.1.1 a {2 24} 127.0.1.2]"},
		{"gnbs: [{}, {name: gnb1, id: 1, id_length: 28, address: 127.0.1.1}]", gnbs, "[gnb2 {2 24} 127.0.1.2 gnb1 {1 28} 127.0.1.1]"},
		{"gnbs: [{id: 0x1000000}]", gnbs, "[gnb1 {16777216 25} 127.0.1.1]"},
		{"", networks, "[internet 10.45.0.1 fd00:45::1 1400 9 ims 10.46.0.1 fd00:46::1 1400 5]"},
		{"networks: [{name: a}, {name: internet}, {name: b, ipv4: 10.47.8.0/24}]\ncore: {n3_mtu: 1400}", networks,
			"[a 10.48.0.1 invalid IP 1356 9 internet 10.45.0.1 invalid IP 1356 9 b 10.47.8.1 invalid IP 1356 9]"},
		{"networks: [{ipv6: 'fd00::/48'}]\ncore: {n3_mtu: 1400, upf: {address: '::1'}}", networks, "[internet invalid IP fd00::1 1336 9]"},
		{"ues: [{count: 3}, {name: phone}, {}]", ues, "[ue1 001010000000001 001/01 phone 001010000000004 001/01 ue5 001010000000005 001/01]"},
		{"ues: [{count: 2}, {name: ue2, imsi: 001010000000001}]", ues, "[ue3 001010000000002 001/01 ue2 001010000000001 001/01]"},
		{"ues: [{imsi: 310410123456789}, {imsi: 310260123456789}, {plmn: {mcc: 999, mnc: 123}}]\ncells: [{plmn: {mcc: 310, mnc: 410}}]", ues,
			"[ue1 310410123456789 310/410 ue2 310260123456789 310/26 ue3 999123000000003 999/123]"},
		{"", integrity, "[NIA1 NIA2 NIA3]"},
		{"security: {ciphering: [NEA0], integrity: [NIA1]}", integrity, "[NIA1 NIA2 NIA3]"},
		{"security: {integrity: [NIA2, NIA0]}", integrity, "[NIA0 NIA1 NIA2 NIA3]"},
		{"security: {integrity: [EIA0]}", integrity, "[NIA0 NIA1 NIA2 NIA3]"},
		{"security: {integrity: [NIA0]}\nues: [{integrity: [NIA2]}]", integrity, "[NIA2]"},
		{"ues: [{integrity: [NIA0]}]", integrity, "[NIA0]"},
		{"", sessions, "[{internet ipv4 <nil> 3gpp false false} {ims ipv4 <nil> 3gpp false false}]"},
		{"networks: [{name: ims}, {name: a}]", sessions, "[{ims ipv4 <nil> 3gpp false false}]"},
		{"ues: [{sessions: []}]", sessions, "[]"},
		{"ues: [{sessions: [{}, {emergency: true}]}]\nnetworks: [{name: a, ipv6: 'fd00::/48'}]", sessions, "[{a ipv6 <nil> 3gpp false false} { ipv4 <nil> 3gpp true false}]"},
		{"ues: [{count: 9, sqn: f1e8a523a36d}]\nslices: [{sst: 2}, {sst: 1}]", subscriber, "001010000000001 9 0 8000 [2 1] [2] [internet ims]"},
		{"subscribers: [{sqn: f1e8a523a36d, amf: 0000, default_slices: [], networks: []}]", subscriber, "001010000000001 1 f1e8a523a36d 0000 [1] [] []"},
	} {
		config := mustParse(t, c.text)
		equal(t, c.view(config), c.want)
		checkRoundTrips(t, config)
	}
}

func TestMismatchesAreNotErrors(t *testing.T) {
	c := mustParse(t, `
cells: [{plmn: {mnc: "001"}}]
gnbs: [{slices: [{sst: 9}]}]
ues: [{imsi: "999990000000001", k: `+secret+`, slices: [{sst: 8}], sessions: [{network: nowhere, type: ipv6, slice: {sst: 0}}]}]
subscribers: [{imsi: "999990000000001", slices: [{sst: 7}]}]`)
	equal(t, c.UEs[0].K == c.Subscribers[0].K, false)
	checkRoundTrips(t, c)
}

// The keys are those of TS 33.501 §C.4.3 and §C.4.4.
func TestPublicKeyIsDerivedFromTheNetworksKey(t *testing.T) {
	c := mustParse(t, `
security:
  keys:
  - {private_key: c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d}
  - {id: 7, scheme: b, private_key: F1AB1074477EBCC7F554EA1C5FC368B1616730155E0041AC447D6301975FECDA}
ues: [{suci: {scheme: A, key_id: 1}}, {suci: {scheme: B}}]`)
	equal(t, hex.EncodeToString(c.UEs[0].SUCI.PublicKey), "5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650")
	equal(t, hex.EncodeToString(c.UEs[1].SUCI.PublicKey), "0272da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1")
	equal(t, c.UEs[1].SUCI.KeyID, 7)
	checkRoundTrips(t, c)
}

func TestRangeStaysOneEntryAndCountsOn(t *testing.T) {
	c := mustParse(t, "ues: [{name: ue08, count: 1000000}, {name: car, count: 2}, {name: ue8}]")
	u, s := c.UEs[0], c.Subscribers[0]
	equal(t, []string{u.NameAt(0), u.NameAt(999_999), c.UEs[1].NameAt(0), c.UEs[2].NameAt(0)}, []string{"ue08", "ue1000007", "car1", "ue8"})
	equal(t, []ident.IMSI{u.IMSIAt(999_999), s.IMSIAt(9)}, []ident.IMSI{"001010001000000", "001010000000010"})
	equal(t, u.IMEISVAt(9), "0001000000001001")
	for name, want := range map[string]int{"ue08": 0, "ue10": 2, "ue1000007": 999_999, "ue8": -1, "ue07": -1, "ue1000008": -1, "car10": -1, "ue": -1} {
		if i, ok := u.Index(name); ok != (want >= 0) || ok && i != want {
			t.Errorf("Index(%s) = %d, %v", name, i, ok)
		}
	}
	for imsi, want := range map[ident.IMSI]int{"001010000000001": 0, "001010001000000": 999_999, "001010001000001": -1, "01010000000001": -1} {
		if i, ok := s.Index(imsi); ok != (want >= 0) || ok && i != want {
			t.Errorf("Index(%s) = %d, %v", imsi, i, ok)
		}
	}
}

func TestConfigBuiltByHandResolvesAsItsFileDoes(t *testing.T) {
	build := func() *Config {
		return &Config{
			PLMN:   ident.MustPLMN("999", "70"),
			Slices: []ident.SNSSAI{ident.Slice(2)},
			UEs:    []UE{{Count: 3, OP: &security.Key128{}, Sessions: []Session{{Slice: new(ident.Slice(2))}}}},
			Timers: map[Timer]time.Duration{"t3517": time.Second, "T3510": 0},
		}
	}
	original := build()
	c, err := original.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, c, mustParse(t, "plmn: {mcc: 999, mnc: 70}\nslices: [{sst: 2}]\ntimers: {T3517: 1s}\n"+
		"ues: [{count: 3, op: 00000000000000000000000000000000, sessions: [{slice: {sst: 2}}]}]"))
	c.Slices[0], *c.UEs[0].Sessions[0].Slice, c.Timers["t3517"] = ident.Slice(9), ident.Slice(9), 0
	equal(t, original, build())
	equal(t, c.GNBs[0].Slices[0], ident.Slice(2))
}

func TestBadValuesBuiltByHandAreNamedByKey(t *testing.T) {
	_, err := (&Config{
		Version:  2,
		Cells:    []Cell{{RAT: "6g", Loss: 2}},
		Core:     Core{PLMNs: []ident.PLMN{{}}},
		Networks: []Network{{IPv4: netip.MustParsePrefix("fd00::/16")}},
		UEs:      []UE{{Count: -1, IMSI: "1", SQN: 1 << 48, Ciphering: []security.Ciphering{9}}},
		Timers:   map[Timer]time.Duration{"T1": 1},
	}).Resolve()
	equal(t, collect(errorsOf(t, err), func(e *Error) string { return e.Key }), []string{
		"version", "cells[0].rat", "cells[0].loss", "core.plmns[0]", "networks[0].ipv4",
		"ues[0].count", "ues[0].imsi", "ues[0].sqn", "ues[0].ciphering[0]", "timers",
	})
}

func TestTextThatYAMLWouldMisreadSurvivesPrinting(t *testing.T) {
	for _, name := range []string{"null", "no", "~", "1e3", "a: b # c", `"<é>\`, "<<", "*a"} {
		c, err := (&Config{Core: Core{Name: name}}).Resolve()
		if err != nil {
			t.Fatal(err)
		}
		checkRoundTrips(t, c)
	}
}

func BenchmarkParseMillionUEs(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		mustParse(b, "ues: [{count: 1000000}]")
	}
}
