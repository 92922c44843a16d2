package ike

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[*Message]{
		Encode:      Encode,
		Decode:      func(b []byte, _ *Message) (*Message, error) { return Decode(b) },
		Conditional: "Transform.Unknown Message.Encrypted",
	}
	p.Examples = []*Message{everything()}
	p.Check(t)
}

func TestRandomEAPIsRefusedOrComesBack(t *testing.T) {
	codectest.Property[*EAP]{
		Examples:    []*EAP{testEAP},
		Encode:      (*EAP).Encode,
		Decode:      func(b []byte, _ *EAP) (*EAP, error) { return DecodeEAP(b) },
		Rounded:     "AccessParameters.Cause AccessParameters.Slices",
		Conditional: "EAP.Message EAP.NAS EAP.Access",
	}.Check(t)
}

func TestWhatHasNoWireFormIsRefused(t *testing.T) {
	for want, m := range map[string]*Message{
		"one family":     {TSr: []Selector{Between(netip.IPv4Unspecified(), netip.IPv6Loopback())}},
		"a proposal":     {Proposals: []Proposal{{Transforms: make([]Transform, 256)}}},
		"a notification": {Notifications: []Notification{{SPI: make(Octets, 256)}}},
		"names no SPI":   {Deletes: []Delete{{ProtocolIKE, []esp.SPI{1}}}},
		"a nonce":        {Nonce: Octets{1}},
		"15 bits":        {Configuration: &Configuration{Attributes: []Attribute{{Type: 1 << 15}}}},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
	for want, e := range map[string]*EAP{
		"no EAP code 0": {},
		"AMF set 1024":  {Code: EAPResponse, Access: &AccessParameters{GUAMI: ident.GUAMI{AMF: ident.AMFID{Set: 1024}}}},
	} {
		if _, err := e.Encode(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
}
