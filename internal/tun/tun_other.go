//go:build !linux

package tun

import (
	"errors"
	"net/netip"
	"runtime"
	"syscall"
)

var errNotLinux = errors.New("TUN devices and network namespaces need Linux, and this is " + runtime.GOOS)

// Probe returns None and the reason.
func Probe() (Mode, string) { return None, errNotLinux.Error() }

// ProbeOffload fails: it needs Linux.
func ProbeOffload() error { return errNotLinux }

// Exec fails: it needs Linux.
func Exec(path string, argv []string) error { return errNotLinux }

// Namespace is a network namespace, which only Linux has.
type Namespace struct{}

// NewNamespace fails: it needs Linux.
func NewNamespace() (*Namespace, error) { return nil, errNotLinux }

// Current returns a namespace in which nothing can be opened.
func Current() *Namespace { return &Namespace{} }

// Path returns no path.
func (*Namespace) Path() string { return "" }

// Close does nothing.
func (*Namespace) Close() error { return nil }

// Do fails: it needs Linux.
func (*Namespace) Do(func() error) error { return errNotLinux }

// Open fails: it needs Linux.
func (*Namespace) Open(DeviceConfig) (*Device, error) { return nil, errNotLinux }

// Device is a TUN device, which cannot be had here.
type Device struct{}

// Name returns no name.
func (*Device) Name() string { return "" }

// Offloads reports false.
func (*Device) Offloads() bool { return false }

// AddAddress fails: it needs Linux.
func (*Device) AddAddress(netip.Prefix) error { return errNotLinux }

// Bind fails: it needs Linux.
func (*Device) Bind(syscall.RawConn) error { return errNotLinux }

func (*Device) Read([]byte) (int, error)  { return 0, errNotLinux }
func (*Device) Write([]byte) (int, error) { return 0, errNotLinux }

// Close does nothing.
func (*Device) Close() error { return nil }
