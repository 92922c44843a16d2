package link

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Misplaced returns the answer to a message that is not for this end, or not in its present state (TS 38.413 and
// TS 36.413 §10.4). A request gets its procedure's failure, or else an ERROR INDICATION that names the procedure. An
// outcome gets nil.
func (a *Application) Misplaced(m proto.Message) proto.Message {
	// In both protocols a PDU starts with the choice of its kind, zero for a request, and the procedure's code.
	if pdu, err := a.encode(m); err == nil && pdu[0] == 0 {
		return a.misplaced(m, pdu[1])
	}
	return nil
}

// Misplaced reports such a message, and sends its answer.
func (a *Association) Misplaced(ue string, m proto.Message) {
	a.node.problem(ue, "%s from %s is out of place", m.MessageName(), a.peer)
	if answer := a.app.Misplaced(m); answer != nil {
		a.Send(ue, answer)
	}
}

func misplacedOnN2(m proto.Message, procedure uint8) proto.Message {
	cause := ngap.CauseMessageNotCompatibleWithState
	indication := &ngap.ErrorIndication{Cause: cause, Diagnostics: &ngap.Diagnostics{Procedure: &procedure, Trigger: ngap.TriggerInitiating}}
	switch m := m.(type) {
	case *ngap.NGSetupRequest:
		return &ngap.NGSetupFailure{Cause: cause}
	case *ngap.RANConfigurationUpdate:
		return &ngap.RANConfigurationUpdateFailure{Cause: cause}
	case *ngap.AMFConfigurationUpdate:
		return &ngap.AMFConfigurationUpdateFailure{Cause: cause}
	case *ngap.InitialContextSetupRequest:
		return &ngap.InitialContextSetupFailure{UEIDs: m.UEIDs, Cause: cause}
	case *ngap.UEContextModificationRequest:
		return &ngap.UEContextModificationFailure{UEIDs: m.UEIDs, Cause: cause}
	case *ngap.HandoverRequired:
		return &ngap.HandoverPreparationFailure{UEIDs: m.UEIDs, Cause: cause}
	case *ngap.HandoverRequest:
		return &ngap.HandoverFailure{AMF: m.AMF, Cause: cause}
	case *ngap.PathSwitchRequest:
		failure := &ngap.PathSwitchRequestFailure{UEIDs: ngap.UEIDs{AMF: m.SourceAMF, RAN: m.RAN}}
		transfer, _ := ngap.PathSwitchRequestUnsuccessfulTransfer{Cause: cause}.Encode() // it is a constant
		for _, item := range m.Sessions {
			failure.Released = append(failure.Released, ngap.SessionTransfer{PSI: item.PSI, Transfer: transfer})
		}
		return failure
	case *ngap.InitialUEMessage:
		indication.RAN = &m.RAN
	case ngap.UEMessage:
		indication.AMF, indication.RAN = new(m.IDs().AMF), new(m.IDs().RAN)
	}
	return indication
}

func misplacedOnS1(m proto.Message, procedure uint8) proto.Message {
	cause := s1ap.CauseMessageNotCompatibleWithState
	indication := &s1ap.ErrorIndication{Cause: cause, Diagnostics: &s1ap.Diagnostics{Procedure: &procedure, Trigger: s1ap.TriggerInitiating}}
	switch m := m.(type) {
	case *s1ap.S1SetupRequest:
		return &s1ap.S1SetupFailure{Cause: cause}
	case *s1ap.ENBConfigurationUpdate:
		return &s1ap.ENBConfigurationUpdateFailure{Cause: cause}
	case *s1ap.MMEConfigurationUpdate:
		return &s1ap.MMEConfigurationUpdateFailure{Cause: cause}
	case *s1ap.InitialContextSetupRequest:
		return &s1ap.InitialContextSetupFailure{UEIDs: m.UEIDs, Cause: cause}
	case *s1ap.UEContextModificationRequest:
		return &s1ap.UEContextModificationFailure{UEIDs: m.UEIDs, Cause: cause}
	case *s1ap.HandoverRequired:
		return &s1ap.HandoverPreparationFailure{UEIDs: m.UEIDs, Cause: cause}
	case *s1ap.HandoverRequest:
		return &s1ap.HandoverFailure{MME: m.MME, Cause: cause}
	case *s1ap.PathSwitchRequest:
		return &s1ap.PathSwitchRequestFailure{UEIDs: s1ap.UEIDs{MME: m.SourceMME, ENB: m.ENB}, Cause: cause}
	case *s1ap.InitialUEMessage:
		indication.ENB = &m.ENB
	case s1ap.UEMessage:
		indication.MME, indication.ENB = new(m.IDs().MME), new(m.IDs().ENB)
	}
	return indication
}
