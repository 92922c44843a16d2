package ngap

import "github.com/cellrig/cellrig/proto/internal/ap"

// Cause is a group and a value within it (TS 38.413 §9.3.1.2). The zero value is no cause.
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
func (c Cause) String() string { return ap.CauseText(uint16(c), causeNames[c]) }

func (g CauseGroup) String() string { return ap.CauseGroupText(uint8(g)) }

// The radio network layer causes.
const (
	CauseRadioNetworkUnspecified Cause = Cause(GroupRadioNetwork)<<8 + iota
	CauseTXnRelocOverallExpiry
	CauseSuccessfulHandover
	CauseReleaseByRAN
	CauseReleaseByCore
	CauseHandoverCancelled
	CausePartialHandover
	CauseHandoverFailureInTarget
	CauseHandoverTargetNotAllowed
	CauseTNGRelocOverallExpiry
	CauseTNGRelocPrepExpiry
	CauseCellNotAvailable
	CauseUnknownTargetID
	CauseNoRadioResourcesInTargetCell
	CauseUnknownLocalUEID
	CauseInconsistentRemoteUEID
	CauseHandoverForRadioReason
	CauseTimeCriticalHandover
	CauseResourceOptimisationHandover
	CauseReduceLoadInServingCell
	CauseUserInactivity
	CauseRadioConnectionLost
	CauseRadioResourcesNotAvailable
	CauseInvalidQoSCombination
	CauseRadioProcedureFailure
	CauseInteractionWithOtherProcedure
	CauseUnknownSessionID
	CauseUnknownFlowID
	CauseMultipleSessionIDs
	CauseMultipleFlowIDs
	CauseAlgorithmsNotSupported
	CauseIntraSystemHandoverTriggered
	CauseInterSystemHandoverTriggered
	CauseXnHandoverTriggered
	CauseUnsupported5QI
	CauseUEContextTransfer
	CauseIMSVoiceFallback
	CauseUPIntegrityNotPossible
	CauseUPConfidentialityNotPossible
	CauseSliceNotSupported
	CauseInactiveUENotReachable
	CauseRedirection
	CauseNoResourcesForSlice
	CauseMaxIntegrityProtectedRate
	CauseCoreDetectedMobility
	CauseN26NotAvailable
	CausePreemption
	CauseMultipleLocationReportingIDs
	CauseRSNNotAvailable
	CauseNPNAccessDenied
	CauseCAGOnlyAccessDenied
	CauseInsufficientUECapabilities
	CauseRedCapNotSupported
	CauseUnknownMBSSessionID
	CauseMBSAreaNotServed
	CauseInconsistentSliceInfo
	CauseMisalignedMulticastAssociation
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
	CauseDeregister
	CauseNASUnspecified
	CauseUENotInServingArea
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
	CauseUnknownPLMN
	CauseMiscUnspecified
)

// causeNames keeps the ASN.1 spellings, its "unkown" included.
var causeNames = map[Cause]string{
	CauseRadioNetworkUnspecified:        "unspecified",
	CauseTXnRelocOverallExpiry:          "txnrelocoverall-expiry",
	CauseSuccessfulHandover:             "successful-handover",
	CauseReleaseByRAN:                   "release-due-to-ngran-generated-reason",
	CauseReleaseByCore:                  "release-due-to-5gc-generated-reason",
	CauseHandoverCancelled:              "handover-cancelled",
	CausePartialHandover:                "partial-handover",
	CauseHandoverFailureInTarget:        "ho-failure-in-target-5GC-ngran-node-or-target-system",
	CauseHandoverTargetNotAllowed:       "ho-target-not-allowed",
	CauseTNGRelocOverallExpiry:          "tngrelocoverall-expiry",
	CauseTNGRelocPrepExpiry:             "tngrelocprep-expiry",
	CauseCellNotAvailable:               "cell-not-available",
	CauseUnknownTargetID:                "unknown-targetID",
	CauseNoRadioResourcesInTargetCell:   "no-radio-resources-available-in-target-cell",
	CauseUnknownLocalUEID:               "unknown-local-UE-NGAP-ID",
	CauseInconsistentRemoteUEID:         "inconsistent-remote-UE-NGAP-ID",
	CauseHandoverForRadioReason:         "handover-desirable-for-radio-reason",
	CauseTimeCriticalHandover:           "time-critical-handover",
	CauseResourceOptimisationHandover:   "resource-optimisation-handover",
	CauseReduceLoadInServingCell:        "reduce-load-in-serving-cell",
	CauseUserInactivity:                 "user-inactivity",
	CauseRadioConnectionLost:            "radio-connection-with-ue-lost",
	CauseRadioResourcesNotAvailable:     "radio-resources-not-available",
	CauseInvalidQoSCombination:          "invalid-qos-combination",
	CauseRadioProcedureFailure:          "failure-in-radio-interface-procedure",
	CauseInteractionWithOtherProcedure:  "interaction-with-other-procedure",
	CauseUnknownSessionID:               "unknown-PDU-session-ID",
	CauseUnknownFlowID:                  "unkown-qos-flow-ID",
	CauseMultipleSessionIDs:             "multiple-PDU-session-ID-instances",
	CauseMultipleFlowIDs:                "multiple-qos-flow-ID-instances",
	CauseAlgorithmsNotSupported:         "encryption-and-or-integrity-protection-algorithms-not-supported",
	CauseIntraSystemHandoverTriggered:   "ng-intra-system-handover-triggered",
	CauseInterSystemHandoverTriggered:   "ng-inter-system-handover-triggered",
	CauseXnHandoverTriggered:            "xn-handover-triggered",
	CauseUnsupported5QI:                 "not-supported-5QI-value",
	CauseUEContextTransfer:              "ue-context-transfer",
	CauseIMSVoiceFallback:               "ims-voice-eps-fallback-or-rat-fallback-triggered",
	CauseUPIntegrityNotPossible:         "up-integrity-protection-not-possible",
	CauseUPConfidentialityNotPossible:   "up-confidentiality-protection-not-possible",
	CauseSliceNotSupported:              "slice-not-supported",
	CauseInactiveUENotReachable:         "ue-in-rrc-inactive-state-not-reachable",
	CauseRedirection:                    "redirection",
	CauseNoResourcesForSlice:            "resources-not-available-for-the-slice",
	CauseMaxIntegrityProtectedRate:      "ue-max-integrity-protected-data-rate-reason",
	CauseCoreDetectedMobility:           "release-due-to-cn-detected-mobility",
	CauseN26NotAvailable:                "n26-interface-not-available",
	CausePreemption:                     "release-due-to-pre-emption",
	CauseMultipleLocationReportingIDs:   "multiple-location-reporting-reference-ID-instances",
	CauseRSNNotAvailable:                "rsn-not-available-for-the-up",
	CauseNPNAccessDenied:                "npn-access-denied",
	CauseCAGOnlyAccessDenied:            "cag-only-access-denied",
	CauseInsufficientUECapabilities:     "insufficient-ue-capabilities",
	CauseRedCapNotSupported:             "redcap-ue-not-supported",
	CauseUnknownMBSSessionID:            "unknown-MBS-Session-ID",
	CauseMBSAreaNotServed:               "indicated-MBS-session-area-information-not-served-by-the-gNB",
	CauseInconsistentSliceInfo:          "inconsistent-slice-info-for-the-session",
	CauseMisalignedMulticastAssociation: "misaligned-association-for-multicast-unicast",

	CauseTransportResourceUnavailable: "transport-resource-unavailable",
	CauseTransportUnspecified:         "unspecified",

	CauseNormalRelease:         "normal-release",
	CauseAuthenticationFailure: "authentication-failure",
	CauseDeregister:            "deregister",
	CauseNASUnspecified:        "unspecified",
	CauseUENotInServingArea:    "uE-not-in-PLMN-serving-area",

	CauseTransferSyntaxError:           "transfer-syntax-error",
	CauseAbstractSyntaxErrorReject:     "abstract-syntax-error-reject",
	CauseAbstractSyntaxErrorNotify:     "abstract-syntax-error-ignore-and-notify",
	CauseMessageNotCompatibleWithState: "message-not-compatible-with-receiver-state",
	CauseSemanticError:                 "semantic-error",
	CauseFalselyConstructedMessage:     "abstract-syntax-error-falsely-constructed-message",
	CauseProtocolUnspecified:           "unspecified",

	CauseControlProcessingOverload:   "control-processing-overload",
	CauseNotEnoughUserPlaneResources: "not-enough-user-plane-processing-resources",
	CauseHardwareFailure:             "hardware-failure",
	CauseOMIntervention:              "om-intervention",
	CauseUnknownPLMN:                 "unknown-PLMN-or-SNPN",
	CauseMiscUnspecified:             "unspecified",
}
