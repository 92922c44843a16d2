package qos

import (
	"fmt"
	"net/netip"
)

// Direction says which traffic a filter applies to, numbered as in NAS.
type Direction uint8

// The directions. In EPS, zero is a filter from before Release 7, which applies to the downlink.
const (
	Downlink      Direction = 1
	Uplink        Direction = 2
	Bidirectional Direction = 3
)

func (d Direction) String() string {
	switch d {
	case Downlink:
		return "downlink"
	case Uplink:
		return "uplink"
	case Bidirectional:
		return "bidirectional"
	}
	return fmt.Sprintf("direction %d", uint8(d))
}

// Protocol is an IPv4 protocol or an IPv6 next header.
type Protocol uint8

// The protocols that filters commonly name.
const (
	ICMP   Protocol = 1
	TCP    Protocol = 6
	UDP    Protocol = 17
	ESP    Protocol = 50
	AH     Protocol = 51
	ICMPv6 Protocol = 58
	SCTP   Protocol = 132
)

// PortRange runs from Low to High, both included. The zero value is any port.
type PortRange struct {
	Low, High uint16
}

// Port returns the range of that one port.
func Port(port uint16) PortRange { return PortRange{port, port} }

// Filter is a packet filter of a QoS rule or a traffic flow template. Local is the UE's end. A packet must match
// each field that is not zero.
type Filter struct {
	ID          uint8 // 0 to 15
	Direction   Direction
	MatchAll    bool // stands alone
	Remote      netip.Prefix
	Local       netip.Prefix
	Protocol    Protocol
	RemotePorts PortRange
	LocalPorts  PortRange
	SPI         uint32 // of IPsec
	TOS         uint8  // type of service or traffic class, compared under TOSMask
	TOSMask     uint8
	FlowLabel   uint32 // 20 bits
}
