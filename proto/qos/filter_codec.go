package qos

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"net/netip"
	"slices"
)

// The packet filter components of TS 24.501 §9.11.4.13 and TS 24.008 §10.5.6.12.
const (
	componentMatchAll       = 0x01
	componentRemoteIPv4     = 0x10
	componentLocalIPv4      = 0x11
	componentRemoteIPv6Mask = 0x20 // TS 24.008 only
	componentRemoteIPv6     = 0x21
	componentLocalIPv6      = 0x23
	componentProtocol       = 0x30
	componentLocalPort      = 0x40
	componentLocalPorts     = 0x41
	componentRemotePort     = 0x50
	componentRemotePorts    = 0x51
	componentSPI            = 0x60
	componentTOS            = 0x70
	componentFlowLabel      = 0x80

	maxFlowLabel = 1<<20 - 1
)

// components gives each component's length, and the first of the components that exclude one another.
var components = map[byte]struct {
	length int
	group  byte
}{
	componentMatchAll:       {0, componentMatchAll},
	componentRemoteIPv4:     {8, componentRemoteIPv4},
	componentRemoteIPv6Mask: {32, componentRemoteIPv4},
	componentRemoteIPv6:     {17, componentRemoteIPv4},
	componentLocalIPv4:      {8, componentLocalIPv4},
	componentLocalIPv6:      {17, componentLocalIPv4},
	componentProtocol:       {1, componentProtocol},
	componentLocalPort:      {2, componentLocalPort},
	componentLocalPorts:     {4, componentLocalPort},
	componentRemotePort:     {2, componentRemotePort},
	componentRemotePorts:    {4, componentRemotePort},
	componentSPI:            {4, componentSPI},
	componentTOS:            {2, componentTOS},
	componentFlowLabel:      {3, componentFlowLabel},
}

var errMatchAllNotAlone = errors.New("a match-all packet filter has another component")

// unconditional reports whether no field narrows the filter.
func (f *Filter) unconditional() bool {
	return *f == Filter{ID: f.ID, Direction: f.Direction, MatchAll: f.MatchAll}
}

// AppendComponents appends the packet filter contents: all but ID and Direction, which 5GS and EPS frame differently.
func (f *Filter) AppendComponents(dst []byte) ([]byte, error) {
	switch {
	case f.MatchAll && f.unconditional():
		return append(dst, componentMatchAll), nil
	case f.MatchAll:
		return nil, errMatchAllNotAlone
	case f.unconditional():
		return nil, errors.New("a packet filter needs a component, or MatchAll")
	case f.LocalPorts.Low > f.LocalPorts.High || f.RemotePorts.Low > f.RemotePorts.High:
		return nil, errors.New("a packet filter's port range ends before it starts")
	case f.FlowLabel > maxFlowLabel:
		return nil, fmt.Errorf("flow label %#x has more than 20 bits", f.FlowLabel)
	}
	dst = appendPrefix(dst, f.Remote, componentRemoteIPv4, componentRemoteIPv6)
	dst = appendPrefix(dst, f.Local, componentLocalIPv4, componentLocalIPv6)
	if f.Protocol != 0 {
		dst = append(dst, componentProtocol, byte(f.Protocol))
	}
	dst = f.LocalPorts.append(dst, componentLocalPort, componentLocalPorts)
	dst = f.RemotePorts.append(dst, componentRemotePort, componentRemotePorts)
	if f.SPI != 0 {
		dst = binary.BigEndian.AppendUint32(append(dst, componentSPI), f.SPI)
	}
	if f.TOS != 0 || f.TOSMask != 0 {
		dst = append(dst, componentTOS, f.TOS, f.TOSMask)
	}
	if f.FlowLabel != 0 {
		dst = binary.BigEndian.AppendUint32(dst, componentFlowLabel<<24|f.FlowLabel)
	}
	return dst, nil
}

// PrefixForm is one of the two ways in which EPS gives a remote IPv6 prefix.
type PrefixForm uint8

// The forms. The second is shorter, but UEs before Release 11 do not know it.
const (
	PrefixAsMask PrefixForm = iota
	PrefixAsLength
)

// AppendEPSComponents is AppendComponents for a traffic flow template. That has no match-all component, so a type of
// service under an empty mask stands for it.
func (f *Filter) AppendEPSComponents(dst []byte, form PrefixForm) ([]byte, error) {
	b, err := f.AppendComponents(dst)
	if err != nil {
		return nil, err
	}
	switch first := len(dst); {
	case b[first] == componentMatchAll:
		return append(b[:first], componentTOS, 0, 0), nil
	case b[first] == componentRemoteIPv6 && form == PrefixAsMask:
		var mask [16]byte
		for bit := range f.Remote.Bits() {
			mask[bit/8] |= 0x80 >> (bit % 8)
		}
		b[first] = componentRemoteIPv6Mask
		prefixLength := first + 1 + len(mask)
		return slices.Replace(b, prefixLength, prefixLength+1, mask[:]...), nil
	}
	return b, nil
}

// ParseEPSComponents reads what AppendEPSComponents writes, as ParseComponents does.
func (f *Filter) ParseEPSComponents(b []byte) error {
	if len(b) > 0 && b[0] == componentMatchAll {
		return fmt.Errorf("packet filter component %#02x is reserved in EPS", b[0])
	}
	return f.ParseComponents(b)
}

func appendPrefix(dst []byte, p netip.Prefix, v4, v6 byte) []byte {
	switch {
	case !p.IsValid():
		return dst
	case p.Addr().Is4():
		return binary.BigEndian.AppendUint32(append(append(dst, v4), p.Addr().AsSlice()...), math.MaxUint32<<(32-p.Bits()))
	}
	return append(append(append(dst, v6), p.Addr().AsSlice()...), byte(p.Bits()))
}

func (r PortRange) append(dst []byte, single, pair byte) []byte {
	switch {
	case r == PortRange{}:
		return dst
	case r.Low == r.High:
		return binary.BigEndian.AppendUint16(append(dst, single), r.Low)
	}
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(append(dst, pair), r.Low), r.High)
}

// ParseComponents reads what AppendComponents writes, keeping ID and Direction. What a Filter cannot hold is an
// error, since dropping it would widen the filter: Ethernet and RTP components, a mask that is not a prefix, and a
// protocol, port, SPI or flow label of zero.
func (f *Filter) ParseComponents(b []byte) error {
	if len(b) == 0 {
		return errors.New("a packet filter has no component")
	}
	*f = Filter{ID: f.ID, Direction: f.Direction}
	var seen [256]bool
	for whole := len(b); len(b) > 0; {
		kind := b[0]
		c, known := components[kind]
		switch {
		case !known:
			return fmt.Errorf("packet filter component %#02x is not one for IP", kind)
		case len(b) <= c.length:
			return fmt.Errorf("packet filter component %#02x is cut short", kind)
		case seen[c.group]:
			return fmt.Errorf("packet filter component %#02x repeats or contradicts another", kind)
		case kind == componentMatchAll && whole > 1:
			return errMatchAllNotAlone
		case !f.set(kind, b[1:1+c.length]):
			return fmt.Errorf("packet filter component %#02x has the unusable value %x", kind, b[1:1+c.length])
		}
		seen[c.group], b = true, b[1+c.length:]
	}
	f.MatchAll = f.unconditional()
	return nil
}

func (f *Filter) set(kind byte, v []byte) (ok bool) {
	switch kind {
	case componentRemoteIPv4, componentRemoteIPv6Mask, componentRemoteIPv6:
		f.Remote = parsePrefix(v)
		return f.Remote.IsValid()
	case componentLocalIPv4, componentLocalIPv6:
		f.Local = parsePrefix(v)
		return f.Local.IsValid()
	case componentProtocol:
		f.Protocol = Protocol(v[0])
		return f.Protocol != 0
	case componentLocalPort, componentLocalPorts:
		f.LocalPorts, ok = parsePorts(v)
		return ok
	case componentRemotePort, componentRemotePorts:
		f.RemotePorts, ok = parsePorts(v)
		return ok
	case componentSPI:
		f.SPI = binary.BigEndian.Uint32(v)
		return f.SPI != 0
	case componentTOS:
		f.TOS, f.TOSMask = v[0], v[1]
	case componentFlowLabel:
		f.FlowLabel = uint32(v[0]&0xf)<<16 | uint32(binary.BigEndian.Uint16(v[1:]))
		return f.FlowLabel != 0
	}
	return true
}

// parsePrefix reads an IPv6 address and a prefix length, or an address and a mask.
func parsePrefix(v []byte) netip.Prefix {
	if len(v) == 17 {
		return netip.PrefixFrom(netip.AddrFrom16([16]byte(v)), int(v[16]))
	}
	addr, _ := netip.AddrFromSlice(v[:len(v)/2])
	ones := 0
	for i, octet := range v[len(v)/2:] {
		n := bits.OnesCount8(octet)
		if n > 0 && (ones != 8*i || n != bits.LeadingZeros8(^octet)) {
			return netip.Prefix{}
		}
		ones += n
	}
	return netip.PrefixFrom(addr, ones)
}

func parsePorts(v []byte) (PortRange, bool) {
	r := PortRange{binary.BigEndian.Uint16(v), binary.BigEndian.Uint16(v[len(v)-2:])}
	return r, r.Low <= r.High && r.High != 0
}
