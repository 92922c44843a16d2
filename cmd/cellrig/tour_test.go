package main

import (
	"flag"
	"io"
	"os"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

var update = flag.Bool("update", false, "redraw the ladder of docs/voice.md")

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
	const path, opening, closing = "../../docs/voice.md", "```text\n", "```\n"
	var out strings.Builder
	if err := virtualTour(t, demoConfig(), acts, &out); err != nil {
		t.Fatal(err)
	}
	drawn := out.String()
	drawn = drawn[strings.Index(drawn, "── 6/7"):strings.Index(drawn, "\nNext:")]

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
