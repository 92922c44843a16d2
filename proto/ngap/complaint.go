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
	if err == nil || Ignorable(pdu) {
		return nil
	}
	cause, d := CauseOf(err), headerDiagnostics(pdu)
	if d == nil {
		return &ErrorIndication{Cause: cause}
	}
	e, inIE := errors.AsType[*IEError](err)
	switch {
	case cause == CauseTransferSyntaxError:
	case !inIE: // the procedure is not comprehended (§10.3.4.1)
		if d.Criticality == CriticalityNotify {
			cause = CauseAbstractSyntaxErrorNotify
		}
	case d.Trigger != TriggerInitiating:
		return nil
	case e.Fault != IERepeated:
		d.IEs = []IEDiagnosis{{Criticality: CriticalityReject, ID: e.ID, Missing: e.Fault == IEMissing}}
	}
	ue := identities(pdu)
	if inIE {
		if m := failure(e.Message, ue, cause, d.IEs); m != nil {
			return m
		}
	}
	return &ErrorIndication{AMF: ue.AMF, RAN: ue.RAN, Cause: cause, Diagnostics: d}
}

// headerDiagnostics names the message that a PDU starts as, if any.
func headerDiagnostics(pdu []byte) *Diagnostics {
	if len(pdu) < ap.HeaderSize || pdu[0]>>5 > ap.Unsuccessful || ap.Criticality(pdu[2]>>6) > ap.Notify {
		return nil
	}
	return &Diagnostics{
		Procedure: new(pdu[1]), Trigger: TriggerInitiating + Trigger(pdu[0]>>5), Criticality: CriticalityReject + Criticality(pdu[2]>>6),
	}
}

// identities returns those of a UE's that can be read in a faulty PDU.
func identities(pdu []byte) (ue Connection) {
	body, _, err := ap.CutOpenType(pdu[ap.HeaderSize:])
	if err != nil {
		return ue
	}
	// A container stops at its first fault, so each IE is given one of its own.
	sound := func(ies func(*container)) bool {
		c, err := protocol.NewReader("", body, false)
		if err != nil {
			return false
		}
		ies(&container{Container: c})
		c.Fields = nil // the others are not to be judged
		return c.Finish() == nil
	}
	var m UEContextReleaseCommand
	paired := sound(func(c *container) { essential(c, ie.ProtocolIEIDUENGAPIDs, reject, &m, releasedIDs) })
	if paired || sound(func(c *container) { essential(c, ie.ProtocolIEIDAMFUENGAPID, reject, &m.AMF, amfID) }) {
		ue.AMF = &m.AMF
	}
	if paired && !m.OnlyAMFID || sound(func(c *container) { essential(c, ie.ProtocolIEIDRANUENGAPID, reject, &m.RAN, ranID) }) {
		ue.RAN = &m.RAN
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
	case "NGSetupRequest":
		return &NGSetupFailure{Cause: cause, Diagnostics: d}
	case "RANConfigurationUpdate":
		return &RANConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	case "AMFConfigurationUpdate":
		return &AMFConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	}
	if ue.AMF == nil || ue.RAN == nil {
		return nil
	}
	switch ids := (UEIDs{*ue.AMF, *ue.RAN}); request {
	case "InitialContextSetupRequest":
		return &InitialContextSetupFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	case "UEContextModificationRequest":
		return &UEContextModificationFailure{UEIDs: ids, Cause: cause, Diagnostics: d}
	}
	return nil
}
