package userplane

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
)

// relay is the indirect forwarding of one session in a handover (TS 23.502 §4.9.1.3.2, TS 23.401 §5.5.1.2.2). Between
// the systems it also turns flows into bearers, or bearers into flows.
type relay struct {
	sim.Scope
	upf       *UPF
	toBearers bool
	entries   []*relayEntry
}

// relayEntry is a tunnel from the source. The forwarding path reads all but ended.
type relayEntry struct {
	relay *relay
	teid  ident.TEID
	to    []link.FlowEnd
	ended bool
}

func (u *UPF) createRelay(ue string, request link.RelayRequest, answer func(link.RelayCreated)) {
	r := &relay{Scope: u.node.Scope(ue), upf: u, toBearers: request.ToBearers}
	perEntry := len(request.To)
	if request.FromBearers {
		perEntry = 1
	}
	var created link.RelayCreated
	for flows := range slices.Chunk(request.To, max(perEntry, 1)) {
		e := &relayEntry{relay: r, to: flows}
		var ok bool
		if e.teid, ok = u.relays.Add(e); !ok {
			r.remove()
			answer(link.RelayCreated{})
			return
		}
		r.entries = append(r.entries, e)
		for _, f := range flows {
			created.From = append(created.From, link.FlowEnd{QFI: f.QFI, Tunnel: ident.Tunnel{Addr: u.n3.Addr(), TEID: e.teid}})
		}
	}
	r.StartFor(timer.Forwarding, u.node.Duration(timer.HandoverOverall)+u.node.Duration(timer.Forwarding), r.remove)
	answer(created)
}

func (r *relay) remove() {
	for _, e := range r.entries {
		r.upf.relays.Remove(e.teid)
	}
	r.entries = nil
}

// relay takes a packet that the source of a handover has forwarded.
func (u *UPF) relay(h gtpu.Header, p link.Packet) (known bool) {
	e := u.relays.Get(h.TEID)
	if e == nil {
		return false
	}
	to := e.to[max(0, slices.IndexFunc(e.to, func(f link.FlowEnd) bool { return f.QFI == h.Container.QFI }))]
	u.n3.Send(e.relay.UE, to.Tunnel, gtpu.Container{Present: !e.relay.toBearers, QFI: to.QFI}, p)
	return true
}

func (u *UPF) onEndMarker(teid ident.TEID) {
	if e := u.relays.Get(teid); e != nil {
		u.node.Offer(e.end)
	}
}

// end passes the end marker on to each tunnel of the target that no other entry still feeds.
func (e *relayEntry) end() {
	r := e.relay
	if e.ended || r.entries == nil {
		return
	}
	e.ended = true
	var done []ident.Tunnel
	for _, to := range e.to {
		feeds := func(other *relayEntry) bool { return !other.ended && other.to[0].Tunnel == to.Tunnel }
		if !slices.Contains(done, to.Tunnel) && !slices.ContainsFunc(r.entries, feeds) {
			done = append(done, to.Tunnel)
			r.upf.n3.End(r.UE, to.Tunnel)
		}
	}
	if !slices.ContainsFunc(r.entries, func(other *relayEntry) bool { return !other.ended }) {
		r.Start(timer.Forwarding, r.remove)
	}
}
