package ims_test

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/ue/imsclient"
)

func TestTheEchoNumberAnswersOnceTheBearerIsThereAndEchoes(t *testing.T) {
	for _, ipv6 := range []bool{false, true} {
		r := registered(t, setup{ipv6: ipv6})
		r.flowDelay = 55 * time.Second
		r.must(r.a.Dial("100"))
		r.run(54 * time.Second)
		r.a.wantExchange(">INVITE <100 <183 >PRACK <200")
		r.a.wantCall(imsclient.Dialing, "")
		r.run(2 * time.Second)
		r.a.wantExchange(">UPDATE <200 <180 <200 >ACK")
		before := r.a.Status().Call
		r.run(10 * time.Second)
		if c := r.a.Status().Call; c.Sent-before.Sent != 500 || c.Received-before.Received != 500 || c.Codec != "AMR-WB/16000" || c.Peer != "100" {
			t.Errorf("the call went from %+v to %+v in 10 s", before, c)
		}
		r.must(r.a.HangUp())
		r.wantQuiet()
		r.a.wantExchange(">BYE <200")
		r.a.wantCall(imsclient.Idle, "")
	}
}

func TestACallToAUERingsItAndCarriesSpeechBothWays(t *testing.T) {
	r := registered(t, setup{})
	r.must(r.a.Dial(r.b.number))
	r.run(time.Minute)
	r.a.wantExchange(">INVITE <100 <183 >PRACK <200 >UPDATE <200 <180")
	r.b.wantExchange("<INVITE >100 >183 <PRACK >200 <UPDATE >200 >180")
	r.must(r.b.Answer())
	r.run(time.Second)
	for _, p := range []*phone{r.a, r.b} {
		if c := p.Status().Call; c.Received < 48 || c.Incoming != (p == r.b) || !c.Answered {
			t.Errorf("the call of %s is %+v", p.name, c)
		}
	}
	if peer := r.b.Status().Call.Peer; peer != r.a.number {
		t.Errorf("the caller shows as %s", peer)
	}
	r.must(r.b.HangUp())
	r.wantQuiet()
	r.a.wantExchange("<200 >ACK <BYE >200")
	if want := []imsclient.CallState{imsclient.Dialing, imsclient.Alerting, imsclient.Active, imsclient.Idle}; !slices.Equal(r.a.states, want) {
		t.Errorf("the caller's modem saw %v", r.a.states)
	}
	if want := []imsclient.CallState{imsclient.Preparing, imsclient.Incoming, imsclient.Active, imsclient.Releasing, imsclient.Idle}; !slices.Equal(r.b.states, want) {
		t.Errorf("the callee's modem saw %v", r.b.states)
	}
}

func TestEachUEGetsAFlowWhoseFiltersPassItsSpeechAndNoSignalling(t *testing.T) {
	r := registered(t, setup{})
	r.connect()
	if len(r.requests) != 2 || r.requests[0].Call != r.requests[1].Call {
		t.Fatalf("the requests are %+v", r.requests)
	}
	for i, p := range []*phone{r.a, r.b} {
		q, call := r.requests[i], p.Status().Call
		passed := map[qos.Direction]uint64{}
		for _, e := range r.packets {
			for _, d := range []qos.Direction{qos.Uplink, qos.Downlink} {
				if link.Matches(q.Filters, link.PacketOf(e.Bytes), d) {
					passed[d]++
				}
			}
		}
		// 41 kbit/s is what real phones give for AMR-WB over IPv4. One packet may be on its way.
		if q.UE != p.addr || q.Rates != (qos.Rates{Uplink: 41000, Downlink: 41000}) || q.Filters[1].LocalPorts != qos.Port(imsclient.RTCPPort) ||
			call.Sent-passed[qos.Uplink] > 1 || passed[qos.Downlink] != call.Received || call.Received == 0 {
			t.Errorf("the request %+v passes %v of the call %+v", q, passed, call)
		}
	}
}

func TestTheCalleeDoesNotRingBeforeItsOwnBearerIsThere(t *testing.T) {
	r := registered(t, setup{})
	r.flowDelay = 10 * time.Second
	r.flows[link.VoiceFlowRelease{UE: r.a.addr}] = true
	r.must(r.a.Dial(r.b.number))
	r.run(9 * time.Second)
	r.b.wantCall(imsclient.Preparing, "")
	if err := r.b.Answer(); !errors.Is(err, imsclient.ErrNotRinging) {
		t.Errorf("Answer gives %v", err)
	}
	r.run(2 * time.Second)
	r.a.wantExchange(">INVITE <100 <183 >PRACK <200 <180")
}

func TestACallSurvivesSecondsInWhichItsMessagesAreHeld(t *testing.T) {
	r := registered(t, setup{})
	r.flowDelay = 6 * time.Second
	until := r.world.Now() + r.flowDelay
	r.tap(func(c *link.Crossing, m *sipmsg.Message) {
		if m.Method != sipmsg.Invite {
			c.Delay = until - r.world.Now()
		}
	})
	r.must(r.a.Dial("100"))
	r.run(5 * time.Second)
	r.a.Reregister()
	r.run(2 * time.Second)
	r.a.wantCall(imsclient.Active, "")
	r.a.wantRegistration(imsclient.Registered, "")
}

func TestACallThatCannotBeMadeFailsWithItsStatusInWords(t *testing.T) {
	invite := func(r *rig, change func(*sipmsg.Message)) string {
		r.edit("ue1", "INVITE", func(_ *link.Crossing, m *sipmsg.Message) { change(m) })
		return r.b.number
	}
	sdp := func(r *rig, from, to string) string {
		return invite(r, func(m *sipmsg.Message) { m.Body = []byte(strings.ReplaceAll(string(m.Body), from, to)) })
	}
	for failure, prepare := range map[string]func(*rig) (number string){
		"404 Not Found: nobody has the number 555":                 func(*rig) string { return "555" },
		"480 Temporarily Unavailable: +15550003 is not registered": func(r *rig) string { return r.c.number },
		"486 Busy Here":                                               func(r *rig) string { return r.a.number },
		"408 Request Timeout: nobody answered":                        func(r *rig) string { return r.b.number },
		"408 Request Timeout: 10.46.1.2 did":                          func(r *rig) string { r.b.cutOff = true; return r.b.number },
		"408 Request Timeout: 10.46.0.2 did":                          func(r *rig) string { r.a.cutOff = true; return "100" },
		"580 Precondition Failure: there is no voice bearer: no room": func(r *rig) string { r.flowErr = errors.New("no room"); return r.b.number },
		"580 Precondition Failure: policy control did not answer":     func(r *rig) string { r.flowDelay = time.Hour; return "100" },
		"500 Server Internal Error: no PRACK came":                    func(r *rig) string { r.edit("ims", "183 Session Progress", lose); return "100" },
		"488 Not Acceptable Here: the SDP has none of":                func(r *rig) string { return sdp(r, "116 118 0", "8") },
		"488 Not Acceptable Here: the SDP gives an address":           func(r *rig) string { return sdp(r, "10.46.1.1", "10.46.1.3") },
		"488 Not Acceptable Here: the SDP is malformed":               func(r *rig) string { return sdp(r, "v=0", "x") },
		"488 Not Acceptable Here: there is no SDP":                    func(r *rig) string { return invite(r, func(m *sipmsg.Message) { m.Body = nil }) },
		"420 Bad Extension":                                           func(r *rig) string { return invite(r, func(m *sipmsg.Message) { m.Set("Require", "timer") }) },
		"483 Too Many Hops":                                           func(r *rig) string { return invite(r, func(m *sipmsg.Message) { m.Set("Max-Forwards", "0") }) },
		"403 Forbidden: the caller's identity": func(r *rig) string {
			return invite(r, func(m *sipmsg.Message) { m.Set("From", strings.Replace(m.Get("From"), r.a.number, r.c.number, 1)) })
		},
		"403 Forbidden: the caller is not registered": func(r *rig) string {
			r.ims.Lost().Send(r.devices, "", link.VoiceFlowLost{UE: r.a.addr})
			return "100"
		},
		"488 Not Acceptable Here: one end has IPv4": func(r *rig) string {
			r.b.addr = netip.MustParseAddr("fd00:46:0:2::1")
			r.b.Attach(r.b.addr, imsIPv6)
			r.run(time.Second)
			return r.b.number
		},
	} {
		t.Run(failure, func(t *testing.T) {
			r := registered(t, setup{})
			r.must(r.a.Dial(prepare(r)))
			r.wantQuiet()
			r.a.wantCall(imsclient.Idle, failure)
		})
	}
}

func TestAnIdentityThatAUEAssertsIsReplacedByItsOwn(t *testing.T) {
	r := registered(t, setup{})
	r.edit("ue1", "INVITE", func(_ *link.Crossing, m *sipmsg.Message) { m.Set("P-Asserted-Identity", "<tel:"+r.c.number+">") })
	if r.connect(); r.b.Status().Call.Peer != r.a.number {
		t.Errorf("the caller shows as %s", r.b.Status().Call.Peer)
	}
}

func TestAUEInACallIsBusyForOthersAndForItsUser(t *testing.T) {
	r := registered(t, setup{})
	r.c.attach()
	r.connect()
	r.must(r.c.Dial(r.b.number))
	r.run(time.Second)
	r.c.wantCall(imsclient.Idle, "486 Busy Here")
	r.b.wantCall(imsclient.Active, "")
	if err := r.a.Dial("100"); !errors.Is(err, imsclient.ErrBusy) {
		t.Errorf("Dial gives %v", err)
	}
	if err := r.c.Dial("100\r\nTo: x"); !matches(err, "not a telephone number") {
		t.Errorf("Dial gives %v", err)
	}
}

func TestARingingCallCanBeCancelledOrDeclined(t *testing.T) {
	r := registered(t, setup{})
	for _, p := range []*phone{r.a, r.b} {
		r.must(r.a.Dial(r.b.number))
		r.run(time.Second)
		r.sent = nil
		r.must(p.HangUp())
		r.wantQuiet()
		if r.b.wantCall(imsclient.Idle, ""); p == r.a {
			r.a.wantCall(imsclient.Idle, "")
			r.a.wantExchange(">CANCEL <200 <487 >ACK")
			r.b.wantExchange("<CANCEL >200 >487 <ACK")
		} else {
			r.a.wantCall(imsclient.Idle, "486 Busy Here")
		}
	}
}

func TestACallEndsForBothWhenTheNetworkLosesAPartOfIt(t *testing.T) {
	for failure, spoil := range map[string]func(*rig){
		"503 Service Unavailable: the voice bearer was lost": func(r *rig) {
			q := r.requests[1]
			q.Lost.Send(r.devices, "", link.VoiceFlowLost{Call: q.Call, UE: q.UE})
		},
		"503 Service Unavailable: the IMS session was released": func(r *rig) {
			r.b.Detach()
			r.ims.Lost().Send(r.devices, "", link.VoiceFlowLost{UE: r.b.addr})
		},
		"the voice bearer was lost": func(r *rig) {
			clear(r.flows)
			r.a.BearerChanged()
		},
	} {
		r := registered(t, setup{})
		r.connect()
		spoil(r)
		r.wantQuiet()
		r.a.wantCall(imsclient.Idle, failure)
		r.b.wantCall(imsclient.Idle, failure)
	}
}

func TestACallOutlivesABriefLossOfItsBearer(t *testing.T) {
	r := registered(t, setup{})
	r.connect()
	key := link.VoiceFlowRelease{Call: r.requests[0].Call, UE: r.a.addr}
	for _, inPlace := range []bool{false, true, true, true} {
		r.flows[key] = inPlace
		r.a.BearerChanged()
		r.run(5 * time.Second)
	}
	r.a.wantCall(imsclient.Active, "")
}

func TestAnAnswerThatGetsNoACKEndsTheCall(t *testing.T) {
	r := registered(t, setup{})
	r.edit("ue1", "ACK", lose)
	r.must(r.a.Dial("100"))
	r.wantQuiet()
	r.a.wantCall(imsclient.Idle, "408 Request Timeout: no ACK came")
}
