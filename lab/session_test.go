package lab_test

import (
	"errors"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

const noSessions = "ues: [{sessions: []}]\n"

var (
	internet = config.Session{Network: "internet"}
	icmp     = qos.Filter{Protocol: qos.ICMP}
)

func TestEachSessionTypeGetsItsAddresses(t *testing.T) {
	for kind, want := range map[ident.SessionType]string{
		ident.IPv4: "10.45.0.2 invalid IP", ident.IPv6: "invalid IP fd00:45:0:1::2", ident.IPv4v6: "10.45.0.2 fd00:45:0:1::2",
	} {
		t.Run(kind.String(), func(t *testing.T) {
			r := idle(t, noSessions)
			s := get(r, r.ue.Connect(config.Session{Network: "internet", Type: kind}))
			equal(t, fmt.Sprint(s.IPv4, s.IPv6), want)
			for _, downlink := range []bool{false, true} {
				r.do(r.ue.Idle())
				r.pings(lab.PingOptions{IPv6: kind.HasIPv6(), Downlink: downlink})
			}
			r.calm()
		})
	}
}

func TestDualStackOnAnIPv4NetworkGetsIPv4(t *testing.T) {
	r := started(t, "{networks: [{name: internet, ipv4: 10.9.0.0/24, dns: [10.9.0.1]}], ues: [{sessions: [{type: ipv4v6}]}]}")
	s := r.status().Sessions[0]
	equal(t, fmt.Sprint(s.Type, s.IPv4, s.DNS), "ipv4 10.9.0.2 [10.9.0.1]")
}

func TestUEIsToldAnMTUThatFitsN3(t *testing.T) {
	r := started(t, "networks: [{name: internet, mtu: 1456}]")
	equal(t, r.status().Sessions[0].MTU, 1456)
	r.pings(lab.PingOptions{Size: 1456 - 28})
	equal(t, r.tshark("icmp", "ip.len"), []string{"1500,1456", "1500,1456"})
}

func TestUplinkPacketsCarryTheSessionsQFI(t *testing.T) {
	r := started(t, "networks: [{name: internet, qfi: 5}]")
	r.pings(lab.PingOptions{})
	equal(t, r.tshark("icmp", "gtp.ext_hdr.pdu_ses_con.pdu_type", "gtp.ext_hdr.pdu_ses_con.qos_flow_id"), []string{"1 5", "0 5"})
}

func TestIdleUEReleasesASessionWithoutTheRAN(t *testing.T) {
	r := idle(t, "")
	requests := record[*nas5gs.ServiceRequest](r, "amf")
	r.do(r.ue.Disconnect("internet"))
	equal(t, (*requests)[0].Type, nas5gs.ServiceSignalling)
	r.saw("PDU SESSION RELEASE COMMAND", "DownlinkNASTransport", "PDU SESSION RELEASE COMPLETE")
	r.count("PDUSessionResourceReleaseCommand", 0)
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 1, CoreTunnels: 1})
	says(t, r.try(r.ue.Disconnect("internet")), "no session")
	r.calm()
}

func TestCoreAddsAFlowWhoseFiltersPickThePackets(t *testing.T) {
	r := started(t, "")
	answers := record[*ngap.SessionModifyResponse](r, "amf")
	qfi := get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	r.saw("PDUSessionResourceModifyRequest", "RRCReconfiguration", "PDU SESSION MODIFICATION COMPLETE")
	equal(t, len((*answers)[0].Done), 1)
	equal(t, r.status().Sessions[0].Flows, []lab.Flow{{QFI: 1, Class: 9, EBI: 5}, {QFI: 2, Class: 7, EBI: 7}})
	r.pings(lab.PingOptions{})
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().RemoveFlow("internet", qfi))
	get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, qos.Filter{Remote: netip.MustParsePrefix("10.45.9.0/24")}))
	r.pings(lab.PingOptions{})
	r.calm()
	equal(t, r.tshark("icmp", "gtp.ext_hdr.pdu_ses_con.qos_flow_id"), []string{"2", "2", "2", "2", "1", "1"})
}

func TestUEAsksForAFlowAndGivesItUp(t *testing.T) {
	r := idle(t, "")
	r.do(r.ue.RequestFlow("internet", qos.Flow{Class: 1, Guaranteed: qos.Rates{Uplink: 64000, Downlink: 64000}}, icmp))
	equal(t, r.status().Sessions[0].Flows[1], lab.Flow{QFI: 2, Class: 1, EBI: 7})
	r.pings(lab.PingOptions{})
	r.do(r.ue.ReleaseFlow("internet", 2))
	equal(t, len(r.status().Sessions[0].Flows), 1)
	r.calm()
	says(t, r.try(r.ue.ReleaseFlow("internet", 2)), "no dedicated flow 2")
	says(t, r.try(r.ue.RequestFlow("internet", qos.Flow{}, icmp)), "modification rejected", "#59")
}

func TestUERejectsAModificationThatLeavesItNoDefaultRule(t *testing.T) {
	r := started(t, "")
	rejects := record[*nas5gs.SessionModificationCommandReject](r, "smf")
	r.do(r.ue.Subscriber().Inject(&nas5gs.SessionModificationCommand{
		SMHeader: nas5gs.SMHeader{PSI: 1}, Rules: []nas5gs.QoSRule{{ID: 1, Operation: nas5gs.RuleDelete}},
	}))
	equal(t, (*rejects)[0].Cause, nas5gs.SMCauseSemanticErrorInQoS)
	r.pings(lab.PingOptions{})
}

func TestNetworkReleasesASession(t *testing.T) {
	r := idle(t, "")
	r.do(r.ue.Subscriber().ReleaseSession("ims", 0))
	r.do(r.ue.Subscriber().ReleaseSession("internet", lab.Cause(nas5gs.SMCauseReactivationRequested)))
	r.sleep(time.Minute)
	s := r.status()
	equal(t, fmt.Sprint(len(s.Sessions), s.Sessions[0].Network), "1internet")
	says(t, errors.New(s.Problems[0]), "ims", "#36")
	r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
}

func TestT3396HoldsBackOneNetworkOnly(t *testing.T) {
	r := started(t, noSessions)
	refuseOnce[*nas5gs.SessionEstablishmentRequest](r, "smf", &nas5gs.SessionEstablishmentReject{Cause: 26, BackOff: nasie.After(5 * time.Minute)})
	err := failure(r, r.ue.Connect(internet))
	if rejection, ok := errors.AsType[*lab.Rejection](err); !ok || rejection.Cause != nas5gs.SMCauseInsufficientResources {
		t.Fatal(err)
	}
	says(t, failure(r, r.ue.Connect(internet)), "T3396")
	get(r, r.ue.Connect(config.Session{Network: "ims"}))
	r.sleep(6 * time.Minute)
	r.count("PDU SESSION ESTABLISHMENT REQUEST", 2)
	get(r, r.ue.Connect(internet))
}

func TestDeactivatedBackOffLastsUntilSwitchOff(t *testing.T) {
	r := started(t, noSessions)
	refuseOnce[*nas5gs.SessionEstablishmentRequest](r, "smf", &nas5gs.SessionEstablishmentReject{Cause: 26, BackOff: nasie.Deactivated()})
	says(t, failure(r, r.ue.Connect(internet)), "#26")
	r.sleep(24 * time.Hour)
	says(t, failure(r, r.ue.Connect(internet)), "switched off")
	r.do(r.ue.Off())
	r.do(r.ue.On())
	get(r, r.ue.Connect(internet))
}

func TestUnansweredEstablishmentIsSentFiveTimes(t *testing.T) {
	r := started(t, noSessions)
	drop[*nas5gs.ULNASTransport](r, "amf")
	says(t, failure(r, r.ue.Connect(internet)), "T3580")
	equal(t, r.gaps("PDU SESSION ESTABLISHMENT REQUEST"), seconds(16, 16, 16, 16))
}

func TestUnansweredReleaseEndsLocallyAndTheNetworkLearnsOfIt(t *testing.T) {
	r := started(t, "")
	answer := drop[*nas5gs.SessionReleaseRequest](r, "smf")
	r.do(r.ue.Disconnect("ims"))
	equal(t, r.gaps("PDU SESSION RELEASE REQUEST"), seconds(16, 16, 16, 16))
	answer()
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{})
	equal(t, get(r, r.Status()).Held.Sessions, 1)
}

func TestExhaustedPoolIsARejectAndFreedAddressesAreReused(t *testing.T) {
	r := wired(t, "{networks: [{name: internet, ipv4: 10.9.0.0/30}], ues: [{count: 2}]}")
	says(t, r.try(r.Start()), "ue2", "#26")
	r.do(r.ue.Off())
	equal(t, get(r, r.UEs()[1].Connect(internet)).IPv4.String(), "10.9.0.2")
}

func TestFifteenSessionsAtOnceAndNoMore(t *testing.T) {
	yaml := noSessions + "networks:\n"
	for i := range 15 {
		yaml += fmt.Sprintf("- {name: n%d}\n", i)
	}
	r := started(t, yaml)
	for i := range 15 {
		get(r, r.ue.Connect(config.Session{Network: ident.DNN(fmt.Sprint("n", i))}))
	}
	says(t, failure(r, r.ue.Connect(internet)), "at most 15")
	r.do(r.ue.Idle())
	for i := range 15 {
		r.pings(lab.PingOptions{Network: ident.DNN(fmt.Sprint("n", i))})
	}
	r.calm()
}

func TestEmergencySessionNeedsNoNameAndUsesItsOwnCause(t *testing.T) {
	r := idle(t, noSessions+"networks: [{name: internet}, {name: sos, emergency: true}]")
	requests := record[*nas5gs.ServiceRequest](r, "amf")
	get(r, r.ue.Connect(config.Session{Emergency: true}))
	r.pings(lab.PingOptions{})
	equal(t, (*requests)[0].Type, nas5gs.ServiceEmergency)
	r.do(r.ue.Disconnect(""))
	r.calm()
}

func TestSessionsGoToTheirSlices(t *testing.T) {
	r := started(t, `
slices: [{sst: 1}, {sst: 2, sd: "00000a"}]
networks: [{name: internet}, {name: factory, slices: [{sst: 2, sd: "00000a"}]}]
ues: [{slices: [{sst: 1}], sessions: [{network: internet}, {network: factory, slice: {sst: 2, sd: "00000a"}}]}]`)
	s := r.status()
	equal(t, fmt.Sprint(s.Sessions[0].Slice, s.Sessions[1].Slice), "1 2-00000a")
}
