package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

type upOptions struct {
	files []string
	pcap  string
	api   apiServer
	noTUN bool
}

func newUpCommand() *cobra.Command {
	var o upOptions
	cmd := &cobra.Command{
		Use:   "up [-c FILE]... [--pcap FILE]",
		Short: "Run a network until interrupted",
		Long: `Run a network in real time until interrupted.

A line starting with "ready" comes once each UE can be used or has failed with a stated cause.
As root on Linux, each UE gets a network namespace with TUN devices, for 'cellrig exec'.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	addConfigFlag(cmd, &o.files)
	cmd.Flags().StringVar(&o.pcap, "pcap", "", "write every interface to this pcapng `FILE`")
	o.api.addFlags(cmd)
	cmd.Flags().BoolVar(&o.noTUN, "no-tun", false, "use the built-in IP stack, even as root")
	return cmd
}

// run claims all that can be refused before it starts the network or empties the capture.
func (o upOptions) run(cmd *cobra.Command) (err error) {
	cfg, err := config.Load(o.files...)
	if err != nil {
		return err
	}
	if err := o.api.listen(); err != nil {
		return err
	}
	defer o.api.listener.Close()
	var capture *captureFile
	if o.pcap != "" {
		if capture, err = claimCapture(o.pcap); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, capture.close()) }()
	}

	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	n, err := lab.New(cfg, lab.Options{TUN: !o.noTUN})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.Close()) }()
	if capture != nil {
		if err := capture.start(n); err != nil {
			return err
		}
	}
	return serve(ctx, n, &o.api, cmd.OutOrStdout(), newLogger(cmd))
}

// serve starts the network and answers for it until ctx ends.
func serve(ctx context.Context, n *lab.Network, server *apiServer, out io.Writer, log *zap.Logger) error {
	// announce gives each failure of the start one line, so the default log begins after it.
	verbose := log.Core().Enabled(zap.InfoLevel)
	if verbose {
		defer logEvents(n, log)()
	}
	for _, note := range n.Notes() {
		fmt.Fprintln(out, paletteFor(out).dim.Render("note: "+note))
	}
	started, answer := server.start(n, log)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return answer(ctx) })
	group.Go(func() error {
		problems, _ := errors.AsType[lab.Problems](started.Wait(ctx))
		if !verbose {
			defer logEvents(n, log)()
		}
		if ctx.Err() != nil {
			return nil
		}
		if err := announce(ctx, n, problems, server.listener.Addr().String(), out); err != nil && ctx.Err() == nil {
			return err
		}
		<-ctx.Done()
		return nil
	})
	return group.Wait()
}

func announce(ctx context.Context, n *lab.Network, problems lab.Problems, address string, out io.Writer) error {
	colours := paletteFor(out)
	for _, problem := range problems {
		fmt.Fprintln(out, colours.bad.Render("problem:"), problem)
	}
	status, err := n.Status().Wait(ctx)
	if err != nil {
		return err
	}
	registered := 0
	for _, u := range status.UEs {
		if u.Registered {
			registered++
		}
	}
	// The first word stays plain for scripts that read it through a terminal.
	_, err = fmt.Fprintf(out, "ready: %d of %d UEs registered, API at %s; try: %s\n",
		registered, len(status.UEs), api.URL(address), colours.heading.Render(nextStep(status, address)))
	return err
}

// nextStep is a command that will work on this network.
func nextStep(status lab.Status, address string) string {
	ctl := "cellrig ctl"
	if address != api.DefaultAddress {
		ctl += " --api " + address
	}
	for _, u := range status.UEs {
		if len(u.Sessions) > 0 {
			return ctl + " " + u.Name + " ping"
		}
	}
	return ctl + " status"
}
