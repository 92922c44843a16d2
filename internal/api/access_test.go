package api_test

import (
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab/config"
)

const bearer = "Authorization: Bearer sesame"

// mapped is a listener on loopback that says it is on all addresses, as one behind a container's port mapping is.
type mapped struct{ net.Listener }

func (mapped) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv6unspecified, Port: 3838} }

func serveWithToken(t *testing.T, exposed bool) served {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	address := listener.Addr().String()
	if exposed {
		listener = mapped{listener}
	}
	return serveOn(t, config.Default(), listener, address, api.Access{Token: "sesame", Hosts: []string{"lab.example"}})
}

func TestOnlyTheTokenAsABearerGetsIn(t *testing.T) {
	s := serveWithToken(t, false)
	for header, want := range map[string]int{
		bearer:                          200,
		"Authorization: bearer sesame":  200,
		"Accept: */*":                   401,
		"Authorization: Bearer":         401,
		"Authorization: Bearer sesam":   401,
		"Authorization: Bearer sesames": 401,
		"Authorization: Basic sesame":   401,
		"Cookie: token=sesame":          401,
	} {
		if status, answer := s.ask("GET /status?token=sesame", "", header); status != want || strings.Contains(answer, "sesam") {
			t.Errorf("%s gave %d %.80s, want %d", header, status, answer, want)
		}
	}
	if _, err := s.client.Status(t.Context()); err != nil {
		t.Errorf("the client with the token: %v", err)
	}
	if status, answer := s.ask("GET //healthz", ""); status != http.StatusOK || answer != `{"status":"ok"}`+"\n" {
		t.Errorf("health with no token gave %d %s", status, answer)
	}
}

func TestBeyondLoopbackAHostIsForeignIfASiteCouldOwnIt(t *testing.T) {
	local, exposed := serveWithToken(t, false), serveWithToken(t, true)
	for header, want := range map[string][2]int{
		"Host: localhost:8080":        {200, 200},
		"Host: LAB.example":           {200, 200},
		"Host: 192.0.2.1:8080":        {403, 200},
		"Host: [2001:db8::1]:3838":    {403, 200},
		"Host: core:3838":             {403, 200},
		"Host: core.:3838":            {403, 403},
		"Host: example.test":          {403, 403},
		"Host: lab.example.test":      {403, 403},
		"Origin: http://example.test": {403, 403},
		"Origin: http://core:3838":    {403, 403},
	} {
		for i, s := range []served{local, exposed} {
			if status, answer := s.ask("GET /cells/nr1", "", bearer, header); status != want[i] {
				t.Errorf("%s gave %d %s, want %v", header, status, answer, want)
			}
		}
	}
}

func TestWithATokenAnyAddressButNoNameIsOneToListenOn(t *testing.T) {
	for text, want := range map[string]string{":3838": "[::]:3838", "0.0.0.0:1": "0.0.0.0:1", "192.0.2.1:1": "192.0.2.1:1", "core:1": "", "": ""} {
		if got, err := (api.Access{Token: "x"}).ListenAddress(text); (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%s gave %v, %v; want %q", text, got, err, want)
		}
	}
}
