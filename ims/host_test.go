package ims_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/ue/imsclient"
)

const plainSDP = "v=0\r\no=- 1 1 IN IP4 10.46.0.1\r\ns=-\r\nc=IN IP4 10.46.0.1\r\nt=0 0\r\nm=audio 6000 RTP/AVP 0\r\n"

// host is a scripted peer with no extensions, which ignores Record-Route.
type host struct {
	*rig
	at       netip.AddrPort
	got      []*sipmsg.Message
	speech   [][]byte
	branches int
}

func (r *rig) host() *host {
	h := &host{rig: r, at: hostAt}
	r.outside = func(packet []byte) {
		d, _ := inet.ParseUDP(packet)
		if m, err := sipmsg.Decode(d.Payload); err == nil {
			h.got = append(h.got, m)
		} else {
			h.speech = append(h.speech, d.Payload)
		}
	}
	return h
}

func (h *host) send(m *sipmsg.Message, body string) {
	m.Set("Contact", "<sip:"+h.at.String()+">")
	if m.Body = []byte(body); body != "" {
		m.Set("Content-Type", "application/sdp")
	}
	b, err := sipmsg.Encode(m)
	h.must(err)
	h.carry(inet.AppendUDP(nil, h.at, netip.AddrPortFrom(imsIPv4, 5060), b))
}

func (h *host) request(method sipmsg.Method, seq uint32, to string) *sipmsg.Message {
	m := sip.NewRequest(method, sip.ParseAddress(to).URI, "<sip:alice@example.org>;tag=1", to, "call", seq)
	h.branches++
	m.Set("Via", fmt.Sprintf("SIP/2.0/UDP %s;branch=z9hG4bK%d", h.at, h.branches))
	return m
}

// ask sends a request and returns the last message of the next 100 ms.
func (h *host) ask(m *sipmsg.Message, body, want string) *sipmsg.Message {
	h.Helper()
	h.send(m, body)
	return h.expect(want)
}

func (h *host) expect(want string) (last *sipmsg.Message) {
	h.Helper()
	h.run(100 * time.Millisecond)
	var got []string
	for _, last = range h.got {
		got = append(got, strings.Fields(last.MessageName())[0])
	}
	if h.got = nil; strings.Join(got, " ") != want {
		h.Fatalf("the host got %v, want %s", got, want)
	}
	return last
}

func (h *host) reply(to *sipmsg.Message, status sipmsg.Status, body string) {
	m := to.Clone()
	if m.Method, m.URI, m.Status = "", "", status; sip.Tag(m, "To") == "" {
		m.Set("To", m.Get("To")+";tag=2")
	}
	m.Set("Record-Route")
	h.send(m, body)
}

func (h *host) call(p *phone) (to string) {
	p.SetAutoAnswer(true)
	to = h.ask(h.request(sipmsg.Invite, 1, "<tel:"+p.number+">"), plainSDP, "100 180 200").Get("To")
	h.ask(h.request(sipmsg.Ack, 1, to), "", "")
	return to
}

func TestAHostWithNoExtensionsCallsAUEAndHoldsTheCall(t *testing.T) {
	h := registered(t, setup{}).host()
	to := h.call(h.a)
	if c := h.a.Status().Call; c.State != imsclient.Active || c.Peer != "alice" || len(h.speech[0]) != 12+160 || len(h.requests) != 1 || h.requests[0].Rates.Uplink != 80000 {
		t.Fatalf("the call is %+v, with the flows %+v", c, h.requests)
	}
	ok := h.ask(h.request(sipmsg.Invite, 2, to), plainSDP+"a=sendonly\r\nm=video 6002 RTP/AVP 31\r\n", "100 200")
	h.speech = nil
	h.ask(h.request(sipmsg.Ack, 2, to), "", "")
	if answer := string(ok.Body); !strings.Contains(answer, "a=recvonly") || !strings.HasSuffix(answer, "m=video 0 RTP/AVP 31\r\n") || len(h.speech) > 0 {
		t.Errorf("%d packets followed the answer\n%s", len(h.speech), answer)
	}
	h.ask(h.request("INFO", 3, to), "", "405")
	h.ask(h.request(sipmsg.Update, 1, to), "", "500")
	h.ask(h.request(sipmsg.Bye, 4, to), "", "200")
	h.ask(h.request(sipmsg.Bye, 5, to), "", "481")
	h.wantQuiet()
}

func TestAUECallsAHostWithNoExtensionsAndARefusedFlowEndsTheCall(t *testing.T) {
	h := registered(t, setup{}).host()
	h.flowDelay, h.flowErr = 150*time.Millisecond, errors.New("no room")
	h.must(h.a.Dial("200"))
	invite := h.expect("INVITE")
	if invite.Get("P-Access-Network-Info") != "" || invite.Get("Record-Route") != "<sip:10.46.0.2:5060;lr>" || invite.Get("Max-Forwards") != "69" {
		t.Errorf("the INVITE has %v", invite.Headers)
	}
	h.reply(invite, sipmsg.Ringing, "")
	h.reply(invite, sipmsg.OK, plainSDP)
	h.expect("ACK")
	h.a.wantCall(imsclient.Active, "")
	h.reply(h.expect("BYE"), sipmsg.OK, "")
	h.wantQuiet()
	h.a.wantCall(imsclient.Idle, "503 Service Unavailable: there is no voice bearer: no room")
}

func TestACallerThatRequiresReliableResponsesGetsOne(t *testing.T) {
	h := registered(t, setup{}).host()
	invite := h.request(sipmsg.Invite, 1, "<tel:"+h.a.number+">")
	invite.Set("Require", "100rel")
	ringing := h.ask(invite, plainSDP, "100 180")
	h.run(400 * time.Millisecond)
	h.expect("180")
	for i, rseq := range []string{"0", ringing.Get("RSeq")} {
		prack := h.request(sipmsg.Prack, uint32(2+i), ringing.Get("To"))
		prack.Set("RAck", rseq+" 1 INVITE")
		h.ask(prack, "", []string{"481", "200"}[i])
	}
	h.run(time.Minute)
	h.ask(h.request(sipmsg.Bye, 4, ringing.Get("To")), "", "200 487")
	h.wantQuiet()
}

func TestOnlyTheEndsOfACallCanEndIt(t *testing.T) {
	h := registered(t, setup{}).host()
	to := h.call(h.a)
	h.ask(h.request(sipmsg.Bye, 2, to+"0"), "", "481")
	h.at = netip.AddrPortFrom(h.b.addr, 5060)
	h.ask(h.request(sipmsg.Bye, 2, to), "", "481")
	direct, _ := sipmsg.Encode(h.request(sipmsg.Bye, 2, to))
	h.carry(inet.AppendUDP(nil, h.at, netip.AddrPortFrom(h.a.addr, imsclient.SIPPort), direct))
	h.expect("")
	h.a.wantCall(imsclient.Active, "")
}

func TestACallWhoseCallerVanishesEndsInTheEnd(t *testing.T) {
	h := registered(t, setup{}).host()
	h.ask(h.request(sipmsg.Ack, 1, h.ask(h.request(sipmsg.Invite, 1, "<tel:100>"), plainSDP, "100 180 200").Get("To")), "", "")
	if h.run(sip.LongestCall - time.Second); h.ims.Counts().EchoCalls != 1 {
		t.Errorf("the IMS has %+v", h.ims.Counts())
	}
	h.wantQuiet()
}

func TestARequestThatLacksAHeaderIsRefusedByName(t *testing.T) {
	h := registered(t, setup{}).host()
	for _, name := range []string{"Call-ID", "CSeq", "From", "To"} {
		m := h.request(sipmsg.Invite, 1, "<tel:100>")
		m.Set(name)
		if warning := h.ask(m, plainSDP, "400").Get("Warning"); !strings.Contains(warning, name) {
			t.Errorf("with no %s the warning is %s", name, warning)
		}
	}
	h.wantQuiet()
}

func TestAFloodOfRequestsIsRefusedAndSparesOtherPeers(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	h := registered(t, setup{}).host()
	for range 5000 {
		h.send(h.request(sipmsg.Options, 1, "<sip:"+domain+">"), "")
	}
	h.connect()
	if n := h.ims.Counts().Transactions; n > 4200 || h.got[4999].Status != sipmsg.ServiceUnavailable {
		t.Errorf("the IMS has %d transactions, and answered %v", n, h.got[4999].Status)
	}
	h.must(h.a.HangUp())
	h.wantQuiet()
}

func TestTheClientLeavesOtherPacketsToTheHost(t *testing.T) {
	r := registered(t, setup{})
	for port := range uint16(65535) {
		own := slices.Contains([]uint16{5080, 16384, 16385}, port)
		if r.a.Catch(inet.AppendUDP(nil, hostAt, netip.AddrPortFrom(r.a.addr, port), nil)) != own {
			t.Errorf("a packet for port %d is taken: %v", port, !own)
		}
	}
	if r.a.Catch(inet.Echo{Src: imsIPv4, Dst: r.a.addr}.Append(nil)) || r.a.Catch(nil) ||
		r.c.Catch(inet.AppendUDP(nil, hostAt, netip.AddrPortFrom(r.c.addr, 5080), nil)) {
		t.Error("a packet that is not the client's is taken")
	}
}

// Each input takes the place of one message of a call, so that it meets each end in each state.
func FuzzAnyMessageInAnyPlaceLeavesNothingBehind(f *testing.F) {
	call := func(t testing.TB, see func(n int, c *link.Crossing, m *sipmsg.Message, r *rig)) *rig {
		r, n := newRig(t, setup{}), 0
		r.tap(func(c *link.Crossing, m *sipmsg.Message) { n++; see(n, c, m, r) })
		r.a.attach()
		r.b.attach()
		r.b.SetAutoAnswer(true)
		r.run(time.Second)
		_ = r.a.Dial(r.b.number)
		r.run(200 * time.Millisecond)
		_ = r.a.HangUp()
		r.run(time.Second)
		return r
	}
	call(f, func(n int, _ *link.Crossing, m *sipmsg.Message, _ *rig) {
		b, _ := sipmsg.Encode(m)
		f.Add(n, b)
	})
	f.Fuzz(func(t *testing.T, place int, b []byte) {
		testenv.Running.Hold(t, len(b), func() {
			r := call(t, func(n int, c *link.Crossing, _ *sipmsg.Message, r *rig) {
				if n != place || len(b) > 60000 {
					return
				}
				from, to := netip.AddrPortFrom(r.phones()[c.UE[2]-'1'].addr, imsclient.SIPPort), netip.AddrPortFrom(imsIPv4, 5060)
				if c.Dropped = true; c.Node == "ims" {
					from, to = to, from
				}
				r.carry(inet.AppendUDP(nil, from, to, b))
				r.carry(b)
			})
			r.a.Deregister()
			r.b.Deregister()
			r.wantQuiet()
		})
	})
}
