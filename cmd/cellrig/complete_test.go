//go:build unix

package main_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// offers returns what a key press at the end of the line would offer.
func (s shell) offers(line string) []string {
	s.t.Helper()
	words := strings.Split(line, " ")
	offered := strings.Fields(s.run("__completeNoDesc", words...).prints(0).stdout)
	return offered[:len(offered)-1] // the last is cobra's directive
}

func TestCompletionKnowsNamesVerbsCasesAndProtocols(t *testing.T) {
	n := newShell(t).upWith("ues: [{name: alice}, {name: albert, imsi: '001010000000002', sessions: [{network: ims}]}]", "--no-tun")
	for line, want := range map[string]string{
		"ctl al":                            "alice albert",
		"ctl gn":                            "gnb1",
		"ctl st":                            "status",
		"ctl alice o":                       "on off",
		"ctl --log-level info bob i":        "idle",
		"ctl gnb1 ":                         "restart",
		"ctl cell ":                         "nr1 lte1",
		"ctl cell nr1 un":                   "unbar",
		"ctl albert disconnect ":            "ims",
		"ctl albert connect ":               "ims internet",
		"ctl alice connect ims ":            "",
		"ctl alice connect --em":            "--emergency",
		"ctl alice handover ":               "lte1 nr1",
		"ctl alice handover --route ":       "direct core",
		"ctl alice handover --route core l": "lte1",
		"ctl alice handover nr1 ":           "",
		"ctl alice idle --route ":           "",
		"ctl alice connect ims --type ipv4": "ipv4 ipv4v6",
		"ctl cell lte1 eab --category ":     "a b c",
		"ctl alice fly ":                    "",
		"exec ":                             "alice albert dn",
		"up --socks ":                       "ue1",
		"up -c lab.yaml --socks ":           "alice albert",
		"up -c none.yaml --socks ":          "",
		"up --log-level w":                  "warn",
		"test 38.523-1/9.1.7.2":             "38.523-1/9.1.7.2",
		"test 9.1.7.2":                      "9.1.7.2",
		"test 9.1.7.2 9.1.7.2":              "",
		"test --break short-t352":           "short-t3525",
		"decode nas-5gs.":                   "nas-5gs.dl nas-5gs.ul",
	} {
		if got := n.offers(line); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%q offers %q, want %q", line, got, want)
		}
	}
	alone := newShell(t)
	if got := alone.offers("ctl --api " + n.api + " ali"); !slices.Equal(got, []string{"alice"}) {
		t.Errorf("with --api, %q is offered", got)
	}
	if got := alone.offers("ctl ue1 id"); !slices.Equal(got, []string{"idle"}) {
		t.Errorf("with no network, %q is offered", got)
	}
}

func TestRealShellsCompleteAUEsName(t *testing.T) {
	n := newShell(t).upWith("ues: [{name: alice}]", "--no-tun")
	for name, script := range map[string]string{
		"bash": `source /usr/share/bash-completion/bash_completion; source <(cellrig completion bash)
			COMP_LINE="cellrig ctl al" COMP_POINT=14 COMP_WORDS=(cellrig ctl al) COMP_CWORD=2; __start_cellrig; echo "${COMPREPLY[@]}"`,
		"fish": `cellrig completion fish | source; complete --do-complete "cellrig ctl al"`,
		// zsh completes only in its line editor, so this types into one.
		"zsh": `zmodload zsh/zpty; zpty editor zsh -f
			zpty -w editor 'autoload compinit; compinit -uD; source <(cellrig completion zsh); setopt nobeep'
			zpty -w editor $'cellrig ctl al\t\C-aecho got \C-e;exit'
			zpty -r editor`,
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := os.Stat("/usr/share/bash-completion/bash_completion"); err != nil && name == "bash" {
				testenv.Skip(t, "bash-completion is not installed")
			}
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			cmd := exec.CommandContext(ctx, testenv.Tool(t, name), "-c", script)
			cmd.Dir = t.TempDir()
			cmd.Env = []string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH"), "HOME=" + cmd.Dir, "TERM=xterm", "CELLRIG_API=" + n.api}
			if out, err := cmd.CombinedOutput(); !strings.Contains(string(out), "alice") {
				t.Errorf("%v: %q", err, out)
			}
		})
	}
}
