package link

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
)

// SMF is the SMF as the AMF sees it: Nsmf_PDUSession (TS 29.502).
type SMF struct {
	Create    Port[CreateSMContext]
	Update    Port[UpdateSMContext]
	UserPlane Service[UserPlaneRequest, UserPlaneResponse]
	Release   Port[ReleaseSMContext]
	Retrieve  Service[RetrieveSMContext, PDN] // with no bearers, if the session cannot move to EPS
	Adopt     Service[AdoptSMContext, SMContextAdopted]
	Handover  Service[HandoverUpdate, HandoverUpdated]
}

// AMF is the AMF as the SMF sees it: Namf_Communication (TS 29.518), and the status callback.
type AMF struct {
	Transfer Port[N1N2Transfer]
	Released Port[SMContextReleased]
	Assign   Service[AssignEBI, EBIAssigned]
}

// SMContext names a session between the AMF or the MME and the SMF. Unlike a PDU session identity it is never used again,
// so a late message cannot hit a session's successor.
type SMContext uint64

// N2Type says which NGAP transfer an N2Info holds.
type N2Type uint8

// The transfers. The zero value is none.
const (
	SetupRequest N2Type = iota + 1
	SetupResponse
	SetupFailure
	ModifyRequest
	ModifyResponse
	ModifyFailure
	ReleaseCommand
	ReleaseResponse
)

// N2Info is what the SMF and the RAN say to each other, and the AMF only carries.
type N2Info struct {
	Type     N2Type
	Transfer []byte
}

// CreateSMContext brings a UE's request for a session.
type CreateSMContext struct {
	Context      SMContext
	AMF          *AMF
	IMSI         ident.IMSI
	PSI          ident.PSI
	DNN          ident.DNN
	Slice        ident.SNSSAI
	Emergency    bool
	Interworking bool // the UE may move to EPS
	N1           []byte
}

// UpdateSMContext brings what the UE or the RAN said about a session, or that the UE cannot be reached.
type UpdateSMContext struct {
	Context     SMContext
	N1          []byte
	N2          N2Info
	Unreachable bool
}

// UserPlaneRequest activates or deactivates a session's user plane.
type UserPlaneRequest struct {
	Context  SMContext
	Activate bool
}

// UserPlaneResponse has the setup request for the RAN, if a session could be activated.
type UserPlaneResponse struct {
	Transfer []byte
}

// ReleaseSMContext ends a session with no word to the UE.
type ReleaseSMContext struct {
	Context SMContext
}

// N1N2Transfer has the AMF pass something to the UE, to the RAN or to both, paging the UE if need be.
type N1N2Transfer struct {
	Context SMContext
	IMSI    ident.IMSI
	N1      []byte
	N2      N2Info
}

// SMContextReleased tells the AMF that a session is no more.
type SMContextReleased struct {
	Context SMContext
	IMSI    ident.IMSI
}

// AssignEBI frees the EPS bearer identities of a session that are not in Keep, and may ask for another.
type AssignEBI struct {
	Context SMContext
	IMSI    ident.IMSI
	Keep    naseps.EBISet
	Another bool
}

// EBIAssigned has the new identity, which is zero if none is left.
type EBIAssigned struct {
	EBI ident.EBI
}

// RetrieveSMContext asks what a session will be in EPS.
type RetrieveSMContext struct {
	Context SMContext
}

// AdoptSMContext takes over a PDN connection from EPS.
type AdoptSMContext struct {
	Context SMContext
	AMF     *AMF
	IMSI    ident.IMSI
	TEID    ident.TEID
}

// SMContextAdopted describes the session. Its PSI is zero if it cannot move to 5GS.
type SMContextAdopted struct {
	PSI       ident.PSI
	Slice     ident.SNSSAI
	Emergency bool
	EBIs      naseps.EBISet
}

// HandoverState is a step of a handover (TS 29.502 §6.1.6.3.4), or a path switch.
type HandoverState uint8

// The steps, each with the transfer that it brings and the one that it is answered with.
const (
	Preparing  HandoverState = iota // none; the setup request
	Prepared                        // the target's acknowledgement; the handover command
	Completed                       // the target's acknowledgement again; none
	PathSwitch                      // the request; its acknowledgement
)

// HandoverUpdate takes a session through a step.
type HandoverUpdate struct {
	Context  SMContext
	State    HandoverState
	Transfer []byte
	// Required is the source's transfer, at Prepared.
	Required []byte
	// ToEPS stands for Transfer at Prepared in a handover to EPS, and has the eNB's tunnels for forwarded packets.
	ToEPS []BearerEnd
	// FromEPS stands for Context, and names a session that comes from there.
	FromEPS *AdoptSMContext
}

// HandoverUpdated answers a HandoverUpdate.
type HandoverUpdated struct {
	Accepted bool
	Transfer []byte
	// Session and Forwarding, where the eNB is to forward, are for a session that comes from EPS.
	Session    SMContextAdopted
	Forwarding []BearerEnd
}

func (u HandoverUpdate) MessageName() string {
	return "Nsmf_PDUSession_UpdateSMContext (" + [...]string{"preparing", "prepared", "completed", "path switch"}[u.State] + ")"
}

func (HandoverUpdated) MessageName() string   { return "UpdateSMContext response" }
func (AssignEBI) MessageName() string         { return "Namf_Communication_EBIAssignment" }
func (EBIAssigned) MessageName() string       { return "EBIAssignment response" }
func (RetrieveSMContext) MessageName() string { return "Nsmf_PDUSession_ContextRequest" }
func (AdoptSMContext) MessageName() string    { return "Nsmf_PDUSession_CreateSMContext (from EPS)" }
func (SMContextAdopted) MessageName() string  { return "CreateSMContext response" }
func (CreateSMContext) MessageName() string   { return "Nsmf_PDUSession_CreateSMContext" }
func (UpdateSMContext) MessageName() string   { return "Nsmf_PDUSession_UpdateSMContext" }
func (UserPlaneResponse) MessageName() string { return "UpdateSMContext response" }
func (ReleaseSMContext) MessageName() string  { return "Nsmf_PDUSession_ReleaseSMContext" }
func (N1N2Transfer) MessageName() string      { return "Namf_Communication_N1N2MessageTransfer" }
func (SMContextReleased) MessageName() string { return "Nsmf_PDUSession_SMContextStatusNotify" }

func (r UserPlaneRequest) MessageName() string {
	if r.Activate {
		return "Nsmf_PDUSession_UpdateSMContext (activate)"
	}
	return "Nsmf_PDUSession_UpdateSMContext (deactivate)"
}
