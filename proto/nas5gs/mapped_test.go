package nas5gs

import (
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/nasie"
)

func TestSliceOfAMappedSessionIsReadByTsharkAndComesBack(t *testing.T) {
	all := []ident.SNSSAI{ident.Slice(2), ident.Slice(3).WithSD(7)}
	var messages [][]byte
	for _, slice := range all {
		m := MappedSession{SNSSAI: &slice, PLMN: ident.MustPLMN("999", "70")}
		options, _ := m.Options()
		if got, cause := ParseMappedSession(options); cause != 0 || !reflect.DeepEqual(got, m) {
			t.Errorf("%+v came back as %+v, %v", m, got, cause)
		}
		b, _ := options.Append(nil, nasie.FromNetwork)
		messages = append(messages, append([]byte{0x52, 0, 0xc9, 0x27, byte(len(b))}, b...)) // MODIFY EPS BEARER CONTEXT REQUEST
	}
	packets := nastest.Dissect(t, "nas-eps_plain", messages)
	for i, want := range []string{"nas_5gs.mm.sst=2;nas_5gs.mm.mm_sd=", "nas_5gs.mm.sst=3;nas_5gs.mm.mm_sd=7"} {
		packets[i].Check(t, all[i].String(), want+";nas_5gs.mm.mapped_hplmn_sst=;e212.mcc=999;e212.mnc=70", nil)
	}
}
