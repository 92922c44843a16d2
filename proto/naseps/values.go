package naseps

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// The values that are the same in 5GS.
type (
	KSI      = nasie.KSI
	PTI      = nasie.PTI
	EBISet   = nasie.Set[ident.EBI]
	UEStatus = nasie.UEStatus
	Address  = nasie.Address
)

// The limits of those values.
const (
	NoKey  = nasie.NoKey
	NoPTI  = nasie.NoPTI
	MaxPTI = nasie.MaxPTI
)

// MobileIdentity is an EPS mobile identity (TS 24.301 §9.9.3.12) or a mobile identity (§9.9.2.3). Type says which
// other field holds it.
type MobileIdentity struct {
	Type   IdentityType
	IMSI   ident.IMSI
	GUTI   ident.GUTI
	IMEI   ident.IMEI
	IMEISV ident.IMEISV
	TMSI   ident.TMSI
}

// VoicePreference is the voice domain preference and UE's usage setting (TS 24.008 §10.5.5.28).
type VoicePreference struct {
	Domain      VoiceDomain
	DataCentric bool
}

// NetworkFeatures is the EPS network feature support (TS 24.301 §9.9.3.12A).
type NetworkFeatures struct {
	IMSVoice               bool
	Emergency              bool
	Location               bool // by way of the EPC
	ExtendedServiceRequest bool // for packet services
	WithoutPDN             bool // a UE may stay attached with no PDN connection
	ExtendedPCO            bool
	RestrictDCNR           bool
	InterworkingWithoutN26 bool
	FifteenBearers         bool
}

// TFT is a traffic flow template or a traffic flow aggregate (TS 24.008 §10.5.6.12). The zero value is an absent
// IE or, where the IE is mandatory, one that is to be ignored.
type TFT struct {
	Operation  TFTOperation
	Filters    []PacketFilter // under TFTDeleteFilters, only their IDs
	Parameters []TFTParameter
}

// PacketFilter is a filter of a TFT. In EPS each filter has a precedence of its own.
type PacketFilter struct {
	qos.Filter
	Precedence uint8 // lower comes first
}

// TFTParameter is an entry of a TFT's parameters list.
type TFTParameter struct {
	ID       uint8
	Contents []byte
}

// ParameterFilterIDs is the TFTParameter that lists, one to an octet, the filters whose QoS a UE asks to change.
const ParameterFilterIDs = 3
