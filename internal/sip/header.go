package sip

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Address is what a header such as From, Contact or Route names.
type Address struct {
	URI string
	// User is the user of a SIP URI or the number of a tel URI, without parameters.
	User string
	Host string

	port   int
	params sipgo.HeaderParams
}

// ParseAddress reads a URI, bare or in angle brackets, and the parameters after it. Its URI is empty if it is malformed.
func ParseAddress(value string) (a Address) {
	var uri sipgo.Uri
	if _, err := sipgo.ParseAddressValue(value, &uri, &a.params); err != nil {
		return Address{}
	}
	a.URI, a.User, a.Host, a.port = uri.String(), uri.User, uri.Host, uri.Port
	if strings.ContainsAny(a.URI, " \t<>\"") {
		return Address{}
	}
	if uri.Scheme == "tel" {
		a.User = uri.Raw()
	}
	a.User, _, _ = strings.Cut(a.User, ";")
	return a
}

// Target returns the address in a request's URI.
func Target(m *sipmsg.Message) Address { return ParseAddress("<" + m.URI + ">") }

// First returns the first address of a header that is a list.
func First(m *sipmsg.Message, name string) Address {
	if items := m.List(name); len(items) > 0 {
		return ParseAddress(items[0])
	}
	return Address{}
}

// Param returns the value of a parameter after the URI, or nothing.
func (a Address) Param(name string) string { return param(a.params, name) }

func param(params sipgo.HeaderParams, name string) string {
	for _, p := range params {
		if strings.EqualFold(strings.TrimSpace(p.K), name) {
			return strings.TrimSpace(p.V)
		}
	}
	return ""
}

// AddrPort returns the URI's host and port. It is not valid if the host is a name.
func (a Address) AddrPort() netip.AddrPort {
	addr, _ := netip.ParseAddr(strings.Trim(a.Host, "[]"))
	if a.port == 0 {
		return netip.AddrPortFrom(addr, Port)
	}
	return netip.AddrPortFrom(addr, uint16(a.port))
}

// Tag returns the tag in a message's From or To.
func Tag(m *sipmsg.Message, name string) string { return ParseAddress(m.Get(name)).Param("tag") }

// branch returns that of the topmost Via.
func branch(m *sipmsg.Message) string {
	if vias := m.List("Via"); len(vias) > 0 {
		h, err := sipgo.DefaultHeadersParser()["via"](nil, vias[0])
		if via, ok := h.(*sipgo.ViaHeader); ok && err == nil {
			return param(via.Params, "branch")
		}
	}
	return ""
}

// Push puts a value at the top of a header that is a list, or of the message if it has no such header.
func Push(m *sipmsg.Message, name, value string) {
	at := slices.IndexFunc(m.Headers, func(h sipmsg.Header) bool { return strings.EqualFold(h.Name, name) })
	m.Headers = slices.Insert(m.Headers, max(at, 0), sipmsg.Header{Name: name, Value: value})
}

// Count reads a header or parameter that is a number.
func Count(value string) (n uint32, ok bool) {
	wide, err := strconv.ParseUint(value, 10, 32)
	return uint32(wide), err == nil
}

// lists reports whether a header names an option tag.
func lists(m *sipmsg.Message, name, option string) bool {
	return slices.ContainsFunc(m.List(name), func(item string) bool { return strings.EqualFold(item, option) })
}

// NewRequest returns a request with the headers that RFC 3261 §8.1.1 asks for, but for the Via.
func NewRequest(method sipmsg.Method, uri, from, to, callID string, seq uint32) *sipmsg.Message {
	return &sipmsg.Message{Method: method, URI: uri, Headers: []sipmsg.Header{
		{Name: "Max-Forwards", Value: "70"}, {Name: "From", Value: from}, {Name: "To", Value: to},
		{Name: "Call-ID", Value: callID}, {Name: "CSeq", Value: fmt.Sprintf("%d %s", seq, method)},
	}}
}

// newResponse is RFC 3261 §8.2.6.2. The tag is used if the request's To has none.
func newResponse(request *sipmsg.Message, status sipmsg.Status, tag string) *sipmsg.Message {
	m := &sipmsg.Message{Status: status}
	m.Set("Via", request.List("Via")...)
	for _, name := range []string{"From", "To", "Call-ID", "CSeq"} {
		m.Set(name, request.Get(name))
	}
	if tag != "" && status != sipmsg.Trying && Tag(request, "To") == "" {
		m.Set("To", request.Get("To")+";tag="+tag)
	}
	return m
}

// check makes sure of the headers that every message needs (RFC 3261 §8.1.1).
func check(m *sipmsg.Message) error {
	switch _, method := m.CSeq(); {
	case len(m.List("Via")) == 0:
		return errors.New("there is no Via")
	case m.Get("Call-ID") == "":
		return errors.New("there is no Call-ID")
	case method == "" || m.Status == 0 && method != m.Method:
		return errors.New("the CSeq is missing, malformed or of another method")
	case ParseAddress(m.Get("From")).URI == "" || ParseAddress(m.Get("To")).URI == "":
		return errors.New("the From or the To is missing or malformed")
	}
	return nil
}
