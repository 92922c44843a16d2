package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/qos"
)

// Policy is policy control as the P-CSCF sees it, shaped after Rx (TS 29.214) and N5 (TS 29.514).
type Policy struct {
	Reserve Service[VoiceFlowRequest, VoiceFlowAnswer]
	Release Port[VoiceFlowRelease]
}

// CallKey names a call between the P-CSCF and policy control. It is never zero and never used again.
// The two ends of a call share it, so a flow is named by the key and the UE's address together.
type CallKey uint64

// VoiceFlowRequest asks for a flow of 5QI or QCI 1 in the session that has the address. It comes once for each end
// of a call that is a UE.
type VoiceFlowRequest struct {
	Call CallKey
	UE   netip.Addr
	// Filters are those of RTP and of RTCP, both bidirectional. Their IDs are left for the SMF to assign.
	Filters []qos.Filter
	// Rates are both the guaranteed and the maximum ones.
	Rates qos.Rates
	Lost  Port[VoiceFlowLost]
}

// VoiceFlowAnswer says that the flow is in place, or why it will not be. It may take up to a minute.
type VoiceFlowAnswer struct {
	Err error
}

// VoiceFlowRelease gives a flow up. It follows every request, whatever the answer, and may come before the answer.
type VoiceFlowRelease struct {
	Call CallKey
	UE   netip.Addr
}

// VoiceFlowLost says that a flow is gone, which ends its call. With no key it says that the whole session is gone,
// which ends the registration from that address too. Any address of an IPv6 session's /64 stands for the session.
type VoiceFlowLost struct {
	Call CallKey
	UE   netip.Addr
}

func (VoiceFlowRequest) MessageName() string { return "AA-Request (voice flow)" }
func (VoiceFlowAnswer) MessageName() string  { return "AA-Answer" }
func (VoiceFlowRelease) MessageName() string { return "Session-Termination-Request" }
func (VoiceFlowLost) MessageName() string    { return "Abort-Session-Request" }
