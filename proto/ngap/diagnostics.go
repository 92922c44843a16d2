package ngap

import (
	"math"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/internal/enum"
)

// Diagnostics are Criticality Diagnostics: what a receiver did not comprehend, or missed (TS 38.413 §9.3.1.3).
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
func (c *container) diagnostics(v **Diagnostics) {
	optional(c, ie.ProtocolIEIDCriticalityDiagnostics, ignore, *v != nil, v, func(c *coder, v **Diagnostics) { pointer(c, v, diagnostics) })
}

func diagnostics(c *coder, v *Diagnostics) {
	hasProcedure, hasTrigger, hasCriticality, hasIEs := v.Procedure != nil, v.Trigger != 0, v.Criticality != 0, len(v.IEs) > 0
	t := c.sequence(&hasProcedure, &hasTrigger, &hasCriticality, &hasIEs)
	if hasProcedure {
		pointer(c, &v.Procedure, func(c *coder, v *uint8) { integer(c, v, "procedure code", 0, math.MaxUint8) })
	}
	if hasTrigger {
		// An ENUMERATED with no extension marker is coded as an INTEGER is, by its distance from the lowest.
		integer(c, &v.Trigger, "triggering message", int64(TriggerInitiating), int64(TriggerUnsuccessful))
	}
	if hasCriticality {
		criticality(c, &v.Criticality)
	}
	if hasIEs {
		list(c, &v.IEs, "faulty IEs", 256, ieDiagnosis)
	}
	c.end(t)
}

func ieDiagnosis(c *coder, v *IEDiagnosis) {
	t := c.sequence()
	criticality(c, &v.Criticality)
	integer(c, &v.ID, "IE id", 0, math.MaxUint16)
	oneOf(c, &v.Missing, "type of error", false, true)
	c.end(t)
}

func criticality(c *coder, v *Criticality) {
	integer(c, v, "criticality", int64(CriticalityReject), int64(CriticalityNotify))
}
