package s1ap

import (
	"github.com/cellrig/cellrig/proto/qos"
)

// InitialContextSetupRequest gives the eNB a UE's key and bearers (TS 36.413 §9.1.4.1). A NAS message travels
// with one of the bearers.
type InitialContextSetupRequest struct {
	UEIDs
	AMBR            qos.Rates
	Bearers         []BearerSetup // at least one
	Capabilities    SecurityCapabilities
	Key             [32]byte
	RadioCapability []byte // optional
}

func (*InitialContextSetupRequest) MessageName() string { return "InitialContextSetupRequest" }

// InitialContextSetupResponse says which bearers were set up with the context (TS 36.413 §9.1.4.3).
type InitialContextSetupResponse struct {
	UEIDs
	Done   []BearerTunnel // at least one
	Failed []BearerCause
}

func (*InitialContextSetupResponse) MessageName() string { return "InitialContextSetupResponse" }

// InitialContextSetupFailure says that there is no context (TS 36.413 §9.1.4.4).
type InitialContextSetupFailure struct {
	UEIDs
	Cause Cause
}

func (*InitialContextSetupFailure) MessageName() string { return "InitialContextSetupFailure" }

// UECapabilityInfoIndication gives the MME a UE's radio capability to keep (TS 36.413 §9.1.10).
type UECapabilityInfoIndication struct {
	UEIDs
	RadioCapability []byte // an RRC UERadioAccessCapabilityInformation
}

func (*UECapabilityInfoIndication) MessageName() string { return "UECapabilityInfoIndication" }

// UEContextReleaseRequest asks the MME to release a UE's connection (TS 36.413 §9.1.4.5).
type UEContextReleaseRequest struct {
	UEIDs
	Cause Cause
}

func (*UEContextReleaseRequest) MessageName() string { return "UEContextReleaseRequest" }

// UEContextReleaseCommand releases a UE's connection (TS 36.413 §9.1.4.6).
type UEContextReleaseCommand struct {
	UEIDs
	OnlyMMEID bool // the eNB's identity is not on the wire
	Cause     Cause
}

func (*UEContextReleaseCommand) MessageName() string { return "UEContextReleaseCommand" }

// UEContextReleaseComplete answers UEContextReleaseCommand (TS 36.413 §9.1.4.7).
type UEContextReleaseComplete struct {
	UEIDs
	Location Location // optional
}

func (*UEContextReleaseComplete) MessageName() string { return "UEContextReleaseComplete" }
