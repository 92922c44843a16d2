package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// InitialUEMessage carries the first NAS message of a connection (TS 36.413 §9.1.7.1).
type InitialUEMessage struct {
	ENB        ENBUEID
	NAS        []byte
	Location   Location
	Cause      EstablishmentCause // EstablishmentNotAvailable if the IE is missing
	STMSI      *ident.STMSI
	GUMMEI     *ident.GUMMEI // the MME with which the UE says it is registered
	GUMMEIType GUMMEIType    // optional
}

func (*InitialUEMessage) MessageName() string { return "InitialUEMessage" }

func (m *InitialUEMessage) ies(c *container) {
	set := &s1asn.InitialUEMessageIEs
	mandatory(c, &set.ENBUES1APID, &m.ENB, enbID)
	mandatory(c, &set.NASPDU, &m.NAS, octetString)
	mandatory(c, &set.TAI, &m.Location.TAI, tai)
	mandatory(c, &set.EUTRANCGI, &m.Location.Cell, cell)
	mandatoryOr(c, &set.RRCEstablishmentCause, &m.Cause, EstablishmentNotAvailable, establishmentCause)
	optional(c, &set.STMSI, m.STMSI != nil, &m.STMSI, optionalSTMSI)
	optional(c, &set.GUMMEIID, m.GUMMEI != nil, &m.GUMMEI, optionalGUMMEI)
	optional(c, &set.GUMMEIType, m.GUMMEIType != 0, &m.GUMMEIType, gummeiType)
}

// DownlinkNASTransport carries a NAS message to the UE (TS 36.413 §9.1.7.2).
type DownlinkNASTransport struct {
	UEIDs
	NAS []byte
}

func (*DownlinkNASTransport) MessageName() string { return "DownlinkNASTransport" }

func (m *DownlinkNASTransport) ies(c *container) {
	set := &s1asn.DownlinkNASTransportIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.NASPDU, &m.NAS, octetString)
}

// UplinkNASTransport carries a NAS message from the UE (TS 36.413 §9.1.7.3).
type UplinkNASTransport struct {
	UEIDs
	NAS      []byte
	Location Location
}

func (*UplinkNASTransport) MessageName() string { return "UplinkNASTransport" }

func (m *UplinkNASTransport) ies(c *container) {
	set := &s1asn.UplinkNASTransportIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.NASPDU, &m.NAS, octetString)
	mandatory(c, &set.EUTRANCGI, &m.Location.Cell, cell)
	mandatory(c, &set.TAI, &m.Location.TAI, tai)
}

// NASNonDeliveryIndication returns a NAS message that may not have reached the UE (TS 36.413 §9.1.7.4).
type NASNonDeliveryIndication struct {
	UEIDs
	NAS   []byte
	Cause Cause
}

func (*NASNonDeliveryIndication) MessageName() string { return "NASNonDeliveryIndication" }

func (m *NASNonDeliveryIndication) ies(c *container) {
	set := &s1asn.NASNonDeliveryIndicationIEs
	c.ueIDs(&set.MMEUES1APID, &set.ENBUES1APID, &m.UEIDs)
	mandatory(c, &set.NASPDU, &m.NAS, octetString)
	c.cause(&set.Cause, &m.Cause)
}
