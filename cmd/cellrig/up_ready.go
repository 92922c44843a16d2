package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func announce(ctx context.Context, n *lab.Network, core config.Core, problems lab.Problems, address string, out io.Writer) error {
	colours := paletteFor(out)
	for _, problem := range problems {
		fmt.Fprintln(out, colours.bad.Render("problem:"), problem)
	}
	status, err := n.Status().Wait(ctx)
	if err != nil {
		return err
	}
	// The first word stays plain for scripts that read it through a terminal.
	_, err = fmt.Fprintf(out, "ready: %s, page at http://%s/, API at %s; try: %s\n",
		readiness(status, core), address, api.URL(address), colours.heading.Render(nextStep(status, address)))
	return err
}

// readiness says how far this process's part of the network has come.
func readiness(status lab.Status, core config.Core) string {
	var parts []string
	if len(status.UEs) > 0 || !core.Outside && !listens(core) {
		parts = append(parts, fmt.Sprintf("%d of %d UEs registered", count(status.UEs, func(u lab.UEStatus) bool { return u.Registered }), len(status.UEs)))
	}
	if core.AMF.Listen {
		parts = append(parts, "AMF at "+hostPort(core.AMF.Address, core.AMF.Port))
	}
	if core.MME.Listen {
		parts = append(parts, "MME at "+hostPort(core.MME.Address, core.MME.Port))
	}
	var missing []string
	for _, p := range status.Peers {
		if !p.Joined && !slices.Contains(missing, p.Peer) {
			missing = append(missing, p.Peer)
		}
	}
	switch {
	case core.Outside && len(missing) > 0:
		parts = append(parts, "still trying to join "+strings.Join(missing, " and "))
	case core.Outside && len(status.UEs) == 0:
		parts = append(parts, "the core is joined")
	case listens(core) && len(status.Peers) == 0 && len(status.UEs) == 0:
		parts = append(parts, "waiting for base stations")
	case len(parts) == 0:
		parts = append(parts, "no UEs")
	}
	return strings.Join(parts, ", ")
}

func listens(core config.Core) bool { return core.AMF.Listen || core.MME.Listen }

func hostPort(host config.Host, port uint16) string {
	return net.JoinHostPort(string(host), strconv.Itoa(int(port)))
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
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
