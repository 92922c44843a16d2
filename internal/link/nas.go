package link

import (
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// EncodeNAS returns a NAS message plain, and records that it is sent. It returns nil for one that cannot be encoded.
func (n *Node) EncodeNAS(ue, to string, on trace.Interface, m proto.Message) []byte {
	plain, protocol, named, err := protect.Encode(m)
	if err != nil {
		n.problem(ue, "cannot encode %s: %v", m.MessageName(), err)
		return nil
	}
	n.Sent(ue, to, on, protocol, named, plain)
	return plain
}

// Heard records a NAS message that was sent by another process, and so is in no trace of ours yet.
func (n *Node) Heard(ue, from string, on trace.Interface, m proto.Message, plain []byte) {
	if bus := n.Trace(); bus.Wants(trace.Message) {
		protocol, named := protect.Label(m)
		bus.Emit(trace.Event{
			Kind: trace.Message, Node: from, To: n.NameFor(ue), UE: ue, Interface: on, Protocol: protocol, Name: named.MessageName(), Bytes: plain,
		})
	}
}
