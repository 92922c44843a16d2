package n3iwf

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ngap"
)

func TestAFloodOfHalfOpenSAsIsDroppedAndSparesATunnelThatStands(t *testing.T) {
	if !testenv.Capped(t, 384) {
		return
	}
	r := newRig(t)
	r.keys = nil
	var request inet.Datagram
	remove := r.tap(func(n int, f *link.Frame) {
		if n == 1 {
			request, _ = inet.ParseUDP(bytes.Clone(f.Bytes))
		}
	})
	r.up()
	remove()
	// Each packet of the UE's becomes its first request again, under another SPI.
	remove = r.tap(func(n int, f *link.Frame) {
		if f.Dropped = f.From != "ue1"; !f.Dropped {
			binary.BigEndian.PutUint64(request.Payload, uint64(n))
			f.Bytes = inet.AppendUDP(nil, request.From, request.To, request.Payload)
		}
	})
	for range 2 * maxHalfOpen {
		r.ue.tunnel.SendPacket(5, 1, link.PacketOf(echo(28)))
	}
	r.run(time.Second)
	remove()
	ikeSAs, _ := r.n3iwf.SAs()
	equal(r, "IKE SAs", ikeSAs, maxHalfOpen+1)
	r.blames("half open")
	equal(r, "ping", r.ping(1, 100), true)
	r.run(2 * time.Minute)
	ikeSAs, _ = r.n3iwf.SAs()
	equal(r, "IKE SAs", ikeSAs, 1)
}

func TestANASMessagePastTheLimitIsNotSentAndTheNextIs(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	r := newRig(t).up()
	for _, size := range []int{65280, 65279} {
		r.amf.send(&ngap.DownlinkNASTransport{UEIDs: r.amf.ids, NAS: make([]byte, size)})
	}
	r.run(time.Minute)
	r.blames("65280 octets")
	equal(r, "messages, and the last one's length", []int{len(r.ue.nas), len(r.ue.nas[2])}, []int{3, 65279})
}
