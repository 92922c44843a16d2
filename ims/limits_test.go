package ims_test

import (
	"fmt"
	"maps"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

var crowd = netip.MustParsePrefix("10.128.0.0/9")

func oneOfTheCrowd(n int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 128 + byte(n>>16), byte(n >> 8), byte(n)}), 5060)
}

// flood sends requests at one instant, and wants so many answers of each status. The rig keeps none of them.
func (h *host) flood(count int, body string, request func(n int) *sipmsg.Message, want map[sipmsg.Status]int) {
	h.Helper()
	got := map[sipmsg.Status]int{}
	h.outside = func(packet []byte) {
		d, _ := inet.ParseUDP(packet)
		if m, err := sipmsg.Decode(d.Payload); err == nil && m.Status != 0 {
			got[m.Status]++
		}
	}
	for n := range count {
		m := request(n)
		m.Set("Call-ID", fmt.Sprint("call", h.branches))
		if h.send(m, body); n%4096 == 4095 || n == count-1 {
			h.run(2*latency + time.Millisecond)
			h.packets, h.sent, h.problems = nil, nil, nil
		}
	}
	if !maps.Equal(got, want) {
		h.Errorf("the answers are %v, want %v", got, want)
	}
}

func TestTransactionsAndThenChallengesPastTheirLimitsAreRefused(t *testing.T) {
	if !testenv.Capped(t, 2560) {
		return
	}
	const limit, more = 262144, 100
	h := newRig(t, setup{}).host()
	register := func(int) *sipmsg.Message {
		h.at = oneOfTheCrowd(h.branches)
		return h.request(sipmsg.Register, 1, fmt.Sprintf("<sip:%s@%s>", h.a.imsi, domain))
	}
	h.flood(limit+more, "", register, map[sipmsg.Status]int{sipmsg.Unauthorized: limit, sipmsg.ServiceUnavailable: more})
	if got := h.ims.Counts(); got != (ims.Counts{Challenges: limit, Transactions: limit}) {
		t.Errorf("it holds %+v", got)
	}
	h.run(time.Minute)
	h.flood(more, "", register, map[sipmsg.Status]int{sipmsg.ServiceUnavailable: more})
	if got := h.ims.Counts(); got != (ims.Counts{Challenges: limit, Transactions: more}) {
		t.Errorf("a minute later it holds %+v", got)
	}
	h.run(4 * time.Minute)
	h.flood(1, "", register, map[sipmsg.Status]int{sipmsg.Unauthorized: 1})
}

func TestCallsPastTheLimitAreRefused(t *testing.T) {
	if !testenv.Capped(t, 1024) {
		return
	}
	const limit, more = 32768, 100
	h := newRig(t, setup{config: func(c *ims.Config) { c.IsHost = crowd.Contains }}).host()
	h.flood(limit+more, plainSDP, func(n int) *sipmsg.Message {
		h.at = oneOfTheCrowd(n)
		return h.request(sipmsg.Invite, 1, "<tel:200>")
	}, map[sipmsg.Status]int{sipmsg.Trying: limit, sipmsg.ServiceUnavailable: more})
}

func TestAUEIsPartyToEightCallsAtMost(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	h := registered(t, setup{}).host()
	h.b.cutOff = true // so that it refuses none itself
	h.flood(100, plainSDP, func(int) *sipmsg.Message { return h.request(sipmsg.Invite, 1, "<tel:"+h.b.number+">") },
		map[sipmsg.Status]int{sipmsg.Trying: 100, sipmsg.BusyHere: 92})

	h.at = netip.AddrPortFrom(h.a.addr, 7000)
	h.flood(100, strings.ReplaceAll(plainSDP, hostAt.Addr().String(), h.a.addr.String()), func(int) *sipmsg.Message {
		m := h.request(sipmsg.Invite, 1, "<tel:200>")
		m.Set("From", "<tel:"+h.a.number+">;tag=1")
		return m
	}, map[sipmsg.Status]int{sipmsg.Trying: 8, sipmsg.Forbidden: 92})
}
