package ngap

import (
	"slices"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/internal/enum"
)

// OverloadStart asks a RAN node to send the AMF less signalling (TS 38.413 §9.2.6.14). It replaces any earlier one.
type OverloadStart struct {
	Action    OverloadAction // optional
	Reduction uint8          // optional: the percentage, 1 to 99, to turn away of what Action does not permit; zero is all of it
}

func (*OverloadStart) MessageName() string { return "OverloadStart" }

func (m *OverloadStart) ies(c *container) {
	optional(c, ie.ProtocolIEIDAMFOverloadResponse, reject, m.Action != 0, &m.Action, overloadAction)
	optional(c, ie.ProtocolIEIDAMFTrafficLoadReductionIndication, ignore, m.Reduction != 0, &m.Reduction, reduction)
}

// OverloadStop ends what OverloadStart began (TS 38.413 §9.2.6.15).
type OverloadStop struct{}

func (*OverloadStop) MessageName() string { return "OverloadStop" }

func (*OverloadStop) ies(*container) {}

// OverloadAction says which RRC connections an overloaded AMF does not want (TS 38.413 §9.3.1.105).
// Zero is no action, and permits all.
type OverloadAction uint8

// The overload actions.
const (
	OverloadRejectData OverloadAction = iota + 1
	OverloadRejectSignalling
	OverloadPermitEmergency
	OverloadPermitHighPriority
)

func (a OverloadAction) String() string {
	return enum.Name(a, "value", 0, "none", "reject-non-emergency-mo-dt", "reject-rrc-cr-signalling",
		"permit-emergency-sessions-and-mobile-terminated-services-only",
		"permit-high-priority-sessions-and-mobile-terminated-services-only")
}

// Permits reports whether a connection with that cause is spared (TS 38.413 §8.7.7.2).
func (a OverloadAction) Permits(cause EstablishmentCause) bool {
	among := func(causes ...EstablishmentCause) bool { return slices.Contains(causes, cause) }
	data := among(EstablishmentMOData, EstablishmentMOSMS, EstablishmentMOVideoCall, EstablishmentMOVoiceCall)
	switch a {
	case OverloadRejectData:
		return !data
	case OverloadRejectSignalling:
		return !data && cause != EstablishmentMOSignalling
	case OverloadPermitEmergency:
		return among(EstablishmentEmergency, EstablishmentMTAccess)
	case OverloadPermitHighPriority:
		return among(EstablishmentHighPriorityAccess, EstablishmentMPSPriorityAccess, EstablishmentMCSPriorityAccess, EstablishmentMTAccess)
	}
	return true
}

func overloadAction(c *coder, v *OverloadAction) {
	var only uint8
	c.choice(&only, "overload response", 1)
	oneOf(c, v, "overload action", OverloadRejectData, OverloadRejectSignalling, OverloadPermitEmergency, OverloadPermitHighPriority)
}

func reduction(c *coder, v *uint8) { integer(c, v, "load reduction", 1, 99) }
