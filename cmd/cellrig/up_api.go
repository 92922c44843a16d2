package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
)

// apiServer is the HTTP side of up.
type apiServer struct {
	address  string
	listener net.Listener
}

func (s *apiServer) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.address, "listen", api.DefaultAddress, "serve the API on this loopback `ADDR`; port 0 picks a free one")
}

func (s *apiServer) listen() error {
	address, err := api.ListenAddress(s.address)
	if err != nil {
		return usagef("--listen: %w", err)
	}
	if s.listener, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address)); err != nil {
		return fmt.Errorf("cannot listen on %v (%w): if another network runs there, stop it or give this one another --listen",
			address, cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

// start starts the network, and returns that with the function that answers for it until its context ends.
func (s *apiServer) start(n *lab.Network, log *zap.Logger) (started lab.Action, serve func(context.Context) error) {
	return n.Start(), func(ctx context.Context) error { return api.Serve(ctx, s.listener, n, log) }
}
