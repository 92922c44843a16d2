//go:build unix

package main_test

import (
	"encoding/json"
	"regexp"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestCheckPrintsTheMergedConfigInAFormThatItReads(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("a,1.yaml", "plmn: {mcc: \"999\", mnc: \"70\"}\ncells: [{name: first}]")
	s.write("b.yaml", "cells: [{name: second}]")
	resolved := s.run("check -c a,1.yaml -c b.yaml").prints(0, "second", "999700000000001").stdout
	asJSON := s.run("check -c a,1.yaml b.yaml --json").prints(0).stdout
	s.write("resolved.json", asJSON)
	if again := s.run("check -c resolved.json").prints(0).stdout; !json.Valid([]byte(asJSON)) || again != resolved {
		t.Errorf("%s\nis not\n%s", again, resolved)
	}
}

func TestBadConfigGivesFileLineAndCure(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("typo.yaml", "version: 1\ncells:\n  - {name: nr1, tak: 1}\n")
	s.write("template.yaml", "plmn:\n  mcc: 'MCC'\n")
	for _, command := range []string{"check", "check --json", "up --no-tun --listen 127.0.0.1:0"} {
		s.run(command+" -c typo.yaml").complains(2, "typo.yaml:3: ", `"tak"`, `"tac"`)
		s.run(command+" -c template.yaml").complains(2, "template.yaml:2: ", "three digits")
		s.run(command+" -c absent.yaml").complains(2, "absent.yaml")
	}
}

func TestCheckTakesUsersUERANSIMPairsAndRefusesTemplates(t *testing.T) {
	t.Parallel()
	checked := func(owner string) result {
		return newShell(t).run("check -c", testenv.Data(t, "corpus/ueransim/"+owner+"-gnb.yaml"), testenv.Data(t, "corpus/ueransim/"+owner+"-ue.yaml"))
	}
	for _, owner := range []string{"free5gc", "5GConnect", "Borjis131"} {
		if r := checked(owner).prints(0, "amfs:"); !regexp.MustCompile(`-ue.yaml:\d+: amf: has no effect`).MatchString(r.stderr) {
			t.Errorf("no warning: %v", r)
		}
	}
	r := checked("herlesupreeth").prints(2)
	if missing, ok := inOrder(r.stderr, []string{"-gnb.yaml:1: mcc: ", "-ue.yaml:2: supi: "}); !ok {
		t.Errorf("want %q: %v", missing, r)
	}
}
