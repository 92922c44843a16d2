package ike

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// NotifyType says what a notification is about.
type NotifyType uint16

// The notifications of RFC 7296 §3.10.1, RFC 7427 §4 and TS 24.502 §9.2.4.
const (
	UnsupportedCriticalPayload NotifyType = 1
	InvalidSyntax              NotifyType = 7
	NoProposalChosen           NotifyType = 14
	InvalidKEPayload           NotifyType = 17
	AuthenticationFailed       NotifyType = 24
	NoAdditionalSAs            NotifyType = 35
	InternalAddressFailure     NotifyType = 36
	FailedCPRequired           NotifyType = 37
	TSUnacceptable             NotifyType = 38
	Cookie                     NotifyType = 16390
	SignatureHashAlgorithms    NotifyType = 16431
	QoSInfo5G                  NotifyType = 55501
	NASIPv4Address             NotifyType = 55502
	UPIPv4Address              NotifyType = 55504
	NASTCPPort                 NotifyType = 55506

	firstStatus NotifyType = 16384
)

var notifyNames = map[NotifyType]string{
	UnsupportedCriticalPayload: "UNSUPPORTED_CRITICAL_PAYLOAD", InvalidSyntax: "INVALID_SYNTAX",
	NoProposalChosen: "NO_PROPOSAL_CHOSEN", InvalidKEPayload: "INVALID_KE_PAYLOAD", AuthenticationFailed: "AUTHENTICATION_FAILED",
	NoAdditionalSAs: "NO_ADDITIONAL_SAS", InternalAddressFailure: "INTERNAL_ADDRESS_FAILURE", FailedCPRequired: "FAILED_CP_REQUIRED",
	TSUnacceptable: "TS_UNACCEPTABLE", Cookie: "COOKIE", SignatureHashAlgorithms: "SIGNATURE_HASH_ALGORITHMS",
	QoSInfo5G: "5G_QOS_INFO", NASIPv4Address: "NAS_IP4_ADDRESS", UPIPv4Address: "UP_IP4_ADDRESS", NASTCPPort: "NAS_TCP_PORT",
}

func (t NotifyType) String() string {
	return cmp.Or(notifyNames[t], fmt.Sprintf("notification %d", uint16(t)))
}

// MarshalText writes the form that String returns.
func (t NotifyType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Notification is an error or a status (RFC 7296 §3.10).
type Notification struct {
	Type     NotifyType
	Protocol Protocol
	SPI      Octets
	Data     Octets
}

// Notify adds a notification that concerns no one SA, and returns the message.
func (m *Message) Notify(t NotifyType, data ...byte) *Message {
	m.Notifications = append(m.Notifications, Notification{Type: t, Data: data})
	return m
}

// Notified returns the data of the first notification of that type, or nil.
func (m *Message) Notified(t NotifyType) []byte {
	if i := slices.IndexFunc(m.Notifications, func(n Notification) bool { return n.Type == t }); i >= 0 {
		return m.Notifications[i].Data
	}
	return nil
}

// Refusal returns the first error that the message notifies, or zero.
func (m *Message) Refusal() NotifyType {
	if i := slices.IndexFunc(m.Notifications, func(n Notification) bool { return n.Type < firstStatus }); i >= 0 {
		return m.Notifications[i].Type
	}
	return 0
}

// QoSInfo says what a child SA carries (TS 24.502 §9.3.1.1).
type QoSInfo struct {
	PSI     ident.PSI
	QFIs    []qos.QFI
	Default bool // it also takes the session's flows that have no SA
}

const flagDefaultSA = 0x02

// Encode returns the data of a 5G_QOS_INFO notification.
func (q QoSInfo) Encode() []byte {
	b := []byte{byte(len(q.QFIs) + 3), byte(q.PSI), byte(len(q.QFIs))}
	for _, qfi := range q.QFIs {
		b = append(b, byte(qfi))
	}
	if q.Default {
		return append(b, flagDefaultSA)
	}
	return append(b, 0)
}

// DecodeQoSInfo reads what Encode writes. It ignores the length, the DSCP and the additional QoS information.
func DecodeQoSInfo(b []byte) (QoSInfo, error) {
	r := newReader(b)
	r.take(1)
	q := QoSInfo{PSI: ident.PSI(r.u8())}
	for _, qfi := range r.take(int(r.u8())) {
		q.QFIs = append(q.QFIs, qos.QFI(qfi&0x3f))
	}
	if q.Default = r.u8()&flagDefaultSA != 0; *r.bad || q.PSI == 0 || q.PSI > ident.MaxPSI {
		return QoSInfo{}, errors.New("5G_QOS_INFO is cut short or names no session")
	}
	return q, nil
}
