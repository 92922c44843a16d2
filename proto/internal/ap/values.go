package ap

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// ErrNodeName is the reason that CheckNodeName gives.
var ErrNodeName = errors.New("is not 1 to 150 visible ASCII characters and spaces")

// CheckNodeName says whether a node's name can be written. It is a PrintableString, which has no underscore
// (X.680 §41.4), but deployed nodes have names with one and aligned PER gives each character a whole octet. So any
// name is read, and any in visible ASCII is written.
func CheckNodeName(name string) error {
	if name == "" || len(name) > 150 || strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Errorf("name %q %w", name, ErrNodeName)
	}
	return nil
}

// Address reads a TransportLayerAddress of that many bits (TS 38.414 §5.1, TS 36.414 §5.1). Of an IPv4 and an IPv6
// address together, it keeps the first.
func Address(octets []byte, bits uint64) (netip.Addr, error) {
	switch bits {
	case 32, 32 + 128:
		return netip.AddrFrom4([4]byte(octets)), nil
	case 128:
		return netip.AddrFrom16([16]byte(octets)).Unmap(), nil
	}
	return netip.Addr{}, fmt.Errorf("an address of %d bits, neither IPv4 nor IPv6, is %w", bits, ErrNotComprehended)
}

// TimesToWait has the meaning of each item of TimeToWait.
var TimesToWait = []time.Duration{time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 20 * time.Second, time.Minute}

// MaxStaySeconds is the highest Time UE Stayed in Cell, which stands for any longer time too.
const MaxStaySeconds = 4095

// StaySeconds returns the Time UE Stayed in Cell for a stay of that length.
func StaySeconds(d time.Duration) uint16 { return uint16(min(max(d/time.Second, 0), MaxStaySeconds)) }
