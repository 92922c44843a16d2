package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// What TS 24.501 §10.2 and §5.6.1.7 give. They are not read from the network's timer table, which is under test.
const (
	t3517       = 15 * time.Second
	t3525       = 60 * time.Second
	maxAttempts = 5
)

const (
	// pingInterval is also how late a request may be: a UE that has dropped its data waits for the next ping.
	pingInterval = 5 * time.Second
	// settling lets a procedure end inside the network, where the script cannot see it.
	settling = 500 * time.Millisecond
	// bootTime is how long a UE of another process has to register.
	bootTime = time.Minute
	// airDelay gives each hop of a capture a time of its own.
	airDelay = 2 * time.Millisecond
)

// oneCell is an NR cell that releases no connection by itself, and a UE that is off and wants one session.
func oneCell(c *config.Config) {
	c.Cells = []config.Cell{{Name: "nr1", RAT: config.NR, TAC: 1, Delay: airDelay}}
	c.UEs = []config.UE{{Off: true, Sessions: []config.Session{{Network: "internet"}}}}
	c.Timers["inactivity"] = time.Hour
}

// switchOn leaves the UE registered and connected, with session 1 open.
func switchOn(s *conformance.Script) {
	if s.OutsideUE() {
		switchOnOutside(s)
		return
	}
	on := s.Step("").UE().SwitchOn()
	registers(s, "", nas5gs.InitialRegistration)
	opensSession(s, "")
	on.Wait()
}

// switchOnOutside asks less of the way there, since it is somebody else's UE, and gives it time to boot.
func switchOnOutside(s *conformance.Script) {
	const ownInitiative = 3 * time.Second
	on := s.Step("").UE().SwitchOn()
	s.Step("").Expect(registrationAccept).NotAfter(s.Now().Add(bootTime)).Pass()
	if !s.Comes(s.Now().Add(ownInitiative), sessionAccept) {
		s.Step("").UE().Connect()
	}
	s.Step("").Expect(sessionAccept).Pass()
	on.Wait()
	s.Step("").Pause(2 * settling)
}

// connectedWithNoSession is state 3N-A of TS 38.508-1. A UE that wanted no session at all would be released as soon
// as it had registered.
func connectedWithNoSession(s *conformance.Script) {
	switchOn(s)
	s.Step("").UE().AT("AT+CGACT=0,1").Wait()
	s.Step("").Pause(settling)
}

func idleWithSession(s *conformance.Script) {
	switchOn(s)
	s.Step("").Release()
}

func registers(s *conformance.Script, step string, kind nas5gs.RegistrationType) {
	s.Step(step).Expect(registrationRequest(kind)).Pass()
	completesRegistration(s, step)
}

func completesRegistration(s *conformance.Script, step string) {
	s.Step(step).Expect(registrationAccept).Pass()
	s.Step(step).Expect(registrationComplete).Pass()
}

// opensSession follows the establishment of session 1, and returns its data radio bearers.
func opensSession(s *conformance.Script, step string) (bearers []nrrrc.DRBID) {
	addsBearer := conformance.Downlink(conformance.Is("DRBs added for session 1", 1, func(m *nrrrc.Reconfiguration) int {
		bearers = nil
		for _, b := range m.AddDRBs {
			if b.Session == 1 {
				bearers = append(bearers, b.ID)
			}
		}
		return len(bearers)
	}))
	s.Step(step).Expect(sessionTransport(nas5gs.RequestInitial)).Pass()
	s.Step(step).Expect(sessionAccept).Pass()
	s.Step(step).Expect(addsBearer).Pass()
	s.Step(step).Expect(reconfigurationComplete).Pass()
	s.Step(step).Pause(settling)
	return bearers
}

// isServed follows a service request that was passed, up to the first of the packets that it was for.
func isServed(s *conformance.Script, step string) {
	s.Step(step).Expect(dataAccept).Pass()
	s.Step(step).Expect(uplinkPacket).Pass()
	s.Step(step).Pause(settling)
}

// due expects a request when a timer has run out, or with the first ping after that.
func due(step *conformance.Step, request conformance.Matcher, expiry conformance.Time) *conformance.Expectation {
	return step.Expect(request).NotBefore(expiry).NotAfter(expiry.Add(pingInterval))
}

// unanswered drops that many requests of a UE that is pinging, and returns the time of the last.
func unanswered(s *conformance.Script, step string, request conformance.Matcher, count int, purposes ...int) conformance.Time {
	last := s.Now()
	for i := range count {
		if i > 0 {
			last = last.Add(t3517)
		}
		last = due(s.Step(step), request, last).Check(purposes...).Drop()
	}
	return last
}

// intoT3525 leaves the UE pinging and silent, some seconds into T3525.
func intoT3525(s *conformance.Script, step string) {
	s.Step(step).UE().PingEvery(pingInterval)
	last := unanswered(s, step, idleDataRequest, maxAttempts)
	s.Step(step).ExpectNone(anyServiceRequest, last.Add(t3517+2*pingInterval))
}
