package ngap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// InitialContextSetupRequest gives the RAN node a UE's keys and sessions (TS 38.413 §9.2.2.1).
type InitialContextSetupRequest struct {
	UEIDs
	GUAMI           ident.GUAMI
	AMBR            qos.Rates // sent if it is set or there are sessions
	AllowedSlices   []ident.SNSSAI
	Capabilities    SecurityCapabilities
	Key             [32]byte
	RadioCapability []byte // optional
	NAS             []byte // optional
	Sessions        []SessionSetup
}

// InitialContextSetupResponse says which sessions were set up with the context (TS 38.413 §9.2.2.2).
type InitialContextSetupResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a SetupResponseTransfer
	Failed []SessionTransfer // each with a SetupUnsuccessfulTransfer
}

// InitialContextSetupFailure says that there is no context (TS 38.413 §9.2.2.3).
type InitialContextSetupFailure struct {
	UEIDs
	Failed []SessionTransfer // each with a SetupUnsuccessfulTransfer
	Cause  Cause
}

// UERadioCapabilityInfoIndication gives the AMF a UE's radio capability to keep (TS 38.413 §9.2.13.1).
type UERadioCapabilityInfoIndication struct {
	UEIDs
	RadioCapability []byte // an RRC UERadioAccessCapabilityInformation
}

// UEContextReleaseRequest asks the AMF to release a UE's connection (TS 38.413 §9.2.2.4).
type UEContextReleaseRequest struct {
	UEIDs
	Sessions []ident.PSI // those with a user plane
	Cause    Cause
}

// UEContextReleaseCommand releases a UE's connection (TS 38.413 §9.2.2.5).
type UEContextReleaseCommand struct {
	UEIDs
	OnlyAMFID bool // the RAN's identity is not on the wire
	Cause     Cause
}

// UEContextReleaseComplete answers UEContextReleaseCommand (TS 38.413 §9.2.2.6).
type UEContextReleaseComplete struct {
	UEIDs
	Location Location    // optional
	Sessions []ident.PSI // those that had a user plane
}

func (*InitialContextSetupRequest) MessageName() string { return "InitialContextSetupRequest" }
func (*InitialContextSetupRequest) message()            {}

func (*InitialContextSetupResponse) MessageName() string { return "InitialContextSetupResponse" }
func (*InitialContextSetupResponse) message()            {}

func (*InitialContextSetupFailure) MessageName() string { return "InitialContextSetupFailure" }
func (*InitialContextSetupFailure) message()            {}

func (*UERadioCapabilityInfoIndication) MessageName() string {
	return "UERadioCapabilityInfoIndication"
}
func (*UERadioCapabilityInfoIndication) message() {}

func (*UEContextReleaseRequest) MessageName() string { return "UEContextReleaseRequest" }
func (*UEContextReleaseRequest) message()            {}

func (*UEContextReleaseCommand) MessageName() string { return "UEContextReleaseCommand" }
func (*UEContextReleaseCommand) message()            {}

func (*UEContextReleaseComplete) MessageName() string { return "UEContextReleaseComplete" }
func (*UEContextReleaseComplete) message()            {}
