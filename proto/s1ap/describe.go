package s1ap

import (
	"bytes"
	"reflect"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/qos"
)

// Describe lays one S1AP-PDU out for reading, with an eNB's containers opened. It refuses what Decode refuses, except
// for a message whose only fault is an unknown IE of criticality reject. That one is laid out too, with the reason
// under refused.
//
// Nothing on the wire is hidden: an IE that has no field, or that holds more than its field shows, is listed
// under other_ies with its octets. A container gives its own octets in that case. A mandatory IE that the message
// was read without is listed under missing_ies.
func Describe(b []byte) (proto.Description, error) {
	m, c, err := messages.Inspect(b)
	if c == nil {
		return proto.Description{}, err
	}
	s := style
	s.Open = func(path string, octets []byte) (ap.Object, bool) {
		if t := transparentOf(m); t != nil && path == "Container" {
			return describeTransparent(t, octets), true
		}
		return nil, false
	}
	fields := s.Describe(reflect.ValueOf(m), c)
	if m, ok := m.(*UEContextReleaseCommand); ok && m.OnlyMMEID {
		fields = fields.Without(enbIDKey)
	}
	if m, ok := m.(*Paging); ok && m.IMSI != "" {
		fields = fields.Without("stmsi")
	}
	if m, ok := m.(*OverloadStart); ok && m.Reduction == 0 {
		fields = fields.Without("reduction")
	}
	if err != nil {
		fields = append(fields, ap.Member{Key: "refused", Value: ap.Text(err.Error())})
	}
	return proto.Description{Message: m.MessageName(), Fields: fields.JSON()}, nil
}

const enbIDKey = "enb_ue_s1ap_id"

var style = ap.Style{
	Keys: map[reflect.Type]string{
		reflect.TypeFor[MMEUEID](): "mme_ue_s1ap_id", reflect.TypeFor[ENBUEID](): enbIDKey, reflect.TypeFor[qos.Bearer](): "qos",
		reflect.TypeFor[[32]byte](): "key", // a next hop too, so that whoever hides keys has one name to look for
	},
	Optional: []reflect.Type{
		reflect.TypeFor[Cause](), reflect.TypeFor[Location](), reflect.TypeFor[PagingDRX](), reflect.TypeFor[GUMMEIType](),
		reflect.TypeFor[time.Duration](), reflect.TypeFor[ident.ECGI](), reflect.TypeFor[ident.TAI](), reflect.TypeFor[qos.Rates](),
		reflect.TypeFor[Trigger](), reflect.TypeFor[Criticality](), reflect.TypeFor[ident.Tunnel](),
		reflect.TypeFor[ident.GNBID](), reflect.TypeFor[ident.ENBID](), reflect.TypeFor[ident.NCGI](),
	},
}

// transparentOf returns an empty value for a message's container. It returns nil if there is none, or if the target
// is of another system, in whose protocol the container then is.
func transparentOf(m Message) transparent {
	switch m := m.(type) {
	case *HandoverRequired:
		if m.Type == HandoverIntraLTE {
			return new(SourceToTarget)
		}
	case *HandoverCommand:
		if m.Type == HandoverIntraLTE {
			return new(TargetToSource)
		}
	case *HandoverRequest:
		return new(SourceToTarget)
	case *HandoverRequestAcknowledge:
		return new(TargetToSource)
	}
	return nil
}

// describeTransparent reports a bad container in place, since the message around it is sound.
func describeTransparent(t transparent, b []byte) ap.Object {
	octets := ap.Member{Key: "hex", Value: ap.Hex(b)}
	if err := readTransparent(t, b); err != nil {
		return ap.Object{{Key: "error", Value: ap.Text(err.Error())}, octets}
	}
	o := style.Describe(reflect.ValueOf(t), nil)
	if again, err := encodeTransparent(t); err != nil || !bytes.Equal(again, b) {
		o = append(o, octets)
	}
	return o
}
