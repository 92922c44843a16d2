package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// relayEAP passes EAP between the UE and the home network until that has decided (TS 24.501 §5.4.1.2).
func (u *ueContext) relayEAP(p *sim.Proc, v *link.AuthenticateResponse, ksi nas5gs.KSI) (result link.ConfirmResponse, err error) {
	for a := u.amf; v != nil; v = result.Next {
		request := &nas5gs.AuthenticationRequest{KSI: ksi, ABBA: abba, EAP: v.EAP}
		answer, err := core.Exchange(p, timer.T3560, u.send, request, func(m proto.Message) bool {
			response, ok := m.(*nas5gs.AuthenticationResponse)
			return ok && !answersAnother(response.EAP, request.EAP) || sim.Is[*nas5gs.AuthenticationFailure](m)
		})
		if err != nil {
			return result, err
		}
		confirm := link.ConfirmRequest{Context: v.Context}
		if response, ok := answer.(*nas5gs.AuthenticationResponse); ok {
			confirm.EAP = response.EAP
		}
		if result, err = a.hss.Confirm.Call(p, a.node, confirm); err != nil {
			return result, err
		}
	}
	if result.Forgotten {
		return result, errForgotten
	}
	if !result.Success {
		return result, core.Reject(nas5gs.CauseIllegalUE, "EAP-AKA' failed").With(&nas5gs.AuthenticationReject{EAP: result.EAP})
	}
	return result, nil
}

// answersAnother reports whether a response has another identifier than the request, and so is discarded (RFC 3748 §4.1).
func answersAnother(response, request []byte) bool {
	const identifier = 1
	return min(len(response), len(request)) > identifier && response[identifier] != request[identifier]
}
