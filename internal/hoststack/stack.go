// Package hoststack joins sessions and data networks to the operating system's IP stack, through TUN devices.
// It decides which namespace each device lives in, and moves packets between devices and the forwarding path.
package hoststack

import (
	"errors"
	"fmt"
	"sync"

	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/proto/ident"
)

// DataNetworks is the name of the namespace that the data networks share.
const DataNetworks = "dn"

var errClosed = errors.New("the host's IP stack is closed")

// Options describes the process that opens a stack.
type Options struct {
	// BothEnds says that the process holds UEs and data networks. In one namespace the kernel would pass
	// packets between them without the tunnel, so tun.Shared is of no use to it.
	BothEnds bool
	// Emergency names the networks that serve emergency sessions.
	Emergency []ident.DNN
	// Offload lets devices give and take large packets.
	Offload bool
}

// Stack owns the namespaces and devices of one process. Its methods are safe for concurrent use.
type Stack struct {
	options Options
	mode    tun.Mode
	reason  string
	running sync.WaitGroup // every goroutine of the stack

	mu       sync.Mutex
	closed   bool
	hosts    map[string]*host
	dn       *tun.Namespace // of the data networks that keep away from the host's network
	dnPath   string
	attached map[*attachment]struct{}
	failure  error // the first that had no caller to go to
}

// Open finds out what the process may do. Lack of privilege is no error: the mode is then tun.None.
func Open(options Options) (*Stack, error) {
	s := &Stack{options: options, hosts: map[string]*host{}, attached: map[*attachment]struct{}{}}
	s.mode, s.reason = tun.Probe()
	if s.mode == tun.Shared && options.BothEnds {
		s.mode = tun.None
		s.reason += ", and in one namespace traffic would bypass the tunnel"
	}
	if s.mode == tun.None {
		return s, nil
	}
	var err error
	if s.dn, err = s.newNamespace(); err != nil {
		return nil, fmt.Errorf("the data networks: %w", err)
	}
	return s, nil
}

// Mode says where devices are made. Under tun.None there are none, and Host and Network fail.
func (s *Stack) Mode() tun.Mode { return s.mode }

// Reason tells users in one line why the mode is below tun.Namespaces. It is empty in that mode.
func (s *Stack) Reason() string { return s.reason }

// Namespace returns the path for tun.Exec of a UE's namespace, or of DataNetworks once there is a network.
func (s *Stack) Namespace(name string) (path string, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return "", false
	}
	if h := s.hosts[name]; h != nil {
		return h.namespace.Path(), true
	}
	if name == DataNetworks && s.dnPath != "" {
		return s.dnPath, true
	}
	return "", false
}

// Close removes every device and namespace. It waits for the uplink, downlink and done functions that are due,
// so none of those may call it. It reports the first device that failed while in use or could not be removed.
func (s *Stack) Close() error {
	s.mu.Lock()
	s.closed = true
	for a := range s.attached {
		a.detachLocked()
	}
	s.mu.Unlock()
	s.running.Wait()

	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.failure
	for _, h := range s.hosts {
		err = errors.Join(err, h.namespace.Close())
	}
	if s.dn != nil {
		err = errors.Join(err, s.dn.Close())
	}
	return err
}

func (s *Stack) newNamespace() (*tun.Namespace, error) {
	if s.mode == tun.Shared {
		return tun.Current(), nil
	}
	return tun.NewNamespace()
}

func (s *Stack) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failure == nil {
		s.failure = err
	}
}
