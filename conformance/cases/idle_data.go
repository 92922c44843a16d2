package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/naseps"
)

// idleData takes seconds in real time, which makes it the first case to try on somebody else's UE.
func idleData(c conformance.Case, request, answer conformance.Matcher, forData, forPaging conformance.Fault) conformance.Case {
	c.Basis = conformance.Own
	c.Purposes = []conformance.Purpose{
		{Text: "An idle UE with data pending asks for service, and sends the data", Fault: forData},
		{Text: "An idle UE answers paging, and the ping that caused it", Fault: forPaging},
	}
	c.Script = func(s *conformance.Script) {
		s.Step("1").UE().Ping()
		s.Step("2").Expect(request).Check(1).Pass()
		s.Step("3").Expect(uplinkPacket).Check(1).Pass()
		s.Step("4").Pause(2 * settling)
		s.Step("5").Release()
		s.Step("6").Pause(settling)
		s.Step("7").PingUE()
		s.Step("8").Expect(answer).Check(2).Pass()
		s.Step("9").Expect(conformance.Uplink(echoReply)).Check(2).Pass()
	}
	return c
}

// TS 24.501 §5.6.1.1 a) and d).
func idleData5GS() conformance.Case {
	return idleData(conformance.Case{
		ID: "cellrig/idle-data-5gs", Title: "Data from and for an idle UE in 5GS", InNAS: config.NR, Config: oneCell, Preamble: idleWithSession,
	}, idleDataRequest, pagingResponse, wrongServiceType, ignoresPaging)
}

// TS 24.301 §5.6.1.1 a) and b).
func idleDataEPS() conformance.Case {
	request := conformance.OneOf(conformance.Uplink[*naseps.ServiceRequest](), conformance.Uplink[*naseps.ExtendedServiceRequest]())
	return idleData(conformance.Case{
		ID: "cellrig/idle-data-eps", Title: "Data from and for an idle UE in EPS", InNAS: config.EUTRA, Config: cellA(ordinary),
		Preamble: func(s *conformance.Script) {
			on := s.Step("").UE().SwitchOn()
			s.Step("").Expect(attachComplete).NotAfter(s.Now().Add(bootTime)).Pass()
			on.Wait()
			s.Step("").Pause(2 * settling)
			s.Step("").Release()
		},
	}, request, request, noServiceRequest, ignoresPaging)
}
