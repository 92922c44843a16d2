package nas5gs

import "github.com/cellrig/cellrig/proto/internal/nasframe"

// RegistrationType is the 5GS registration type (TS 24.501 §9.11.3.7).
type RegistrationType uint8

// The registration types.
const (
	InitialRegistration          RegistrationType = 1
	MobilityRegistration         RegistrationType = 2
	PeriodicRegistration         RegistrationType = 3
	EmergencyRegistration        RegistrationType = 4
	OnboardingRegistration       RegistrationType = 5
	DisasterMobilityRegistration RegistrationType = 6
	DisasterInitialRegistration  RegistrationType = 7
)

var registrationTypeNames = map[RegistrationType]string{
	InitialRegistration:          "initial registration",
	MobilityRegistration:         "mobility registration updating",
	PeriodicRegistration:         "periodic registration updating",
	EmergencyRegistration:        "emergency registration",
	OnboardingRegistration:       "SNPN onboarding registration",
	DisasterMobilityRegistration: "disaster roaming mobility registration updating",
	DisasterInitialRegistration:  "disaster roaming initial registration",
}

func (v RegistrationType) String() string { return nasframe.NameOf(registrationTypeNames, v) }

// ServiceType is the purpose of a service request (TS 24.501 §9.11.3.50).
type ServiceType uint8

// The service types.
const (
	ServiceSignalling         ServiceType = 0
	ServiceData               ServiceType = 1
	ServiceMobileTerminated   ServiceType = 2
	ServiceEmergency          ServiceType = 3
	ServiceEmergencyFallback  ServiceType = 4
	ServiceHighPriority       ServiceType = 5
	ServiceElevatedSignalling ServiceType = 6
)

var serviceTypeNames = map[ServiceType]string{
	ServiceSignalling:         "signalling",
	ServiceData:               "data",
	ServiceMobileTerminated:   "mobile terminated services",
	ServiceEmergency:          "emergency services",
	ServiceEmergencyFallback:  "emergency services fallback",
	ServiceHighPriority:       "high priority access",
	ServiceElevatedSignalling: "elevated signalling",
}

func (v ServiceType) String() string { return nasframe.NameOf(serviceTypeNames, v) }

// Access is an access type, or both (TS 24.501 §9.11.3.6, §9.11.3.20).
type Access uint8

// The access types.
const (
	Access3GPP    Access = 1
	AccessNon3GPP Access = 2
	AccessBoth    Access = 3
)

var accessNames = map[Access]string{
	Access3GPP:    "3GPP access",
	AccessNon3GPP: "non-3GPP access",
	AccessBoth:    "3GPP and non-3GPP access",
}

func (v Access) String() string { return nasframe.NameOf(accessNames, v) }

// IdentityType is the type of a 5GS mobile identity (TS 24.501 §9.11.3.3).
type IdentityType uint8

// The identity types.
const (
	IdentityNone   IdentityType = 0
	IdentitySUCI   IdentityType = 1
	IdentityGUTI   IdentityType = 2
	IdentityIMEI   IdentityType = 3
	IdentitySTMSI  IdentityType = 4
	IdentityIMEISV IdentityType = 5
	IdentityMAC    IdentityType = 6
	IdentityEUI64  IdentityType = 7
)

var identityTypeNames = map[IdentityType]string{
	IdentityNone:   "no identity",
	IdentitySUCI:   "SUCI",
	IdentityGUTI:   "5G-GUTI",
	IdentityIMEI:   "IMEI",
	IdentitySTMSI:  "5G-S-TMSI",
	IdentityIMEISV: "IMEISV",
	IdentityMAC:    "MAC address",
	IdentityEUI64:  "EUI-64",
}

func (v IdentityType) String() string { return nasframe.NameOf(identityTypeNames, v) }

// UsageSetting says whether a UE must have voice (TS 24.501 §9.11.3.55). Zero is an absent IE.
type UsageSetting uint8

// The usage settings.
const (
	VoiceCentric UsageSetting = 1
	DataCentric  UsageSetting = 2
)

var usageSettingNames = map[UsageSetting]string{
	VoiceCentric: "voice centric",
	DataCentric:  "data centric",
}

func (v UsageSetting) String() string { return nasframe.NameOf(usageSettingNames, v) }

// RATSupport says on which radio a 5G core offers a service (TS 24.501 §9.11.3.5).
type RATSupport uint8

// The values of RATSupport.
const (
	NotSupported     RATSupport = 0
	SupportedInNR    RATSupport = 1
	SupportedInEUTRA RATSupport = 2
	SupportedInBoth  RATSupport = 3
)

var ratSupportNames = map[RATSupport]string{
	NotSupported:     "not supported",
	SupportedInNR:    "NR only",
	SupportedInEUTRA: "E-UTRA only",
	SupportedInBoth:  "NR and E-UTRA",
}

func (v RATSupport) String() string { return nasframe.NameOf(ratSupportNames, v) }

// SliceCause says why a slice is rejected (TS 24.501 §9.11.3.46).
type SliceCause uint8

// The causes for rejecting a slice.
const (
	SliceNotInPLMN     SliceCause = 0
	SliceNotInArea     SliceCause = 1
	SliceNotAuthorized SliceCause = 2
)

var sliceCauseNames = map[SliceCause]string{
	SliceNotInPLMN:     "not available in the current PLMN",
	SliceNotInArea:     "not available in the current registration area",
	SliceNotAuthorized: "slice-specific authentication failed or was revoked",
}

func (v SliceCause) String() string { return nasframe.NameOf(sliceCauseNames, v) }

// PayloadType says what a NAS transport carries (TS 24.501 §9.11.3.40).
type PayloadType uint8

// The payload types.
const (
	PayloadSM           PayloadType = 1
	PayloadSMS          PayloadType = 2
	PayloadLPP          PayloadType = 3
	PayloadSOR          PayloadType = 4
	PayloadUEPolicy     PayloadType = 5
	PayloadUEParameters PayloadType = 6
	PayloadLocation     PayloadType = 7
	PayloadCIoTData     PayloadType = 8
	PayloadMultiple     PayloadType = 15
)

var payloadTypeNames = map[PayloadType]string{
	PayloadSM:           "N1 SM information",
	PayloadSMS:          "SMS",
	PayloadLPP:          "LPP message",
	PayloadSOR:          "SOR transparent container",
	PayloadUEPolicy:     "UE policy container",
	PayloadUEParameters: "UE parameters update",
	PayloadLocation:     "location services message",
	PayloadCIoTData:     "CIoT user data",
	PayloadMultiple:     "multiple payloads",
}

func (v PayloadType) String() string { return nasframe.NameOf(payloadTypeNames, v) }

// RequestType says what a 5GSM message is for (TS 24.501 §9.11.3.47). Zero is an absent IE.
type RequestType uint8

// The request types.
const (
	RequestInitial           RequestType = 1
	RequestExisting          RequestType = 2
	RequestInitialEmergency  RequestType = 3
	RequestExistingEmergency RequestType = 4
	RequestModification      RequestType = 5
	RequestMultiAccess       RequestType = 6
)

var requestTypeNames = map[RequestType]string{
	RequestInitial:           "initial request",
	RequestExisting:          "existing PDU session",
	RequestInitialEmergency:  "initial emergency request",
	RequestExistingEmergency: "existing emergency PDU session",
	RequestModification:      "modification request",
	RequestMultiAccess:       "MA PDU request",
}

func (v RequestType) String() string { return nasframe.NameOf(requestTypeNames, v) }

// SSCMode is a session and service continuity mode (TS 24.501 §9.11.4.16). Zero is an absent IE.
type SSCMode uint8

// The SSC modes.
const (
	SSCMode1 SSCMode = 1
	SSCMode2 SSCMode = 2
	SSCMode3 SSCMode = 3
)

var sscModeNames = map[SSCMode]string{
	SSCMode1: "SSC mode 1",
	SSCMode2: "SSC mode 2",
	SSCMode3: "SSC mode 3",
}

func (v SSCMode) String() string { return nasframe.NameOf(sscModeNames, v) }

// IntegrityRate is the most user data that a UE can integrity-protect (TS 24.501 §9.11.4.7).
type IntegrityRate uint8

// The rates.
const (
	IntegrityRate64kbps IntegrityRate = 0
	IntegrityRateNull   IntegrityRate = 1
	IntegrityRateFull   IntegrityRate = 255
)

var integrityRateNames = map[IntegrityRate]string{
	IntegrityRate64kbps: "64 kbps",
	IntegrityRateNull:   "NULL",
	IntegrityRateFull:   "full data rate",
}

func (v IntegrityRate) String() string { return nasframe.NameOf(integrityRateNames, v) }

// RuleOperation says what to do with a QoS rule (TS 24.501 §9.11.4.13).
type RuleOperation uint8

// The operations on a rule.
const (
	RuleCreate         RuleOperation = 1
	RuleDelete         RuleOperation = 2
	RuleAddFilters     RuleOperation = 3
	RuleReplaceFilters RuleOperation = 4
	RuleDeleteFilters  RuleOperation = 5
	RuleKeepFilters    RuleOperation = 6
)

var ruleOperationNames = map[RuleOperation]string{
	RuleCreate:         "create",
	RuleDelete:         "delete",
	RuleAddFilters:     "modify and add packet filters",
	RuleReplaceFilters: "modify and replace all packet filters",
	RuleDeleteFilters:  "modify and delete packet filters",
	RuleKeepFilters:    "modify without modifying packet filters",
}

func (v RuleOperation) String() string { return nasframe.NameOf(ruleOperationNames, v) }

// FlowOperation says what to do with a QoS flow description or a mapped EPS bearer context: the operation code
// and the E bit together (TS 24.501 §9.11.4.8, §9.11.4.12).
type FlowOperation uint8

// The operations on a flow or a bearer.
const (
	FlowCreate FlowOperation = 1
	FlowDelete FlowOperation = 2
	FlowModify FlowOperation = 3
	FlowExtend FlowOperation = 4
)

var flowOperationNames = map[FlowOperation]string{
	FlowCreate: "create",
	FlowDelete: "delete",
	FlowModify: "modify and replace all parameters",
	FlowExtend: "modify and extend the parameters",
}

func (v FlowOperation) String() string { return nasframe.NameOf(flowOperationNames, v) }
