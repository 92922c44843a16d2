package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/socks"
	"github.com/cellrig/cellrig/lab"
)

// firstSOCKSPort is the registered port (RFC 1928 §3). Each further UE with no address of its own gets the next.
const firstSOCKSPort = 1080

// socksPorts is the --socks flag of up. Call addFlags when the command is made, and open between lab.New and Start.
type socksPorts struct {
	cmd    *cobra.Command
	wanted []string
}

func (s *socksPorts) addFlags(cmd *cobra.Command) {
	s.cmd = cmd
	cmd.Flags().StringArrayVar(&s.wanted, "socks", nil,
		"open a SOCKS5 port into a UE, as `UE[=ADDR]`; ADDR is a port or a loopback address with one (default 1080, 1081, ...)")
}

// open serves each port, and names it on out. The function that it returns closes them all, with their connections.
func (s *socksPorts) open(n *lab.Network, out io.Writer) (closeAll func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	var servers sync.WaitGroup
	closeAll = func() {
		cancel()
		servers.Wait()
	}
	var lines strings.Builder
	next := uint16(firstSOCKSPort)
	for _, wanted := range s.wanted {
		name, address, given := strings.Cut(wanted, "=")
		if !given {
			address, next = fmt.Sprint(next), next+1
		}
		u, l, err := listenForSOCKS(n, name, address)
		if err != nil {
			closeAll()
			return nil, err
		}
		log := newLogger(s.cmd)
		server := socks.Server{Dial: u.DialContext, Refused: func(err error) {
			log.Warn("SOCKS request failed", zap.String("ue", name), zap.Error(err))
		}}
		servers.Go(func() { server.Serve(ctx, l) })
		fmt.Fprintf(&lines, "socks: %s at socks5h://%v\n", name, l.Addr())
	}
	fmt.Fprint(out, lines.String())
	return closeAll, nil
}

func listenForSOCKS(n *lab.Network, name, address string) (*lab.UE, net.Listener, error) {
	u, err := n.UE(name)
	if err != nil {
		return nil, nil, usagef("--socks: %w", err)
	}
	at, err := socksAddress(address)
	if err != nil {
		return nil, nil, usagef("--socks: %w", err)
	}
	l, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(at))
	if err != nil {
		return nil, nil, fmt.Errorf("cannot listen on %v (%w): give another port, as in --socks %s=0 for any free one",
			at, cmp.Or(errors.Unwrap(err), err), name)
	}
	return u, l, nil
}

// socksAddress looks up no name, and takes no token in place of loopback: SOCKS would carry it in clear.
func socksAddress(text string) (netip.AddrPort, error) {
	full := strings.TrimPrefix(text, "localhost:")
	if !strings.Contains(full, ":") {
		full = "127.0.0.1:" + full
	}
	at, err := netip.ParseAddrPort(full)
	if err != nil {
		return at, fmt.Errorf("%q is neither a port nor an address with one, such as 127.0.0.1:%d", text, firstSOCKSPort)
	}
	if !at.Addr().IsLoopback() {
		return at, fmt.Errorf("%q is not a loopback address, and a SOCKS port has no authentication", text)
	}
	return at, nil
}
