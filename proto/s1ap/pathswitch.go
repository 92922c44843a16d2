package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

// PathSwitchRequest asks for the downlink of a UE that has come over X2 (TS 36.413 §9.1.5.8). Its two identities
// are of different connections, so it is no UEMessage.
type PathSwitchRequest struct {
	ENB          ENBUEID
	SourceMME    MMEUEID        // the MME's identity for the UE at the source
	Bearers      []BearerTunnel // at least one
	Location     Location
	Capabilities SecurityCapabilities
}

func (*PathSwitchRequest) MessageName() string { return "PathSwitchRequest" }

func (m *PathSwitchRequest) ies(c *container) {
	set := &s1asn.PathSwitchRequestIEs
	essential(c, &set.ENBUES1APID, &m.ENB, enbID)
	mandatory(c, &set.ERABToBeSwitchedDLList, &m.Bearers, downlinksToSwitch)
	essential(c, &set.SourceMMEUES1APID, &m.SourceMME, mmeID)
	mandatory(c, &set.EUTRANCGI, &m.Location.Cell, cell)
	mandatory(c, &set.TAI, &m.Location.TAI, tai)
	mandatory(c, &set.UESecurityCapabilities, &m.Capabilities, securityCapabilities)
}

// BearerUplink is the core's new end of an E-RAB.
type BearerUplink struct {
	EBI    ident.EBI
	Uplink ident.Tunnel
}

// PathSwitchRequestAcknowledge says that the downlink was switched (TS 36.413 §9.1.5.9).
type PathSwitchRequestAcknowledge struct {
	UEIDs
	AMBR     qos.Rates      // optional: the UE's
	Switched []BearerUplink // only those whose uplink tunnel changes
	Released []BearerCause
	Security SecurityContext
}

func (*PathSwitchRequestAcknowledge) MessageName() string { return "PathSwitchRequestAcknowledge" }

func (m *PathSwitchRequestAcknowledge) ies(c *container) {
	set := &s1asn.PathSwitchRequestAcknowledgeIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	optional(c, &set.UEaggregateMaximumBitrate, m.AMBR != qos.Rates{}, &m.AMBR, ambr)
	optional(c, &set.ERABToBeSwitchedULList, len(m.Switched) > 0, &m.Switched, uplinksToSwitch)
	optional(c, &set.ERABToBeReleasedList, len(m.Released) > 0, &m.Released, bearerCauses)
	mandatory(c, &set.SecurityContext, &m.Security, securityContext)
}

// PathSwitchRequestFailure says that no default bearer was switched (TS 36.413 §9.1.5.10).
type PathSwitchRequestFailure struct {
	UEIDs
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*PathSwitchRequestFailure) MessageName() string { return "PathSwitchRequestFailure" }

func (m *PathSwitchRequestFailure) ies(c *container) {
	set := &s1asn.PathSwitchRequestFailureIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	c.cause(&set.Cause, &m.Cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}
