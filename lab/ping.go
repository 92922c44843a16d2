package lab

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/ue"
	"github.com/cellrig/cellrig/userplane"
)

// PingOptions describes a run of echo requests. The zero value sends one to the gateway of the UE's first session.
type PingOptions struct {
	Network ident.DNN  // picks the session
	To      netip.Addr // in place of the gateway
	IPv6    bool       // where the session has both families
	// Downlink has the gateway ping the UE.
	Downlink bool
	Count    int           // up to 65535
	Interval time.Duration // by default 1 s
	Wait     time.Duration // for replies after the last request; by default 5 s
	Size     int           // of the data, 8 or more; by default 56
	// Progress, if set, gets the report so far after each request and each reply. Like a tap, it must not wait.
	Progress func(PingReport)
}

// PingReport is how a run went. Lost replies are not an error.
type PingReport struct {
	From    netip.Addr  `json:"from"`
	To      netip.Addr  `json:"to"`
	Sent    int         `json:"sent"`
	Replies []PingReply `json:"replies"`
}

// PingReply is one answered request.
type PingReply struct {
	Seq int           `json:"seq"` // from 1
	RTT time.Duration `json:"rtt_ns"`
	// Looped marks the request itself, returned by a closed test loop.
	Looped bool `json:"looped,omitempty"`
}

// Ping is a run under way.
type Ping struct {
	*Result[PingReport]
	node *link.Node // on which it begins
	stop func()     // that node's
}

// Stop ends the run early.
func (p *Ping) Stop() { p.node.Post(func() { p.stop() }) }

// Ping sends echo requests from the built-in IP stack, over the same bearers and tunnels as any other packet.
func (u *UE) Ping(o PingOptions) *Ping {
	p := &Ping{Result: newResult[PingReport](u.network), node: u.device.node, stop: func() {}}
	u.device.do(func(d *ue.UE) {
		s, err := d.Session(o.Network, o.To)
		if err == nil {
			err = p.begin(s, o, func(r ping.Request, done func(ping.Result)) func() { return d.Ping(s.PSI, r, done) })
		}
		if err != nil {
			p.end(PingReport{}, u.explain(err))
		}
	})
	return p
}

// Ping has the gateway ping the UE. One of another process is pinged by IPv4, since the rest of an IPv6 address is the
// UE's own choice.
func (s Subscriber) Ping(o PingOptions) *Ping {
	n := s.network
	if o.Downlink = true; s.ue != nil {
		return s.ue.Ping(o)
	}
	p := &Ping{Result: newResult[PingReport](n), node: n.smf.node, stop: func() {}}
	n.smf.do(func(f *smf.SMF) {
		sessions, err := f.SessionsOf(s.imsi), errors.New("it has no such session with an IPv4 address")
		if i := slices.IndexFunc(sessions, func(s smf.Session) bool { return s.IPv4.IsValid() && (o.Network == "" || s.Network.Is(o.Network)) }); i >= 0 {
			err = p.begin(ue.Session{Network: sessions[i].Network, IPv4: sessions[i].IPv4}, o, nil)
		}
		if err != nil {
			p.end(PingReport{}, s.explain(err))
		}
	})
	return p
}

func (p *Ping) begin(s ue.Session, o PingOptions, fromUE func(ping.Request, func(ping.Result)) (stop func())) error {
	request, network, err := p.network.pingRequest(s, o)
	if err != nil {
		return err
	}
	replies := []PingReply{}
	report := func(r ping.Result) PingReport {
		for _, reply := range r.Replies[len(replies):] {
			replies = append(replies, PingReply(reply))
		}
		return PingReport{From: r.From, To: r.To, Sent: r.Sent, Replies: slices.Clip(replies)}
	}
	done := func(r ping.Result) { p.end(report(r), nil) }
	if o.Progress != nil {
		request.Progress = func(r ping.Result) { o.Progress(report(r)) }
	}
	if !o.Downlink {
		p.stop = fromUE(request, done)
		return nil
	}
	var stop func()
	upf := p.network.upf
	request.To = request.From
	upf.do(func(f *userplane.UPF) { stop = f.Network(network).Ping(request, done) })
	p.stop = func() { upf.node.Post(func() { stop() }) }
	return nil
}

func (n *Network) pingRequest(s ue.Session, o PingOptions) (r ping.Request, network ident.DNN, err error) {
	r = ping.Request{
		From: s.IPv4, To: o.To.Unmap(), Count: cmp.Or(o.Count, 1), Size: cmp.Or(o.Size, 56),
		Interval: cmp.Or(o.Interval, time.Second), Wait: cmp.Or(o.Wait, 5*time.Second),
	}
	family, headers := "IPv4", 28
	if r.To.Is6() || !r.To.IsValid() && (o.IPv6 || !s.IPv4.IsValid()) {
		r.From, family, headers = s.IPv6, "IPv6", 48
	}
	dn := n.networkOf(r.From)
	if outside := n.config.Core.Outside; outside && o.Downlink {
		return r, "", fmt.Errorf("a downlink ping starts at the gateway, and %w", ErrOutside)
	} else if outside && dn == nil && r.To.IsValid() {
		dn = &config.Network{MTU: s.MTU}
	}
	switch {
	case !r.From.IsValid():
		return r, "", fmt.Errorf("the session on %q has no %s address", s.Network, family)
	case dn == nil:
		return r, "", fmt.Errorf("the gateway of %v is not known: give an address, or put the core's prefix in networks", r.From)
	case o.Downlink && r.To.IsValid():
		return r, "", invalidf("a downlink ping aims at the UE, not at %v", r.To)
	case r.Count < 1 || r.Count > math.MaxUint16:
		return r, "", invalidf("the count must be from 1 to %d", math.MaxUint16)
	case r.Interval < 0 || r.Wait < 0:
		return r, "", invalidf("the interval (%v) and the wait (%v) cannot be negative", r.Interval, r.Wait)
	case r.Size < ping.MinSize || r.Size > dn.MTU-headers:
		return r, "", invalidf("the size must be from %d to %d, as the MTU is %d", ping.MinSize, dn.MTU-headers, dn.MTU)
	case r.To.IsValid():
	case r.From.Is6():
		r.To = dn.GatewayIPv6()
	default:
		r.To = dn.GatewayIPv4()
	}
	return r, dn.Name, nil
}
