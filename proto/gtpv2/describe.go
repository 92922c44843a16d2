package gtpv2

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

type messageFields struct {
	TEID        *ident.TEID        `json:"teid,omitempty"`
	Sequence    uint32             `json:"sequence"`
	Priority    *uint8             `json:"priority,omitempty"`
	Elements    []elementFields    `json:"information_elements,omitempty"`
	Piggybacked *proto.Description `json:"piggybacked,omitempty"`
}

// elementFields has an IE's members if it is grouped, and otherwise its octets with what this package can read in them.
type elementFields struct {
	Type     uint8  `json:"type"`
	Name     string `json:"name,omitempty"`
	Instance uint8  `json:"instance"`
	meaning
	Malformed string          `json:"malformed,omitempty"`
	Value     string          `json:"value,omitempty"`
	Elements  []elementFields `json:"information_elements,omitempty"`
}

type meaning struct {
	Text       string      `json:"text,omitempty"`
	Number     *uint8      `json:"number,omitempty"`
	Offending  string      `json:"offending_ie,omitempty"`
	Interface  string      `json:"interface,omitempty"`
	TEID       *ident.TEID `json:"teid,omitempty"`
	Address    netip.Addr  `json:"address,omitzero"`
	Second     netip.Addr  `json:"ipv6_address,omitzero"`
	QCI        *qos.Class  `json:"qci,omitempty"`
	ARP        *arpFields  `json:"arp,omitempty"`
	Maximum    *rateFields `json:"maximum,omitempty"`
	Guaranteed *rateFields `json:"guaranteed,omitempty"`
	MM         *mmFields   `json:"mm_context,omitempty"`
}

type arpFields struct {
	Priority    uint8 `json:"priority"`
	MayPreempt  bool  `json:"may_preempt"`
	Preemptable bool  `json:"preemptable"`
}

type rateFields struct {
	Uplink   qos.BitRate `json:"uplink_bps"`
	Downlink qos.BitRate `json:"downlink_bps"`
}

type mmFields struct {
	KSI                  string         `json:"ksi"`
	Ciphering            string         `json:"ciphering"`
	Integrity            string         `json:"integrity"`
	DownlinkCount        security.Count `json:"downlink_count"`
	UplinkCount          security.Count `json:"uplink_count"`
	KASME                string         `json:"kasme"`
	NH                   string         `json:"nh,omitempty"`
	NCC                  *security.NCC  `json:"ncc,omitempty"`
	AMBR                 rateFields     `json:"subscribed_ue_ambr,omitzero"`
	Capability           string         `json:"ue_network_capability,omitempty"`
	MSCapability         string         `json:"ms_network_capability,omitempty"`
	MEI                  string         `json:"mei,omitempty"`
	AdditionalCapability string         `json:"ue_additional_security_capability,omitempty"`
}

// groupedTypes are the IEs that hold others (§8.1).
var groupedTypes = map[IEType]bool{
	typeBearerContext: true, typePDNConnection: true, 180: true, 181: true, 191: true, 195: true, 208: true, 209: true, 214: true,
}

// maxDepth is more than any table nests its groups.
const maxDepth = 8

// Describe lays out a message of any type, with all its IEs. It hides the octets of an MM context, since they hold
// keys, and those of a group that cannot be opened, since they may hold an MM context.
func Describe(b []byte) (proto.Description, error) { return describer{}.message(b) }

type describer struct {
	piggybacked bool
}

func (d describer) message(b []byte) (proto.Description, error) {
	f, err := parseFrame(b)
	if err != nil {
		return proto.Description{}, err
	}
	elements, invalid := split(f.body)
	if invalid != nil {
		invalid.Type = f.kind
		return proto.Description{}, invalid
	}
	fields := messageFields{Sequence: f.Sequence, Elements: d.elements(elements, 0)}
	if f.flags&flagTEID != 0 {
		fields.TEID = &f.TEID
	}
	if f.flags&flagPriority != 0 {
		fields.Priority = &f.priority
	}
	if len(f.rest) > 0 {
		if d.piggybacked { // §5.5.1
			return proto.Description{}, errors.New("it carries a third")
		}
		second, err := describer{piggybacked: true}.message(f.rest)
		if err != nil {
			return proto.Description{}, fmt.Errorf("the piggybacked message: %w", err)
		}
		fields.Piggybacked = &second
	}
	text, err := json.Marshal(fields)
	return proto.Description{Message: f.kind.String(), Fields: text}, err
}

func (d describer) elements(elements []element, depth int) (all []elementFields) {
	for _, e := range elements {
		fields := elementFields{Type: uint8(e.Type), Name: ieNames[e.Type], Instance: e.Instance}
		var err error
		switch {
		case groupedTypes[e.Type]:
			if fields.Elements, err = d.group(e.value, depth); err != nil {
				fields.Value = hidden
			}
		case e.Type >= typeMMContextFirst && e.Type <= typeMMContextLast:
			fields.Value = hidden
			fields.meaning, err = d.meaning(e)
		default:
			fields.Value = hex.EncodeToString(e.value)
			fields.meaning, err = d.meaning(e)
		}
		if err != nil {
			fields.meaning, fields.Malformed = meaning{}, err.Error()
		}
		all = append(all, fields)
	}
	return all
}

func (d describer) group(b []byte, depth int) ([]elementFields, error) {
	if depth == maxDepth {
		return nil, fmt.Errorf("it lies within %d other groups", depth)
	}
	members, invalid := split(b)
	if invalid != nil {
		return nil, fmt.Errorf("%v: %w", invalid.Offending, invalid.Err)
	}
	return d.elements(members, depth+1), nil
}

// hidden stands for octets that may hold a key.
var hidden = security.Key256{}.String()

func (d describer) meaning(e element) (meaning, error) {
	switch b := e.value; e.Type {
	case typeIMSI, typeMEI, typeMSISDN:
		return asText(ident.ParseTBCD(b))
	case typeAPN, typeFQDN:
		return asText(parseName[string](b))
	case typeGUTI:
		return asWords(parseGUTI(b))
	case typeRAT:
		return asWords(parseRAT(b))
	case typeServingNetwork:
		return asWords(parsePLMN(b))
	case typePLMNID:
		return asWords(parseSelectedPLMN(b))
	case typeTarget:
		if target, err := parseTarget(b); err != errTargetType {
			return asWords(target, err)
		}
	case typeFCause:
		if e.IE == ieRANCause && len(b) == 2 { // In a cancel, this instance is a cause of RANAP, which is longer.
			return asWords(parseRANCause(b))
		}
	case typePDNType:
		return asWords(parsePDNType(b))
	case typeRecovery:
		n, err := parseOctet(b)
		return meaning{Number: &n}, err
	case typeEBI: // 0 stands for a bearer that has no identity yet
		n, err := parseOctet(b)
		return meaning{Number: new(n & uint8(ident.MaxEBI))}, err
	case typeCause:
		cause, offending, err := parseCause(b)
		if offending == (IE{}) {
			return asWords(cause, err)
		}
		return meaning{Text: cause.String(), Offending: offending.String()}, err
	case typeAddress:
		addr, err := parseAddress(b)
		return meaning{Address: addr}, err
	case typeFTEID:
		f, second, err := parseDualFTEID(b)
		return meaning{Interface: f.Interface.String(), TEID: &f.Tunnel.TEID, Address: f.Tunnel.Addr, Second: second}, err
	case typeAMBR:
		rates, err := parseAMBR(b)
		return meaning{Maximum: new(rateFields(rates))}, err
	case typeARP:
		octet, err := parseOctet(b)
		return meaning{ARP: new(arpFields(arpOf(octet)))}, err
	case typeBearerQoS:
		q, err := parseQoS(b)
		return meaning{QCI: &q.Class, ARP: new(arpFields(q.ARP)), Maximum: new(rateFields(q.Maximum)), Guaranteed: new(rateFields(q.Guaranteed))}, err
	case typeMMContextEPS:
		c, err := parseMMContext(b)
		if err != nil {
			return meaning{}, err
		}
		return meaning{MM: d.mmContext(c)}, nil
	}
	return meaning{}, nil
}

func asText(text string, err error) (meaning, error) { return meaning{Text: text}, err }

func asWords(v fmt.Stringer, err error) (meaning, error) { return asText(v.String(), err) }

func (d describer) mmContext(c *MMContext) *mmFields {
	fields := &mmFields{
		KSI: c.KSI.String(), Ciphering: fmt.Sprintf("EEA%d", c.Ciphering), Integrity: fmt.Sprintf("EIA%d", c.Integrity),
		DownlinkCount: c.DownlinkCount, UplinkCount: c.UplinkCount, KASME: hidden, AMBR: rateFields(c.AMBR),
		Capability: hex.EncodeToString(c.Capability.Bytes()), MSCapability: hex.EncodeToString(c.MSCapability),
		MEI: string(c.IMEISV) + string(c.IMEI),
	}
	if c.NH != (security.Key256{}) {
		fields.NH, fields.NCC = hidden, &c.NCC
	}
	if c.AdditionalCapability != (naseps.AdditionalSecurityCapability{}) {
		fields.AdditionalCapability = hex.EncodeToString(c.AdditionalCapability[:])
	}
	return fields
}
