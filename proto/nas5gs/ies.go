package nas5gs

import (
	"math"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

type spec = nasframe.Spec

func define(name string, format nasframe.Format, iei byte, shortest, longest int) *spec {
	return &spec{Name: name, Format: format, IEI: iei, Min: shortest, Max: longest}
}

// The mandatory IEs. Two half octets count as one IE.
var (
	mustKSIAndType         = define("ngKSI and type", nasframe.V, 0, 1, 1)
	mustKSI                = define("ngKSI", nasframe.V, 0, 1, 1)
	mustType               = define("type", nasframe.V, 0, 1, 1)
	mustCause              = define("cause", nasframe.V, 0, 1, 1)
	mustAlgorithms         = define("selected NAS security algorithms", nasframe.V, 0, 1, 1)
	mustSSCModeAndType     = define("selected SSC mode and PDU session type", nasframe.V, 0, 1, 1)
	mustIntegrityRate      = define("integrity protection maximum data rate", nasframe.V, 0, 2, 2)
	mustResult             = define("5GS registration result", nasframe.LV, 0, 1, 1)
	mustABBA               = define("ABBA", nasframe.LV, 0, 2, math.MaxUint8)
	mustReplayedCapability = define("replayed UE security capabilities", nasframe.LV, 0, 2, 8)
	mustAMBR               = define("session-AMBR", nasframe.LV, 0, 6, 6)
	mustIdentity           = define("5GS mobile identity", nasframe.LVE, 0, 1, math.MaxUint16)
	mustSTMSI              = define("5G-S-TMSI", nasframe.LVE, 0, 7, 7)
	mustEAP                = define("EAP message", nasframe.LVE, 0, 4, 1500)
	mustPayload            = define("payload container", nasframe.LVE, 0, 1, math.MaxUint16)
	mustRules              = define("QoS rules", nasframe.LVE, 0, 4, math.MaxUint16)
)

// The optional IEs of 5GMM.
var (
	ieNonCurrentKSI         = define("non-current native NAS key set identifier", nasframe.Half, 0xc0, 1, 1)
	ieUpdateIndication      = define("configuration update indication", nasframe.Half, 0xd0, 1, 1)
	ieIMEISVRequest         = define("IMEISV request", nasframe.Half, 0xe0, 1, 1)
	ieRequestType           = define("request type", nasframe.Half, 0x80, 1, 1)
	iePSI                   = define("PDU session ID", nasframe.TV, 0x12, 1, 1)
	ieOldPSI                = define("old PDU session ID", nasframe.TV, 0x59, 1, 1)
	ieRAND                  = define("RAND", nasframe.TV, 0x21, 16, 16)
	ieTimeZone              = define("local time zone", nasframe.TV, 0x46, 1, 1)
	ieTime                  = define("universal time and local time zone", nasframe.TV, 0x47, 7, 7)
	ieLastVisitedTAI        = define("last visited registered TAI", nasframe.TV, 0x52, 6, 6)
	ieEPSAlgorithms         = define("selected EPS NAS security algorithms", nasframe.TV, 0x57, 1, 1)
	ieMMCause               = define("5GMM cause", nasframe.TV, 0x58, 1, 1)
	ieMMCapability          = define("5GMM capability", nasframe.TLV, 0x10, 1, 13)
	ieRejectedNSSAI         = define("rejected NSSAI", nasframe.TLV, 0x11, 2, 40)
	ieRejectedNSSAIInReject = define("rejected NSSAI", nasframe.TLV, 0x69, 2, 40)
	ieAllowedNSSAI          = define("allowed NSSAI", nasframe.TLV, 0x15, 2, 72)
	ieT3502                 = define("T3502 value", nasframe.TLV, 0x16, 1, 1)
	ieS1Capability          = define("S1 UE network capability", nasframe.TLV, 0x17, 2, 13)
	ieUsageSetting          = define("UE's usage setting", nasframe.TLV, 0x18, 1, 1)
	ieReplayedS1Capability  = define("replayed S1 UE security capabilities", nasframe.TLV, 0x19, 2, 5)
	ieAUTN                  = define("AUTN", nasframe.TLV, 0x20, 16, 16)
	ieFeatures              = define("5GS network feature support", nasframe.TLV, 0x21, 1, 3)
	ieReactivationResult    = define("PDU session reactivation result", nasframe.TLV, 0x26, 2, 32)
	ieServiceArea           = define("service area list", nasframe.TLV, 0x27, 4, 112)
	ieUEStatus              = define("UE status", nasframe.TLV, 0x2b, 1, 1)
	ieRES                   = define("RES*", nasframe.TLV, 0x2d, 16, 16)
	ieSecurityCapability    = define("UE security capability", nasframe.TLV, 0x2e, 2, 8)
	ieRequestedNSSAI        = define("requested NSSAI", nasframe.TLV, 0x2f, 2, 72)
	ieAUTS                  = define("AUTS", nasframe.TLV, 0x30, 14, 14)
	ieConfiguredNSSAI       = define("configured NSSAI", nasframe.TLV, 0x31, 2, 144)
	ieSecurityInformation   = define("additional 5G security information", nasframe.TLV, 0x36, 1, 1)
	ieABBA                  = define("ABBA", nasframe.TLV, 0x38, 2, math.MaxUint8)
	ieUplinkDataStatus      = define("uplink data status", nasframe.TLV, 0x40, 2, 32)
	ieFullName              = define("full name for network", nasframe.TLV, 0x43, 1, math.MaxUint8)
	ieShortName             = define("short name for network", nasframe.TLV, 0x45, 1, math.MaxUint8)
	ieEquivalentPLMNs       = define("equivalent PLMNs", nasframe.TLV, 0x4a, 3, 45)
	ieSessionStatus         = define("PDU session status", nasframe.TLV, 0x50, 2, 32)
	ieTAIs                  = define("TAI list", nasframe.TLV, 0x54, 7, 112)
	ieT3512                 = define("T3512 value", nasframe.TLV, 0x5e, 1, 1)
	ieT3346                 = define("T3346 value", nasframe.TLV, 0x5f, 1, 1)
	ieEPSBearerStatus       = define("EPS bearer context status", nasframe.TLV, 0x60, 2, 2)
	ieEPSContainer          = define("EPS NAS message container", nasframe.TLVE, 0x70, 1, math.MaxUint16)
	ieContainer             = define("NAS message container", nasframe.TLVE, 0x71, 1, math.MaxUint16)
	ieReactivationErrors    = define("PDU session reactivation result error cause", nasframe.TLVE, 0x72, 2, 512)
	ieGUTI                  = define("5G-GUTI", nasframe.TLVE, 0x77, 11, 11)
	ieIMEISV                = define("IMEISV", nasframe.TLVE, 0x77, 9, 9)
	ieEAP                   = define("EAP message", nasframe.TLVE, 0x78, 4, 1500)
)

// The optional IEs of 5GSM, and those that a NAS transport shares with it.
var (
	ieAlwaysOnIndication = define("always-on PDU session indication", nasframe.Half, 0x80, 1, 1)
	ieSessionType        = define("PDU session type", nasframe.Half, 0x90, 1, 1)
	ieSSCMode            = define("SSC mode", nasframe.Half, 0xa0, 1, 1)
	ieAlwaysOnRequested  = define("always-on PDU session requested", nasframe.Half, 0xb0, 1, 1)
	ieIntegrityRate      = define("integrity protection maximum data rate", nasframe.TV, 0x13, 2, 2)
	ieMaxFilters         = define("maximum number of supported packet filters", nasframe.TV, 0x55, 2, 2)
	ieRQTimer            = define("RQ timer value", nasframe.TV, 0x56, 1, 1)
	ieSMCause            = define("5GSM cause", nasframe.TV, 0x59, 1, 1)
	ieSNSSAI             = define("S-NSSAI", nasframe.TLV, 0x22, 1, 8)
	ieDNN                = define("DNN", nasframe.TLV, 0x25, 1, 100)
	ieAddress            = define("PDU address", nasframe.TLV, 0x29, 5, 29)
	ieAMBR               = define("session-AMBR", nasframe.TLV, 0x2a, 6, 6)
	ieBackOff            = define("back-off timer value", nasframe.TLV, 0x37, 1, 1)
	ieEPSBearers         = define("mapped EPS bearer contexts", nasframe.TLVE, 0x75, 4, math.MaxUint16)
	ieFlows              = define("QoS flow descriptions", nasframe.TLVE, 0x79, 3, math.MaxUint16)
	ieRules              = define("QoS rules", nasframe.TLVE, 0x7a, 4, math.MaxUint16)
	iePCO                = define("extended protocol configuration options", nasframe.TLVE, 0x7b, 1, math.MaxUint16)
)
