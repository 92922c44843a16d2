package ims_test

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/ue/imsclient"
)

// wired is a modem whose packets go straight to the IMS.
type wired struct {
	*phone
	to *ims.IMS
}

func (w wired) Send(p link.Packet) { w.to.Deliver(p.Bytes()) }

// BenchmarkRegistration also reports what stays of an idle UE, in the client, its stand-in modem and the IMS together.
func BenchmarkRegistration(b *testing.B) {
	r, clients := newRig(b, setup{}), map[netip.Addr]*imsclient.Client{}
	r.world.Trace.Close()
	v := secrets.Vector([16]byte{}, 32, [2]byte{})
	cx := link.Cx{Authenticate: link.NewService(r.devices, "Cx", func(_ string, _ link.MultimediaAuthRequest, answer func(link.MultimediaAuthAnswer)) {
		answer(link.MultimediaAuthAnswer{RAND: v.RAND, AUTN: v.AUTN, XRES: v.XRES, Number: "1"})
	})}
	core := ims.New(r.core, ims.Config{IPv4: imsIPv4, Home: home}, cx, link.Policy{}, func(p link.Packet) {
		_, dst, _ := inet.Addresses(p.Bytes())
		clients[dst].Catch(p.Bytes())
	})
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	before, addr := heap(), netip.MustParseAddr("10.64.0.0")
	for b.Loop() {
		addr = addr.Next()
		p := &phone{secrets: secrets}
		p.Client = imsclient.New(r.devices, "ue", imsclient.Config{IMSI: ident.IMSI(fmt.Sprintf("00101%010d", len(clients))), Home: home}, wired{p, core})
		clients[addr] = p.Client
		p.Attach(addr, imsIPv4)
		r.run(time.Second)
	}
	r.run(time.Minute)
	b.ReportMetric((heap()-before)/float64(b.N), "B/idle-UE")
	if counts := core.Counts(); counts != (ims.Counts{Registrations: b.N}) {
		b.Errorf("after %d registrations the IMS has %+v", b.N, counts)
	}
}
