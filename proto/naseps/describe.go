package naseps

import (
	"fmt"
	"reflect"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

const protectedName = "SECURITY PROTECTED NAS MESSAGE"

// Describe lays a message out for reading, a test-mode message too. Under a security header it tries the payload as
// null-ciphered; one that really is ciphered is shown in hex. Containers are opened.
//
// The field OtherIEs lists, in hex, each IE that the typed fields do not give back octet for octet.
func Describe(b []byte, from nasie.Sender) (proto.Description, error) {
	d := nasframe.Describer{
		ProtectedName: protectedName,
		Unwrap:        envelope,
		Read:          func(plain []byte) (nasframe.Reading, error) { return read(plain, from) },
		ShownAtZero:   meansSomethingAtZero,
		Text:          algorithmName,
	}
	return d.Describe(b)
}

// GuessSender is for describing a message whose direction was not recorded. Its type tells the sender, and of the two
// DETACH REQUESTs only the UE's has an identity. A message that both ends send alike is taken as the UE's.
func GuessSender(b []byte) nasie.Sender {
	p, _ := Unwrap(b)
	if _, err := Decode(p.Payload, nasie.FromUE); err != nil {
		if _, _, err := identify(p.Payload, nasie.FromNetwork); err == nil {
			return nasie.FromNetwork
		}
	}
	return nasie.FromUE
}

func envelope(b []byte) (nasframe.Envelope, error) {
	p, err := Unwrap(b)
	e := nasframe.Envelope{Ciphered: p.Header.Ciphered(), MAC: p.MAC, Sequence: p.Sequence, Payload: p.Payload}
	if p.Header.wraps() {
		e.Header = p.Header.String()
	}
	return e, err
}

func read(plain []byte, from nasie.Sender) (nasframe.Reading, error) {
	if testloop.Is(plain) {
		return nasframe.ReadWhole(plain, testloop.Decode, testloop.Encode)
	}
	m, err := Decode(plain, from)
	if err != nil {
		return nasframe.Reading{}, err
	}
	again, _ := Encode(m) // if that fails, every IE is listed
	return nasframe.Reading{Message: m, Contained: contained(m), Received: allIEs(plain, from), Kept: allIEs(again, from)}, nil
}

// contained returns the EPS NAS message that m carries, or nil.
func contained(m Message) []byte {
	switch m := m.(type) {
	case *AttachRequest:
		return m.ESM
	case *AttachAccept:
		return m.ESM
	case *AttachComplete:
		return m.ESM
	case *AttachReject:
		return m.ESM
	case *SecurityModeComplete:
		return m.Container
	}
	return nil
}

func allIEs(b []byte, from nasie.Sender) []nasframe.IE {
	l, body, err := identify(b, from)
	if err != nil {
		return nil
	}
	return l.IEs(nasframe.EPS, body)
}

func meansSomethingAtZero(parent reflect.Type, field reflect.StructField) bool {
	switch field.Name {
	case "KSI", "Ciphering", "Integrity", "Type", "Result", "Sequence", "ShortMAC", "RAND", "AUTN", "EBI", "PTI", "ID",
		"LinkedEBI", "FilterEBI", "Class", "Precedence", "Direction", "Uplink", "Downlink", "Low", "TAC", "Group", "Code",
		"Domain", "Delay":
		return true
	case "TMSI":
		return parent != reflect.TypeFor[MobileIdentity]()
	}
	return false
}

// algorithmName gives an algorithm the name that it has in EPS.
func algorithmName(v reflect.Value) string {
	switch v.Type() {
	case reflect.TypeFor[security.Ciphering]():
		return fmt.Sprint("EEA", v.Uint())
	case reflect.TypeFor[security.Integrity]():
		return fmt.Sprint("EIA", v.Uint())
	}
	return ""
}
