package naseps

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
)

// layout is what is needed to find a message's IEs.
type layout struct {
	nasframe.Layout
	newMessage func() Message
}

func layoutOf[T any, P interface {
	*T
	Message
}]() *layout {
	t := &table{mode: listing}
	P(new(T)).table(t)
	n := slices.IndexFunc(t.rows, func(s *spec) bool { return s.IEI != 0 })
	if n < 0 {
		n = len(t.rows)
	}
	return &layout{nasframe.Layout{Mandatory: t.rows[:n], Optional: t.rows[n:]}, func() Message { return P(new(T)) }}
}

var serviceRequestLayout = layoutOf[ServiceRequest]()

// layouts is indexed by sender and by message type: those of EMM and ESM do not overlap.
var layouts = [...][256]*layout{
	nasie.FromUE: byMessageType(nasie.FromUE,
		layoutOf[AttachRequest](), layoutOf[AttachComplete](), layoutOf[DetachRequest](), layoutOf[NetworkDetachAccept](),
		layoutOf[TAURequest](), layoutOf[TAUComplete](), layoutOf[ExtendedServiceRequest](),
		layoutOf[GUTIReallocationComplete](), layoutOf[AuthenticationResponse](), layoutOf[AuthenticationFailure](),
		layoutOf[IdentityResponse](), layoutOf[SecurityModeComplete](), layoutOf[SecurityModeReject](), layoutOf[MMStatus](),

		layoutOf[ActivateDefaultBearerAccept](), layoutOf[ActivateDefaultBearerReject](),
		layoutOf[ActivateDedicatedBearerAccept](), layoutOf[ActivateDedicatedBearerReject](),
		layoutOf[ModifyBearerAccept](), layoutOf[ModifyBearerReject](), layoutOf[DeactivateBearerAccept](),
		layoutOf[PDNConnectivityRequest](), layoutOf[PDNDisconnectRequest](), layoutOf[ResourceAllocationRequest](),
		layoutOf[ResourceModificationRequest](), layoutOf[SMInformationResponse](), layoutOf[SMStatus](),
	),
	nasie.FromNetwork: byMessageType(nasie.FromNetwork,
		layoutOf[AttachAccept](), layoutOf[AttachReject](), layoutOf[DetachAccept](), layoutOf[NetworkDetachRequest](),
		layoutOf[TAUAccept](), layoutOf[TAUReject](), layoutOf[ServiceAccept](), layoutOf[ServiceReject](),
		layoutOf[GUTIReallocationCommand](), layoutOf[AuthenticationRequest](), layoutOf[AuthenticationReject](),
		layoutOf[IdentityRequest](), layoutOf[SecurityModeCommand](), layoutOf[MMInformation](), layoutOf[MMStatus](),

		layoutOf[ActivateDefaultBearerRequest](), layoutOf[ActivateDedicatedBearerRequest](),
		layoutOf[ModifyBearerRequest](), layoutOf[DeactivateBearerRequest](), layoutOf[PDNConnectivityReject](),
		layoutOf[PDNDisconnectReject](), layoutOf[ResourceAllocationReject](), layoutOf[ResourceModificationReject](),
		layoutOf[SMInformationRequest](), layoutOf[SMStatus](),
	),
}

// byMessageType indexes one sender's messages. A UE "shall" ignore an IE out of sequence, but the network only
// "should" (§7.6.2), and here it takes them, as in 5GS.
func byMessageType(from nasie.Sender, all ...*layout) (index [256]*layout) {
	for _, l := range all {
		l.Ordered = from == nasie.FromNetwork
		index[l.newMessage().messageType()] = l
	}
	return index
}

// senderOf returns the end that sends a message, and the UE for one that either may send.
func senderOf(m Message) nasie.Sender {
	switch m.(type) {
	case *NetworkDetachRequest, *DetachAccept:
		return nasie.FromNetwork
	case *ServiceRequest:
		return nasie.FromUE
	}
	if layouts[nasie.FromUE][m.messageType()] == nil {
		return nasie.FromNetwork
	}
	return nasie.FromUE
}

// blank returns a message that has only the header of b.
func (l *layout) blank(b []byte) Message {
	m := l.newMessage()
	if sm, ok := m.(SMMessage); ok {
		*sm.Header(), _ = ParseSMHeader(b)
	}
	return m
}
