package config

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
)

// checkViews requires that each text resolves to what view should show, and survives printing.
func checkViews(t *testing.T, view func(*Config) string, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		c := mustParse(t, text)
		if got := view(c); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
		checkRoundTrips(t, c)
	}
}

func TestENBsAreImpliedAndFilledAsGNBsAre(t *testing.T) {
	checkViews(t, func(c *Config) string {
		return fmt.Sprint(collect(c.ENBs, func(e ENB) string { return fmt.Sprint(e.Name, " ", e.ID, " ", e.Address) }))
	}, map[string]string{
		"": "[enb1 {1 20} 127.0.2.1]",
		"cells: [{rat: eutra, enb: a}, {rat: eutra, enb: b}]": "[a {1 20} 127.0.2.1 b {2 20} 127.0.2.2]",
		"cells: [{rat: eutra, enb: a}, {rat: eutra}]":         "[enb1 {1 20} 127.0.2.1 a {2 20} 127.0.2.2]",
		"enbs: [{}, {name: enb1, id: 1, address: 127.0.2.1}]": "[enb2 {2 20} 127.0.2.2 enb1 {1 20} 127.0.2.1]",
		"enbs: []\ncells: [{}]":                               "[]",
	})
}

func TestCellsBeyondTheImpliedENBsRoomGoToTheNext(t *testing.T) {
	c := mustParse(t, "cells: ["+strings.Repeat("{rat: eutra},", 255)+"{rat: eutra, enb: enb1}]")
	equal(t, collect(c.ENBs, func(e ENB) string { return e.Name }), []string{"enb1", "enb2"})
	equal(t, collect(c.Cells[253:], func(c Cell) string { return c.ENB }), []string{"enb1", "enb2", "enb1"})
	checkRoundTrips(t, c)
}

func TestDefaultNameStepsOverNodesOfOtherKinds(t *testing.T) {
	checkViews(t, func(c *Config) string { return c.Cells[0].GNB + " " + c.Cells[1].ENB + " " + c.UEs[0].Name }, map[string]string{
		"gnbs: [{name: enb1}]":                      "enb1 enb2 ue1",
		"enbs: [{name: gnb1}]":                      "gnb2 gnb1 ue1",
		"cells: [{}, {rat: eutra, enb: gnb1}]":      "gnb2 gnb1 ue1",
		"enbs: [{name: ue1}]":                       "gnb1 ue1 ue2",
		"ues: [{name: enb, count: 3}]":              "gnb1 enb4 enb",
		"ues: [{name: gnb1}]\ngnbs: [{}]":           "gnb2 enb1 gnb1",
		"ues: [{name: ims, count: 2}, {name: nr1}]": "gnb1 enb1 ims",
	})
}

func TestDefaultAddressStepsOverNodesOfOtherKinds(t *testing.T) {
	checkViews(t, func(c *Config) string {
		return fmt.Sprintf("%s %s %s", c.GNBs[0].Address, c.ENBs[0].Address, c.Core.MME.Address)
	}, map[string]string{
		"":                                  "127.0.1.1 127.0.2.1 127.0.0.2",
		"gnbs: [{address: 127.0.2.1}]":      "127.0.2.1 127.0.2.2 127.0.0.2",
		"enbs: [{address: 127.0.1.1}]":      "127.0.1.2 127.0.1.1 127.0.0.2",
		"core: {upf: {address: 127.0.2.1}}": "127.0.1.1 127.0.2.2 127.0.0.2",
		"core: {amf: {address: 127.0.0.2}}": "127.0.1.1 127.0.2.1 127.0.0.3",
	})
}

func TestENBOnIPv6LeavesLessRoomForPackets(t *testing.T) {
	equal(t, mustParse(t, "enbs: [{address: '::1'}]\ncore: {n3_mtu: 1400}").Networks[0].MTU, 1336)
}

func TestMMEIDTakesEachDefaultAndStepsOverTheAMFs(t *testing.T) {
	checkViews(t, func(c *Config) string { return fmt.Sprint(c.Core.MME.ID) }, map[string]string{
		"":                        "{32769 1}",
		"core: {mme: {code: 0}}":  "{32769 0}",
		"core: {mme: {group: 0}}": "{0 1}",
		"core: {amf: {region: 128, set: 4, pointer: 1}, mme: {congestion: 2s}}": "{32769 2}",
	})
	c, err := (&Config{Core: Core{AMF: AMF{ID: ident.AMFID{Region: 128, Set: 4, Pointer: 1}}}}).Resolve()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, c.Core.MME.ID, ident.MMEID{Group: 32769, Code: 2})
}

func TestSwitchesThatDefaultToTrueCanBeTurnedOff(t *testing.T) {
	checkViews(t, func(c *Config) string {
		return fmt.Sprint(*c.ENBs[0].FastReturn, *c.Core.N26, *c.Core.MME.ExtendedServiceRequest, *c.Networks[0].EPS, *c.UEs[0].NASConfig.Service96)
	}, map[string]string{
		"":                             "true true true true true",
		"enbs: [{fast_return: false}]": "false true true true true",
		"core: {n26: false}":           "true false true true true",
		"core: {mme: {extended_service_request: false}}": "true true false true true",
		"networks: [{eps: false}]":                       "true true true false true",
		"ues: [{nas_config: {service_96: false}}]":       "true true true true false",
	})
}

func TestEachSwitchOfAUEReachesItsOwnField(t *testing.T) {
	for text, field := range map[string]func(*UE) *bool{
		"nas_config: {low_priority: %v}":                     func(u *UE) *bool { return &u.NASConfig.LowPriority },
		"nas_config: {override_low_priority: %v}":            func(u *UE) *bool { return &u.NASConfig.OverrideLowPriority },
		"nas_config: {extended_access_barring: %v}":          func(u *UE) *bool { return &u.NASConfig.EAB },
		"nas_config: {override_extended_access_barring: %v}": func(u *UE) *bool { return &u.NASConfig.OverrideEAB },
		"ims: {off: %v}":                    func(u *UE) *bool { return &u.IMS.Off },
		"ims: {auto_answer: %v}":            func(u *UE) *bool { return &u.IMS.AutoAnswer },
		"ims: {reregister: %v}":             func(u *UE) *bool { return &u.IMS.Reregister },
		"sessions: [{normal_priority: %v}]": func(u *UE) *bool { return &u.Sessions[0].NormalPriority },
	} {
		text = "ues: [{" + text + "}]"
		want := mustParse(t, fmt.Sprintf(text, false))
		*field(&want.UEs[0]) = true
		equal(t, mustParse(t, fmt.Sprintf(text, true)), want)
	}
}

func TestBackOffTimesTakeZeroAndTheirBounds(t *testing.T) {
	for _, want := range [][3]time.Duration{{}, {time.Second, 2 * time.Second, 2 * time.Second}, {30 * time.Minute, 186 * time.Minute, 310 * time.Hour}} {
		c := mustParse(t, fmt.Sprintf("enbs: [{extended_wait: %v}]\ncore: {mme: {congestion: %v}}\nnetworks: [{congestion: %v}]", want[0], want[1], want[2]))
		equal(t, [3]time.Duration{c.ENBs[0].ExtendedWait, c.Core.MME.Congestion, c.Networks[0].Congestion}, want)
		checkRoundTrips(t, c)
	}
}

func TestEABBarsAllClassesOfCategoryAUnlessItSays(t *testing.T) {
	checkViews(t, func(c *Config) string { return fmt.Sprint(c.Cells[0].EAB) }, map[string]string{
		"cells: [{rat: eutra}]":                                      "<nil>",
		"cells: [{rat: eutra, eab: {}}]":                             "&{[0 1 2 3 4 5 6 7 8 9] a}",
		"cells: [{rat: eutra, eab: {classes: [9, 0], category: C}}]": "&{[9 0] c}",
		"cells: [{rat: eutra, eab: {classes: []}}]":                  "&{[] a}",
	})
}
