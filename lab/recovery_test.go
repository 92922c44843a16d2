package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// system names what differs between 5GS and EPS on the way from a base station to its core.
type system struct {
	cells, station, core string
	setup, reject        string
	reset                proto.Message
	overload             func(reduction uint8) proto.Message
	overloadStop         proto.Message
}

func eachSystem(t *testing.T, test func(*testing.T, system)) {
	t.Run("5GS", func(t *testing.T) {
		test(t, system{nr, "gnb1", "amf", "NGSetupRequest", "RRCReject", &ngap.NGReset{Cause: ngap.CauseNormalRelease},
			func(share uint8) proto.Message {
				return &ngap.OverloadStart{Action: ngap.OverloadRejectData, Reduction: share}
			}, &ngap.OverloadStop{}})
	})
	t.Run("EPS", func(t *testing.T) {
		test(t, system{lte, "enb1", "mme", "S1SetupRequest", "RRCConnectionReject", &s1ap.Reset{Cause: s1ap.CauseNormalRelease},
			func(share uint8) proto.Message {
				return &s1ap.OverloadStart{Action: s1ap.OverloadRejectData, Reduction: share}
			}, &s1ap.OverloadStop{}})
	})
}

const oneSession = "ues: [{sessions: [{network: internet}]}]\n"

var oneConnected = lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 1, CoreTunnels: 1, RadioTunnels: 1}

func (r *rig) function(name string) lab.Function {
	r.t.Helper()
	f, err := r.Function(name)
	if err != nil {
		r.t.Fatal(err)
	}
	return f
}

func TestAUEComesBackUnaidedAfterTheCoreAndThenTheStationRestart(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		for _, name := range []string{s.core, s.station} {
			r.forget()
			r.ue.Ping(lab.PingOptions{Count: 20, Interval: 100 * time.Millisecond})
			r.sleep(time.Second)
			r.do(r.function(name).Restart())
			r.sleep(2 * time.Second)
			r.count(s.setup, 1)
			r.pings(lab.PingOptions{Downlink: true})
			r.pings(lab.PingOptions{})
			r.holds(oneConnected)
		}
	})
}

func TestAWiFiUEComesBackAfterARestart(t *testing.T) {
	r := started(t, wifi)
	for _, name := range []string{"amf", "n3iwf1"} {
		r.do(r.function(name).Restart())
		r.sleep(2 * time.Second)
		r.pings(lab.PingOptions{})
		r.holds(oneConnected)
	}
}

func TestSetupIsRetriedWithBackOff(t *testing.T) {
	r := wired(t, nr)
	remove := on(r, "amf", func(_ *lab.Crossing, m *ngap.NGSetupRequest) { m.Areas = nil })
	says(t, r.try(r.Start()), "NG Setup refused")
	r.sleep(32 * time.Second)
	equal(t, r.gaps("NGSetupRequest")[1:], seconds(1, 2, 4, 8, 8, 8))
	r.count("no association with amf", 1)
	remove()
	r.sleep(10 * time.Second)
	r.pings(lab.PingOptions{})
}

func TestTimeToWaitHoldsTheNextSetup(t *testing.T) {
	r := wired(t, nr+"gnbs: [{slices: [{sst: 9}]}]")
	on(r, "gnb1", func(_ *lab.Crossing, m *ngap.NGSetupFailure) { m.TimeToWait = 20 * time.Second })
	says(t, r.try(r.Start()), "NG Setup refused")
	r.sleep(45 * time.Second)
	equal(t, r.gaps("NGSetupRequest"), seconds(20, 20))
}

func TestAResetFromEitherSideEndsTheConnectionsAndKeepsTheRegistration(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		for _, name := range []string{s.core, s.station} {
			r.forget()
			r.do(r.function(name).Send(s.reset))
			r.count(s.reset.MessageName()+"Acknowledge", 1)
			r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
			r.pings(lab.PingOptions{Downlink: true})
			r.count("AUTHENTICATION REQUEST", 0)
			r.calm()
		}
	})
}

func TestAPartialResetSparesTheOtherUEs(t *testing.T) {
	r := started(t, nr+"ues: [{count: 3, sessions: [{network: internet}]}]")
	r.do(r.function("gnb1").Send(&ngap.NGReset{Cause: ngap.CauseNormalRelease, Connections: []ngap.Connection{{RAN: new(ngap.RANUEID(1))}}}))
	r.do(r.function("amf").Send(&ngap.NGReset{Cause: ngap.CauseNormalRelease, Connections: []ngap.Connection{{AMF: new(ngap.AMFUEID(2))}}}))
	r.holds(lab.Held{Registrations: 3, CoreConnections: 1, RadioConnections: 1, Sessions: 3, CoreTunnels: 3, RadioTunnels: 1})
}

func TestAnOverloadedCoreIsSparedDataButNotPaging(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := idle(t, s.cells+oneSession)
		r.do(r.function(s.core).Send(s.overload(0)))
		r.pings(lab.PingOptions{Downlink: true})
		r.do(r.ue.Idle())
		r.forget()
		ping := r.ue.Ping(lab.PingOptions{})
		r.sleep(time.Second)
		r.saw(s.reject)
		r.count("InitialUEMessage", 0)
		r.do(r.function(s.core).Send(s.overloadStop))
		equal(t, len(get(r, ping.Result).Replies), 1)
	})
}

func TestAnOverloadTurnsAwayTheShareThatItNames(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+"ues: [{count: 100, sessions: [{network: internet}]}]")
		r.sleep(time.Minute)
		r.do(r.function(s.core).Send(s.overload(30)))
		r.forget()
		for _, u := range r.UEs() {
			u.Ping(lab.PingOptions{})
		}
		r.sleep(time.Second)
		r.count(s.reject, 30)
	})
}

func TestAMessageOfAnotherProtocolIsNotSent(t *testing.T) {
	r := started(t, nr)
	says(t, r.try(r.function("amf").Send(&s1ap.OverloadStop{})), "another protocol")
	_, err := r.Function("hss")
	says(t, err, `no function "hss"`, "gnb1, amf, mme")
}

func TestATunnelThatThePeerDoesNotKnowIsSetUpAfresh(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		for _, from := range []string{s.station, "upf"} {
			t.Run(fmt.Sprint("from ", from), func(t *testing.T) {
				r := started(t, s.cells+oneSession)
				// The packet arrives under another TEID, and the Error Indication names the real one.
				remove := r.InterceptWire(func(f *lab.Frame) {
					if f.Name == "G-PDU" && f.From == from {
						f.Bytes[4] ^= 0x80
					} else if f.Name == gtpu.ErrorIndication.String() {
						f.Bytes[13] ^= 0x80
					}
				})
				r.ue.Ping(lab.PingOptions{})
				r.sleep(2 * time.Second)
				remove()
				equal(t, get(r, r.Status()).Held.RadioTunnels, 0)
				r.pings(lab.PingOptions{Downlink: true})
			})
		}
	})
}

func TestTheCoreReleasesAUEOnCommand(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		r.do(r.ue.Subscriber().Release())
		r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
	})
}

func TestAnUnknownProcedureIsTreatedByItsCriticality(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		for criticality, complaints := range map[byte]int{0x00: 1, 0x40: 0, 0x80: 1} { // reject, ignore, notify
			r := started(t, s.cells+oneSession)
			remove := r.InterceptWire(func(f *lab.Frame) {
				if f.Name == s.overloadStop.MessageName() {
					f.Bytes[1], f.Bytes[2] = 250, criticality
				}
			})
			r.do(r.function(s.core).Send(s.overloadStop))
			remove()
			r.count("ErrorIndication", complaints)
			r.pings(lab.PingOptions{})
		}
	})
}
