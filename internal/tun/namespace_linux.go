package tun

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Probe finds the mode by trying. Below Namespaces, reason says in one line what stands in the way of the next.
func Probe() (mode Mode, reason string) {
	ns, err := NewNamespace()
	if err == nil {
		defer ns.Close()
		if err = ns.probe(); err == nil {
			return Namespaces, ""
		}
	}
	if err := Current().probe(); err != nil {
		return None, err.Error()
	}
	return Shared, err.Error()
}

// probe makes a device and never brings it up.
func (n *Namespace) probe() error {
	return n.Do(func() error {
		var d Device
		if err := d.create(); err != nil {
			return err
		}
		return d.file.Close()
	})
}

// Namespace is a network namespace. Its methods are safe for concurrent use.
type Namespace struct {
	path    string
	current bool // the process's own, which needs no entering
	private bool // no one else uses it, so its main routing table is ours

	mu     sync.RWMutex
	handle netns.NsHandle
}

// Current returns the namespace that the process runs in.
func Current() *Namespace {
	return &Namespace{path: fmt.Sprintf("/proc/%d/ns/net", os.Getpid()), current: true, handle: netns.None()}
}

// NewNamespace makes a namespace with its loopback up. It has no name and no mount, so it ends with Close or
// with the process, as soon as its devices are closed and no program runs in it.
func NewNamespace() (*Namespace, error) {
	n := &Namespace{private: true, handle: netns.None()}
	unshare := func() (err error) {
		if n.handle, err = netns.New(); err != nil {
			return explain("cannot make a network namespace", err, "CAP_SYS_ADMIN")
		}
		return nil
	}
	if err := onThread(unshare, furnish); err != nil {
		n.Close()
		return nil, err
	}
	n.path = fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), int(n.handle))
	return n, nil
}

// furnish prepares the new namespace that the thread is in.
func furnish() error {
	if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}); err != nil {
		return explain("cannot bring up the loopback of a new namespace", err, "CAP_NET_ADMIN")
	}
	// These are comforts: a container whose /proc/sys is read-only goes without.
	_ = sysctl("ipv4/ping_group_range", "0 2147483647")
	_ = sysctl("ipv4/conf/all/rp_filter", "0")
	_ = sysctl("ipv4/conf/default/rp_filter", "0")
	return nil
}

// Path names the namespace to Exec in another process, until Close.
func (n *Namespace) Path() string { return n.path }

// Close lets go of a namespace from NewNamespace. It does nothing to the process's own.
func (n *Namespace) Close() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if !n.handle.IsOpen() {
		return nil
	}
	return n.handle.Close()
}

// Do runs f on a thread inside the namespace and waits for it. Sockets that f opens and processes that it
// starts stay in the namespace; goroutines that it starts are not in it.
func (n *Namespace) Do(f func() error) error {
	if n.current {
		// The caller may itself be inside another Do, but a fresh thread is always at home.
		return onThread(nil, f)
	}
	return onThread(func() error {
		n.mu.RLock()
		defer n.mu.RUnlock()
		if !n.handle.IsOpen() {
			return fmt.Errorf("cannot enter the network namespace: %w", os.ErrClosed)
		}
		return enter(n.handle)
	}, f)
}

func enter(handle netns.NsHandle) error {
	if err := netns.Set(handle); err != nil {
		return explain("cannot enter the network namespace", err, "CAP_SYS_ADMIN")
	}
	return nil
}

// onThread runs move, if there is one, and then f on a thread that nothing else uses meanwhile.
func onThread(move, f func() error) error {
	done := make(chan error, 1)
	go func() {
		err := errors.New("a function run in a network namespace ended its goroutine")
		defer func() { done <- err }()

		runtime.LockOSThread()
		if move == nil {
			defer runtime.UnlockOSThread()
			err = f()
			return
		}
		if unix.Gettid() == os.Getpid() {
			// The main thread's namespace is what /proc shows as the process's, and that thread cannot
			// be ended. While it is held here, the next try gets another.
			defer runtime.UnlockOSThread()
			err = onThread(move, f)
			return
		}
		home, homeErr := netns.Get()
		if homeErr != nil {
			runtime.UnlockOSThread()
			err = fmt.Errorf("cannot find the process's network namespace: %w", homeErr)
			return
		}
		defer func() {
			// A thread that cannot go home stays locked, and the runtime ends it with this goroutine.
			if netns.Set(home) == nil {
				runtime.UnlockOSThread()
			}
			home.Close()
		}()
		if moveErr := move(); moveErr != nil {
			err = moveErr
			return
		}
		err = f()
	}()
	return <-done
}

// sysctl sets a value under net in the thread's namespace.
func sysctl(name, value string) error { return os.WriteFile("/proc/sys/net/"+name, []byte(value), 0) }

// explain names the missing privilege where the kernel says only that something is not permitted.
func explain(what string, err error, capability string) error {
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("%s: %w (it needs root or %s)", what, err, capability)
	}
	return fmt.Errorf("%s: %w", what, err)
}
