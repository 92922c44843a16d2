package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

const (
	// demoDelay is the radio's, one way. It is long enough for the eye to follow the exchanges.
	demoDelay = 40 * time.Millisecond
	// demoSettle lets an act's last messages arrive before its outcome is printed.
	demoSettle = 5 * demoDelay
	// demoPause is for reading the outcome.
	demoPause = 700 * time.Millisecond
	// demoPingInterval is shorter than any step of a move, so that each step has packets under way.
	demoPingInterval = demoDelay / 2
)

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Watch a UE register, ping, be paged, and fall back to LTE for a call",
		Long:  "A tour of about ten seconds that prints the message ladder as it happens. It needs no root and opens no port.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			ctx, cancel := interruptible(cmd.Context())
			defer cancel()
			n, err := lab.New(demoConfig(), lab.Options{})
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, n.Close()) }()
			return tour(ctx, n, acts, cmd.OutOrStdout(), newLogger(cmd))
		},
	}
}

func demoConfig() *config.Config {
	return &config.Config{Cells: []config.Cell{{Delay: demoDelay}, {RAT: config.EUTRA, Delay: demoDelay}}}
}

func tour(ctx context.Context, n *lab.Network, acts []act, out io.Writer, log *zap.Logger) error {
	defer logEvents(n, log)()
	colours, s := paletteFor(out), &stage{network: n, ue: n.UEs()[0]}
	chart := ladder.NewText(out, []string{s.ue.Name(), "gnb1", "enb1", "amf", "mme", "smf", "upf", "ims"}, colourful(out))
	// Both are of this act, and the feed's.
	seen, outline := map[string]bool{}, ladder.Outline{}
	rows := follow(n, lab.MessageEvent|lab.PacketEvent|lab.ProblemEvent, log, func(e lab.Event) {
		if seen[e.Name] = true; outline.Keeps(e) {
			chart.Write(e)
		}
	})
	defer rows.stop()

	for i, a := range acts {
		rows.inTurn(func() {
			seen, outline = map[string]bool{}, ladder.Outline{}
			chart.Note(fmt.Sprintf("%d/%d  %s", i+1, len(acts), a.narration))
		})
		outcome, err := a.play(s, ctx)
		if err == nil {
			err = n.Sleep(ctx, demoSettle)
		}
		rows.inTurn(func() {
			if err == nil && !seen[a.shows] {
				err = fmt.Errorf("no %s was sent", a.shows)
			}
			if err == nil {
				fmt.Fprintln(out, colours.good.Render("✓ "+outcome))
			}
		})
		if err == nil {
			err = n.Sleep(ctx, demoPause)
		}
		if err != nil {
			return fmt.Errorf("the demo stopped in act %d: %w", i+1, err)
		}
	}
	rows.inTurn(func() {
		fmt.Fprintf(out, "\nNext: %s keeps a network running, and %s runs the 3GPP test cases.\n",
			colours.heading.Render("cellrig up"), colours.heading.Render("cellrig test"))
	})
	return chart.Err()
}
