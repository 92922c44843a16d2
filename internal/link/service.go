package link

import (
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// Port is where a node takes one kind of typed message that needs no answer.
// A message belongs to its receiver once it is sent.
type Port[M proto.Message] struct {
	node   *Node
	on     trace.Interface
	handle func(ue string, m M)
}

// NewPort returns a port whose messages are handled on the node's actor.
func NewPort[M proto.Message](n *Node, on trace.Interface, handle func(ue string, m M)) Port[M] {
	return Port[M]{n, on, handle}
}

// Send posts a message about the named UE.
func (p Port[M]) Send(from *Node, ue string, m M) {
	from.Sent(ue, p.node.Name(), p.on, "", m, nil)
	p.node.Post(func() { p.handle(ue, m) })
}

// Service is where a node answers one kind of typed request.
type Service[Request, Response proto.Message] struct {
	node  *Node
	on    trace.Interface
	serve func(ue string, r Request, answer func(Response))
	guard timer.ID
}

// NewService returns a service that serve provides on the node's actor. It may answer at once or later.
func NewService[Request, Response proto.Message](n *Node, on trace.Interface, serve func(ue string, r Request, answer func(Response))) Service[Request, Response] {
	return Service[Request, Response]{n, on, serve, timer.Response}
}

// Within returns the service with another timer for those who wait for its answer.
func (s Service[Request, Response]) Within(guard timer.ID) Service[Request, Response] {
	s.guard = guard
	return s
}

// Ask sends a request, and has the asking node run then with the answer.
func (s Service[Request, Response]) Ask(from *Node, ue string, r Request, then func(Response)) {
	from.Sent(ue, s.node.Name(), s.on, "", r, nil)
	s.node.Post(func() {
		s.serve(ue, r, func(answer Response) {
			s.node.Sent(ue, from.Name(), s.on, "", answer, nil)
			from.Post(func() { then(answer) })
		})
	})
}

// Call is Ask for a procedure, which waits for the answer.
func (s Service[Request, Response]) Call(p *sim.Proc, from *Node, r Request) (answer Response, err error) {
	answers, err := s.CallAll(p, from, []Request{r})
	if err != nil {
		return answer, err
	}
	return answers[0], nil
}

// CallAll sends the requests together, with nothing between them, and waits for every answer.
func (s Service[Request, Response]) CallAll(p *sim.Proc, from *Node, requests []Request) ([]Response, error) {
	if len(requests) == 0 {
		return nil, nil
	}
	answers, left := make([]Response, len(requests)), len(requests)
	err := p.Suspend(s.guard, func(resume func()) {
		for i, r := range requests {
			s.Ask(from, p.UE(), r, func(answer Response) {
				answers[i] = answer
				if left--; left == 0 {
					resume()
				}
			})
		}
	})
	return answers, err
}
