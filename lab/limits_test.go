package lab_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// flood opens connections and answers nothing. It returns how many the core has refused.
func (p *stranger) flood(count int) (refused int) {
	opening := p.opening(0)
	field := fieldsOf(opening)[1] // its identity
	for i := range count {
		field.SetUint(uint64(i))
		if p.send(opening); i%1000 == 999 || i == count-1 {
			p.got = nil
			p.rig.sleep(time.Millisecond)
			refused += len(p.got) - (i%1000 + 1) // a refusal is two messages, and a challenge one
		}
	}
	return refused
}

func TestAFloodOfHalfOpenConnectionsIsRefusedAndSparesOtherStations(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		if !testenv.Capped(t, 512) {
			return
		}
		const limit = 16384
		r := quiet(t, s.cells+oneSession, lab.Options{Virtual: true})
		p := r.stranger(s).join(9)
		equal(t, p.flood(2*limit), limit)
		equal(t, get(r, r.Status()).Held.CoreConnections, limit+1)

		answers := p.ask(p.opening(1 << 20))
		equal(t, names(answers), []string{"DownlinkNASTransport", "UEContextReleaseCommand"})
		equal(t, causeIn(answers[1]), either[fmt.Stringer](s, ngap.CauseControlProcessingOverload, s1ap.CauseControlProcessingOverload))
		if s.is5GS() {
			reject, _ := nas5gs.Decode(answers[0].(*ngap.DownlinkNASTransport).NAS)
			equal(t, reject.(*nas5gs.RegistrationReject).Cause, nas5gs.CauseCongestion)
		} else {
			reject, _ := naseps.Decode(answers[0].(*s1ap.DownlinkNASTransport).NAS, nasie.FromNetwork)
			equal(t, reject.(*naseps.AttachReject).Cause, naseps.CauseCongestion)
		}

		ng, s1 := sample[*ngap.HandoverRequired](t), sample[*s1ap.HandoverRequired](t)
		ng.Target.GNB.Value, s1.Target.ENB.Value = 9, 9
		stop := on(r, s.station, func(_ *lab.Crossing, m proto.Message) { answers = append(answers, m) })
		r.do(r.function(s.station).Send(under(ids{1, 1}, either[proto.Message](s, ng, s1))))
		stop()
		equal(t, fmt.Sprint(answers[2].MessageName(), causeIn(answers[2])), fmt.Sprint("HandoverPreparationFailure", causeIn(answers[1])))

		r.stranger(s).join(10).open(1)
		r.do(r.ue.Off())
		r.do(r.ue.On())
		r.pings(lab.PingOptions{})
		p.ask(s.reset)
		p.open(1)
		r.sleep(time.Minute)
		r.holds(lab.Held{Registrations: 1, Sessions: 1, CoreTunnels: 1})
	})
}

func TestTenTimesTheHalfOpenConnectionsTakeTenTimesTheMemory(t *testing.T) {
	eachSystem(t, func(t *testing.T, s system) {
		allocated := func(count int) uint64 {
			r := quiet(t, s.cells+oneSession, lab.Options{Virtual: true})
			p := r.stranger(s).join(9)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			p.flood(count)
			r.sleep(time.Minute)
			runtime.ReadMemStats(&after)
			equal(t, get(r, r.Status()).Held.CoreConnections, 0)
			return after.TotalAlloc - before.TotalAlloc
		}
		if small, large := allocated(200), allocated(2000); large > 13*small {
			t.Fatalf("200 took %d bytes, and 2000 took %d", small, large)
		}
	})
}

func TestAssociationsThatNeverSetUpAreClosed(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		r := quiet(t, s.cells+oneSession, lab.Options{Virtual: true})
		joined := r.stranger(s).join(9)
		var silent []*stranger
		for range 1024 + 100 {
			silent = append(silent, r.stranger(s))
		}
		r.sleep(59 * time.Second)
		equal(t, []bool{silent[99].closed, silent[100].closed}, []bool{true, false})
		late := r.stranger(s).join(10)
		r.sleep(2 * time.Second)
		equal(t, []bool{silent[len(silent)-1].closed, joined.closed, late.closed}, []bool{true, false, false})
	})
}

func TestStationsPastTheLimitAreTurnedAway(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		r := quiet(t, s.cells+oneSession, lab.Options{Virtual: true})
		var last *stranger
		setup := r.stranger(s).join(0).setupAs(0)
		for id := range uint32(16384 - 1) {
			if ng, ok := setup.(*ngap.NGSetupRequest); ok {
				ng.GNB.Value = id + 1
			} else {
				setup.(*s1ap.S1SetupRequest).ENB.Value = id + 1
			}
			last = r.stranger(s)
			last.send(setup)
		}
		extra := r.stranger(s)
		r.sleep(time.Millisecond)
		equal(t, []bool{last.closed, extra.closed}, []bool{false, true})
		r.pings(lab.PingOptions{})
	})
}

func TestAUEThatAsksFasterThanItAnswersIsRefused(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	const limit, asked = 128, 200
	for name, request := range map[string]func(naseps.SMHeader) proto.Message{
		"PDN CONNECTIVITY REJECT": func(h naseps.SMHeader) proto.Message {
			return &naseps.PDNConnectivityRequest{SMHeader: h, RequestType: 1, Type: ident.IPv4, APN: "ims"}
		},
		"BEARER RESOURCE ALLOCATION REJECT": func(h naseps.SMHeader) proto.Message {
			m := sample[*naseps.ResourceAllocationRequest](t)
			m.SMHeader, m.LinkedEBI = h, ident.MinEBI
			return m
		},
	} {
		r := started(t, lte+oneSession)
		answers := nasAnswers(r)
		for i := range asked {
			r.ue.Inject(request(naseps.SMHeader{PTI: naseps.PTI(i + 1)}))
		}
		r.sleep(time.Second)
		refused := 0
		for i := range asked {
			for _, answer := range *answers {
				if answer == fmt.Sprintf("%s PTI %d #26", name, i+1) {
					refused++
				}
			}
		}
		equal(t, refused, asked-limit-1) // one is being served
		r.do(r.ue.Off())
		r.sleep(5 * time.Minute)
		r.holds(lab.Held{})
	}
}

func TestErrandsForAUEThatDoesNotAnswerPagingAreBounded(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		r := idle(t, s.cells+oneSession)
		r.Intercept(func(c *lab.Crossing) { c.Dropped = c.Message.MessageName() == "Paging" })
		var last lab.Action
		for range 1024 {
			last = r.ue.Subscriber().ReallocateGUTI()
		}
		says(t, r.try(r.ue.Subscriber().ReallocateGUTI()), "too much else waits")
		says(t, r.try(last), "does not answer paging")
	})
}

func TestACoreThatAsksFasterThanTheUEAnswersIsRefused(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	eachSystem(t, func(t *testing.T, s system) {
		r := started(t, s.cells+oneSession)
		complaints := record[proto.Message](r, s.core)
		r.Intercept(func(c *lab.Crossing) { c.Dropped = c.Node == "ue1" })
		release := under(ids{1, 1}, sampleOf[*ngap.SessionReleaseCommand, *s1ap.BearerReleaseCommand](t, s))
		if m, ok := release.(*s1ap.BearerReleaseCommand); ok {
			m.Bearers[0].EBI = ident.MinEBI
		}
		for range 1 + 128 + 10 {
			r.function(s.core).Send(release)
		}
		r.sleep(time.Second)
		equal(t, len(*complaints), 10)
		equal(t, causeIn((*complaints)[9]), either[fmt.Stringer](s, ngap.CauseControlProcessingOverload, s1ap.CauseControlProcessingOverload))
		r.sleep(time.Minute)
		equal(t, get(r, r.Status()).Held.RadioConnections, 0)
	})
}

func TestTheSixteenthDedicatedFlowIsCause26(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := started(t, nr+oneSession)
	for range 15 {
		get(r, r.ue.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp))
	}
	says(t, r.try(r.ue.RequestFlow("internet", qos.Flow{Class: 7}, icmp)), "#26")
	r.pings(lab.PingOptions{})
}

func TestTooManyUEsForTUNDevicesGetTheBuiltInStack(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := wiredWith(t, nr+"ues: [{count: 257}]", lab.Options{TUN: true})
	equal(t, r.Notes(), []string{"using the built-in IP stack: TUN devices are for up to 256 UEs"})
}

func TestASIPMessagePastTheLimitIsDroppedAndTheNextCallIsMade(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := started(t, "cells: [{name: nr1, voice: true}]")
	stop := r.Intercept(func(c *lab.Crossing) {
		if m, ok := c.Message.(*sipmsg.Message); ok && c.Node == "ue1" {
			m.Set("Subject", strings.Repeat("a", 16<<10))
		}
	})
	if failure(r, r.ue.Call("100")) == nil {
		t.Fatal("the call was made")
	}
	r.saw("INVITE is not sent")
	stop()
	get(r, r.ue.Call("100"))
}

func TestDecodeOpensFourContainersWithinEachOtherAndNoFifth(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	pdu, _ := nas5gs.Encode(&nas5gs.RegistrationComplete{})
	for range 100 {
		pdu, _ = nas5gs.Encode(&nas5gs.SecurityModeComplete{Container: pdu})
	}
	described, err := lab.Decode("nas-5gs", pdu)
	equal(t, err, nil)
	equal(t, strings.Count(string(described.Fields), `"message"`), 4)
}

func TestMoreMMEGroupsThanTheLimitAreAnError(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	response := sample[*s1ap.S1SetupResponse](t)
	for groups, fits := range map[int]bool{256: true, 257: false} {
		response.GUMMEIs[0].Groups = make([]uint16, groups)
		equal(t, recoded(response) != nil, fits)
	}
}
