package s1ap

import (
	"reflect"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/qos"
)

// Describe lays one S1AP-PDU out for reading. It refuses what Decode refuses, except for a message whose only fault
// is an unknown IE of criticality reject. That one is laid out too, with the reason under refused.
//
// Nothing on the wire is hidden: an IE that has no field, or that holds more than its field shows, is listed
// under other_ies with its octets. A mandatory IE that the message was read without is listed under missing_ies.
func Describe(b []byte) (proto.Description, error) {
	m, c, err := messages.Inspect(b)
	if c == nil {
		return proto.Description{}, err
	}
	fields := style.Describe(reflect.ValueOf(m), c)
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
	},
	Optional: []reflect.Type{
		reflect.TypeFor[Cause](), reflect.TypeFor[Location](), reflect.TypeFor[PagingDRX](), reflect.TypeFor[GUMMEIType](),
		reflect.TypeFor[time.Duration](), reflect.TypeFor[ident.ECGI](), reflect.TypeFor[ident.TAI](), reflect.TypeFor[qos.Rates](),
		reflect.TypeFor[Trigger](), reflect.TypeFor[Criticality](),
	},
}
