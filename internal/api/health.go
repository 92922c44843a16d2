package api

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/lab"
)

const healthPath = "/healthz"

type health struct {
	Status string `json:"status"`
}

func (s service) health(ctx context.Context, _ string, _ none) (health, error) {
	status, err := s.look(ctx)
	if err != nil {
		return health{}, err
	}
	return health{"ok"}, s.illness(status)
}

// illness is told with no token, so it names our own base stations and nothing else.
func (s service) illness(status lab.Status) error {
	if !s.started.Load() {
		return errorf(http.StatusServiceUnavailable, "the network is starting")
	}
	if alone := stationsWithNoCore(status); len(alone) > 0 {
		return errorf(http.StatusServiceUnavailable, "no core has been joined by %s", strings.Join(alone, ", "))
	}
	return nil
}

// stationsWithNoCore names our base stations that have outside cores and have joined none of them. Those of other
// processes do not count against a core.
func stationsWithNoCore(status lab.Status) (alone []string) {
	served := map[string]bool{}
	for _, peer := range status.Peers {
		served[peer.Node] = served[peer.Node] || peer.Joined
	}
	for _, cell := range status.Cells {
		if joined, outside := served[cell.Station]; outside && !joined && !slices.Contains(alone, cell.Station) {
			alone = append(alone, cell.Station)
		}
	}
	return alone
}

// Health returns nil if the network is ready, and otherwise the reason.
func (c *Client) Health(ctx context.Context) error {
	_, err := call[health](ctx, c, http.MethodGet, healthPath, none{})
	return err
}
