package link

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
)

var (
	amfAddr, mmeAddr = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	errT3            = sim.Timeout{Timer: timer.T3Response}
)

// n26 is an MME that asks and an AMF that answers. The AMF gives each UE the IMSI that ends in its TMSI.
type n26 struct {
	*testing.T
	fabric             *Fabric
	amf, mme           *ControlEndpoint
	amfScope, mmeScope sim.Scope
	events             []trace.Event

	answerAfter, acknowledgeAfter time.Duration
	rejectWith, acknowledgeWith   gtpv2.Cause
	served                        int
	asked, accepted               []error // how each end's procedures ended
}

func imsiOf(tmsi ident.TMSI) ident.IMSI { return ident.IMSI(fmt.Sprintf("00101%010d", tmsi)) }

func newN26(t *testing.T) *n26 { return newN26In(t, sim.NewVirtual(timer.Defaults(), 1)) }

func newN26In(t *testing.T, w *sim.World) *n26 {
	t.Cleanup(w.Close)
	n := &n26{T: t, fabric: NewFabric(w), acknowledgeWith: gtpv2.CauseAccepted}
	n.amf = n.fabric.NewNode("amf", amfAddr).NewControlEndpoint(gtpv2.InterfaceN26AMF, n.serve)
	n.mme = n.fabric.NewNode("mme", mmeAddr).NewControlEndpoint(gtpv2.InterfaceN26MME, func(string, *gtpv2.ContextRequest, *ContextTransfer) {
		t.Error("the MME was asked for a context")
	})
	n.amfScope, n.mmeScope = n.amf.node.Scope("ue1"), n.mme.node.Scope("ue1")
	w.Trace.Watch(trace.Message|trace.Problem, func(e trace.Event) {
		e.Bytes = bytes.Clone(e.Bytes)
		n.events = append(n.events, e)
	})
	return n
}

func (n *n26) serve(_ string, r *gtpv2.ContextRequest, t *ContextTransfer) {
	n.served++
	n.amf.node.After(n.answerAfter, func() {
		if n.rejectWith != 0 {
			t.Reject(n.rejectWith)
			return
		}
		n.amfScope.Go(func(p *sim.Proc) {
			err := t.Accept(p, &n.amfScope, gtpv2.ContextResponse{IMSI: imsiOf(r.GUTI.TMSI), MM: &gtpv2.MMContext{}})
			n.accepted = append(n.accepted, err)
		})
	})
}

func requestFor(tmsi ident.TMSI) gtpv2.ContextRequest {
	return gtpv2.ContextRequest{GUTI: ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: ident.MustPLMN("001", "01")}, TMSI: tmsi}, RAT: gtpv2.RATEUTRAN}
}

func (n *n26) start(body func(*sim.Proc)) { n.mme.node.Post(func() { n.mmeScope.Go(body) }) }

func (n *n26) ask(to netip.Addr, tmsi ident.TMSI) {
	n.start(func(p *sim.Proc) {
		response, acknowledge, err := n.mme.RequestContext(p, &n.mmeScope, to, requestFor(tmsi))
		if n.asked = append(n.asked, err); err != nil {
			return
		}
		if response.IMSI != imsiOf(tmsi) {
			n.Errorf("UE %d got the context of %s", tmsi, response.IMSI)
		}
		n.mme.node.After(n.acknowledgeAfter, func() { acknowledge(n.acknowledgeWith) })
	})
}

// settle runs until nothing is left to happen, when neither end may hold anything.
func (n *n26) settle() {
	n.Helper()
	_ = n.fabric.World.Wait(context.Background(), nil)
	if held := len(n.amf.served) + len(n.mme.asked); held > 0 || n.amfScope.Busy() || n.mmeScope.Busy() {
		n.Errorf("%d transactions or a procedure are left", held)
	}
}

// transfer runs one transfer and checks the messages that were sent, each as its second and its last word.
func (n *n26) transfer(want string) {
	n.Helper()
	n.ask(amfAddr, 1)
	n.sent(want)
}

func (n *n26) messages() []trace.Event {
	return slices.DeleteFunc(slices.Clone(n.events), func(e trace.Event) bool { return e.Kind != trace.Message })
}

func (n *n26) sent(want string) {
	n.Helper()
	n.settle()
	var got []string
	for _, e := range n.messages() {
		got = append(got, fmt.Sprintf("%g %s", e.At.Seconds(), e.Name[strings.LastIndex(e.Name, " ")+1:]))
	}
	if text := strings.Join(got, ", "); text != want {
		n.Errorf("sent: %s\nwant: %s", text, want)
	}
}

// ended checks how the MME's procedure ended, and the AMF's if it ran.
func (n *n26) ended(asked error, accepted ...error) {
	n.Helper()
	if !slices.Equal(n.asked, []error{asked}) || !slices.Equal(n.accepted, accepted) {
		n.Errorf("the MME ended with %v and the AMF with %v; want %v and %v", n.asked, n.accepted, asked, accepted)
	}
}

func (n *n26) reported(text string) {
	n.Helper()
	if !slices.ContainsFunc(n.events, func(e trace.Event) bool { return strings.Contains(e.Detail, text) }) {
		n.Errorf("no problem says %q", text)
	}
}

// onWire edits the first frames of that name.
func (n *n26) onWire(name string, count int, edit func(*Frame)) {
	n.fabric.Wire.Add(func(f *Frame) {
		if f.Name == name && count > 0 {
			count--
			edit(f)
		}
	})
}

func lose(f *Frame) { f.Dropped = true }

// rewrite returns an edit that changes a frame as a message.
func rewrite[M gtpv2.Message](t *testing.T, edit func(*gtpv2.Header, M)) func(*Frame) {
	return func(f *Frame) {
		h, m, err := gtpv2.Decode(f.Bytes)
		if err == nil {
			edit(&h, m.(M))
			f.Bytes, err = gtpv2.Encode(h, m)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestATransferIsThreeDatagramsOfOneSequenceNumberSentToTheTEIDsGiven(t *testing.T) {
	n := newN26(t)
	n.amf.teid = 0x100
	n.transfer("0 Request, 0 Response, 0 Acknowledge")
	n.ended(nil, nil)
	var got []string
	for _, e := range n.events {
		h, m, _ := gtpv2.Decode(e.Bytes)
		line := fmt.Sprint(e.Node, " ", e.Source, " ", e.To, " ", e.Destination, " ", e.UE, " ", e.Interface, " ", e.Protocol, " ", h)
		switch m := m.(type) {
		case *gtpv2.ContextRequest:
			line += fmt.Sprint(" ", m.Sender)
		case *gtpv2.ContextResponse:
			line += fmt.Sprint(" ", m.Sender)
		case *gtpv2.ContextAcknowledge:
			line += fmt.Sprint(" ", m.SGWChanged)
		}
		got = append(got, line)
	}
	if want := []string{
		"mme 192.0.2.2:2123 amf 192.0.2.1:2123 ue1 N26 gtpv2 {0 1} {S10/N26 MME GTP-C {192.0.2.2 1}}",
		"amf 192.0.2.1:2123 mme 192.0.2.2:2123 ue1 N26 gtpv2 {1 1} {N26 AMF GTP-C {192.0.2.1 257}}",
		"mme 192.0.2.2:2123 amf 192.0.2.1:2123 ue1 N26 gtpv2 {257 1} true",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestATransferCompletesUnderTheRealClock(t *testing.T) {
	n, done := newN26In(t, sim.NewReal(timer.Defaults())), make(chan struct{})
	n.fabric.Clear.Add(func(c *Crossing) {
		if c.Way == Inbound && sim.Is[*gtpv2.ContextAcknowledge](c.Message) {
			n.amf.node.Post(func() { close(done) })
		}
	})
	n.ask(amfAddr, 1)
	if err := n.fabric.World.Wait(t.Context(), done); err != nil {
		t.Fatal(err)
	}
	n.fabric.World.Close()
	n.ended(nil, nil)
}

func TestASilentPeerIsAskedThreeTimesWithTheSameBytesAndThenGivenUp(t *testing.T) {
	n := newN26(t)
	n.ask(netip.MustParseAddr("192.0.2.9"), 1)
	n.sent("0 Request, 3 Request, 6 Request")
	n.ended(errT3)
	if now := n.fabric.World.Now(); now != 9*time.Second || !bytes.Equal(n.events[0].Bytes, n.events[2].Bytes) {
		t.Errorf("given up at %v, after %x and %x", now, n.events[0].Bytes, n.events[2].Bytes)
	}
}

func TestEachLostMessageIsMadeUpForAndTheRequestIsServedOnce(t *testing.T) {
	for name, want := range map[string]string{
		"Context Request":     "0 Request, 3 Request, 3 Response, 3 Acknowledge",
		"Context Response":    "0 Request, 0 Response, 3 Request, 3 Response, 3 Response, 3 Acknowledge",
		"Context Acknowledge": "0 Request, 0 Response, 0 Acknowledge, 3 Response, 3 Acknowledge",
	} {
		t.Run(name, func(t *testing.T) {
			n := newN26(t)
			n.onWire(name, 1, lose)
			n.transfer(want)
			n.ended(nil, nil)
		})
	}
}

func TestAResponseThatIsNeverAcknowledgedIsGivenUp(t *testing.T) {
	n := newN26(t)
	n.onWire("Context Acknowledge", 3, lose)
	n.transfer("0 Request, 0 Response, 0 Acknowledge, 3 Response, 3 Acknowledge, 6 Response, 6 Acknowledge")
	n.ended(nil, errT3)
}

func TestDuplicatesWaitForAnEndThatRunsAProcedureFirst(t *testing.T) {
	n := newN26(t)
	n.answerAfter, n.acknowledgeAfter = 7*time.Second, 4*time.Second
	n.transfer("0 Request, 3 Request, 6 Request, 7 Response, 10 Response, 11 Acknowledge")
	n.ended(nil, nil)
}

func TestAReplayedRequestGetsTheKeptResponseAndThatTheKeptAcknowledge(t *testing.T) {
	n := newN26(t)
	n.onWire("Context Request", 1, func(f *Frame) { f.Replays = []time.Duration{10 * time.Second} })
	n.transfer("0 Request, 0 Response, 0 Acknowledge, 10 Response, 10 Acknowledge")
	if n.ended(nil, nil); !bytes.Equal(n.events[1].Bytes, n.events[3].Bytes) {
		t.Errorf("%x was repeated as %x", n.events[1].Bytes, n.events[3].Bytes)
	}
}

func TestAPeerThatRestartsAndReusesASequenceNumberIsServedAnew(t *testing.T) {
	n := newN26(t)
	n.ask(amfAddr, 1)
	n.mme.node.PostAfter(time.Second, func() { n.mme.sequence = 0; n.ask(amfAddr, 2) })
	if n.sent("0 Request, 0 Response, 0 Acknowledge, 1 Request, 1 Response, 1 Acknowledge"); n.served != 2 {
		t.Errorf("%d requests were served", n.served)
	}
}

func TestARejectionIsKeptForADuplicateAndIsNotAcknowledged(t *testing.T) {
	n := newN26(t)
	n.rejectWith = gtpv2.CauseIMSINotKnown
	n.onWire("Context Response", 1, lose)
	n.transfer("0 Request, 0 Response, 3 Request, 3 Response")
	if n.ended(Rejection{Cause: gtpv2.CauseIMSINotKnown}); n.served != 1 {
		t.Errorf("served %d times", n.served)
	}
}

func TestAnAcknowledgeThatRejectsFailsTheOldNodesProcedure(t *testing.T) {
	n := newN26(t)
	n.acknowledgeWith = gtpv2.CauseAuthenticationFailed
	n.transfer("0 Request, 0 Response, 0 Acknowledge")
	n.ended(nil, Rejection{Cause: gtpv2.CauseAuthenticationFailed})
}

func TestAnAbortedRequestIsNotRepeatedAndItsLateResponseIsDiscarded(t *testing.T) {
	n := newN26(t)
	n.answerAfter = 2 * time.Second
	n.mme.node.PostAfter(time.Second, n.mmeScope.Abort)
	n.transfer("0 Request, 2 Response, 5 Response, 8 Response")
	n.ended(sim.ErrAborted, errT3)
	n.reported("answers nothing that is outstanding")
}

func TestAResponseThatCannotBeEncodedBecomesARejection(t *testing.T) {
	n := newN26(t)
	var err error
	n.amf.serve = func(_ string, _ *gtpv2.ContextRequest, c *ContextTransfer) {
		n.amfScope.Go(func(p *sim.Proc) { err = c.Accept(p, &n.amfScope, gtpv2.ContextResponse{IMSI: "1"}) })
	}
	n.transfer("0 Request, 0 Response")
	if n.ended(Rejection{Cause: gtpv2.CauseSystemFailure}); !strings.Contains(fmt.Sprint(err), "IMSI") {
		t.Errorf("the AMF ended with %v", err)
	}
}

func TestABadRequestIsAnsweredOrDiscardedAsClause77Says(t *testing.T) {
	const rejected, repeated = "0 Request, 0 Response", "0 Request, 3 Request, 3 Response, 3 Acknowledge"
	for _, c := range []struct {
		problem string
		damage  func(*Frame)
		sent    string
		cause   gtpv2.Cause
	}{
		{"above 2", func(f *Frame) { f.Bytes[0] |= 0x20 }, "0 Request, 0 Indication, 3 Request, 3 Response, 3 Acknowledge", 0},
		{"below 2", func(f *Frame) { f.Bytes[0] = 0x32 }, repeated, 0},
		{"shorter than its header", func(f *Frame) { f.Bytes = f.Bytes[:11] }, repeated, 0},
		{"message type 250", func(f *Frame) { f.Bytes[1] = 250 }, repeated, 0},
		{"Create Session Request is not supported", func(f *Frame) { f.Bytes[1] = 32 }, repeated, 0},
		{"the header gives a length", func(f *Frame) { f.Bytes = f.Bytes[:20] }, rejected, gtpv2.CauseInvalidLength},
		{"GUTI: it runs past", func(f *Frame) { f.Bytes[13] = 1 }, rejected, gtpv2.CauseInvalidLength},
		{"GUTI: it is absent", func(f *Frame) { f.Bytes[12] = 240 }, rejected, gtpv2.CauseConditionalIEMissing},
		{"GUTI: PLMN", func(f *Frame) { f.Bytes[16] = 0xaa }, rejected, gtpv2.CauseMandatoryIEIncorrect},
		{"TEID 0x7 is not known", func(f *Frame) { f.Bytes[7] = 7 }, rejected, gtpv2.CauseContextNotFound},
	} {
		t.Run(c.problem, func(t *testing.T) {
			n := newN26(t)
			n.onWire("Context Request", 1, c.damage)
			n.transfer(c.sent)
			if n.reported(c.problem); c.cause == 0 {
				n.ended(nil, nil)
				return
			}
			n.ended(Rejection{Cause: c.cause})
			_, m, _ := gtpv2.Decode(n.messages()[1].Bytes)
			if got := m.(*gtpv2.ContextResponse).Offending; (got.String() == "GUTI") != strings.HasPrefix(c.problem, "GUTI") {
				t.Errorf("the offending IE is %v", got)
			}
		})
	}
}

func TestADamagedDuplicateDoesNotGetARequestASecondAnswer(t *testing.T) {
	n := newN26(t)
	n.answerAfter = 4 * time.Second
	n.onWire("Context Request", 2, func(f *Frame) {
		if n.served > 0 {
			f.Bytes = f.Bytes[:20]
		}
	})
	n.transfer("0 Request, 3 Request, 4 Response, 4 Acknowledge")
	n.ended(nil, nil)
}

func TestABadReplyEndsTheRetransmissionsWithItsError(t *testing.T) {
	cut := func(f *Frame) { f.Bytes = f.Bytes[:13] }
	for _, c := range []struct {
		name   string
		damage func(*Frame)
		cause  gtpv2.Cause
	}{
		{"Context Response", cut, gtpv2.CauseInvalidLength},
		{"Context Response", rewrite(t, func(_ *gtpv2.Header, m *gtpv2.ContextResponse) { m.MM = nil }), gtpv2.CauseConditionalIEMissing},
		{"Context Acknowledge", cut, gtpv2.CauseInvalidLength},
	} {
		n := newN26(t)
		n.onWire(c.name, 1, c.damage)
		n.ask(amfAddr, 1)
		n.settle()
		invalid, ok := errors.AsType[*gtpv2.InvalidError](errors.Join(n.asked[0], n.accepted[0]))
		if !ok || invalid.Type.String() != c.name || invalid.Cause != c.cause {
			t.Errorf("%s: the MME ended with %v and the AMF with %v", c.name, n.asked, n.accepted)
		}
	}
}

func TestAReplyWithAnotherTEIDOrSequenceNumberIsDiscarded(t *testing.T) {
	for _, edit := range []func(*gtpv2.Header, *gtpv2.ContextAcknowledge){
		func(h *gtpv2.Header, _ *gtpv2.ContextAcknowledge) { h.TEID++ },
		func(h *gtpv2.Header, _ *gtpv2.ContextAcknowledge) { h.TEID = 0 },
		func(h *gtpv2.Header, _ *gtpv2.ContextAcknowledge) { h.Sequence++ },
	} {
		n := newN26(t)
		n.onWire("Context Acknowledge", 1, rewrite(t, edit))
		n.transfer("0 Request, 0 Response, 0 Acknowledge, 3 Response, 3 Acknowledge")
		n.ended(nil, nil)
	}
}

func TestEchoIsAnsweredByTheEntityEvenIfInvalid(t *testing.T) {
	for _, c := range []struct {
		damage  func(*Frame)
		sent    string
		counter uint8
		err     error
	}{
		{func(*Frame) {}, "0 Request, 0 Response", 7, nil},
		{func(f *Frame) { f.Bytes = f.Bytes[:9] }, "0 Request, 0 Response", 7, nil},
		{lose, "0 Request, 3 Request, 6 Request", 0, errT3},
	} {
		n := newN26(t)
		n.amf.RestartCounter = 7
		n.onWire("Echo Request", 3, c.damage)
		n.start(func(p *sim.Proc) {
			if counter, err := n.mme.Echo(p, &n.mmeScope, amfAddr); counter != c.counter || err != c.err {
				t.Errorf("got %d, %v; want %d, %v", counter, err, c.counter, c.err)
			}
		})
		n.sent(c.sent)
	}
}

func TestTheClearTapDropsEditsAndRefuses(t *testing.T) {
	tapped := func(way Way, tap func(*Crossing, *gtpv2.ContextRequest)) *n26 {
		n := newN26(t)
		n.fabric.Clear.Add(func(c *Crossing) {
			if r, ok := c.Message.(*gtpv2.ContextRequest); ok && c.Way == way {
				tap(c, r)
			}
		})
		return n
	}
	for way, want := range map[Way]string{Outbound: "", Inbound: "0 Request, 3 Request, 6 Request"} {
		n := tapped(way, func(c *Crossing, _ *gtpv2.ContextRequest) { c.Dropped = true })
		n.transfer(want)
		n.ended(errT3)
	}

	n := tapped(Outbound, func(_ *Crossing, r *gtpv2.ContextRequest) { r.RAT++ })
	n.onWire("Context Request", 1, lose)
	n.transfer("0 Request, 3 Request, 3 Response, 3 Acknowledge")
	if _, m, _ := gtpv2.Decode(n.events[1].Bytes); m.(*gtpv2.ContextRequest).RAT != gtpv2.RATEUTRAN+1 {
		t.Errorf("the retransmission is %+v, and not the original as it was edited", m)
	}

	n = tapped(Inbound, func(c *Crossing, _ *gtpv2.ContextRequest) {
		c.Refusal = &gtpv2.ContextResponse{Cause: gtpv2.CauseNoResources}
	})
	n.transfer("0 Request, 0 Response")
	n.ended(Rejection{Cause: gtpv2.CauseNoResources})
}

func TestManyTransfersOverABadLinkAllEndAndNoneIsServedTwiceOrMixedUp(t *testing.T) {
	const transfers = 300
	n, chance := newN26(t), rand.New(rand.NewPCG(1, 2))
	n.mme.sequence, n.mme.teid = gtpv2.MaxSequence-transfers/2, 1<<32-transfers/2 // both wrap
	n.fabric.Wire.Add(func(f *Frame) {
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
	serve, seen := n.amf.serve, map[ident.TMSI]bool{}
	n.amf.serve = func(ue string, r *gtpv2.ContextRequest, c *ContextTransfer) {
		if seen[r.GUTI.TMSI] {
			t.Errorf("UE %d is served twice", r.GUTI.TMSI)
		}
		seen[r.GUTI.TMSI] = true
		serve(ue, r, c)
	}
	for tmsi := range ident.TMSI(transfers) {
		n.ask(amfAddr, tmsi)
	}
	n.settle()
	completed := slices.DeleteFunc(slices.Clone(n.accepted), func(err error) bool { return err != nil })
	if len(n.asked) != transfers || len(n.accepted) != n.served || len(completed) < transfers/2 {
		t.Errorf("%d requests ended, %d were served, %d of those ended and %d completed", len(n.asked), n.served, len(n.accepted), len(completed))
	}
}
