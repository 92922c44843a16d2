package ladder

import (
	"net/netip"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
)

// awkward holds what a terminal or a browser would act on.
const awkward = "a\x1b[2J\r\n\a\u009b\xff\u202e\"><script>alert(1)</script>"

func message(ms time.Duration, from, to string, on trace.Interface, protocol trace.Protocol, name string) trace.Event {
	return trace.Event{
		At: ms * time.Millisecond, Kind: trace.Message, Node: from, To: to, UE: "ue1", Interface: on, Protocol: protocol, Name: name,
	}
}

func happening(ms time.Duration, kind trace.Kind, node, name, detail string) trace.Event {
	return trace.Event{At: ms * time.Millisecond, Kind: kind, Node: node, UE: "ue1", Name: name, Detail: detail}
}

func sample() []trace.Event {
	echo := inet.Echo{Src: netip.MustParseAddr("10.45.0.1"), Dst: netip.MustParseAddr("10.45.0.2"), Seq: 3, Reply: true}.Append(nil)
	h := gtpu.Header{Type: gtpu.GPDU, TEID: 1}
	packet := message(12500, "upf", "gnb1", trace.N3, trace.GTPU, "G-PDU")
	packet.Kind, packet.Bytes = trace.Packet, append(make([]byte, h.Len()), echo...)
	h.Put(packet.Bytes, len(echo))
	return []trace.Event{
		message(0, "gnb1", "amf", trace.N2, trace.NGAP, "NGSetupRequest"),
		message(1, "ue1", "gnb1", trace.Uu, "nr-rrc.ul.ccch", "RRCSetupRequest"),
		message(2, "gnb1", "ue1", trace.Uu, "nr-rrc.dl.ccch", "RRCSetup"),
		message(3, "ue1", "amf", trace.N1, trace.NAS5GS, "REGISTRATION REQUEST"),
		happening(3, trace.Timer, "ue1", "T3510", "started for 15s"),
		message(4, "amf", "hss", trace.N8, "", "Nausf_UEAuthentication_Authenticate"),
		happening(9, trace.State, "amf", "5GMM", "REGISTERED"),
		message(10, "amf", "smf", trace.N11, "", "Nsmf_PDUSession_CreateSMContext"),
		packet,
		happening(13000, trace.Problem, "upf", "", "the downlink buffer is full, so the oldest packet for the UE is dropped"),
	}
}

func TestControlCharactersAreSpeltOutAndOtherTextIsKept(t *testing.T) {
	want := `a\x1b[2J\r\n\a\u009b\xff\u202e"><script>alert(1)</script> é 基站`
	if got := Printable(awkward + " é 基站"); got != want {
		t.Errorf("got %s", got)
	}
}
