package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
)

// apiServer is the HTTP side of up.
type apiServer struct {
	address, token string
	access         api.Access
	socket         net.Listener
	listener       net.Listener // socket, under the address to print
}

func (s *apiServer) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&s.address, "listen", api.DefaultAddress, "serve the web page and the API on this `ADDR`; any but loopback needs a token; port 0 picks a free one")
	flags.StringVar(&s.token, "token", "", "ask each client for this `SECRET` (default $"+tokenVariable+", which other users cannot see)")
	flags.StringSliceVar(&s.access.Hosts, "allow-host", nil, "also answer under this DNS `NAME`; it needs a token")
}

func (s *apiServer) listen() (err error) {
	const cure = "give --token, or set " + tokenVariable
	if s.access.Token, err = api.ParseToken(cmp.Or(s.token, os.Getenv(tokenVariable))); err != nil {
		return usagef("--token or %s: %w", tokenVariable, err)
	}
	for _, host := range s.access.Hosts {
		if strings.ContainsAny(host, ":/*") {
			return usagef("--allow-host takes a bare name, such as lab.example, not %q", host)
		} else if s.access.Token == "" {
			return usagef("--allow-host needs a token: %s", cure)
		}
	}
	address, err := s.access.ListenAddress(s.address)
	if errors.Is(err, api.ErrNeedsToken) {
		return usagef("--listen %w: %s", err, cure)
	} else if err != nil {
		return usagef("--listen: %w", err)
	}
	if s.socket, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address)); err != nil {
		return fmt.Errorf("cannot listen on %v (%w): if another network runs there, stop it or give this one another --listen",
			address, cmp.Or(errors.Unwrap(err), err))
	}
	s.listener = reachable{s.socket}
	return nil
}

// reachable gives loopback as the address of a listener on all addresses, since a browser refuses 0.0.0.0.
type reachable struct{ net.Listener }

func (l reachable) Addr() net.Addr {
	if own, ok := l.Listener.Addr().(*net.TCPAddr); ok && own.IP.IsUnspecified() {
		return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: own.Port}
	}
	return l.Listener.Addr()
}

// start starts the network, and returns that with the function that answers for it until its context ends.
func (s *apiServer) start(n *lab.Network, log *zap.Logger) (started lab.Action, serve func(context.Context) error) {
	server, started := api.Start(n)
	server.CountLog(lostLines.Load)
	return started, func(ctx context.Context) error { return server.Serve(ctx, s.socket, s.access, log) }
}
