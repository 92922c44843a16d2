package ngap

import (
	"bytes"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/qos"
)

// Describe lays one NGAP-PDU out for reading, with its transfers and NG-RAN's containers opened.
// It refuses what Decode refuses.
//
// Nothing on the wire is hidden: an IE that has no field, or that holds more than its field shows, is listed
// under other_ies with its octets. A transfer that is not made of IEs gives its own octets in that case.
// A mandatory IE that the message was read without is listed under missing_ies.
func Describe(b []byte) (proto.Description, error) {
	m, c, err := messages.Inspect(b)
	if err != nil {
		return proto.Description{}, err
	}
	s, transfers := style, transfersOf(m)
	s.Open = func(path string, octets []byte) (ap.Object, bool) {
		field, isTransfer := strings.CutSuffix(path, ".Transfer")
		if !isTransfer && path != "Container" || transfers[field] == nil {
			return nil, false
		}
		return describeTransfer(transfers[field], octets), true
	}
	fields := s.Describe(reflect.ValueOf(m), c)
	if m, ok := m.(*UEContextReleaseCommand); ok && m.OnlyAMFID {
		fields = fields.Without(ranIDKey)
	}
	if m, ok := m.(*OverloadStart); ok && m.Reduction == 0 {
		fields = fields.Without("reduction")
	}
	if m, ok := m.(*UEContextModificationRequest); ok && m.NewAMF != nil {
		// Keys go by type, and this is the second field of its type.
		rest := fields[1:]
		rest[slices.IndexFunc(rest, func(m ap.Member) bool { return m.Key == amfIDKey })].Key = "new_" + amfIDKey
	}
	return proto.Description{Message: m.MessageName(), Fields: fields.JSON()}, nil
}

const amfIDKey, ranIDKey = "amf_ue_ngap_id", "ran_ue_ngap_id"

var style = ap.Style{
	Keys: map[reflect.Type]string{
		reflect.TypeFor[AMFUEID](): amfIDKey, reflect.TypeFor[RANUEID](): ranIDKey,
		reflect.TypeFor[[32]byte](): "key", // a next hop too, so that whoever hides keys has one name to look for
	},
	Optional: []reflect.Type{
		reflect.TypeFor[Cause](), reflect.TypeFor[Location](), reflect.TypeFor[PagingDRX](), reflect.TypeFor[time.Duration](),
		reflect.TypeFor[netip.AddrPort](), reflect.TypeFor[ident.GNBID](), reflect.TypeFor[ident.NCGI](), reflect.TypeFor[ident.TAI](),
		reflect.TypeFor[qos.Rates](), reflect.TypeFor[qos.ARP](), reflect.TypeFor[SecurityIndication](),
		reflect.TypeFor[OverloadAction](), reflect.TypeFor[Trigger](), reflect.TypeFor[Criticality](),
		reflect.TypeFor[ident.ENBID](), reflect.TypeFor[ident.ECGI](), reflect.TypeFor[ident.Tunnel](),
	},
}

// transferTypes gives the type of the transfers within each field of a message.
type transferTypes map[string]reflect.Type

func transfersOf(m Message) transferTypes {
	switch m := m.(type) {
	case *InitialContextSetupRequest, *SessionSetupRequest:
		return transferTypes{"Sessions": reflect.TypeFor[SetupRequestTransfer]()}
	case *InitialContextSetupResponse, *InitialContextSetupFailure, *SessionSetupResponse:
		return transferTypes{"Done": reflect.TypeFor[SetupResponseTransfer](), "Failed": reflect.TypeFor[SetupUnsuccessfulTransfer]()}
	case *SessionModifyRequest:
		return transferTypes{"Sessions": reflect.TypeFor[ModifyRequestTransfer]()}
	case *SessionModifyResponse:
		return transferTypes{"Done": reflect.TypeFor[ModifyResponseTransfer](), "Failed": reflect.TypeFor[ModifyUnsuccessfulTransfer]()}
	case *SessionReleaseCommand:
		return transferTypes{"Sessions": reflect.TypeFor[ReleaseCommandTransfer]()}
	case *SessionReleaseResponse:
		return transferTypes{"Sessions": reflect.TypeFor[ReleaseResponseTransfer]()}
	case *HandoverRequired:
		return transferTypes{"Sessions": reflect.TypeFor[HandoverRequiredTransfer](), "Container": containerOf[SourceToTarget](m.Type)}
	case *HandoverCommand:
		return transferTypes{
			"Sessions": reflect.TypeFor[HandoverCommandTransfer](), "Released": reflect.TypeFor[HandoverPreparationUnsuccessfulTransfer](),
			"Container": containerOf[TargetToSource](m.Type),
		}
	case *HandoverRequest:
		return transferTypes{"Sessions": reflect.TypeFor[SetupRequestTransfer](), "Container": reflect.TypeFor[SourceToTarget]()}
	case *HandoverRequestAcknowledge:
		return transferTypes{
			"Admitted": reflect.TypeFor[HandoverRequestAcknowledgeTransfer](), "Container": reflect.TypeFor[TargetToSource](),
			"Failed": reflect.TypeFor[HandoverResourceAllocationUnsuccessfulTransfer](),
		}
	case *PathSwitchRequest:
		return transferTypes{"Sessions": reflect.TypeFor[PathSwitchRequestTransfer](), "Failed": reflect.TypeFor[PathSwitchRequestSetupFailedTransfer]()}
	case *PathSwitchRequestAcknowledge:
		return transferTypes{
			"Switched": reflect.TypeFor[PathSwitchRequestAcknowledgeTransfer](), "Released": reflect.TypeFor[PathSwitchRequestUnsuccessfulTransfer](),
		}
	case *PathSwitchRequestFailure:
		return transferTypes{"Released": reflect.TypeFor[PathSwitchRequestUnsuccessfulTransfer]()}
	}
	return nil
}

// containerOf returns T, or nil if the target is of another system, in whose protocol the container then is.
func containerOf[T any](handover HandoverType) reflect.Type {
	if handover != HandoverIntra5GS {
		return nil
	}
	return reflect.TypeFor[T]()
}

// describeTransfer reports a bad transfer in place, since the message around it is sound.
func describeTransfer(typ reflect.Type, b []byte) ap.Object {
	v, octets := reflect.New(typ), ap.Member{Key: "hex", Value: ap.Hex(b)}
	t := v.Interface().(transfer)
	c, err := readTransfer(t, b, true)
	if err != nil {
		return ap.Object{{Key: "error", Value: ap.Text(err.Error())}, octets}
	}
	o := style.Describe(v, c)
	if c != nil {
		return o
	}
	if again, err := encodeTransfer(t); err != nil || !bytes.Equal(again, b) {
		o = append(o, octets)
	}
	return o
}
