package s1ap

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// Complaint returns the answer to a PDU that Decode refused with err, or nil if it is to get none (TS 36.413 §10).
//
// A request is answered by its procedure's failure message, if that has one and the UE, if any, can be named.
// Otherwise the answer is an ErrorIndication with whichever identities can be read. There is none to what is
// Ignorable, nor to an outcome with an abstract syntax error: its procedure has failed, which is a local matter.
func Complaint(pdu []byte, err error) Message {
	e, inIE := errors.AsType[*IEError](err)
	if !inIE {
		e = new(IEError)
	}
	c, answer := messages.Complain(pdu, err, ap.Flaw{ID: e.ID, Fault: ap.Fault(e.Fault)})
	if !answer {
		return nil
	}
	ue, cause, d := identities(c), NewCause(GroupProtocol, c.Cause), (*Diagnostics)(nil)
	if h := c.Header; h != nil {
		d = &Diagnostics{Procedure: &h.Procedure, Trigger: TriggerInitiating + Trigger(h.Outcome), Criticality: CriticalityReject + Criticality(h.Criticality)}
		if c.Names {
			d.IEs = []IEDiagnosis{{Criticality: CriticalityReject, ID: e.ID, Missing: e.Fault == IEMissing}}
		}
		if m := failure(e.Message, ue, cause, d.IEs); m != nil {
			return m
		}
	}
	return &ErrorIndication{MME: ue.MME, ENB: ue.ENB, Cause: cause, Diagnostics: d}
}

// identities returns those of a UE's that can be read in a faulty PDU.
func identities(faulty ap.Complaint) (ue Connection) {
	sound := func(ies func(*container)) bool {
		return faulty.Salvage(func(c *ap.Container) { ies(&container{Container: c}) })
	}
	var m UEContextReleaseCommand
	paired := sound(func(c *container) { essential(c, &s1asn.UEContextReleaseCommandIEs.UES1APIDs, &m, releasedIDs) })
	mme := func(ie *aligned.IE[int64]) bool { return sound(func(c *container) { essential(c, ie, &m.MME, mmeID) }) }
	if paired || mme(&s1asn.ErrorIndicationIEs.MMEUES1APID) || mme(&s1asn.PathSwitchRequestIEs.SourceMMEUES1APID) {
		ue.MME = &m.MME
	}
	if paired && !m.OnlyMMEID || sound(func(c *container) { essential(c, &s1asn.ErrorIndicationIEs.ENBUES1APID, &m.ENB, enbID) }) {
		ue.ENB = &m.ENB
	}
	return ue
}

// failure returns the message that refuses the named request, or nil if none can be made.
func failure(request string, ue Connection, cause Cause, faulty []IEDiagnosis) Message {
	var d *Diagnostics
	if len(faulty) > 0 {
		d = &Diagnostics{IEs: faulty}
	}
	switch request {
	case "S1SetupRequest":
		return &S1SetupFailure{Cause: cause, Diagnostics: d}
	case "ENBConfigurationUpdate":
		return &ENBConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	case "MMEConfigurationUpdate":
		return &MMEConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	}
	if request == "HandoverRequest" && ue.MME != nil {
		return &HandoverFailure{MME: *ue.MME, Cause: cause, Diagnostics: d}
	}
	if ue.MME == nil || ue.ENB == nil {
		return nil
	}
	switch ids := (UEIDs{*ue.MME, *ue.ENB}); request {
	case "InitialContextSetupRequest":
		return &InitialContextSetupFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "HandoverRequired":
		return &HandoverPreparationFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "PathSwitchRequest":
		return &PathSwitchRequestFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "UEContextModificationRequest":
		return &UEContextModificationFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	}
	return nil
}
