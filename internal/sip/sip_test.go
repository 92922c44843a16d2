package sip

import (
	"bytes"
	"context"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

var here, there = netip.MustParseAddrPort("10.0.0.1:5060"), netip.MustParseAddrPort("10.0.0.2:5060")

// newNode returns a node in virtual time, and a function that lets time pass.
func newNode(t *testing.T) (*link.Node, func(time.Duration)) {
	w := sim.NewVirtual(&timer.Values{}, 1)
	n := link.NewFabric(w).NewNode("node", netip.Addr{})
	return n, func(d time.Duration) {
		done := make(chan struct{})
		n.After(d, func() { close(done) })
		if err := w.Wait(context.Background(), done); err != nil {
			t.Fatal(err)
		}
	}
}

func with(name, value string) *sipmsg.Message {
	return &sipmsg.Message{Headers: []sipmsg.Header{{Name: name, Value: value}}}
}

func TestTheDigestIsThatOfTheExampleInRFC2617(t *testing.T) {
	d := Digest{
		Username: "Mufasa", Realm: "testrealm@host.com", Nonce: "dcd98b7102dd2f0e8b11d0f600bfb0c093", URI: "/dir/index.html",
		QOP: "auth", Count: "00000001", CNonce: "0a4f113b", Opaque: `a "quoted", \ value`,
	}
	if d.Response = d.Sum("GET", []byte("Circle Of Life")); d.Response != "6629fae49393a05397450978507c4ef1" {
		t.Errorf("the response is %s", d.Response)
	}
	if again := ParseDigest(with("Authorization", d.String()), "Authorization"); again != d {
		t.Errorf("%s is read as %+v", d, again)
	}
}

func TestTheHomeDomainHasThreeDigitsOfMNC(t *testing.T) {
	for plmn, want := range map[ident.PLMN]string{
		ident.MustPLMN("234", "15"): "ims.mnc015.mcc234.3gppnetwork.org", ident.MustPLMN("310", "260"): "ims.mnc260.mcc310.3gppnetwork.org",
	} {
		if got := HomeDomain(plmn); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestUnansweredRequestsAreRetransmittedAsRFC3261Says(t *testing.T) {
	for method, want := range map[sipmsg.Method][]float64{
		sipmsg.Invite: {0, 0.5, 1.5, 3.5, 7.5, 15.5, 31.5, 32},
		sipmsg.Bye:    {0, 0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 19.5, 23.5, 27.5, 31.5, 32},
	} {
		n, run := newNode(t)
		var times []float64
		note := func() { times = append(times, n.Now().Seconds()) }
		e := Endpoint{Node: n, IPv4: here.Addr(), Send: func(inet.Datagram) { note() }, Peer: func(netip.AddrPort) (_, _ string) { return }}
		e.Request(NewRequest(method, "sip:a", "<sip:b>", "<sip:a>", "c", 1), there, func(m *sipmsg.Message) {
			if m.Status == sipmsg.RequestTimeout {
				note()
			}
		})
		if run(time.Hour); !slices.Equal(times, want) || e.Transactions() != 0 {
			t.Errorf("the %s went and timed out at %v, and left %d transactions", method, times, e.Transactions())
		}
	}
}

func TestFragmentsAreJoinedInAnyOrderAndStrayOnesAreForgotten(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	n, run := newNode(t)
	var packets [][]byte
	u := UDP{Actor: n.Actor, Out: func(p link.Packet) { packets = append(packets, p.Bytes()) }}
	payload := bytes.Repeat([]byte("abc"), 1000)
	u.Send(inet.Datagram{From: here, To: there, Payload: payload})
	for i, which := range []int{2, 0, 2, 1} {
		if d, ok := u.Receive(packets[which]); ok != (i == 3) || ok && !bytes.Equal(d.Payload, payload) {
			t.Errorf("step %d gives %d octets, %v", i, len(d.Payload), ok)
		}
	}
	for id := range uint32(5000) {
		src := netip.AddrFrom4([4]byte{10, 1, byte(id >> 9), byte(id >> 1)})
		u.Receive(inet.Fragment{Src: src, Dst: there.Addr(), ID: id, More: true, Data: payload[:8]}.Append(nil))
	}
	held := len(u.partials)
	if run(time.Minute); held != maxPartials || len(u.partials) != 0 {
		t.Errorf("%d datagrams were held, and %d still are", held, len(u.partials))
	}
}

func TestADatagramInTooManyFragmentsIsDropped(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	n, _ := newNode(t)
	u := UDP{Actor: n.Actor}
	for count, joined := range map[int]bool{32: true, 33: false, 2000: false} {
		const ipHeader, udpHeader, size = 20, 8, 8
		packet := inet.AppendUDP(nil, here, there, make([]byte, count*size-udpHeader))
		whole := false
		for i := range count {
			f := inet.Fragment{Src: here.Addr(), Dst: there.Addr(), ID: uint32(count), Offset: i * size, More: i < count-1, Data: packet[ipHeader+i*size:][:size]}
			_, whole = u.Receive(f.Append(nil))
		}
		if whole != joined {
			t.Errorf("%d fragments are joined: %v", count, whole)
		}
	}
}

func TestAnAMRFrameFollowsTheOffersParameters(t *testing.T) {
	for _, c := range []struct {
		rtpmap, fmtp string
		size         int // zero if the format is refused
		start        []byte
	}{
		{"AMR-WB/16000/1", "octet-align=1", 62, []byte{0xf0, 0x44}},
		{"AMR-WB/16000/1", "max-red=220", 61, []byte{0xf4, 0x40}},
		{"amr-wb/16000", "mode-set=0,1,2; octet-align=1", 34, []byte{0xf0, 0x14}},
		{"AMR/8000", "", 32, []byte{0xf3, 0xc0}},
		{"AMR/8000", "mode-set=8", 0, nil},
		{"AMR/8000", "crc=1", 0, nil},
		{"AMR/8000/2", "", 0, nil},
		{"EVS/16000", "", 0, nil},
	} {
		f, ok := parseFormat(96, c.rtpmap, c.fmtp)
		if ok != (c.size > 0) || ok && (len(f.frame()) != c.size || !bytes.HasPrefix(f.frame(), c.start)) {
			t.Errorf("%s with %q gives %+v, %v", c.rtpmap, c.fmtp, f, ok)
		}
	}
}

func FuzzAnyHeaderOrSDPIsReadWithoutPanic(f *testing.F) {
	offer := Media{RTP: here, Formats: offered, Preconditions: true}
	for _, seed := range []string{
		string(offer.encode(1, 1)), `"A" <sip:1;x=y@[::1]:5;lr?a=b>;tag=1`, "SIP/2.0/UDP [::1]:5;branch=1;x=\"y\"",
		`Digest a="b\"",c=d`, `SIP;cause=503;text="x"`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		testenv.Parsing.Hold(t, len(text), func() {
			ParseAddress(text).AddrPort()
			branch(with("Via", text))
			reasonOf(with("Reason", text))
			ParseDigest(with("Authorization", text), "Authorization").AKA()
			m := with("Content-Type", sdpType)
			m.Body = []byte(text)
			media, err := ParseMedia(m)
			if err != nil || len(media.Formats) == 0 {
				return
			}
			m.Body = media.encode(1, 1)
			if again, err := ParseMedia(m); err != nil || again.RTP != media.RTP {
				t.Fatalf("%q is read as %+v, %v", m.Body, again, err)
			}
		})
	})
}
