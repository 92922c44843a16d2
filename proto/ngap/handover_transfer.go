package ngap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// FlowForwarding is a QoS flow, and whether its downlink is forwarded: as the source proposes, or the target accepts.
type FlowForwarding struct {
	QFI     qos.QFI
	Forward bool
}

// DRBForwarding is where the source is to forward a DRB's PDCP SDUs (TS 38.413 §9.3.1.77). Each tunnel is optional.
type DRBForwarding struct {
	DRB              uint8
	Downlink, Uplink ident.Tunnel
}

// HandoverRequiredTransfer is the source's word to the SMF about a session (TS 38.413 §9.3.4.14).
type HandoverRequiredTransfer struct {
	DirectForwarding bool
}

// Encode returns the octets that the AMF passes on.
func (t HandoverRequiredTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeHandoverRequiredTransfer reads what HandoverRequiredTransfer.Encode writes.
func DecodeHandoverRequiredTransfer(b []byte) (*HandoverRequiredTransfer, error) {
	return decodeTransfer[HandoverRequiredTransfer](b)
}

func (*HandoverRequiredTransfer) name() string { return "HandoverRequiredTransfer" }

func (t *HandoverRequiredTransfer) layout(c *coder) {
	direct := t.DirectForwarding
	s := c.sequence(&direct)
	if direct {
		flag(c, &t.DirectForwarding)
	}
	c.end(s)
}

// HandoverCommandTransfer tells the source where to forward a session's data (TS 38.413 §9.3.4.10). Every field is
// optional.
type HandoverCommandTransfer struct {
	Forwarding ident.Tunnel // for the downlink
	Flows      []qos.QFI    // those to forward through it
	DRBs       []DRBForwarding
}

// Encode returns the octets that the AMF passes on.
func (t HandoverCommandTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeHandoverCommandTransfer reads what HandoverCommandTransfer.Encode writes.
func DecodeHandoverCommandTransfer(b []byte) (*HandoverCommandTransfer, error) {
	return decodeTransfer[HandoverCommandTransfer](b)
}

func (*HandoverCommandTransfer) name() string { return "HandoverCommandTransfer" }

func (t *HandoverCommandTransfer) layout(c *coder) {
	forwarding, flows, drbs := !t.Forwarding.IsZero(), len(t.Flows) > 0, len(t.DRBs) > 0
	s := c.sequence(&forwarding, &flows, &drbs)
	if forwarding {
		tunnel(c, &t.Forwarding)
	}
	if flows {
		flowIDs(c, &t.Flows)
	}
	if drbs {
		drbForwardings(c, &t.DRBs)
	}
	c.end(s)
}

// HandoverRequestAcknowledgeTransfer is the target's end of a session's user plane (TS 38.413 §9.3.4.11).
type HandoverRequestAcknowledgeTransfer struct {
	Downlink   ident.Tunnel
	Forwarding ident.Tunnel     // optional: for the downlink that the source forwards
	Flows      []FlowForwarding // at least one
	Failed     []FlowFailure
	DRBs       []DRBForwarding // optional
}

// Encode returns the octets that the AMF passes on.
func (t HandoverRequestAcknowledgeTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeHandoverRequestAcknowledgeTransfer reads what HandoverRequestAcknowledgeTransfer.Encode writes.
func DecodeHandoverRequestAcknowledgeTransfer(b []byte) (*HandoverRequestAcknowledgeTransfer, error) {
	return decodeTransfer[HandoverRequestAcknowledgeTransfer](b)
}

func (*HandoverRequestAcknowledgeTransfer) name() string { return "HandoverRequestAcknowledgeTransfer" }

func (t *HandoverRequestAcknowledgeTransfer) layout(c *coder) {
	forwarding, security, failed, drbs := !t.Forwarding.IsZero(), false, len(t.Failed) > 0, len(t.DRBs) > 0
	s := c.sequence(&forwarding, &security, &failed, &drbs)
	tunnel(c, &t.Downlink)
	if forwarding {
		tunnel(c, &t.Forwarding)
	}
	discardSecurityResult(c, security)
	flowForwardings(c, &t.Flows)
	if failed {
		flowFailures(c, &t.Failed)
	}
	if drbs {
		drbForwardings(c, &t.DRBs)
	}
	c.end(s)
}

// HandoverResourceAllocationUnsuccessfulTransfer says why the target refused a session (TS 38.413 §9.3.4.19).
type HandoverResourceAllocationUnsuccessfulTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t HandoverResourceAllocationUnsuccessfulTransfer) Encode() ([]byte, error) {
	return encodeTransfer(&t)
}

func (*HandoverResourceAllocationUnsuccessfulTransfer) name() string {
	return "HandoverResourceAllocationUnsuccessfulTransfer"
}

func (t *HandoverResourceAllocationUnsuccessfulTransfer) layout(c *coder) {
	unsuccessfulTransfer(c, &t.Cause)
}

// HandoverPreparationUnsuccessfulTransfer says why a session is not handed over (TS 38.413 §9.3.4.18).
type HandoverPreparationUnsuccessfulTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t HandoverPreparationUnsuccessfulTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

func (*HandoverPreparationUnsuccessfulTransfer) name() string {
	return "HandoverPreparationUnsuccessfulTransfer"
}

func (t *HandoverPreparationUnsuccessfulTransfer) layout(c *coder) {
	wrapped(c, &t.Cause, cause)
}
