package ue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// TS 24.501 §6.4.1.2.
func (m *mm) establishment(s *session) *transaction {
	kind := cmp.Or(s.context.Type, ident.IPv4)
	return m.newTransaction(s, Establishment, timer.T3580, &nas5gs.SessionEstablishmentRequest{
		IntegrityRateUplink: nas5gs.IntegrityRateFull, IntegrityRateDownlink: nas5gs.IntegrityRateFull,
		Type: kind, SSCMode: nas5gs.SSCMode1, PCO: m.options(kind),
	})
}

// options asks for the settings of a data network. Only the IMS's has a P-CSCF to give.
func (u *UE) options(kind ident.SessionType) nasie.PCO {
	var ids []nasie.OptionID
	add := func(wanted bool, more ...nasie.OptionID) {
		if wanted {
			ids = append(ids, more...)
		}
	}
	add(kind.HasIPv4(), nasie.OptionAddressViaNAS, nasie.OptionDNSv4, nasie.OptionIPv4LinkMTU)
	add(kind.HasIPv6(), nasie.OptionDNSv6)
	add(kind.HasIPv4() && !u.profile().IMS.Off, nasie.OptionPCSCFv4)
	add(kind.HasIPv6() && !u.profile().IMS.Off, nasie.OptionPCSCFv6)
	return nasie.Ask(ids...)
}

// TS 24.501 §6.4.1.3.
func (s *session) onEstablishmentAccept(accept *nas5gs.SessionEstablishmentAccept) nas5gs.SMCause {
	if !s.answers(Establishment, accept.PTI) {
		return nas5gs.SMCausePTIMismatch
	}
	s.onAccepted(accept.Type, accept.DNN)
	s.slice = accept.SNSSAI
	if cause := cmp.Or(accept.QoSError, s.applyQoS(accept.Rules, accept.Flows)); cause != 0 {
		s.disown(fmt.Errorf("its QoS rules cannot be used (%v)", cause), cause)
		return 0
	}
	s.applyMapped(accept.EPSBearers)
	s.configure(accept.Address, accept.PCO)
	return 0
}

// applyMapped keeps what the session's flows will be in EPS (TS 24.501 §6.1.4.1, §6.3.2.3). A bearer that cannot be read is
// left out, and so does not move. None moves without the default one.
func (s *session) applyMapped(changes []nas5gs.MappedEPSBearer) {
	var dedicated []*bearer
	for _, change := range changes {
		b, i := bearer{ebi: change.EBI}, slices.IndexFunc(s.bearers, func(b *bearer) bool { return b.ebi == change.EBI })
		if i >= 0 && change.Operation != nas5gs.FlowCreate {
			b = *s.bearers[i]
		}
		switch kept := change.Operation != nas5gs.FlowDelete && b.takeMapped(change); {
		case !kept && i == 0:
			s.bearers = nil
		case !kept && i > 0:
			s.bearers = slices.Delete(s.bearers, i, i+1)
		case !kept:
		case i >= 0:
			s.bearers[i] = &b
		case b.filters == nil:
			s.bearers = slices.Insert(s.bearers, 0, &b)
		default:
			dedicated = append(dedicated, &b) // the default one may come later in the list
		}
	}
	if len(s.bearers) > 0 {
		s.bearers = append(s.bearers, dedicated...)
	}
}

// takeMapped keeps the parameters that a change leaves out, and reports whether the bearer can be used.
func (b *bearer) takeMapped(change nas5gs.MappedEPSBearer) bool {
	var err error
	if change.QoS != nil || b.qos.Class == 0 {
		b.qos, err = naseps.ParseQoS(change.QoS, change.ExtendedQoS)
	}
	if err != nil || change.TFT == nil {
		return err == nil
	}
	tft, err := naseps.ParseTFT(change.TFT)
	var cause naseps.SMCause
	b.filters, cause = applyTFT(b.filters, tft)
	return err == nil && cause == 0
}
