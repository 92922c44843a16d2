package sipmsg

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/emiago/sipgo/sip"

	"github.com/cellrig/cellrig/proto"
)

const version = "SIP/2.0"

// parser interprets only the header that frames the message.
var parser = sip.NewParser(sip.WithHeadersParsers(map[string]sip.HeaderParser{
	"content-length": sip.DefaultHeadersParser()["content-length"],
	"l":              sip.DefaultHeadersParser()["l"],
}))

// Decode reads the message in a datagram. It shares nothing with b.
func Decode(b []byte) (*Message, error) {
	masked, initial := maskReason(b)
	parsed, err := parser.ParseSIP(masked)
	if err != nil {
		// The library's errors quote the input as it came.
		return nil, fmt.Errorf("not a SIP message: %.120q", err.Error())
	}
	m := &Message{Body: parsed.Body()}
	var headers []sip.Header
	var spoken string
	switch p := parsed.(type) {
	case *sip.Request:
		// The start line is read again because the library changes the case of a method and the form of a URI.
		line := strings.SplitN(string(b[:slices.Index(b, '\r')]), " ", 3)
		m.Method, m.URI, spoken, headers = Method(line[0]), line[1], p.SipVersion, p.Headers()
	case *sip.Response:
		m.Status, m.Reason, spoken, headers = Status(p.StatusCode), initial+p.Reason[len(initial):], p.SipVersion, p.Headers()
	}
	if !strings.EqualFold(spoken, version) {
		return nil, fmt.Errorf("the version is %.20q, not %s", spoken, version)
	}
	for _, h := range headers {
		if name := cmp.Or(fullNames[strings.ToLower(h.Name())], h.Name()); !strings.EqualFold(name, "Content-Length") {
			m.Headers = append(m.Headers, Header{name, h.Value()})
		}
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	return m, nil
}

var reasonLikeVersion = regexp.MustCompile(`^(?i:SIP/[^ \r]* \d+ (s)ip)`)

// maskReason replaces the initial of a reason phrase such as SIP-Error, which it returns. The library would take
// that word for the version that ends a request line.
func maskReason(b []byte) (masked []byte, initial string) {
	at := reasonLikeVersion.FindSubmatchIndex(b)
	if at == nil {
		return b, ""
	}
	return slices.Concat(b[:at[2]], bytes.Repeat([]byte{'-'}, at[3]-at[2]), b[at[3]:]), string(b[at[2]:at[3]])
}

// Encode writes a message. It refuses text that would break out of its line.
func Encode(m *Message) ([]byte, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	b := make([]byte, 0, 768+len(m.Body))
	if m.Status == 0 {
		b = fmt.Appendf(b, "%s %s %s\r\n", m.Method, m.URI, version)
	} else {
		b = fmt.Appendf(b, "%s %d %s\r\n", version, m.Status, cmp.Or(m.Reason, phrases[m.Status]))
	}
	for _, h := range m.Headers {
		b = append(append(append(append(b, h.Name...), ": "...), h.Value...), "\r\n"...)
	}
	return append(fmt.Appendf(b, "Content-Length: %d\r\n\r\n", len(m.Body)), m.Body...), nil
}

func (m *Message) check() error {
	switch {
	case m.Status == 0 && !isToken(string(m.Method)):
		return errors.New("the message has neither a status nor a method")
	case m.Status == 0 && (m.URI == "" || !isText(m.URI) || strings.ContainsAny(m.URI, " \t")):
		return fmt.Errorf("%.80q is not a request URI", m.URI)
	case m.Status != 0 && (m.Status < 100 || m.Status > 699):
		return fmt.Errorf("status %d is not between 100 and 699", m.Status)
	case !isText(m.Reason):
		return errors.New("the reason phrase holds a control character")
	}
	for _, h := range m.Headers {
		if !isToken(h.Name) {
			return fmt.Errorf("%.40q is not a header's name", h.Name)
		}
		if !isText(h.Value) {
			return fmt.Errorf("the header %.40s holds a control character", h.Name)
		}
	}
	return nil
}

// RFC 3261 §25.1.
func isToken(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"#$&(),/:;<=>?@[\]^{|}`, r)
	})
}

func isText(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' && r != '\t' || r >= 0x7f && r < 0xa0 })
}

// Describe lays a message out for reading.
func Describe(b []byte) (proto.Description, error) {
	m, err := Decode(b)
	if err != nil {
		return proto.Description{}, err
	}
	fields, err := json.Marshal(struct {
		Method  Method   `json:"method,omitempty"`
		URI     string   `json:"uri,omitempty"`
		Status  Status   `json:"status,omitempty"`
		Reason  string   `json:"reason,omitempty"`
		Headers []Header `json:"headers,omitempty"`
		Body    string   `json:"body,omitempty"`
	}{m.Method, m.URI, m.Status, m.Reason, m.Headers, string(m.Body)})
	return proto.Description{Message: m.MessageName(), Fields: fields}, err
}
