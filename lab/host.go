package lab

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/internal/hoststack"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/netstack"
	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// maxNamespaces is how many UEs get a network namespace each. The kernel takes some milliseconds and a megabyte for one.
const maxNamespaces = 256

// edges is where the user plane ends.
type edges struct {
	builtIn  netstack.Group
	gateways map[ident.DNN]ipStack
}

// offload is of use only where there are devices.
func (o Options) offload() bool { return o.TUN && !o.NoOffload }

// openEdges puts an IP stack behind each data network: the host's if that is wanted and can be had, or else the built-in one.
// In virtual time a gateway only answers pings.
func (n *Network) openEdges(o Options, ues int) error {
	if o.TUN {
		if err := n.openHostStack(ues, o.offload()); err != nil {
			return err
		}
	}
	if n.world.Virtual() || n.config.Core.Outside {
		return nil
	}
	n.edges.gateways = map[ident.DNN]ipStack{}
	for _, dn := range n.config.Networks {
		far := n.upf.f.Network(dn.Name)
		gateway, err := n.openGateway(dn, far.Send)
		if err != nil {
			return err
		}
		far.Attach(gateway)
		n.edges.gateways[dn.Name] = gateway.(ipStack)
	}
	return nil
}

func (n *Network) openGateway(dn config.Network, downlink func(link.Packet)) (link.Attachment, error) {
	ipv4, ipv6 := netip.PrefixFrom(dn.GatewayIPv4(), dn.IPv4.Bits()), netip.PrefixFrom(dn.GatewayIPv6(), dn.IPv6.Bits())
	if n.stack == nil {
		return n.edges.builtIn.Gateway(ipv4, ipv6, dn.MTU, downlink), nil
	}
	return n.stack.Network(hoststack.NetworkConfig{Name: dn.Name, IPv4: ipv4, IPv6: ipv6, MTU: dn.MTU, Host: dn.Host, Downlink: downlink})
}

// openHostStack finds where devices can be made, or notes why there are none.
func (n *Network) openHostStack(ues int, offload bool) error {
	if ues > maxNamespaces {
		n.noStack = fmt.Sprintf("TUN devices are for up to %d UEs", maxNamespaces)
		n.notes = append(n.notes, "using the built-in IP stack: "+n.noStack)
		return nil
	}
	options := hoststack.Options{BothEnds: ues > 0 && !n.config.Core.Outside, Offload: offload}
	for _, dn := range n.config.Networks {
		if dn.Emergency {
			options.Emergency = append(options.Emergency, dn.Name)
		}
	}
	stack, err := hoststack.Open(options)
	if err != nil {
		return err
	}
	if stack.Mode() == tun.None {
		n.noStack = "start it as root on Linux"
		n.notes = append(n.notes, "using the built-in IP stack: "+stack.Reason())
		return stack.Close()
	}
	if stack.Reason() != "" {
		n.notes = append(n.notes, stack.Reason())
	}
	if err := tun.ProbeOffload(); offload && err != nil {
		n.notes = append(n.notes, "using TUN devices without offload: "+err.Error())
	}
	n.stack = stack
	return nil
}

// Namespace returns the path of a UE's network namespace or, for "dn", of the data networks'.
// It holds while the network runs.
func (n *Network) Namespace(name string) (string, error) {
	if _, err := n.UE(name); err != nil && name != hoststack.DataNetworks {
		return "", err
	}
	if name == hoststack.DataNetworks && n.config.Core.Outside {
		return "", fmt.Errorf("there is no data network here: %w", ErrOutside)
	}
	if n.stack == nil {
		return "", fmt.Errorf("the network has no TUN devices, so there is no namespace to run a program in: %s",
			cmp.Or(n.noStack, "start it without --no-tun"))
	}
	if path, ok := n.stack.Namespace(name); ok {
		return path, nil
	}
	return "", fmt.Errorf("%s has no namespace", name)
}
