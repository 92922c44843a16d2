package naseps

import "github.com/cellrig/cellrig/proto/internal/nasframe"

// AttachType is the EPS attach type (TS 24.301 §9.9.3.11).
type AttachType uint8

// The attach types.
const (
	EPSAttach       AttachType = 1
	CombinedAttach  AttachType = 2
	RLOSAttach      AttachType = 3
	EmergencyAttach AttachType = 6
)

var attachTypeNames = map[AttachType]string{
	EPSAttach:       "EPS attach",
	CombinedAttach:  "combined EPS/IMSI attach",
	RLOSAttach:      "EPS RLOS attach",
	EmergencyAttach: "EPS emergency attach",
}

func (v AttachType) String() string { return nasframe.NameOf(attachTypeNames, v) }

// AttachResult is the EPS attach result (TS 24.301 §9.9.3.10).
type AttachResult uint8

// The attach results.
const (
	AttachedEPSOnly  AttachResult = 1
	AttachedCombined AttachResult = 2
)

var attachResultNames = map[AttachResult]string{
	AttachedEPSOnly:  "EPS only",
	AttachedCombined: "combined EPS/IMSI attach",
}

func (v AttachResult) String() string { return nasframe.NameOf(attachResultNames, v) }

// DetachType is the type of a detach that the UE starts (TS 24.301 §9.9.3.7).
type DetachType uint8

// The UE's detach types.
const (
	EPSDetach      DetachType = 1
	IMSIDetach     DetachType = 2
	CombinedDetach DetachType = 3
)

var detachTypeNames = map[DetachType]string{
	EPSDetach:      "EPS detach",
	IMSIDetach:     "IMSI detach",
	CombinedDetach: "combined EPS/IMSI detach",
}

func (v DetachType) String() string { return nasframe.NameOf(detachTypeNames, v) }

// NetworkDetachType is the type of a detach that the network starts (TS 24.301 §9.9.3.7).
type NetworkDetachType uint8

// The network's detach types.
const (
	ReattachRequired    NetworkDetachType = 1
	ReattachNotRequired NetworkDetachType = 2
	NetworkIMSIDetach   NetworkDetachType = 3
)

var networkDetachTypeNames = map[NetworkDetachType]string{
	ReattachRequired:    "re-attach required",
	ReattachNotRequired: "re-attach not required",
	NetworkIMSIDetach:   "IMSI detach",
}

func (v NetworkDetachType) String() string { return nasframe.NameOf(networkDetachTypeNames, v) }

// UpdateType is the EPS update type (TS 24.301 §9.9.3.14).
type UpdateType uint8

// The update types.
const (
	NormalUpdate             UpdateType = 0
	CombinedUpdate           UpdateType = 1
	CombinedUpdateWithAttach UpdateType = 2
	PeriodicUpdate           UpdateType = 3
)

var updateTypeNames = map[UpdateType]string{
	NormalUpdate:             "TA updating",
	CombinedUpdate:           "combined TA/LA updating",
	CombinedUpdateWithAttach: "combined TA/LA updating with IMSI attach",
	PeriodicUpdate:           "periodic updating",
}

func (v UpdateType) String() string { return nasframe.NameOf(updateTypeNames, v) }

// UpdateResult is the EPS update result (TS 24.301 §9.9.3.13).
type UpdateResult uint8

// The update results.
const (
	Updated                UpdateResult = 0
	UpdatedCombined        UpdateResult = 1
	UpdatedWithISR         UpdateResult = 4
	UpdatedCombinedWithISR UpdateResult = 5
)

var updateResultNames = map[UpdateResult]string{
	Updated:                "TA updated",
	UpdatedCombined:        "combined TA/LA updated",
	UpdatedWithISR:         "TA updated and ISR activated",
	UpdatedCombinedWithISR: "combined TA/LA updated and ISR activated",
}

func (v UpdateResult) String() string { return nasframe.NameOf(updateResultNames, v) }

// ServiceType is the purpose of an extended service request (TS 24.301 §9.9.3.27).
type ServiceType uint8

// The service types.
const (
	ServiceOriginatingCSFallback ServiceType = 0
	ServiceTerminatingCSFallback ServiceType = 1
	ServiceEmergencyCSFallback   ServiceType = 2
	ServicePacket                ServiceType = 8
)

var serviceTypeNames = map[ServiceType]string{
	ServiceOriginatingCSFallback: "mobile originating CS fallback",
	ServiceTerminatingCSFallback: "mobile terminating CS fallback",
	ServiceEmergencyCSFallback:   "mobile originating CS fallback emergency call",
	ServicePacket:                "packet services via S1",
}

func (v ServiceType) String() string { return nasframe.NameOf(serviceTypeNames, v) }

// IdentityType is a type of identity, numbered as in an IDENTITY REQUEST (TS 24.301 §9.9.3.17).
type IdentityType uint8

// The types of identity. The network cannot ask for the first or the last.
const (
	IdentityNone   IdentityType = 0
	IdentityIMSI   IdentityType = 1
	IdentityIMEI   IdentityType = 2
	IdentityIMEISV IdentityType = 3
	IdentityTMSI   IdentityType = 4
	IdentityGUTI   IdentityType = 6
)

var identityTypeNames = map[IdentityType]string{
	IdentityNone:   "no identity",
	IdentityIMSI:   "IMSI",
	IdentityIMEI:   "IMEI",
	IdentityIMEISV: "IMEISV",
	IdentityTMSI:   "TMSI",
	IdentityGUTI:   "GUTI",
}

func (v IdentityType) String() string { return nasframe.NameOf(identityTypeNames, v) }

// Priority is the low priority indicator of the Device properties IE (TS 24.301 §9.9.2.0A). Zero is an absent IE,
// which the test cases tell from NormalPriority.
type Priority uint8

// The priorities.
const (
	NormalPriority Priority = 1
	LowPriority    Priority = 2
)

var priorityNames = map[Priority]string{
	NormalPriority: "not configured for NAS signalling low priority",
	LowPriority:    "configured for NAS signalling low priority",
}

func (v Priority) String() string { return nasframe.NameOf(priorityNames, v) }

// GUTIType says where an old GUTI comes from (TS 24.301 §9.9.3.45). Zero is an absent IE.
type GUTIType uint8

// The types of GUTI. One that was mapped from a 5G-GUTI is sent as native (TS 24.301 §5.5.3.2.2).
const (
	NativeGUTI GUTIType = 1
	MappedGUTI GUTIType = 2
)

var gutiTypeNames = map[GUTIType]string{
	NativeGUTI: "native GUTI",
	MappedGUTI: "mapped GUTI",
}

func (v GUTIType) String() string { return nasframe.NameOf(gutiTypeNames, v) }

// VoiceDomain is the voice domain preference for E-UTRAN (TS 24.008 §10.5.5.28).
type VoiceDomain uint8

// The preferences.
const (
	VoiceCSOnly       VoiceDomain = 0
	VoiceIMSOnly      VoiceDomain = 1
	VoiceCSPreferred  VoiceDomain = 2
	VoiceIMSPreferred VoiceDomain = 3
)

var voiceDomainNames = map[VoiceDomain]string{
	VoiceCSOnly:       "CS voice only",
	VoiceIMSOnly:      "IMS PS voice only",
	VoiceCSPreferred:  "CS voice preferred",
	VoiceIMSPreferred: "IMS PS voice preferred",
}

func (v VoiceDomain) String() string { return nasframe.NameOf(voiceDomainNames, v) }

// RequestType says why a UE asks for a PDN connection (TS 24.008 §10.5.6.17).
type RequestType uint8

// The request types.
const (
	RequestInitial           RequestType = 1
	RequestHandover          RequestType = 2
	RequestRLOS              RequestType = 3
	RequestEmergency         RequestType = 4
	RequestEmergencyHandover RequestType = 6
)

var requestTypeNames = map[RequestType]string{
	RequestInitial:           "initial request",
	RequestHandover:          "handover",
	RequestRLOS:              "RLOS",
	RequestEmergency:         "emergency",
	RequestEmergencyHandover: "handover of emergency bearer services",
}

func (v RequestType) String() string { return nasframe.NameOf(requestTypeNames, v) }

// TFTOperation says what to do with a traffic flow template (TS 24.008 §10.5.6.12).
type TFTOperation uint8

// The operations.
const (
	TFTIgnore         TFTOperation = 0
	TFTCreate         TFTOperation = 1
	TFTDelete         TFTOperation = 2
	TFTAddFilters     TFTOperation = 3
	TFTReplaceFilters TFTOperation = 4
	TFTDeleteFilters  TFTOperation = 5
	TFTKeepFilters    TFTOperation = 6
)

var tftOperationNames = map[TFTOperation]string{
	TFTIgnore:         "ignore this IE",
	TFTCreate:         "create new TFT",
	TFTDelete:         "delete existing TFT",
	TFTAddFilters:     "add packet filters",
	TFTReplaceFilters: "replace packet filters",
	TFTDeleteFilters:  "delete packet filters",
	TFTKeepFilters:    "no TFT operation",
}

func (v TFTOperation) String() string { return nasframe.NameOf(tftOperationNames, v) }
