package api

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Token is the secret that a client shows as a bearer (RFC 6750 §2.1). The empty one asks for nothing.
type Token string

// ParseToken refuses what cannot stand in a header. Its error does not repeat the text.
func ParseToken(text string) (Token, error) {
	// A token from a file brings the file's mark and line end. One of those alone must not pass for no token.
	text = cmp.Or(strings.Trim(text, "\ufeff \t\r\n"), text)
	if strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("a token is printable ASCII with no spaces")
	}
	return Token(text), nil
}

// admits compares digests, so that the time taken tells nothing of the token, not even its length.
func (t Token) admits(r *http.Request) bool {
	scheme, shown, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	want, got := sha256.Sum256([]byte(t)), sha256.Sum256([]byte(strings.TrimSpace(shown)))
	return t == "" || subtle.ConstantTimeCompare(want[:], got[:]) == 1 && strings.EqualFold(scheme, "Bearer")
}

// Access says who may use a server.
type Access struct {
	Token Token
	// Hosts are further names by which clients reach it. They count only with a Token.
	Hosts []string
}

// ErrNeedsToken refuses to serve other machines without credentials.
var ErrNeedsToken = errors.New("any address but loopback needs a token")

// ListenAddress reads ADDRESS:PORT. No address means all of the machine's.
func (a Access) ListenAddress(text string) (netip.AddrPort, error) {
	host, port, err := net.SplitHostPort(text)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if host == "" {
		host = netip.IPv6Unspecified().String()
	}
	switch addr := literal(host); {
	case err != nil || portErr != nil || !addr.IsValid():
		return netip.AddrPort{}, fmt.Errorf("%q is not an address and a port, such as %s", text, DefaultAddress)
	case !addr.IsLoopback() && a.Token == "":
		return netip.AddrPort{}, fmt.Errorf("%q: %w", text, ErrNeedsToken)
	default:
		return netip.AddrPortFrom(addr, uint16(number)), nil
	}
}

// literal looks up no name, since whoever owns a name can point it at this machine (DNS rebinding).
func literal(host string) netip.Addr {
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	addr, _ := netip.ParseAddr(host)
	return addr.Unmap()
}

// knows reports whether a Host is ours. Behind a port mapping the client's view of our address is unknown. But no
// site on the internet can serve its pages from an address that leads here, nor from a name with no dot, which is what
// a container's service has.
func (a Access) knows(host string, exposed bool) bool {
	switch addr := literal(host); {
	case addr.IsLoopback():
		return true
	case a.Token == "" || host == "":
		return false
	case exposed && (addr.IsValid() || !strings.Contains(host, ".")):
		return true
	}
	return slices.ContainsFunc(a.Hosts, func(name string) bool { return strings.EqualFold(name, host) })
}

// ownOrigin allows for a proxy that ends TLS.
func ownOrigin(origin, host string) bool {
	return origin == "" || strings.EqualFold(origin, "http://"+host) || strings.EqualFold(origin, "https://"+host)
}

// embedded reports whether another site's page has made the request by naming us in an image, a script or a frame,
// for which a browser sends no Origin.
func embedded(r *http.Request) bool {
	return strings.HasSuffix(r.Header.Get("Sec-Fetch-Site"), "-site") && r.Header.Get("Sec-Fetch-Dest") != "document"
}

// guard keeps out the pages of other sites, which a browser would let reach us.
func (a Access) guard(exposed bool, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "same-origin")
		switch origin := r.Header.Get("Origin"); {
		case !a.knows((&url.URL{Host: r.Host}).Hostname(), exposed):
			fail(w, r, errorf(http.StatusForbidden, "the Host %q is foreign: use localhost, or start the network with a token and --allow-host", r.Host))
		case !ownOrigin(origin, r.Host):
			fail(w, r, errorf(http.StatusForbidden, "a page from %q may not use this API", origin))
		case embedded(r):
			fail(w, r, errorf(http.StatusForbidden, "a page of another site may not use this API"))
		case path.Clean(r.URL.Path) != r.URL.Path:
			noRoute(w, r) // ServeMux would redirect, in HTML
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (t Token) require(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if t.admits(r) {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("WWW-Authenticate", `Bearer realm="cellrig"`)
		fail(w, r, errorf(http.StatusUnauthorized, "the network's token is missing or wrong"))
	})
}
