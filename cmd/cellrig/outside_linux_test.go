package main_test

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/lab"
)

// isolated returns a shell whose programs run in a network namespace of their own, for configs with fixed addresses.
func (s shell) isolated() shell {
	s.t.Helper()
	host, err := tun.NewNamespace()
	check(s.t, err)
	s.t.Cleanup(func() { _ = host.Close() })
	s.start = func(cmd *exec.Cmd) error { return host.Do(cmd.Start) }
	return s
}

func TestPairOfExamplesDoesWhatItsCommentsSay(t *testing.T) {
	t.Parallel()
	s := rootShell(t).isolated()
	core := s.upExample("core.yaml", "--no-tun")
	if printed := core.up.stdout.String(); !strings.HasPrefix(printed, "ready: AMF at 127.0.0.5:38412, MME at 127.0.0.2:36412, waiting for base stations,") {
		t.Errorf("it starts with\n%s", printed)
	}
	core.run("ctl status").prints(0, "no base station has joined")
	ran := s.upExample("ran.yaml", "--no-tun")
	core.run("ctl status").prints(0, "amf", "ran@127.0.1.1", "gnb1", "joined", "mme", "enb1", "imsi-001010000000002", "mme", "internet 10.45.0.")
	for name, visitor := range map[string]string{"ue1": "ctl imsi-001010000000001 ", "ue2": "ctl imsi-001010000000002 "} {
		ran.run("ctl "+name+" ping -c1").prints(0, "bytes from 10.45.0.1")
		ran.run("ctl "+name+" loop").complains(1, "the core is in another process")
		core.run(visitor+"idle").prints(0, "registered, idle; internet 10.45.0.")
		core.run(visitor+"ping -c1").prints(0, "from 10.45.0.1", "1 received")
		core.run(visitor+"loop").prints(0, "connected")
		core.run(visitor+"ping -c1").prints(0, "(looped)")
		core.run(visitor+"off").complains(1, "a UE of another process")
		core.run(visitor+"deregister").prints(0, "not registered")
		core.run(visitor+"status --json").prints(0, `"registered": false`)
	}
	core.run("ctl imsi-001010000000021 idle").complains(2, "no UE")
	core.run("ctl gnb1 restart").complains(2, "there are amf, mme")
	core.run("ctl amf restart").prints(0, "amf: restarted")
	if log := core.up.end(syscall.SIGINT).prints(0).stderr; !strings.Contains(log, "amf peer gone") {
		t.Errorf("the log is\n%s", log)
	}
}

func hasSession(u lab.UEStatus) bool {
	return u.Registered && len(u.Sessions) > 0
}

// pingsBothWays runs the system's ping from each UE of the RAN, and to it.
func pingsBothWays(core, ran network) {
	core.t.Helper()
	for _, u := range ran.status().UEs {
		ran.run("exec "+u.Name+" -- ping -c1 10.45.0.1").prints(0, "1 received")
		ran.run("ctl "+u.Name+" idle").prints(0, "idle")
		core.run("exec dn -- ping -c1 "+u.Sessions[0].IPv4.String()).prints(0, "1 received")
	}
}

func TestCoreAndRANCarryRealTrafficAndSurviveEachOthersDeath(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"udp", "raw"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			s := rootShell(t, "ping", "iperf3").isolated()
			if _, err := os.Stat("/proc/net/sctp"); err == nil && mode == "raw" {
				t.Skip("this kernel's own SCTP answers raw packets first")
			}
			s.write("mode.yaml", "sctp: {mode: "+mode+"}")
			core, ran := s.upExample("core.yaml", "-c mode.yaml"), s.upExample("ran.yaml", "-c mode.yaml")
			pingsBothWays(core, ran)
			for i, u := range ran.status().UEs {
				transfer(core, "dn", ran, u.Name, "10.45.0.1", 5201+i, 1<<18)
				transfer(ran, u.Name, core, "dn", u.Sessions[0].IPv4.String(), 5201, 1<<18)
			}

			var pings []*process
			for _, name := range []string{"ue1", "ue2"} {
				p := ran.spawn("exec " + name + " -- ping -O -c 500 -i 0.1 10.45.0.1")
				p.await("bytes from")
				pings = append(pings, p)
			}
			core.up.end(syscall.SIGKILL)
			for _, p := range pings {
				p.await("no answer yet")
			}
			core = s.upExample("core.yaml", "-c mode.yaml")
			core.untilStatus(func(s lab.Status) bool { return s.Held.Sessions == len(pings) })
			for _, p := range pings {
				p.await("bytes from")
				p.end(syscall.SIGINT)
			}
			pingsBothWays(core, ran)

			ran.up.end(syscall.SIGKILL)
			ran = s.upExample("ran.yaml", "-c mode.yaml")
			pingsBothWays(core, ran)
			log := core.up.end(syscall.SIGINT).prints(0).stderr
			if missing, ok := inOrder(log, []string{`amf peer joined {"peer": "ran@127.0.1.1"}`, "amf peer gone", "amf peer joined"}); !ok {
				t.Errorf("the core's log lacks %s:\n%s", missing, log)
			}
		})
	}
}

func TestRANWithNoCoreSaysSoAndJoinsWhenItComes(t *testing.T) {
	t.Parallel()
	s := rootShell(t).isolated()
	ran := s.upExample("ran.yaml", "--no-tun")
	if printed := ran.up.stdout.String(); !strings.Contains(printed, "ready: 0 of 2 UEs registered, still trying to join amf and mme,") || !strings.HasSuffix(printed, " status\n") {
		t.Errorf("it starts with\n%s", printed)
	}
	ran.run("ctl status").prints(0, "gnb1  amf", "not joined", "problem: gnb1")
	s.upExample("core.yaml", "--no-tun")
	ran.until(0, hasSession)
	ran.until(1, hasSession)
}

func TestUERANSIMsFilesRunAgainstOurCore(t *testing.T) {
	t.Parallel()
	s := rootShell(t, "ping").isolated()
	s.write("gnb.yaml", `{mcc: '001', mnc: '01', nci: '0x000000010', idLength: 32, tac: 1, linkIp: 127.0.0.1, ngapIp: 127.0.0.1, gtpIp: 127.0.0.1,
amfConfigs: [{address: 127.0.0.5, port: 38412}], slices: [{sst: 1}], ignoreStreamIds: true}`)
	s.write("ue.yaml", `{supi: imsi-001010000000020, mcc: '001', mnc: '01', key: 465B5CE8B199B49FAA5F0A2EE238A6BC,
op: CD63CB71954A9F4E48A5994E37A02BAF, opType: OPC, amf: '8000', gnbSearchList: [127.0.0.1],
sessions: [{type: IPv4, apn: internet, slice: {sst: 1}}], configured-nssai: [{sst: 1}]}`)
	s.write("udp.yaml", "sctp: {mode: udp}")
	core, ran := s.upExample("core.yaml", ""), s.up("-c gnb.yaml -c ue.yaml -c udp.yaml")
	pingsBothWays(core, ran)
	if r := ran.up.end(syscall.SIGINT).prints(0, "1 of 1 UEs"); !strings.Contains(r.stderr, "ue.yaml:2: amf: has no effect") {
		t.Errorf("no warning: %v", r)
	}
}
