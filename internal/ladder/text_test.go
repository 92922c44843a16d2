package ladder

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/charmbracelet/x/ansi"
)

func printed(columns []string, colour bool, note string, events []trace.Event) string {
	var out strings.Builder
	text := NewText(&out, columns, colour)
	text.Note(note)
	for _, e := range events {
		text.Write(e)
	}
	return out.String()
}

var fiveColumns = []string{"ue1", "gnb1", "amf", "smf", "upf"}

func TestArrowsJoinLanesAndNodesWithoutOneAreNamed(t *testing.T) {
	events := append(sample(),
		message(13001, "hss", "amf", trace.N8, "", "Answer"),
		message(13002, "gnb1", "", trace.Uu, "nr-rrc.pcch", "Paging"),
		happening(13003, trace.Timer, "ue2", "T3512", "expired"))
	const want = `
── Registration ────────────────────────────────────────────────────────────────────────────────────
          ue1        gnb1       amf        smf        upf
   0.000   │          ├─────────►│          │          │   N2   NGSetupRequest
   0.001   ├─────────►│          │          │          │   Uu   RRCSetupRequest
   0.002   │◄─────────┤          │          │          │   Uu   RRCSetup
   0.003   ╞════════════════════►│          │          │   N1   REGISTRATION REQUEST
   0.003   ○          │          │          │          │        T3510 started for 15s
   0.004   │          │          ├╌►        │          │   N8   Nausf_UEAuthentication_Authenticate
           │          │          │          │          │        (amf → hss)
   0.009   │          │          ○          │          │        5GMM → REGISTERED
   0.010   │          │          ├╌╌╌╌╌╌╌╌╌►│          │   N11  Nsmf_PDUSession_CreateSMContext
  12.500   │          │◄━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━┥   N3   G-PDU: echo reply 3
  13.000   │          │          │          │          ×        the downlink buffer is full, so the
           │          │          │          │          │        oldest packet for the UE is dropped
  13.001   │          │        ╌►│          │          │   N8   Answer (hss → amf)
  13.002   │          ├─►        │          │          │   Uu   Paging (gnb1)
  13.003   │          │          │          │          │        ue2: T3512 expired
`
	if got := "\n" + printed(fiveColumns, false, "Registration", events); got != want {
		t.Errorf("got:%s\nwant:%s", got, want)
	}
}

var sgr = regexp.MustCompile("\x1b\\[[0-9;]*m")

func TestColourAddsNothingButColour(t *testing.T) {
	plain, coloured := printed(fiveColumns, false, "Note", sample()), printed(fiveColumns, true, "Note", sample())
	if coloured == plain || sgr.ReplaceAllString(coloured, "") != plain {
		t.Errorf("got:\n%s", coloured)
	}
}

func TestAnyNamesAndColumnsFitTheTerminalAndCannotSteerIt(t *testing.T) {
	for _, name := range []string{"", "n", awkward, strings.Repeat("基站", 70), strings.Repeat("long-word_ ", 30)} {
		for count := range 16 {
			var columns []string
			for i := range count {
				columns = append(columns, fmt.Sprint(i, name))
			}
			var events []trace.Event
			for _, kind := range []trace.Kind{trace.Message, trace.Packet, trace.Timer, trace.State, trace.Problem, 0} {
				for i, from := range append(columns, name) {
					events = append(events, trace.Event{
						At: []time.Duration{0, math.MaxInt64}[i%2], Kind: kind, Node: from, To: fmt.Sprint(count/2, name),
						Interface: trace.Interface(name), Protocol: trace.GTPU, Name: name, Detail: name, Bytes: []byte(name),
					})
				}
			}
			for line := range strings.SplitSeq(printed(columns, false, name, events), "\n") {
				steers := strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsGraphic(r) })
				if ansi.StringWidth(line) > lineWidth || steers || !utf8.ValidString(line) {
					t.Fatalf("with %d columns: %q", count, line)
				}
			}
		}
	}
}

func TestTheNamesReturnBeforeTheyLeaveTheScreen(t *testing.T) {
	events := make([]trace.Event, 2*headerEvery+1)
	for i := range events {
		events[i] = sample()[0]
	}
	if n := strings.Count(printed(fiveColumns, false, "", events), "smf"); n != 3 {
		t.Errorf("%d headers", n)
	}
}

func TestAWriteErrorIsKept(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	text := NewText(w, fiveColumns, false)
	if text.Write(sample()[0]); !errors.Is(text.Err(), io.ErrClosedPipe) {
		t.Error(text.Err())
	}
}
