package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/lab"
)

// modemPorts is the --modem flag of up.
type modemPorts struct {
	wanted []string
}

func (m *modemPorts) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&m.wanted, "modem", nil, "open a pty that speaks a UE's AT commands, as `UE[=PATH]`; PATH becomes a link to it")
}

// open serves each port, and names it on out. The function that it returns closes them all, and removes their links.
func (m *modemPorts) open(ctx context.Context, n *lab.Network, out io.Writer) (closeAll func(), err error) {
	var closers []func()
	closeAll = func() {
		for _, closer := range closers {
			closer()
		}
	}
	for _, wanted := range m.wanted { // before any new pty can take the number of an old one
		_, path, _ := strings.Cut(wanted, "=")
		removeStaleLink(path)
	}
	var lines strings.Builder
	for _, wanted := range m.wanted {
		name, path, _ := strings.Cut(wanted, "=")
		at, closer, err := openModem(ctx, n, name, path)
		if err != nil {
			closeAll()
			return nil, err
		}
		closers = append(closers, closer)
		fmt.Fprintf(&lines, "modem: %s at %s\n", name, at)
	}
	fmt.Fprint(out, lines.String())
	return closeAll, nil
}

// removeStaleLink removes what a killed network leaves: a link to a pty that is gone.
func removeStaleLink(path string) {
	target, _ := os.Readlink(path)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && (strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys")) {
		_ = os.Remove(path) // if it stays, making the new one fails and says so
	}
}

func openModem(ctx context.Context, n *lab.Network, name, path string) (at string, closer func(), err error) {
	u, err := n.UE(name)
	if err != nil {
		return "", nil, usagef("--modem: %w", err)
	}
	modem, err := u.Modem().Wait(ctx)
	if err != nil {
		return "", nil, usagef("--modem: %w", err)
	}
	ours, theirs, err := openPTY()
	if err != nil {
		return "", nil, errors.Join(fmt.Errorf("--modem: %w", err), modem.Close())
	}
	// Their end stays open here too, so that programs can come and go.
	var copies sync.WaitGroup
	copies.Go(func() { _, _ = io.Copy(modem, ours) }) // each ends with the error of the close below
	copies.Go(func() { _, _ = io.Copy(ours, modem) })
	closer = func() {
		if target, _ := os.Readlink(path); target == theirs.Name() {
			_ = os.Remove(path)
		}
		_, _, _ = modem.Close(), theirs.Close(), ours.Close()
		copies.Wait()
	}
	if path == "" {
		return theirs.Name(), closer, nil
	}
	if err := os.Symlink(theirs.Name(), path); err != nil {
		closer()
		return "", nil, fmt.Errorf("--modem: cannot make the link %s (%w): remove what is there, or give another path", path, errors.Unwrap(err))
	}
	return path, closer, nil
}
