package ngap

import (
	"errors"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// Complaint returns the answer to a PDU that Decode refused with err, or nil if it is to get none (TS 38.413 §10).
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
	return &ErrorIndication{AMF: ue.AMF, RAN: ue.RAN, Cause: cause, Diagnostics: d}
}

// identities returns those of a UE's that can be read in a faulty PDU.
func identities(faulty ap.Complaint) (ue Connection) {
	sound := func(ies func(*container)) bool {
		return faulty.Salvage(func(c *ap.Container) { ies(&container{Container: c}) })
	}
	var m UEContextReleaseCommand
	paired := sound(func(c *container) { essential(c, ie.ProtocolIEIDUENGAPIDs, reject, &m, releasedIDs) })
	amf := func(id int64) bool { return sound(func(c *container) { essential(c, id, reject, &m.AMF, amfID) }) }
	if paired || amf(ie.ProtocolIEIDAMFUENGAPID) || amf(ie.ProtocolIEIDSourceAMFUENGAPID) {
		ue.AMF = &m.AMF
	}
	if paired && !m.OnlyAMFID || sound(func(c *container) { essential(c, ie.ProtocolIEIDRANUENGAPID, reject, &m.RAN, ranID) }) {
		ue.RAN = &m.RAN
	}
	return ue
}

// failure returns the message that refuses the named request, or nil if none can be made. That goes for a
// PathSwitchRequestFailure, which must list the sessions.
func failure(request string, ue Connection, cause Cause, faulty []IEDiagnosis) Message {
	var d *Diagnostics
	if len(faulty) > 0 {
		d = &Diagnostics{IEs: faulty}
	}
	switch request {
	case "NGSetupRequest":
		return &NGSetupFailure{Cause: cause, Diagnostics: d}
	case "RANConfigurationUpdate":
		return &RANConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	case "AMFConfigurationUpdate":
		return &AMFConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	}
	if request == "HandoverRequest" && ue.AMF != nil {
		return &HandoverFailure{AMF: *ue.AMF, Cause: cause, Diagnostics: d}
	}
	if ue.AMF == nil || ue.RAN == nil {
		return nil
	}
	switch ids := (UEIDs{*ue.AMF, *ue.RAN}); request {
	case "InitialContextSetupRequest":
		return &InitialContextSetupFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "HandoverRequired":
		return &HandoverPreparationFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "UEContextModificationRequest":
		return &UEContextModificationFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	}
	return nil
}
