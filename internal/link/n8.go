package link

import (
	"bytes"
	"errors"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// HSS is the home network as the AMF sees it: the services of the AUSF (TS 29.509) and the UDM (TS 29.503).
type HSS struct {
	Authenticate Service[AuthenticateRequest, AuthenticateResponse]
	Confirm      Service[ConfirmRequest, ConfirmResponse]
	Subscription Service[SubscriptionRequest, Subscription]
}

// S6a is the home network as the MME sees it (TS 29.272).
type S6a struct {
	Authenticate   Service[AuthenticationInformation, EPSVector]
	UpdateLocation Service[SubscriptionRequest, Subscription]
}

// AuthenticationInformation asks for an EPS-AKA vector.
type AuthenticationInformation struct {
	IMSI    ident.IMSI
	Serving ident.PLMN
	Resync  *Resync
}

// EPSVector is a vector, or the reason why there is none. Unlike in 5GS, the serving network checks the answer alone.
type EPSVector struct {
	RAND, AUTN [16]byte
	XRES       [8]byte
	KASME      security.Key256
	Err        error
}

// CancelLocation tells an AMF or an MME that a UE has registered with the other.
type CancelLocation struct {
	IMSI ident.IMSI
}

// AuthenticateRequest asks for a challenge for the IMSI or, if that is empty, the SUCI.
type AuthenticateRequest struct {
	IMSI    ident.IMSI
	SUCI    ident.SUCI
	Serving ident.PLMN
	Outside bool // the UE is in another process, so nothing in the config bounds how many like it there are
	Resync  *Resync
}

// Resync carries a USIM's refusal of a challenge's sequence number.
type Resync struct {
	RAND [16]byte
	AUTS [14]byte
}

// Has reports whether this is the token. r may be nil.
func (r *Resync) Has(auts []byte) bool { return r != nil && bytes.Equal(r.AUTS[:], auts) }

// AuthenticateResponse is a challenge, or the reason why there is none.
type AuthenticateResponse struct {
	Context    AuthContext
	RAND, AUTN [16]byte
	HXRESStar  [16]byte
	EAP        []byte // in place of those three, for a subscriber of EAP-AKA'
	Err        error
}

// ErrNotRevealed is the reason for having no challenge when the home network cannot read the SUCI.
var ErrNotRevealed = errors.New("the SUCI cannot be revealed")

// AuthContext names a challenge that awaits its answer.
type AuthContext uint64

// ConfirmRequest has the home network check the UE's answer.
type ConfirmRequest struct {
	Context AuthContext
	RESStar [16]byte
	EAP     []byte
}

// ConfirmResponse tells the serving network, only now, who the subscriber is (TS 33.501 §6.1.3.2 step 12).
type ConfirmResponse struct {
	Forgotten bool // the challenge has expired, or has made room for others
	Success   bool
	IMSI      ident.IMSI
	KSEAF     security.Key256
	EAP       []byte                // the EAP-Success or EAP-Failure
	Next      *AuthenticateResponse // in place of all else: EAP goes on
}

// SubscriptionRequest asks what a subscriber may use.
type SubscriptionRequest struct {
	IMSI ident.IMSI
	// Serving, if set, registers the asker as the one function that serves the UE.
	Serving *Port[CancelLocation]
}

// Subscription is what a subscriber may use. Its lists are shared and never changed.
type Subscription struct {
	Slices        []ident.SNSSAI
	DefaultSlices []ident.SNSSAI
	Networks      []ident.DNN // the first is the default
}

func (AuthenticateRequest) MessageName() string       { return "Nausf_UEAuthentication_Authenticate" }
func (AuthenticateResponse) MessageName() string      { return "5G serving environment vector" }
func (ConfirmRequest) MessageName() string            { return "Nausf_UEAuthentication_Authenticate (RES*)" }
func (ConfirmResponse) MessageName() string           { return "Authentication result" }
func (SubscriptionRequest) MessageName() string       { return "Subscription request" }
func (Subscription) MessageName() string              { return "Subscription data" }
func (AuthenticationInformation) MessageName() string { return "Authentication Information Request" }
func (EPSVector) MessageName() string                 { return "Authentication Information Answer" }
func (CancelLocation) MessageName() string            { return "Cancel Location" }
