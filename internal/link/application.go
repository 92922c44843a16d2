package link

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Application describes the protocol on an association.
type Application struct {
	Interface trace.Interface
	Protocol  trace.Protocol
	Port      uint16

	encode func(proto.Message) ([]byte, error)
	decode func([]byte) (proto.Message, error)
	// complaint returns the answer to a PDU that cannot be decoded, or nil if it gets none.
	complaint func(pdu []byte, err error) proto.Message
}

// N2 is NGAP (TS 38.412 §7).
var N2 = &Application{
	Interface: trace.N2, Protocol: trace.NGAP, Port: 38412,
	encode: encoder(ngap.Encode),
	decode: func(b []byte) (proto.Message, error) { return ngap.Decode(b) },
	complaint: func(pdu []byte, err error) proto.Message {
		if ngap.Ignorable(pdu) {
			return nil
		}
		return &ngap.ErrorIndication{Cause: ngap.CauseOf(err)}
	},
}

// S1 is S1AP (TS 36.412 §7).
var S1 = &Application{
	Interface: trace.S1MME, Protocol: trace.S1AP, Port: 36412,
	encode: encoder(s1ap.Encode),
	decode: func(b []byte) (proto.Message, error) { return s1ap.Decode(b) },
	complaint: func(pdu []byte, err error) proto.Message {
		if s1ap.Ignorable(pdu) {
			return nil
		}
		return &s1ap.ErrorIndication{Cause: s1ap.CauseOf(err)}
	},
}

func encoder[M proto.Message](encode func(M) ([]byte, error)) func(proto.Message) ([]byte, error) {
	return func(m proto.Message) ([]byte, error) {
		if own, ok := m.(M); ok {
			return encode(own)
		}
		return nil, fmt.Errorf("%T is of another protocol", m)
	}
}

// Send takes a message past the clear tap and sends it. Stream 0 is for what concerns no one UE.
func (a *Application) Send(n *Node, to Association, ue string, m proto.Message) {
	Tap(n, Point{UE: ue}, m, func(m proto.Message) {
		b, err := a.encode(m)
		if err != nil {
			n.problem(ue, "cannot encode %s: %v", m.MessageName(), err)
			return
		}
		pdu := PDU{Bytes: b, UE: ue, Name: m.MessageName()}
		switch m.(type) {
		case ngap.UEMessage, *ngap.InitialUEMessage, s1ap.UEMessage, *s1ap.InitialUEMessage:
			pdu.Stream = 1
		}
		to.Send(pdu)
	}, nil)
}

// Receive decodes a PDU and takes it past the clear tap. One that cannot be decoded is reported to its sender
// (TS 38.413 and TS 36.413 §10).
func (a *Application) Receive(n *Node, from Association, pdu PDU, handle func(ue string, m proto.Message)) {
	m, err := a.decode(pdu.Bytes)
	if err != nil {
		n.problem(pdu.UE, "a message from %s is not understood: %v", from.Peer(), err)
		if answer := a.complaint(pdu.Bytes, err); answer != nil {
			a.Send(n, from, pdu.UE, answer)
		}
		return
	}
	Tap(n, Point{UE: pdu.UE, Way: Inbound}, m, func(m proto.Message) { handle(pdu.UE, m) }, nil)
}
