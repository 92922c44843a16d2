package network

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

func run(t *testing.T, c conformance.Case, o conformance.Options) conformance.Result {
	t.Helper()
	r, err := conformance.Run(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func named(name string) conformance.Case {
	all := All()
	return all[slices.IndexFunc(all, func(c conformance.Case) bool { return c.ID == "network/"+name })]
}

func TestOurCorePassesAndEachPurposeFailsUnderItsFault(t *testing.T) {
	for _, c := range All() {
		if r := run(t, c, conformance.Options{}); r.Verdict != conformance.Pass {
			t.Errorf("%s is %s: %s", c.ID, r.Verdict, r.Reason)
		}
		for i, p := range c.Purposes {
			for _, f := range p.Faults() {
				if r := run(t, c, conformance.Options{Fault: f}); r.Purposes[i].Verdict != conformance.Fail {
					t.Errorf("%s: under %s purpose %d is %s: %s", c.ID, f.Name, i+1, r.Purposes[i].Verdict, r.Reason)
				}
			}
		}
	}
}

func TestFailureSaysWhatTheCoreDidWrong(t *testing.T) {
	for _, want := range [][3]string{
		{"5g-registration", "refuses-registration", "the core refused a subscriber that the config says it knows: wanted AUTHENTICATION REQUEST, got REGISTRATION REJECT, cause #11"},
		{"lte-registration", "wrong-key", "the core has another K or OPc"},
		{"lte-eea1-eia2", "ignores-capabilities", "the core selected EEA0 with EIA2, a pair that the UE did not offer"},
		{"5g-replay", "takes-replays", "the core answered a message whose NAS COUNT it had already accepted"},
		{"5g-path-switch", "stale-ncc", "the core gave NCC 0 after NCC 0"},
		{"lte-path-switch", "wrong-nh", "the core's NH is not the one that its NCC stands for"},
		{"5g-handover", "changes-status", "the core changed the source's status"},
		{"lte-handover", "keeps-source", "the core left the UE's context at the source"},
		{"5g-handover-cancelled", "keeps-target", "the core left the target waiting"},
		{"lte-handover-refused", "releases-on-failure", "the core released a UE that had never left the source"},
	} {
		c := named(want[0])
		f, _ := c.Fault(want[1])
		if r := run(t, c, conformance.Options{Fault: f}); !strings.Contains(r.Reason, want[2]) {
			t.Errorf("%s under %s: %s", c.ID, f.Name, r.Reason)
		}
	}
}

func TestCoresThatDifferLegallyPass(t *testing.T) {
	for _, variant := range []fault{
		{Name: "EAP-AKA'", Config: func(c *config.Config) { c.Subscribers[0].Method = config.MethodEAPAKAPrime }},
		{Name: "a core that earlier runs have left ahead", Config: func(c *config.Config) { c.Subscribers[0].SQN = 1 << 40 }},
		{Name: "a USIM that is ahead", Config: func(c *config.Config) { c.UEs[0].SQN = 1 << 30 }},
		{Name: "no ciphering", Config: func(c *config.Config) { c.Security.Ciphering = []security.Ciphering{security.NEA0} }},
		tapFault("a core with a default DNN", "", func(_ *lab.Network, c *lab.Crossing) {
			if m, ok := c.Message.(*nas5gs.ULNASTransport); ok && m.DNN == unknownNetwork {
				m.DNN = "ims"
			}
		}),
		tapFault("a core that lists both tracking areas, offers no forwarding and releases late", "", func(_ *lab.Network, c *lab.Crossing) {
			if areas := areasIn(c.Message); areas != nil && (*areas)[0].TAC == 1 {
				*areas = append(*areas, ident.TAI{PLMN: (*areas)[0].PLMN, TAC: 2})
			}
			switch m := c.Message.(type) {
			case *ngap.HandoverCommand:
				m.Sessions = nil
			case *s1ap.HandoverCommand:
				m.Bearers = nil
			case *ngap.UEContextReleaseCommand:
				if m.Cause == ngap.CauseSuccessfulHandover {
					c.Delay = 8 * time.Second
				}
			}
		}),
	} {
		for _, c := range All() {
			if r := run(t, c, conformance.Options{Fault: variant}); r.Verdict != conformance.Pass {
				t.Errorf("with %s, %s is %s: %s", variant.Name, c.ID, r.Verdict, r.Reason)
			}
		}
	}
}

func TestFindingsSayWhichPairsTheCoreTakes(t *testing.T) {
	for name, want := range map[string]string{"5g-nea1-nia3": "taken", "5g-nea3-nia1": "refused with REGISTRATION REJECT", "lte-eea3-eia1": "refused with ATTACH REJECT"} {
		if r := run(t, named(name), conformance.Options{}); len(r.Findings) != 1 || !strings.HasPrefix(r.Findings[0], want) {
			t.Errorf("%s: %q", name, r.Findings)
		}
	}
}

func TestCaseThatTheConfigCannotServeSaysWhyAndOpensNothing(t *testing.T) {
	only5G := &config.Config{Core: config.Core{AMFs: []config.Peer{{Address: "127.0.0.5"}}}}
	for name, want := range map[string]string{"lte-setup": "core.mmes is empty", "5g-paging": "set triggers.downlink", "5g-handover-update": "one tracking area"} {
		if r := run(t, named(name), conformance.Options{Config: only5G}); r.Verdict != conformance.Inapplicable || !strings.Contains(r.Reason, want) {
			t.Errorf("%s is %s: %s", name, r.Verdict, r.Reason)
		}
	}
}

func TestForwardingDoesNotHideAPathThatWasNeverSwitched(t *testing.T) {
	var first ident.Tunnel
	keepsTunnel := tapFault("", "", func(_ *lab.Network, c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *s1ap.InitialContextSetupResponse:
			first = m.Done[0].Downlink
		case *s1ap.PathSwitchRequest:
			m.Bearers[0].Downlink = first
		}
	})
	r := run(t, named("lte-path-switch"), conformance.Options{Fault: keepsTunnel})
	if r.Purposes[1].Verdict != conformance.Fail || !strings.HasPrefix(r.Reason, "step 5:") {
		t.Errorf("the case is %s: %s", r.Verdict, r.Reason)
	}
}

func TestCoreThatChangesKAMFIsNotFailed(t *testing.T) {
	newKAMF := tapFault("", "", func(_ *lab.Network, c *lab.Crossing) {
		if m, ok := c.Message.(*ngap.HandoverRequest); ok {
			m.NewSecurityContext, m.Security.NCC = true, 0
		}
	})
	if r := run(t, named("5g-handover"), conformance.Options{Fault: newKAMF}); r.Verdict != conformance.Inconclusive || !strings.Contains(r.Reason, "changes KAMF") {
		t.Errorf("the case is %s: %s", r.Verdict, r.Reason)
	}
}

func TestSecondStationIsTheConfigsOrElseDerived(t *testing.T) {
	for _, c := range []struct{ id, yaml, want string }{
		{"5g-handover", "cells: [{name: a}]", "a-b on gnb1-b"},
		{"lte-handover", "cells: [{name: a, rat: eutra}, {name: b, rat: eutra}]", "b on enb1-b"},
		{"5g-handover", "cells: [{name: a}, {name: b}, {name: c, gnb: far, barred: true}, {name: d, gnb: near}]", "d on near"},
		{"5g-handover-update", "cells: [{name: a}, {name: b, gnb: near}, {name: c, tac: 7}]", "c on gnb1-b"},
		{"5g-handover", "cells: [{name: a}]\ngnbs: [{id: 16777215, id_length: 24}]", "a-b on gnb1-b"},
	} {
		settings, err := config.Parse("test.yaml", []byte(c.yaml))
		if err != nil {
			t.Fatal(err)
		}
		trial, got := named(c.id), ""
		script := trial.Script
		trial.Config = func(c *config.Config) { *c = *settings }
		trial.Script = func(s *conformance.Script) {
			second := s.Config().Cells[1]
			got = second.Name + " on " + stationOf(second)
			script(s)
		}
		if r := run(t, trial, conformance.Options{}); r.Verdict != conformance.Pass || got != c.want {
			t.Errorf("with %s the second cell is %s, and %s is %s: %s", c.yaml, got, c.id, r.Verdict, r.Reason)
		}
	}
}
