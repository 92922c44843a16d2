package nrrrc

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
)

var channelNames = rrc.Channels()

// String returns what follows "nr-rrc." in the name of Wireshark's dissector, such as ul.ccch.
func (c Channel) String() string { return enum.Name(c, "channel", 0, channelNames...) }

// EstablishmentCause says why a UE wants a connection. NGAP numbers these causes alike.
type EstablishmentCause uint8

// The establishment causes.
const (
	CauseEmergency EstablishmentCause = iota
	CauseHighPriorityAccess
	CauseMTAccess
	CauseMOSignalling
	CauseMOData
	CauseMOVoiceCall
	CauseMOVideoCall
	CauseMOSMS
	CauseMPSPriorityAccess
	CauseMCSPriorityAccess
)

var causeNames = []string{
	"emergency", "highPriorityAccess", "mt-Access", "mo-Signalling", "mo-Data", "mo-VoiceCall", "mo-VideoCall",
	"mo-SMS", "mps-PriorityAccess", "mcs-PriorityAccess", "spare6", "spare5", "spare4", "spare3", "spare2", "spare1",
}

// String returns the ASN.1 name, such as mo-Data.
func (c EstablishmentCause) String() string { return enum.Name(c, "cause", 0, causeNames...) }

// RAT is a radio access technology for which a UE reports capabilities.
type RAT uint8

// The RATs.
const (
	RATNR      RAT = iota
	RATEUTRANR     // dual connectivity
	RATEUTRA
	RATUTRAFDD
)

var ratNames = []string{"nr", "eutra-nr", "eutra", "utra-fdd-v1610"}

// String returns the ASN.1 name, such as eutra-nr.
func (r RAT) String() string { return enum.Name(r, "RAT", 0, ratNames...) }
