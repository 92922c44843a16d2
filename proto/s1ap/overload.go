package s1ap

import (
	"slices"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// OverloadStart asks an eNB to send the MME less signalling (TS 36.413 §9.1.8.13). It replaces any earlier one.
type OverloadStart struct {
	Action    OverloadAction
	Reduction uint8 // optional: the percentage, 1 to 99, to turn away of what Action does not permit; zero is all of it
}

func (*OverloadStart) MessageName() string { return "OverloadStart" }

func (m *OverloadStart) ies(c *container) {
	mandatory(c, &overloadResponseIE, &m.Action, overloadAction)
	optional(c, &s1asn.OverloadStartIEs.TrafficLoadReductionIndication, m.Reduction != 0, &m.Reduction, reduction)
}

// OverloadStop ends what OverloadStart began (TS 36.413 §9.1.8.14).
type OverloadStop struct{}

func (*OverloadStop) MessageName() string { return "OverloadStop" }

func (*OverloadStop) ies(*container) {}

// OverloadAction says which RRC connections an overloaded MME does not want (TS 36.413 §9.2.3.20).
// Zero is no overload, and cannot be sent.
type OverloadAction uint8

// The overload actions.
const (
	OverloadRejectData OverloadAction = iota + 1
	OverloadRejectSignalling
	OverloadPermitEmergency
	OverloadPermitHighPriority
	OverloadRejectDelayTolerant
	OverloadPermitExceptionReports
	OverloadRejectControlPlaneData
)

func (a OverloadAction) String() string {
	return enum.Name(a, "value", 0, "none", "reject-non-emergency-mo-dt", "reject-rrc-cr-signalling",
		"permit-emergency-sessions-and-mobile-terminated-services-only",
		"permit-high-priority-sessions-and-mobile-terminated-services-only", "reject-delay-tolerant-access",
		"permit-high-priority-sessions-and-exception-reporting-and-mobile-terminated-services-only",
		"not-accept-mo-data-or-delay-tolerant-access-from-CP-CIoT")
}

// Permits reports whether a connection with that cause is spared (TS 36.413 §8.7.6.2).
// OverloadRejectControlPlaneData spares all: it concerns only UEs that have no user plane, which no cause tells.
func (a OverloadAction) Permits(cause EstablishmentCause) bool {
	among := func(causes ...EstablishmentCause) bool { return slices.Contains(causes, cause) }
	data := among(EstablishmentMOData, EstablishmentMOVoiceCall, EstablishmentDelayTolerantAccess)
	switch a {
	case OverloadRejectData:
		return !data
	case OverloadRejectSignalling:
		return !data && cause != EstablishmentMOSignalling
	case OverloadPermitEmergency:
		return among(EstablishmentEmergency, EstablishmentMTAccess)
	case OverloadPermitHighPriority:
		return among(EstablishmentHighPriorityAccess, EstablishmentMTAccess)
	case OverloadRejectDelayTolerant:
		return cause != EstablishmentDelayTolerantAccess
	case OverloadPermitExceptionReports:
		return among(EstablishmentHighPriorityAccess, EstablishmentMOExceptionData, EstablishmentMTAccess)
	}
	return true
}

// overloadResponse is an extensible CHOICE of one, which the generator does not emit. Its root has no index, so
// the action follows the extension bit.
type overloadResponse struct {
	Present  int
	Action   aper.Enumerated `aper:"valueLB:0,valueUB:2,valueExt"`
	Addition aligned.Addition
}

var overloadResponseIE = aligned.NewIE[overloadResponse](101, ap.Reject, "valueUB:1")

func overloadAction(c *coder, w *overloadResponse, v *OverloadAction) {
	c.choice(&w.Present, new(int), 1, "overload response")
	oneOf(c, &w.Action, v, "overload action", OverloadRejectData, OverloadRejectSignalling, OverloadPermitEmergency,
		OverloadPermitHighPriority, OverloadRejectDelayTolerant, OverloadPermitExceptionReports, OverloadRejectControlPlaneData)
}

func reduction(c *coder, w *int64, v *uint8) {
	if integer(c, w, v, "load reduction", 99); *w == 0 {
		c.failf("the load reduction is 0")
	}
}
