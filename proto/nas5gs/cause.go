package nas5gs

import "github.com/cellrig/cellrig/proto/internal/nasframe"

// Cause is a 5GMM cause (TS 24.501 §9.11.3.2). Zero is an absent IE.
type Cause uint8

// The 5GMM causes.
const (
	CauseIllegalUE                           Cause = 3
	CausePEINotAccepted                      Cause = 5
	CauseIllegalME                           Cause = 6
	CauseServicesNotAllowed                  Cause = 7
	CauseUEIdentityNotDerived                Cause = 9
	CauseImplicitlyDeregistered              Cause = 10
	CausePLMNNotAllowed                      Cause = 11
	CauseTrackingAreaNotAllowed              Cause = 12
	CauseRoamingNotAllowed                   Cause = 13
	CauseNoSuitableCells                     Cause = 15
	CauseMACFailure                          Cause = 20
	CauseSynchFailure                        Cause = 21
	CauseCongestion                          Cause = 22
	CauseSecurityCapabilitiesMismatch        Cause = 23
	CauseSecurityModeRejected                Cause = 24
	CauseNon5GAuthentication                 Cause = 26
	CauseN1ModeNotAllowed                    Cause = 27
	CauseRestrictedServiceArea               Cause = 28
	CauseRedirectionToEPC                    Cause = 31
	CauseIABNodeNotAuthorized                Cause = 36
	CauseLADNNotAvailable                    Cause = 43
	CauseNoSlicesAvailable                   Cause = 62
	CauseMaxSessionsReached                  Cause = 65
	CauseInsufficientResourcesForSliceAndDNN Cause = 67
	CauseInsufficientResourcesForSlice       Cause = 69
	CauseKSIAlreadyInUse                     Cause = 71
	CauseNon3GPPAccessNotAllowed             Cause = 72
	CauseServingNetworkNotAuthorized         Cause = 73
	CauseTemporarilyNotAuthorizedForSNPN     Cause = 74
	CausePermanentlyNotAuthorizedForSNPN     Cause = 75
	CauseNotAuthorizedForCAG                 Cause = 76
	CauseWirelineAreaNotAllowed              Cause = 77
	CausePLMNNotAllowedAtLocation            Cause = 78
	CauseUASNotAllowed                       Cause = 79
	CauseDisasterRoamingNotAllowed           Cause = 80
	CauseN3IWFNotCompatible                  Cause = 81
	CauseTNGFNotCompatible                   Cause = 82
	CausePayloadNotForwarded                 Cause = 90
	CauseDNNNotInSlice                       Cause = 91
	CauseInsufficientUserPlaneResources      Cause = 92
	CauseOnboardingTerminated                Cause = 93
	CauseUserPlanePositioningNotAuthorized   Cause = 94
	CauseSemanticallyIncorrect               Cause = 95
	CauseInvalidMandatoryInformation         Cause = 96
	CauseUnknownMessageType                  Cause = 97
	CauseMessageTypeNotCompatible            Cause = 98
	CauseUnknownIE                           Cause = 99
	CauseConditionalIEError                  Cause = 100
	CauseMessageNotCompatible                Cause = 101
	CauseProtocolError                       Cause = 111
)

var causeNames = map[Cause]string{
	CauseIllegalUE:                           "illegal UE",
	CausePEINotAccepted:                      "PEI not accepted",
	CauseIllegalME:                           "illegal ME",
	CauseServicesNotAllowed:                  "5GS services not allowed",
	CauseUEIdentityNotDerived:                "UE identity cannot be derived by the network",
	CauseImplicitlyDeregistered:              "implicitly de-registered",
	CausePLMNNotAllowed:                      "PLMN not allowed",
	CauseTrackingAreaNotAllowed:              "tracking area not allowed",
	CauseRoamingNotAllowed:                   "roaming not allowed in this tracking area",
	CauseNoSuitableCells:                     "no suitable cells in tracking area",
	CauseMACFailure:                          "MAC failure",
	CauseSynchFailure:                        "synch failure",
	CauseCongestion:                          "congestion",
	CauseSecurityCapabilitiesMismatch:        "UE security capabilities mismatch",
	CauseSecurityModeRejected:                "security mode rejected, unspecified",
	CauseNon5GAuthentication:                 "non-5G authentication unacceptable",
	CauseN1ModeNotAllowed:                    "N1 mode not allowed",
	CauseRestrictedServiceArea:               "restricted service area",
	CauseRedirectionToEPC:                    "redirection to EPC required",
	CauseIABNodeNotAuthorized:                "IAB-node operation not authorized",
	CauseLADNNotAvailable:                    "LADN not available",
	CauseNoSlicesAvailable:                   "no network slices available",
	CauseMaxSessionsReached:                  "maximum number of PDU sessions reached",
	CauseInsufficientResourcesForSliceAndDNN: "insufficient resources for specific slice and DNN",
	CauseInsufficientResourcesForSlice:       "insufficient resources for specific slice",
	CauseKSIAlreadyInUse:                     "ngKSI already in use",
	CauseNon3GPPAccessNotAllowed:             "non-3GPP access to 5GCN not allowed",
	CauseServingNetworkNotAuthorized:         "serving network not authorized",
	CauseTemporarilyNotAuthorizedForSNPN:     "temporarily not authorized for this SNPN",
	CausePermanentlyNotAuthorizedForSNPN:     "permanently not authorized for this SNPN",
	CauseNotAuthorizedForCAG:                 "not authorized for this CAG or authorized for CAG cells only",
	CauseWirelineAreaNotAllowed:              "wireline access area not allowed",
	CausePLMNNotAllowedAtLocation:            "PLMN not allowed to operate at the present UE location",
	CauseUASNotAllowed:                       "UAS services not allowed",
	CauseDisasterRoamingNotAllowed:           "disaster roaming for the determined PLMN with disaster condition not allowed",
	CauseN3IWFNotCompatible:                  "selected N3IWF is not compatible with the allowed NSSAI",
	CauseTNGFNotCompatible:                   "selected TNGF is not compatible with the allowed NSSAI",
	CausePayloadNotForwarded:                 "payload was not forwarded",
	CauseDNNNotInSlice:                       "DNN not supported or not subscribed in the slice",
	CauseInsufficientUserPlaneResources:      "insufficient user-plane resources for the PDU session",
	CauseOnboardingTerminated:                "onboarding services terminated",
	CauseUserPlanePositioningNotAuthorized:   "user plane positioning not authorized",
	CauseSemanticallyIncorrect:               "semantically incorrect message",
	CauseInvalidMandatoryInformation:         "invalid mandatory information",
	CauseUnknownMessageType:                  "message type non-existent or not implemented",
	CauseMessageTypeNotCompatible:            "message type not compatible with the protocol state",
	CauseUnknownIE:                           "information element non-existent or not implemented",
	CauseConditionalIEError:                  "conditional IE error",
	CauseMessageNotCompatible:                "message not compatible with the protocol state",
	CauseProtocolError:                       "protocol error, unspecified",
}

func (c Cause) String() string { return nasframe.CauseText(causeNames, c) }

// SMCause is a 5GSM cause (TS 24.501 §9.11.4.2). Zero is an absent IE.
type SMCause uint8

// The 5GSM causes.
const (
	SMCauseOperatorBarring                     SMCause = 8
	SMCauseInsufficientResources               SMCause = 26
	SMCauseUnknownDNN                          SMCause = 27
	SMCauseUnknownSessionType                  SMCause = 28
	SMCauseAuthenticationFailed                SMCause = 29
	SMCauseRequestRejected                     SMCause = 31
	SMCauseServiceOptionNotSupported           SMCause = 32
	SMCauseServiceOptionNotSubscribed          SMCause = 33
	SMCausePTIAlreadyInUse                     SMCause = 35
	SMCauseRegularDeactivation                 SMCause = 36
	SMCauseQoSNotAccepted                      SMCause = 37
	SMCauseNetworkFailure                      SMCause = 38
	SMCauseReactivationRequested               SMCause = 39
	SMCauseSemanticErrorInTFT                  SMCause = 41
	SMCauseSyntacticalErrorInTFT               SMCause = 42
	SMCauseInvalidPSI                          SMCause = 43
	SMCauseSemanticErrorInFilter               SMCause = 44
	SMCauseSyntacticalErrorInFilter            SMCause = 45
	SMCauseOutOfLADNArea                       SMCause = 46
	SMCausePTIMismatch                         SMCause = 47
	SMCauseIPv4Only                            SMCause = 50
	SMCauseIPv6Only                            SMCause = 51
	SMCauseSessionDoesNotExist                 SMCause = 54
	SMCauseIPv4v6Only                          SMCause = 57
	SMCauseUnstructuredOnly                    SMCause = 58
	SMCauseUnsupported5QI                      SMCause = 59
	SMCauseEthernetOnly                        SMCause = 61
	SMCauseInsufficientResourcesForSliceAndDNN SMCause = 67
	SMCauseUnsupportedSSCMode                  SMCause = 68
	SMCauseInsufficientResourcesForSlice       SMCause = 69
	SMCauseUnknownDNNInSlice                   SMCause = 70
	SMCauseInvalidPTI                          SMCause = 81
	SMCauseIntegrityRateTooLow                 SMCause = 82
	SMCauseSemanticErrorInQoS                  SMCause = 83
	SMCauseSyntacticalErrorInQoS               SMCause = 84
	SMCauseInvalidMappedEBI                    SMCause = 85
	SMCauseUASNotAllowed                       SMCause = 86
	SMCauseSemanticallyIncorrect               SMCause = 95
	SMCauseInvalidMandatoryInformation         SMCause = 96
	SMCauseUnknownMessageType                  SMCause = 97
	SMCauseMessageTypeNotCompatible            SMCause = 98
	SMCauseUnknownIE                           SMCause = 99
	SMCauseConditionalIEError                  SMCause = 100
	SMCauseMessageNotCompatible                SMCause = 101
	SMCauseProtocolError                       SMCause = 111
)

var smCauseNames = map[SMCause]string{
	SMCauseOperatorBarring:                     "operator determined barring",
	SMCauseInsufficientResources:               "insufficient resources",
	SMCauseUnknownDNN:                          "missing or unknown DNN",
	SMCauseUnknownSessionType:                  "unknown PDU session type",
	SMCauseAuthenticationFailed:                "user authentication or authorization failed",
	SMCauseRequestRejected:                     "request rejected, unspecified",
	SMCauseServiceOptionNotSupported:           "service option not supported",
	SMCauseServiceOptionNotSubscribed:          "requested service option not subscribed",
	SMCausePTIAlreadyInUse:                     "PTI already in use",
	SMCauseRegularDeactivation:                 "regular deactivation",
	SMCauseQoSNotAccepted:                      "5GS QoS not accepted",
	SMCauseNetworkFailure:                      "network failure",
	SMCauseReactivationRequested:               "reactivation requested",
	SMCauseSemanticErrorInTFT:                  "semantic error in the TFT operation",
	SMCauseSyntacticalErrorInTFT:               "syntactical error in the TFT operation",
	SMCauseInvalidPSI:                          "invalid PDU session identity",
	SMCauseSemanticErrorInFilter:               "semantic errors in packet filters",
	SMCauseSyntacticalErrorInFilter:            "syntactical error in packet filters",
	SMCauseOutOfLADNArea:                       "out of LADN service area",
	SMCausePTIMismatch:                         "PTI mismatch",
	SMCauseIPv4Only:                            "PDU session type IPv4 only allowed",
	SMCauseIPv6Only:                            "PDU session type IPv6 only allowed",
	SMCauseSessionDoesNotExist:                 "PDU session does not exist",
	SMCauseIPv4v6Only:                          "PDU session type IPv4v6 only allowed",
	SMCauseUnstructuredOnly:                    "PDU session type Unstructured only allowed",
	SMCauseUnsupported5QI:                      "unsupported 5QI value",
	SMCauseEthernetOnly:                        "PDU session type Ethernet only allowed",
	SMCauseInsufficientResourcesForSliceAndDNN: "insufficient resources for specific slice and DNN",
	SMCauseUnsupportedSSCMode:                  "not supported SSC mode",
	SMCauseInsufficientResourcesForSlice:       "insufficient resources for specific slice",
	SMCauseUnknownDNNInSlice:                   "missing or unknown DNN in a slice",
	SMCauseInvalidPTI:                          "invalid PTI value",
	SMCauseIntegrityRateTooLow:                 "maximum data rate per UE for user-plane integrity protection is too low",
	SMCauseSemanticErrorInQoS:                  "semantic error in the QoS operation",
	SMCauseSyntacticalErrorInQoS:               "syntactical error in the QoS operation",
	SMCauseInvalidMappedEBI:                    "invalid mapped EPS bearer identity",
	SMCauseUASNotAllowed:                       "UAS services not allowed",
	SMCauseSemanticallyIncorrect:               "semantically incorrect message",
	SMCauseInvalidMandatoryInformation:         "invalid mandatory information",
	SMCauseUnknownMessageType:                  "message type non-existent or not implemented",
	SMCauseMessageTypeNotCompatible:            "message type not compatible with the protocol state",
	SMCauseUnknownIE:                           "information element non-existent or not implemented",
	SMCauseConditionalIEError:                  "conditional IE error",
	SMCauseMessageNotCompatible:                "message not compatible with the protocol state",
	SMCauseProtocolError:                       "protocol error, unspecified",
}

func (c SMCause) String() string { return nasframe.CauseText(smCauseNames, c) }
