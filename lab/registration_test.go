package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

const twoAreas = `
cells: [{name: a, tac: 1}, {name: b, tac: 2, gnb: gnb2, level: -100}]
`

func TestStartRegistersAndOpensTheDefaultSessions(t *testing.T) {
	r := wired(t, "")
	r.do(r.Start())
	r.saw("NGSetupResponse", "SIB1", "RRCSetupRequest", "REGISTRATION REQUEST", "AUTHENTICATION RESPONSE", "SECURITY MODE COMPLETE",
		"UECapabilityInformation", "REGISTRATION COMPLETE", "PDU SESSION ESTABLISHMENT ACCEPT", "RRCReconfigurationComplete")
	r.calm()
	s := r.status()
	equal(t, fmt.Sprintln(s.State, s.Cell, s.NetworkName, s.Sessions[0].IPv4, s.Sessions[1].IPv4), "5GMM-REGISTERED.NORMAL-SERVICE nr1 cellrig 10.45.0.2 10.46.0.2\n")
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 2, CoreTunnels: 2, RadioTunnels: 2})
}

func TestUEWithNothingToSendIsReleasedAfterRegistering(t *testing.T) {
	r := wired(t, "ues: [{sessions: []}]")
	r.do(r.Start())
	r.saw("REGISTRATION COMPLETE", "RRCRelease")
	r.holds(lab.Held{Registrations: 1})
}

func TestSwitchOffLeavesNothingAndSwitchOnReusesTheKeys(t *testing.T) {
	for name, network := range map[string]func(*testing.T, string) *rig{"connected": started, "idle": idle} {
		t.Run(name, func(t *testing.T) {
			r := network(t, "")
			r.do(r.ue.Off())
			r.count("DEREGISTRATION REQUEST", 1)
			r.count("DEREGISTRATION ACCEPT", 0)
			r.holds(lab.Held{})
			equal(t, len(r.status().Timers), 0)
			says(t, failure(r, r.ue.Ping(lab.PingOptions{}).Result), "switched off")
			r.do(r.ue.On())
			r.count("AUTHENTICATION REQUEST", 0)
			r.pings(lab.PingOptions{})
			r.calm()
		})
	}
}

func TestUnansweredDeregistrationIsSentFiveTimes(t *testing.T) {
	r := started(t, "timers: {inactivity: 1h}")
	drop[*nas5gs.DeregistrationRequest](r, "amf")
	get(r, r.ue.AT("AT+CGATT=0"))
	equal(t, r.gaps("DEREGISTRATION REQUEST"), seconds(15, 15, 15, 15))
	equal(t, r.status().Registered, false)
}

func TestNetworkDeregistration(t *testing.T) {
	t.Run("with re-registration brings the sessions back", func(t *testing.T) {
		r := idle(t, "")
		r.do(r.ue.Subscriber().Deregister(true, 0))
		r.saw("Paging", "DEREGISTRATION REQUEST", "DEREGISTRATION ACCEPT", "RRCRelease", "REGISTRATION ACCEPT")
		r.pings(lab.PingOptions{})
	})
	t.Run("with no cause waits for T3502", func(t *testing.T) {
		r := started(t, "")
		r.do(r.ue.Subscriber().Deregister(false, 0))
		r.sleep(12*time.Minute - time.Second)
		r.holds(lab.Held{})
		r.sleep(2 * time.Second)
		r.pings(lab.PingOptions{})
	})
	t.Run("as illegal is final until switch-off", func(t *testing.T) {
		r := started(t, "")
		r.do(r.ue.Subscriber().Deregister(false, 3))
		r.sleep(24 * time.Hour)
		equal(t, r.status().State, "5GMM-DEREGISTERED.NO-SUPI")
		r.do(r.ue.Off())
		r.do(r.ue.On())
	})
}

func TestPeriodicRegistrationKeepsAnIdleUERegistered(t *testing.T) {
	r := idle(t, "timers: {T3512: 10m}")
	requests := record[*nas5gs.RegistrationRequest](r, "amf")
	r.sleep(35 * time.Minute)
	equal(t, r.gaps("REGISTRATION REQUEST"), seconds(600, 600))
	equal(t, (*requests)[0].Type, nas5gs.PeriodicRegistration)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
	r.pings(lab.PingOptions{Downlink: true})
	r.calm()
}

func TestSilentUEIsImplicitlyDeregisteredAndComesBackUnaided(t *testing.T) {
	r := idle(t, nr+"timers: {T3512: 10m}")
	r.do(r.cell("nr1").Switch(false))
	r.sleep(18*time.Minute - time.Second)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
	r.sleep(2 * time.Second)
	r.holds(lab.Held{})
	r.do(r.cell("nr1").Switch(true))
	r.saw("REGISTRATION REJECT", "RRCRelease", "REGISTRATION ACCEPT")
	r.pings(lab.PingOptions{})
}

func TestIdleUEReselectsAndUpdatesItsArea(t *testing.T) {
	r := idle(t, twoAreas)
	requests := record[*nas5gs.RegistrationRequest](r, "amf")
	r.do(r.cell("b").SetLevel(-70))
	equal(t, fmt.Sprint(len(*requests), (*requests)[0].Type, (*requests)[0].LastVisitedTAI.TAC), fmt.Sprint(1, nas5gs.MobilityRegistration, 1))
	equal(t, r.pings(lab.PingOptions{Downlink: true}).To.String(), "10.45.0.2")
	equal(t, r.named("Paging")[0].To, "gnb2")
	r.calm()
}

func TestOfEqualCellsTheFirstInTheConfigIsTakenWhicheverCameOnTheAirFirst(t *testing.T) {
	r := started(t, "gnbs: [{name: early}, {name: late}]\ncells: [{name: a, gnb: late}, {name: b, gnb: early}]")
	equal(t, r.status().Cell, "a")
}

func TestReselectionWithinTheAreaSendsNothing(t *testing.T) {
	r := idle(t, "cells: [{name: a}, {name: b, level: -100}]")
	r.do(r.cell("a").Bar(true))
	equal(t, r.status().Cell, "b")
	r.count("RRCSetupRequest", 0)
	r.pings(lab.PingOptions{Downlink: true})
}

func TestRadioLinkFailureIsRecoveredOnAnotherCell(t *testing.T) {
	r := started(t, twoAreas)
	r.do(r.cell("a").SetLevel(-130))
	r.saw("RRC RE-ESTABLISHING", "cell b", "RRCReestablishmentComplete", "REGISTRATION ACCEPT")
	r.pings(lab.PingOptions{})
	r.sleep(time.Minute)
	r.holds(lab.Held{Registrations: 1, Sessions: 2, CoreTunnels: 2})
}

func TestUnansweredRegistrationIsTriedFiveTimesAndThenAfterT3502(t *testing.T) {
	r := wired(t, "timers: {inactivity: 1h}")
	answer := drop[*nas5gs.RegistrationRequest](r, "amf")
	says(t, r.try(r.Start()), "ue1", "T3510")
	r.sleep(13 * time.Minute)
	answer()
	r.sleep(time.Minute)
	equal(t, r.gaps("REGISTRATION REQUEST"), seconds(25, 25, 25, 25, 15+720))
	r.pings(lab.PingOptions{})
}

func TestRegistrationRejectCauses(t *testing.T) {
	for _, c := range []struct {
		reject nas5gs.RegistrationReject
		retry  []time.Duration // within half an hour
		state  string
	}{
		{nas5gs.RegistrationReject{Cause: 3}, nil, "5GMM-DEREGISTERED.NO-SUPI"},
		{nas5gs.RegistrationReject{Cause: 7}, nil, "5GMM-DEREGISTERED.NO-SUPI"},
		{nas5gs.RegistrationReject{Cause: 9}, seconds(10), ""},
		{nas5gs.RegistrationReject{Cause: 11}, nil, "5GMM-DEREGISTERED.NO-CELL-AVAILABLE"},
		{nas5gs.RegistrationReject{Cause: 12}, seconds(0), ""},
		{nas5gs.RegistrationReject{Cause: 13}, seconds(0), ""},
		{nas5gs.RegistrationReject{Cause: 15}, seconds(0), ""},
		{nas5gs.RegistrationReject{Cause: 22}, seconds(10), ""},
		{nas5gs.RegistrationReject{Cause: 22, T3346: nasie.After(2 * time.Minute)}, seconds(120), ""},
		{nas5gs.RegistrationReject{Cause: 27}, nil, "5GMM-DEREGISTERED.NO-CELL-AVAILABLE"},
		{nas5gs.RegistrationReject{Cause: 111}, seconds(720), ""},
		{nas5gs.RegistrationReject{Cause: 111, T3502: nasie.After(time.Minute)}, seconds(60), ""},
	} {
		t.Run(fmt.Sprint(c.reject.Cause), func(t *testing.T) {
			r := started(t, twoAreas+"\nhandover: {automatic: false}") // registered, so that the reject is integrity protected
			r.do(r.ue.Off())
			refuseOnce[*nas5gs.RegistrationRequest](r, "amf", &c.reject)
			says(t, r.try(r.ue.On()), c.reject.Cause.String())
			r.sleep(30 * time.Minute)
			equal(t, r.gaps("REGISTRATION REQUEST"), c.retry)
			if c.state != "" {
				equal(t, r.status().State, c.state)
			} else {
				r.pings(lab.PingOptions{})
			}
		})
	}
}

func TestUnprotectedCongestionGetsARandomBackOff(t *testing.T) {
	r := wired(t, "")
	refuseOnce[*nas5gs.RegistrationRequest](r, "amf", &nas5gs.RegistrationReject{Cause: 22, T3346: nasie.After(2 * time.Second)})
	says(t, r.try(r.Start()), "#22")
	r.sleep(31 * time.Minute)
	if gaps := r.gaps("REGISTRATION REQUEST"); len(gaps) != 1 || gaps[0] < 15*time.Minute {
		t.Fatalf("it tried again after %v", gaps)
	}
}

func TestLostRegistrationCompleteIsAskedForAgain(t *testing.T) {
	r := wired(t, "")
	r.After(time.Second, drop[*nas5gs.RegistrationComplete](r, "amf"))
	r.do(r.Start())
	r.sleep(7 * time.Second)
	equal(t, r.gaps("REGISTRATION COMPLETE"), seconds(6))
	r.pings(lab.PingOptions{})
}

func TestOperatorsProceduresPageTheUE(t *testing.T) {
	r := idle(t, "ues: [{imeisv: '3534900698733190'}]")
	equal(t, get(r, r.ue.Subscriber().RequestIMEISV()), "3534900698733190")
	before := r.status().GUTI
	r.do(r.ue.Subscriber().ReallocateGUTI())
	if r.status().GUTI == before {
		t.Fatal("the GUTI is the same")
	}
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{Downlink: true})
	r.calm()
}

func TestConfigurationUpdateCanAskForARegistration(t *testing.T) {
	r := started(t, "")
	r.do(r.ue.Subscriber().Inject(&nas5gs.ConfigurationUpdateCommand{RegistrationRequested: true}))
	r.saw("REGISTRATION REQUEST", "REGISTRATION COMPLETE")
	r.pings(lab.PingOptions{})
}

func TestRRCRejectDelaysTheRegistrationWithoutCountingAnAttempt(t *testing.T) {
	r := wired(t, "")
	refuseOnce[*nrrrc.SetupRequest](r, "gnb1", &nrrrc.Reject{WaitTime: 4 * time.Second})
	r.do(r.Start())
	equal(t, r.gaps("RRCSetupRequest"), seconds(4))
}

func TestFullGNBRejectsUntilThereIsRoom(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := wired(t, "{gnbs: [{max_connections: 1}], ues: [{count: 2}]}")
	r.do(r.Start())
	r.saw("RRCReject", "RRCRelease", "REGISTRATION ACCEPT")
}

func TestFiveHundredUEsOnFiveGNBsStartInTheSameInstant(t *testing.T) {
	yaml := "cells:\n"
	for i := range 5 {
		yaml += fmt.Sprintf("- {name: c%d, gnb: g%d}\n", i, i)
	}
	yaml += "ues:\n"
	for i := range 5 {
		yaml += fmt.Sprintf("- {count: 100, cells: [c%d]}\n", i)
	}
	yaml += "timers: {inactivity: 1h}"
	for name, o := range map[string]lab.Options{"virtual": {Virtual: true}, "real": {}} {
		t.Run(name, func(t *testing.T) {
			r := wiredWith(t, yaml, o)
			r.do(r.Start())
			addresses := map[string]bool{}
			for _, u := range r.UEs() {
				report, err := u.Ping(lab.PingOptions{}).Wait(t.Context())
				if err != nil || len(report.Replies) != 1 {
					t.Fatal(u.Name(), report, err)
				}
				addresses[report.From.String()] = true
			}
			equal(t, len(addresses), 500)
			r.holds(lab.Held{Registrations: 500, CoreConnections: 500, RadioConnections: 500, Sessions: 1000, CoreTunnels: 1000, RadioTunnels: 1000})
			r.calm()
		})
	}
}
