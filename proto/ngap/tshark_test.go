package ngap

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func tshark(t *testing.T, args ...string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(testenv.Tool(t, "tshark"), args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v: %s", err, &stderr)
	}
	return out
}

// capture writes the PDUs to a file that tshark can read, and returns its path.
func capture(t *testing.T, pdus [][]byte) string {
	t.Helper()
	const exportedPDU, tags = 252, "\x00\x0c\x00\x04ngap\x00\x00\x00\x00"
	words := func(b []byte, w ...uint32) []byte { return must(binary.Append(b, binary.LittleEndian, w)) }
	file := words(nil, 0xa1b2c3d4, 4<<16|2, 0, 0, 1<<18, exportedPDU)
	for _, pdu := range pdus {
		size := uint32(len(tags) + len(pdu))
		file = append(append(words(file, 0, 0, size, size), tags...), pdu...)
	}
	path := filepath.Join(t.TempDir(), "ngap.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// spellings returns the installed tshark's names for the fields. Its releases differ in whether a component is
// named after itself or after its type, as in aMF_UE_NGAP_ID and AMF_UE_NGAP_ID, so case does not count.
func spellings(t *testing.T, fields []string) map[string][]string {
	t.Helper()
	known := map[string][]string{}
	for line := range strings.Lines(string(tshark(t, "-G", "fields"))) {
		if strings.Contains(line, "\tngap.") || strings.Contains(line, "\te212.") || strings.Contains(line, "\t_ws.") {
			name := strings.TrimSpace(strings.Split(line, "\t")[2])
			if folded := strings.ToLower(name); !slices.Contains(known[folded], name) {
				known[folded] = append(known[folded], name)
			}
		}
	}
	found := map[string][]string{}
	for _, f := range fields {
		if found[f] = known[strings.ToLower(f)]; found[f] == nil {
			t.Fatalf("tshark has no field %s", f)
		}
	}
	return found
}

// dissect returns the named fields of each PDU, with repeats joined by commas.
func dissect(t *testing.T, pdus [][]byte, fields ...string) []map[string]string {
	t.Helper()
	names := spellings(t, fields)
	args := []string{"-n", "-r", capture(t, pdus), "-T", "json"}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(names))...)))) {
		args = append(args, "-e", name)
	}
	var frames []struct {
		Source struct{ Layers map[string][]string } `json:"_source"`
	}
	if err := json.Unmarshal(tshark(t, args...), &frames); err != nil || len(frames) != len(pdus) {
		t.Fatalf("tshark gave %d frames of %d: %v", len(frames), len(pdus), err)
	}
	booleans := strings.NewReplacer("True", "1", "False", "0") // newer releases print words
	read := make([]map[string]string, len(frames))
	for i, frame := range frames {
		read[i] = map[string]string{}
		for _, f := range fields {
			var values []string
			for _, name := range names[f] {
				values = append(values, frame.Source.Layers[name]...)
			}
			read[i][f] = booleans.Replace(strings.Join(values, ","))
		}
	}
	return read
}

// tsharkNames returns what tshark calls each PDU.
func tsharkNames(t *testing.T, pdus [][]byte) (names []string) {
	t.Helper()
	for line := range strings.Lines(string(tshark(t, "-n", "-r", capture(t, pdus), "-o", `gui.column.format:"Info","%i"`))) {
		names = append(names, summaryName(line))
	}
	if len(names) != len(pdus) {
		t.Fatalf("tshark named %d PDUs of %d", len(names), len(pdus))
	}
	return names
}

func wanted(e example) map[string]string {
	want := map[string]string{"_ws.malformed": "", "_ws.expert.message": ""}
	for pair := range strings.FieldsSeq(e.want) {
		name, value, _ := strings.Cut(pair, "=")
		if !strings.HasPrefix(name, "e212.") {
			name = "ngap." + name
		}
		want[name] = value
	}
	return want
}

func TestTsharkReadsEveryMessageAsItWasMeant(t *testing.T) {
	var pdus [][]byte
	var fields []string
	for _, e := range examples {
		pdus = append(pdus, must(Encode(e.m)))
		fields = slices.AppendSeq(fields, maps.Keys(wanted(e)))
	}
	slices.Sort(fields)
	names := tsharkNames(t, pdus)
	for i, got := range dissect(t, pdus, slices.Compact(fields)...) {
		name := examples[i].m.MessageName()
		if names[i] != name {
			t.Errorf("%s: tshark calls it %q", name, names[i])
		}
		for field, want := range wanted(examples[i]) {
			if got[field] != want {
				t.Errorf("%s: %s is %q, want %q", name, field, got[field], want)
			}
		}
	}
}

// summaryName cuts the name of the first message from tshark's summary.
func summaryName(summary string) string {
	return strings.TrimSuffix(strings.Fields(summary + " ?")[0], ",")
}

func TestCauseNamesAreThoseOfTshark(t *testing.T) {
	theirs := map[string]string{}
	for line := range strings.Lines(string(tshark(t, "-G", "values"))) {
		if rest, ok := strings.CutPrefix(line, "V\tngap."); ok {
			cells := strings.Split(strings.TrimSpace(rest), "\t")
			theirs[cells[0]+" "+cells[1]] = cells[0] + ": " + cells[2]
		}
	}
	for c := range causeNames {
		// An older tshark lacks the newest causes.
		want, ok := theirs[fmt.Sprint(c.Group(), " ", c.Value())]
		if newest := c == CauseUENotInServingArea || c.Group() == GroupRadioNetwork && c > CauseCAGOnlyAccessDenied; !ok && newest {
			continue
		}
		if c.String() != want {
			t.Errorf("got %q, want %q", c, want)
		}
	}
}

func TestValuesLongEnoughToFragmentSurvive(t *testing.T) {
	var pdus [][]byte
	sizes := []int{127, 128, 16360, 16382, 16383, 16384, 16385, 32768, 65536, 70000}
	for _, size := range sizes {
		m := &NASNonDeliveryIndication{testIDs, make([]byte, size), CauseUserInactivity}
		for i := range m.NAS {
			m.NAS[i] = byte(i % 251)
		}
		copy(m.NAS, unhex("7e02")) // ciphered, so that tshark does not look inside
		pdus = append(pdus, roundTrip(t, m))
	}
	for i, got := range dissect(t, pdus, "ngap.NAS_PDU", "ngap.radioNetwork", "_ws.malformed") {
		if len(got["ngap.NAS_PDU"]) != 2*sizes[i] || got["ngap.radioNetwork"] != "20" || got["_ws.malformed"] != "" {
			t.Errorf("of %d octets tshark read %d, then cause %q %s", sizes[i], len(got["ngap.NAS_PDU"])/2, got["ngap.radioNetwork"], got["_ws.malformed"])
		}
	}
}
