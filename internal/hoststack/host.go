package hoststack

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/proto/ident"
)

// A default route's metric is its session's PSI added to one of these. The lowest wins. IMS comes last because
// a network that serves emergency sessions may serve ordinary ones too.
const (
	ordinaryMetric  = 100
	emergencyMetric = 200
	imsMetric       = 300
)

// sessionPrefixLen is the length of the IPv6 prefix that a session has to itself (TS 23.501 §5.8.2.2.3).
const sessionPrefixLen = 64

// host is a place for devices, which are made and removed in the order in which that was asked for.
type host struct {
	stack     *Stack
	namespace *tun.Namespace
	jobs      []func() // guarded by the stack's lock; the first is running
}

// Host returns the IP stack of a UE. Its namespace exists from now on, with or without a session.
func (s *Stack) Host(ue string) (link.Host, error) {
	h, err := s.newHost(ue)
	if err != nil {
		return nil, fmt.Errorf("UE %s gets no TUN devices: %w", ue, err)
	}
	return h, nil
}

func (s *Stack) newHost(ue string) (*host, error) {
	if s.mode == tun.None {
		return nil, errors.New(s.reason)
	}
	// This takes too long to be done under a lock that actors need.
	namespace, err := s.newNamespace()
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed:
		return nil, errors.Join(errClosed, namespace.Close())
	case ue == DataNetworks || s.hosts[ue] != nil:
		return nil, errors.Join(errors.New("its name is taken"), namespace.Close())
	}
	s.hosts[ue] = &host{stack: s, namespace: namespace}
	return s.hosts[ue], nil
}

// Attach makes a session's device. done is called once, even if the session is detached first.
func (h *host) Attach(i link.Interface, uplink func(link.Packet), done func(error)) link.Attachment {
	config := tun.DeviceConfig{Name: string(i.Network), MTU: i.MTU, Default: true, Metric: h.stack.metric(i)}
	if i.IPv4.IsValid() {
		config.Addresses = append(config.Addresses, netip.PrefixFrom(i.IPv4, i.IPv4.BitLen()))
	}
	if i.IPv6.IsValid() {
		config.Addresses = append(config.Addresses, netip.PrefixFrom(i.IPv6, sessionPrefixLen))
	}
	return h.attach(config, uplink, done)
}

func (s *Stack) metric(i link.Interface) int {
	// A DNN ignores case, and may carry an operator identifier behind its name (TS 23.003 §9.1).
	name, _, _ := strings.Cut(strings.ToLower(string(i.Network)), ".")
	same := func(other ident.DNN) bool { return strings.EqualFold(string(other), string(i.Network)) }
	switch {
	case name == "ims":
		return imsMetric + int(i.PSI)
	// An emergency session needs no DNN, since the AMF picks it (TS 24.501 §5.4.5.2.5); "sos" is the usual one.
	case name == "" || name == "sos" || slices.ContainsFunc(s.options.Emergency, same):
		return emergencyMetric + int(i.PSI)
	}
	return ordinaryMetric + int(i.PSI)
}

// enqueue has a job run after the earlier ones. The caller holds the stack's lock.
// A host with nothing to do has no goroutine.
func (h *host) enqueue(job func()) {
	if h.jobs = append(h.jobs, job); len(h.jobs) == 1 {
		h.stack.running.Go(func() {
			for ; job != nil; job = h.next() {
				job()
			}
		})
	}
}

// next drops the job that has ended and returns the one behind it, if any.
func (h *host) next() func() {
	h.stack.mu.Lock()
	defer h.stack.mu.Unlock()
	if h.jobs = slices.Delete(h.jobs, 0, 1); len(h.jobs) == 0 {
		return nil
	}
	return h.jobs[0]
}
