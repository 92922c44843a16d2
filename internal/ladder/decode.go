package ladder

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"regexp"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/security"
)

// Decoded is a message laid out for reading, with no key in it.
type Decoded struct {
	Message string          `json:"message,omitempty"`
	Fields  json.RawMessage `json:"fields,omitempty"`
	// Hex is the whole message, unless that is Withheld because it may hold a key.
	Hex      string `json:"hex,omitempty"`
	Withheld bool   `json:"withheld,omitempty"`
	// Problem says why there are no fields.
	Problem string `json:"problem,omitempty"`
}

var (
	// apKeys finds, in the fields of NGAP and S1AP, the key for the radio and whatever was not decoded, which may be a
	// next hop or a handover's container. Quotes within a JSON string are escaped, so no value can match.
	apKeys = regexp.MustCompile(`("key":|"criticality":"[^"]*","hex":|"extension_additions":|"trailing_octets":)"[^"]*"`)
	// sipKeys finds the CK and IK of a challenge (TS 24.229 §7.2A.1) and the keys of SRTP (RFC 4568 §6.1).
	sipKeys = regexp.MustCompile(`(?i)\b[ci]k\s*=\s*"?([0-9a-f]+)|\binline:([0-9a-z+/=]+)`)
)

// Decode lays out an event's message. NAS, RRC and IKE carry no key, and lab hides those of GTPv2-C.
func Decode(e trace.Event) Decoded {
	if len(e.Bytes) == 0 {
		return Decoded{Problem: "this event has no wire form"}
	}
	b, hidden := e.Bytes, security.Key256{}.String()
	if e.Protocol == trace.SIP || e.Protocol == trace.GTPU && bytes.Contains(b, []byte("SIP/2.0")) {
		b = maskSIP(b)
	}
	description, err := lab.Decode(e.Protocol, b)
	d := Decoded{Message: description.Message, Fields: description.Fields, Withheld: !bytes.Equal(b, e.Bytes)}
	switch e.Protocol {
	case trace.NGAP, trace.S1AP:
		d.Withheld = err != nil || apKeys.Match(d.Fields)
		d.Fields = apKeys.ReplaceAll(d.Fields, []byte(`${1}"`+hidden+`"`))
	case trace.GTPv2:
		d.Withheld = true
	}
	if errors.Is(err, lab.ErrUnknownName) {
		d.Problem = "cellrig does not decode " + Printable(string(e.Protocol))
	} else if err != nil {
		d.Problem = Printable(err.Error())
	}
	if !d.Withheld {
		d.Hex = hex.EncodeToString(b)
	}
	return d
}

// maskSIP keeps the length, which Content-Length states.
func maskSIP(message []byte) []byte {
	masked := bytes.Clone(message)
	for _, match := range sipKeys.FindAllSubmatchIndex(message, -1) {
		for i := max(match[2], match[4]); i < match[1]; i++ {
			masked[i] = '*'
		}
	}
	return masked
}
