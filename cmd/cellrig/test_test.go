//go:build unix

package main_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// printedCase has the fields of both 'test --list --json' and 'test --json', spelt out so that a renaming shows.
type printedCase struct {
	ID       string  `json:"id"`
	Title    string  `json:"title"`
	Basis    string  `json:"basis"`
	Verdict  string  `json:"verdict"`
	Seconds  float64 `json:"virtual_seconds"`
	Purposes []struct {
		TP      int    `json:"tp"`
		Fault   string `json:"fault"`
		Verdict string `json:"verdict"`
	} `json:"purposes"`
	Steps []struct {
		Step string `json:"step"`
	} `json:"steps"`
}

func (r result) cases(code int) []printedCase {
	r.t.Helper()
	var printed struct {
		Cases []printedCase `json:"cases"`
	}
	check(r.t, json.Unmarshal([]byte(r.prints(code).stdout), &printed))
	if len(printed.Cases) == 0 {
		r.t.Fatalf("no cases: %v", r)
	}
	return printed.Cases
}

func TestCaseByItsNumberPrintsItsStepTable(t *testing.T) {
	r := newShell(t).run("test 9.1.7.2 38.523-1/9.1.7.2").prints(0,
		"38.523-1/9.1.7.2", "step table", "\n8 ", "--> SERVICE REQUEST", "PASS", "\n27 ", "<-- RRCRelease", "TP3", "PASS 38.523-1/9.1.7.2")
	if strings.Count(r.stdout, "TP1") != 1 || r.stderr != "" {
		t.Errorf("want one table and nothing else: %v", r)
	}
}

func TestEveryListedCasePassesAndEveryListedFaultFailsItsPurpose(t *testing.T) {
	s := newShell(t)
	listed, ran := s.run("test --list --json").cases(0), s.run("test --json").cases(0)
	if len(ran) != len(listed) {
		t.Fatalf("%d cases are listed and %d ran", len(listed), len(ran))
	}
	for i, c := range listed {
		if c.Title == "" || !slices.Contains([]string{"step table", "test purposes", "own"}, c.Basis) {
			t.Errorf("listed: %+v", c)
		}
		if r := ran[i]; r.ID != c.ID || r.Verdict != "PASS" || r.Seconds <= 0 || len(r.Steps) == 0 || len(r.Purposes) != len(c.Purposes) {
			t.Errorf("ran: %+v", r)
		}
		for _, p := range c.Purposes {
			if r := s.run("test --json --break", p.Fault, c.ID).cases(1)[0]; r.Verdict != "FAIL" || r.Purposes[p.TP-1].Verdict != "FAIL" {
				t.Errorf("under %s: %+v", p.Fault, r)
			}
		}
	}
}

func TestBreakRunsTheCasesThatNameTheFault(t *testing.T) {
	s := newShell(t)
	s.run("test --list").prints(0, "38.523-1/9.1.7.2", "TP3", "--break short-t3525")
	s.run("test --break short-t3525").prints(1, "FAIL 38.523-1/9.1.7.1", "step 23: wanted no SERVICE REQUEST", "0 passed, 3 failed, 0 inconclusive")
}

func TestOutHoldsCapturesThatFollowTheSeedAndBothReports(t *testing.T) {
	const capture = "/38.523-1_9.1.7.2.pcapng"
	s := newShell(t)
	all := s.run("test --json --seed 7 --out new/a").cases(0)
	s.run("test 9.1.7.2 --seed 7 --out b").prints(0)
	s.run("test 9.1.7.2 --seed 8 --out c").prints(0)
	if first := s.read("new/a" + capture); !bytes.Equal(first, s.read("b"+capture)) || bytes.Equal(first, s.read("c"+capture)) {
		t.Error("the capture does not follow the seed")
	}
	if files, _ := filepath.Glob(filepath.Join(s.dir, "new/a/*.pcapng")); len(files) != len(all) {
		t.Errorf("%d cases left %v", len(all), files)
	}
	if len(s.read("new/a/38.523-1_9.2.7.1.keys/esp_sa")) == 0 || len(s.read("new/a/38.523-1_9.2.7.1.keys/ikev2_decryption_table")) == 0 {
		t.Error("a key table is empty")
	}
	if files, _ := os.ReadDir(filepath.Join(s.dir, "b")); len(files) != 3 {
		t.Errorf("a case with no IPsec left %v", files)
	}
	for _, c := range all {
		if id := []byte(c.ID); !bytes.Contains(s.read("new/a/junit.xml"), id) || !bytes.Contains(s.read("new/a/report.html"), id) {
			t.Errorf("a report lacks %s", c.ID)
		}
	}
	testenv.WellFormed(t, s.read("b"+capture))
}

func TestFailedCaseLeavesItsReportsToo(t *testing.T) {
	s := newShell(t)
	s.run("test --break ordinary-usim --out .").prints(1, "wanted highPriorityAccess, got mo-Data")
	if !bytes.Contains(s.read("junit.xml"), []byte("<failure")) {
		t.Error("junit.xml has no failure")
	}
}

func TestWrongCaseFaultOrFolderExitsTwoBeforeAnythingRuns(t *testing.T) {
	s := newShell(t)
	s.write("file", "")
	s.run("test 9.1.7.2 9.9").complains(2, `no case "9.9"`, "38.523-1/9.1.7.2")
	s.run("test --break nothing").complains(2, `"nothing"`, "short-t3517")
	s.run("test 9.1.7.2 --break bars-paging").complains(2, `"bars-paging"`, "they name no-uplink-data-status, short-t3517, short-t3525")
	s.run("test --real-time --out file").complains(2, "--out", "not a directory")
}

func TestFaultInRealTimeIsCaught(t *testing.T) {
	r := newShell(t).run("test --real-time --break wrong-service-type").prints(1, "wanted data, got signalling")
	if !strings.Contains(r.stderr, "38.523-1/9.1.7.1: FAIL") {
		t.Errorf("no progress: %v", r)
	}
}

func TestNetworkSuiteWithNoConfigJudgesOurOwnCore(t *testing.T) {
	s := newShell(t)
	s.run("test --suite network").prints(0, "network/5g-nea2-nia2: taken", "network/lte-eea3-eia1: refused with ATTACH REJECT", "0 failed, 0 inconclusive")
	s.run("test --suite network --break takes-replays").prints(1, "NAS COUNT", "0 passed, 2 failed")
}

func TestConfigThatDoesNotHoldTheSubjectExitsTwo(t *testing.T) {
	s := newShell(t)
	s.write("whole.yaml", "{}")
	s.write("ran.yaml", "core: {amfs: [127.0.0.5]}")
	s.run("test --suite core").complains(2, `no suite "core"`, "network")
	s.run("test --suite network -c whole.yaml").complains(2, "set core.amfs")
	s.run("test 9.1.7.1 -c whole.yaml").complains(2, "set core.amf.listen")
	s.run("test 9.1.7.1 -c ran.yaml").complains(2, "--suite network")
}

// The file has no MME, so the case opens no socket.
func TestKeyWithNoEffectIsToldAndARunThatJudgesNothingExitsOne(t *testing.T) {
	s := newShell(t)
	s.write("gnb.yaml", `{mcc: '001', mnc: '01', nci: '0x000000010', idLength: 32, tac: 1, linkIp: 127.0.0.1, ngapIp: 127.0.0.1, gtpIp: 127.0.0.1,
amfConfigs: [{address: 127.0.0.5, port: 38412}], slices: [{sst: 1}], ignoreStreamIds: true}`)
	if r := s.run("test lte-setup -c gnb.yaml").prints(1, "INAPPLICABLE", "core.mmes is empty"); !strings.Contains(r.stderr, "has no effect") {
		t.Errorf("no warning: %v", r)
	}
}
