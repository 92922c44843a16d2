package nas5gs

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// RegistrationRequest is TS 24.501 §8.2.6.
type RegistrationRequest struct {
	Type               RegistrationType
	FollowOn           bool
	KSI                KSI
	Identity           MobileIdentity
	NonCurrentKSI      *KSI // of a native context that is not in use
	Capability         *MMCapability
	SecurityCapability SecurityCapability
	RequestedNSSAI     []ident.SNSSAI
	LastVisitedTAI     ident.TAI
	S1Capability       []byte // the value of a UE network capability, TS 24.301 §9.9.3.34
	UplinkDataStatus   *PSISet
	SessionStatus      *PSISet
	UEStatus           *UEStatus
	AdditionalGUTI     ident.GUTI5G
	UsageSetting       UsageSetting
	EPSContainer       []byte // an EPS NAS message
	Container          []byte // the whole message, ciphered (§4.4.6)
	EPSBearerStatus    *EBISet
}

// RegistrationAccept is TS 24.501 §8.2.7.
type RegistrationAccept struct {
	Result             RegistrationResult
	GUTI               ident.GUTI5G
	EquivalentPLMNs    []ident.PLMN
	TAIs               []ident.TAI
	AllowedNSSAI       []ident.SNSSAI
	RejectedNSSAI      []RejectedSNSSAI
	ConfiguredNSSAI    []ident.SNSSAI
	Features           *NetworkFeatures
	SessionStatus      *PSISet
	ReactivationResult *PSISet // the sessions whose user plane was not set up
	ReactivationErrors []ReactivationError
	ServiceArea        *ServiceArea
	T3512              nasie.Timer // a GPRS timer 3
	Non3GPPTimer       nasie.Timer // the non-3GPP de-registration timer: a GPRS timer 2
	T3502              nasie.Timer // a GPRS timer 2
	EPSBearerStatus    *EBISet
}

// RegistrationComplete is TS 24.501 §8.2.8.
type RegistrationComplete struct{}

// RegistrationReject is TS 24.501 §8.2.9.
type RegistrationReject struct {
	Cause         Cause
	T3346         nasie.Timer // a GPRS timer 2
	T3502         nasie.Timer // a GPRS timer 2
	RejectedNSSAI []RejectedSNSSAI
}

// DeregistrationRequest is the UE's, TS 24.501 §8.2.12.
type DeregistrationRequest struct {
	SwitchOff bool
	Access    Access
	KSI       KSI
	Identity  MobileIdentity
}

// DeregistrationAccept answers a DeregistrationRequest, TS 24.501 §8.2.13.
type DeregistrationAccept struct{}

// NetworkDeregistrationRequest is the network's, TS 24.501 §8.2.14.
type NetworkDeregistrationRequest struct {
	ReregistrationRequired bool
	Access                 Access
	Cause                  Cause
	T3346                  nasie.Timer // a GPRS timer 2
}

// NetworkDeregistrationAccept answers a NetworkDeregistrationRequest, TS 24.501 §8.2.15.
type NetworkDeregistrationAccept struct{}

// ServiceRequest is TS 24.501 §8.2.16.
type ServiceRequest struct {
	KSI              KSI
	Type             ServiceType
	STMSI            ident.STMSI5G
	UplinkDataStatus *PSISet
	SessionStatus    *PSISet
	Container        []byte // the whole message, ciphered (§4.4.6)
}

// ServiceAccept is TS 24.501 §8.2.17.
type ServiceAccept struct {
	SessionStatus      *PSISet
	ReactivationResult *PSISet // the sessions whose user plane was not set up
	ReactivationErrors []ReactivationError
}

// ServiceReject is TS 24.501 §8.2.18.
type ServiceReject struct {
	Cause         Cause
	SessionStatus *PSISet
	T3346         nasie.Timer // a GPRS timer 2
}

// ConfigurationUpdateCommand is TS 24.501 §8.2.19.
type ConfigurationUpdateCommand struct {
	Acknowledge           bool
	RegistrationRequested bool
	GUTI                  ident.GUTI5G
	TAIs                  []ident.TAI
	AllowedNSSAI          []ident.SNSSAI
	ServiceArea           *ServiceArea
	FullName              nasie.NetworkName
	ShortName             nasie.NetworkName
	ConfiguredNSSAI       []ident.SNSSAI
	RejectedNSSAI         []RejectedSNSSAI
}

// ConfigurationUpdateComplete is TS 24.501 §8.2.20.
type ConfigurationUpdateComplete struct{}

// AuthenticationRequest is TS 24.501 §8.2.1.
type AuthenticationRequest struct {
	KSI  KSI
	ABBA []byte // mandatory: two octets or more
	RAND []byte
	AUTN []byte
	EAP  []byte
}

// AuthenticationResponse is TS 24.501 §8.2.2.
type AuthenticationResponse struct {
	RES []byte // RES*
	EAP []byte
}

// AuthenticationResult is TS 24.501 §8.2.3.
type AuthenticationResult struct {
	KSI  KSI
	EAP  []byte // mandatory
	ABBA []byte
}

// AuthenticationFailure is TS 24.501 §8.2.4.
type AuthenticationFailure struct {
	Cause Cause
	AUTS  []byte
}

// AuthenticationReject is TS 24.501 §8.2.5.
type AuthenticationReject struct {
	EAP []byte
}

// IdentityRequest is TS 24.501 §8.2.21.
type IdentityRequest struct {
	Type IdentityType
}

// IdentityResponse is TS 24.501 §8.2.22.
type IdentityResponse struct {
	Identity MobileIdentity
}

// SecurityModeCommand is TS 24.501 §8.2.25.
type SecurityModeCommand struct {
	Ciphering            security.Ciphering
	Integrity            security.Integrity
	KSI                  KSI
	ReplayedCapability   SecurityCapability
	IMEISVRequest        bool
	EPSAlgorithms        *EPSAlgorithms
	RetransmitInitial    bool
	HorizontalDerivation bool
	EAP                  []byte
	ABBA                 []byte
	ReplayedS1Capability []byte // the value of a UE security capability, TS 24.301 §9.9.3.36
}

// SecurityModeComplete is TS 24.501 §8.2.26.
type SecurityModeComplete struct {
	IMEISV    ident.IMEISV
	Container []byte // the whole initial message, plain
}

// SecurityModeReject is TS 24.501 §8.2.27.
type SecurityModeReject struct {
	Cause Cause
}

// MMStatus is 5GMM STATUS, TS 24.501 §8.2.29.
type MMStatus struct {
	Cause Cause
}

// ULNASTransport is TS 24.501 §8.2.10.
type ULNASTransport struct {
	PayloadType PayloadType
	Payload     []byte
	PSI         ident.PSI
	OldPSI      ident.PSI
	RequestType RequestType
	SNSSAI      *ident.SNSSAI
	DNN         ident.DNN
}

// DLNASTransport is TS 24.501 §8.2.11.
type DLNASTransport struct {
	PayloadType PayloadType
	Payload     []byte
	PSI         ident.PSI
	Cause       Cause
	BackOff     nasie.Timer // a GPRS timer 3
}
