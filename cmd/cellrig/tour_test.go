package main

import (
	"flag"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/lab/labtest"
)

var update = flag.Bool("update", false, "redraw the ladders of the manual")

func virtualTour(t *testing.T, c *config.Config, acts []act, out io.Writer) error {
	t.Helper()
	n, err := lab.New(c, lab.Options{Virtual: true})
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	}()
	return tour(t.Context(), n, acts, out, zap.NewNop())
}

func TestActThatFailsOrBeliesItsNarrationEndsTheTour(t *testing.T) {
	withCall := []act{acts[0], acts[5], acts[6]}
	for _, c := range []struct {
		yaml string
		acts []act
		want string
	}{
		{"{cells: [{loss: 1}], ues: [{ims: {off: true}}]}", acts, "act 3: 10.45.0.1 did not answer"},
		{"{}", []act{acts[0], acts[2]}, "act 2: no SERVICE REQUEST was sent"},
		{"cells: [{voice: true}]", withCall, "act 2: no TRACKING AREA UPDATE ACCEPT was sent"},
		{"enbs: [{fast_return: false}]", withCall, "act 3: the UE is not back on NR"},
		{"cells: [{}, {rat: eutra, loss: 0.1}]", withCall, "act 3: the ping lost"},
	} {
		cfg, err := config.Parse("test.yaml", []byte(c.yaml))
		if err != nil {
			t.Fatal(err)
		}
		if err := virtualTour(t, cfg, c.acts, io.Discard); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestLadderInTheManualIsWhatTheDemoDraws(t *testing.T) {
	var out strings.Builder
	if err := virtualTour(t, demoConfig(), acts, &out); err != nil {
		t.Fatal(err)
	}
	drawn := out.String()
	showsLadder(t, "../../docs/voice.md", drawn[strings.Index(drawn, "── 6/7"):strings.Index(drawn, "\nNext:")])
}

func TestWiFiLadderInTheManualIsWhatTheNetworkDoes(t *testing.T) {
	n := labtest.Start(t, "cells: [{rat: wlan, delay: 5ms}]\nues: [{sessions: [{network: internet}]}]")
	if err := n.UEs()[0].Idle().Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := n.Sleep(t.Context(), time.Second); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	chart := ladder.NewText(&out, []string{"ue1", "n3iwf1", "amf", "upf"}, false)
	defer n.Watch(lab.MessageEvent|lab.PacketEvent, func(e lab.Event) {
		if len(e.Bytes) > 0 {
			chart.Write(e)
		}
	})()
	if _, err := n.UEs()[0].Ping(lab.PingOptions{}).Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	showsLadder(t, "../../docs/wifi.md", out.String())
}

// showsLadder holds the first block of text in a page to what was drawn.
func showsLadder(t *testing.T, path, drawn string) {
	t.Helper()
	const opening, closing = "```text\n", "```\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), opening)
	shown, after, _ := strings.Cut(rest, closing)
	switch {
	case shown == drawn:
	case *update:
		if err := os.WriteFile(path, []byte(before+opening+drawn+closing+after), 0o644); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("%s is out of date; 'go test ./cmd/cellrig -run Manual -update' puts in:\n%s", path, drawn)
	}
}
