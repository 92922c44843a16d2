package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
)

// InitialUEMessage carries the first NAS message of a connection (TS 38.413 §9.2.5.1).
type InitialUEMessage struct {
	RAN              RANUEID
	NAS              []byte
	Location         Location
	Cause            EstablishmentCause // EstablishmentNotAvailable if the IE is missing
	STMSI            *ident.STMSI5G
	ContextRequested bool
}

func (*InitialUEMessage) MessageName() string { return "InitialUEMessage" }

func (m *InitialUEMessage) ies(c *container) {
	mandatory(c, ie.ProtocolIEIDRANUENGAPID, reject, &m.RAN, ranID)
	c.nas(reject, &m.NAS)
	mandatory(c, ie.ProtocolIEIDUserLocationInformation, reject, &m.Location, location)
	mandatoryOr(c, ie.ProtocolIEIDRRCEstablishmentCause, &m.Cause, EstablishmentNotAvailable, establishmentCause)
	optional(c, ie.ProtocolIEIDFiveGSTMSI, reject, m.STMSI != nil, &m.STMSI, optionalSTMSI)
	optional(c, ie.ProtocolIEIDUEContextRequest, ignore, m.ContextRequested, &m.ContextRequested, contextRequest)
	c.Skip(ie.ProtocolIEIDAllowedNSSAI, ie.ProtocolIEIDIABNodeIndication)
	c.Skip(ie.ProtocolIEIDCEmodeBSupportIndicator, ie.ProtocolIEIDNPNAccessInformation)
}

// DownlinkNASTransport carries a NAS message to the UE (TS 38.413 §9.2.5.2).
type DownlinkNASTransport struct {
	UEIDs
	NAS []byte
}

func (*DownlinkNASTransport) MessageName() string { return "DownlinkNASTransport" }

func (m *DownlinkNASTransport) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	c.nas(reject, &m.NAS)
	c.Skip(ie.ProtocolIEIDOldAMF, ie.ProtocolIEIDAllowedNSSAI, ie.ProtocolIEIDUERadioCapabilityID)
}

// UplinkNASTransport carries a NAS message from the UE (TS 38.413 §9.2.5.3).
type UplinkNASTransport struct {
	UEIDs
	NAS      []byte
	Location Location
}

func (*UplinkNASTransport) MessageName() string { return "UplinkNASTransport" }

func (m *UplinkNASTransport) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	c.nas(reject, &m.NAS)
	mandatory(c, ie.ProtocolIEIDUserLocationInformation, ignore, &m.Location, location)
	c.Skip(ie.ProtocolIEIDWAGFIdentityInformation, ie.ProtocolIEIDTNGFIdentityInformation, ie.ProtocolIEIDTWIFIdentityInformation)
}

// NASNonDeliveryIndication returns a NAS message that may not have reached the UE (TS 38.413 §9.2.5.4).
type NASNonDeliveryIndication struct {
	UEIDs
	NAS   []byte
	Cause Cause
}

func (*NASNonDeliveryIndication) MessageName() string { return "NASNonDeliveryIndication" }

func (m *NASNonDeliveryIndication) ies(c *container) {
	c.ueIDs(reject, &m.UEIDs)
	c.nas(ignore, &m.NAS)
	c.cause(&m.Cause)
}
