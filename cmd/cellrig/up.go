package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

type upOptions struct {
	files []string
	pcap  string
	keys  string
	api   apiServer
	socks socksPorts
	modem modemPorts

	noTUN, noOffload bool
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
	cmd.Flags().StringVar(&o.pcap, "pcap", "", "write every interface to this pcapng `FILE`, named pipe or, with -, standard output")
	cmd.Flags().StringVar(&o.keys, "keys", "", "add the IKE and ESP keys of Wi-Fi to Wireshark's tables in this `DIR`")
	o.api.addFlags(cmd)
	o.modem.addFlags(cmd)
	o.socks.addFlags(cmd)
	cmd.Flags().BoolVar(&o.noTUN, "no-tun", false, "use the built-in IP stack, even as root")
	cmd.Flags().BoolVar(&o.noOffload, "no-offload", false, "pass one packet at a time through TUN devices and GTP-U sockets, which is slower")
	return cmd
}

// run claims all that can be refused before it starts the network or empties the capture.
func (o upOptions) run(cmd *cobra.Command) (err error) {
	spoolOutput(cmd)
	cfg, err := loadConfig(cmd, o.files...)
	if err != nil {
		return err
	}
	if err := o.api.listen(); err != nil {
		return err
	}
	defer o.api.listener.Close()
	out, log, options := cmd.OutOrStdout(), newLogger(cmd), lab.Options{TUN: !o.noTUN, NoOffload: o.noOffload}
	if o.pcap == standardOutput {
		out = cmd.ErrOrStderr()
	}
	var capture *captureFile
	if o.pcap != "" {
		if capture, err = claimCapture(o.pcap, log); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, capture.close()) }()
	}
	if o.keys != "" {
		var keys *keyFolder
		if keys, err = claimKeys(o.keys); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, keys.close()) }()
		options.IPsecKeys = keys.add
	}

	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	n, err := lab.New(cfg, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.Close()) }()
	closeSOCKS, err := o.socks.open(n, out)
	if err != nil {
		return err
	}
	defer closeSOCKS()
	closeModems, err := o.modem.open(ctx, n, out)
	if err != nil {
		return err
	}
	defer closeModems()
	if capture != nil {
		if err := capture.start(n); err != nil {
			return err
		}
	}
	return serve(ctx, n, cfg.Core, &o.api, out, log)
}

// serve starts the network and answers for it until ctx ends.
func serve(ctx context.Context, n *lab.Network, core config.Core, server *apiServer, out io.Writer, log *zap.Logger) error {
	// announce gives each failure of the start one line, so the default log begins after it.
	verbose := log.Core().Enabled(zap.InfoLevel)
	if verbose {
		defer logEvents(n, log)()
	} else if core.Outside || listens(core) {
		defer logPeers(n, core, log)()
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
		if err := announce(ctx, n, core, problems, server.listener.Addr().String(), out); err != nil && ctx.Err() == nil {
			return err
		}
		<-ctx.Done()
		return nil
	})
	return group.Wait()
}
