// Package sipmsg reads and writes SIP messages (RFC 3261). Header values stay text, so a proxy passes on what it does
// not understand.
package sipmsg

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Message is a request, which has a method and a URI, or a response, which has a status.
type Message struct {
	Method Method
	URI    string
	Status Status
	// Reason is the phrase after the status. If it is empty, the usual one is written.
	Reason string
	// Headers are in order and under their full names. Content-Length is not among them: it follows from the body.
	Headers []Header
	Body    []byte
}

// Header is one header line.
type Header struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// MessageName returns a request's method, or a response's status, such as "183 Session Progress".
func (m *Message) MessageName() string {
	if m.Status == 0 {
		return string(m.Method)
	}
	return strings.TrimSpace(strconv.Itoa(int(m.Status)) + " " + cmp.Or(phrases[m.Status], m.Reason))
}

// CSeq returns the sequence number and the method of the request that the message is or answers.
// The method is empty if the header is missing or malformed.
func (m *Message) CSeq() (uint32, Method) {
	fields := strings.Fields(m.Get("CSeq"))
	if len(fields) != 2 {
		return 0, ""
	}
	n, err := strconv.ParseUint(fields[0], 10, 31)
	if err != nil {
		return 0, ""
	}
	return uint32(n), Method(fields[1])
}

func named(name string) func(Header) bool {
	return func(h Header) bool { return strings.EqualFold(h.Name, name) }
}

// Get returns the value of the first header of that name, or nothing.
func (m *Message) Get(name string) string {
	if i := slices.IndexFunc(m.Headers, named(name)); i >= 0 {
		return m.Headers[i].Value
	}
	return ""
}

// List returns the items of a header that is a list, from all its lines. A comma within quotes or angle brackets
// parts nothing.
func (m *Message) List(name string) (items []string) {
	for _, h := range m.Headers {
		if !named(name)(h) {
			continue
		}
		for rest := h.Value; rest != ""; {
			var item string
			if item, rest = cutItem(rest); item != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

func cutItem(s string) (item, rest string) {
	quoted, bracketed := false, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quoted && c == '\\':
			i++
		case c == '"' && !bracketed:
			quoted = !quoted
		case quoted:
		case c == '<' || c == '>':
			bracketed = c == '<'
		case c == ',' && !bracketed:
			return strings.TrimSpace(s[:i]), s[i+1:]
		}
	}
	return strings.TrimSpace(s), ""
}

// Set replaces the headers of that name with a line for each value, where the first of them stood or else at the
// end. With no values it removes them.
func (m *Message) Set(name string, values ...string) {
	at := slices.IndexFunc(m.Headers, named(name))
	if m.Headers = slices.DeleteFunc(m.Headers, named(name)); at < 0 {
		at = len(m.Headers)
	}
	lines := make([]Header, len(values))
	for i, value := range values {
		lines[i] = Header{name, value}
	}
	m.Headers = slices.Insert(m.Headers, at, lines...)
}

// Clone returns a copy that shares nothing with the message.
func (m *Message) Clone() *Message {
	c := *m
	c.Headers, c.Body = slices.Clone(m.Headers), bytes.Clone(m.Body)
	return &c
}
