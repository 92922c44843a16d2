// Package tshark lets the tests of the ASN.1 codecs hold their octets to what Wireshark reads in them.
package tshark

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/cellrig/cellrig/internal/testenv"
)

// Frame is a PDU, with what tshark must find in it.
type Frame struct {
	Dissector string
	PDU       []byte
	// Fields are pairs of the form name=value, parted by spaces. A name lacks the prefix of the dissector's
	// protocol, unless it is of _ws, e212, ngap, s1ap, nr-rrc or lte-rrc. Commas join the values of a field that
	// recurs, and one that must be absent has none. A value that ends in + may recur, as where some releases of
	// tshark repeat it in a hidden field, and * stands for anything.
	Fields string
}

func (f Frame) wanted() map[string]string {
	protocol, _, _ := strings.Cut(f.Dissector, ".")
	want := map[string]string{"_ws.malformed": "", "_ws.expert.message": ""}
	for pair := range strings.FieldsSeq(f.Fields) {
		name, value, _ := strings.Cut(pair, "=")
		if prefix, _, _ := strings.Cut(name, "."); !slices.Contains([]string{"_ws", "e212", "ngap", "s1ap", "nr-rrc", "lte-rrc"}, prefix) {
			name = protocol + "." + name
		}
		want[name] = value
	}
	return want
}

func run(t *testing.T, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(testenv.Tool(t, "tshark"), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir()), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v: %s", err, &stderr)
	}
	return string(out)
}

// capture returns the frames as exported PDUs.
func capture(t *testing.T, frames []Frame) []byte {
	t.Helper()
	const linkType, tagDissector = 252, 12
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	err := w.WriteFileHeader(1<<18, linkType)
	for i := 0; i < len(frames) && err == nil; i++ {
		name := frames[i].Dissector + strings.Repeat("\x00", -len(frames[i].Dissector)&3)
		data := binary.BigEndian.AppendUint16([]byte{0, tagDissector}, uint16(len(name)))
		data = slices.Concat(data, []byte(name), make([]byte, 4), frames[i].PDU)
		err = w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(data), Length: len(data)}, data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// spellings returns the installed tshark's names for each field, by the name in lower case. Its releases differ in
// whether a component is named after itself or after its type, as in mME_UE_S1AP_ID and MME_UE_S1AP_ID.
func spellings(t *testing.T) map[string][]string {
	t.Helper()
	known := map[string][]string{}
	for line := range strings.Lines(run(t, "-G", "fields")) {
		if cells := strings.SplitN(line, "\t", 4); len(cells) > 2 {
			name := strings.TrimSpace(cells[2])
			if folded := strings.ToLower(name); !slices.Contains(known[folded], name) {
				known[folded] = append(known[folded], name)
			}
		}
	}
	return known
}

// Check wants tshark to find each frame's fields, and to have no complaint. Names that differ only in case count
// as one field, unless the frame names both.
func Check(t *testing.T, frames []Frame) {
	t.Helper()
	known := spellings(t)
	var columns []string
	for _, f := range frames {
		for name := range f.wanted() {
			if known[strings.ToLower(name)] == nil {
				t.Fatalf("tshark has no field %s", name)
			}
			columns = append(columns, known[strings.ToLower(name)]...)
		}
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	rows := testenv.Tshark(t, capture(t, frames), "", columns...)
	if len(rows) != len(frames) {
		t.Fatalf("tshark read %d frames of %d", len(rows), len(frames))
	}
	for i, f := range frames {
		wanted := f.wanted()
		for name, want := range wanted {
			var values []string
			for j, column := range columns {
				_, named := wanted[column]
				if (column == name || strings.EqualFold(column, name) && !named) && rows[i][j] != "" {
					values = append(values, strings.Split(rows[i][j], ",")...)
				}
			}
			if !matches(values, want) {
				t.Errorf("frame %d, %s %.24x: tshark has %s=%.200s, want %.200s", i, f.Dissector, f.PDU, name, strings.Join(values, ","), want)
			}
		}
	}
}

func matches(values []string, want string) bool {
	if value, ok := strings.CutSuffix(want, "+"); ok {
		return slices.Equal(slices.Compact(slices.Clone(values)), []string{value})
	}
	return want == "*" || strings.Join(values, ",") == want
}

// Names returns what tshark calls the message in each frame.
func Names(t *testing.T, frames []Frame) (names []string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "frames.pcap")
	if err := os.WriteFile(path, capture(t, frames), 0o600); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(run(t, "-n", "-r", path, "-o", `gui.column.format:"Info","%i"`)) {
		names = append(names, SummaryName(line))
	}
	if len(names) != len(frames) {
		t.Fatalf("tshark named %d frames of %d", len(names), len(frames))
	}
	return names
}

// SummaryName cuts the name of the first message from tshark's summary.
func SummaryName(summary string) string {
	return strings.TrimSuffix(strings.Fields(summary + " ?")[0], ",")
}

// Values returns tshark's names for the values of a protocol's fields, by keys such as "misc 5".
func Values(t *testing.T, protocol string) map[string]string {
	t.Helper()
	names := map[string]string{}
	for line := range strings.Lines(run(t, "-G", "values")) {
		if rest, ok := strings.CutPrefix(line, "V\t"+protocol+"."); ok {
			cells := strings.Split(strings.TrimSpace(rest), "\t")
			names[cells[0]+" "+cells[1]] = cells[2]
		}
	}
	return names
}

// Captured returns every PDU of a protocol in the captures of the corpus.
func Captured(t *testing.T, protocol string) (frames []Frame) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testenv.Data(t, "corpus/pcap"), "*"))
	// A packet may bundle several PDUs, so tshark's JSON repeats the key.
	raw := regexp.MustCompile(`"` + protocol + `_raw": \[\s*"((?:[0-9a-f]{2})+)"`)
	for _, path := range paths {
		out := run(t, "-n", "-r", path, "-Y", protocol, "-T", "jsonraw", "-j", protocol)
		found := raw.FindAllStringSubmatch(out, -1)
		if packets := strings.Count(out, `"_source"`); len(found) < packets {
			t.Errorf("%s: only %d PDUs were found in %d packets of %s", path, len(found), packets, protocol)
		}
		for _, match := range found {
			pdu, _ := hex.DecodeString(match[1]) // the pattern admits nothing else
			frames = append(frames, Frame{Dissector: protocol, PDU: pdu})
		}
	}
	if len(frames) == 0 {
		t.Fatalf("the captures have no %s", protocol)
	}
	t.Logf("%d PDUs in %d captures", len(frames), len(paths))
	return frames
}
