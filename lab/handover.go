package lab

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/ue"
)

var routes = map[config.HandoverRoute]ran.Route{"": 0, config.HandoverDirect: ran.Direct, config.HandoverViaCore: ran.ViaCore}

// Handover has the UE's base station send it to a cell, whatever the levels are. An idle UE is first made to ask for its
// bearers. It ends once the source has let the UE go, and that has updated its registration if it must.
//
// An empty route means that of the config. Between the systems the route is always through the core.
func (u *UE) Handover(cell string, route config.HandoverRoute) Action {
	n := u.network
	target, err := n.Cell(cell)
	way, known := routes[route]
	switch {
	case err != nil:
		return n.failed(err)
	case !known:
		return n.failed(invalidf("the route must be direct or core, not %q", route))
	case target.config.RAT == config.WLAN:
		return n.failed(invalidf("%s is a Wi-Fi access point, and handover is between NR and LTE cells", cell))
	case !slices.Contains(u.config.Cells, cell):
		return n.failed(invalidf("%s cannot hear %s: it is not among the UE's cells", u.name, cell))
	}
	return u.act(func(d *ue.UE, done func(error)) {
		d.Wake(func(from string, err error) {
			if err != nil || from == cell {
				done(err)
				return
			}
			n.cellNamed(from).station.do(func(s *ran.Station) {
				s.HandOver(u.name, cell, way, func(err error) {
					u.device.do(func(d *ue.UE) { concludeHandover(d, cell, err, done) })
				})
			})
		})
	})
}

// concludeHandover lets the UE come to rest, however the source has fared.
func concludeHandover(d *ue.UE, cell string, atSource error, done func(error)) {
	d.AwaitCell(cell, func(err error) {
		if err = cmp.Or(atSource, err); err != nil {
			err = fmt.Errorf("the handover to %s failed: %w", cell, err)
		}
		done(err)
	})
}
