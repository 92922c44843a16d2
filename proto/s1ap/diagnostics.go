package s1ap

import (
	"math"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// Diagnostics are Criticality Diagnostics: what a receiver did not comprehend, or missed (TS 36.413 §9.2.1.21).
// Every field is optional. The first three name the faulty message, and belong only in an ErrorIndication.
type Diagnostics struct {
	Procedure   *uint8 // the procedure code
	Trigger     Trigger
	Criticality Criticality // the procedure's
	IEs         []IEDiagnosis
}

// IEDiagnosis names an IE that was at fault.
type IEDiagnosis struct {
	Criticality Criticality
	ID          uint16 // the ProtocolIE-ID
	Missing     bool   // or else it was not understood
}

// Trigger says which of a procedure's messages was at fault. Zero is not to say.
type Trigger uint8

// The messages of a procedure.
const (
	TriggerInitiating Trigger = iota + 1
	TriggerSuccessful
	TriggerUnsuccessful
)

func (t Trigger) String() string {
	return enum.Name(t, "message", 0, "none", "initiating-message", "successful-outcome", "unsuccessful-outcome")
}

// Criticality is what a sender wants done with an IE or procedure that is not comprehended. Zero is not to say.
type Criticality uint8

// The criticalities.
const (
	CriticalityReject Criticality = iota + 1
	CriticalityIgnore
	CriticalityNotify
)

func (c Criticality) String() string {
	return enum.Name(c, "criticality", 0, "none", "reject", "ignore", "notify")
}

// diagnostics codes the optional IE that ends a failure message.
func (c *container) diagnostics(ie *aligned.IE[s1asn.CriticalityDiagnostics], v **Diagnostics) {
	optional(c, ie, *v != nil, v, func(c *coder, w *s1asn.CriticalityDiagnostics, v **Diagnostics) { pointer(c, w, v, diagnostics) })
}

func diagnostics(c *coder, w *s1asn.CriticalityDiagnostics, v *Diagnostics) {
	maybe(c, &w.ProcedureCode, &v.Procedure, func(c *coder, w *int64, v *uint8) { integer(c, w, v, "procedure code", math.MaxUint8) })
	if v.Trigger != 0 {
		w.TriggeringMessage = new(aper.Enumerated)
	}
	if w.TriggeringMessage != nil {
		oneOf(c, w.TriggeringMessage, &v.Trigger, "triggering message", TriggerInitiating, TriggerSuccessful, TriggerUnsuccessful)
	}
	if v.Criticality != 0 {
		w.ProcedureCriticality = new(aper.Enumerated)
	}
	if w.ProcedureCriticality != nil {
		criticality(c, w.ProcedureCriticality, &v.Criticality)
	}
	if len(v.IEs) > 0 || len(w.IEsCriticalityDiagnostics) > 0 {
		list(c, &w.IEsCriticalityDiagnostics, &v.IEs, "faulty IEs", 256, ieDiagnosis)
	}
	c.end(w)
}

func ieDiagnosis(c *coder, w *s1asn.CriticalityDiagnosticsIEItem, v *IEDiagnosis) {
	criticality(c, &w.IECriticality, &v.Criticality)
	integer(c, &w.IEID, &v.ID, "IE id", math.MaxUint16)
	oneOf(c, &w.TypeOfError, &v.Missing, "type of error", false, true)
	c.end(w)
}

func criticality(c *coder, w *aper.Enumerated, v *Criticality) {
	oneOf(c, w, v, "criticality", CriticalityReject, CriticalityIgnore, CriticalityNotify)
}
