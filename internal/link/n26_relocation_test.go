package link

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

const (
	relocationRequest  = "Forward Relocation Request"
	relocationResponse = "Forward Relocation Response"
	notification       = "Forward Relocation Complete Notification"
	acknowledge        = "Forward Relocation Complete Acknowledge"
	cancelRequest      = "Relocation Cancel Request"
	cancelResponse     = "Relocation Cancel Response"
)

// handovers is an MME that hands UEs to an AMF. Neither closes a relocation unless the test says so.
type handovers struct {
	*n26
	answer               func(*IncomingRelocation)
	arriveAfter          time.Duration // from the request; if zero the UE never does
	completed, cancelled int
}

func newHandovers(t *testing.T, answerAfter, arriveAfter time.Duration) *handovers {
	h := &handovers{n26: newN26(t), arriveAfter: arriveAfter}
	h.amf.teid = 0x100
	h.answer = func(r *IncomingRelocation) {
		h.accepted = append(h.accepted, r.Accept(gtpv2.ForwardRelocationResponse{Bearers: []gtpv2.SetUpBearer{{EBI: 5}}, Container: []byte{1}}))
	}
	h.amf.ServeRelocations(func(_ string, _ *gtpv2.ForwardRelocationRequest, r *IncomingRelocation) {
		h.served++
		r.OnCancel = func() { h.cancelled++ }
		if h.amf.node.After(answerAfter, func() { h.answer(r) }); h.arriveAfter > 0 {
			h.amf.node.After(h.arriveAfter, r.Complete)
		}
	})
	return h
}

func relocationOf(imsi ident.IMSI) gtpv2.ForwardRelocationRequest {
	return gtpv2.ForwardRelocationRequest{
		IMSI: imsi, MM: &gtpv2.MMContext{NH: security.Key256{1}}, Container: []byte{1},
		Connections: []gtpv2.PDNConnection{{APN: "ims", LinkedEBI: 5, PGW: ident.Tunnel{Addr: mmeAddr}, Bearers: []gtpv2.BearerContext{{EBI: 5}}}},
		Target:      gtpv2.Target{TAI: ident.TAI{PLMN: ident.MustPLMN("001", "01")}, GNB: ident.GNBID{Bits: 22}},
	}
}

func (h *handovers) begin(imsi ident.IMSI) *Relocation {
	r := h.mme.NewRelocation(&h.mmeScope, amfAddr, func() { h.completed++ })
	h.start(func(p *sim.Proc) {
		_, err := r.Request(p, relocationOf(imsi))
		h.asked = append(h.asked, err)
	})
	return r
}

func (h *handovers) at(second time.Duration, work func()) {
	h.mme.node.PostAfter(second*time.Second, work)
}

// drain runs until nothing is left to happen, when neither end may hold anything.
func (h *handovers) drain() {
	h.Helper()
	h.settle()
	for _, e := range []*ControlEndpoint{h.amf, h.mme} {
		if held := e.OpenRelocations() + len(e.incomingOf) + len(e.cancelling) + len(e.asked) + len(e.served); held > 0 {
			h.Errorf("%s holds %d things, %d of them relocations", e.node.Name(), held, e.OpenRelocations())
		}
	}
}

// saw checks the messages, each as its second, its short name and a cause that rejects, and then the callbacks.
func (h *handovers) saw(want string, completed, cancelled int) {
	h.Helper()
	h.drain()
	short := map[string]string{
		relocationRequest: "request", relocationResponse: "response", notification: "complete", acknowledge: "ack",
		cancelRequest: "cancel", cancelResponse: "cancelled",
	}
	var got []string
	for _, e := range h.messages() {
		line := fmt.Sprintf("%g %s", e.At.Seconds(), short[e.Name])
		const causeType, firstIE = 2, 12
		if b := e.Bytes; len(b) > firstIE && b[firstIE] == causeType && !gtpv2.Cause(b[firstIE+4]).Accepted() {
			line += fmt.Sprintf(" #%d", b[firstIE+4])
		}
		got = append(got, line)
	}
	if text := strings.Join(got, ", "); text != want || h.completed != completed || h.cancelled != cancelled {
		h.Errorf("sent: %s; %d completed, %d cancelled\nwant: %s; %d, %d", text, h.completed, h.cancelled, want, completed, cancelled)
	}
}

func (h *handovers) addressedTo(want ...ident.TEID) {
	h.Helper()
	var got []ident.TEID
	for _, e := range h.messages() {
		header, _, _ := gtpv2.Decode(e.Bytes)
		got = append(got, header.TEID)
	}
	if !slices.Equal(got, want) {
		h.Errorf("the TEIDs are %v, want %v", got, want)
	}
}

func TestAHandoverIsOpenAtBothEndsUntilTheUEHasArrived(t *testing.T) {
	h := newHandovers(t, 0, 2*time.Second)
	r := h.begin(imsiOf(1))
	h.at(1, func() {
		if h.mme.OpenRelocations() != 1 || h.amf.OpenRelocations() != 1 {
			t.Errorf("%d and %d are open", h.mme.OpenRelocations(), h.amf.OpenRelocations())
		}
	})
	h.at(3, r.Cancel)
	h.saw("0 request, 0 response, 2 complete, 2 ack", 1, 0)
	h.ended(nil, nil)
	h.addressedTo(0, 1, 1, 0x101)
}

func TestEachLostOrReplayedMessageOfAHandoverHasItsEffectOnce(t *testing.T) {
	replay := func(f *Frame) { f.Replays = []time.Duration{7 * time.Second} }
	for _, c := range []struct {
		name string
		edit func(*Frame)
		want string
	}{
		{relocationRequest, lose, "0 request, 3 request, 3 response, 8 complete, 8 ack"},
		{relocationResponse, lose, "0 request, 0 response, 3 request, 3 response, 5 complete, 5 ack"},
		{notification, lose, "0 request, 0 response, 5 complete, 8 complete, 8 ack"},
		{acknowledge, lose, "0 request, 0 response, 5 complete, 5 ack, 8 complete, 8 ack"},
		{relocationRequest, replay, "0 request, 0 response, 5 complete, 5 ack, 7 response"},
		{relocationResponse, replay, "0 request, 0 response, 5 complete, 5 ack"},
		{notification, replay, "0 request, 0 response, 5 complete, 5 ack, 12 ack"},
	} {
		h := newHandovers(t, 0, 5*time.Second)
		h.onWire(c.name, 1, c.edit)
		h.begin(imsiOf(1))
		h.saw(c.want, 1, 0)
		h.ended(nil, nil)
	}
}

func TestARefusedHandoverIsClosedAtBothEndsWithItsCauses(t *testing.T) {
	ran := s1ap.NewCause(s1ap.GroupRadioNetwork, 12)
	for want, prepare := range map[Rejection]func(*handovers){
		{gtpv2.CauseRelocationFailure, ran}: func(h *handovers) {
			h.answer = func(r *IncomingRelocation) { r.Reject(gtpv2.CauseRelocationFailure, ran) }
		},
		{gtpv2.CauseRelocationFailure, 0}: func(h *handovers) { h.answer = (*IncomingRelocation).Close },
		{gtpv2.CauseSystemFailure, 0}: func(h *handovers) {
			h.answer = func(r *IncomingRelocation) {
				if r.Accept(gtpv2.ForwardRelocationResponse{}) == nil {
					t.Error("an empty response was accepted")
				}
			}
		},
		{gtpv2.CauseServiceNotSupported, 0}: func(h *handovers) { h.amf.ServeRelocations(nil) },
		{gtpv2.CauseInvalidLength, 0}: func(h *handovers) {
			h.onWire(relocationRequest, 1, func(f *Frame) { f.Bytes = f.Bytes[:20] })
		},
		{gtpv2.CauseConditionalIEMissing, 0}: func(h *handovers) {
			h.onWire(relocationRequest, 1, rewrite(t, func(_ *gtpv2.Header, m *gtpv2.ForwardRelocationRequest) { m.Container = nil }))
		},
		{gtpv2.CauseNoResources, 0}: func(h *handovers) {
			h.fabric.Clear.Add(func(c *Crossing) {
				if c.Way == Inbound && sim.Is[*gtpv2.ForwardRelocationRequest](c.Message) {
					c.Refusal = &gtpv2.ForwardRelocationResponse{Cause: gtpv2.CauseNoResources}
				}
			})
		},
	} {
		h := newHandovers(t, 0, time.Second)
		prepare(h)
		h.begin(imsiOf(1))
		h.saw(fmt.Sprintf("0 request, 0 response #%d", want.Cause), 0, 0)
		h.ended(want)
	}
}

func TestACancelAfterTheResponseGoesByTEIDUntilItIsAnswered(t *testing.T) {
	h := newHandovers(t, 0, 10*time.Second)
	h.onWire(cancelRequest, 1, lose)
	h.onWire(cancelResponse, 1, lose)
	h.at(1, h.begin(imsiOf(1)).Cancel)
	h.saw("0 request, 0 response, 1 cancel, 4 cancel, 4 cancelled, 7 cancel, 7 cancelled", 0, 1)
	h.addressedTo(0, 1, 0x101, 0x101, 1, 0x101, 1)
}

func TestEveryWayOfLeavingBeforeTheResponseCancelsByIMSI(t *testing.T) {
	for _, leave := range []func(*Relocation){(*Relocation).Cancel, (*Relocation).Close, func(r *Relocation) { r.scope.Abort() }} {
		h := newHandovers(t, 2*time.Second, 0)
		r := h.begin(imsiOf(1))
		h.at(1, func() { leave(r) })
		h.saw("0 request, 1 cancel, 1 cancelled, 1 response #81", 0, 1)
		h.ended(sim.ErrAborted, sim.ErrAborted)
		h.addressedTo(0, 0, 1, 1)
	}
}

func TestARequestWhoseResponseIsLostOrUselessIsCancelled(t *testing.T) {
	h := newHandovers(t, 0, 0)
	h.onWire(relocationResponse, 3, lose)
	h.begin(imsiOf(1))
	h.saw("0 request, 0 response, 3 request, 3 response, 6 request, 6 response, 9 cancel, 9 cancelled", 0, 1)
	h.ended(errT3, nil)

	h = newHandovers(t, 0, 0)
	h.onWire(relocationResponse, 1, rewrite(t, func(_ *gtpv2.Header, m *gtpv2.ForwardRelocationResponse) { m.Container = nil }))
	h.begin(imsiOf(1))
	h.saw("0 request, 0 response, 0 cancel, 0 cancelled", 0, 1)
	if _, ok := errors.AsType[*gtpv2.InvalidError](h.asked[0]); !ok {
		t.Errorf("the source ended with %v", h.asked)
	}
}

func TestARequestThatCannotBeEncodedSendsNothing(t *testing.T) {
	h := newHandovers(t, 0, 0)
	h.begin("1")
	if h.saw("", 0, 0); !strings.Contains(fmt.Sprint(h.asked), "IMSI") {
		t.Errorf("the source ended with %v", h.asked)
	}
}

func TestACancelThatOvertakesItsRequestIsSentAgainByTEID(t *testing.T) {
	h := newHandovers(t, 0, 0)
	h.onWire(relocationRequest, 1, func(f *Frame) { f.Delay = 2 * time.Second })
	h.at(1, h.begin(imsiOf(1)).Cancel)
	h.saw("0 request, 1 cancel, 1 cancelled #96, 2 response, 2 cancel, 2 cancelled", 0, 1)
	h.addressedTo(0, 0, 0, 1, 0x101, 1)
}

func TestALostCancelDoesNotHitTheNextHandoverOfItsUE(t *testing.T) {
	h := newHandovers(t, 2500*time.Millisecond, 4*time.Second)
	h.onWire(cancelRequest, 1, lose)
	h.at(1, h.begin(imsiOf(1)).Cancel)
	h.at(2, func() { h.begin(imsiOf(1)) })
	h.saw("0 request, 1 cancel, 2 request, 2 response #81, 4.5 response, 6 complete, 6 ack", 1, 1)
}

func TestANotificationThatTheSourceDoesNotConfirmIsReported(t *testing.T) {
	h := newHandovers(t, 0, 2*time.Second)
	h.at(1, h.begin(imsiOf(1)).Close)
	h.saw("0 request, 0 response, 2 complete, 2 ack #64", 0, 0)
	h.reported("context not found")

	h = newHandovers(t, 0, 2*time.Second)
	h.onWire(notification, 3, lose)
	h.at(20, h.begin(imsiOf(1)).Cancel)
	h.saw("0 request, 0 response, 2 complete, 5 complete, 8 complete, 20 cancel, 20 cancelled #64", 0, 0)
	h.reported("has not confirmed that the handover is complete")
}

func TestManyHandoversOverABadLinkAllEndAndNoneIsServedOrEndedTwice(t *testing.T) {
	const count = 300
	h, chance := newHandovers(t, time.Second, 12*time.Second), rand.New(rand.NewPCG(1, 2))
	h.mme.sequence, h.mme.teid = gtpv2.MaxSequence-count/2, 1<<32-count/2 // both wrap
	h.fabric.Wire.Add(func(f *Frame) {
		f.Delay = time.Duration(chance.IntN(2000)) * time.Millisecond
		switch chance.IntN(10) {
		case 0, 1:
			f.Dropped = true
		case 2, 3:
			f.Replays = []time.Duration{0, 4 * time.Second}
		case 4:
			f.Bytes = f.Bytes[:chance.IntN(len(f.Bytes))]
		}
	})
	seen := map[string]bool{}
	once := func(what string, imsi ident.IMSI) {
		if what += string(imsi); seen[what] {
			t.Errorf("twice: %s", what)
		}
		seen[what] = true
	}
	serve := h.amf.serveRelocation
	h.amf.ServeRelocations(func(ue string, m *gtpv2.ForwardRelocationRequest, r *IncomingRelocation) {
		once("served", m.IMSI)
		serve(ue, m, r)
		r.OnCancel = func() { once("ended", m.IMSI); h.cancelled++ }
	})
	for tmsi := range ident.TMSI(count) {
		r := h.begin(imsiOf(tmsi))
		r.completed = func() { once("ended", imsiOf(tmsi)); h.completed++ }
		h.at(time.Duration(1+chance.IntN(40)), r.Cancel)
	}
	if h.drain(); len(h.asked) != count || h.completed < count/4 || h.cancelled < count/8 {
		t.Errorf("%d requests ended, %d handovers were completed and %d cancelled", len(h.asked), h.completed, h.cancelled)
	}
}
