package ue

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
)

// atHandler is one command of TS 27.007. A form that it lacks is nil.
type atHandler struct {
	name   string
	values string // the answer to its test form
	read   func(*UE) []string
	set    func(u *UE, c atCommand, done func([]string, error)) // the run form too
}

func atHandlers() []atHandler {
	return slices.Concat([]atHandler{
		{"+CFUN", "(0,1,4),(0)", func(u *UE) []string { return []string{bit(u.power == on)} }, (*UE).setCFUN},
		{"+CGACT", "(0,1)", (*UE).readCGACT, (*UE).setCGACT},
		{"+CGATT", "(0,1)", func(u *UE) []string { return []string{bit(u.main().isRegistered())} }, (*UE).setCGATT},
		{"+CGDCONT", `(1-15),("IP","IPV6","IPV4V6")`, (*UE).readCGDCONT, (*UE).setCGDCONT},
		{"+CGPADDR", "(1-15)", nil, (*UE).runCGPADDR},
		{"+CHUP", "", nil, (*UE).goOnHook},
		{"+CLCC", "", nil, func(u *UE, c atCommand, done func([]string, error)) { done(c.lines(u.listCalls()), nil) }},
		{"A", "", nil, func(u *UE, _ atCommand, done func([]string, error)) { u.Answer(silent(done)) }},
		{"D", "", nil, func(u *UE, c atCommand, done func([]string, error)) { done(nil, u.dial(c.text(0))) }},
		{"H", "", nil, (*UE).goOnHook},
	}, statusHandlers(), settingHandlers())
}

// atFailure is the error of a command that was run.
type atFailure struct {
	command string
	err     error
}

func (e *atFailure) Error() string { return e.command + ": " + e.err.Error() }
func (e *atFailure) Unwrap() error { return e.err }

// AT runs a command line, and returns the lines of its response without the final result code.
func (u *UE) AT(line string, done func([]string, error)) {
	commands, err := parseAT(line)
	if err != nil {
		done(nil, err)
		return
	}
	handlers, names := map[string]atHandler{}, []string{}
	for _, h := range atHandlers() {
		handlers[h.name], names = h, append(names, h.name)
	}
	for _, c := range commands {
		if !slices.Contains(names, c.name) {
			done(nil, fmt.Errorf("%s: not a command of this UE, which has %s", c.name, strings.Join(names, ", ")))
			return
		}
	}
	response := []string{}
	inTurn(commands, func(c atCommand, next func(error)) {
		u.runAT(handlers[c.name], c, func(lines []string, err error) {
			if response = append(response, lines...); err != nil {
				err = &atFailure{c.name, err}
			}
			next(err)
		})
	}, func(err error) { done(response, err) })
}

// inTurn does something to each item, one after another, until one fails.
func inTurn[T any](items []T, do func(T, func(error)), done func(error)) {
	if len(items) == 0 {
		done(nil)
		return
	}
	do(items[0], func(err error) {
		if err != nil {
			done(err)
			return
		}
		inTurn(items[1:], do, done)
	})
}

func (u *UE) runAT(h atHandler, c atCommand, done func([]string, error)) {
	switch {
	case c.form == atTest && h.values == "":
		done(nil, nil)
	case c.form == atTest:
		done(c.lines([]string{h.values}), nil)
	case c.form != atRead:
		h.set(u, c, done)
	case h.read == nil:
		done(nil, errNoReadForm)
	default:
		done(c.lines(h.read(u)), nil)
	}
}

func (c atCommand) lines(values []string) []string {
	for i, v := range values {
		if c.name[0] == '+' {
			values[i] = c.name + ": " + v
		}
	}
	return values
}

func bit(set bool) string {
	if set {
		return "1"
	}
	return "0"
}

func silent(done func([]string, error)) func(error) { return func(err error) { done(nil, err) } }

// TS 27.007 §8.2. Unlike a modem's, the answer waits for the registration.
func (u *UE) setCFUN(c atCommand, done func([]string, error)) {
	switch c.text(0) {
	case "0", "4":
		u.SwitchOff(silent(done))
	case "1":
		u.SwitchOn(silent(done))
	default:
		done(nil, badParameter("<fun> must be 0, 1 or 4"))
	}
}

// TS 27.007 §10.1.9.
func (u *UE) setCGATT(c atCommand, done func([]string, error)) {
	switch state, err := c.number(0, "state", 0, 1, -1); {
	case err != nil:
		done(nil, err)
	case state == 1:
		u.awaitService(silent(done))
	default:
		u.detach(silent(done))
	}
}

// TS 27.007 §7.18.
func (u *UE) listCalls() []string {
	call := u.voice.call()
	stat, listed := call.State.CLCC()
	if !listed {
		return nil
	}
	line := fmt.Sprintf("1,%s,%d,0,0", bit(call.Incoming), stat)
	if number, known := partyOf(call); known {
		line += "," + number
	}
	return []string{line}
}

// partyOf gives the other end as <number>,<type>.
func partyOf(call Call) (text string, known bool) {
	const national, international = 129, 145
	switch number, err := link.ParseNumber(call.Peer); {
	case err != nil:
		return "", false
	case number[0] == '+':
		return fmt.Sprintf(`"%s",%d`, number, international), true
	default:
		return fmt.Sprintf(`"%s",%d`, number, national), true
	}
}

var pdpTypes = [...]string{ident.IPv4: "IP", ident.IPv6: "IPV6", ident.IPv4v6: "IPV4V6"}

// TS 27.007 §10.1.1.
func (u *UE) setCGDCONT(c atCommand, done func([]string, error)) { done(nil, u.defineByAT(c)) }

func (u *UE) defineByAT(c atCommand) error {
	const requestTypeAt, emergency, nslpiAt = 7, 1, 10
	id, idErr := c.number(0, "cid", 1, int(ident.MaxPSI), -1)
	requestType, typeErr := c.number(requestTypeAt, "request_type", 0, emergency, 0)
	nslpi, nslpiErr := c.number(nslpiAt, "NSLPI", 0, 1, 0)
	kind := slices.Index(pdpTypes[:], strings.ToUpper(cmp.Or(c.text(1), "IP")))
	r := Request{Network: ident.DNN(c.text(2)), Type: ident.SessionType(max(kind, 0)), Emergency: requestType == emergency, NormalPriority: nslpi == 1}
	old := u.numbered(ident.PSI(id))
	switch err := cmp.Or(idErr, typeErr, nslpiErr, r.check()); {
	case err != nil:
		return err
	case kind < 0:
		return badParameter(`<PDP_type> must be "IP", "IPV6" or "IPV4V6"`)
	case old != nil && old.session != nil:
		return fmt.Errorf("context %d is active: deactivate it first", id)
	case old != nil:
		r.WLAN = old.WLAN
		old.undefine()
	}
	if len(c.args) == 1 {
		return nil
	}
	_, err := u.define(ident.PSI(id), r)
	return err
}

func (u *UE) readCGDCONT() (lines []string) {
	for _, c := range u.allContexts() {
		lines = append(lines, fmt.Sprintf(`%d,"%s","%s","",0,0,0,%s,0,0,%s`, c.id, pdpTypes[cmp.Or(c.Type, ident.IPv4)], c.Network, bit(c.Emergency), bit(c.NormalPriority)))
	}
	return lines
}

// contextsIn returns the contexts that a command lists from an argument on, or all if it lists none.
func (u *UE) contextsIn(c atCommand, first int) (contexts []*dataContext, err error) {
	if len(c.args) <= first {
		return u.allContexts(), nil
	}
	for i := first; i < len(c.args); i++ {
		id, err := c.number(i, "cid", 1, int(ident.MaxPSI), -1)
		if err != nil {
			return nil, err
		}
		if u.numbered(ident.PSI(id)) == nil {
			return nil, badParameter(fmt.Sprintf("context %d is not defined: use +CGDCONT", id))
		}
		contexts = append(contexts, u.numbered(ident.PSI(id)))
	}
	return contexts, nil
}

// TS 27.007 §10.1.10.
func (u *UE) setCGACT(c atCommand, done func([]string, error)) {
	state, stateErr := c.number(0, "state", 0, 1, -1)
	contexts, err := u.contextsIn(c, 1)
	switch err = cmp.Or(stateErr, err); {
	case err != nil:
		done(nil, err)
	case state == 1:
		for _, c := range contexts {
			c.access.attach = true
		}
		inTurn(contexts, u.activate, silent(done))
	default:
		inTurn(contexts, u.deactivate, silent(done))
	}
}

func (u *UE) readCGACT() (lines []string) {
	for _, c := range u.allContexts() {
		lines = append(lines, itoa(c.id)+","+bit(c.session != nil && c.session.active))
	}
	return lines
}

// TS 27.007 §10.1.14. IPv6 is in colon notation, as +CGPIAF=1 has it.
func (u *UE) runCGPADDR(c atCommand, done func([]string, error)) {
	contexts, err := u.contextsIn(c, 0)
	var lines []string
	for _, context := range contexts {
		line := itoa(context.id)
		if s := context.session; s != nil && s.usable {
			if e := s.edge.Load(); e.ipv4.IsValid() && e.ipv6.IsValid() {
				line += fmt.Sprintf(`,"%v","%v"`, e.ipv4, e.ipv6)
			} else {
				line += fmt.Sprintf(`,"%v"`, cmp.Or(e.ipv4, e.ipv6))
			}
		}
		lines = append(lines, line)
	}
	done(c.lines(lines), err)
}
