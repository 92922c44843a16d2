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
	demoPause = 1400 * time.Millisecond
)

// act is one part of the tour.
type act struct {
	narration string
	// play returns what came of the act, in words.
	play func(context.Context, *lab.Network, *lab.UE) (string, error)
	// shows is a message without which the narration would be untrue.
	shows string
}

var acts = []act{
	{"The UE is switched on: it authenticates, registers and opens a session", playRegistration, "REGISTRATION ACCEPT"},
	{"The gNB releases the connection: the UE is idle, and keeps its address", playIdle, "RRCRelease"},
	{"The UE pings: the packet has no bearer, so it waits for a service request", playPing(lab.PingOptions{}), "SERVICE REQUEST"},
	{"The UE goes idle again", playIdle, "RRCRelease"},
	{"The data network pings the UE: the UPF holds the packet while the AMF pages", playPing(lab.PingOptions{Downlink: true}), "Paging"},
}

func playRegistration(ctx context.Context, n *lab.Network, u *lab.UE) (string, error) {
	return summaryAfter(ctx, u, n.Start())
}

func playIdle(ctx context.Context, _ *lab.Network, u *lab.UE) (string, error) {
	return summaryAfter(ctx, u, u.Idle())
}

func summaryAfter(ctx context.Context, u *lab.UE, action lab.Action) (string, error) {
	if err := action.Wait(ctx); err != nil {
		return "", err
	}
	status, err := u.Status().Wait(ctx)
	return u.Name() + " is " + ueSummary(status), err
}

func playPing(o lab.PingOptions) func(context.Context, *lab.Network, *lab.UE) (string, error) {
	return func(ctx context.Context, _ *lab.Network, u *lab.UE) (string, error) {
		report, err := u.Ping(o).Wait(ctx)
		if err != nil {
			return "", err
		}
		if len(report.Replies) == 0 {
			return "", fmt.Errorf("%v did not answer %v", report.To, report.From)
		}
		return fmt.Sprintf("%v answered %v in %.0f ms, over a radio that takes %.0f ms each way",
			report.To, report.From, milliseconds(report.Replies[0].RTT), milliseconds(demoDelay)), nil
	}
}

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Watch a UE register, go idle, ping and be paged",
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
	return &config.Config{
		Cells: []config.Cell{{Delay: demoDelay}},
		UEs:   []config.UE{{Sessions: []config.Session{{Network: "internet"}}}},
	}
}

func tour(ctx context.Context, n *lab.Network, acts []act, out io.Writer, log *zap.Logger) error {
	defer logEvents(n, log)()
	colours, u := paletteFor(out), n.UEs()[0]
	chart := ladder.NewText(out, []string{u.Name(), "gnb1", "amf", "smf", "upf", "hss"}, colourful(out))
	seen := map[string]bool{} // in this act; the feed's
	rows := follow(n, lab.MessageEvent|lab.PacketEvent|lab.ProblemEvent, log, func(e lab.Event) {
		seen[e.Name] = true
		chart.Write(e)
	})
	defer rows.stop()

	for i, a := range acts {
		rows.inTurn(func() {
			clear(seen)
			chart.Note(fmt.Sprintf("%d/%d  %s", i+1, len(acts), a.narration))
		})
		outcome, err := a.play(ctx, n, u)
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
