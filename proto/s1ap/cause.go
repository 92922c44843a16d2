package s1ap

import (
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// Cause is a group and a value within it (TS 36.413 §9.2.1.3). The zero value is no cause.
type Cause uint16

// CauseGroup is the layer that a cause comes from.
type CauseGroup uint8

// The groups of causes.
const (
	GroupRadioNetwork CauseGroup = iota + 1
	GroupTransport
	GroupNAS
	GroupProtocol
	GroupMisc
)

// NewCause returns the cause with that place in the group's enumeration.
func NewCause(group CauseGroup, value uint8) Cause { return Cause(group)<<8 | Cause(value) }

// Group returns the cause's group.
func (c Cause) Group() CauseGroup { return CauseGroup(c >> 8) }

// Value returns the cause's place in its group's enumeration.
func (c Cause) Value() uint8 { return uint8(c) }

// IsZero reports whether c is no cause.
func (c Cause) IsZero() bool { return c == 0 }

// String returns the ASN.1 names, such as "radioNetwork: user-inactivity".
func (c Cause) String() string {
	var name string
	if names := causeNames[c.Group()]; int(c.Value()) < len(names) {
		name = names[c.Value()]
	}
	return ap.CauseText(uint16(c), name)
}

func (g CauseGroup) String() string { return ap.CauseGroupText(uint8(g)) }

var causeNames = map[CauseGroup][]string{
	GroupRadioNetwork: s1asn.CauseRadioNetworkItems,
	GroupTransport:    s1asn.CauseTransportItems,
	GroupNAS:          s1asn.CauseNasItems,
	GroupProtocol:     s1asn.CauseProtocolItems,
	GroupMisc:         s1asn.CauseMiscItems,
}

// The radio network layer causes.
const (
	CauseRadioNetworkUnspecified Cause = Cause(GroupRadioNetwork)<<8 + iota
	CauseTX2RelocOverallExpiry
	CauseSuccessfulHandover
	CauseReleaseByRAN
	CauseHandoverCancelled
	CausePartialHandover
	CauseHandoverFailureInTarget
	CauseHandoverTargetNotAllowed
	CauseTS1RelocOverallExpiry
	CauseTS1RelocPrepExpiry
	CauseCellNotAvailable
	CauseUnknownTargetID
	CauseNoRadioResourcesInTargetCell
	CauseUnknownMMEUEID
	CauseUnknownENBUEID
	CauseUnknownUEIDPair
	CauseHandoverForRadioReason
	CauseTimeCriticalHandover
	CauseResourceOptimisationHandover
	CauseReduceLoadInServingCell
	CauseUserInactivity
	CauseRadioConnectionLost
	CauseLoadBalancingTAU
	CauseCSFallback
	CauseUENotAvailableForPS
	CauseRadioResourcesNotAvailable
	CauseRadioProcedureFailure
	CauseInvalidQoSCombination
	CauseRedirection
	CauseInteractionWithOtherProcedure
	CauseUnknownBearerID
	CauseMultipleBearerIDs
	CauseAlgorithmsNotSupported
	CauseIntraSystemHandoverTriggered
	CauseInterSystemHandoverTriggered
	CauseX2HandoverTriggered
	CauseRedirectionTo1xRTT
	CauseUnsupportedQCI
	CauseInvalidCSGID
	CausePreemption
	CauseN26NotAvailable
)

// The transport layer causes.
const (
	CauseTransportResourceUnavailable Cause = Cause(GroupTransport)<<8 + iota
	CauseTransportUnspecified
)

// The NAS causes.
const (
	CauseNormalRelease Cause = Cause(GroupNAS)<<8 + iota
	CauseAuthenticationFailure
	CauseDetach
	CauseNASUnspecified
	CauseCSGSubscriptionExpiry
)

// The protocol causes.
const (
	CauseTransferSyntaxError Cause = Cause(GroupProtocol)<<8 + iota
	CauseAbstractSyntaxErrorReject
	CauseAbstractSyntaxErrorNotify
	CauseMessageNotCompatibleWithState
	CauseSemanticError
	CauseFalselyConstructedMessage
	CauseProtocolUnspecified
)

// The miscellaneous causes.
const (
	CauseControlProcessingOverload Cause = Cause(GroupMisc)<<8 + iota
	CauseNotEnoughUserPlaneResources
	CauseHardwareFailure
	CauseOMIntervention
	CauseMiscUnspecified
	CauseUnknownPLMN
)
