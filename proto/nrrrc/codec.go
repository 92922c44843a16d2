package nrrrc

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

// Message is a pointer to one of this package's messages. Its MessageName is that of its ASN.1 type.
type Message interface {
	proto.Message
	Channel() Channel
	// encode returns the message as the ASN.1 value of its channel.
	encode() (uper.Value, error)
}

var codec = rrc.Codec[Channel, Message]{Name: "NR RRC", Envelope: newEnvelope, Wrap: Message.encode, Unwrap: unwrap}

// Encode returns the octets of a message. It refuses a field that is out of range, by its ASN.1 name.
func Encode(m Message) ([]byte, error) { return codec.Encode(m) }

// Decode reads a message that came on a channel. The result shares no memory with b.
// A message that has no type in this package gives a *proto.UnsupportedError.
func Decode(c Channel, b []byte) (Message, error) { return codec.Decode(c, b) }

// Describe returns the whole ASN.1 value of a message that came on a channel, as JSON in the manner of X.697:
// octets and bits in hex, items by name, and contained values decoded. It knows the same messages as Decode.
// A contained value that is damaged is shown as its octets, with an "error".
func Describe(c Channel, b []byte) (proto.Description, error) { return codec.Describe(c, b) }

func newEnvelope(c Channel) uper.Value {
	switch c {
	case ULCCCH:
		return new(nrasn.ULCCCHMessage)
	case DLCCCH:
		return new(nrasn.DLCCCHMessage)
	case ULDCCH:
		return new(nrasn.ULDCCHMessage)
	case DLDCCH:
		return new(nrasn.DLDCCHMessage)
	case PCCH:
		return new(nrasn.PCCHMessage)
	case BCCHDLSCH:
		return new(nrasn.BCCHDLSCHMessage)
	case BCCHBCH:
		return new(nrasn.BCCHBCHMessage)
	}
	return nil
}

// unwrap finds the message in a channel's value. There is none in a spare alternative or a later message class.
func unwrap(envelope uper.Value) (Message, func() error) {
	switch e := envelope.(type) {
	case *nrasn.BCCHBCHMessage:
		if e.Message.Mib != nil {
			return bind(new(MIB), e.Message.Mib)
		}
	case *nrasn.BCCHDLSCHMessage:
		if c1 := e.Message.C1; c1 != nil && c1.SystemInformationBlockType1 != nil {
			return bind(new(SIB1), c1.SystemInformationBlockType1)
		}
	case *nrasn.PCCHMessage:
		if c1 := e.Message.C1; c1 != nil && c1.Paging != nil {
			return bind(new(Paging), c1.Paging)
		}
	case *nrasn.ULCCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.RrcSetupRequest != nil:
			return bind(new(SetupRequest), c1.RrcSetupRequest)
		case c1.RrcReestablishmentRequest != nil:
			return bind(new(ReestablishmentRequest), c1.RrcReestablishmentRequest)
		}
	case *nrasn.DLCCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.RrcSetup != nil:
			return bind(new(Setup), c1.RrcSetup)
		case c1.RrcReject != nil:
			return bind(new(Reject), c1.RrcReject)
		}
	case *nrasn.ULDCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.UlInformationTransfer != nil:
			return bind(new(ULInformationTransfer), c1.UlInformationTransfer)
		case c1.RrcSetupComplete != nil:
			return bind(new(SetupComplete), c1.RrcSetupComplete)
		case c1.SecurityModeComplete != nil:
			return bind(new(SecurityModeComplete), c1.SecurityModeComplete)
		case c1.SecurityModeFailure != nil:
			return bind(new(SecurityModeFailure), c1.SecurityModeFailure)
		case c1.UeCapabilityInformation != nil:
			return bind(new(CapabilityInformation), c1.UeCapabilityInformation)
		case c1.RrcReconfigurationComplete != nil:
			return bind(new(ReconfigurationComplete), c1.RrcReconfigurationComplete)
		case c1.MeasurementReport != nil:
			return bind(new(MeasurementReport), c1.MeasurementReport)
		case c1.RrcReestablishmentComplete != nil:
			return bind(new(ReestablishmentComplete), c1.RrcReestablishmentComplete)
		}
	case *nrasn.DLDCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.DlInformationTransfer != nil:
			return bind(new(DLInformationTransfer), c1.DlInformationTransfer)
		case c1.SecurityModeCommand != nil:
			return bind(new(SecurityModeCommand), c1.SecurityModeCommand)
		case c1.UeCapabilityEnquiry != nil:
			return bind(new(CapabilityEnquiry), c1.UeCapabilityEnquiry)
		case c1.RrcReconfiguration != nil:
			return bind(new(Reconfiguration), c1.RrcReconfiguration)
		case c1.RrcRelease != nil:
			return bind(new(Release), c1.RrcRelease)
		case c1.MobilityFromNRCommand != nil:
			return bind(new(MobilityFromNRCommand), c1.MobilityFromNRCommand)
		case c1.RrcReestablishment != nil:
			return bind(new(Reestablishment), c1.RrcReestablishment)
		}
	}
	return nil, nil
}

// decoder is a message that can be read from its ASN.1 type.
type decoder[V any] interface {
	Message
	decode(*V) error
}

func bind[V any](m decoder[V], v *V) (Message, func() error) {
	return m, func() error { return m.decode(v) }
}

func onDLCCCH(c1 nrasn.DLCCCHMessageType_C1) uper.Value {
	return &nrasn.DLCCCHMessage{Message: nrasn.DLCCCHMessageType{C1: &c1}}
}

func onULDCCH(c1 nrasn.ULDCCHMessageType_C1) uper.Value {
	return &nrasn.ULDCCHMessage{Message: nrasn.ULDCCHMessageType{C1: &c1}}
}

func onDLDCCH(c1 nrasn.DLDCCHMessageType_C1) uper.Value {
	return &nrasn.DLDCCHMessage{Message: nrasn.DLDCCHMessageType{C1: &c1}}
}
