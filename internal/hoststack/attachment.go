package hoststack

import (
	"errors"
	"fmt"
	"os"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/internal/tun"
)

// attachment is one device, from before it is made until after it is gone.
type attachment struct {
	host     *host
	device   atomic.Pointer[tun.Device]
	detached atomic.Bool
}

func (h *host) attach(config tun.DeviceConfig, send func(link.Packet), done func(error)) *attachment {
	a, s := &attachment{host: h}, h.stack
	s.mu.Lock()
	closed := s.closed
	if !closed {
		s.attached[a] = struct{}{}
		h.enqueue(func() { done(a.open(config, send)) })
	}
	s.mu.Unlock()
	if closed {
		done(errClosed)
	}
	return a
}

func (a *attachment) open(config tun.DeviceConfig, send func(link.Packet)) error {
	config.Offload = a.host.stack.options.Offload
	device, err := a.host.namespace.Open(config)
	if err != nil {
		return err
	}
	a.device.Store(device)
	a.host.stack.running.Go(func() { a.read(device, send) })
	return nil
}

// read lends each of the kernel's packets to send, until the device is gone.
func (a *attachment) read(device *tun.Device, send func(link.Packet)) {
	// The MTU is no bound: whoever works in the namespace can raise it.
	buf := make([]byte, link.Headroom+offload.MaxLen)
	start := link.Headroom
	if device.Offloads() {
		start -= offload.HeaderLen
	}
	for {
		n, err := device.Read(buf[start:])
		if err != nil {
			if !errors.Is(err, os.ErrClosed) {
				a.host.stack.fail(fmt.Errorf("TUN device %s stopped working: %w", device.Name(), err))
			}
			return
		}
		layout, ok := offload.Layout{}, true
		if device.Offloads() {
			layout, ok = offload.ReadHeader(buf[start:][:n])
		}
		if p := link.LargePacketIn(buf[:start+n], layout); ok && isTraffic(p) && !a.detached.Load() {
			send(p)
		}
	}
}

// isTraffic is false for what must not wake an idle UE. A device is silent by itself, but the kernel still
// sends IGMP and MLD reports for the groups that programs join.
func isTraffic(p link.Packet) bool {
	_, to, ok := inet.Addresses(p.Bytes())
	return ok && !to.IsLinkLocalMulticast()
}

// Deliver hands a packet to the kernel. As on any link, one that cannot be passed on is lost without a word.
func (a *attachment) Deliver(p link.Packet) {
	switch device := a.device.Load(); {
	case device == nil || a.detached.Load():
	case device.Offloads():
		frame := p.Push(offload.HeaderLen).Bytes()
		p.Layout().PutHeader(frame)
		_, _ = device.Write(frame)
	default:
		for segment := range p.Segments {
			_, _ = device.Write(segment.Bytes())
		}
	}
}

// Detach stops the traffic at once, but for a packet that is already on its way, and has the device removed.
func (a *attachment) Detach() {
	a.host.stack.mu.Lock()
	defer a.host.stack.mu.Unlock()
	a.detachLocked()
}

func (a *attachment) detachLocked() {
	s := a.host.stack
	if _, attached := s.attached[a]; !attached {
		return
	}
	delete(s.attached, a)
	a.detached.Store(true)
	a.host.enqueue(func() {
		if device := a.device.Swap(nil); device != nil {
			if err := device.Close(); err != nil {
				s.fail(err)
			}
		}
	})
}
