package gtpv2

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/qos"
)

// Each parse function here passes over octets that follow the last field it knows (TS 29.274 §7.7.7).

func appendOctet[T ~uint8](_ *table, dst []byte, v T) []byte { return append(dst, byte(v)) }

func parseOctet(b []byte) (uint8, error) {
	if len(b) == 0 {
		return 0, errValueShort
	}
	return b[0], nil
}

func appendIMSI(t *table, dst []byte, v ident.IMSI) []byte {
	_, err := ident.ParseIMSI(string(v))
	t.Fail(err)
	return ident.AppendTBCD(dst, string(v))
}

func parseIMSI(b []byte) (ident.IMSI, error) {
	digits, err := ident.ParseTBCD(b)
	if err != nil {
		return "", err
	}
	return ident.ParseIMSI(digits)
}

const plmnLen = 3

func appendPLMN(t *table, dst []byte, v ident.PLMN) []byte { return t.AppendPLMNs(dst, v) }

func parsePLMN(b []byte) (ident.PLMN, error) {
	if len(b) < plmnLen {
		return ident.PLMN{}, errValueShort
	}
	return ident.PLMNFromNAS([plmnLen]byte(b))
}

func appendGUTI(t *table, dst []byte, v ident.GUTI) []byte {
	dst = binary.BigEndian.AppendUint16(appendPLMN(t, dst, v.GUMMEI.PLMN), v.GUMMEI.MME.Group)
	return binary.BigEndian.AppendUint32(append(dst, v.GUMMEI.MME.Code), uint32(v.TMSI))
}

func parseGUTI(b []byte) (ident.GUTI, error) {
	if len(b) < 10 {
		return ident.GUTI{}, errValueShort
	}
	plmn, err := parsePLMN(b)
	mme := ident.MMEID{Group: binary.BigEndian.Uint16(b[3:]), Code: b[5]}
	return ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: plmn, MME: mme}, TMSI: ident.TMSI(binary.BigEndian.Uint32(b[6:]))}, err
}

// RAT is a radio access technology (TS 29.274 §8.17).
type RAT uint8

// The technologies that N26 joins.
const (
	RATEUTRAN RAT = 6
	RATNR     RAT = 10
)

func (r RAT) String() string {
	return enum.Name(r, "RAT type", 1, "UTRAN", "GERAN", "WLAN", "GAN", "HSPA Evolution", "E-UTRAN", "Virtual", "NB-IoT", "LTE-M", "NR")
}

func parseRAT(b []byte) (RAT, error) {
	n, err := parseOctet(b)
	if err == nil && n == 0 {
		err = errors.New("RAT type 0 is reserved")
	}
	return RAT(n), err
}

// FTEID is a fully qualified tunnel endpoint identifier (TS 29.274 §8.22). Of one that has an address of each family,
// the IPv4 address is read.
type FTEID struct {
	Interface Interface
	Tunnel    ident.Tunnel
}

// Interface is the interface type of an FTEID: which end of which reference point it is.
type Interface uint8

// The two ends of N26.
const (
	InterfaceN26MME Interface = 12 // on S10 too
	InterfaceN26AMF Interface = 40
)

const (
	interfaceS1SGW        Interface = 1
	interfaceS5PGWUser    Interface = 5
	interfaceS5PGWControl Interface = 7
	interfaceS11SGW       Interface = 11

	interfaceRANForwarding  Interface = 19
	interfaceCoreForwarding Interface = 23

	maxInterface = 0x3f
	fteidHasIPv4 = 0x80
	fteidHasIPv6 = 0x40
)

func (i Interface) String() string { return enum.Name(i, "interface type", 0, interfaceNames...) }

func appendFTEID(t *table, dst []byte, v FTEID) []byte {
	first, addr := nasframe.Within(&t.Checker, "the interface type", v.Interface, maxInterface), v.Tunnel.Addr
	switch {
	case addr.Is4():
		first |= fteidHasIPv4
	case addr.Is6():
		first |= fteidHasIPv6
	default:
		t.Fail(fmt.Errorf("the F-TEID for %v has no address", v.Interface))
	}
	return append(binary.BigEndian.AppendUint32(append(dst, first), uint32(v.Tunnel.TEID)), addr.AsSlice()...)
}

func parseFTEID(b []byte) (FTEID, error) {
	f, _, err := parseDualFTEID(b)
	return f, err
}

// parseDualFTEID also returns the IPv6 address of an F-TEID that has both.
func parseDualFTEID(b []byte) (f FTEID, second netip.Addr, err error) {
	r := reader{rest: b}
	first := r.octet()
	f = FTEID{Interface(first & maxInterface), ident.Tunnel{TEID: ident.TEID(number(r.take(teidLen)))}}
	if first&fteidHasIPv4 != 0 {
		f.Tunnel.Addr = netip.AddrFrom4([4]byte(r.take(4)))
	}
	if first&fteidHasIPv6 != 0 {
		second = netip.AddrFrom16([16]byte(r.take(16)))
	}
	if !f.Tunnel.Addr.IsValid() {
		f.Tunnel.Addr, second = second, netip.Addr{}
	}
	if r.err == nil && !f.Tunnel.Addr.IsValid() {
		r.err = errors.New("it has no address")
	}
	return f, second, r.err
}

func parseAddress(b []byte) (netip.Addr, error) {
	addr, ok := netip.AddrFromSlice(b)
	if !ok {
		return addr, fmt.Errorf("%d octets are not an IP address", len(b))
	}
	return addr, nil
}

// APN is a whole access point name: a network identifier and then an operator identifier (TS 23.003 §9.1).
type APN string

// NewAPN returns the name of an operator's network, such as internet.mnc001.mcc001.gprs.
func NewAPN(network ident.DNN, operator ident.PLMN) APN {
	return APN(fmt.Sprintf("%s.mnc%03s.mcc%s.gprs", network, operator.MNC(), operator.MCC()))
}

// Network returns the network identifier, which is all of it from a peer that leaves the operator out.
func (a APN) Network() ident.DNN {
	const operatorLabels = 3
	labels := strings.Split(string(a), ".")
	if n := len(labels); n > operatorLabels && strings.EqualFold(labels[n-1], "gprs") {
		labels = labels[:n-operatorLabels]
	}
	return ident.DNN(strings.Join(labels, "."))
}

// checkName holds an APN or an FQDN to labels of letters, digits and hyphens. An FQDN may be longer than a DNN.
func checkName(name string) error {
	for label := range strings.SplitSeq(name, ".") {
		if _, err := ident.ParseDNN(label); err != nil {
			return fmt.Errorf("the name %q is not labels of letters, digits and hyphens, joined by dots", name)
		}
	}
	return nil
}

func appendName[T ~string](t *table, dst []byte, v T) []byte {
	t.Fail(checkName(string(v)))
	return ident.DNN(v).AppendLabels(dst)
}

func parseName[T ~string](b []byte) (T, error) {
	name, err := ident.DNNFromLabels(b)
	if err == nil {
		err = checkName(string(name))
	}
	return T(name), err
}

func appendEBI(t *table, dst []byte, v ident.EBI) []byte {
	if v == 0 {
		t.Fail(errNoEBI)
	}
	return append(dst, nasframe.Within(&t.Checker, "the EPS bearer ID", v, ident.MaxEBI))
}

var errNoEBI = errors.New("EPS bearer ID 0 names no bearer")

func parseEBI(b []byte) (ident.EBI, error) {
	n, err := parseOctet(b)
	ebi := ident.EBI(n) & ident.MaxEBI
	if err == nil && ebi == 0 {
		err = errNoEBI
	}
	return ebi, err
}

// A PDN type is numbered as in NAS, with non-IP where 5GS has unstructured (§8.34).
const pdnTypeMask = 0x07

func appendPDNType(t *table, dst []byte, v ident.SessionType) []byte {
	return append(dst, nasframe.Within(&t.Checker, "the PDN type", v, ident.Ethernet))
}

func parsePDNType(b []byte) (ident.SessionType, error) {
	n, err := parseOctet(b)
	v := ident.SessionType(n & pdnTypeMask)
	if err == nil && (v < ident.IPv4 || v > ident.Ethernet) {
		err = fmt.Errorf("PDN type %d is reserved", v)
	}
	return v, err
}

// Bit rates are in kbps, the uplink's first.
const (
	kbps          = 1000
	ambrRateLen   = 4 // §8.7
	bearerRateLen = 5 // §8.15
)

func (t *table) appendRates(dst []byte, v qos.Rates, octets int) []byte {
	for _, rate := range [...]qos.BitRate{v.Uplink, v.Downlink} {
		dst = t.appendNumber(dst, "the bit rate in kbps", uint64(rate/kbps)+uint64(nasframe.Bit(rate%kbps != 0)), octets)
	}
	return dst
}

func (r *reader) rates(octets int) qos.Rates {
	return qos.Rates{Uplink: qos.BitRate(number(r.take(octets))) * kbps, Downlink: qos.BitRate(number(r.take(octets))) * kbps}
}

func appendAMBR(t *table, dst []byte, v qos.Rates) []byte { return t.appendRates(dst, v, ambrRateLen) }

func parseAMBR(b []byte) (qos.Rates, error) {
	r := reader{rest: b}
	v := r.rates(ambrRateLen)
	return v, r.err
}

// The octet of an ARP (§8.15). Its flags are Diameter's, where 1 means disabled (TS 29.212 §5.3.46, §5.3.47).
const (
	arpMayNotPreempt  = 0x40
	arpNotPreemptable = 0x01
	arpPriorityShift  = 2
	maxARPPriority    = 0xf
)

func appendQoS(t *table, dst []byte, v qos.Bearer) []byte {
	arp := nasframe.Within(&t.Checker, "the ARP priority", v.ARP.Priority, maxARPPriority)<<arpPriorityShift |
		nasframe.Bit(!v.ARP.MayPreempt)*arpMayNotPreempt | nasframe.Bit(!v.ARP.Preemptable)*arpNotPreemptable
	dst = t.appendRates(append(dst, arp, byte(v.Class)), v.Maximum, bearerRateLen)
	return t.appendRates(dst, v.Guaranteed, bearerRateLen)
}

func parseQoS(b []byte) (qos.Bearer, error) {
	r := reader{rest: b}
	v := qos.Bearer{ARP: arpOf(r.octet()), Class: qos.Class(r.octet()), Maximum: r.rates(bearerRateLen), Guaranteed: r.rates(bearerRateLen)}
	return v, r.err
}

func arpOf(octet uint8) qos.ARP {
	return qos.ARP{
		Priority:   octet >> arpPriorityShift & maxARPPriority,
		MayPreempt: octet&arpMayNotPreempt == 0, Preemptable: octet&arpNotPreemptable == 0,
	}
}

// reader takes the fields of a value in turn. Past the end it gives zeros and notes the error.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) take(n int) (b []byte) {
	if n > len(r.rest) {
		r.rest, r.err = nil, errValueShort
		return make([]byte, n)
	}
	b, r.rest = r.rest[:n:n], r.rest[n:]
	return b
}

func (r *reader) octet() uint8 { return r.take(1)[0] }

// counted takes a field that follows its length of that many octets.
func (r *reader) counted(octets int) []byte { return r.take(int(number(r.take(octets)))) }
