package lab_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

func TestMismatchGivesOneLineWithTheSettingToChange(t *testing.T) {
	const other = "00112233445566778899aabbccddeeff"
	for name, c := range map[string]struct {
		yaml  string
		parts []string
	}{
		"K":               {"{ues: [{k: " + other + "}], subscribers: [{}]}", []string{"ue1:", "#20", "ues.k and subscribers.k"}},
		"OPc":             {"{ues: [{opc: " + other + "}], subscribers: [{}]}", []string{"#20", "ues.opc"}},
		"IMSI":            {"subscribers: [{imsi: '001010000000002'}]", []string{"#7", "001010000000001", "subscribers"}},
		"AMF field":       {"subscribers: [{amf: '0000'}]", []string{"#26", "subscribers.amf"}},
		"home PLMN":       {"ues: [{imsi: '999700000000001'}]", []string{"#11", "999/70", "001/01", "core.plmns"}},
		"cell PLMN":       {"cells: [{plmn: {mnc: '001'}}]", []string{"gnb1:", "NG Setup refused", "001/001", "[001/01]", "cells.plmn"}},
		"SUCI key":        {"ues: [{suci: {scheme: A, public_key: " + other + other + "}}]", []string{"#3", "security.keys"}},
		"algorithms":      {"ues: [{ciphering: [NEA1]}]", []string{"#23", "NEA1", "NEA2", "ues.ciphering"}},
		"LTE K":           {lte + "ues: [{k: " + other + "}]\nsubscribers: [{}]", []string{"#20", "ues.k and subscribers.k"}},
		"LTE IMSI":        {lte + "subscribers: [{imsi: '001010000000002'}]", []string{"attach rejected", "#8", "subscribers"}},
		"LTE home PLMN":   {lte + "ues: [{imsi: '999700000000001'}]", []string{"#11", "999/70", "core.plmns"}},
		"LTE cell PLMN":   {"cells: [{rat: eutra, plmn: {mnc: '001'}}]", []string{"enb1:", "S1 Setup refused", "unknown-PLMN", "001/001", "MME serves [001/01]"}},
		"LTE APN":         {lte + "ues: [{sessions: [{network: intranet}]}]", []string{"intranet", "#27", "internet", "ues.sessions"}},
		"LTE second APN":  {lte + "ues: [{sessions: [{}, {network: intranet}]}]", []string{"intranet", "#27"}},
		"no cell":         {"cells: [{barred: true}]", []string{"no suitable cell"}},
		"gNB slice":       {nr + "gnbs: [{slices: [{sst: 1, sd: '000000'}]}]", []string{"NG Setup refused", "[1-000000]", "[1]", "gnbs.slices"}},
		"only slice":      {"{ues: [{slices: [{sst: 1, sd: 00000a}]}], subscribers: [{default_slices: []}]}", []string{"#62", "1-00000a", "slices"}},
		"one slice":       {"ues: [{slices: [{sst: 2}]}]", []string{"[2] refused", "the core serves [1]"}},
		"session's slice": {"ues: [{sessions: [{slice: {sst: 2}}]}]", []string{"internet", "[2] refused", "the core serves [1]"}},
		"DNN":             {"ues: [{sessions: [{network: intranet}]}]", []string{"intranet", "#27", "internet", "ues.sessions"}},
		"DNN in slice":    {"{slices: [{sst: 1}, {sst: 2}], networks: [{name: internet, slices: [{sst: 2}]}]}", []string{"#70", "networks.slices"}},
		"subscription":    {"subscribers: [{networks: [internet]}]", []string{"ims", "#33", "subscribers.networks"}},
		"family":          {"{networks: [{name: internet}], ues: [{sessions: [{type: ipv6}]}]}", []string{"#50", "networks.ipv6"}},
		"emergency":       {"ues: [{sessions: [{emergency: true}]}]", []string{"#32", "networks.emergency"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := wired(t, c.yaml)
			problems, _ := errors.AsType[lab.Problems](r.try(r.Start()))
			if len(problems) != 1 {
				t.Fatalf("got %q, want one problem", problems)
			}
			says(t, problems[0], c.parts...)
			if strings.Contains(problems[0].Error(), other) {
				t.Fatal("it shows a key")
			}
		})
	}
}

func TestSliceWithSDOfAllOnesIsTheSliceWithNone(t *testing.T) {
	started(t, "gnbs: [{slices: [{sst: 1, sd: ffffff}]}]").pings(lab.PingOptions{})
}

func TestThreeDigitMNCAndLongGNBIDAreReadRightByTshark(t *testing.T) {
	r := started(t, "{plmn: {mcc: '789', mnc: '123'}, gnbs: [{id: 5, id_length: 28}]}")
	r.pings(lab.PingOptions{})
	equal(t, r.tshark("ngap.NGSetupRequest_element", "ngap.pLMNIdentity", "ngap.gNB_ID"), []string{"871932,871932 00000050"})
	equal(t, r.tshark("nas_5gs.mm.message_type == 0x42 && frame contains 87:39:21", "e212.guami.mcc", "e212.guami.mnc"), []string{"789 123"})
}

func TestGNBEchoesAllFortyBitsOfTheAMFsID(t *testing.T) {
	const high ngap.AMFUEID = 0xff00000000
	r := wired(t, noSessions)
	var echoed []ngap.AMFUEID
	on(r, "gnb1", func(_ *lab.Crossing, m *ngap.DownlinkNASTransport) { m.AMF |= high })
	on(r, "gnb1", func(_ *lab.Crossing, m *ngap.UEContextReleaseCommand) { m.AMF |= high })
	on(r, "amf", func(_ *lab.Crossing, m *ngap.UplinkNASTransport) { echoed, m.AMF = append(echoed, m.AMF), m.AMF&^high })
	r.do(r.Start())
	equal(t, echoed, []ngap.AMFUEID{0xff00000001, 0xff00000001, 0xff00000001})
}

func TestUnknownNamesAreErrors(t *testing.T) {
	r := wired(t, "")
	_, noUE := r.UE("ue9")
	_, noCell := r.Cell("x")
	_, noProtocol := lab.Decode("x", nil)
	for _, err := range []error{noUE, noCell, noProtocol} {
		if !errors.Is(err, lab.ErrUnknownName) {
			t.Error(err)
		}
	}
	r.do(r.Start())
	says(t, r.try(r.Start()), "already")
	says(t, r.try(r.ue.Subscriber().ReleaseSession(ident.DNN("x"), 0)), `no session`)
}
