// Package eap encodes and decodes the EAP packets of 5G primary authentication: Success and Failure (RFC 3748) and
// full authentication by EAP-AKA' (RFC 9048, RFC 4187; TS 33.501 §6.1.3.1).
//
// The keys come from security.AKAPrimeKeys. Fast re-authentication, pseudonyms and protected result indications are
// left out, and their attributes are passed over like any other that may be skipped.
package eap

import "github.com/cellrig/cellrig/proto"

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	kind() kind
	write(*writer)
	read(*reader)
}

// Success ends an authentication that passed.
type Success struct{}

// Failure ends an authentication that failed.
type Failure struct{}

// Challenge is the server's challenge. It carries AT_MAC.
//
// One that lacks KDFs or NetworkName decodes, because the peer answers it as it does a wrong AUTN
// (RFC 9048 §3.1, §3.2).
type Challenge struct {
	RAND, AUTN  [16]byte
	KDFs        []KDF  // the most preferred first
	NetworkName string // AT_KDF_INPUT: in 5GS, the serving network name
}

// ChallengeResponse is the peer's answer to a genuine Challenge. It carries AT_MAC.
type ChallengeResponse struct {
	RES []byte // 4 to 16 octets
}

// KDFChoice answers a Challenge whose first KDF the peer lacks, and asks for another of those offered (RFC 9048 §3.2).
type KDFChoice struct {
	KDF KDF
}

// SynchronizationFailure answers a Challenge whose sequence number is stale.
type SynchronizationFailure struct {
	AUTS [14]byte
	KDFs []KDF // a copy of the Challenge's (RFC 9048 §3.2); some peers send none
}

// AuthenticationReject answers a Challenge whose AUTN, KDFs or network name the peer does not accept.
type AuthenticationReject struct{}

// ClientError answers a request that the peer cannot process, such as one with a wrong AT_MAC.
type ClientError struct {
	Code ClientErrorCode
}

// IdentityRequest asks for the peer's identity.
type IdentityRequest struct {
	Kind IdentityKind
}

// IdentityResponse gives the peer's identity.
type IdentityResponse struct {
	Identity string
}

// Notification tells the peer of a result. It carries AT_MAC exactly when its code is AfterAuthentication.
type Notification struct {
	Code NotificationCode
}

// NotificationResponse acknowledges a Notification, and carries AT_MAC if that did.
type NotificationResponse struct{}

// KDF names a key derivation function.
type KDF uint16

// KDFPrime derives the keys from CK' and IK'. It is the only one defined.
const KDFPrime KDF = 1

// ClientErrorCode says why the peer gave up.
type ClientErrorCode uint16

// UnableToProcess is the only code that EAP-AKA' has (RFC 4187 §10.20).
const UnableToProcess ClientErrorCode = 0

// IdentityKind says which identities the server would take.
type IdentityKind uint8

// The kinds of RFC 4187 §10.2 to §10.4.
const (
	AnyIdentity       = IdentityKind(atAnyIDReq)
	FullAuthIdentity  = IdentityKind(atFullAuthIDReq)
	PermanentIdentity = IdentityKind(atPermanentIDReq)
)

// NotificationCode is a result.
type NotificationCode uint16

// The codes of RFC 4187 §10.19.
const (
	FailureAfterAuthentication NotificationCode = 0
	TemporarilyDenied          NotificationCode = 1026
	NotSubscribed              NotificationCode = 1031
	GeneralFailure             NotificationCode = 16384
	Authenticated              NotificationCode = 32768
)

// Failed reports whether the S bit is clear: an EAP-Failure will follow.
func (c NotificationCode) Failed() bool { return c&0x8000 == 0 }

// AfterAuthentication reports whether the P bit is clear: the code may only follow a Challenge that passed.
func (c NotificationCode) AfterAuthentication() bool { return c&0x4000 == 0 }

func (*Success) MessageName() string           { return "EAP-Success" }
func (*Failure) MessageName() string           { return "EAP-Failure" }
func (*Challenge) MessageName() string         { return "EAP-Request/AKA'-Challenge" }
func (*ChallengeResponse) MessageName() string { return "EAP-Response/AKA'-Challenge" }
func (*KDFChoice) MessageName() string         { return "EAP-Response/AKA'-Challenge" }
func (*SynchronizationFailure) MessageName() string {
	return "EAP-Response/AKA'-Synchronization-Failure"
}
func (*AuthenticationReject) MessageName() string { return "EAP-Response/AKA'-Authentication-Reject" }
func (*ClientError) MessageName() string          { return "EAP-Response/AKA'-Client-Error" }
func (*IdentityRequest) MessageName() string      { return "EAP-Request/AKA'-Identity" }
func (*IdentityResponse) MessageName() string     { return "EAP-Response/AKA'-Identity" }
func (*Notification) MessageName() string         { return "EAP-Request/AKA'-Notification" }
func (*NotificationResponse) MessageName() string { return "EAP-Response/AKA'-Notification" }
