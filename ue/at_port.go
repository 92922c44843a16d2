package ue

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

const (
	maxCommandLine = 1024
	// maxBacklog bounds what waits for a command to end: characters typed ahead, and unsolicited result codes.
	maxBacklog = 64 << 10
)

// Port is a UE's serial line, in the command state of ITU-T V.250 §5. It has no data state.
type Port struct {
	ue   *UE
	send func(string)

	input    []byte // not yet looked at
	previous byte   // while the prefix is awaited
	inLine   bool
	line     []byte
	last     string // for A/
	reading  bool
	busy     bool // a command runs
	held     []byte
	seen     reported
}

// OpenPort has send called with all that the modem says, until the port is closed. A UE has one port.
func (u *UE) OpenPort(send func(string)) (*Port, error) {
	if u.at.port != nil {
		return nil, errors.New("its modem port is already open")
	}
	p := &Port{ue: u, send: func(string) {}}
	u.at.port = p
	p.report()
	p.send = send
	return p, nil
}

// Close lets a command that runs go on, unheard.
func (p *Port) Close() {
	if p.ue.at.port == p {
		p.ue.at.port, p.send, p.input = nil, func(string) {}, nil
	}
}

// Input takes what the terminal has typed. What comes while a command runs waits for its end.
func (p *Port) Input(b []byte) {
	if p.ue.at.port != p {
		return
	}
	if p.busy {
		b = b[:min(len(b), max(maxBacklog-len(p.input), 0))]
	}
	p.input = append(p.input, b...)
	p.read()
}

func (p *Port) read() {
	if p.reading { // a command has ended at once
		return
	}
	for p.reading = true; len(p.input) > 0 && !p.busy; {
		c := p.input[0]
		p.input = p.input[1:]
		p.take(c)
	}
	p.reading = false
}

func (p *Port) get(s atSetting) int { return p.ue.at.get(s) }

func (p *Port) char(s atSetting) string { return string(rune(p.get(s))) }

// take follows V.250 §5.2.
func (p *Port) take(c byte) {
	const sevenBits = 0x7f
	if p.get(atEcho) == 1 && (p.inLine || int(c) != p.get(atLineFeed)) { // many terminals end a line with CR LF
		p.send(string([]byte{c}))
	}
	switch c &= sevenBits; {
	case !p.inLine:
		prefix := strings.ToUpper(string([]byte{p.previous, c}))
		if p.previous, p.inLine, p.line = c, prefix == "AT", p.line[:0]; prefix == "A/" {
			p.run()
		}
	case int(c) == p.get(atReturn):
		p.inLine, p.last = false, string(p.line)
		p.run()
	case len(p.line) > maxCommandLine:
	case int(c) == p.get(atBackspace):
		p.line = p.line[:max(len(p.line)-1, 0)]
	case c >= ' ':
		p.line = append(p.line, c)
	}
}

func (p *Port) run() {
	if len(p.last) > maxCommandLine {
		p.send(p.framed(resultError))
		return
	}
	p.busy = true
	p.ue.AT("AT"+p.last, func(lines []string, err error) {
		p.report()
		p.send(p.information(lines) + p.framed(p.final(err)) + string(p.held))
		p.busy, p.held = false, nil
		p.read()
	})
}

// resultCode has the two forms of V.250 §5.7.1. An extended one has only words.
type resultCode struct{ words, number string }

var (
	resultOK        = resultCode{"OK", "0"}
	resultRing      = resultCode{"RING", "2"}
	resultNoCarrier = resultCode{"NO CARRIER", "3"}
	resultError     = resultCode{"ERROR", "4"}
)

func extended(words string) resultCode { return resultCode{words, words} }

// V.250 §6.2.5 and §6.2.6.
func (p *Port) framed(r resultCode) string {
	switch end := p.char(atReturn) + p.char(atLineFeed); {
	case p.get(atQuiet) == 1:
		return ""
	case p.get(atVerbose) == 1:
		return end + r.words + end
	}
	return r.number + p.char(atReturn)
}

func (p *Port) information(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	end := p.char(atReturn) + p.char(atLineFeed)
	if p.get(atVerbose) == 1 {
		return end + strings.Join(lines, end) + end
	}
	return strings.Join(lines, end) + end
}

// final leaves faults of syntax, and those of basic commands, a plain ERROR (TS 27.007 §9.1).
func (p *Port) final(err error) resultCode {
	const numeric = 1
	failure, ran := errors.AsType[*atFailure](err)
	switch {
	case err == nil:
		return resultOK
	case ran && (failure.command == "D" || failure.command == "A"):
		return resultNoCarrier
	case !ran || failure.command[0] != '+' || errors.Is(err, errNoReadForm) || p.get(atErrors) == 0:
		return resultError
	}
	number, words := equipmentError(failure.err)
	if p.get(atErrors) == numeric {
		words = strconv.Itoa(number)
	}
	return extended("+CME ERROR: " + escaped(words, ""))
}

// equipmentError is <err> of TS 27.007 §9.2, which numbers some NAS causes from 100.
func equipmentError(err error) (number int, words string) {
	const notAllowed, noService, incorrect, unknown, unspecifiedGPRS = 3, 30, 50, 100, 148
	if _, ok := errors.AsType[badParameter](err); ok {
		return incorrect, "incorrect parameters"
	}
	if r, ok := errors.AsType[*Rejection](err); ok {
		cause := 0
		switch c := r.Cause.(type) {
		case nas5gs.Cause:
			cause = int(c)
		case nas5gs.SMCause:
			cause = int(c)
		case naseps.Cause:
			cause = int(c)
		case naseps.SMCause:
			cause = int(c)
		}
		if slices.Contains([]int{3, 6, 7, 11, 12, 13, 15, 22}, cause) || r.Procedure == Establishment && slices.Contains([]int{26, 27, 28, 32, 33, 34}, cause) {
			return unknown + cause, r.Error()
		}
		return unspecifiedGPRS, r.Error()
	}
	switch {
	case errors.Is(err, ErrNoCell):
		return noService, "no network service"
	case errors.Is(err, ErrOff), errors.Is(err, errDetached), errors.Is(err, errNoPIN):
		return notAllowed, "operation not allowed"
	}
	return unknown, err.Error()
}
