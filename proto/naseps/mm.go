package naseps

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// AttachRequest is TS 24.301 §8.2.4.
type AttachRequest struct {
	Type               AttachType
	KSI                KSI
	Identity           MobileIdentity // an IMSI, a GUTI or an IMEI
	Capability         NetworkCapability
	ESM                []byte // mandatory: an ESM message
	AdditionalGUTI     ident.GUTI
	LastVisitedTAI     ident.TAI
	MSCapability       []byte // the value of an MS network capability, for NetworkCapability.Replay
	Voice              *VoicePreference
	Priority           Priority
	OldGUTIType        GUTIType
	ExtendedTimers     bool // the UE understands T3412Extended
	AdditionalSecurity AdditionalSecurityCapability
	UEStatus           *UEStatus
}

// AttachAccept is TS 24.301 §8.2.1.
type AttachAccept struct {
	Result          AttachResult
	T3412           nasie.Timer // mandatory, so sent as deactivated if absent: a GPRS timer
	TAIs            []ident.TAI // mandatory
	ESM             []byte      // mandatory: an ESM message
	GUTI            ident.GUTI
	Cause           Cause       // why a combined attach succeeded for EPS only
	T3402           nasie.Timer // a GPRS timer
	EquivalentPLMNs []ident.PLMN
	Features        *NetworkFeatures
	T3412Extended   nasie.Timer // a GPRS timer 3
}

// AttachComplete is TS 24.301 §8.2.2.
type AttachComplete struct {
	ESM []byte // mandatory: an ESM message
}

// AttachReject is TS 24.301 §8.2.3.
type AttachReject struct {
	Cause Cause
	ESM   []byte      // an ESM message
	T3346 nasie.Timer // a GPRS timer 2
	T3402 nasie.Timer // a GPRS timer 2
}

// DetachRequest is the UE's, TS 24.301 §8.2.11.1.
type DetachRequest struct {
	Type      DetachType
	SwitchOff bool
	KSI       KSI
	Identity  MobileIdentity // an IMSI, a GUTI or an IMEI
}

// DetachAccept answers a DetachRequest, TS 24.301 §8.2.10.1.
type DetachAccept struct{}

// NetworkDetachRequest is the network's, TS 24.301 §8.2.11.2.
type NetworkDetachRequest struct {
	Type  NetworkDetachType
	Cause Cause
}

// NetworkDetachAccept answers a NetworkDetachRequest, TS 24.301 §8.2.10.2.
type NetworkDetachAccept struct{}

// TAURequest is TRACKING AREA UPDATE REQUEST, TS 24.301 §8.2.29.
type TAURequest struct {
	Type                  UpdateType
	Active                bool // the UE wants its user plane set up
	KSI                   KSI
	OldGUTI               ident.GUTI // mandatory
	NonCurrentKSI         *KSI       // of a native context that is not in use
	AdditionalGUTI        ident.GUTI
	NonceUE               []byte // four octets
	Capability            NetworkCapability
	LastVisitedTAI        ident.TAI
	RadioCapabilityUpdate bool
	BearerStatus          *EBISet
	MSCapability          []byte // the value of an MS network capability, for NetworkCapability.Replay
	Voice                 *VoicePreference
	OldGUTIType           GUTIType
	Priority              Priority
	ExtendedTimers        bool // the UE understands T3412Extended
	AdditionalSecurity    AdditionalSecurityCapability
	UEStatus              *UEStatus
}

// TAUAccept is TRACKING AREA UPDATE ACCEPT, TS 24.301 §8.2.26.
type TAUAccept struct {
	Result          UpdateResult
	T3412           nasie.Timer // a GPRS timer
	GUTI            ident.GUTI
	TAIs            []ident.TAI
	BearerStatus    *EBISet
	Cause           Cause       // why a combined update succeeded for EPS only
	T3402           nasie.Timer // a GPRS timer
	EquivalentPLMNs []ident.PLMN
	Features        *NetworkFeatures
	T3412Extended   nasie.Timer // a GPRS timer 3
}

// TAUComplete is TRACKING AREA UPDATE COMPLETE, TS 24.301 §8.2.27.
type TAUComplete struct{}

// TAUReject is TRACKING AREA UPDATE REJECT, TS 24.301 §8.2.28.
type TAUReject struct {
	Cause Cause
	T3346 nasie.Timer // a GPRS timer 2
}

// ServiceRequest is TS 24.301 §8.2.25: four octets that are their own security header.
type ServiceRequest struct {
	KSI      KSI   // its value alone: there is no room to say that it is mapped
	Sequence uint8 // the low five bits of COUNT
	ShortMAC [2]byte
}

// ExtendedServiceRequest is TS 24.301 §8.2.15.
type ExtendedServiceRequest struct {
	Type         ServiceType
	KSI          KSI
	TMSI         ident.TMSI
	BearerStatus *EBISet
	Priority     Priority
}

// ServiceAccept is TS 24.301 §8.2.34.
type ServiceAccept struct {
	BearerStatus *EBISet
}

// ServiceReject is TS 24.301 §8.2.24.
type ServiceReject struct {
	Cause Cause
	T3442 nasie.Timer // a GPRS timer
	T3346 nasie.Timer // a GPRS timer 2
}

// GUTIReallocationCommand is TS 24.301 §8.2.16.
type GUTIReallocationCommand struct {
	GUTI ident.GUTI // mandatory
	TAIs []ident.TAI
}

// GUTIReallocationComplete is TS 24.301 §8.2.17.
type GUTIReallocationComplete struct{}

// AuthenticationRequest is TS 24.301 §8.2.7.
type AuthenticationRequest struct {
	KSI  KSI
	RAND [16]byte
	AUTN [16]byte
}

// AuthenticationResponse is TS 24.301 §8.2.8.
type AuthenticationResponse struct {
	RES []byte // mandatory: 4 to 16 octets
}

// AuthenticationFailure is TS 24.301 §8.2.5.
type AuthenticationFailure struct {
	Cause Cause
	AUTS  []byte
}

// AuthenticationReject is TS 24.301 §8.2.6.
type AuthenticationReject struct{}

// IdentityRequest is TS 24.301 §8.2.18.
type IdentityRequest struct {
	Type IdentityType
}

// IdentityResponse is TS 24.301 §8.2.19.
type IdentityResponse struct {
	Identity MobileIdentity // anything but a GUTI
}

// SecurityModeCommand is TS 24.301 §8.2.20.
type SecurityModeCommand struct {
	Ciphering                  security.Ciphering
	Integrity                  security.Integrity
	KSI                        KSI
	ReplayedCapability         SecurityCapability
	IMEISVRequest              bool
	ReplayedNonceUE            []byte // four octets
	NonceMME                   []byte // four octets
	HashMME                    []byte // eight octets, from security.HashMME
	ReplayedAdditionalSecurity AdditionalSecurityCapability
}

// SecurityModeComplete is TS 24.301 §8.2.21.
type SecurityModeComplete struct {
	IMEISV    ident.IMEISV
	Container []byte // the replayed ATTACH REQUEST or TRACKING AREA UPDATE REQUEST, plain
}

// SecurityModeReject is TS 24.301 §8.2.22.
type SecurityModeReject struct {
	Cause Cause
}

// MMStatus is EMM STATUS, TS 24.301 §8.2.14.
type MMStatus struct {
	Cause Cause
}

// MMInformation is EMM INFORMATION, TS 24.301 §8.2.13.
type MMInformation struct {
	FullName       nasie.NetworkName
	ShortName      nasie.NetworkName
	TimeZone       *time.Duration // ahead of UTC, in quarters of an hour
	Time           time.Time      // sent to the second, with the offset of its zone
	DaylightSaving *time.Duration // the part of the offset that is summer time: 0, 1 or 2 hours
}
