package mme

import (
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 23.401 §5.3.4.3. A UE that is served has all of its bearers, so reaching it is all there is to do.
func (m *MME) onDownlinkData(_ string, r link.DownlinkDataNotification, answer func(link.BearerOutcome)) {
	done := func(err error) { answer(link.BearerOutcome{Reason: err}) }
	switch u, err := m.ues.Registered(r.IMSI); {
	case err != nil:
		done(err)
	case r.ErrorIndication:
		u.Release()
		done(nil)
	default:
		u.Reach(core.Errand[*ueContext]{Run: func(*ueContext) { done(nil) }, Failed: done})
	}
}

// Page is TS 23.401 §5.3.4.3 step 3a.
func (u *ueContext) Page(tmsi ident.TMSI) {
	for _, r := range u.mme.ran.All {
		if slices.Contains(r.areas, u.tai) {
			r.Send(u.UE, &s1ap.Paging{Index: s1ap.PagingIndex(u.IMSI), STMSI: ident.STMSI{Code: u.mme.config.ID.Code, TMSI: tmsi}, TAIs: []ident.TAI{u.tai}})
		}
	}
}
