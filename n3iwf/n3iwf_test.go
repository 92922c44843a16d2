package n3iwf

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/ue/wlan"
)

var ciphers = []esp.Algorithm{esp.AES128GCM, esp.AES256GCM, esp.AES128CBC, esp.AES256CBC}

func using(a esp.Algorithm, g ike.Group) func(*Config) {
	return func(c *Config) {
		c.Algorithms = nwu.Algorithms{IKE: []esp.Algorithm{a}, ESP: []esp.Algorithm{a}, Groups: []ike.Group{g}}
	}
}

func TestEveryAlgorithmCarriesNASAndAPacketOfTheMTUWithin1500Octets(t *testing.T) {
	for _, a := range ciphers {
		for _, g := range []ike.Group{ike.Curve25519, ike.MODP2048} {
			t.Run(fmt.Sprint(a, "/", g), func(t *testing.T) {
				r, longest := newRig(t, using(a, g)).up(), 0
				equal(r, "ping", r.ping(1, wlan.MTU), true)
				r.tap(func(_ int, f *link.Frame) { longest = max(longest, len(f.Bytes)) })
				equal(r, "tapped ping", r.ping(1, wlan.MTU), true)
				equal(r, "it fits", longest > wlan.MTU && longest <= 1500, true)
				equal(r, "longer ping", r.ping(1, wlan.MTU+1), true)
				equal(r, "one octet more fits", longest <= 1500, a.Combined())
				equal(r, "problems", r.problems, nil)
			})
		}
	}
}

func TestTheAMFLearnsTheNodeAndTheUEsOuterAddress(t *testing.T) {
	for _, addr := range []string{"127.0.0.20", "::1"} {
		r := newRigAt(t, 1, netip.MustParseAddr(addr)).up()
		equal(r, "ID", *first[*ngap.NGSetupRequest](r).N3IWF, 9)
		equal(r, "initial message", first[*ngap.InitialUEMessage](r), &ngap.InitialUEMessage{
			RAN: 1, NAS: serviceRequest, Cause: ngap.EstablishmentMOData, ContextRequested: true,
			Location: ngap.Location{N3IWF: netip.AddrPortFrom(r.ue.signal.Lease("ue1"), ike.Port)},
		})
		equal(r, "ping", r.ping(1, 100), true)
	}
}

func TestATunnelSurvivesTheLossDamageOrReplayOfAnyOnePacket(t *testing.T) {
	faults := map[string]func(*link.Frame){
		"loss":   func(f *link.Frame) { f.Dropped = true },
		"damage": func(f *link.Frame) { f.Bytes[len(f.Bytes)-1] ^= 1 },
		"replay": func(f *link.Frame) { f.Replays = []time.Duration{0, time.Second} },
	}
	for name, fault := range faults {
		for victim, count := 1, 1; victim <= count; victim++ {
			t.Run(fmt.Sprint(name, "/", victim), func(t *testing.T) {
				r := newRig(t, using(esp.AES128GCM, ike.MODP2048))
				r.tap(func(n int, f *link.Frame) {
					if count = n; n == victim {
						fault(f)
					}
				})
				r.up().amf.release()
				r.gone(2*time.Minute, true)
			})
		}
	}
}

func TestLongNASMessagesArriveInOrderOverASlowAndLossyWLAN(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Cells[0].Loss, c.Cells[0].Delay = 0.05, 10*time.Millisecond }).up()
	var want [][]byte
	for i := range 20 {
		want = append(want, bytes.Repeat([]byte{byte(i)}, 1+450*i))
		r.ue.tunnel.SendNAS(want[i])
		r.amf.send(&ngap.DownlinkNASTransport{UEIDs: r.amf.ids, NAS: want[i]})
	}
	r.run(2 * time.Minute)
	equal(r, "uplink and downlink are whole", reflect.DeepEqual(r.amf.nas[3:], want) && reflect.DeepEqual(r.ue.nas[2:], want), true)
}

func TestAPacketSentAsItsChildSAAppearsReachesTheUPF(t *testing.T) {
	r := newRig(t)
	r.ue.changed = func() { r.ue.tunnel.SendPacket(5, 1, link.PacketOf(echo(100))) }
	equal(r, "packets", r.up().amf.packets, 1)
}

func TestFlowsAndSessionsComeAndGoWithTheirChildSAs(t *testing.T) {
	r, changes := newRig(t).up(), 0
	r.ue.changed = func() { changes++ }
	modify := func(transfer ngap.ModifyRequestTransfer) {
		r.amf.send(&ngap.SessionModifyRequest{UEIDs: r.amf.ids, Sessions: []ngap.SessionModify{{PSI: 5, Transfer: must(transfer.Encode())}}})
		r.run(time.Second)
	}
	modify(ngap.ModifyRequestTransfer{Add: []qos.Flow{flow(2)}})
	equal(r, "added", r.ue.tunnel.Sessions()[1:], []wlan.Session{{PSI: 5, QFIs: []qos.QFI{2}}})
	equal(r, "ping on its own SA", r.ping(2, 100), true)
	modify(ngap.ModifyRequestTransfer{Release: []ngap.FlowFailure{{QFI: 2, Cause: ngap.CauseNormalRelease}}})
	equal(r, "SAs left", len(r.ue.tunnel.Sessions()), 1)
	equal(r, "ping on the default SA", r.ping(2, 100), true)

	transfer := must(ngap.ReleaseCommandTransfer{Cause: ngap.CauseNormalRelease}.Encode())
	r.amf.send(&ngap.SessionReleaseCommand{UEIDs: r.amf.ids, NAS: status, Sessions: []ngap.SessionTransfer{{PSI: 5, Transfer: transfer}}})
	r.run(time.Second)
	equal(r, "a packet is taken", r.ue.tunnel.SendPacket(5, 1, link.PacketOf(echo(100))), false)
	_, children := r.n3iwf.SAs()
	equal(r, "changes, child SAs and NAS messages", []int{changes, children, len(r.ue.nas)}, []int{3, 1, 3})
}

func TestAReleaseDeliversTheNASThatCameBeforeIt(t *testing.T) {
	loseFirst := func(n int, f *link.Frame) { f.Dropped = n == 1 }
	r := newRig(t).up()
	r.tap(loseFirst)
	r.amf.send(&ngap.DownlinkNASTransport{UEIDs: r.amf.ids, NAS: serviceReject})
	r.amf.release()
	r.gone(10*time.Second, true)
	equal(r, "the UE's last", r.ue.nas[2:], [][]byte{serviceReject})

	r = newRig(t).up()
	r.tap(loseFirst)
	r.ue.tunnel.SendNAS(status)
	r.ue.tunnel.Close()
	r.gone(10 * time.Second)
	equal(r, "the AMF's last", r.amf.nas[3:], [][]byte{status})
}

func TestAnIdleTunnelStaysUntilTheOperatorReleasesIt(t *testing.T) {
	r, checks := newRig(t).up(), 0
	r.tap(func(n int, _ *link.Frame) { checks = n / 2 })
	r.run(time.Hour)
	equal(r, "it is checked, at most once a minute by each end", checks >= 30 && checks <= 120, true)
	equal(r, "ping", r.ping(1, 100), true)
	equal(r, "release", r.n3iwf.Release("ue1"), nil)
	r.gone(10*time.Second, true)
}

func TestARejectInEAPReachesTheUEAndEndsInEAPFailure(t *testing.T) {
	for _, silent := range []bool{false, true} {
		r := newRig(t)
		r.amf.rejects, r.ue.silent = true, silent
		r.connect()
		equal(r, "NAS", r.ue.nas, [][]byte{serviceReject})
		r.gone(0, true)
	}
}

// steps counts the packets that bring a tunnel up.
func steps(t *testing.T) (count int) {
	r := newRig(t)
	r.tap(func(n int, _ *link.Frame) { count = n })
	r.up()
	return count
}

func TestAUEThatClosesAtAnyStepLeavesNothing(t *testing.T) {
	for step := range steps(t) {
		r := newRig(t)
		r.tap(func(n int, _ *link.Frame) {
			if n == step+1 {
				r.ue.node.Post(func() { r.ue.tunnel.Close() })
			}
		})
		r.connect()
		r.gone(0)
	}
}

func TestAPeerThatVanishesAtAnyStepIsFoundByBothEnds(t *testing.T) {
	for step := range steps(t) + 1 {
		r := newRig(t)
		r.tap(func(n int, f *link.Frame) { f.Dropped = n > step })
		r.connect()
		r.gone(3*time.Minute, false)
	}
}

func TestAnAccessPointThatIsOffCarriesNothing(t *testing.T) {
	r := newRig(t).up()
	must(r.n3iwf.Adjust("wifi1", func(s *radio.Setting) { s.Off = true }))
	equal(r, "ping and signal", r.ping(1, 100) || r.ue.signal.On, false)
	r.gone(3*time.Minute, false)
	equal(r, "cause", first[*ngap.UEContextReleaseRequest](r).Cause, ngap.CauseRadioConnectionLost)
}

func TestABadESPPacketIsCountedAndTheTunnelGoesOn(t *testing.T) {
	const spi, sequence = 20, 24 // behind the outer header
	for _, c := range []struct {
		fault func(*link.Frame)
		want  nwu.Drops
	}{
		{func(f *link.Frame) { f.Replays = []time.Duration{0} }, nwu.Drops{Replayed: 1}},
		{func(f *link.Frame) { f.Bytes[60] ^= 1 }, nwu.Drops{Integrity: 1}},
		{func(f *link.Frame) { f.Bytes[sequence] = 0xff }, nwu.Drops{Integrity: 1}}, // and must not move the window
		{func(f *link.Frame) { f.Bytes[spi] ^= 1 }, nwu.Drops{UnknownSPI: 1}},
		{func(f *link.Frame) { f.Bytes = f.Bytes[:40] }, nwu.Drops{Malformed: 1}},
	} {
		for _, a := range []esp.Algorithm{esp.AES128GCM, esp.AES128CBC} {
			for victim := range 2 { // uplink, then downlink
				r := newRig(t, using(a, ike.Curve25519)).up()
				r.tap(func(n int, f *link.Frame) {
					if n == victim+1 {
						c.fault(f)
					}
				})
				equal(r, "first ping", r.ping(1, 100), c.want.Replayed == 1)
				var want [2]nwu.Drops
				want[victim] = c.want
				equal(r, "drops", [2]nwu.Drops{r.n3iwf.Drops(), r.ue.tunnel.Drops()}, want)
				equal(r, "second ping", r.ping(1, 100), true)
			}
		}
	}
}

// rewrite has a tap change the protected messages of the N3IWF that carry an AUTH of that method.
func (r *rig) rewrite(method uint8, change func(*ike.Message)) {
	r.tap(func(_ int, f *link.Frame) {
		if f.Name != "IKE_AUTH response" {
			return
		}
		key := must(hex.DecodeString(strings.Split(r.keys[nwu.IKEKeys], ",")[3]))
		cipher := must(esp.NewCipher(esp.Keys{Algorithm: esp.AES128GCM, Encryption: key}))
		d, _ := inet.ParseUDP(f.Bytes)
		if m := must(ike.Open(d.Payload, cipher)); m.Auth != nil && m.Auth.Type == method {
			change(m)
			f.Bytes = inet.AppendUDP(nil, d.From, d.To, must(ike.Seal(m, cipher, 1<<40)))
		}
	})
}

func TestAFailedAuthenticationOrNegotiationEndsCleanlyAndNamesItsCause(t *testing.T) {
	spoil := func(m *ike.Message) { m.Auth.Data[len(m.Auth.Data)-1] ^= 1 }
	for cause, fault := range map[string]func(*rig){
		"the UE's AUTH":          func(r *rig) { r.ue.key[0]++ },
		"the N3IWF's AUTH":       func(r *rig) { r.rewrite(ike.AuthSharedKey, spoil) },
		"verification failure":   func(r *rig) { r.rewrite(ike.AuthSignature, spoil) },
		"its identity":           func(r *rig) { r.rewrite(ike.AuthSignature, func(m *ike.Message) { m.IDr.Data[0]++ }) },
		"no inner address":       func(r *rig) { r.rewrite(ike.AuthSharedKey, func(m *ike.Message) { m.Configuration = nil }) },
		"unknown authority":      func(r *rig) { r.parameters.Trusted = newRigAt(t, 2, upf.Addr.Next()).parameters.Trusted },
		"trusts none":            func(r *rig) { r.parameters.Trusted = nil },
		"not yet valid":          func(r *rig) { r.parameters.Epoch = r.parameters.Epoch.AddDate(-1, 0, 0) },
		"IKE_SA_INIT is refused": func(r *rig) { r.parameters.Algorithms.Groups = []ike.Group{ike.MODP2048} },
		"algorithms for ESP":     func(r *rig) { r.parameters.Algorithms.ESP = []esp.Algorithm{esp.AES256CBC} },
	} {
		t.Run(cause, func(t *testing.T) {
			r := newRig(t, using(esp.AES128GCM, ike.Curve25519))
			fault(r)
			r.connect()
			r.gone(0, false)
			r.blames(cause)
			equal(r, "the context was set up", first[*ngap.InitialContextSetupResponse](r), nil)
		})
	}
}

func TestAnInnerAddressIsRefusedWhileThePoolIsEmptyAndFreedWithItsTunnel(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Pool = netip.MustParsePrefix("192.0.2.0/30") }).up()
	holder := r.ue.tunnel
	r.connect()
	r.blames("INTERNAL_ADDRESS_FAILURE")
	holder.Close()
	r.run(time.Second)
	r.connect()
	equal(r, "ping", r.ping(1, 100), true)
}

func TestAKeyThatIsNotTheCertificatesFailsTheStart(t *testing.T) {
	certificate := newRig(t).n3iwf.Certificate()
	_, key, err := nwu.NewCertificate("other", certificate.NotBefore, strings.NewReader(strings.Repeat("k", 40)))
	r := newRig(t, func(c *Config) { c.Certificate, c.Key = certificate, must(key, err) })
	r.blames("not that of its certificate")
	equal(r, "serving", r.n3iwf.Serving(), false)
}

func TestUserPacketsAllocateNothing(t *testing.T) {
	for _, a := range ciphers {
		r, p := newRig(t, using(a, ike.Curve25519)).up(), link.PacketOf(echo(wlan.MTU))
		// Under the race detector, sync.Pool drops buffers at random, so the best run counts.
		least := math.Inf(1)
		for range 50 {
			least = min(least, testing.AllocsPerRun(1, func() { r.ue.tunnel.SendPacket(5, 1, p) }))
		}
		equal(r, "allocations and packets", []int{int(least), r.ue.packets}, []int{0, 100})
	}
}

// BenchmarkRoundTrip takes a packet from the UE to the UPF and back, so it is sealed and opened twice.
func BenchmarkRoundTrip(b *testing.B) {
	for _, a := range ciphers {
		b.Run(a.String(), func(b *testing.B) {
			r, p := newRig(b, using(a, ike.Curve25519)).up(), link.PacketOf(echo(wlan.MTU))
			b.SetBytes(2 * wlan.MTU)
			for b.Loop() {
				r.ue.tunnel.SendPacket(5, 1, p)
			}
		})
	}
}

// FuzzProtectedMessage changes one octet inside one of the protected IKE messages of either end.
func FuzzProtectedMessage(f *testing.F) {
	for victim := range uint8(14) {
		f.Add(victim, uint16(victim)*7, victim|0x80)
	}
	f.Fuzz(func(t *testing.T, victim uint8, at uint16, flip byte) {
		testenv.Running.Hold(t, 0, func() {
			const clear, iv = 32, 8
			r, seen := newRig(t), uint8(0)
			r.tap(func(_ int, frame *link.Frame) {
				d, ok := inet.ParseUDP(frame.Bytes)
				if !ok || strings.HasPrefix(frame.Name, "IKE_SA_INIT") {
					return
				}
				if seen++; seen-1 != victim%16 {
					return
				}
				key := strings.Split(r.keys[nwu.IKEKeys], ",")[map[string]int{"ue1": 2, "n3iwf1": 3}[frame.From]]
				cipher := must(esp.NewCipher(esp.Keys{Algorithm: esp.AES128GCM, Encryption: must(hex.DecodeString(key))}))
				text := must(cipher.Open(d.Payload, clear))
				text[int(at)%len(text)] ^= flip
				frame.Bytes = inet.AppendUDP(nil, d.From, d.To, cipher.Seal(d.Payload[:clear+iv+len(text)], clear, 1<<40))
			})
			r.connect()
			r.ue.tunnel.Close()
			r.run(4 * time.Minute)
			r.gone(0, r.ue.endings...)
		})
	})
}
