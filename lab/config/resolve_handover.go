package config

import (
	"cmp"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/proto/mobility"
)

func (r *resolver) handover() {
	h := &r.Handover
	h.Route, h.Automatic, h.Threshold = cmp.Or(h.Route, HandoverDirect), cmp.Or(h.Automatic, new(true)), cmp.Or(h.Threshold, -110)
	h.Offset, h.Hysteresis, h.TimeToTrigger = cmp.Or(h.Offset, new(3)), cmp.Or(h.Hysteresis, new(1)), cmp.Or(h.TimeToTrigger, new(320*time.Millisecond))
	r.pcis(NR)
	r.pcis(EUTRA)
	for i, c := range r.Cells {
		if c.RAT == WLAN && c.PCI != nil {
			r.fail(path("cells").item(i).key("pci"), "is only for a cell of rat nr or eutra; remove it")
		}
	}
}

// pcis gives each cell of a radio its own identity. Only where there are more cells than identities may two on one
// carrier share theirs.
func (r *resolver) pcis(rat RAT) {
	type place struct {
		frequency ARFCN
		pci       mobility.PCI
	}
	count, taken, holders := rats[rat].pcis, map[mobility.PCI]bool{}, map[place]int{}
	var cells []int
	for i, c := range r.Cells {
		if c.RAT == rat {
			cells = append(cells, i)
		}
	}
	for _, i := range cells {
		c, at := r.Cells[i], path("cells").item(i).key("pci")
		if c.PCI == nil {
			continue
		}
		if first, held := holders[place{c.Frequency, *c.PCI}]; *c.PCI >= count {
			r.fail(at, fmt.Sprintf("must be from 0 to %d for rat %s", count-1, rat))
		} else if held && len(cells) <= int(count) {
			r.fail(at, fmt.Sprintf("%d is already the pci of cells[%d] on that frequency; choose another", *c.PCI, first))
		}
		taken[*c.PCI], holders[place{c.Frequency, *c.PCI}] = true, i
	}
	var last mobility.PCI
	for _, i := range cells {
		if c := &r.Cells[i]; c.PCI == nil {
			for last = (last + 1) % count; taken[last] && len(taken) < int(count); {
				last = (last + 1) % count
			}
			c.PCI, taken[last] = new(last), true
		}
	}
}
