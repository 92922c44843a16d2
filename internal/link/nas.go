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
