package nrrrc

import "fmt"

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

var channelNames = []string{"ul.ccch", "dl.ccch", "ul.dcch", "dl.dcch", "pcch", "bcch.dl.sch", "bcch.bch"}

// String returns what follows "nr-rrc." in the name of Wireshark's dissector, such as ul.ccch.
func (c Channel) String() string { return nameOf(channelNames, "channel", c) }

// ParseChannel reads what Channel.String writes.
func ParseChannel(name string) (Channel, error) {
	for c, known := range channelNames {
		if known == name {
			return Channel(c), nil
		}
	}
	return 0, fmt.Errorf("NR RRC channel %q is not one of %v", name, channelNames)
}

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
func (c EstablishmentCause) String() string { return nameOf(causeNames, "cause", c) }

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
func (r RAT) String() string { return nameOf(ratNames, "RAT", r) }

func nameOf[E ~uint8](names []string, kind string, e E) string {
	if int(e) < len(names) {
		return names[e]
	}
	return fmt.Sprintf("%s %d", kind, uint8(e))
}
