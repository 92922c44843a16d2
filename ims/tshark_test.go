package ims_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/capture"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

func (r *rig) capture() []byte {
	var b bytes.Buffer
	w := capture.NewWriter(&b, r.world.Epoch())
	for _, e := range r.packets {
		w.Write(e)
	}
	r.must(w.Close())
	return b.Bytes()
}

func TestTheSameSeedGivesTheSameBytes(t *testing.T) {
	var captures [3][]byte
	for i, seed := range []uint64{1, 1, 2} {
		r := newRig(t, setup{seed: seed})
		life(r)
		captures[i] = r.capture()
	}
	if !bytes.Equal(captures[0], captures[1]) || bytes.Equal(captures[0], captures[2]) {
		t.Error("the capture does not follow from the seed")
	}
}

func TestTsharkReadsEveryPacketAsSIPOrAMRWB(t *testing.T) {
	for _, ipv6 := range []bool{false, true} {
		r := newRig(t, setup{ipv6: ipv6})
		life(r)
		file := r.capture()
		testenv.WellFormed(t, file)
		seen := map[string]int{}
		for _, row := range testenv.Tshark(t, file, "", "frame.protocols", "amr.wb.toc.ft", "_ws.expert.message") {
			_, above, _ := strings.Cut(row[0], ":udp:")
			seen[strings.TrimSpace(fmt.Sprintln(above, row[1], row[2]))]++
		}
		speech := seen["rtp 8"] // 23.85 kbit/s
		if seen["sip"]+seen["sip:sdp"] != len(r.sent) || speech < 900 || len(r.sent)+speech != len(r.packets) {
			t.Errorf("of %d packets with %d SIP messages tshark saw %v", len(r.packets), len(r.sent), seen)
		}
	}
}

func TestTsharkReadsTheOtherCodecs(t *testing.T) {
	for payloadType, filter := range map[string]string{"118": "amr.nb.toc.ft == 7", "0": "rtp.p_type == 0"} {
		r := registered(t, setup{})
		r.edit("ue1", "INVITE", func(_ *link.Crossing, m *sipmsg.Message) {
			m.Body = bytes.Replace(m.Body, []byte("116 118 0"), []byte(payloadType), 1)
		})
		r.connect()
		testenv.WellFormed(t, r.capture())
		if n := len(testenv.Tshark(t, r.capture(), filter)); n < 80 {
			t.Errorf("%d packets pass %s", n, filter)
		}
	}
}

func TestAMessageOverTheMTUTravelsInFragmentsThatTsharkJoins(t *testing.T) {
	for _, ipv6 := range []bool{false, true} {
		r := registered(t, setup{ipv6: ipv6})
		r.edit("ue1", "INVITE", func(_ *link.Crossing, m *sipmsg.Message) { m.Set("Subject", strings.Repeat("x", 3000)) })
		r.connect()
		r.must(r.a.HangUp())
		r.run(time.Second)
		for _, e := range r.packets {
			if len(e.Bytes) > 1400 {
				t.Errorf("a packet has %d octets", len(e.Bytes))
			}
		}
		testenv.WellFormed(t, r.capture())
		rows := testenv.Tshark(t, r.capture(), `sip.Method == "INVITE"`, "sip.Subject")
		if len(rows) != 2 || slices.ContainsFunc(rows, func(row []string) bool { return len(row[0]) != 3000 }) {
			t.Errorf("tshark joined %d INVITEs", len(rows))
		}
	}
}
