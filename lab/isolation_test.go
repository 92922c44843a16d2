package lab_test

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

const threeDualStack = `networks: [{name: internet, ipv4: 10.45.0.0/16, ipv6: "fd45::/48"}]
ues: [{count: 3, sessions: [{network: internet, type: ipv4v6}]}]
`

func TestAUEGetsNowhereWithAnothersAddressOrTunnel(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		for _, ipv6 := range []bool{false, true} {
			r := started(t, s.cells+threeDualStack)
			var addrs []netip.Addr
			var teids []ident.TEID
			stop := r.InterceptWire(func(f *lab.Frame) {
				if h, packet, _ := gtpu.Parse(f.Bytes); f.Name == "G-PDU" && f.To == "upf" {
					from, _, _ := inet.Addresses(packet)
					addrs, teids = append(addrs, from), append(teids, h.TEID)
				}
			})
			for _, u := range r.UEs() {
				get(r, u.Ping(lab.PingOptions{IPv6: ipv6}).Result)
			}
			stop()
			// reaches reports whether a packet of ue1's for ue3 comes out of the UPF, with that source and in that tunnel.
			reaches := func(from netip.Addr, teid ident.TEID) (reached bool) {
				defer r.InterceptWire(func(f *lab.Frame) {
					switch h, _, _ := gtpu.Parse(f.Bytes); {
					case f.Name != "G-PDU":
					case f.From == "upf":
						reached, f.Dropped = true, true
					default:
						packet := inet.Echo{Src: from, Dst: addrs[2], Data: make([]byte, 8)}.Append(nil)
						h.TEID, f.Bytes = teid, append(make([]byte, h.Len()), packet...)
						h.Put(f.Bytes, len(packet))
					}
				})()
				r.ue.Ping(lab.PingOptions{IPv6: ipv6})
				r.sleep(time.Second)
				return reached
			}
			equal(t, reaches(addrs[0], teids[0]), true)
			equal(t, reaches(addrs[1], teids[0]), false)
			equal(t, reaches(addrs[0], teids[1]), false)
			equal(t, reaches(addrs[0], teids[0]+1<<24), false)
			if ipv6 {
				equal(t, reaches(netip.MustParseAddr("fe80::2"), teids[0]), false)
				equal(t, reaches(netip.MustParseAddr("::ffff:10.45.0.2"), teids[0]), false)
			}
			r.do(r.ue.Subscriber().CloseLoop(0)) // which frees no other UE of the rule, and lets this one reach only the gateway
			r.ue = r.UEs()[1]
			equal(t, reaches(addrs[0], teids[1]), false)
			equal(t, reaches(addrs[1], teids[0]), false)
		}
	})
}

func TestTheTunnelOfAnEndedSessionDoesNotLeadToTheNextAtItsAddress(t *testing.T) {
	r := started(t, nr+"networks: [{name: internet, ipv4: 10.9.0.0/30}]\nues: [{}, {off: true}]")
	var old []byte
	stop := r.InterceptWire(func(f *lab.Frame) {
		if f.Name == "G-PDU" && f.To == "upf" {
			old = bytes.Clone(f.Bytes)
		}
	})
	r.pings(lab.PingOptions{})
	stop()
	r.do(r.ue.Off())
	r.ue = r.UEs()[1]
	r.do(r.ue.On())
	r.pings(lab.PingOptions{})
	r.InterceptWire(func(f *lab.Frame) {
		if f.Name == "G-PDU" && f.To == "upf" {
			binary.BigEndian.PutUint32(f.Bytes[4:], binary.BigEndian.Uint32(old[4:]))
		}
	})
	equal(t, len(get(r, r.ue.Ping(lab.PingOptions{}).Result).Replies), 0)
}

func TestAStationThatGivesTheCoreItsOwnTunnelBackCrashesNothing(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		r := wired(t, s.cells+"ues: [{sessions: [{network: internet}]}, {off: true, sessions: [{network: internet}]}]")
		var uplink ident.Tunnel
		stop := r.Intercept(func(c *lab.Crossing) {
			switch m := c.Message.(type) {
			case *ngap.InitialContextSetupRequest:
				for _, item := range m.Sessions {
					transfer, _ := ngap.DecodeSetupRequestTransfer(item.Transfer)
					uplink = transfer.Uplink
				}
			case *s1ap.InitialContextSetupRequest:
				uplink = m.Bearers[0].Uplink
			case *ngap.InitialContextSetupResponse:
				for i := range m.Done {
					transfer, _ := ngap.DecodeSetupResponseTransfer(m.Done[i].Transfer)
					transfer.Downlink = uplink
					m.Done[i].Transfer, _ = transfer.Encode()
				}
			case *s1ap.InitialContextSetupResponse:
				m.Done[0].Downlink = uplink
			}
		})
		r.do(r.Start())
		r.do(r.ue.Idle())
		equal(t, len(get(r, r.ue.Ping(lab.PingOptions{To: r.status().Sessions[0].IPv4, Count: 2}).Result).Replies), 0)
		stop()
		r.ue = r.UEs()[1]
		r.do(r.ue.On())
		r.pings(lab.PingOptions{})
	})
}

// TS 24.501 §6.4.1.4.1 and TS 24.301 §6.5.1.4.1 have #26 for it, within #19 for an attach (§5.5.1.2.5).
func TestEachExhaustedPoolIsCause26AndKeepsNoHalfOfADualStack(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		for pools, kind := range map[string]string{
			"ipv4: 10.9.0.0/30": "ipv4", `ipv6: "fd09::/63"`: "ipv6", `ipv4: 10.9.0.0/29, ipv6: "fd09::/63"`: "ipv4v6",
		} {
			r := wired(t, s.cells+"networks: [{name: internet, "+pools+"}]\nues: [{count: 2, sessions: [{network: internet, type: "+kind+"}]}]")
			says(t, r.try(r.Start()), "ue2", "#26")
			r.saw(either(s, "PDU SESSION ESTABLISHMENT REJECT", "ATTACH REJECT"))
			second := r.UEs()[1]
			for range 8 { // more than there are IPv4 addresses
				_, _ = r.try(second.Off()), r.try(second.On())
			}
			equal(t, get(r, r.Status()).Held.Sessions, 1)
			r.do(r.ue.Off())
			r.ue = second
			r.do(second.Off())
			r.do(second.On())
			r.pings(lab.PingOptions{})
		}
	})
}
