package lab

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/remote"
	"github.com/cellrig/cellrig/internal/transport"
	"github.com/cellrig/cellrig/lab/config"
)

// ErrOutside fails a command that needs a function which is in another process.
var ErrOutside = errors.New("the core is in another process")

var sctpModes = map[config.SCTPMode]transport.Mode{
	config.SCTPAuto: transport.Auto, config.SCTPKernel: transport.Kernel, config.SCTPRaw: transport.Raw, config.SCTPUDP: transport.UDP,
}

func (n *Network) listens() bool { return n.config.Core.AMF.Listen || n.config.Core.MME.Listen }

// prepareSockets does nothing for a network that is whole.
func (n *Network) prepareSockets(o Options) error {
	switch c := n.config; {
	case !c.Core.Outside && !n.listens():
	case n.world.Virtual():
		return errors.New("functions in other processes need real time: remove core.amfs, core.mmes and listen")
	default:
		n.sockets = remote.New(sctpModes[c.SCTP.Mode], c.SCTP.UDPPort, o.offload())
	}
	return nil
}

// place is where a node is on the user plane, as the config has it.
type place struct{ address, advertise config.Host }

func (n *Network) openSite(node *link.Node, at place, peerName func(netip.Addr) string) (err error) {
	addr, err := n.sockets.Resolve(string(at.address))
	advertised := addr
	if err == nil && at.advertise != "" {
		advertised, err = n.sockets.Resolve(string(at.advertise))
	}
	if err == nil {
		node.Site, err = n.sockets.Site(addr, advertised, peerName)
	}
	if err != nil {
		return fmt.Errorf("%s: GTP-U at %s: %w", node.Name(), at.address, err)
	}
	return nil
}

func (n *Network) listen(l link.Listener, host config.Host, port uint16) error {
	addr, err := n.sockets.Resolve(string(host))
	if err == nil {
		err = n.sockets.Listen(netip.AddrPortFrom(addr, port), l)
	}
	if err != nil {
		return fmt.Errorf("%s: %s at %s: %w", l.Node.Name(), l.Application.Interface, host, err)
	}
	return nil
}

// joinOutside gives a station its socket for GTP-U, and the ways to its cores. They go by the name of their kind, and from
// the second on by a number too.
func (n *Network) joinOutside(node *link.Node, own stationConfig, kind string, app *link.Application, cores []config.Peer) (peers []link.Peer, err error) {
	local, err := n.sockets.Resolve(string(own.address))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", node.Name(), err)
	}
	// The default address is on loopback, which is of no use towards another machine.
	if first, err := n.sockets.Resolve(string(cores[0].Address)); err == nil && local.IsLoopback() && !first.IsLoopback() {
		if local, err = remote.SourceFor(first); err != nil {
			return nil, fmt.Errorf("%s: no way to %v: %w", node.Name(), first, err)
		}
	}
	for i, core := range cores {
		name := kind
		if i > 0 {
			name += strconv.Itoa(i + 1)
		}
		peers = append(peers, n.sockets.Peer(name, app, local, string(core.Address), core.Port))
	}
	at := place{cmp.Or(own.user.address, config.Host(local.String())), own.user.advertise}
	return peers, n.openSite(node, at, func(netip.Addr) string { return "upf" })
}
