package lab_test

import (
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	wifi = "cells: [{name: wlan1, rat: wlan}]\nues: [{sessions: [{network: internet}]}]\n"
	both = "cells: [{name: nr1}, {name: wlan1, rat: wlan}]\nues: [{sessions: [{network: internet, access: wlan}, {network: ims}]}]\n"
)

func TestAUEOnWiFiRegistersAndPingsThroughESP(t *testing.T) {
	r := wired(t, wifi)
	r.do(r.Start())
	r.saw("REGISTRATION REQUEST", "AUTHENTICATION REQUEST", "SECURITY MODE COMPLETE", "InitialContextSetupRequest", "REGISTRATION COMPLETE")
	r.pings(lab.PingOptions{Count: 3, Size: 1372})
	r.pings(lab.PingOptions{Downlink: true})
	s := r.status()
	equal(t, *s.WLAN, lab.AccessStatus{Registered: true, Connected: true, Cell: "wlan1", State: "5GMM-REGISTERED.NORMAL-SERVICE"})
	equal(t, s.Sessions[0].Access, config.AccessWLAN)
	r.calm()
	if len(r.tshark("esp", "esp.spi")) < 8 {
		t.Error("the packets did not cross in ESP")
	}
}

func TestATunnelOutlastsInactivity(t *testing.T) {
	r := started(t, wifi)
	r.sleep(3 * time.Hour)
	r.count("UEContextReleaseCommand", 0)
	r.count("REGISTRATION REQUEST", 0)
	r.pings(lab.PingOptions{})
}

func TestDataOnAnIdleWiFiUEBuildsATunnelForAServiceRequest(t *testing.T) {
	r := idle(t, wifi)
	r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
	r.pings(lab.PingOptions{Count: 3})
	r.saw("SERVICE REQUEST", "SERVICE ACCEPT", "InitialContextSetupResponse")
	r.count("AUTHENTICATION REQUEST", 0)
	r.calm()
}

func TestAnIdleWiFiUEIsNotPaged(t *testing.T) {
	r := idle(t, wifi)
	equal(t, len(get(r, r.ue.Ping(lab.PingOptions{Downlink: true}).Result).Replies), 0)
	r.count("Paging", 0)
	r.pings(lab.PingOptions{})
}

func TestBothEndsDeregisterAUEThatStaysAwayFromWiFi(t *testing.T) {
	r := started(t, wifi)
	r.do(r.cell("wlan1").Switch(false))
	r.sleep(53 * time.Minute)
	equal(t, r.status().Registered, true)
	r.sleep(2 * time.Minute)
	equal(t, r.status().Registered, false)
	r.sleep(time.Hour)
	r.holds(lab.Held{})
	r.do(r.cell("wlan1").Switch(true))
	r.sleep(time.Second)
	r.pings(lab.PingOptions{})
}

func TestTwoAccessesShareOneAuthenticationAndCountApart(t *testing.T) {
	r := wired(t, both)
	accepts := record[*nas5gs.RegistrationAccept](r, "ue1")
	r.do(r.Start())
	r.count("AUTHENTICATION REQUEST", 1)
	equal(t, []nas5gs.Access{(*accepts)[0].Result.Access, (*accepts)[1].Result.Access}, []nas5gs.Access{nas5gs.Access3GPP, nas5gs.AccessBoth})
	for range 3 {
		r.do(r.ue.Idle())
		r.pings(lab.PingOptions{Network: "internet"})
		s := r.status()
		equal(t, []bool{s.Connected, s.WLAN.Connected}, []bool{false, true})
		r.pings(lab.PingOptions{Network: "ims", Downlink: true})
	}
	r.count("AUTHENTICATION REQUEST", 1)
	r.calm()
	r.do(r.ue.Off())
	r.sleep(time.Second)
	r.holds(lab.Held{})
}

func TestAWiFiSessionGoesOnWhileACallFallsBackToLTE(t *testing.T) {
	r := started(t, strings.Replace(both, "{name: nr1}", "{name: nr1}, {name: lte1, rat: eutra}", 1))
	ping := r.ue.Ping(lab.PingOptions{Network: "internet", Count: 100, Interval: 50 * time.Millisecond})
	get(r, r.ue.Call("100"))
	equal(t, r.status().Cell, "lte1")
	r.sleep(time.Second)
	r.do(r.ue.HangUp())
	equal(t, len(get(r, ping.Result).Replies), 100)
	equal(t, r.status().Cell, "nr1")
	r.do(r.ue.Idle())
	r.pings(lab.PingOptions{Network: "internet"})
	r.pings(lab.PingOptions{Network: "ims"})
}

func TestSessionsAndFlowsComeAndGoOverWiFi(t *testing.T) {
	r := started(t, wifi+"networks: [{name: internet}, {name: six, ipv6: 'fd00:6::/48'}]")
	get(r, r.ue.Connect(config.Session{Network: "six", Type: ident.IPv6}))
	r.pings(lab.PingOptions{Network: "six"})
	qfi := get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, qos.Filter{Protocol: 1}))
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().RemoveFlow("internet", qfi))
	r.pings(lab.PingOptions{})
	r.do(r.ue.Subscriber().ReleaseUserPlane("internet"))
	r.pings(lab.PingOptions{})
	r.do(r.ue.Disconnect("six"))
	r.calm()
	r.holds(lab.Held{Registrations: 1, CoreConnections: 1, RadioConnections: 1, Sessions: 1, CoreTunnels: 1, RadioTunnels: 1})
}

func TestACallRunsOverWiFi(t *testing.T) {
	r := started(t, "cells: [{name: wlan1, rat: wlan}]")
	get(r, r.ue.Call("100"))
	r.sleep(time.Second)
	if call := r.status().IMS.Call; call.Received < 45 {
		t.Errorf("%d RTP packets came back in a second", call.Received)
	}
	r.do(r.ue.HangUp())
	r.calm()
}

func TestAWrongKeyOnWiFiIsNamedAndLeavesNothing(t *testing.T) {
	r := wired(t, wifi+`subscribers: [{imsi: "001010000000001", k: 00112233445566778899aabbccddeeff}]`)
	says(t, r.try(r.Start()), "its K is not that of subscriber")
	r.sleep(time.Second)
	r.holds(lab.Held{})
}

func TestReplayedAndDamagedESPIsCounted(t *testing.T) {
	r := started(t, wifi)
	sent := 0
	r.InterceptWire(func(f *lab.Frame) {
		if f.From != "ue1" {
			return
		}
		if sent++; sent == 1 {
			f.Replays = []time.Duration{time.Millisecond}
		} else {
			f.Bytes[len(f.Bytes)-1] ^= 1
		}
	})
	equal(t, len(get(r, r.ue.Ping(lab.PingOptions{Count: 2}).Result).Replies), 1)
	equal(t, *get(r, r.Status()).Cells[0].ESPDrops, lab.ESPDrops{Replayed: 1, Integrity: 1})
}

func TestAVanishedWiFiUEIsTornDown(t *testing.T) {
	r := started(t, wifi)
	r.InterceptWire(func(f *lab.Frame) { f.Dropped = f.Interface == "NWu" })
	r.sleep(10 * time.Minute)
	r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
}

func TestEachCipherAndGroupCarriesPings(t *testing.T) {
	for _, choice := range []string{"ciphers: [aes-cbc], groups: [modp2048]", "ciphers: [aes-gcm], groups: [curve25519]"} {
		keys := map[lab.KeyTable]string{}
		r := wiredWith(t, wifi+"n3iwfs: [{"+choice+"}]", lab.Options{Virtual: true, IPsecKeys: func(table lab.KeyTable, line string) { keys[table] += line }})
		r.do(r.Start())
		r.pings(lab.PingOptions{})
		equal(t, strings.Contains(keys[lab.ESPKeys], "AES-CBC"), strings.Contains(choice, "cbc"))
		equal(t, strings.Count(keys[lab.IKEKeys], "\n"), 1)
	}
}
