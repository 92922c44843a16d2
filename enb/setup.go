package enb

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Start joins the MMEs and puts the cells on the air (TS 36.413 §8.7.3).
func (e *ENB) Start(mmes []link.Peer, done func(error)) {
	request := &s1ap.S1SetupRequest{PLMN: e.Cells[0].TAI.PLMN, ENB: e.config.ID, Name: e.Node.Name()}
	for _, area := range e.Areas() {
		request.Areas = append(request.Areas, s1ap.SupportedTA(area))
	}
	e.Join(mmes, ran.Setup{Request: request, IsAnswer: sim.Either[*s1ap.S1SetupResponse, *s1ap.S1SetupFailure], Judge: judge}, done)
}

func judge(mme *ran.Core, answer proto.Message) error {
	if response, ok := answer.(*s1ap.S1SetupResponse); ok {
		mme.OwnName, mme.Capacity = response.Name, response.Capacity
		return nil
	}
	failure := answer.(*s1ap.S1SetupFailure)
	return &ran.SetupError{Procedure: "S1 Setup", Cause: failure.Cause, Wait: failure.TimeToWait}
}

func offerOf(mme *ran.Core) *s1ap.S1SetupResponse { return mme.Offer.(*s1ap.S1SetupResponse) }

// TS 36.413 §8.7.
func onManagement(mme *ran.Core, ue string, m proto.Message) {
	switch m := m.(type) {
	case *s1ap.OverloadStart:
		mme.Overload = ran.Overload{Reduction: m.Reduction, Permits: func(c ran.Cause) bool { return m.Action.Permits(s1ap.EstablishmentCause(c)) }}
	case *s1ap.OverloadStop:
		mme.Overload = ran.Overload{}
	case *s1ap.MMEConfigurationUpdate:
		if m.GUMMEIs != nil {
			offerOf(mme).GUMMEIs = m.GUMMEIs
		}
		mme.OwnName, mme.Capacity = cmp.Or(m.Name, mme.OwnName), *cmp.Or(m.Capacity, &mme.Capacity)
		mme.Send("", &s1ap.MMEConfigurationUpdateAcknowledge{})
	case *s1ap.Reset:
		reset(mme, m)
		mme.Send("", &s1ap.ResetAcknowledge{Connections: m.Connections})
	case *s1ap.ResetAcknowledge, *s1ap.ENBConfigurationUpdateAcknowledge, *s1ap.ENBConfigurationUpdateFailure:
	default:
		misplaced(mme, ue, m)
	}
}

// TS 36.413 §8.7.1.
func reset(mme *ran.Core, m proto.Message) {
	switch request, ok := m.(*s1ap.Reset); {
	case !ok:
	case request.Connections == nil:
		mme.ForgetAll()
	default:
		for _, c := range request.Connections {
			mme.Forget(ran.IDOf[ran.ID](c.ENB), ran.IDOf[ran.CoreID](c.MME))
		}
	}
}

// route is TS 23.401 §4.3.8.3: the UE's own MME, or else one of the cell's PLMN.
func (c *connection) route(m *s1ap.InitialUEMessage, registered *ident.GUMMEI) bool {
	serves := func(match func(s1ap.ServedGUMMEIs) bool) func(*ran.Core) bool {
		return func(mme *ran.Core) bool { return slices.ContainsFunc(offerOf(mme).GUMMEIs, match) }
	}
	own := func(s s1ap.ServedGUMMEIs) bool {
		if m.STMSI != nil {
			return slices.Contains(s.Codes, m.STMSI.Code)
		}
		return registered != nil && slices.Contains(s.Groups, registered.MME.Group) && slices.Contains(s.Codes, registered.MME.Code)
	}
	return c.Route(ran.Cause(m.Cause), serves(own), serves(func(s s1ap.ServedGUMMEIs) bool { return slices.Contains(s.PLMNs, c.Cell.TAI.PLMN) }))
}
