package conformance

import (
	"strings"
	"sync"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// installTaps keeps the two sides apart: a fault sees only the subject, and a script only the rest.
func (r *run) installTaps(f Fault) {
	inSubject := func(*lab.Crossing) {}
	if f.Tap != nil {
		var turn sync.Mutex // a core has several actors
		tap := f.Tap(r.network)
		inSubject = func(c *lab.Crossing) {
			turn.Lock()
			defer turn.Unlock()
			tap(c)
		}
	}
	if r.subject == Core {
		r.network.Intercept(r.facingCore(inSubject))
	} else {
		r.network.Intercept(r.facingUE(inSubject))
	}
	r.network.InterceptWire(func(f *lab.Frame) {
		if c, ok := packetIn(f); ok {
			r.resume(func() {
				if r.owns(c) {
					r.atTap = c
				}
			})
			f.Dropped, f.Delay = c.Dropped, c.Delay
		}
	})
}

func (r *run) facingUE(inUE func(*lab.Crossing)) func(*lab.Crossing) {
	return func(c *lab.Crossing) {
		switch {
		case r.ue == nil && (c.UE == "" || strings.HasPrefix(c.UE, "ue#")):
			r.show(c) // a UE of another process has no name until the core knows who it is
		case c.UE != r.name:
		case c.Node == r.name:
			inUE(c)
		default:
			r.show(c)
		}
	}
}

func (r *run) facingCore(inCore func(*lab.Crossing)) func(*lab.Crossing) {
	stations := map[string]bool{}
	for _, cell := range r.config.Cells {
		stations[cell.GNB+cell.ENB+cell.N3IWF] = true
	}
	return func(c *lab.Crossing) {
		switch direction := directionOf(c); {
		case c.Node == r.name:
			// What leaves the UE is uplink, as is what reaches the network.
			c.Way = !c.Way
			r.show(c)
			c.Way = !c.Way
		case c.Node == c.UE:
		case !stations[c.Node]:
			inCore(c)
		case direction.shown() == InNetwork && (c.UE == r.name || c.UE == ""):
			r.show(c)
		}
	}
}

// show offers the scripts a message, and notes the UE's address if it has one.
func (r *run) show(c *lab.Crossing) {
	r.resume(func() {
		if r.atTap = c; r.address.IsValid() {
			return
		}
		message := c.Message
		if accept, ok := message.(*naseps.AttachAccept); ok {
			message, _ = naseps.Decode(accept.ESM, nasie.FromNetwork)
		}
		switch m := message.(type) {
		case *nas5gs.SessionEstablishmentAccept:
			r.address = m.Address.IPv4
		case *naseps.ActivateDefaultBearerRequest:
			r.address = m.Address.IPv4
		}
	})
}

// owns reports whether a packet is the UE's. One that may be from another process is known by its address.
func (r *run) owns(c *lab.Crossing) bool {
	p, isPacket := c.Message.(*Packet)
	if !isPacket || r.subject == UE && r.ue != nil {
		return c.UE == r.name
	}
	from, to, ok := inet.Addresses(p.IP)
	return ok && (c.Way == lab.Inbound && from == r.address || c.Way == lab.Outbound && to == r.address)
}
