package lterrc

import (
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/rrc"
)

// Channel is a logical channel. The same octets mean different messages on different channels.
type Channel uint8

// The logical channels.
const (
	ULCCCH Channel = iota
	DLCCCH
	ULDCCH
	DLDCCH
	PCCH
	BCCHDLSCH
	BCCHBCH
	MCCH // its messages are known only by name
)

var channels = append(rrc.Channels(), "mcch")

// String returns what follows "lte-rrc." in the name of Wireshark's dissector, such as ul.ccch.
func (c Channel) String() string { return enum.Name(c, "channel", 0, channels...) }

// EstablishmentCause says why a UE wants a connection. S1AP numbers these causes alike.
type EstablishmentCause uint8

// The establishment causes.
const (
	CauseEmergency EstablishmentCause = iota
	CauseHighPriorityAccess
	CauseMTAccess
	CauseMOSignalling
	CauseMOData
	CauseDelayTolerantAccess
	CauseMOVoiceCall
)

// String returns the ASN.1 name, such as mo-Data.
func (c EstablishmentCause) String() string {
	return enum.Name(c, "cause", 0, "emergency", "highPriorityAccess", "mt-Access", "mo-Signalling", "mo-Data",
		"delayTolerantAccess-v1020", "mo-VoiceCall-v1280", "spare1")
}

// ReleaseCause says why a connection ends. The zero value is the usual one.
type ReleaseCause uint8

// The release causes.
const (
	ReleaseOther ReleaseCause = iota
	ReleaseLoadBalancingTAU
	ReleaseCSFallbackHighPriority
	ReleaseSuspend
)

// String returns the ASN.1 name, such as other.
func (c ReleaseCause) String() string {
	return enum.Name(c, "cause", 0, "other", "loadBalancingTAUrequired", "cs-FallbackHighPriority-v1020", "rrc-Suspend-v1320")
}

// GUMMEIType says where a registered MME's identity comes from. Zero is not to say. Package s1ap numbers these alike.
type GUMMEIType uint8

// The types of GUMMEI.
const (
	GUMMEINative GUMMEIType = iota + 1
	GUMMEIMapped            // from 2G or 3G
	GUMMEIMappedFrom5G
)

func (t GUMMEIType) String() string {
	return enum.Name(t, "type", 0, "none", "native", "mapped", "mappedFrom5G")
}

// EABCategory says which of the UEs configured for extended access barring are meant (TS 22.011 §4.3.4).
type EABCategory uint8

// The categories.
const (
	EABAll          EABCategory = iota // a
	EABRoaming                         // b: those outside their home network and its equivalents
	EABNotPreferred                    // c: those of b that are not in their most preferred network either
)

// String returns the ASN.1 name: a, b or c.
func (c EABCategory) String() string { return enum.Name(c, "category", 0, "a", "b", "c") }

// RAT is a radio access technology for which a UE reports capabilities.
type RAT uint8

// The RATs.
const (
	RATEUTRA RAT = iota
	RATUTRA
	RATGERANCS
	RATGERANPS
	RATCDMA2000
	RATNR
	RATEUTRANR // dual connectivity
)

// String returns the ASN.1 name, such as eutra-nr.
func (r RAT) String() string {
	return enum.Name(r, "RAT", 0, "eutra", "utra", "geran-cs", "geran-ps", "cdma2000-1XRTT", "nr", "eutra-nr", "spare1")
}
