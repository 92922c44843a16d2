package sip

import (
	"strings"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Failure is why a registration or a call failed: a status, and what else is known.
type Failure struct {
	Status sipmsg.Status
	Phrase string // if it is not the usual one
	Detail string
}

func (f *Failure) Error() string {
	text := (&sipmsg.Message{Status: f.Status, Reason: f.Phrase}).MessageName()
	if f.Detail != "" {
		text += ": " + f.Detail
	}
	return text
}

// FailureOf returns what a response says went wrong.
func FailureOf(m *sipmsg.Message) *Failure {
	_, text, _ := strings.Cut(m.Get("Warning"), `"`)
	return &Failure{Status: m.Status, Phrase: m.Reason, Detail: unquote(`"` + text)}
}

// explain puts a cause in words into a response (RFC 3261 §20.43).
func explain(m *sipmsg.Message, detail string) *sipmsg.Message {
	if detail != "" {
		m.Set("Warning", "399 cellrig "+quote(detail))
	}
	return m
}

// Explain makes the failure the reason for a BYE or a CANCEL (RFC 3326).
func (f *Failure) Explain(m *sipmsg.Message) {
	if f != nil {
		code, _, _ := strings.Cut(f.Status.String(), " ")
		m.Set("Reason", "SIP;cause="+code+";text="+quote(f.Detail))
	}
}

// reasonOf returns the failure for which a BYE or a CANCEL was sent, if it was sent for one.
func reasonOf(m *sipmsg.Message) *Failure {
	for _, reason := range m.List("Reason") {
		head, text, _ := strings.Cut(reason, `"`)
		fields := strings.Split(strings.ToLower(strings.ReplaceAll(head, " ", "")), ";")
		for _, field := range fields[1:] {
			if n, _ := Count(strings.TrimPrefix(field, "cause=")); fields[0] == "sip" && n >= 400 && n <= 699 {
				return &Failure{Status: sipmsg.Status(n), Detail: unquote(`"` + text)}
			}
		}
	}
	return nil
}

// quote makes a quoted string (RFC 3261 §25.1), with spaces for control characters.
func quote(s string) string {
	b := []byte{'"'}
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\')
		case r < ' ' || r >= 0x7f && r < 0xa0:
			r = ' '
		}
		b = append(b, string(r)...)
	}
	return string(append(b, '"'))
}

// unquote reads the quoted string at the start of s. A token stays as it is.
func unquote(s string) string {
	if !strings.HasPrefix(s, `"`) {
		return s
	}
	var b []byte
	for i := 1; i < len(s) && s[i] != '"'; i++ {
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		b = append(b, s[i])
	}
	return string(b)
}
