package nas5gs

import (
	"encoding/binary"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// node is an element of tshark's PDML.
type node struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Children []node `xml:",any"`
}

func (n node) collect(fields map[string][]string) {
	// Wireshark 4.2 put hyphens in the names of the NAS protocols.
	name := strings.Replace(n.Name, "nas-", "nas_", 1)
	fields[name] = append(fields[name], n.Show)
	for _, child := range n.Children {
		child.collect(fields)
	}
}

// dissect returns a node for each message.
func dissect(t *testing.T, messages [][]byte) []node {
	tshark := testenv.Tool(t, "tshark")
	capture := octets(t, "a1b2c3d4 0002 0004 00000000 00000000 0000ffff 000000fc") // pcap of exported PDUs
	for _, m := range messages {
		packet := append([]byte("\x00\x0c\x00\x08nas-5gs\x00\x00\x00\x00\x00"), m...)
		length := binary.BigEndian.AppendUint32(nil, uint32(len(packet)))
		capture = slices.Concat(capture, make([]byte, 8), length, length, packet)
	}
	path := filepath.Join(t.TempDir(), "nas.pcap")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command(tshark, "-n", "-r", path, "-T", "pdml").Output()
	if err != nil {
		t.Fatal(err)
	}
	var root node
	if err := xml.Unmarshal(out, &root); err != nil || len(root.Children) != len(messages) {
		t.Fatalf("tshark gave %d packets for %d messages: %v", len(root.Children), len(messages), err)
	}
	return root.Children
}

func TestTsharkReadsEachExampleAsMeant(t *testing.T) {
	var messages [][]byte
	for _, e := range examples {
		messages = append(messages, mustEncode(e.message))
	}
	plain := strings.NewReplacer(":", "", "True", "1", "False", "0")
	for i, packet := range dissect(t, messages) {
		e, fields := examples[i], map[string][]string{}
		packet.collect(fields)
		if fields["_ws.malformed"] != nil || fields["_ws.expert"] != nil {
			t.Errorf("%T %x: %v", e.message, messages[i], fields["_ws.expert.message"])
		}
		for pair := range strings.SplitSeq(e.fields, ";") {
			name, want, _ := strings.Cut(pair, "=")
			if name[0] == '.' {
				name = "nas_5gs" + name
			}
			if got := strings.Join(fields[name], ","); plain.Replace(got) != plain.Replace(want) {
				t.Errorf("%T: %s is %q, want %q", e.message, name, got, want)
			}
		}
	}
}

func TestEachMessageHasAFullExampleThatReadsBack(t *testing.T) {
	covered := map[uint8]bool{}
	for _, e := range examples {
		covered[e.message.messageType()] = true
		b := roundTrip(t, e.message)
		if d, err := Describe(b); err != nil || strings.Contains(string(d.Fields), "OtherIEs") {
			t.Errorf("%T is described as %s, %v", e.message, d.Fields, err)
		}
		for field, value := range reflect.ValueOf(e.message).Elem().Fields() {
			// QoSError is never sent, and the two rates must differ to show their order.
			if value.IsZero() && field.Name != "QoSError" && field.Name != "IntegrityRateDownlink" {
				t.Errorf("the example of %T lacks %s", e.message, field.Name)
			}
		}
	}
	for messageType, l := range layouts {
		if l != nil && !covered[uint8(messageType)] {
			t.Errorf("%T has no example", l.newMessage())
		}
	}
}
