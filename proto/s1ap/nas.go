package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
)

// InitialUEMessage carries the first NAS message of a connection (TS 36.413 §9.1.7.1).
type InitialUEMessage struct {
	ENB        ENBUEID
	NAS        []byte
	Location   Location
	Cause      EstablishmentCause
	STMSI      *ident.STMSI
	GUMMEI     *ident.GUMMEI // the MME with which the UE says it is registered
	GUMMEIType GUMMEIType    // optional
}

func (*InitialUEMessage) MessageName() string { return "InitialUEMessage" }

// DownlinkNASTransport carries a NAS message to the UE (TS 36.413 §9.1.7.2).
type DownlinkNASTransport struct {
	UEIDs
	NAS []byte
}

func (*DownlinkNASTransport) MessageName() string { return "DownlinkNASTransport" }

// UplinkNASTransport carries a NAS message from the UE (TS 36.413 §9.1.7.3).
type UplinkNASTransport struct {
	UEIDs
	NAS      []byte
	Location Location
}

func (*UplinkNASTransport) MessageName() string { return "UplinkNASTransport" }

// NASNonDeliveryIndication returns a NAS message that may not have reached the UE (TS 36.413 §9.1.7.4).
type NASNonDeliveryIndication struct {
	UEIDs
	NAS   []byte
	Cause Cause
}

func (*NASNonDeliveryIndication) MessageName() string { return "NASNonDeliveryIndication" }
