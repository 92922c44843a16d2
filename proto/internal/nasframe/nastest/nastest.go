// Package nastest holds what the tests of the NAS codecs share: tshark as the judge of their messages.
package nastest

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// Octets reads hex, in which spaces do not count.
func Octets(t testing.TB, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Packet is what tshark found in one message.
type Packet struct {
	Values map[string][]string // by field
	Labels map[string][]string // each as it is shown, with its value in words
}

// node is an element of tshark's PDML.
type node struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Label    string `xml:"showname,attr"`
	Children []node `xml:",any"`
}

func (p Packet) collect(n node) {
	// Wireshark 4.2 put hyphens in the names of the NAS protocols.
	name := strings.Replace(n.Name, "nas-", "nas_", 1)
	p.Values[name], p.Labels[name] = append(p.Values[name], n.Show), append(p.Labels[name], n.Label)
	for _, child := range n.Children {
		p.collect(child)
	}
}

// Dissect gives each message to the dissector of that name.
func Dissect(t *testing.T, dissector string, messages [][]byte) []Packet {
	t.Helper()
	tshark := testenv.Tool(t, "tshark")
	padded := append([]byte(dissector), make([]byte, -len(dissector)&3)...)
	tags := slices.Concat([]byte{0, 12, 0, byte(len(padded))}, padded, make([]byte, 4))
	capture := Octets(t, "a1b2c3d4 0002 0004 00000000 00000000 0000ffff 000000fc") // pcap of exported PDUs
	for _, m := range messages {
		length := binary.BigEndian.AppendUint32(nil, uint32(len(tags)+len(m)))
		capture = slices.Concat(capture, make([]byte, 8), length, length, tags, m)
	}
	path := filepath.Join(t.TempDir(), "nas.pcap")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.Command(tshark, "-n", "-r", path, "-T", "pdml")
	command.Env = append(os.Environ(), "TZ=UTC", "WIRESHARK_CONFIG_DIR="+filepath.Dir(path)) // not the user's own
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	var root node
	if err := xml.Unmarshal(out, &root); err != nil || len(root.Children) != len(messages) {
		t.Fatalf("tshark gave %d packets for %d messages: %v", len(root.Children), len(messages), err)
	}
	packets := make([]Packet, len(messages))
	for i, n := range root.Children {
		packets[i] = Packet{map[string][]string{}, map[string][]string{}}
		packets[i].collect(n)
	}
	return packets
}

// Check fails if tshark has a remark on the packet, or if a field differs from want: field=value, joined by
// semicolons. The start of a field's name is replaced if it is among the abbreviations.
func (p Packet) Check(t *testing.T, what, want string, abbreviations map[string]string) {
	t.Helper()
	if p.Values["_ws.malformed"] != nil || p.Values["_ws.expert"] != nil {
		t.Errorf("%s: %v", what, p.Values["_ws.expert.message"])
	}
	plain := strings.NewReplacer(":", "", "True", "1", "False", "0")
	for pair := range strings.FieldsFuncSeq(want, func(r rune) bool { return r == ';' }) {
		name, value, _ := strings.Cut(pair, "=")
		if first, rest, _ := strings.Cut(name, "."); abbreviations[first] != "" {
			name = abbreviations[first] + "." + rest
		}
		if got := strings.Join(p.Values[name], ","); plain.Replace(got) != plain.Replace(value) {
			t.Errorf("%s: %s is %q, want %q", what, name, got, value)
		}
	}
}

// Says reports whether one of those fields is shown with that text, in either case.
func (p Packet) Says(text string, fields ...string) bool {
	return slices.ContainsFunc(fields, func(field string) bool {
		return strings.Contains(strings.ToUpper(strings.Join(p.Labels[field], "\n")), strings.ToUpper(text))
	})
}
