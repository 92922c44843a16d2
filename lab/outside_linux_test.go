package lab_test

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// These tests join networks over real sockets. Each has a /24 of loopback to itself, for which "@" stands.

var lastSubnet atomic.Int32

type loopback struct {
	t      *testing.T
	prefix string
}

func newLoopback(t *testing.T) loopback {
	t.Parallel()
	return loopback{t, fmt.Sprintf("127.38.%d", lastSubnet.Add(1))}
}

func (l loopback) wired(yaml string) *rig {
	l.t.Helper()
	return wiredWith(l.t, "sctp: {mode: udp}\ntimers: {setup_retry: 20ms}\n"+strings.ReplaceAll(yaml, "@", l.prefix), lab.Options{})
}

func (l loopback) started(yaml string) *rig {
	l.t.Helper()
	r := l.wired(yaml)
	r.do(r.Start())
	return r
}

// await returns when an event of that name has come since forget.
func (r *rig) await(name string, times int) {
	r.t.Helper()
	came := make(chan struct{}, 1)
	defer r.Watch(lab.MessageEvent|lab.StateEvent|lab.ProblemEvent, func(lab.Event) {
		select {
		case came <- struct{}{}:
		default:
		}
	})()
	for limit := time.After(30 * time.Second); len(r.named(name)) < times; {
		select {
		case <-came:
		case <-limit:
			r.t.Fatalf("%s did not come %d times", name, times)
		}
	}
}

// One address does for a whole core, and one for all stations.
const (
	aCore = `core: {amf: {address: "@.1", listen: true}, mme: {address: "@.1", listen: true}, upf: {address: "@.1"}}
subscribers: [{imsi: "001010000000001", count: 20}]
`
	aRAN = `core: {amfs: ["@.1"], mmes: ["@.1"]}
gnbs: [{address: "@.9"}]
enbs: [{address: "@.9"}]
ues: [{cells: [nr1], sessions: [{network: internet}]}, {cells: [lte1], sessions: [{network: internet}]}]
`
)

func TestARANAndACoreWorkTogetherOverSockets(t *testing.T) {
	l := newLoopback(t)
	core, ran := l.started(aCore), l.started(aRAN)
	for i, u := range ran.UEs() {
		ran.ue = u
		visitor, err := core.Subscriber(fmt.Sprintf("imsi-00101000000000%d", i+1))
		if err != nil {
			t.Fatal(err)
		}
		ran.do(u.Idle())
		ran.pings(lab.PingOptions{Size: 1372})
		core.do(visitor.Release())
		equal(t, len(get(core, visitor.Ping(lab.PingOptions{}).Result).Replies), 1)
		equal(t, get(core, visitor.RequestIMEISV()) != "", true)
		get(core, visitor.AddFlow("internet", qos.Flow{Class: 7}, qos.Filter{Protocol: 1}))
		ran.pings(lab.PingOptions{})
	}
	status := get(core, core.Status())
	equal(t, status.Peers, []lab.PeerStatus{{Node: "amf", Peer: "ran@" + l.prefix + ".9", Name: "gnb1", Joined: true}, {Node: "mme", Peer: "ran@" + l.prefix + ".9", Name: "enb1", Joined: true}})
	equal(t, []string{status.Visitors[1].Name, status.Visitors[1].Node}, []string{"imsi-001010000000002", "mme"})
	equal(t, status.Visitors[1].Sessions[0].IPv4, ran.status().Sessions[0].IPv4)
	equal(t, get(ran, ran.Status()).Peers, []lab.PeerStatus{{Node: "gnb1", Peer: "amf", Name: "amf", Joined: true}, {Node: "enb1", Peer: "mme", Name: "mme", Joined: true}})
	for _, r := range []*rig{ran, core} {
		r.calm()
		// Each end records both directions, with the NAS in clear.
		frames := strings.Join(r.tshark("nas_5gs.mm.message_type == 0x42 || nas_eps.nas_msg_emm_type == 0x43 || gtp.message == 2", "_ws.col.Info"), "\n")
		for _, want := range []string{"Registration accept", "Attach complete", "Echo response"} {
			if !strings.Contains(frames, want) {
				t.Errorf("a capture lacks %s", want)
			}
		}
	}
	if err := ran.try(ran.ue.Subscriber().ReallocateGUTI()); !errors.Is(err, lab.ErrOutside) {
		t.Errorf("got %v", err)
	}
	says(t, failure(ran, ran.ue.Ping(lab.PingOptions{Downlink: true}).Result), "another process")
}

func TestUEsComeBackAfterTheCoresProcessAndThenTheRANsIsReplaced(t *testing.T) {
	l := newLoopback(t)
	core, ran := l.started(aCore), l.started(aRAN)
	ran.do(ran.UEs()[1].Idle())
	ran.ue.Ping(lab.PingOptions{Count: 100, Interval: 10 * time.Millisecond})
	ran.forget()
	equal(t, core.Close(), nil)
	ran.await("cell none", 2)
	core = l.started(aCore)
	ran.await("5GSM session 1 ACTIVE", 1)
	ran.await("ESM session 1 ACTIVE", 1)
	for _, ran.ue = range ran.UEs() {
		ran.pings(lab.PingOptions{})
	}
	equal(t, ran.Close(), nil)
	ran = l.started(aRAN)
	for _, ran.ue = range ran.UEs() {
		ran.pings(lab.PingOptions{})
	}
	core.holds(lab.Held{Registrations: 2, CoreConnections: 2, Sessions: 2, CoreTunnels: 2})
}

func TestARANThatStartsFirstWaitsForItsCore(t *testing.T) {
	l := newLoopback(t)
	ran := l.wired(aRAN)
	start := ran.Start()
	get(ran, ran.Status()) // by now it has dialled
	l.started(aCore)
	ran.do(start)
}

func pool(number int, more string) string {
	return fmt.Sprintf(`core:
  amf: {address: "@.%d1", listen: true, region: 1, set: 1, pointer: %[1]d}
  mme: {address: "@.%[1]d2", listen: true, code: %[1]d}
  upf: {address: "@.%[1]d3"}
subscribers: [{imsi: "001010000000001", count: 20}]
`, number) + more
}

const pooledRAN = `core: {amfs: ["@.11", "@.21"], mmes: ["@.12", "@.22"]}
gnbs: [{address: "@.8"}]
enbs: [{address: "@.9"}]
ues:
  - {name: a1, count: 4, cells: [nr1], sessions: [{network: internet}]}
  - {name: b1, count: 4, cells: [lte1], sessions: [{network: internet}]}
`

func TestAServiceRequestGoesToTheCoreThatItsTemporaryIdentityNames(t *testing.T) {
	l := newLoopback(t)
	first, second, ran := l.started(pool(1, "")), l.started(pool(2, "")), l.started(pooledRAN)
	for _, core := range []*rig{first, second} {
		core.await("EMM REGISTERED", 2) // which follows the UE's last message
		equal(t, get(core, core.Status()).Held.Registrations, 4)
	}
	ran.forget()
	// Twice each, since taking turns would hit half of the time.
	for _, ran.ue = range ran.UEs() {
		for range 2 {
			ran.do(ran.ue.Idle())
			ran.pings(lab.PingOptions{})
		}
	}
	ran.count("SERVICE REQUEST", 16)
	ran.count("SERVICE REJECT", 0)
}

func TestUEsMoveToTheOtherCoreWhenTheirsGoes(t *testing.T) {
	l := newLoopback(t)
	first, second, ran := l.started(pool(1, "")), l.started(pool(2, "")), l.started(pooledRAN)
	ran.forget()
	equal(t, first.Close(), nil)
	ran.await("5GSM session 1 ACTIVE", 2)
	ran.await("ESM session 1 ACTIVE", 2)
	ran.count("cell none", 0)
	for _, ran.ue = range ran.UEs() {
		ran.pings(lab.PingOptions{})
	}
	equal(t, get(second, second.Status()).Held.Registrations, 8)
}

func TestAnAMFThatSaysItIsUnavailableGetsNoNewUE(t *testing.T) {
	l := newLoopback(t)
	first, second := l.started(pool(1, "")), l.started(pool(2, ""))
	ran := l.started(strings.ReplaceAll(pooledRAN, "count: 4", "count: 4, off: true"))
	guami := ident.GUAMI{PLMN: config.Default().PLMN, AMF: ident.AMFID{Region: 1, Set: 1, Pointer: 1}}
	first.do(first.function("amf").Send(&ngap.AMFStatusIndication{Unavailable: []ident.GUAMI{guami}}))
	ran.await("AMFStatusIndication", 1)
	for _, u := range ran.UEs()[:4] {
		ran.do(u.On())
	}
	equal(t, get(second, second.Status()).Held.Registrations, 4)
}

func TestALargeMessageCrossesInFragments(t *testing.T) {
	l := newLoopback(t)
	core, ran := l.started(aCore), l.started(aRAN)
	got := make(chan int, 1)
	on(core, "amf", func(_ *lab.Crossing, m *nas5gs.ULNASTransport) { got <- len(m.Payload) })
	ran.do(ran.ue.Inject(&nas5gs.ULNASTransport{PayloadType: 2, Payload: make([]byte, 8000)}))
	equal(t, <-got, 8000)
}

func TestTheAdvertisedAddressIsWhatPeersAreTold(t *testing.T) {
	l := newLoopback(t)
	l.started(strings.Replace(aCore, `upf: {address: "@.1"}`, `upf: {address: "@.1", advertise: "@.77"}`, 1))
	nat, err := net.ListenPacket("udp", l.prefix+".77:2152")
	if err != nil {
		t.Fatal(err)
	}
	defer nat.Close()
	ran := l.started(aRAN)
	ran.ue.Ping(lab.PingOptions{})
	_ = nat.SetDeadline(time.Now().Add(10 * time.Second))
	for b := make([]byte, 1500); b[1] != byte(gtpu.GPDU); {
		if _, _, err := nat.ReadFrom(b); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheUPFAnswersEchoAndUnknownTunnelsOnTheWire(t *testing.T) {
	l := newLoopback(t)
	l.started(aCore)
	peer, err := net.ListenPacket("udp", l.prefix+".9:2152")
	if err != nil {
		t.Fatal(err)
	}
	defer peer.Close()
	upf, _ := net.ResolveUDPAddr("udp", l.prefix+".1:2152")
	ask := func(request ...byte) []byte {
		_ = peer.SetDeadline(time.Now().Add(10 * time.Second))
		b := make([]byte, 100)
		_, _ = peer.WriteTo(request, upf)
		size, _, err := peer.ReadFrom(b)
		if err != nil {
			t.Fatal(err)
		}
		return b[:size]
	}
	equal(t, ask(0x32, 1, 0, 4, 0, 0, 0, 0, 0x12, 0x34, 0, 0), []byte{0x32, 2, 0, 6, 0, 0, 0, 0, 0x12, 0x34, 0, 0, 14, 0})
	equal(t, ask(0x30, 255, 0, 1, 1, 2, 3, 4, 0x45)[12:], slices.Concat([]byte{16, 1, 2, 3, 4, 133, 0, 4}, upf.IP.To4()))
	equal(t, ask(0x34, 255, 0, 9, 1, 2, 3, 4, 0, 0, 0, 0xff, 1, 0, 0, 0, 0x45)[1], byte(gtpu.SupportedExtensionHeaders))
}

func TestFailuresAgainstAnOutsideCoreSayWhereToLook(t *testing.T) {
	l := newLoopback(t)
	l.started(aCore)
	ran := l.wired(`core: {amfs: ["@.1"]}` + "\n" + `gnbs: [{address: "@.9"}]` + "\n" + nr + "plmn: {mcc: '999', mnc: '70'}")
	says(t, ran.try(ran.Start()), "gnb1: NG Setup refused", "PLMN [999/70]")
	ran = l.wired(`core: {amfs: ["@.1"]}` + "\n" + `gnbs: [{address: "@.10"}]` + "\n" + nr + "ues: [{k: 00112233445566778899aabbccddeeff}]")
	says(t, ran.try(ran.Start()), "another K or OPc for 001010000000001")
	c, _ := config.Parse("core.yaml", []byte("sctp: {mode: udp}\n"+strings.ReplaceAll(aCore, "@", l.prefix)))
	_, err := lab.New(c, lab.Options{})
	says(t, err, "upf: GTP-U at "+l.prefix+".1", "in use")
	_, err = lab.New(c, lab.Options{Virtual: true})
	says(t, err, "need real time")
}
