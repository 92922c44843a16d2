package s1ap

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

var protocol = &ap.Protocol{Name: "S1AP", IENames: s1asn.IENames, AllowsTrailer: true, NewError: newIEError}

var messages = ap.NewMessages(protocol, kinds, func(m Message, c *ap.Container) { m.ies(&container{Container: c}) }, nameUnused)

var kinds = []*ap.Kind[Message]{
	kindOf[S1SetupRequest](), kindOf[S1SetupResponse](), kindOf[S1SetupFailure](),
	kindOf[Reset](), kindOf[ResetAcknowledge](), kindOf[ErrorIndication](), kindOf[Paging](),
	kindOf[OverloadStart](), kindOf[OverloadStop](),
	kindOf[ENBConfigurationUpdate](), kindOf[ENBConfigurationUpdateAcknowledge](), kindOf[ENBConfigurationUpdateFailure](),
	kindOf[MMEConfigurationUpdate](), kindOf[MMEConfigurationUpdateAcknowledge](), kindOf[MMEConfigurationUpdateFailure](),
	kindOf[InitialUEMessage](), kindOf[DownlinkNASTransport](), kindOf[UplinkNASTransport](), kindOf[NASNonDeliveryIndication](),
	kindOf[InitialContextSetupRequest](), kindOf[InitialContextSetupResponse](), kindOf[InitialContextSetupFailure](),
	kindOf[UEContextModificationRequest](), kindOf[UEContextModificationResponse](), kindOf[UEContextModificationFailure](),
	kindOf[UECapabilityInfoIndication](),
	kindOf[UEContextReleaseRequest](), kindOf[UEContextReleaseCommand](), kindOf[UEContextReleaseComplete](),
	kindOf[BearerSetupRequest](), kindOf[BearerSetupResponse](), kindOf[BearerModifyRequest](), kindOf[BearerModifyResponse](),
	kindOf[BearerReleaseCommand](), kindOf[BearerReleaseResponse](), kindOf[BearerReleaseIndication](),
	kindOf[HandoverRequired](), kindOf[HandoverCommand](), kindOf[HandoverPreparationFailure](),
	kindOf[HandoverRequest](), kindOf[HandoverRequestAcknowledge](), kindOf[HandoverFailure](),
	kindOf[HandoverNotify](), kindOf[HandoverCancel](), kindOf[HandoverCancelAcknowledge](),
	kindOf[ENBStatusTransfer](), kindOf[MMEStatusTransfer](),
	kindOf[PathSwitchRequest](), kindOf[PathSwitchRequestAcknowledge](), kindOf[PathSwitchRequestFailure](),
}

// kindOf finds a message, by its name, among the elementary procedures (TS 36.413 §9.3.2).
func kindOf[T any, M interface {
	*T
	Message
}]() *ap.Kind[Message] {
	name := M(nil).MessageName()
	defined := s1asn.Messages[slices.IndexFunc(s1asn.Messages, func(m aligned.Message) bool { return m.Name == name })]
	return &ap.Kind[Message]{Header: defined.Header, Known: defined.IEs, New: func() Message { return M(new(T)) }}
}

func nameUnused(h ap.Header, _ []byte) string {
	for _, m := range s1asn.Messages {
		if m.Header.Outcome == h.Outcome && m.Header.Procedure == h.Procedure {
			return m.Name
		}
	}
	return ""
}
