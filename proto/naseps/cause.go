package naseps

import "github.com/cellrig/cellrig/proto/internal/nasframe"

// Cause is an EMM cause (TS 24.301 §9.9.3.9). Zero is an absent IE.
type Cause uint8

// The EMM causes.
const (
	CauseIMSIUnknown                  Cause = 2
	CauseIllegalUE                    Cause = 3
	CauseIMEINotAccepted              Cause = 5
	CauseIllegalME                    Cause = 6
	CauseServicesNotAllowed           Cause = 7
	CauseAllServicesNotAllowed        Cause = 8
	CauseUEIdentityNotDerived         Cause = 9
	CauseImplicitlyDetached           Cause = 10
	CausePLMNNotAllowed               Cause = 11
	CauseTrackingAreaNotAllowed       Cause = 12
	CauseRoamingNotAllowed            Cause = 13
	CauseServicesNotAllowedInPLMN     Cause = 14
	CauseNoSuitableCells              Cause = 15
	CauseMSCNotReachable              Cause = 16
	CauseNetworkFailure               Cause = 17
	CauseCSDomainNotAvailable         Cause = 18
	CauseESMFailure                   Cause = 19
	CauseMACFailure                   Cause = 20
	CauseSynchFailure                 Cause = 21
	CauseCongestion                   Cause = 22
	CauseSecurityCapabilitiesMismatch Cause = 23
	CauseSecurityModeRejected         Cause = 24
	CauseNotAuthorizedForCSG          Cause = 25
	CauseNonEPSAuthentication         Cause = 26
	CauseRedirectionTo5GCN            Cause = 31
	CauseServiceOptionNotAuthorized   Cause = 35
	CauseIABNodeNotAuthorized         Cause = 36
	CauseCSServiceNotAvailable        Cause = 39
	CauseNoBearerActivated            Cause = 40
	CauseSevereNetworkFailure         Cause = 42
	CausePLMNNotAllowedAtLocation     Cause = 78
	CauseSemanticallyIncorrect        Cause = 95
	CauseInvalidMandatoryInformation  Cause = 96
	CauseUnknownMessageType           Cause = 97
	CauseMessageTypeNotCompatible     Cause = 98
	CauseUnknownIE                    Cause = 99
	CauseConditionalIEError           Cause = 100
	CauseMessageNotCompatible         Cause = 101
	CauseProtocolError                Cause = 111
)

var causeNames = map[Cause]string{
	CauseIMSIUnknown:                  "IMSI unknown in HSS",
	CauseIllegalUE:                    "illegal UE",
	CauseIMEINotAccepted:              "IMEI not accepted",
	CauseIllegalME:                    "illegal ME",
	CauseServicesNotAllowed:           "EPS services not allowed",
	CauseAllServicesNotAllowed:        "EPS services and non-EPS services not allowed",
	CauseUEIdentityNotDerived:         "UE identity cannot be derived by the network",
	CauseImplicitlyDetached:           "implicitly detached",
	CausePLMNNotAllowed:               "PLMN not allowed",
	CauseTrackingAreaNotAllowed:       "tracking area not allowed",
	CauseRoamingNotAllowed:            "roaming not allowed in this tracking area",
	CauseServicesNotAllowedInPLMN:     "EPS services not allowed in this PLMN",
	CauseNoSuitableCells:              "no suitable cells in tracking area",
	CauseMSCNotReachable:              "MSC temporarily not reachable",
	CauseNetworkFailure:               "network failure",
	CauseCSDomainNotAvailable:         "CS domain not available",
	CauseESMFailure:                   "ESM failure",
	CauseMACFailure:                   "MAC failure",
	CauseSynchFailure:                 "synch failure",
	CauseCongestion:                   "congestion",
	CauseSecurityCapabilitiesMismatch: "UE security capabilities mismatch",
	CauseSecurityModeRejected:         "security mode rejected, unspecified",
	CauseNotAuthorizedForCSG:          "not authorized for this CSG",
	CauseNonEPSAuthentication:         "non-EPS authentication unacceptable",
	CauseRedirectionTo5GCN:            "redirection to 5GCN required",
	CauseServiceOptionNotAuthorized:   "requested service option not authorized in this PLMN",
	CauseIABNodeNotAuthorized:         "IAB-node operation not authorized",
	CauseCSServiceNotAvailable:        "CS service temporarily not available",
	CauseNoBearerActivated:            "no EPS bearer context activated",
	CauseSevereNetworkFailure:         "severe network failure",
	CausePLMNNotAllowedAtLocation:     "PLMN not allowed to operate at the present UE location",
	CauseSemanticallyIncorrect:        "semantically incorrect message",
	CauseInvalidMandatoryInformation:  "invalid mandatory information",
	CauseUnknownMessageType:           "message type non-existent or not implemented",
	CauseMessageTypeNotCompatible:     "message type not compatible with the protocol state",
	CauseUnknownIE:                    "information element non-existent or not implemented",
	CauseConditionalIEError:           "conditional IE error",
	CauseMessageNotCompatible:         "message not compatible with the protocol state",
	CauseProtocolError:                "protocol error, unspecified",
}

func (c Cause) String() string { return nasframe.CauseText(causeNames, c) }

// SMCause is an ESM cause (TS 24.301 §9.9.4.4). Zero is an absent IE.
type SMCause uint8

// The ESM causes.
const (
	SMCauseOperatorBarring             SMCause = 8
	SMCauseInsufficientResources       SMCause = 26
	SMCauseUnknownAPN                  SMCause = 27
	SMCauseUnknownPDNType              SMCause = 28
	SMCauseAuthenticationFailed        SMCause = 29
	SMCauseRejectedByGateway           SMCause = 30
	SMCauseRequestRejected             SMCause = 31
	SMCauseServiceOptionNotSupported   SMCause = 32
	SMCauseServiceOptionNotSubscribed  SMCause = 33
	SMCauseServiceOptionOutOfOrder     SMCause = 34
	SMCausePTIAlreadyInUse             SMCause = 35
	SMCauseRegularDeactivation         SMCause = 36
	SMCauseQoSNotAccepted              SMCause = 37
	SMCauseNetworkFailure              SMCause = 38
	SMCauseReactivationRequested       SMCause = 39
	SMCauseSemanticErrorInTFT          SMCause = 41
	SMCauseSyntacticalErrorInTFT       SMCause = 42
	SMCauseInvalidEBI                  SMCause = 43
	SMCauseSemanticErrorInFilter       SMCause = 44
	SMCauseSyntacticalErrorInFilter    SMCause = 45
	SMCausePTIMismatch                 SMCause = 47
	SMCauseLastPDNDisconnection        SMCause = 49
	SMCauseIPv4Only                    SMCause = 50
	SMCauseIPv6Only                    SMCause = 51
	SMCauseSingleAddressOnly           SMCause = 52
	SMCauseInformationNotReceived      SMCause = 53
	SMCausePDNDoesNotExist             SMCause = 54
	SMCauseMultiplePDNsNotAllowed      SMCause = 55
	SMCauseCollision                   SMCause = 56
	SMCauseIPv4v6Only                  SMCause = 57
	SMCauseNonIPOnly                   SMCause = 58
	SMCauseUnsupportedQCI              SMCause = 59
	SMCauseBearerHandlingNotSupported  SMCause = 60
	SMCauseEthernetOnly                SMCause = 61
	SMCauseMaxBearersReached           SMCause = 65
	SMCauseAPNNotSupportedHere         SMCause = 66
	SMCauseInvalidPTI                  SMCause = 81
	SMCauseSemanticallyIncorrect       SMCause = 95
	SMCauseInvalidMandatoryInformation SMCause = 96
	SMCauseUnknownMessageType          SMCause = 97
	SMCauseMessageTypeNotCompatible    SMCause = 98
	SMCauseUnknownIE                   SMCause = 99
	SMCauseConditionalIEError          SMCause = 100
	SMCauseMessageNotCompatible        SMCause = 101
	SMCauseProtocolError               SMCause = 111
	SMCauseAPNRestriction              SMCause = 112
	SMCauseMultipleAccessesNotAllowed  SMCause = 113
)

var smCauseNames = map[SMCause]string{
	SMCauseOperatorBarring:             "operator determined barring",
	SMCauseInsufficientResources:       "insufficient resources",
	SMCauseUnknownAPN:                  "missing or unknown APN",
	SMCauseUnknownPDNType:              "unknown PDN type",
	SMCauseAuthenticationFailed:        "user authentication or authorization failed",
	SMCauseRejectedByGateway:           "request rejected by Serving GW or PDN GW",
	SMCauseRequestRejected:             "request rejected, unspecified",
	SMCauseServiceOptionNotSupported:   "service option not supported",
	SMCauseServiceOptionNotSubscribed:  "requested service option not subscribed",
	SMCauseServiceOptionOutOfOrder:     "service option temporarily out of order",
	SMCausePTIAlreadyInUse:             "PTI already in use",
	SMCauseRegularDeactivation:         "regular deactivation",
	SMCauseQoSNotAccepted:              "EPS QoS not accepted",
	SMCauseNetworkFailure:              "network failure",
	SMCauseReactivationRequested:       "reactivation requested",
	SMCauseSemanticErrorInTFT:          "semantic error in the TFT operation",
	SMCauseSyntacticalErrorInTFT:       "syntactical error in the TFT operation",
	SMCauseInvalidEBI:                  "invalid EPS bearer identity",
	SMCauseSemanticErrorInFilter:       "semantic errors in packet filters",
	SMCauseSyntacticalErrorInFilter:    "syntactical errors in packet filters",
	SMCausePTIMismatch:                 "PTI mismatch",
	SMCauseLastPDNDisconnection:        "last PDN disconnection not allowed",
	SMCauseIPv4Only:                    "PDN type IPv4 only allowed",
	SMCauseIPv6Only:                    "PDN type IPv6 only allowed",
	SMCauseSingleAddressOnly:           "single address bearers only allowed",
	SMCauseInformationNotReceived:      "ESM information not received",
	SMCausePDNDoesNotExist:             "PDN connection does not exist",
	SMCauseMultiplePDNsNotAllowed:      "multiple PDN connections for a given APN not allowed",
	SMCauseCollision:                   "collision with network initiated request",
	SMCauseIPv4v6Only:                  "PDN type IPv4v6 only allowed",
	SMCauseNonIPOnly:                   "PDN type non IP only allowed",
	SMCauseUnsupportedQCI:              "unsupported QCI value",
	SMCauseBearerHandlingNotSupported:  "bearer handling not supported",
	SMCauseEthernetOnly:                "PDN type Ethernet only allowed",
	SMCauseMaxBearersReached:           "maximum number of EPS bearers reached",
	SMCauseAPNNotSupportedHere:         "requested APN not supported in current RAT and PLMN combination",
	SMCauseInvalidPTI:                  "invalid PTI value",
	SMCauseSemanticallyIncorrect:       "semantically incorrect message",
	SMCauseInvalidMandatoryInformation: "invalid mandatory information",
	SMCauseUnknownMessageType:          "message type non-existent or not implemented",
	SMCauseMessageTypeNotCompatible:    "message type not compatible with the protocol state",
	SMCauseUnknownIE:                   "information element non-existent or not implemented",
	SMCauseConditionalIEError:          "conditional IE error",
	SMCauseMessageNotCompatible:        "message not compatible with the protocol state",
	SMCauseProtocolError:               "protocol error, unspecified",
	SMCauseAPNRestriction:              "APN restriction value incompatible with active EPS bearer context",
	SMCauseMultipleAccessesNotAllowed:  "multiple accesses to a PDN connection not allowed",
}

func (c SMCause) String() string { return nasframe.CauseText(smCauseNames, c) }
