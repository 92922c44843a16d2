package lab

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/link"
)

// pipe is SCTP to another process as far as a function can tell, but works in virtual time.
type pipe struct {
	send   func(pdu []byte)
	closed func()
}

func (p pipe) Send(_ uint16, pdu []byte) { p.send(pdu) }
func (p pipe) Close()                    { p.closed() }
func (pipe) Streams() uint16             { return link.Streams }
func (pipe) LocalAddr() netip.AddrPort   { return netip.MustParseAddrPort("127.0.0.1:1") }
func (pipe) RemoteAddr() netip.AddrPort  { return netip.MustParseAddrPort("127.0.0.2:2") }

// Associate opens an association with the AMF or the MME as if from another process, and returns how to send on it.
func (n *Network) Associate(core string, receive func(pdu []byte), closed func()) (send func(pdu []byte)) {
	l := n.amf.f.Listener()
	if core == "mme" {
		l = n.mme.f.Listener()
	}
	var a *link.Association
	l.Node.Post(func() { a = l.Application.Over(pipe{receive, closed}, l.Node, "stranger", l.Accept) })
	return func(pdu []byte) { l.Node.Post(func() { a.Arrive(0, pdu) }) }
}

// Estrange, before Start, has a core and the stations that join it take each other for functions of other processes.
func (n *Network) Estrange(core string) {
	app := map[string]*link.Application{"amf": link.N2, "mme": link.S1}[core]
	for _, s := range n.stations {
		if s.cores[0].Name != core {
			continue
		}
		s.cores[0].Dial = func(from *link.Node, h link.Handler, done func(*link.Association, error)) {
			var a *link.Association
			send := n.Associate(core, func(pdu []byte) { from.Post(func() { a.Arrive(0, pdu) }) }, func() {})
			a = app.Over(pipe{send, func() {}}, from, core, func(*link.Association) link.Handler { return h })
			done(a, nil)
		}
	}
}
