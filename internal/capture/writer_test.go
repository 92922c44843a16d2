package capture

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
)

var epoch = time.Unix(1_700_000_000, 0)

func capture(t *testing.T, events ...trace.Event) []byte {
	t.Helper()
	var file bytes.Buffer
	w := NewWriter(&file, epoch)
	for _, e := range events {
		w.Write(e)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func equal(t *testing.T, got [][]string, want ...string) {
	t.Helper()
	var lines []string
	for _, row := range got {
		lines = append(lines, strings.Join(row, "|"))
	}
	if !reflect.DeepEqual(lines, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(lines, "\n"), strings.Join(want, "\n"))
	}
}

func between(protocol trace.Protocol, from, to string, b []byte) trace.Event {
	return trace.Event{
		Kind: trace.Message, Protocol: protocol, Bytes: b,
		Source: netip.MustParseAddrPort(from), Destination: netip.MustParseAddrPort(to),
	}
}

// errorIndication is an NGAP ERROR INDICATION with an unknown IE, marked "ignore", of 128 to 16,000 bytes.
func errorIndication(filler int) []byte {
	prefixed := func(b []byte) []byte { return append([]byte{0x80 | byte(len(b)>>8), byte(len(b))}, b...) }
	ies := append([]byte{0, 0, 1, 0xfd, 0xe8, 0x40}, prefixed(bytes.Repeat([]byte{0xa5}, filler))...)
	return append([]byte{0, 9, 0x40}, prefixed(ies)...)
}

func n2(from, to string, stream uint16, filler int) trace.Event {
	e := between(trace.NGAP, from+":38412", to+":38412", errorIndication(filler))
	e.Stream = stream
	return e
}

func n3(from, to string, size int) trace.Event {
	ue, gateway := netip.MustParseAddr("10.45.0.2"), netip.MustParseAddr("10.45.0.1")
	echo := inet.Echo{Src: ue, Dst: gateway, ID: 1, Seq: 7, Data: make([]byte, size)}.Append(nil)
	h := gtpu.Header{Type: gtpu.GPDU, TEID: 5}
	b := append(make([]byte, h.Len()), echo...)
	h.Put(b, len(echo))
	e := between(trace.GTPU, from+":2152", to+":2152", b)
	e.Kind, e.Node, e.To = trace.Packet, "gnb1", "upf"
	return e
}

var registrationComplete = trace.Event{
	Kind: trace.Message, Node: "ue1", To: "amf", UE: "ue1", Interface: trace.N1,
	Protocol: trace.NAS5GS, Bytes: []byte{0x7e, 0, 0x43},
}

func TestSCTPIsNumberedByAssociationDirectionAndStream(t *testing.T) {
	const gnb1, gnb2, amf = "127.0.1.1", "127.0.1.2", "127.0.0.5"
	file := capture(t,
		n2(gnb1, amf, 0, 128), n2(amf, gnb1, 0, 129), n2(gnb2, amf, 0, 130), n2(amf, gnb2, 0, 131),
		n2(gnb1, amf, 1, 128), n2(gnb1, amf, 1, 128), n2(gnb1, amf, 0, 128))
	testenv.WellFormed(t, file)
	equal(t, testenv.Tshark(t, file, "sctp.checksum.status == 1 && sctp.data_payload_proto_id == 60 && ngap.procedureCode == 9",
		"ip.src", "ip.dst", "sctp.dstport", "sctp.data_tsn_raw", "sctp.data_sid", "sctp.data_ssn"),
		"127.0.1.1|127.0.0.5|38412|1|0x0000|0",
		"127.0.0.5|127.0.1.1|38412|1|0x0000|0",
		"127.0.1.2|127.0.0.5|38412|1|0x0000|0",
		"127.0.0.5|127.0.1.2|38412|1|0x0000|0",
		"127.0.1.1|127.0.0.5|38412|2|0x0001|0",
		"127.0.1.1|127.0.0.5|38412|3|0x0001|1",
		"127.0.1.1|127.0.0.5|38412|4|0x0000|1")
}

func TestALargeMessageIsFragmentedAtTheMTUAndReassembled(t *testing.T) {
	fits := 1452 - len(errorIndication(128)) + 128
	file := capture(t,
		n2("127.0.1.1", "127.0.0.5", 1, fits), n2("127.0.1.1", "127.0.0.5", 1, fits+1),
		n2("[fd00::1]", "[fd00::5]", 1, 4000))
	testenv.WellFormed(t, file)
	equal(t, testenv.Tshark(t, file, "", "frame.len", "sctp.data_b_bit", "sctp.data_e_bit", "sctp.data_ssn", "ngap.id"),
		"1500|1|1|0|65000",
		"1500|1|0|1|", "52|0|1|1|65000",
		"1500|1|0|0|", "1500|0|0|0|", "1220|0|1|0|65000")
}

func TestGTPUIsUDPWithRightChecksums(t *testing.T) {
	file := capture(t, n3("127.0.1.1", "127.0.0.7", 57), n3("[fd00::1]", "[fd00::7]", 1372))
	testenv.WellFormed(t, file)
	equal(t, testenv.Tshark(t, file, "gtp.teid == 5", "ip.dst", "ipv6.dst", "udp.dstport", "udp.checksum.status", "icmp.seq"),
		"127.0.0.7,10.45.0.1||2152|1|7", "10.45.0.1|fd00::7|2152|1|7")
}

func TestFramesKeepOrderAndTimeAndSayWhoSentThem(t *testing.T) {
	rrc := trace.Event{
		At: 1500 * time.Microsecond, Kind: trace.Message, Node: "gnb1", To: "ue1", UE: "ue1", Interface: trace.Uu,
		Protocol: trace.NRRRC + "dl.ccch", Bytes: []byte{0x08, 0x00},
	}
	ngap := n2("127.0.1.1", "127.0.0.5", 1, 128)
	ngap.At, ngap.Node, ngap.To, ngap.UE, ngap.Interface = time.Hour+1, "gnb1", "amf", "ue1", trace.N2
	file := capture(t, registrationComplete, trace.Event{Kind: trace.Timer, Node: "ue1", Name: "T3510"}, rrc,
		trace.Event{Kind: trace.Message, Node: "amf", To: "smf", Interface: trace.N11}, ngap)
	testenv.WellFormed(t, file)
	equal(t, testenv.Tshark(t, file, "nas-5gs || nr-rrc || ngap", "frame.time_epoch", "exported_pdu.prot_name", "frame.comment"),
		"1700000000.000000000|nas-5gs|ue1 -> amf on N1",
		"1700000000.001500000|nr-rrc.dl.ccch|gnb1 -> ue1 on Uu",
		"1700003600.000000001||gnb1 -> amf on N2 for ue1")
}

func TestWhatNoIPPacketCanCarryIsExportedAndTheFileStaysReadable(t *testing.T) {
	file := capture(t,
		trace.Event{Protocol: trace.NGAP, Bytes: errorIndication(128)},
		n3("127.0.1.1", "127.0.0.7", 65500),
		trace.Event{Node: strings.Repeat("€", 30000), Bytes: make([]byte, 300000)},
		registrationComplete)
	equal(t, testenv.Tshark(t, file, "", "exported_pdu.prot_name", "frame.len", "frame.cap_len", "ngap.procedureCode", "icmp.seq"),
		"ngap|153|153|9|", "gtp|65548|65548||7", "data|300012|262144||", "nas-5gs|19|19||")
}

func TestEveryCorpusMessageIsDecodedAsItsProtocol(t *testing.T) {
	for _, c := range []struct {
		rows, filter string
		protocol     trace.Protocol // the row's own if empty
		port         string
	}{
		{"ngap", "ngap && sctp.data_payload_proto_id == 60", "", "38412"},
		{"s1ap", "s1ap && sctp.data_payload_proto_id == 18", "", "36412"},
		{"gtpv2", "gtpv2 && udp.checksum.status == 1", "", "2123"},
		{rows: "nr-rrc.", filter: "exported_pdu && nr-rrc"},
		{rows: "lte-rrc.", filter: "exported_pdu && lte_rrc"},
		{rows: "nas-5gs", filter: "exported_pdu && nas-5gs", protocol: trace.NAS5GS},
		{rows: "nas-eps", filter: "exported_pdu && nas-eps", protocol: "nas-eps_plain"},
	} {
		t.Run(c.rows, func(t *testing.T) {
			var events []trace.Event
			for _, row := range testenv.Corpus(t, c.rows) {
				b, err := hex.DecodeString(row.Hex)
				if err != nil {
					t.Fatal(err)
				}
				e := trace.Event{Kind: trace.Message, Protocol: trace.Protocol(row.Protocol), Bytes: b}
				if c.port != "" {
					e = between(e.Protocol, "127.0.1.1:"+c.port, "127.0.0.5:"+c.port, b)
				} else if c.protocol != "" {
					e.Protocol = c.protocol
				}
				if e.Protocol == "nas-eps_plain" && b[0]&0xf == 7 && b[0]>>4 >= 1 && b[0]>>4 <= 4 {
					e.Bytes = b[6:] // without the security header of TS 24.301 §9.1
				}
				events = append(events, e)
			}
			file := capture(t, events...)
			testenv.WellFormed(t, file)
			if decoded := len(testenv.Tshark(t, file, c.filter)); decoded != len(events) {
				t.Errorf("tshark finds %d of %d messages", decoded, len(events))
			}
		})
	}
}

func TestTheSameEventsGiveTheSameBytesWithNothingOfTheMachine(t *testing.T) {
	events := []trace.Event{registrationComplete, n3("127.0.1.1", "127.0.0.7", 56)}
	for i := range 20 {
		events = append(events, n2(fmt.Sprint("127.0.1.", i), "127.0.0.5", uint16(i%3), 200))
	}
	file := capture(t, events...)
	if !bytes.Equal(file, capture(t, events...)) {
		t.Error("two captures differ")
	}
	if bytes.Contains(file, []byte(runtime.GOOS)) || bytes.Contains(file, []byte(runtime.GOARCH)) {
		t.Error("the capture names the machine")
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

func TestTheFirstWriteErrorEndsTheCaptureAndIsReported(t *testing.T) {
	type sink interface {
		Write(trace.Event)
		Close() error
	}
	full := errors.New("no space left")
	for name, start := range map[string]func(io.Writer) sink{
		"Writer": func(w io.Writer) sink { return NewWriter(w, epoch) },
		"Async":  func(w io.Writer) sink { return NewAsync(w, epoch) },
	} {
		writes := 0
		w := start(writerFunc(func([]byte) (int, error) { writes++; return 0, full }))
		for range 200 {
			w.Write(n3("127.0.1.1", "127.0.0.7", 1000))
		}
		if first, second := w.Close(), w.Close(); !errors.Is(first, full) || !errors.Is(second, full) || writes != 1 {
			t.Errorf("%s: %v, then %v, after %d writes", name, first, second, writes)
		}
	}
}

// judged is a test that records its errors in place of failing.
type judged struct {
	testing.TB
	errors []string
}

func (j *judged) Errorf(format string, args ...any) {
	j.errors = append(j.errors, fmt.Sprintf(format, args...))
}

func TestWellFormedFindsDamageAndEmptiness(t *testing.T) {
	cut := registrationComplete
	cut.Bytes = []byte{0x7e, 0, 0x41, 0x79, 0, 0x0c, 1}
	sctp, udp := n2("127.0.1.1", "127.0.0.5", 0, 128), n3("127.0.1.2", "127.0.0.7", 56)
	file := capture(t, cut, sctp, udp, n3("127.0.1.3", "127.0.0.7", 8), registrationComplete)
	file[bytes.Index(file, sctp.Bytes)+100] ^= 1         // in the unknown IE
	file[bytes.Index(file, udp.Bytes)+7] ^= 1            // in the TEID
	file[bytes.Index(file, []byte{127, 0, 1, 3})-4] ^= 1 // in the TTL

	j := &judged{TB: t}
	testenv.WellFormed(j, file)
	testenv.WellFormed(j, capture(t))
	want := []string{"frame 1 ", "frame 2 ", "frame 3 ", "frame 4 ", "the capture has no frames"}
	if len(j.errors) != len(want) {
		t.Fatalf("found %q", j.errors)
	}
	for i, start := range want {
		if !strings.HasPrefix(j.errors[i], start) {
			t.Errorf("found %q, want %q", j.errors[i], start)
		}
	}
}

func BenchmarkWriteUserPacket(b *testing.B) {
	w, e := NewWriter(io.Discard, epoch), n3("127.0.1.1", "127.0.0.7", 1372)
	b.SetBytes(int64(len(e.Bytes)))
	b.ReportAllocs()
	for b.Loop() {
		w.Write(e)
	}
}
