package qos

import (
	"encoding/binary"
	"net/netip"
)

// Matches reports whether the filter applies to an IPv4 or IPv6 packet that travels in dir, Uplink or Downlink.
// A fragment after the first has no ports or SPI, so a filter on those does not match it.
func (f *Filter) Matches(packet []byte, dir Direction) bool {
	if max(f.Direction, Downlink)&dir == 0 {
		return false
	}
	if f.MatchAll {
		return true
	}
	var h ipHeader
	if !h.parse(packet) {
		return false
	}
	local, remote, localPortAt, remotePortAt := h.source, h.destination, 0, 2
	if dir == Downlink {
		local, remote, localPortAt, remotePortAt = remote, local, 2, 0
	}
	return (f.Protocol == 0 || f.Protocol == h.protocol) &&
		(!f.Remote.IsValid() || f.Remote.Contains(remote)) &&
		(!f.Local.IsValid() || f.Local.Contains(local)) &&
		h.hasPort(f.RemotePorts, remotePortAt) && h.hasPort(f.LocalPorts, localPortAt) &&
		(f.SPI == 0 || f.SPI == h.spi()) &&
		(f.TOS^h.tos)&f.TOSMask == 0 &&
		(f.FlowLabel == 0 || f.FlowLabel == h.flowLabel)
}

type ipHeader struct {
	source, destination netip.Addr
	protocol            Protocol
	tos                 uint8
	flowLabel           uint32
	transport           []byte // empty in a fragment after the first
}

const (
	ipv4HeaderLength = 20
	ipv6HeaderLength = 40

	// The IPv6 extension headers that come before the transport header (RFC 8200 §4).
	hopByHop           Protocol = 0
	routing            Protocol = 43
	fragment           Protocol = 44
	destinationOptions Protocol = 60

	dccp    Protocol = 33
	udpLite Protocol = 136
)

func (h *ipHeader) parse(p []byte) bool {
	switch {
	case len(p) >= ipv4HeaderLength && p[0]>>4 == 4:
		length := 4 * int(p[0]&0xf)
		if length < ipv4HeaderLength || length > len(p) {
			return false
		}
		h.source, h.destination = netip.AddrFrom4([4]byte(p[12:])), netip.AddrFrom4([4]byte(p[16:]))
		h.tos, h.protocol = p[1], Protocol(p[9])
		if offset := binary.BigEndian.Uint16(p[6:]) & 0x1fff; offset == 0 {
			h.transport = p[length:]
		}
		return true
	case len(p) >= ipv6HeaderLength && p[0]>>4 == 6:
		h.source, h.destination = netip.AddrFrom16([16]byte(p[8:])), netip.AddrFrom16([16]byte(p[24:]))
		first := binary.BigEndian.Uint32(p)
		h.tos, h.flowLabel = uint8(first>>20), first&maxFlowLabel
		h.protocol, h.transport = Protocol(p[6]), p[ipv6HeaderLength:]
		return h.skipExtensions()
	}
	return false
}

func (h *ipHeader) skipExtensions() bool {
	for h.protocol == hopByHop || h.protocol == routing || h.protocol == fragment || h.protocol == destinationOptions {
		extension, length := h.transport, 8
		if len(extension) < length {
			return false
		}
		if h.protocol != fragment {
			length += 8 * int(extension[1])
		} else if offset := binary.BigEndian.Uint16(extension[2:]) >> 3; offset != 0 {
			h.protocol, h.transport = Protocol(extension[0]), nil
			return true
		}
		if length > len(extension) {
			return false
		}
		h.protocol, h.transport = Protocol(extension[0]), extension[length:]
	}
	return true
}

// hasPort reports whether the port at that offset of the transport header is in r.
func (h *ipHeader) hasPort(r PortRange, offset int) bool {
	if r == (PortRange{}) {
		return true
	}
	switch h.protocol {
	case TCP, UDP, SCTP, dccp, udpLite:
		if len(h.transport) >= 4 {
			port := binary.BigEndian.Uint16(h.transport[offset:])
			return r.Low <= port && port <= r.High
		}
	}
	return false
}

// spi returns the packet's security parameter index, or zero.
func (h *ipHeader) spi() uint32 {
	switch {
	case h.protocol == ESP && len(h.transport) >= 4:
		return binary.BigEndian.Uint32(h.transport)
	case h.protocol == AH && len(h.transport) >= 8:
		return binary.BigEndian.Uint32(h.transport[4:])
	}
	return 0
}
