package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// TS 24.501 §5.5.1.3.5, §5.6.1.5 and §4.9.2.
func TestUERefusedN1ModeTakesItsSessionsToEPS(t *testing.T) {
	r := idle(t, "")
	address := r.status().Sessions[0].IPv4
	updates := record[*naseps.TAURequest](r, "mme")
	refuseOnce[*nas5gs.ServiceRequest](r, "amf", &nas5gs.ServiceReject{Cause: 27})
	equal(t, r.pings(lab.PingOptions{Wait: time.Minute}).From, address)
	r.count("ATTACH REQUEST", 0)
	equal(t, (*updates)[0].Capability.Has(naseps.FeatureN1Mode), false)
}

func TestUERefusedN1ModeOnWiFiDoesNotAskAgain(t *testing.T) {
	r := wired(t, wifi)
	refuseOnce[*nas5gs.RegistrationRequest](r, "amf", &nas5gs.RegistrationReject{Cause: 27})
	says(t, r.try(r.Start()), "#27")
	r.sleep(time.Hour)
	r.count("REGISTRATION REQUEST", 1)
}

// TS 24.501 §5.5.2.3.2.
func TestRefusalOnOneAccessReachesTheOtherOnlyIfItsCauseDoes(t *testing.T) {
	for cause, stays := range map[nas5gs.Cause]bool{3: false, 11: false, 12: true, 111: true} {
		t.Run(fmt.Sprint(cause), func(t *testing.T) {
			r := started(t, both)
			guti := r.status().GUTI
			r.tell(&nas5gs.NetworkDeregistrationRequest{Access: nas5gs.AccessNon3GPP, Cause: cause})
			s := r.status()
			equal(t, fmt.Sprint(s.WLAN.Registered, s.Registered, s.GUTI == guti), fmt.Sprint(false, stays, stays))
		})
	}
}

// TS 24.501 and TS 24.301 §5.6.2.2.1.
func TestPagingStopsT3346(t *testing.T) {
	for _, yaml := range []string{nr, lte} {
		r := idle(t, yaml)
		refuseOnce[*nas5gs.ServiceRequest](r, "amf", &nas5gs.ServiceReject{Cause: 22, T3346: nasie.After(time.Hour)})
		refuseOnce[*naseps.ServiceRequest](r, "mme", &naseps.ServiceReject{Cause: 22, T3346: nasie.After(time.Hour)})
		get(r, r.ue.Ping(lab.PingOptions{}).Result)
		r.pings(lab.PingOptions{Downlink: true})
		r.saw("T3346 started", "T3346 stopped")
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{})
	}
}

// TS 24.501 §5.3.8.
func TestPeriodicUpdateKeepsTheNetworksT3502(t *testing.T) {
	r := wired(t, nr+"timers: {T3512: 1m}")
	value := nasie.After(2 * time.Minute)
	on(r, "ue1", func(_ *lab.Crossing, m *nas5gs.RegistrationAccept) { m.T3502, value = value, nasie.Timer{} })
	r.do(r.Start())
	r.sleep(90 * time.Second)
	r.count("REGISTRATION ACCEPT", 2)
	r.forget()
	drop[*nas5gs.RegistrationRequest](r, "amf")
	r.sleep(6 * time.Minute)
	r.saw("T3502 expired")
}

// TS 24.501 and TS 24.301 §4.4.2.1.
func TestMappedKeysDoNotOutliveTheRegistration(t *testing.T) {
	for yaml, toNR := range map[string]bool{"": false, lteFirst: true} {
		r := idle(t, yaml)
		r.moves(toNR)
		var offered []nas5gs.KSI
		on(r, "amf", func(_ *lab.Crossing, m *nas5gs.RegistrationRequest) { offered = append(offered, m.KSI) })
		on(r, "mme", func(_ *lab.Crossing, m *naseps.AttachRequest) { offered = append(offered, m.KSI) })
		r.do(r.ue.Off())
		r.do(r.ue.On())
		equal(t, offered[0], nas5gs.NoKey)
		r.pings(lab.PingOptions{})
	}
}

// TS 24.501 and TS 24.301 §5.5.2.3.2.
func TestOrderToRegisterAgainStopsT3396(t *testing.T) {
	for yaml, release := range map[string]proto.Message{
		nr:  &nas5gs.SessionReleaseCommand{SMHeader: nas5gs.SMHeader{PSI: 2}, Cause: 26, BackOff: nasie.After(time.Hour)},
		lte: &naseps.DeactivateBearerRequest{SMHeader: esm(6, 0), Cause: 26, BackOff: nasie.After(time.Hour)},
	} {
		r := started(t, yaml)
		r.tell(release)
		r.do(r.ue.Subscriber().Deregister(true, 0))
		r.saw("T3396 started", "T3396 stopped")
	}
}

// TS 24.301 §5.5.2.3.2.
func TestDetachWithCause2LeavesTheUEAttached(t *testing.T) {
	r := started(t, lte)
	before, answers := r.standing(), r.answers()
	r.tell(&naseps.NetworkDetachRequest{Type: naseps.ReattachNotRequired, Cause: 2})
	equal(t, answers(), "DETACH ACCEPT")
	equal(t, r.standing(), before)
}

// TS 24.501 §5.5.1.3.7 g), TS 24.301 §5.5.3.2.6 f).
func TestUpdateGoesOnPastTheCommandsThatYieldToIt(t *testing.T) {
	for yaml, command := range map[string]proto.Message{
		nr:  &nas5gs.NetworkDeregistrationRequest{Access: nas5gs.Access3GPP, Cause: 12},
		lte: &naseps.NetworkDetachRequest{Type: naseps.NetworkIMSIDetach},
	} {
		r := idle(t, yaml+"timers: {T3512: 1m, T3412: 1m}")
		drop[*nas5gs.RegistrationAccept](r, "ue1")
		drop[*naseps.TAUAccept](r, "ue1")
		drop[*lterrc.Release](r, "ue1")
		r.sleep(time.Minute)
		before, answers := r.standing(), r.answers()
		r.tell(command)
		equal(t, answers(), "")
		equal(t, r.standing(), before)
	}
}

// TS 24.301 §5.5.2.2.4 e).
func TestDetachingUETakesNoNewGUTI(t *testing.T) {
	r := started(t, lte)
	guti, answers := r.status().GUTI, r.answers()
	r.ue.Deregister()
	r.sleep(time.Second)
	plmn, _ := ident.NewPLMN("001", "01")
	r.tell(&naseps.GUTIReallocationCommand{GUTI: ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: plmn}, TMSI: 7}})
	equal(t, answers(), "DETACH REQUEST")
	equal(t, r.status().GUTI, guti)
}

// TS 24.301 §5.5.1.2.6 j).
func TestUEThatCannotUseItsFirstBearerDetaches(t *testing.T) {
	r := wired(t, lte)
	var remove func()
	remove = on(r, "ue1", func(_ *lab.Crossing, m *naseps.AttachAccept) {
		m.ESM[1]++ // the PTI
		remove()
	})
	says(t, r.try(r.Start()), "default bearer")
	r.sleep(30 * time.Second)
	r.saw("ATTACH ACCEPT", "DETACH REQUEST", "DETACH ACCEPT", "ATTACH COMPLETE")
	r.pings(lab.PingOptions{})
}

// TS 24.301 §5.6.1.6 l).
func TestExtendedWaitTimeBindsTheShortServiceRequestOfALowPriorityUE(t *testing.T) {
	r := wired(t, lte+usim(lowPriority))
	on(r, "ue1", func(_ *lab.Crossing, m *naseps.AttachAccept) { m.Features = nil })
	r.do(r.Start())
	r.do(r.ue.Idle())
	r.forget()
	refuseOnce[*lterrc.SetupRequest](r, "enb1", &lterrc.Reject{WaitTime: time.Second, ExtendedWaitTime: time.Minute})
	r.pings(lab.PingOptions{Wait: 2 * time.Minute})
	r.count("SERVICE REQUEST", 1)
	equal(t, r.gaps("RRCConnectionRequest"), seconds(60))
}
