package gtpu

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

type messageFields struct {
	TEID       ident.TEID        `json:"teid"`
	Sequence   *uint16           `json:"sequence,omitempty"`
	NPDU       *uint8            `json:"npdu_number,omitempty"`
	Extensions []extensionFields `json:"extension_headers,omitempty"`
	Elements   []elementFields   `json:"information_elements,omitempty"`
	TPDU       string            `json:"tpdu,omitempty"`
}

type extensionFields struct {
	Type      uint8    `json:"type"`
	Name      string   `json:"name,omitempty"`
	Direction string   `json:"direction,omitempty"`
	QFI       *qos.QFI `json:"qfi,omitempty"`
	Content   string   `json:"content"`
}

type elementFields struct {
	Type    uint8       `json:"type"`
	Name    string      `json:"name,omitempty"`
	TEID    *ident.TEID `json:"teid,omitempty"`
	Address netip.Addr  `json:"address,omitzero"`
	Value   string      `json:"value"`
}

var extensionNames = map[uint8]string{
	0x03:               "Long PDCP PDU Number",
	0x20:               "Service Class Indicator",
	0x40:               "UDP Port",
	0x81:               "RAN Container",
	0x82:               "Long PDCP PDU Number",
	0x83:               "Xw RAN Container",
	0x84:               "NR RAN Container",
	extensionContainer: "PDU Session Container",
	0x86:               "PDU Set Information Container",
	0xc0:               "PDCP PDU Number",
}

var elementNames = map[uint8]string{
	ieRecovery:          "Recovery",
	ieTEID:              "Tunnel Endpoint Identifier Data I",
	iePeerAddress:       "GTP-U Peer Address",
	ieExtensionTypeList: "Extension Header Type List",
	ieTunnelStatus:      "GTP-U Tunnel Status Information",
	ieRecoveryTimeStamp: "Recovery Time Stamp",
	iePrivateExtension:  "Private Extension",
}

// Describe lays a message out for reading, with the extension headers that Parse skips or refuses.
func Describe(b []byte) (proto.Description, error) {
	h, chain, err := parseFixed(b)
	if err != nil {
		return proto.Description{}, err
	}
	name, ok := messageNames[h.Type]
	if !ok {
		return proto.Description{}, fmt.Errorf("%v is not part of GTP-U", h.Type)
	}
	fields := messageFields{TEID: h.TEID}
	if h.HasSequence {
		fields.Sequence = &h.Sequence
	}
	if b[0]&flagNPDU != 0 {
		fields.NPDU = &b[10]
	}
	for chain.next != 0 {
		kind, content, err := chain.pop()
		if err != nil {
			return proto.Description{}, err
		}
		fields.Extensions = append(fields.Extensions, describeExtension(kind, content))
	}
	if h.Type == GPDU {
		fields.TPDU = hex.EncodeToString(chain.rest)
	} else if fields.Elements, err = describeElements(chain.rest); err != nil {
		return proto.Description{}, err
	}
	text, err := json.Marshal(fields)
	return proto.Description{Message: name, Fields: text}, err
}

func describeExtension(kind uint8, content []byte) extensionFields {
	fields := extensionFields{Type: kind, Name: extensionNames[kind], Content: hex.EncodeToString(content)}
	if c := parseContainer(content); kind == extensionContainer && c.Present {
		fields.Direction, fields.QFI = "downlink", &c.QFI
		if c.Uplink {
			fields.Direction = "uplink"
		}
	}
	return fields
}

func describeElements(b []byte) (elements []elementFields, err error) {
	for len(b) > 0 {
		kind, value, rest, err := nextElement(b)
		if err != nil {
			return nil, fmt.Errorf("%w: type %d", err, b[0])
		}
		fields := elementFields{Type: kind, Name: elementNames[kind], Value: hex.EncodeToString(value)}
		switch kind {
		case ieTEID:
			fields.TEID = new(ident.TEID(binary.BigEndian.Uint32(value)))
		case iePeerAddress:
			fields.Address, _ = netip.AddrFromSlice(value)
		}
		elements, b = append(elements, fields), rest
	}
	return elements, nil
}
