package ngap

import (
	"github.com/cellrig/cellrig/proto/ident"
)

// InitialUEMessage carries the first NAS message of a connection (TS 38.413 §9.2.5.1).
type InitialUEMessage struct {
	RAN              RANUEID
	NAS              []byte
	Location         Location
	Cause            EstablishmentCause
	STMSI            *ident.STMSI5G
	ContextRequested bool
}

// DownlinkNASTransport carries a NAS message to the UE (TS 38.413 §9.2.5.2).
type DownlinkNASTransport struct {
	UEIDs
	NAS []byte
}

// UplinkNASTransport carries a NAS message from the UE (TS 38.413 §9.2.5.3).
type UplinkNASTransport struct {
	UEIDs
	NAS      []byte
	Location Location
}

// NASNonDeliveryIndication returns a NAS message that may not have reached the UE (TS 38.413 §9.2.5.4).
type NASNonDeliveryIndication struct {
	UEIDs
	NAS   []byte
	Cause Cause
}

func (*InitialUEMessage) MessageName() string { return "InitialUEMessage" }
func (*InitialUEMessage) message()            {}

func (*DownlinkNASTransport) MessageName() string { return "DownlinkNASTransport" }
func (*DownlinkNASTransport) message()            {}

func (*UplinkNASTransport) MessageName() string { return "UplinkNASTransport" }
func (*UplinkNASTransport) message()            {}

func (*NASNonDeliveryIndication) MessageName() string { return "NASNonDeliveryIndication" }
func (*NASNonDeliveryIndication) message()            {}
