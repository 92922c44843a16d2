package nas5gs

import (
	"reflect"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/testloop"
)

const protectedName = "SECURITY PROTECTED 5GS NAS MESSAGE"

// Describe lays a message out for reading, a test-mode message too. Under a security header it tries the payload as
// null-ciphered; one that really is ciphered is shown in hex. Containers are opened in the same way.
//
// The field OtherIEs lists, in hex, each IE that the typed fields do not give back octet for octet.
func Describe(b []byte) (proto.Description, error) { return describer.Describe(b) }

var describer = nasframe.Describer{ProtectedName: protectedName, Unwrap: envelope, Read: read, ShownAtZero: meansSomethingAtZero}

func envelope(b []byte) (nasframe.Envelope, error) {
	p, err := Unwrap(b)
	e := nasframe.Envelope{Ciphered: p.Header.Ciphered(), MAC: p.MAC, Sequence: p.Sequence, Payload: p.Payload}
	if p.Header != Plain {
		e.Header = p.Header.String()
	}
	return e, err
}

func read(plain []byte) (nasframe.Reading, error) {
	if testloop.Is(plain) {
		return nasframe.ReadWhole(plain, testloop.Decode, testloop.Encode)
	}
	m, err := Decode(plain)
	if err != nil {
		return nasframe.Reading{}, err
	}
	again, _ := Encode(m) // if that fails, every IE is listed
	return nasframe.Reading{Message: m, Contained: contained(m), Received: allIEs(plain), Kept: allIEs(again)}, nil
}

// contained returns the 5GS NAS message that m carries, or nil.
func contained(m Message) []byte {
	switch m := m.(type) {
	case *RegistrationRequest:
		return m.Container
	case *ServiceRequest:
		return m.Container
	case *SecurityModeComplete:
		return m.Container
	case *ULNASTransport:
		if m.PayloadType == PayloadSM {
			return m.Payload
		}
	case *DLNASTransport:
		if m.PayloadType == PayloadSM {
			return m.Payload
		}
	}
	return nil
}

func allIEs(b []byte) []nasframe.IE {
	l, header, err := identify(b)
	if err != nil {
		return nil
	}
	return l.IEs(nasframe.FiveGS, b[len(header):])
}

func meansSomethingAtZero(parent reflect.Type, field reflect.StructField) bool {
	switch field.Name {
	case "KSI", "Ciphering", "Integrity", "IntegrityRateUplink", "IntegrityRateDownlink", "PTI", "ID", "Precedence",
		"Uplink", "Downlink", "Low", "TAC", "Set", "Pointer", "TMSI", "Identity", "Delay":
		return true
	}
	return parent == reflect.TypeFor[RejectedSNSSAI]() || field.Type == reflect.TypeFor[ServiceType]() ||
		field.Type == reflect.TypeFor[IdentityType]()
}
