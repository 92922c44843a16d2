package amf

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

// Page is TS 23.502 §4.2.3.3 step 4b.
func (u *ueContext) Page(tmsi ident.TMSI) {
	for _, r := range u.amf.ran.All {
		if r.access == u.access && r.slicesIn(u.tai) != nil {
			r.Send(u.UE, &ngap.Paging{STMSI: ident.GUTI5G{GUAMI: u.guti().GUAMI, TMSI: tmsi}.STMSI(), TAIs: []ident.TAI{u.tai}})
		}
	}
}
