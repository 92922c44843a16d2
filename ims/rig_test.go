package ims_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/ue/imsclient"
)

const (
	latency = 5 * time.Millisecond
	domain  = "ims.mnc001.mcc001.3gppnetwork.org"
	// The secrets are text, as SIPp takes them.
	k, op = "0123456789abcdef", "fedcba9876543210"
)

var (
	home    = ident.MustPLMN("001", "01")
	secrets = security.Credentials{K: security.Key128([]byte(k)), OPc: security.OPc(security.Key128([]byte(k)), security.Key128([]byte(op)))}
	imsIPv4 = netip.MustParseAddr("10.46.0.2")
	imsIPv6 = netip.MustParseAddr("fd00:46::2")
	hostAt  = netip.MustParseAddrPort("10.46.0.1:5060")
)

// rig is an IMS and three UEs, with stand-ins for the HSS, policy control and the user plane.
type rig struct {
	testing.TB
	world         *sim.World
	fabric        *link.Fabric
	core, devices *link.Node
	ims           *ims.IMS
	pcscf         netip.Addr
	a, b, c       *phone

	sqn       map[ident.IMSI]security.SQN
	fixedRAND *[16]byte
	flowDelay time.Duration
	flowErr   error
	requests  []link.VoiceFlowRequest
	flows     map[link.VoiceFlowRelease]bool // true once it is in place

	outside  func(packet []byte) // takes what is for neither the IMS nor a UE
	sent     []string            // such as "ue1>ims INVITE"
	packets  []trace.Event
	problems []string
}

// phone is a client with its modem.
type phone struct {
	*imsclient.Client
	rig     *rig
	name    string
	imsi    ident.IMSI
	number  string
	addr    netip.Addr
	secrets security.Credentials
	sqn     security.SQN
	cutOff  bool
	deaf    bool // to its flows
	states  []imsclient.CallState
	changed func()
}

type setup struct {
	ipv6, realTime bool
	seed           uint64
	config         func(*ims.Config)
}

func newRig(t testing.TB, with setup) *rig {
	r := &rig{TB: t, pcscf: imsIPv4, sqn: map[ident.IMSI]security.SQN{}, flows: map[link.VoiceFlowRelease]bool{}, flowDelay: 100 * time.Millisecond}
	if r.world = sim.NewVirtual(&timer.Values{}, with.seed); with.realTime {
		r.world = sim.NewReal(&timer.Values{})
	}
	t.Cleanup(r.world.Close)
	r.fabric = link.NewFabric(r.world)
	r.core, r.devices = r.fabric.NewNode("ims", netip.Addr{}), r.fabric.NewNode("ues", netip.Addr{})
	r.devices.SpeakAsUEs()
	for i, p := range []**phone{&r.a, &r.b, &r.c} {
		n := i + 1
		*p = &phone{
			rig: r, name: fmt.Sprint("ue", n), imsi: ident.IMSI(fmt.Sprint("00101000000000", n)), number: fmt.Sprint("+1555000", n),
			addr: netip.MustParseAddr(fmt.Sprint("10.46.1.", n)), secrets: secrets,
		}
		if with.ipv6 {
			(*p).addr, r.pcscf = netip.MustParseAddr(fmt.Sprintf("fd00:46:0:%d:1234:5678:9abc:def0", n)), imsIPv6
		}
		(*p).Client = imsclient.New(r.devices, (*p).name, imsclient.Config{IMSI: (*p).imsi, IMEI: "490154203237518", Home: home}, *p)
		(*p).SetAccess(imsclient.NR(ident.TAI{PLMN: home, TAC: 1}, 0x10))
	}
	config := ims.Config{
		IPv4: imsIPv4, IPv6: imsIPv6, Home: home, Routes: map[link.Number]netip.AddrPort{"200": hostAt},
		IsHost: func(a netip.Addr) bool { return a == hostAt.Addr() },
		UEName: func(a netip.Addr) string {
			if p := r.phoneAt(a); p != nil {
				return p.name
			}
			return ""
		},
	}
	if with.config != nil {
		with.config(&config)
	}
	r.ims = ims.New(r.core, config,
		link.Cx{Authenticate: link.NewService(r.devices, "Cx", r.vector), Locate: link.NewService(r.devices, "Cx", r.locate)},
		link.Policy{Reserve: link.NewService(r.devices, "Rx", r.reserve), Release: link.NewPort(r.devices, "Rx", r.release)},
		func(p link.Packet) { r.carry(p.Bytes()) })
	r.world.Trace.Watch(trace.Message|trace.Problem, func(e trace.Event) {
		if e.Kind == trace.Problem {
			r.problems = append(r.problems, e.Detail)
		} else if e.Interface == "Gm" {
			r.sent = append(r.sent, e.Node+">"+e.To+" "+e.Name)
		}
	})
	return r
}

// registered returns a rig whose first two UEs have registered.
func registered(t testing.TB, with setup) *rig {
	r := newRig(t, with)
	r.a.attach()
	r.b.attach()
	r.run(time.Second)
	r.a.wantRegistration(imsclient.Registered, "")
	r.sent = nil
	return r
}

func (r *rig) phones() []*phone { return []*phone{r.a, r.b, r.c} }

func (r *rig) phoneAt(addr netip.Addr) *phone {
	for _, p := range r.phones() {
		if p.addr == addr {
			return p
		}
	}
	return nil
}

func (r *rig) carry(packet []byte) {
	packet = bytes.Clone(packet)
	r.devices.PostAfter(latency, func() {
		src, dst, _ := inet.Addresses(packet)
		from, to := r.phoneAt(src), r.phoneAt(dst)
		r.packets = append(r.packets, trace.Event{At: r.world.Now(), Kind: trace.Packet, Protocol: "ip", Bytes: packet})
		switch {
		case from != nil && from.cutOff || to != nil && to.cutOff:
		case dst == imsIPv4 || dst == imsIPv6:
			r.ims.Deliver(packet)
		case to != nil && to.Catch(packet):
		case r.outside != nil:
			r.outside(packet)
		}
	})
}

func (r *rig) vector(_ string, q link.MultimediaAuthRequest, answer func(link.MultimediaAuthAnswer)) {
	i := slices.IndexFunc(r.phones(), func(p *phone) bool { return p.imsi == q.IMSI })
	if i < 0 {
		answer(link.MultimediaAuthAnswer{Err: errors.New("not a subscriber")})
		return
	}
	if q.Resync != nil {
		sqn, err := secrets.Resynchronise(q.Resync.RAND, q.Resync.AUTS)
		if err != nil {
			answer(link.MultimediaAuthAnswer{Err: err})
			return
		}
		r.sqn[q.IMSI] = sqn
	}
	r.sqn[q.IMSI] += 32
	var rand [16]byte
	if r.devices.Fill(rand[:]); r.fixedRAND != nil {
		rand = *r.fixedRAND
	}
	v := secrets.Vector(rand, r.sqn[q.IMSI], [2]byte{'A', 'M'})
	answer(link.MultimediaAuthAnswer{RAND: v.RAND, AUTN: v.AUTN, XRES: v.XRES, Number: link.Number(r.phones()[i].number)})
}

func (r *rig) locate(_ string, q link.LocationInfoRequest, answer func(link.LocationInfoAnswer)) {
	var owner link.LocationInfoAnswer
	for _, p := range r.phones() {
		if p.number == string(q.Number) {
			owner.IMSI = p.imsi
		}
	}
	answer(owner)
}

func (r *rig) reserve(_ string, q link.VoiceFlowRequest, answer func(link.VoiceFlowAnswer)) {
	key := link.VoiceFlowRelease{Call: q.Call, UE: q.UE}
	r.requests, r.flows[key] = append(r.requests, q), false
	r.devices.After(r.flowDelay, func() {
		if _, wanted := r.flows[key]; wanted && r.flowErr == nil {
			r.flows[key] = true
			r.phoneAt(q.UE).BearerChanged()
		}
		answer(link.VoiceFlowAnswer{Err: r.flowErr})
	})
}

func (r *rig) release(_ string, key link.VoiceFlowRelease) {
	delete(r.flows, key)
	r.phoneAt(key.UE).BearerChanged()
}

func (p *phone) Send(packet link.Packet) { p.rig.carry(packet.Bytes()) }

func (p *phone) Authenticate(rand, autn [16]byte) ([]byte, *[14]byte, error) {
	r, err := p.secrets.Verify(rand, autn)
	if err != nil {
		return nil, nil, err
	}
	if r.SQN <= p.sqn {
		return nil, new(p.secrets.AUTS(rand, p.sqn)), nil
	}
	p.sqn = r.SQN
	return r.RES[:], nil, nil
}

func (p *phone) VoiceBearer() bool {
	for key, inPlace := range p.rig.flows {
		if inPlace && key.UE == p.addr && !p.deaf {
			return true
		}
	}
	return false
}

func (p *phone) Changed() {
	if call := p.Status().Call; call.Serial > 0 {
		p.states = slices.Compact(append(p.states, call.State))
	}
	if p.changed != nil {
		p.changed()
	}
}

func (p *phone) attach() { p.Attach(p.addr, p.rig.pcscf) }

func (r *rig) run(d time.Duration) {
	done := make(chan struct{})
	r.devices.PostAfter(d, func() { close(done) })
	r.must(r.world.Wait(context.Background(), done))
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// connect has the first UE call the second, which answers.
func (r *rig) connect() {
	r.Helper()
	r.b.SetAutoAnswer(true)
	r.must(r.a.Dial(r.b.number))
	r.run(time.Second)
	r.a.wantCall(imsclient.Active, "")
	r.b.wantCall(imsclient.Active, "")
}

// tap shows each SIP message that a node sends.
func (r *rig) tap(see func(*link.Crossing, *sipmsg.Message)) (remove func()) {
	return r.fabric.Clear.Add(func(c *link.Crossing) {
		if m, ok := c.Message.(*sipmsg.Message); ok && c.Way == link.Outbound {
			see(c, m)
		}
	})
}

// edit changes the messages of that name that a node sends.
func (r *rig) edit(node, name string, change func(*link.Crossing, *sipmsg.Message)) (remove func()) {
	return r.tap(func(c *link.Crossing, m *sipmsg.Message) {
		if c.Node == node && m.MessageName() == name {
			change(c, m)
		}
	})
}

func lose(c *link.Crossing, _ *sipmsg.Message) { c.Dropped = true }

func matches(err error, text string) bool {
	return text == "" && err == nil || text != "" && err != nil && strings.Contains(err.Error(), text)
}

func (p *phone) wantRegistration(state imsclient.RegistrationState, failure string) {
	p.rig.Helper()
	if s := p.Status(); s.Registration != state || !matches(s.Failure, failure) {
		p.rig.Fatalf("%s is %v (%v), want %v (%s)\n%s", p.name, s.Registration, s.Failure, state, failure, strings.Join(p.rig.sent, "\n"))
	}
}

func (p *phone) wantCall(state imsclient.CallState, failure string) {
	p.rig.Helper()
	if c := p.Status().Call; c.State != state || !matches(c.Failure, failure) {
		p.rig.Fatalf("the call of %s is %v (%v), want %v (%s)\n%s", p.name, c.State, c.Failure, state, failure, strings.Join(p.rig.sent, "\n"))
	}
}

// wantExchange compares what a UE sent (>) and was sent (<) since the last comparison.
func (p *phone) wantExchange(want string) {
	p.rig.Helper()
	var got []string
	p.rig.sent = slices.DeleteFunc(p.rig.sent, func(line string) bool {
		words := strings.Fields(line)
		way, concerned := map[string]string{p.name + ">ims": ">", "ims>" + p.name: "<"}[words[0]]
		if concerned {
			got = append(got, way+words[1])
		}
		return concerned
	})
	if strings.Join(got, " ") != want {
		p.rig.Fatalf("%s exchanged\n%s, want\n%s", p.name, strings.Join(got, " "), want)
	}
}

// wantQuiet lets every transaction run out, and then wants no call, no flow and no packet.
func (r *rig) wantQuiet() {
	r.Helper()
	r.run(5 * time.Minute)
	counts, packets := r.ims.Counts(), len(r.packets)
	if counts.Registrations = 0; counts != (ims.Counts{}) || len(r.flows) > 0 {
		r.Fatalf("the IMS is left with %+v and the flows %v\n%s", counts, r.flows, strings.Join(r.sent, "\n"))
	}
	for _, p := range r.phones() {
		if state := p.Status().Call.State; state != imsclient.Idle {
			r.Fatalf("the call of %s is still %v\n%s", p.name, state, strings.Join(r.sent, "\n"))
		}
	}
	if r.run(time.Hour); len(r.packets) != packets {
		r.Fatalf("%d packets were sent in an idle hour", len(r.packets)-packets)
	}
}
