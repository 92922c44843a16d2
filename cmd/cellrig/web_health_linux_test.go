package main_test

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestBeyondLoopbackUpNeedsATokenAndSoDoesCtl(t *testing.T) {
	if !testenv.Isolated(t) {
		return
	}
	s := newShell(t)
	t.Setenv("CELLRIG_TOKEN", "")
	s.run("up --listen 0.0.0.0:0").complains(2, "needs a token", "--token", "CELLRIG_TOKEN")
	s.run("up --allow-host lab.example").complains(2, "needs a token")
	s.run("up --token x --allow-host lab.example:80").complains(2, "bare name")
	s.run("up --token", "open sesame").complains(2, "no spaces")

	n := s.up("--no-tun --listen :0 --token sesame --log-level debug")
	n.run("health").prints(0, "ok")
	n.run("ctl status").complains(2, "token is missing or wrong", "CELLRIG_TOKEN")
	t.Setenv("CELLRIG_TOKEN", "sesame")
	n.run("ctl ue1 ping").prints(0)
	if r := n.up.end(syscall.SIGTERM); strings.Contains(r.stdout+r.stderr+n.run("up --help").stdout, "sesame") {
		t.Errorf("the token is shown: %v", r)
	}
	n.run("health").complains(1, "no network is running")
}

func TestRANIsHealthyOnlyWhileItsStationsHaveACore(t *testing.T) {
	if !testenv.Isolated(t) {
		return
	}
	core, ran := newShell(t).upExample("core.yaml", "--no-tun"), newShell(t).upExample("ran.yaml", "--no-tun")
	await := func(code int, text string) {
		t.Helper()
		ticks, deadline := time.Tick(50*time.Millisecond), time.Now().Add(patience/2)
		for r := ran.run("health"); r.code != code || !strings.Contains(r.stdout+r.stderr, text); r = ran.run("health") {
			if now := <-ticks; now.After(deadline) {
				t.Fatalf("want exit %d and %q: %v", code, text, r)
			}
		}
	}
	core.run("health").prints(0, "ok")
	ran.run("health").prints(0, "ok")
	core.up.end(syscall.SIGTERM)
	await(1, "no core has been joined by gnb1, enb1")
	core.upExample("core.yaml", "--no-tun")
	await(0, "ok")
}
