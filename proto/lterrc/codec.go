package lterrc

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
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

var codec = rrc.Codec[Channel, Message]{Name: "LTE RRC", Envelope: newEnvelope, Wrap: Message.encode, Unwrap: unwrap}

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
		return new(lteasn.ULCCCHMessage)
	case DLCCCH:
		return new(lteasn.DLCCCHMessage)
	case ULDCCH:
		return new(lteasn.ULDCCHMessage)
	case DLDCCH:
		return new(lteasn.DLDCCHMessage)
	case PCCH:
		return new(lteasn.PCCHMessage)
	case BCCHDLSCH:
		return new(lteasn.BCCHDLSCHMessage)
	case BCCHBCH:
		return new(lteasn.BCCHBCHMessage)
	case MCCH:
		return new(lteasn.MCCHMessage)
	}
	return nil
}

// unwrap finds the message in a channel's value. There is none in a spare alternative or a later message class.
func unwrap(envelope uper.Value) (Message, func() error) {
	switch e := envelope.(type) {
	case *lteasn.BCCHBCHMessage:
		return bind(new(MIB), &e.Message)
	case *lteasn.BCCHDLSCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.SystemInformation != nil:
			return bind(new(SystemInformation), c1.SystemInformation)
		case c1.SystemInformationBlockType1 != nil:
			return bind(new(SIB1), c1.SystemInformationBlockType1)
		}
	case *lteasn.PCCHMessage:
		if c1 := e.Message.C1; c1 != nil && c1.Paging != nil {
			return bind(new(Paging), c1.Paging)
		}
	case *lteasn.ULCCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.RrcConnectionRequest != nil:
			return bind(new(SetupRequest), c1.RrcConnectionRequest)
		case c1.RrcConnectionReestablishmentRequest != nil:
			return bind(new(ReestablishmentRequest), c1.RrcConnectionReestablishmentRequest)
		}
	case *lteasn.DLCCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.RrcConnectionSetup != nil:
			return bind(new(Setup), c1.RrcConnectionSetup)
		case c1.RrcConnectionReject != nil:
			return bind(new(Reject), c1.RrcConnectionReject)
		case c1.RrcConnectionReestablishment != nil:
			return bind(new(Reestablishment), c1.RrcConnectionReestablishment)
		case c1.RrcConnectionReestablishmentReject != nil:
			return bind(new(ReestablishmentReject), c1.RrcConnectionReestablishmentReject)
		}
	case *lteasn.ULDCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.UlInformationTransfer != nil:
			return bind(new(ULInformationTransfer), c1.UlInformationTransfer)
		case c1.RrcConnectionSetupComplete != nil:
			return bind(new(SetupComplete), c1.RrcConnectionSetupComplete)
		case c1.SecurityModeComplete != nil:
			return bind(new(SecurityModeComplete), c1.SecurityModeComplete)
		case c1.SecurityModeFailure != nil:
			return bind(new(SecurityModeFailure), c1.SecurityModeFailure)
		case c1.UeCapabilityInformation != nil:
			return bind(new(CapabilityInformation), c1.UeCapabilityInformation)
		case c1.RrcConnectionReconfigurationComplete != nil:
			return bind(new(ReconfigurationComplete), c1.RrcConnectionReconfigurationComplete)
		case c1.MeasurementReport != nil:
			return bind(new(MeasurementReport), c1.MeasurementReport)
		case c1.RrcConnectionReestablishmentComplete != nil:
			return bind(new(ReestablishmentComplete), c1.RrcConnectionReestablishmentComplete)
		}
	case *lteasn.DLDCCHMessage:
		switch c1 := e.Message.C1; {
		case c1 == nil:
		case c1.DlInformationTransfer != nil:
			return bind(new(DLInformationTransfer), c1.DlInformationTransfer)
		case c1.SecurityModeCommand != nil:
			return bind(new(SecurityModeCommand), c1.SecurityModeCommand)
		case c1.UeCapabilityEnquiry != nil:
			return bind(new(CapabilityEnquiry), c1.UeCapabilityEnquiry)
		case c1.RrcConnectionReconfiguration != nil:
			return bind(new(Reconfiguration), c1.RrcConnectionReconfiguration)
		case c1.RrcConnectionRelease != nil:
			return bind(new(Release), c1.RrcConnectionRelease)
		case c1.MobilityFromEUTRACommand != nil:
			return bind(new(MobilityFromEUTRACommand), c1.MobilityFromEUTRACommand)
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

func onBCCH(c1 lteasn.BCCHDLSCHMessageType_C1) uper.Value {
	return &lteasn.BCCHDLSCHMessage{Message: lteasn.BCCHDLSCHMessageType{C1: &c1}}
}

func onDLCCCH(c1 lteasn.DLCCCHMessageType_C1) uper.Value {
	return &lteasn.DLCCCHMessage{Message: lteasn.DLCCCHMessageType{C1: &c1}}
}

func onULDCCH(c1 lteasn.ULDCCHMessageType_C1) uper.Value {
	return &lteasn.ULDCCHMessage{Message: lteasn.ULDCCHMessageType{C1: &c1}}
}

func onDLDCCH(c1 lteasn.DLDCCHMessageType_C1) uper.Value {
	return &lteasn.DLDCCHMessage{Message: lteasn.DLDCCHMessageType{C1: &c1}}
}
