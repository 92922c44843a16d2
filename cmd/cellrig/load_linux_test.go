package main_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/load"
)

func reportIn(r result) (report load.Report) {
	r.t.Helper()
	check(r.t, json.Unmarshal([]byte(r.stdout), &report))
	return report
}

func TestLoadReportsEachProcedureOnBothRadios(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run("load --ues 200 --cells 3 --cycles 1 --deregister --metrics m.prom").prints(0,
		"200 of 200 UEs succeeded", "a second", "P99", "registration", "session", "ready", "idle", "service", "ping", "deregistration  200")
	if metrics := string(s.read("m.prom")); !strings.Contains(metrics, `cellrig_load_latency_seconds_count{procedure="service"} 200`) {
		t.Errorf("the metrics are %s", metrics)
	}
	s.run("load --imsi 001010000000101-001010000000150 --rat eutra --json").prints(0,
		`{"ues":50,"succeeded":50,"failed":0,"seconds":`, `"per_second":`, `"first_imsi":"001010000000101"`)
}

func TestLoadRefusesWhatCannotBeRun(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("kept.csv", "mine")
	s.write("bad.json", "{}")
	for flags, want := range map[string]string{
		"": "say how many", "--ues 0": "say how many", "--ues 5 --rat wlan": "nr or eutra", "--ues 5 --rate -1": "negative",
		"--ues 5 --shard 2/2": "from 0 to N-1", "--ues 1 --shard 0/2": "too few", "--imsi 001010000000009-001010000000001": "no lower",
		"--imsi x": "--imsi", "--ues 5 --export s.txt": ".csv", "--ues 5 --export kept.csv": "exists", "--ues 5 --listen 0.0.0.0:0": "token",
		"--ues 9 --imsi 001019999999999": "count", "merge kept.csv": "not what", "merge bad.json": "no report",
	} {
		s.run("load "+flags).complains(2, want)
	}
	if string(s.read("kept.csv")) != "mine" {
		t.Error("an export replaced a file")
	}
}

func TestShardsLoadAnOutsideCoreAndTheirReportsMerge(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("ran.yaml", "sctp: {mode: udp}\ncore: {amfs: [127.40.0.5]}\ngnbs: [{address: 127.40.1.1}]")
	s.run("load --ues 280 --export subscribers.yaml").prints(0)
	if info, err := os.Stat(filepath.Join(s.dir, "subscribers.yaml")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the keys can be read by others: %v, %v", info, err)
	}
	core := s.upWith("sctp: {mode: udp}\ncore: {amf: {address: 127.40.0.5, listen: true}, upf: {address: 127.40.0.7}}", "--no-tun -c subscribers.yaml")
	var shards []*process
	for i := range 3 {
		shards = append(shards, s.spawn(fmt.Sprintf("load -c ran.yaml --ues 300 --cells 2 --cycles 1 --json --shard %d/3", i)))
	}
	for i, shard := range shards {
		s.stdin += "shard | registering: 1 of 100, 0 failed\nshard | " + shard.wait().prints(i/2).stdout // the core lacks the last twenty
	}
	all := reportIn(s.run("load merge --json -").prints(1))
	if all.UEs != 300 || all.Succeeded != 280 || all.Latencies[load.Service].Count() != 280 || len(all.Failures) != 1 || all.Failures[0].Count != 20 {
		t.Errorf("the merged report is %+v", all)
	}
	s.run("load merge -").prints(1, "280 of 300", "20", "registration", "#7", "has the subscriber IMSI")
	if held := core.status().Held; held.Registrations != 280 {
		t.Errorf("the core holds %+v", held)
	}
}

func TestLoadServesMetricsAndAnInterruptGivesTheReportSoFar(t *testing.T) {
	t.Parallel()
	const address = "127.40.9.1:3839"
	p := newShell(t).spawn("load --ues 1000 --rate 20 --listen " + address)
	counted, ticks, deadline := regexp.MustCompile(`count{procedure="ready"} \d`), time.Tick(20*time.Millisecond), time.Now().Add(patience/2)
	for now := range ticks {
		if now.After(deadline) {
			t.Fatal("no UE was counted")
		}
		if answer, err := http.Get("http://" + address + "/metrics"); err == nil {
			text, _ := io.ReadAll(answer.Body)
			if answer.Body.Close(); counted.Match(text) {
				break
			}
		}
	}
	p.end(syscall.SIGINT).prints(1, "0 of 1000", "ready", "it was interrupted")
}
