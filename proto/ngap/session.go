package ngap

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// SessionSetup is one PDU session for the RAN node to set up.
type SessionSetup struct {
	PSI      ident.PSI
	Slice    ident.SNSSAI
	NAS      []byte // optional
	Transfer []byte // a SetupRequestTransfer
}

// SessionModify is one PDU session for the RAN node to change.
type SessionModify struct {
	PSI      ident.PSI
	NAS      []byte // optional
	Transfer []byte // a ModifyRequestTransfer
}

// SessionTransfer is what the SMF and the RAN node say to each other about one PDU session.
type SessionTransfer struct {
	PSI      ident.PSI
	Transfer []byte
}

// SessionSetupRequest is PDU SESSION RESOURCE SETUP REQUEST (TS 38.413 §9.2.1.1).
type SessionSetupRequest struct {
	UEIDs
	NAS      []byte // optional
	Sessions []SessionSetup
	AMBR     qos.Rates // optional: the UE's
}

// SessionSetupResponse is PDU SESSION RESOURCE SETUP RESPONSE (TS 38.413 §9.2.1.2).
type SessionSetupResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a SetupResponseTransfer
	Failed []SessionTransfer // each with a SetupUnsuccessfulTransfer
}

// SessionModifyRequest is PDU SESSION RESOURCE MODIFY REQUEST (TS 38.413 §9.2.1.5).
type SessionModifyRequest struct {
	UEIDs
	Sessions []SessionModify
}

// SessionModifyResponse is PDU SESSION RESOURCE MODIFY RESPONSE (TS 38.413 §9.2.1.6).
type SessionModifyResponse struct {
	UEIDs
	Done   []SessionTransfer // each with a ModifyResponseTransfer
	Failed []SessionTransfer // each with a ModifyUnsuccessfulTransfer
}

// SessionReleaseCommand is PDU SESSION RESOURCE RELEASE COMMAND (TS 38.413 §9.2.1.3).
type SessionReleaseCommand struct {
	UEIDs
	NAS      []byte            // optional
	Sessions []SessionTransfer // each with a ReleaseCommandTransfer
}

// SessionReleaseResponse is PDU SESSION RESOURCE RELEASE RESPONSE (TS 38.413 §9.2.1.4).
type SessionReleaseResponse struct {
	UEIDs
	Sessions []SessionTransfer // each with a ReleaseResponseTransfer
}

func (*SessionSetupRequest) MessageName() string { return "PDUSessionResourceSetupRequest" }
func (*SessionSetupRequest) message()            {}

func (*SessionSetupResponse) MessageName() string { return "PDUSessionResourceSetupResponse" }
func (*SessionSetupResponse) message()            {}

func (*SessionModifyRequest) MessageName() string { return "PDUSessionResourceModifyRequest" }
func (*SessionModifyRequest) message()            {}

func (*SessionModifyResponse) MessageName() string { return "PDUSessionResourceModifyResponse" }
func (*SessionModifyResponse) message()            {}

func (*SessionReleaseCommand) MessageName() string { return "PDUSessionResourceReleaseCommand" }
func (*SessionReleaseCommand) message()            {}

func (*SessionReleaseResponse) MessageName() string { return "PDUSessionResourceReleaseResponse" }
func (*SessionReleaseResponse) message()            {}
