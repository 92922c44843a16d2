package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// UPF is the user plane as the SMF sees it, shaped after PFCP (TS 29.244).
type UPF struct {
	Establish Service[SessionEstablishment, SessionEstablished]
	Modify    Service[SessionModification, SessionModified]
	Delete    Port[SessionDeletion]
	Relay     Service[RelayRequest, RelayCreated]
}

// SEID names a session between the SMF and the UPF.
// It is also the TEID by which the AMF and the MME name the session to each other.
type SEID = ident.TEID

// SessionEstablishment gives the UPF a session's addresses and first rules.
type SessionEstablishment struct {
	SEID    SEID
	Reports Port[DownlinkDataReport]
	Network ident.DNN
	IPv4    netip.Addr
	IPv6    netip.Prefix
	Rules   Rules
}

// Rules says how a session's downlink packets are detected and where they go. Uplink packets are detected by
// their tunnel and source address, and go to the data network.
type Rules struct {
	// Detection is in order of precedence. The last is the default.
	Detection []DetectionRule
	// Bearers gives each rule a tunnel of its own, with no PDU session container: S1-U in place of N3.
	Bearers bool
	// Uplinks gives each an uplink tunnel while the session is still on N3, for a handover to EPS.
	Uplinks bool
	// Loopback lets through the packets that a UE in test mode returns unchanged.
	Loopback bool
}

// Default returns the last rule's tunnel. While it is zero, packets are held and the first is reported.
func (r Rules) Default() ident.Tunnel { return r.Detection[len(r.Detection)-1].Forward }

// DetectionRule takes the packets that pass one of its filters, or all if it has none, into a QoS flow.
type DetectionRule struct {
	Filters []qos.Filter
	QFI     qos.QFI
	// Forward is the base station's end of the tunnel. While it is zero, the rule takes nothing.
	Forward ident.Tunnel
}

// SessionEstablished has the UPF's end of the tunnel, which is zero if it had no room.
type SessionEstablished struct {
	Uplink ident.Tunnel
}

// SessionModification replaces a session's rules. A tunnel that another replaces gets an end marker.
type SessionModification struct {
	SEID         SEID
	Rules        Rules
	DropBuffered bool
}

// SessionModified says that the new rules are in force.
type SessionModified struct {
	// Uplinks has the UPF's ends of the dedicated bearers' tunnels.
	Uplinks []FlowEnd
}

// FlowEnd is one end of the tunnel of a flow that is an EPS bearer.
type FlowEnd struct {
	QFI    qos.QFI
	Tunnel ident.Tunnel
}

// RelayRequest asks for the tunnels of indirect forwarding, from the source of a handover to its target. They end by
// themselves: after their end markers, or when the handover must be over.
type RelayRequest struct {
	// To has the target's tunnel for each flow, the default one first.
	To []FlowEnd
	// FromBearers and ToBearers say which ends are in EPS, where each flow has a tunnel of its own.
	FromBearers, ToBearers bool
}

// RelayCreated says where the source is to send each flow. It is empty if the UPF had no room.
type RelayCreated struct {
	From []FlowEnd
}

// SessionDeletion ends a session.
type SessionDeletion struct {
	SEID SEID
}

// DownlinkDataReport says that packets are being buffered, or else that they cannot be forwarded.
type DownlinkDataReport struct {
	SEID SEID
	// Unknown is the tunnel for which the base station has sent an Error Indication, if it has.
	Unknown ident.Tunnel
}

func (SessionEstablishment) MessageName() string { return "Session Establishment Request" }
func (SessionEstablished) MessageName() string   { return "Session Establishment Response" }
func (SessionModification) MessageName() string  { return "Session Modification Request" }
func (SessionModified) MessageName() string      { return "Session Modification Response" }
func (RelayRequest) MessageName() string         { return "Session Modification Request (forwarding)" }
func (RelayCreated) MessageName() string         { return "Session Modification Response" }
func (SessionDeletion) MessageName() string      { return "Session Deletion Request" }

func (r DownlinkDataReport) MessageName() string {
	if r.Unknown.IsZero() {
		return "Session Report Request (downlink data)"
	}
	return "Session Report Request (error indication)"
}
