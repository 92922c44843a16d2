package sip

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// realMessages returns the SIP of a capture, having held what is read of each message to what tshark reads.
func realMessages(t *testing.T, name string) (all []*sipmsg.Message) {
	path := filepath.Join(t.TempDir(), "sip.pcapng")
	if out, err := exec.Command(testenv.Tool(t, "tshark"), "-r", testenv.Data(t, "corpus/pcap/"+name), "-w", path,
		"-o", "esp.enable_null_encryption_decode_heuristic:TRUE", "-U", "OSI layer 7").CombinedOutput(); err != nil {
		t.Fatalf("tshark: %v\n%s", err, out)
	}
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range testenv.Tshark(t, file, "sip", "exported_pdu.exported_pdu", "sip.CSeq", "sip.from.tag", "sip.to.tag", "sip.Via.branch", "sdp.media.port") {
		b, _ := hex.DecodeString(row[0])
		m, err := sipmsg.Decode(b)
		if err == nil {
			err = check(m)
		}
		if err != nil {
			t.Fatalf("message %d: %v\n%s", i, err, b)
		}
		seq, method := m.CSeq()
		got := []string{fmt.Sprint(seq, " ", method), Tag(m, "From"), Tag(m, "To"), branch(m), ""}
		if media, err := ParseMedia(m); err == nil {
			got[4] = fmt.Sprint(media.RTP.Port())
		} else if method == sipmsg.Options {
			row[5] = "" // capabilities, with no port
		}
		row[4], _, _ = strings.Cut(row[4], ",")
		if !slices.Equal(got, row[1:]) {
			t.Errorf("message %d is read as %q, and by tshark as %q", i, got, row[1:])
		}
		all = append(all, m)
	}
	if len(all) < 20 {
		t.Fatalf("%s has only %d messages", name, len(all))
	}
	return all
}

func TestARealRegistrationIsRead(t *testing.T) {
	all := realMessages(t, "lte-attach-ims-register.pcapng")
	challenge := all[slices.IndexFunc(all, func(m *sipmsg.Message) bool { return m.Status == sipmsg.Unauthorized })]
	d := ParseDigest(challenge, "WWW-Authenticate")
	if rand, autn, ok := d.AKA(); !ok || AKANonce(rand, autn) != d.Nonce || autn[6] != 0x80 || d.QOP != "auth,auth-int" {
		t.Errorf("the challenge is read as %+v", d)
	}
}

type realPhone struct{ reserved bool }

func (p *realPhone) Reserved() bool      { return p.reserved }
func (*realPhone) AutoAnswer() bool      { return false }
func (*realPhone) Stamp(*sipmsg.Message) {}
func (*realPhone) Moved(*Call)           {}
func (*realPhone) Invited(*Incoming) (Line, sipmsg.Status) {
	return Line{Proxy: there, Contact: "<sip:10.0.0.1>", RTP: here}, 0
}

func TestARealInviteGetsTheAnswerThatTheRealPhoneGave(t *testing.T) {
	all := realMessages(t, "volte-call.pcapng")
	invite := all[slices.IndexFunc(all, func(m *sipmsg.Message) bool { return m.Method == sipmsg.Invite && m.Get("Require") == "" })]
	theirs := all[slices.IndexFunc(all, func(m *sipmsg.Message) bool { return m.Status == sipmsg.SessionProgress })]

	n, _ := newNode(t)
	var ours *sipmsg.Message
	var a Agent
	a = Agent{Phone: &realPhone{}, Endpoint: Endpoint{
		Node: n, IPv4: here.Addr(), User: &a, Peer: func(netip.AddrPort) (_, _ string) { return },
		Send: func(d inet.Datagram) { ours, _ = sipmsg.Decode(d.Payload) },
	}}
	b, _ := sipmsg.Encode(invite)
	a.Receive(inet.Datagram{From: there, To: here, Payload: b})

	gist := func(m *sipmsg.Message) []string {
		lines := slices.DeleteFunc(strings.Split(string(m.Body), "\r\n"), func(line string) bool {
			return !strings.Contains(line, ":qos ") && !strings.HasPrefix(line, "b=AS") && line != "a=sendrecv"
		})
		media, err := ParseMedia(m)
		if err != nil {
			t.Fatalf("%s: %v", m.MessageName(), err)
		}
		return slices.Sorted(slices.Values(slices.Concat(lines, m.List("Require"), []string{m.MessageName(), fmt.Sprint(media.Formats)})))
	}
	if !slices.Equal(gist(ours), gist(theirs)) {
		t.Errorf("the answer has\n%q, and the real phone's\n%q", gist(ours), gist(theirs))
	}
}
