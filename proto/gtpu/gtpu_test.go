package gtpu

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// written are messages with the payload cafe, as Put writes them.
var written = map[string]Header{
	"30ff0002 00000007 cafe":                   {Type: GPDU, TEID: 7},
	"32ff0006 00000007 12340000 cafe":          {Type: GPDU, TEID: 7, HasSequence: true, Sequence: 0x1234},
	"34ff000a 00000007 00000085 01100500 cafe": {Type: GPDU, TEID: 7, Container: Container{true, true, 5}},
	"36ff000a fffffffe 00010085 01003f00 cafe": {GPDU, 0xfffffffe, true, 1, Container{true, false, 63}},
}

// received are messages with the payload cafe that only others send.
var received = map[string]Header{
	// Two extension headers, in either order; the length covers both.
	"34ff000e 00000007 00000085 01100540 01086800 cafe":          {Type: GPDU, TEID: 7, Container: Container{true, true, 5}},
	"34ff0012 00000007 0000003f 02000000 00000085 01000500 cafe": {Type: GPDU, TEID: 7, Container: Container{true, false, 5}},
	// A container with the paging policy indicator and the reflective QoS indicator.
	"34ff000e 00000007 00000085 0200c920 00000000 cafe": {Type: GPDU, TEID: 7, Container: Container{true, false, 9}},
	// A container of a reserved PDU type.
	"34ff000a 00000007 00000085 01200500 cafe": {Type: GPDU, TEID: 7},
	// Fields whose flags are clear are not evaluated.
	"32ff0006 00000007 00010085 cafe": {Type: GPDU, TEID: 7, HasSequence: true, Sequence: 1},
	"31ff0006 00000007 ffff0985 cafe": {Type: GPDU, TEID: 7},
	// The spare bit, and octets past the length.
	"38ff0002 00000007 cafe 0000": {Type: GPDU, TEID: 7},
}

func TestPutWritesEveryOctetAndALengthThatCoversAllAfterTheFirstEight(t *testing.T) {
	for text, h := range written {
		got := append(bytes.Repeat([]byte{0xff}, h.Len()), 0xca, 0xfe)
		if h.Put(got, 2); !bytes.Equal(got, unhex(text)) {
			t.Errorf("%+v = %x, want %s", h, got, text)
		}
	}
}

func TestParseFindsThePayloadBehindEveryFormOfHeader(t *testing.T) {
	for _, messages := range []map[string]Header{written, received} {
		for text, want := range messages {
			if h, payload, err := Parse(unhex(text)); err != nil || h != want || !bytes.Equal(payload, unhex("cafe")) {
				t.Errorf("%s = %+v, %x, %v; want %+v", text, h, payload, err, want)
			}
		}
	}
}

func TestParseRefusesABrokenMessageWithItsCause(t *testing.T) {
	for text, want := range map[string]error{
		"":                                    errShort,
		"32ff0002 00000007 00000000":          errShort,
		"48200000 00000007":                   errVersion,
		"20ff0000 00000007":                   errVersion,
		"30ff0003 00000007 cafe":              errLength,
		"34ff0004 00000007 00000085":          errExtension,
		"34ff0008 00000007 00000085 00100500": errExtension,
		"34ff0008 00000007 00000085 02100500": errExtension,
		"34ff0008 00000007 00000090 01000000": UnknownExtensionError(0x90),
		"34ff0008 00000007 000000d0 01000000": UnknownExtensionError(0xd0),
	} {
		if _, _, err := Parse(unhex(text)); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %v", text, err, want)
		}
	}
}

var (
	tunnel4 = ident.Tunnel{Addr: netip.MustParseAddr("192.0.2.1"), TEID: 0x01020304}
	tunnel6 = ident.Tunnel{Addr: netip.MustParseAddr("2001:db8::1"), TEID: 9}
)

var signalling = []struct {
	message             []byte
	wire, name, details string
}{
	{AppendEchoRequest(nil, 0x102), "32010004 00000000 01020000", "Echo Request", `"sequence":258`},
	{AppendEchoResponse(nil, 0x102), "32020006 00000000 01020000 0e00", "Echo Response", `"name":"Recovery","value":"00"`},
	{AppendEndMarker(nil, 7), "30fe0000 00000007", "End Marker", `{"teid":7}`},
	{AppendErrorIndication(nil, tunnel4), "321a0010 00000000 00000000 1001020304 850004c0000201", "Error Indication", `"address":"192.0.2.1"`},
	{AppendSupportedExtensionHeaders(nil), "321f0007 00000000 00000000 8d0185", "Supported Extension Headers Notification", `"value":"85"`},
}

func TestSignallingMessagesAreWrittenAndDescribed(t *testing.T) {
	for _, c := range signalling {
		d, err := Describe(c.message)
		if !bytes.Equal(c.message, unhex(c.wire)) || err != nil || d.Message != c.name || !strings.Contains(string(d.Fields), c.details) {
			t.Errorf("%s: %x is described as %s %s, %v", c.name, c.message, d.Message, d.Fields, err)
		}
	}
}

func TestErrorIndicationCarriesTheTunnel(t *testing.T) {
	for _, want := range []ident.Tunnel{tunnel4, tunnel6} {
		_, payload, _ := Parse(AppendErrorIndication(nil, want))
		if got, err := ParseErrorIndication(payload); err != nil || got != want {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
		for cut := range payload {
			if _, err := ParseErrorIndication(payload[:cut]); err == nil {
				t.Errorf("%x was accepted", payload[:cut])
			}
		}
	}
}

func TestDescribeShowsAnExtensionThatParseRefuses(t *testing.T) {
	d, err := Describe(unhex("35ff000e 00000007 00000985 011005c0 01002a00 cafe"))
	const want = `{"teid":7,"npdu_number":9,"extension_headers":[` +
		`{"type":133,"name":"PDU Session Container","direction":"uplink","qfi":5,"content":"1005"},` +
		`{"type":192,"name":"PDCP PDU Number","content":"002a"}],"tpdu":"cafe"}`
	if err != nil || d.Message != "G-PDU" || string(d.Fields) != want {
		t.Errorf("got %s %s, %v", d.Message, d.Fields, err)
	}
	if _, err := Describe(unhex("30100000 00000000")); err == nil || !strings.Contains(err.Error(), "message type 16") {
		t.Errorf("a GTP-C message gave %v", err)
	}
}

func TestCapturedN3AgreesWithTsharkAndIsWrittenBackTheSame(t *testing.T) {
	path := testenv.Data(t, "corpus/pcap/n3-gtpu.pcap")
	out, err := exec.Command(testenv.Tool(t, "tshark"), "-r", path, "-T", "fields", "-E", "occurrence=f",
		"-e", "udp.payload", "-e", "gtp.message", "-e", "gtp.teid", "-e", "gtp.length",
		"-e", "gtp.ext_hdr.pdu_ses_con.pdu_type", "-e", "gtp.ext_hdr.pdu_ses_con.qos_flow_id").Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != 10 {
		t.Fatalf("tshark gave %d frames, %v", len(lines), err)
	}
	for _, line := range lines {
		datagram, want, _ := strings.Cut(strings.TrimSpace(line), "\t")
		h, payload, err := Parse(unhex(datagram))
		pduType := 0
		if h.Container.Uplink {
			pduType = 1
		}
		got := fmt.Sprintf("0x%02x\t0x%08x\t%d\t%d\t%d", uint8(h.Type), h.TEID, h.Len()-8+len(payload), pduType, h.Container.QFI)
		if err != nil || got != want {
			t.Errorf("got %s, %v; tshark has %s", got, err, want)
		}
		// The sender leaves rubbish in the unused sequence number, where TS 29.281 §5.1 wants zeros.
		canonical := unhex(datagram)
		clear(canonical[8:10])
		if again := h.Append(nil, payload); !bytes.Equal(again, canonical) {
			t.Errorf("%.20x is written back as %.20x", canonical, again)
		}
	}
}

func TestNothingButDescribeAllocates(t *testing.T) {
	buffer, refused := make([]byte, 0, 100), unhex("34ff0008 00000007 00000090 01000000")
	allocations := testing.AllocsPerRun(10, func() {
		Parse(Header{Type: GPDU, Container: Container{Present: true}}.Append(buffer, refused))
		Parse(refused)
		AppendEchoResponse(buffer, 1)
		_, payload, _ := Parse(AppendErrorIndication(buffer, tunnel6))
		ParseErrorIndication(payload)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzWhatIsParsedIsWrittenBackToTheSameValue(f *testing.F) {
	for text := range received {
		f.Add(unhex(text))
	}
	for _, c := range signalling {
		f.Add(c.message)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			if d, err := Describe(b); err == nil && !json.Valid(d.Fields) {
				t.Errorf("described as %s", d.Fields)
			}
			h, payload, err := Parse(b)
			if err != nil {
				return
			}
			ParseErrorIndication(payload)
			if again, rest, err := Parse(h.Append(nil, payload)); err != nil || again != h || !bytes.Equal(rest, payload) {
				t.Errorf("%+v came back as %+v, %v", h, again, err)
			}
		})
	})
}

func BenchmarkPutAndParse(b *testing.B) {
	h, packet := Header{Type: GPDU, TEID: 7, Container: Container{true, true, 5}}, make([]byte, 1416)
	for b.Loop() {
		h.Put(packet, 1400)
		if _, _, err := Parse(packet); err != nil {
			b.Fatal(err)
		}
	}
}
