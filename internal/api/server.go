package api

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"path"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/lab"
)

// ListenAddress reads HOST:PORT, and refuses any host but loopback: the API asks for no credentials.
func ListenAddress(text string) (netip.AddrPort, error) {
	host, port, err := net.SplitHostPort(text)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil {
		return netip.AddrPort{}, fmt.Errorf("%q is not an address and a port, such as %s", text, DefaultAddress)
	}
	addr, ok := loopback(host)
	if !ok {
		return netip.AddrPort{}, fmt.Errorf("%q is not a loopback address such as %s, and the API has no authentication", text, DefaultAddress)
	}
	return netip.AddrPortFrom(addr, uint16(number)), nil
}

// loopback looks up no name, since whoever owns a name can point it at loopback (DNS rebinding).
func loopback(host string) (netip.Addr, bool) {
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	addr, err := netip.ParseAddr(host)
	return addr.Unmap(), err == nil && addr.IsLoopback()
}

// Serve answers for a network in real time until ctx ends. Requests that still wait then get 503.
func Serve(ctx context.Context, l net.Listener, n *lab.Network, log *zap.Logger) error {
	const (
		readTimeout = 10 * time.Second // answers have no limit: a procedure takes as long as its timers
		idleTimeout = time.Minute
		grace       = time.Second
	)
	server := &http.Server{
		Handler:           guard(routes(n)),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: readTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxBody,
		ErrorLog:          zap.NewStdLog(log),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(l) }()
	select {
	case err := <-failed:
		return errors.Join(fmt.Errorf("the API has stopped: %w", err), server.Close())
	case <-ctx.Done():
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(last) != nil {
		return server.Close()
	}
	return nil
}

// guard keeps out the pages of other sites, which a browser on this machine would let reach loopback.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		_, local := loopback((&url.URL{Host: r.Host}).Hostname())
		switch origin := r.Header.Get("Origin"); {
		case !local:
			fail(w, r, errorf(http.StatusForbidden, "the Host must be localhost or a loopback address, not %q", r.Host))
		case origin != "" && !strings.EqualFold(origin, "http://"+r.Host):
			fail(w, r, errorf(http.StatusForbidden, "a page from %q may not use this API", origin))
		case path.Clean(r.URL.Path) != r.URL.Path:
			noRoute(w, r) // ServeMux would redirect, in HTML
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func noRoute(w http.ResponseWriter, r *http.Request) {
	fail(w, r, errorf(http.StatusNotFound, "there is no route %q; start at %s/status", r.URL.Path, prefix))
}
