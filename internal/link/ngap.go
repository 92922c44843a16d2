package link

import "github.com/cellrig/cellrig/proto/ngap"

// SendNGAP takes a message past the clear tap and sends it. Stream 0 is for what concerns no one UE
// (TS 38.412 §7).
func SendNGAP(n *Node, to Association, ue string, m ngap.Message) {
	Tap(n, Point{UE: ue}, m, func(m ngap.Message) {
		b, err := ngap.Encode(m)
		if err != nil {
			n.problem(ue, "cannot encode %s: %v", m.MessageName(), err)
			return
		}
		pdu := PDU{Bytes: b, UE: ue, Name: m.MessageName()}
		switch m.(type) {
		case ngap.UEMessage, *ngap.InitialUEMessage:
			pdu.Stream = 1
		}
		to.Send(pdu)
	}, nil)
}

// ReceiveNGAP decodes a PDU and takes it past the clear tap. One that cannot be decoded is reported to its sender
// (TS 38.413 §10).
func ReceiveNGAP(n *Node, from Association, pdu PDU, handle func(ue string, m ngap.Message)) {
	m, err := ngap.Decode(pdu.Bytes)
	if err != nil {
		n.problem(pdu.UE, "a message from %s is not understood: %v", from.Peer(), err)
		if !ngap.Ignorable(pdu.Bytes) {
			SendNGAP(n, from, pdu.UE, &ngap.ErrorIndication{Cause: ngap.CauseOf(err)})
		}
		return
	}
	Tap(n, Point{UE: pdu.UE, Way: Inbound}, m, func(m ngap.Message) { handle(pdu.UE, m) }, nil)
}
