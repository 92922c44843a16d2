package nasie

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// OptionID identifies a protocol or a container among the protocol configuration options. From the UE it asks for
// what, from the network, it carries.
type OptionID uint16

// The options of TS 24.008 §10.5.6.3 that cellrig knows.
const (
	OptionPCSCFv6             OptionID = 0x0001
	OptionIMSSignalling       OptionID = 0x0002
	OptionDNSv6               OptionID = 0x0003
	OptionBearerControlMode   OptionID = 0x0005
	OptionAddressViaNAS       OptionID = 0x000a
	OptionPCSCFv4             OptionID = 0x000c
	OptionDNSv4               OptionID = 0x000d
	OptionIPv4LinkMTU         OptionID = 0x0010
	OptionPDUSessionID        OptionID = 0x001a
	OptionSNSSAI              OptionID = 0x001b
	OptionQoSRules            OptionID = 0x001c
	OptionSessionAMBR         OptionID = 0x001d
	OptionQoSFlowDescriptions OptionID = 0x001f
	OptionIPCP                OptionID = 0x8021
)

var optionNames = map[OptionID]string{
	OptionPCSCFv6: "P-CSCF IPv6 address", OptionIMSSignalling: "IM CN subsystem signalling flag",
	OptionDNSv6: "DNS server IPv6 address", OptionBearerControlMode: "bearer control mode",
	OptionAddressViaNAS: "IP address allocation via NAS", OptionPCSCFv4: "P-CSCF IPv4 address",
	OptionDNSv4: "DNS server IPv4 address", OptionIPv4LinkMTU: "IPv4 link MTU", OptionPDUSessionID: "PDU session ID",
	OptionSNSSAI: "S-NSSAI", OptionQoSRules: "QoS rules", OptionSessionAMBR: "session-AMBR",
	OptionQoSFlowDescriptions: "QoS flow descriptions", OptionIPCP: "IPCP",
}

func (id OptionID) String() string {
	if name, ok := optionNames[id]; ok {
		return fmt.Sprintf("%04x (%s)", uint16(id), name)
	}
	return fmt.Sprintf("%04x", uint16(id))
}

// Option is one protocol or container.
type Option struct {
	ID       OptionID
	Contents []byte
}

// PCO is the protocol configuration options, extended or not (TS 24.008 §10.5.6.3, §10.5.6.3A). Nil is an absent IE.
type PCO []Option

// Ask returns the options by which a UE requests those parameters.
func Ask(ids ...OptionID) PCO {
	p := make(PCO, len(ids))
	for i, id := range ids {
		p[i].ID = id
	}
	return p
}

// Has reports whether an option is there: in a UE's options, whether the UE asks for it.
func (p PCO) Has(id OptionID) bool {
	return slices.ContainsFunc(p, func(o Option) bool { return o.ID == id })
}

// Settings is what a network tells a UE about its data network.
type Settings struct {
	DNS         []netip.Addr // of either family, in order of preference
	PCSCF       []netip.Addr
	IPv4LinkMTU uint16
}

// Answer returns those of the settings that a UE's options ask for.
func (p PCO) Answer(s Settings) PCO {
	var answer PCO
	addresses := func(all []netip.Addr, v4, v6 OptionID) {
		for _, addr := range all {
			id := v6
			if addr = addr.Unmap(); addr.Is4() {
				id = v4
			}
			if addr.IsValid() && p.Has(id) {
				answer = append(answer, Option{id, addr.AsSlice()})
			}
		}
	}
	addresses(s.DNS, OptionDNSv4, OptionDNSv6)
	addresses(s.PCSCF, OptionPCSCFv4, OptionPCSCFv6)
	if s.IPv4LinkMTU != 0 && p.Has(OptionIPv4LinkMTU) {
		answer = append(answer, Option{OptionIPv4LinkMTU, binary.BigEndian.AppendUint16(nil, s.IPv4LinkMTU)})
	}
	return answer
}

// Settings reads a network's answer. An option of the wrong length is ignored.
func (p PCO) Settings() Settings {
	var s Settings
	for _, o := range p {
		addr, _ := netip.AddrFromSlice(o.Contents)
		switch {
		case o.ID == OptionDNSv4 && addr.Is4(), o.ID == OptionDNSv6 && addr.Is6():
			s.DNS = append(s.DNS, addr)
		case o.ID == OptionPCSCFv4 && addr.Is4(), o.ID == OptionPCSCFv6 && addr.Is6():
			s.PCSCF = append(s.PCSCF, addr)
		case o.ID == OptionIPv4LinkMTU && len(o.Contents) == 2:
			s.IPv4LinkMTU = binary.BigEndian.Uint16(o.Contents)
		}
	}
	return s
}

// Sender is the end that wrote a message.
type Sender uint8

// The two ends.
const (
	FromUE Sender = iota
	FromNetwork
)

// longLength reports whether an option's length takes two octets (TS 24.008 figure 10.5.136).
func (id OptionID) longLength(from Sender) bool {
	switch id {
	case 0x0041, 0x0051, 0x0056:
		return true
	case 0x0023, 0x0024, 0x0030, 0x0031, 0x0032:
		return from == FromNetwork
	}
	return false
}

// configurationPPP is the first octet: the extension bit and the only configuration protocol that is defined.
const configurationPPP = 0x80

// Append appends the value of the IE.
func (p PCO) Append(dst []byte, from Sender) ([]byte, error) {
	dst = append(dst, configurationPPP)
	for _, o := range p {
		dst = binary.BigEndian.AppendUint16(dst, uint16(o.ID))
		switch n := len(o.Contents); {
		case o.ID.longLength(from) && n <= 0xffff:
			dst = binary.BigEndian.AppendUint16(dst, uint16(n))
		case n <= 0xff:
			dst = append(dst, byte(n))
		default:
			return nil, fmt.Errorf("option %v cannot hold %d octets", o.ID, n)
		}
		dst = append(dst, o.Contents...)
	}
	return dst, nil
}

// ParsePCO reads what Append writes. The options' contents are parts of b.
func ParsePCO(b []byte, from Sender) (PCO, error) {
	if len(b) == 0 {
		return nil, errors.New("the configuration protocol is missing")
	}
	var p PCO
	for b = b[1:]; len(b) > 0; {
		if len(b) < 3 {
			return nil, errors.New("an option is cut short before its length")
		}
		id, start, n := OptionID(binary.BigEndian.Uint16(b)), 3, int(b[2])
		if id.longLength(from) {
			if start = 4; len(b) >= start {
				n = int(binary.BigEndian.Uint16(b[2:]))
			}
		}
		end := start + n
		if end > len(b) {
			return nil, fmt.Errorf("option %v runs past the end", id)
		}
		o := Option{ID: id}
		if n > 0 {
			o.Contents = b[start:end:end]
		}
		p, b = append(p, o), b[end:]
	}
	return p, nil
}
