package nas5gs

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// layout is a message's table in TS 24.501 §8, as far as it is needed to find the IEs that have a field.
type layout struct {
	nasframe.Layout
	newMessage func() Message
}

type pointerTo[T any] interface {
	*T
	Message
}

// uplink is for a message to the network, which "should" ignore an IE out of sequence (§7.6.2). It takes them:
// there is no harm in that, and there are UEs that send them.
func uplink[T any, P pointerTo[T]](ies ...*spec) *layout {
	n := slices.IndexFunc(ies, func(s *spec) bool { return s.IEI != 0 })
	if n < 0 {
		n = len(ies)
	}
	return &layout{nasframe.Layout{Mandatory: ies[:n], Optional: ies[n:]}, func() Message { return P(new(T)) }}
}

// downlink is for a message to the UE, which "shall" ignore an IE out of sequence.
func downlink[T any, P pointerTo[T]](ies ...*spec) *layout {
	l := uplink[T, P](ies...)
	l.Ordered = true
	return l
}

// layouts is indexed by message type: those of 5GMM and 5GSM do not overlap.
var layouts = byMessageType(
	uplink[RegistrationRequest](mustKSIAndType, mustIdentity, ieNonCurrentKSI, ieMMCapability,
		ieSecurityCapability, ieRequestedNSSAI, ieLastVisitedTAI, ieS1Capability, ieUplinkDataStatus, ieSessionStatus,
		ieUEStatus, ieGUTI, ieUsageSetting, ieEPSContainer, ieContainer, ieEPSBearerStatus),
	downlink[RegistrationAccept](mustResult, ieGUTI, ieEquivalentPLMNs, ieTAIs, ieAllowedNSSAI, ieRejectedNSSAI,
		ieConfiguredNSSAI, ieFeatures, ieSessionStatus, ieReactivationResult, ieReactivationErrors, ieServiceArea,
		ieT3512, ieNon3GPPTimer, ieT3502, ieEPSBearerStatus),
	uplink[RegistrationComplete](),
	downlink[RegistrationReject](mustCause, ieT3346, ieT3502, ieRejectedNSSAIInReject),
	uplink[DeregistrationRequest](mustKSIAndType, mustIdentity),
	downlink[DeregistrationAccept](),
	downlink[NetworkDeregistrationRequest](mustType, ieMMCause, ieT3346),
	uplink[NetworkDeregistrationAccept](),
	uplink[ServiceRequest](mustKSIAndType, mustSTMSI, ieUplinkDataStatus, ieSessionStatus, ieContainer),
	downlink[ServiceReject](mustCause, ieSessionStatus, ieT3346),
	downlink[ServiceAccept](ieSessionStatus, ieReactivationResult, ieReactivationErrors),
	downlink[ConfigurationUpdateCommand](ieUpdateIndication, ieGUTI, ieTAIs, ieAllowedNSSAI, ieServiceArea,
		ieFullName, ieShortName, ieTimeZone, ieTime, ieConfiguredNSSAI, ieRejectedNSSAI),
	uplink[ConfigurationUpdateComplete](),
	downlink[AuthenticationRequest](mustKSI, mustABBA, ieRAND, ieAUTN, ieEAP),
	uplink[AuthenticationResponse](ieRES, ieEAP),
	downlink[AuthenticationReject](ieEAP),
	uplink[AuthenticationFailure](mustCause, ieAUTS),
	downlink[AuthenticationResult](mustKSI, mustEAP, ieABBA),
	downlink[IdentityRequest](mustType),
	uplink[IdentityResponse](mustIdentity),
	downlink[SecurityModeCommand](mustAlgorithms, mustKSI, mustReplayedCapability, ieIMEISVRequest,
		ieEPSAlgorithms, ieSecurityInformation, ieEAP, ieABBA, ieReplayedS1Capability),
	uplink[SecurityModeComplete](ieIMEISV, ieContainer),
	uplink[SecurityModeReject](mustCause),
	uplink[MMStatus](mustCause),
	uplink[ULNASTransport](mustType, mustPayload, iePSI, ieOldPSI, ieRequestType, ieSNSSAI, ieDNN),
	downlink[DLNASTransport](mustType, mustPayload, iePSI, ieMMCause, ieBackOff),
	uplink[SessionEstablishmentRequest](mustIntegrityRate, ieSessionType, ieSSCMode, ieMaxFilters,
		ieAlwaysOnRequested, iePCO),
	downlink[SessionEstablishmentAccept](mustSSCModeAndType, mustRules, mustAMBR, ieSMCause, ieAddress, ieRQTimer,
		ieSNSSAI, ieAlwaysOnIndication, ieEPSBearers, ieFlows, iePCO, ieDNN),
	downlink[SessionEstablishmentReject](mustCause, ieBackOff, iePCO),
	uplink[SessionModificationRequest](ieSMCause, ieMaxFilters, ieIntegrityRate, ieRules, ieFlows, ieEPSBearers,
		iePCO),
	downlink[SessionModificationReject](mustCause, ieBackOff, iePCO),
	downlink[SessionModificationCommand](ieSMCause, ieAMBR, ieRQTimer, ieRules, ieEPSBearers, ieFlows, iePCO),
	uplink[SessionModificationComplete](iePCO),
	uplink[SessionModificationCommandReject](mustCause, iePCO),
	uplink[SessionReleaseRequest](ieSMCause, iePCO),
	downlink[SessionReleaseReject](mustCause, iePCO),
	downlink[SessionReleaseCommand](mustCause, ieBackOff, iePCO),
	uplink[SessionReleaseComplete](ieSMCause, iePCO),
	uplink[SMStatus](mustCause),
)

func byMessageType(all ...*layout) (table [256]*layout) {
	for _, l := range all {
		table[l.newMessage().messageType()] = l
	}
	return table
}
