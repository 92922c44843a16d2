//go:build unix

package main_test

import (
	"runtime"
	"strings"
	"testing"
)

func TestVersionNamesTheBuild(t *testing.T) {
	t.Parallel()
	newShell(t).run("--version").prints(0, "cellrig ", runtime.Version())
}

func TestWrongUsageExitsTwoAndNamesTheFault(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for line, want := range map[string]string{
		"dmeo":                         "Did you mean this?",
		"demo now":                     `"now"`,
		"demo --fast":                  "--fast",
		"demo --log-level loud":        "debug, info, warn or error",
		"decode":                       "at least 1 arg",
		"decode x25 00":                `no protocol "x25"`,
		"ctl ue1 call":                 "usage: cellrig ctl UE call NUMBER",
		"ctl ue1 loop soon":            "delay in seconds",
		"ctl cell lte1 eab 1 off":      "access classes",
		"check -c a -c b c":            "order of the files",
		"exec ue1":                     "then --",
		"exec ue1 ping -c3":            "go after --",
		"up --listen 3838":             "not an address and a port",
		"ctl":                          "needs status, a UE or cell",
		"ctl ue1":                      `verb is needed after UE "ue1"`,
		"ctl ue1 fly":                  "there are status, on, off",
		"ctl ue1 idle now":             "usage: cellrig ctl UE idle",
		"ctl ue1 idle --json":          "unknown flag: --json",
		"ctl ue1 connect":              "either a DNN",
		"ctl ue1 connect x --type ip":  "ipv4, ipv6 or ipv4v6",
		"ctl ue1 connect x --slice a":  "1-00000a",
		"ctl ue1 ping gateway":         "not an IP address",
		"ctl ue1 ping -c0":             "cannot be 0",
		"ctl ue1 ping -i -1":           "above zero",
		"ctl ue1 ping -6 10.45.0.1":    "-6 does not go",
		"ctl cell":                     "name is needed",
		"ctl cell nr1 level":           "level DBM",
		"ctl cell nr1 level -80.5":     "whole number",
		"ctl --api nowhere ue1 status": "not an address and a port",
	} {
		if r := s.run(line); r.code != 2 || r.stdout != "" || !strings.Contains(r.stderr, want) {
			t.Errorf("want exit 2 and %q: %v", want, r)
		}
	}
}

func TestHelpShowsVerbsAndTheirFlagsWithNoNetwork(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run("ctl --help").prints(0, "ctl status", "ctl UE connect DNN", "ctl cell NAME level DBM")
	s.run("ctl ue1 ping -h").prints(0, "ctl UE ping [ADDRESS]", "--downlink")
}
