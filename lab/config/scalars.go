package config

import (
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"math/big"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

const hexDigits = digits + "abcdefABCDEF"

func textOf(text string) *node    { return &node{kind: textNode, text: text} }
func literalOf(text string) *node { return &node{kind: literalNode, text: text} }

// textual is the form of a value that is spelt as text and whose zero means the default.
func textual[T comparable](v *T, want string, parse func(string) (T, bool), format func(T) string) scalar {
	return scalar{want, assign(v, parse), func() *node {
		var zero T
		if *v == zero {
			return nil
		}
		return textOf(format(*v))
	}}
}

func assign[T any](v *T, parse func(string) (T, bool)) func(string) bool {
	return func(text string) bool {
		parsed, ok := parse(text)
		if ok {
			*v = parsed
		}
		return ok
	}
}

func word[T ~string](v *T, want string, valid func(string) bool) scalar {
	return textual(v, want, func(text string) (T, bool) { return T(text), valid(text) }, func(v T) string { return string(v) })
}

func decimalDigits[T ~string](v *T, least, most int, want string) scalar {
	return word(v, want, func(text string) bool {
		return len(text) >= least && len(text) <= most && strings.Trim(text, digits) == ""
	})
}

var safeName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}$`)

func nameForm(v *string) form {
	return word(v, "a name of up to 32 ASCII letters, digits and _ . - that starts with a letter or a digit", safeName.MatchString)
}

// oneOf is the form of a value from a short list, spelt as it prints, in either case. A zero that is not in the
// list means the default.
func oneOf[T comparable](v *T, want string, choices ...T) form {
	return scalar{want, func(text string) bool {
		i := slices.IndexFunc(choices, func(c T) bool { return strings.EqualFold(fmt.Sprint(c), text) })
		if i >= 0 {
			*v = choices[i]
		}
		return i >= 0
	}, func() *node {
		var zero T
		if *v == zero && !slices.Contains(choices, zero) {
			return nil
		}
		return textOf(fmt.Sprint(*v))
	}}
}

func boolean(v *bool) scalar {
	return scalar{"true or false", func(text string) bool {
		i := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, strings.ToLower(text))
		*v = i%2 == 1
		return i >= 0
	}, func() *node { return literalOf(strconv.FormatBool(*v)) }}
}

// flag is the form of a boolean whose default other keys can make true, so that false is left unsaid.
func flag(v *bool) form {
	s := boolean(v)
	if !*v {
		s.print = func() *node { return nil }
	}
	return s
}

// optionalBoolean is the form of a boolean whose default is not simply false.
func optionalBoolean(v **bool) form {
	return optionalOf(v, func(b *bool) form { return boolean(b) })
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32
}

// number is the form of a whole number. If its range leaves out zero, zero means the default.
func number[T integer](v *T, least, most int64) scalar {
	return scalar{fmt.Sprintf("a whole number from %d to %d", least, most), assign(v, func(text string) (T, bool) {
		n, ok := parseInteger(text)
		return T(n), ok && n >= least && n <= most
	}), func() *node {
		if *v == 0 && (least > 0 || most < 0) {
			return nil
		}
		return literalOf(strconv.FormatInt(int64(*v), 10))
	}}
}

func (s scalar) wanting(want string) scalar { s.want = want; return s }

// only narrows s to the values that pass a check once they are read.
func (s scalar) only(valid func() bool) scalar {
	parse := s.parse
	s.parse = func(text string) bool { return parse(text) && valid() }
	return s
}

// parseInteger reads decimal, in which a leading zero does not mean octal, or hex after 0x.
func parseInteger(text string) (int64, bool) {
	text, base := strings.ReplaceAll(strings.ToLower(text), "_", ""), 10
	if rest, ok := strings.CutPrefix(text, "0x"); ok {
		text, base = rest, 16
		if groups := hexGroups(rest); len(groups) > 1 && !hasOddGroup(groups) {
			text = strings.Join(groups, "")
		}
	} else {
		text = strings.TrimSuffix(text, ".0") // as a program that knows only floats writes it
	}
	n, err := strconv.ParseInt(text, base, 64)
	return n, err == nil
}

func fraction(v *float64) form {
	return scalar{"a number from 0 to 1, such as 0.05", assign(v, func(text string) (float64, bool) {
		f, err := strconv.ParseFloat(text, 64)
		return max(f, 0), err == nil && f >= 0 && f <= 1
	}), func() *node { return literalOf(strconv.FormatFloat(*v, 'f', -1, 64)) }}
}

func bareHex(text string) string { return strings.Join(hexGroups(text), "") }

// hexGroups splits at the spaces, colons and hyphens with which people group hex digits, and drops each 0x.
func hexGroups(text string) []string {
	groups := strings.FieldsFunc(strings.ToLower(text), func(c rune) bool { return unicode.IsSpace(c) || c == ':' || c == '-' })
	for i := range groups {
		groups[i] = strings.TrimPrefix(groups[i], "0x")
	}
	return groups
}

// hasOddGroup is true of 1:2:3, which could be 123 or 010203.
func hasOddGroup(groups []string) bool {
	return slices.ContainsFunc(groups, func(g string) bool { return len(g)%2 == 1 })
}

// isUnmarkedHex is true of hex that has no 0x and cannot be decimal, as a TAC copied from a trace may be.
func isUnmarkedHex(text string) bool {
	bare := strings.ReplaceAll(text, " ", "")
	return strings.Trim(bare, hexDigits) == "" && strings.Trim(bare, digits) != ""
}

// hexNumber is the form of a number that is hex with or without 0x.
func hexNumber[T ~uint16 | ~uint32 | ~uint64](v *T, width int, example string) form {
	return scalar{fmt.Sprintf("up to %d hex digits, such as %q", width, example), assign(v, func(text string) (T, bool) {
		groups := hexGroups(text)
		n, err := strconv.ParseUint(strings.Join(groups, ""), 16, 4*width)
		ambiguous := len(groups) > 1 && hasOddGroup(groups)
		return T(n), err == nil && !ambiguous && !strings.HasPrefix(text, "-")
	}), func() *node { return textOf(fmt.Sprintf("%0*x", width, uint64(*v))) }}
}

func octets(v *[]byte, want string, lengths ...int) form {
	return scalar{want, assign(v, func(text string) ([]byte, bool) {
		b, err := hex.DecodeString(bareHex(text))
		return b, err == nil && slices.Contains(lengths, len(b))
	}), func() *node {
		if len(*v) == 0 {
			return nil
		}
		return textOf(hex.EncodeToString(*v))
	}}
}

func parseKey(text string) (security.Key128, bool) {
	b, err := hex.DecodeString(bareHex(text))
	if err != nil || len(b) != len(security.Key128{}) {
		return security.Key128{}, false
	}
	return security.Key128(b), true
}

func formatKey(k security.Key128) string { return hex.EncodeToString(k[:]) }

// keyForm marks a key of zeros in zero, since a Config would otherwise take it for the default.
func keyForm(v *security.Key128, zero *bool) form {
	return scalar{"32 hex digits", assign(v, func(text string) (security.Key128, bool) {
		k, ok := parseKey(text)
		*zero = ok && k == security.Key128{}
		return k, ok
	}), func() *node {
		if *v == (security.Key128{}) && !*zero {
			return nil
		}
		return textOf(formatKey(*v))
	}}
}

func opForm(v *security.Key128) form {
	return scalar{"32 hex digits", assign(v, parseKey), func() *node { return textOf(formatKey(*v)) }}
}

func duration(v *time.Duration, least, most time.Duration, example string) scalar {
	want := fmt.Sprintf("a duration with a unit, such as %s, from %s to %s", example, formatDuration(least), formatDuration(most))
	return scalar{want, assign(v, func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		return d, err == nil && d >= least && d <= most
	}), func() *node { return textOf(formatDuration(*v)) }}
}

// backOff is the form of a time for which the network turns UEs away, or 0 if it does not. No message carries a
// fraction of a second.
func backOff(v *time.Duration, least, most time.Duration) form {
	want := fmt.Sprintf("0, or whole seconds with a unit, such as 30s or 5m, from %s to %s", formatDuration(least), formatDuration(most))
	return duration(v, 0, most, "").wanting(want).only(func() bool { return *v == 0 || *v >= least && *v%time.Second == 0 })
}

// formatDuration writes 12m for 12m0s.
func formatDuration(d time.Duration) string {
	text := d.String()
	if d != 0 && d%time.Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
		if d%time.Hour == 0 {
			text = strings.TrimSuffix(text, "0m")
		}
	}
	return text
}

// NAS counts a rate in kbit/s (TS 24.501 §9.11.4.14), and NGAP carries up to 4 Tbit/s (TS 38.413 §9.3.1.4).
const minBitRate, maxBitRate = 1e3, 4e12

var (
	bitRateText  = regexp.MustCompile(`^([0-9]{1,13}(?:\.[0-9]{1,12})?) *([kKmMgGtT]?)(?:bps|bit/s)$`)
	ratePrefixes = []string{"", "K", "M", "G", "T"}
)

func bitRate(v *qos.BitRate) form {
	return textual(v, "a bit rate with a unit, such as 100 Mbps, from 1 Kbps to 4 Tbps", parseBitRate, formatBitRate)
}

func parseBitRate(text string) (qos.BitRate, bool) {
	match := bitRateText.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	exponent := 3 * slices.Index(ratePrefixes, strings.ToUpper(match[2]))
	exact, ok := new(big.Rat).SetString(match[1] + "e" + strconv.Itoa(exponent))
	if !ok {
		return 0, false
	}
	rate, _ := exact.Float64()
	return qos.BitRate(rate), exact.IsInt() && rate >= minBitRate && rate <= maxBitRate
}

func formatBitRate(rate qos.BitRate) string {
	i := 0
	for ; rate%1000 == 0 && i < len(ratePrefixes)-1; i++ {
		rate /= 1000
	}
	return fmt.Sprintf("%d %sbps", uint64(rate), ratePrefixes[i])
}

func parseAddress(text string) (netip.Addr, bool) {
	addr, err := netip.ParseAddr(text)
	addr = addr.Unmap()
	return addr, err == nil && addr.Zone() == "" && !addr.IsUnspecified() && !addr.IsMulticast()
}

func addressForm(v *netip.Addr) form {
	return textual(v, "a unicast IP address", parseAddress, netip.Addr.String)
}

func addressPortForm(v *netip.AddrPort) form {
	return textual(v, `a unicast IP address and a port, such as "10.46.0.1:5070" or "[fd00:46::1]:5070"`, func(text string) (netip.AddrPort, bool) {
		given, err := netip.ParseAddrPort(text)
		addr, ok := parseAddress(given.Addr().String())
		return netip.AddrPortFrom(addr, given.Port()), err == nil && ok && given.Port() != 0
	}, netip.AddrPort.String)
}

// hostName asks for a letter at the start of the last label, so that 10.0.0.256 is not taken for a name.
var hostName = regexp.MustCompile(`^(?:\w[\w-]{0,62}\.)*[A-Za-z][\w-]{0,62}\.?$`)

func parseHost(text string) (Host, bool) {
	if addr, ok := parseAddress(text); ok {
		return Host(addr.String()), true
	}
	// Containers have names such as lab_amf, but AMF_IP is a template that nobody filled in.
	placeholder := strings.Contains(text, "_") && text == strings.ToUpper(text)
	return Host(text), len(text) <= 253 && hostName.MatchString(text) && !placeholder
}

func hostForm(v *Host) form {
	return textual(v, "a unicast IP address or a host name, with no port", parseHost, func(h Host) string { return string(h) })
}

// vlanInterface matches names such as eth0.100. Those of other interfaces pass for host names.
var vlanInterface = regexp.MustCompile(`^[A-Za-z][\w-]{0,12}(?:\.[0-9]{1,4}){1,2}$`)

// ownAddressForm is the form of an address of this machine.
func ownAddressForm(v *Host) form {
	return textual(v, "a unicast IP address or a host name, with no port, or the name of an interface", func(text string) (Host, bool) {
		h, ok := parseHost(text)
		return h, ok || vlanInterface.MatchString(text)
	}, func(h Host) string { return string(h) })
}

// pemForm is the form of PEM text that has a block whose label ends as given.
func pemForm(v *string, label string) form {
	want := "PEM text, from -----BEGIN " + label + "----- on, and not the name of a file: write | after the key, and the text indented below it"
	return textual(v, want, func(text string) (string, bool) {
		text = strings.TrimSpace(text) + "\n"
		for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
			if strings.HasSuffix(block.Type, label) {
				return text, true
			}
		}
		return "", false
	}, strings.TrimSpace)
}

// argumentForm is the form of one word of a command. A file cannot keep spaces around a value, so nor does this.
func argumentForm(v *string) form {
	return scalar{"one word, in quotes if it holds { or }", assign(v, func(text string) (string, bool) {
		return strings.TrimSpace(text), !strings.ContainsRune(text, 0)
	}), func() *node { return textOf(*v) }}
}

// poolForm also takes a prefix written with its gateway's address, as in 10.45.0.1/16.
func poolForm(v *netip.Prefix, addressBits, longest int, want string) form {
	return textual(v, want, func(text string) (netip.Prefix, bool) {
		p, err := netip.ParsePrefix(text)
		pool := p.Masked()
		return pool, err == nil && p.Addr().BitLen() == addressBits && p.Bits() <= longest &&
			(p == pool || p.Addr() == pool.Addr().Next())
	}, netip.Prefix.String)
}
