package ue

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/internal/radio"
)

const manufacturer, model = "cellrig", "cellrig UE"

// statusHandlers are the questions with which modem scripts begin (TS 27.007 §5, §7 and §8).
func statusHandlers() []atHandler {
	says := func(name string, lines func(*UE) []string) atHandler {
		return atHandler{name, "", nil, func(u *UE, _ atCommand, done func([]string, error)) { done(lines(u), nil) }}
	}
	all := []atHandler{
		says("I", func(u *UE) []string { return []string{manufacturer, model, u.revision()} }),
		says("+CIMI", func(u *UE) []string { return []string{string(u.usim.imsi)} }),
		{"+CPIN", "", func(*UE) []string { return []string{"READY"} }, func(_ *UE, _ atCommand, done func([]string, error)) { done(nil, errNoPIN) }},
		{"+CSQ", "(0-31,99),(99)", nil, func(u *UE, c atCommand, done func([]string, error)) { done(c.lines([]string{u.signalQuality()}), nil) }},
		{"+COPS", ",,(0,2,3),(0-2)", (*UE).readCOPS, (*UE).setCOPS},
		{"+CGCONTRDP", "(1-15)", nil, (*UE).runCGCONTRDP},
	}
	for _, prefix := range []string{"+CG", "+G"} { // V.250 has the same under shorter names
		all = append(all,
			says(prefix+"MI", func(*UE) []string { return []string{manufacturer} }),
			says(prefix+"MM", func(*UE) []string { return []string{model} }),
			says(prefix+"MR", func(u *UE) []string { return []string{u.revision()} }),
			atHandler{prefix + "SN", "(0-3)", nil, (*UE).runCGSN})
	}
	for _, d := range domains {
		h := d.atSetting.handler("")
		h.read = func(u *UE) []string {
			n := u.at.get(d.atSetting)
			return []string{strconv.Itoa(n) + "," + u.main().standing(d).text(n)}
		}
		all = append(all, h)
	}
	return all
}

var errNoPIN = errors.New("the USIM asks for no PIN")

const imeiDigits = 14 // without the check digit

func (u *UE) softwareVersion() string { return string(u.imeisv[min(len(u.imeisv), imeiDigits):]) }

func (u *UE) revision() string { return "Revision: " + u.softwareVersion() }

// printedIMEI has the Luhn check digit of TS 23.003 annex B.
func (u *UE) printedIMEI() string {
	digits, sum := string(u.imeisv[:min(len(u.imeisv), imeiDigits)]), 0
	for i := range len(digits) {
		d := int(digits[i]-'0') << (i % 2)
		sum += d/10 + d%10
	}
	return digits + strconv.Itoa((10-sum%10)%10)
}

// TS 27.007 §5.4.
func (u *UE) runCGSN(c atCommand, done func([]string, error)) {
	kinds := []string{1: u.printedIMEI(), 2: string(u.imeisv), 3: u.softwareVersion()}
	switch kind, err := c.number(0, "snt", 0, len(kinds)-1, 0); {
	case err != nil:
		done(nil, err)
	case kind == 0:
		done([]string{u.printedIMEI()}, nil)
	default:
		done(c.lines([]string{quoted(kinds[kind])}), nil)
	}
}

// signalQuality counts the cell's level in steps of 2 dB from -113 dBm (TS 27.007 §8.5). No bit is ever in error.
func (u *UE) signalQuality() string {
	const least, step, most, unknown = -113, 2, 31, 99
	rssi := unknown
	if c := u.cellular.cell; c != nil && u.power == on {
		rssi = min(max((c.Level-least)/step, 0), most)
	}
	return fmt.Sprintf("%d,%d", rssi, unknown)
}

// TS 27.007 §7.3.
func (u *UE) readCOPS() []string {
	const automatic, deregistered, numeric = "0", "2", 2
	a := u.main()
	switch {
	case u.power == on && !a.attach:
		return []string{deregistered}
	case !a.standing(anySystem).registered():
		return []string{automatic}
	}
	format, name := u.at.get(atOperatorFormat), string(a.name)
	if format == numeric || name == "" {
		format, name = numeric, a.tai.PLMN.MCC()+a.tai.PLMN.MNC()
	}
	line := fmt.Sprintf("%s,%d,%s", automatic, format, quoted(name))
	if !a.isWLAN() {
		line += "," + strconv.Itoa(a.technology())
	}
	return []string{line}
}

func (u *UE) setCOPS(c atCommand, done func([]string, error)) {
	switch c.text(0) {
	case "0":
		u.awaitService(silent(done))
	case "2":
		u.detach(silent(done))
	case "3":
		done(nil, u.at.set(atOperatorFormat, c, 1))
	default:
		done(nil, badParameter("<mode> must be 0, 2 or 3: there is no manual selection"))
	}
}

// technology is <AcT>.
func (a *access) technology() int {
	const eutran, nrWith5GC = 7, 11
	if a.system().rat == radio.EUTRA {
		return eutran
	}
	return nrWith5GC
}

// domain is a command that reports a registration.
type domain struct {
	atSetting
	inEPS, in5GS bool
}

// There is no CS or GPRS domain. Scripts wait for +CREG or +CGREG all the same, so those report either system.
var (
	anySystem = domain{atSetting{"+CREG", 2, 0}, true, true}
	domains   = [...]domain{
		anySystem,
		{atSetting{"+CGREG", 2, 0}, true, true},
		{atSetting{"+CEREG", 2, 0}, true, false},  // TS 27.007 §10.1.22
		{atSetting{"+C5GREG", 2, 0}, false, true}, // §10.1.47
	}
)

// The values of <stat>.
const statNotRegistered, statHome, statSearching, statDenied, statRoaming = 0, 1, 2, 3, 5

type standing struct {
	stat     int
	location string // what follows at <n>=2
}

func (s standing) registered() bool { return s.stat == statHome || s.stat == statRoaming }

func (s standing) text(n int) string {
	if n < 2 {
		return strconv.Itoa(s.stat)
	}
	return strconv.Itoa(s.stat) + s.location
}

func (a *access) standing(d domain) standing {
	s, inEPS := standing{stat: statSearching}, a.system().rat == radio.EUTRA
	_, rejected := errors.AsType[*Rejection](a.failed)
	switch registered := a.isRegistered() && a.cell != nil; {
	case a.power != on || !a.attach || inEPS && !d.inEPS || !inEPS && !d.in5GS:
		s.stat = statNotRegistered
	case registered && a.tai.PLMN == a.profile().Home:
		s.stat = statHome
	case registered:
		s.stat = statRoaming
	case rejected:
		s.stat = statDenied
	}
	switch {
	case !s.registered() || a.isWLAN() || a.read == nil:
	case inEPS:
		s.location = fmt.Sprintf(`,"%04X","%08X",%d`, uint32(a.tai.TAC), a.read.identity, a.technology())
	default:
		if s.location = fmt.Sprintf(`,"%06X","%010X",%d`, uint32(a.tai.TAC), a.read.identity, a.technology()); !d.inEPS {
			s.location += a.allowedNSSAI()
		}
	}
	return s
}

func (a *access) allowedNSSAI() string {
	var allowed []string
	length := 0
	for _, s := range a.mm.allowed {
		text := fmt.Sprintf("%02X", s.SST())
		if sd, has := s.SD(); has {
			text, length = fmt.Sprintf("%s.%06X", text, sd), length+3
		}
		allowed, length = append(allowed, text), length+2
	}
	return fmt.Sprintf(`,%d,"%s"`, length, strings.Join(allowed, ":"))
}

// TS 27.007 §10.1.23: a line for each family. The network gives no gateway, and IPv6 is written as for +CGPADDR.
func (u *UE) runCGCONTRDP(c atCommand, done func([]string, error)) {
	contexts, err := u.contextsIn(c, 0)
	var lines []string
	for _, context := range contexts {
		if context.session == nil || !context.session.usable {
			continue
		}
		s, bearer := context.session.describe(), 0
		if len(s.Flows) > 0 {
			bearer = int(s.Flows[0].EBI)
		}
		line := func(local string, family func(netip.Addr) bool) string {
			return fmt.Sprintf(`%d,%d,%s,"%s","",%s,%s`, s.PSI, bearer, quoted(string(s.Network)), local, firstTwo(s.DNS, family), firstTwo(context.session.pcscf, family))
		}
		if s.IPv4.IsValid() {
			lines = append(lines, line(s.IPv4.String()+".255.255.255.255", netip.Addr.Is4)+",0,0,"+strconv.Itoa(s.MTU))
		}
		if s.IPv6.IsValid() {
			lines = append(lines, line(s.IPv6.String()+"/64", netip.Addr.Is6))
		}
	}
	done(c.lines(lines), err)
}

func firstTwo(addresses []netip.Addr, family func(netip.Addr) bool) string {
	var two [2]string
	for i, addr := range slices.DeleteFunc(slices.Clone(addresses), func(a netip.Addr) bool { return !family(a) }) {
		if i < len(two) {
			two[i] = addr.String()
		}
	}
	return quoted(two[0]) + "," + quoted(two[1])
}

// quoted escapes as V.250 §5.4.2.2 does, so that a text from the network cannot end its string or its line.
func quoted(text string) string { return `"` + escaped(text, `"\`) + `"` }

func escaped(text, also string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || strings.IndexByte(also, b) >= 0 {
			fmt.Fprintf(&out, `\%02X`, b)
		} else {
			out.WriteByte(b)
		}
	}
	return out.String()
}
