package link

import "github.com/cellrig/cellrig/proto/ident"

// SMF is the SMF as the AMF sees it: Nsmf_PDUSession (TS 29.502).
type SMF struct {
	Create    Port[CreateSMContext]
	Update    Port[UpdateSMContext]
	UserPlane Service[UserPlaneRequest, UserPlaneResponse]
	Release   Port[ReleaseSMContext]
}

// AMF is the AMF as the SMF sees it: Namf_Communication (TS 29.518), and the status callback.
type AMF struct {
	Transfer Port[N1N2Transfer]
	Released Port[SMContextReleased]
}

// SMContext names a session between the AMF and the SMF. Unlike a PDU session identity it is never used again,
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
	Context   SMContext
	AMF       *AMF
	IMSI      ident.IMSI
	PSI       ident.PSI
	DNN       ident.DNN
	Slice     ident.SNSSAI
	Emergency bool
	N1        []byte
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
