package netstack

import (
	"context"
	"fmt"
	"net/netip"

	"gvisor.dev/gvisor/pkg/buffer"
	"gvisor.dev/gvisor/pkg/tcpip"
	"gvisor.dev/gvisor/pkg/tcpip/header"
	"gvisor.dev/gvisor/pkg/tcpip/link/channel"
	"gvisor.dev/gvisor/pkg/tcpip/network/ipv4"
	"gvisor.dev/gvisor/pkg/tcpip/network/ipv6"
	"gvisor.dev/gvisor/pkg/tcpip/stack"
	"gvisor.dev/gvisor/pkg/tcpip/transport/icmp"
	"gvisor.dev/gvisor/pkg/tcpip/transport/tcp"
	"gvisor.dev/gvisor/pkg/tcpip/transport/udp"

	"github.com/cellrig/cellrig/internal/link"
)

const (
	nic tcpip.NICID = 1
	// queueLen is how many packets wait to leave. More are dropped, as by any device.
	queueLen = 4 * link.GateLimit
	// maxBuffer keeps a connection's window within what a closed gate holds, so that a change of cell loses nothing.
	maxBuffer = 1 << 20
)

// engine is a gVisor stack with one interface.
//
// gVisor sends while it holds its sockets' locks, and a packet runs to completion: the far end's reset could come back
// into the same socket within the call. So what it sends goes through a queue, and on from a goroutine that holds nothing.
type engine struct {
	stack *stack.Stack
	queue *channel.Endpoint
	life  context.Context
	stop  context.CancelFunc
}

func newEngine(s *Stack) (*engine, error) {
	e := &engine{queue: channel.New(queueLen, uint32(s.mtu), "")}
	e.stack = stack.New(stack.Options{
		NetworkProtocols:   []stack.NetworkProtocolFactory{ipv4.NewProtocol, ipv6.NewProtocol},
		TransportProtocols: []stack.TransportProtocolFactory{tcp.NewProtocol, udp.NewProtocol, icmp.NewProtocol4, icmp.NewProtocol6},
	})
	if err := e.configure(s); err != nil {
		e.stack.Destroy()
		return nil, fmt.Errorf("the built-in IP stack: %s", err)
	}
	e.life, e.stop = context.WithCancel(context.Background())
	return e, nil
}

func (e *engine) configure(s *Stack) tcpip.Error {
	for _, option := range []tcpip.SettableTransportProtocolOption{
		new(tcpip.TCPSACKEnabled(true)),
		// RACK takes a goroutine that is scheduled late for a lost segment.
		new(tcpip.TCPRecovery(0)),
		&tcpip.TCPSendBufferSizeRangeOption{Min: tcp.MinBufferSize, Default: maxBuffer, Max: maxBuffer},
		&tcpip.TCPReceiveBufferSizeRangeOption{Min: tcp.MinBufferSize, Default: maxBuffer, Max: maxBuffer},
	} {
		if err := e.stack.SetTransportProtocolOption(tcp.ProtocolNumber, option); err != nil {
			return err
		}
	}
	if err := e.stack.CreateNIC(nic, e.queue); err != nil {
		return err
	}
	for _, own := range []netip.Addr{s.ipv4, s.ipv6} {
		if !own.IsValid() {
			continue
		}
		address := tcpip.ProtocolAddress{Protocol: familyOf(own), AddressWithPrefix: addressOf(own).WithPrefix()}
		if err := e.stack.AddProtocolAddress(nic, address, stack.AddressProperties{}); err != nil {
			return err
		}
		if s.pools == nil {
			e.route(netip.PrefixFrom(own, 0))
		}
	}
	for _, pool := range s.pools {
		e.route(pool)
		// As a router with no way out, a gateway says that the rest of the world is unreachable.
		if err := e.stack.SetForwardingDefaultAndAllNICs(familyOf(pool.Addr()), true); err != nil {
			return err
		}
	}
	return nil
}

func (e *engine) route(to netip.Prefix) {
	e.stack.AddRoute(tcpip.Route{NIC: nic, Destination: tcpip.AddressWithPrefix{Address: addressOf(to.Addr()), PrefixLen: to.Bits()}.Subnet()})
}

// run lends each of gVisor's packets to send until the engine is stopped, and then takes the stack down.
func (e *engine) run(send func(link.Packet)) {
	buf := link.NewBuffer(int(e.queue.MTU()))
	for e.life.Err() == nil {
		packet := e.queue.ReadContext(e.life)
		if packet == nil {
			break
		}
		buf = buf[:link.Headroom]
		for _, part := range packet.AsSlices() {
			buf = append(buf, part...)
		}
		packet.DecRef()
		send(link.PacketIn(buf))
	}
	e.stack.Destroy()
	e.queue.Close()
}

func (e *engine) deliver(b []byte) {
	family := ipv4.ProtocolNumber
	if header.IPVersion(b) == header.IPv6Version {
		family = ipv6.ProtocolNumber
	}
	packet := stack.NewPacketBuffer(stack.PacketBufferOptions{Payload: buffer.MakeWithData(b)})
	e.queue.InjectInbound(family, packet)
	packet.DecRef()
}

func familyOf(addr netip.Addr) tcpip.NetworkProtocolNumber {
	if addr.Is4() {
		return ipv4.ProtocolNumber
	}
	return ipv6.ProtocolNumber
}

func addressOf(addr netip.Addr) tcpip.Address { return tcpip.AddrFromSlice(addr.AsSlice()) }
