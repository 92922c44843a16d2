// Package ping is the ICMP of the built-in IP stack: it sends echo requests and answers them, for a UE or a data
// network, with no help from the operating system.
package ping

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
)

// MinSize is the least data that a request carries: a token that marks its run.
const MinSize = 8

// Request describes a run of echo requests.
type Request struct {
	From, To netip.Addr
	Count    int // at most 65535
	Interval time.Duration
	Wait     time.Duration // for replies, after the last request
	Size     int           // of the data
	Loops    bool          // a request that comes back counts as answered
	Progress func(Result)  // if set, is told how the run stands after each request and each reply
}

// Reply is one answered request.
type Reply struct {
	Seq    int // from 1
	RTT    time.Duration
	Looped bool // it is the request itself, returned by a test loop
}

// Result is how a run went.
type Result struct {
	From, To netip.Addr
	Sent     int
	Replies  []Reply // as they came; a duplicate is left out
}

// Pinger holds the runs of one IP stack. Its zero value is ready.
type Pinger struct {
	runs atomic.Pointer[[]*run]
}

type run struct {
	Request
	pinger  *Pinger
	actor   *sim.Actor
	data    []byte
	send    func(link.Packet)
	done    func(Result)
	cancel  func()
	sent    []sim.Time // -1 once answered
	replies []Reply
}

// Start begins a run on the actor, which calls done when all is answered, the wait is over or stop is called.
func (p *Pinger) Start(a *sim.Actor, req Request, send func(link.Packet), done func(Result)) (stop func()) {
	r := &run{Request: req, pinger: p, actor: a, send: send, done: done, data: make([]byte, max(req.Size, MinSize))}
	a.Fill(r.data[:MinSize])
	runs := append(slices.Clone(p.current()), r)
	p.runs.Store(&runs)
	r.next()
	return r.end
}

func (p *Pinger) current() []*run {
	if runs := p.runs.Load(); runs != nil {
		return *runs
	}
	return nil
}

func (r *run) next() {
	r.sent = append(r.sent, r.actor.Now())
	if len(r.sent) < r.Count {
		r.cancel = r.actor.After(r.Interval, r.next)
	} else {
		r.cancel = r.actor.After(r.Wait, r.end)
	}
	r.send(packet(inet.Echo{Src: r.From, Dst: r.To, ID: binary.BigEndian.Uint16(r.data), Seq: uint16(len(r.sent)), Data: r.data}))
	r.progress()
}

func (r *run) result() Result {
	return Result{From: r.From, To: r.To, Sent: len(r.sent), Replies: r.replies}
}

func (r *run) progress() {
	if r.Progress != nil {
		r.Progress(r.result())
	}
}

func (r *run) end() {
	runs := r.pinger.current()
	if i := slices.Index(runs, r); i >= 0 {
		runs = slices.Delete(slices.Clone(runs), i, i+1)
		r.pinger.runs.Store(&runs)
		r.cancel()
		r.done(r.result())
	}
}

// Catch takes a packet if it answers one of the runs. It may be called from anywhere.
func (p *Pinger) Catch(b []byte) bool {
	for _, r := range p.current() {
		if e, ok := inet.ParseEcho(b); ok && (e.Reply && e.Src == r.To || !e.Reply && e.Src == r.From && r.Loops) && bytes.Equal(e.Data, r.data) {
			seq, at, looped := int(e.Seq), r.actor.Now(), !e.Reply
			r.actor.Offer(func() { r.answered(seq, at, looped) })
			return true
		}
	}
	return false
}

func (r *run) answered(seq int, at sim.Time, looped bool) {
	if seq < 1 || seq > len(r.sent) || r.sent[seq-1] < 0 {
		return
	}
	r.replies = append(r.replies, Reply{seq, at - r.sent[seq-1], looped})
	r.sent[seq-1] = -1
	r.progress()
	if len(r.replies) == r.Count {
		r.end()
	}
}

// Answer returns the reply to b, if b is an echo request for one of two addresses.
func Answer(b []byte, ipv4, ipv6 netip.Addr) (link.Packet, bool) {
	e, ok := inet.ParseEcho(b)
	if !ok || e.Reply || e.Dst != ipv4 && e.Dst != ipv6 {
		return link.Packet{}, false
	}
	return packet(e.Answer()), true
}

func packet(e inet.Echo) link.Packet {
	const headers = 48
	return link.PacketIn(e.Append(link.NewBuffer(headers + len(e.Data))))
}
