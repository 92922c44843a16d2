package s1ap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// BearerSetup is one E-RAB for the eNB to set up.
type BearerSetup struct {
	EBI    ident.EBI
	QoS    qos.Bearer
	Uplink ident.Tunnel
	NAS    []byte // optional in InitialContextSetupRequest
}

// BearerModify is one E-RAB for the eNB to change.
type BearerModify struct {
	EBI ident.EBI
	QoS qos.Bearer
	NAS []byte
}

// BearerTunnel is the eNB's end of an E-RAB that it has set up.
type BearerTunnel struct {
	EBI      ident.EBI
	Downlink ident.Tunnel
}

// BearerCause is an E-RAB that failed or is released, and why.
type BearerCause struct {
	EBI   ident.EBI
	Cause Cause
}

// BearerSetupRequest is E-RAB SETUP REQUEST (TS 36.413 §9.1.3.1).
type BearerSetupRequest struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerSetup
}

func (*BearerSetupRequest) MessageName() string { return "E-RABSetupRequest" }

// BearerSetupResponse is E-RAB SETUP RESPONSE (TS 36.413 §9.1.3.2).
type BearerSetupResponse struct {
	UEIDs
	Done   []BearerTunnel
	Failed []BearerCause
}

func (*BearerSetupResponse) MessageName() string { return "E-RABSetupResponse" }

// BearerModifyRequest is E-RAB MODIFY REQUEST (TS 36.413 §9.1.3.3).
type BearerModifyRequest struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerModify
}

func (*BearerModifyRequest) MessageName() string { return "E-RABModifyRequest" }

// BearerModifyResponse is E-RAB MODIFY RESPONSE (TS 36.413 §9.1.3.4).
type BearerModifyResponse struct {
	UEIDs
	Done   []ident.EBI
	Failed []BearerCause
}

func (*BearerModifyResponse) MessageName() string { return "E-RABModifyResponse" }

// BearerReleaseCommand is E-RAB RELEASE COMMAND (TS 36.413 §9.1.3.5).
type BearerReleaseCommand struct {
	UEIDs
	AMBR    qos.Rates // optional: the UE's
	Bearers []BearerCause
	NAS     []byte // optional
}

func (*BearerReleaseCommand) MessageName() string { return "E-RABReleaseCommand" }

// BearerReleaseResponse is E-RAB RELEASE RESPONSE (TS 36.413 §9.1.3.6).
type BearerReleaseResponse struct {
	UEIDs
	Done     []ident.EBI
	Failed   []BearerCause
	Location Location // optional
}

func (*BearerReleaseResponse) MessageName() string { return "E-RABReleaseResponse" }

// BearerReleaseIndication is E-RAB RELEASE INDICATION: the eNB has released bearers itself (TS 36.413 §9.1.3.7).
type BearerReleaseIndication struct {
	UEIDs
	Bearers  []BearerCause
	Location Location // optional
}

func (*BearerReleaseIndication) MessageName() string { return "E-RABReleaseIndication" }
