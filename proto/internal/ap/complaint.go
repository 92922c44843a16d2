package ap

// Flaw is a fault in one IE, as a protocol's own error gives it. Its zero value is none.
type Flaw struct {
	ID    uint16
	Fault Fault
}

// Complaint is what §10 has a receiver say of a PDU that it has refused.
type Complaint struct {
	Header *Header // nil if the PDU does not start as one
	Cause  uint8   // of the protocol group
	// Names says that the flaw belongs in the Criticality Diagnostics.
	Names bool

	protocol *Protocol
	body     []byte
}

// Complain judges a PDU that Decode refused with err, and reports whether it is to be answered. What is Ignorable is not,
// nor is an outcome with an abstract syntax error: its procedure has failed, which is a local matter.
func (ms *Messages[M]) Complain(pdu []byte, err error, flaw Flaw) (c Complaint, answer bool) {
	if err == nil || ms.Ignorable(pdu) {
		return c, false
	}
	c = Complaint{Cause: ProtocolCause(err, flaw.Fault), protocol: ms.protocol}
	if len(pdu) < HeaderSize || pdu[0]>>5 > Unsuccessful || Criticality(pdu[2]>>6) > Notify {
		return c, true
	}
	c.Header = &Header{pdu[0] >> 5, pdu[1], Criticality(pdu[2] >> 6)}
	c.body, _, _ = CutOpenType(pdu[HeaderSize:])
	switch {
	case c.Cause == transferSyntaxError:
	case flaw == Flaw{}: // the procedure is not comprehended (§10.3.4.1)
		if c.Header.Criticality == Notify {
			c.Cause = abstractSyntaxErrorNotify
		}
	case c.Header.Outcome != Initiating:
		return c, false
	default:
		c.Names = flaw.Fault != Repeated
	}
	return c, true
}

// Salvage reports whether the IEs that a layout names can be read from the PDU, whatever is wrong with the others.
func (c Complaint) Salvage(layout func(*Container)) bool {
	container, err := c.protocol.NewReader("", c.body, false)
	if err != nil {
		return false
	}
	layout(container)
	return container.fault == nil
}
