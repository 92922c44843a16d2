package sip

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Dialog is what one end needs to send requests within a call (RFC 3261 §12). Every route is taken to be loose.
type Dialog struct {
	CallID        string
	Local, Remote string // as in From and To, with their tags
	Target        string
	Routes        []string
	Seq           uint32 // of the last request sent
}

// CallerDialog returns the dialog of an INVITE's sender, which Learn completes.
func CallerDialog(invite *sipmsg.Message) Dialog {
	seq, _ := invite.CSeq()
	return Dialog{CallID: invite.Get("Call-ID"), Local: invite.Get("From"), Remote: invite.Get("To"), Target: invite.URI, Seq: seq}
}

// Learn takes the callee's side of the dialog from a response to the INVITE (RFC 3261 §12.1.2).
func (d *Dialog) Learn(response *sipmsg.Message) {
	d.Remote, d.Routes = response.Get("To"), response.List("Record-Route")
	slices.Reverse(d.Routes)
	d.Refresh(response)
}

// CalleeDialog returns the dialog of an INVITE's receiver, whose responses have that To (RFC 3261 §12.1.1).
func CalleeDialog(invite *sipmsg.Message, to string) Dialog {
	return Dialog{
		CallID: invite.Get("Call-ID"), Local: to, Remote: invite.Get("From"),
		Target: First(invite, "Contact").URI, Routes: invite.List("Record-Route"),
	}
}

// Refresh takes the peer's Contact, if the message has one.
func (d *Dialog) Refresh(m *sipmsg.Message) { d.Target = cmp.Or(First(m, "Contact").URI, d.Target) }

// Next returns the next request of the dialog.
func (d *Dialog) Next(method sipmsg.Method) *sipmsg.Message {
	d.Seq++
	return d.request(method, d.Seq)
}

// Ack returns the ACK for a 2xx.
func (d *Dialog) Ack(response *sipmsg.Message) *sipmsg.Message {
	seq, _ := response.CSeq()
	return d.request(sipmsg.Ack, seq)
}

func (d *Dialog) request(method sipmsg.Method, seq uint32) *sipmsg.Message {
	m := NewRequest(method, d.Target, d.Local, d.Remote, d.CallID, seq)
	m.Set("Route", d.Routes...)
	return m
}
