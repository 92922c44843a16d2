package socks

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
)

// serveHTTP is for the clients that know no SOCKS, such as wget: the port is an HTTP proxy too (RFC 9112 §3.2.2 and
// §3.2.3), for one request on each connection.
func (s Server) serveHTTP(ctx context.Context, c client) error {
	r, err := http.ReadRequest(c.in)
	if err != nil && c.allowance.N == 0 {
		return c.refuse(http.StatusRequestHeaderFieldsTooLarge, fmt.Errorf("the head of the client's request is over %d bytes", maxHead))
	} else if err != nil {
		return c.refuse(http.StatusBadRequest, fmt.Errorf("the client speaks neither SOCKS5 nor HTTP: %w", err))
	}
	target := r.URL.Host
	switch tunnel := r.Method == http.MethodConnect; {
	case target == "" || !tunnel && r.URL.Scheme != "http":
		// A web page can make a browser send this much, so nothing is opened for it.
		return c.refuse(http.StatusBadRequest, errors.New("this port is a proxy, not a web server: try curl --proxy"))
	case !tunnel && r.URL.Port() == "":
		target = net.JoinHostPort(r.URL.Hostname(), "80")
	}
	far, err := s.dial(ctx, target)
	if err != nil {
		return c.refuse(http.StatusBadGateway, err)
	}
	// A write that fails shows in the relay. So does the body, which goes on as it comes.
	if r.Method == http.MethodConnect {
		_, _ = io.WriteString(c, "HTTP/1.1 200 OK\r\n\r\n")
	} else {
		_, _ = far.Write(headFor(r))
	}
	c.relay(ctx, far)
	return nil
}

// headFor returns the head of a request as its origin server wants it.
func headFor(r *http.Request) []byte {
	r.RequestURI = r.URL.RequestURI()
	r.Header.Del("Proxy-Connection")
	r.Header.Del("Proxy-Authorization")
	if r.Header.Get("Upgrade") == "" {
		r.Header.Set("Connection", "close") // the client's next request may be for another host
	}
	head, _ := httputil.DumpRequest(r, false) // only a body can fail
	return head
}

func (c client) refuse(status int, why error) error {
	fmt.Fprintf(c, "HTTP/1.1 %d %s\r\nContent-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n%v\n",
		status, http.StatusText(status), why)
	return why
}
