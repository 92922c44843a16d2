package main

import (
	"io"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func TestActThatFailsOrBeliesItsNarrationEndsTheTour(t *testing.T) {
	for _, c := range []struct {
		loss float64
		acts []act
		want string
	}{
		{1, acts, "act 3: 10.45.0.1 did not answer"},
		{0, []act{acts[0], acts[2]}, "act 2: no SERVICE REQUEST was sent"},
	} {
		n, err := lab.New(&config.Config{Cells: []config.Cell{{Loss: c.loss}}}, lab.Options{Virtual: true})
		if err != nil {
			t.Fatal(err)
		}
		if err := tour(t.Context(), n, c.acts, io.Discard, zap.NewNop()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	}
}
