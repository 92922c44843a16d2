package lab

import (
	"strings"

	"github.com/cellrig/cellrig/proto"
)

// Function is one end of N2 or S1-MME: a base station, the AMF or the MME.
type Function struct {
	network *Network
	at      function[managed]
}

type managed interface {
	Restart()
	Announce(proto.Message) error
}

// Function returns the function of that name, such as gnb1 or amf, if it is in this process.
func (n *Network) Function(name string) (Function, error) {
	var all []function[managed]
	for _, s := range n.stations {
		all = append(all, function[managed]{s.node, s.f})
	}
	for _, m := range n.mobilities() {
		all = append(all, function[managed]{m.node, m.f})
	}
	var names []string
	for _, f := range all {
		if names = append(names, f.node.Name()); f.node.Name() == name {
			return Function{n, f}, nil
		}
	}
	return Function{}, unknownName{"function", name, "; there are " + strings.Join(names, ", ")}
}

func (f Function) act(command func(managed) error) Action {
	a := f.network.newAction()
	f.at.do(func(m managed) { a.end(command(m)) })
	return a
}

// Restart has the function lose its associations and all that it knows of UEs, and carry on. It does not wait for the
// network to recover.
func (f Function) Restart() Action {
	return f.act(func(m managed) error {
		m.Restart()
		return nil
	})
}

// Send sends each of the function's peers a message of package ngap or s1ap, such as an OverloadStart. A reset also ends
// the connections at this end. It does not wait for an answer.
func (f Function) Send(m proto.Message) Action {
	return f.act(func(at managed) error {
		if err := at.Announce(m); err != nil {
			return invalidf("%v", err)
		}
		return nil
	})
}
