package sip

import (
	"crypto/md5"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// AKAv1MD5 is the digest algorithm of IMS-AKA (RFC 3310).
const AKAv1MD5 = "AKAv1-MD5"

// Digest is a challenge, or the credentials that answer one (RFC 2617 §3.2).
type Digest struct {
	Username, Realm, Nonce, URI, Response string
	Algorithm, QOP, Count, CNonce, Opaque string
	AUTS                                  string // RFC 3310 §3.4
}

type digestField struct {
	name   string
	value  *string
	quoted bool
	always bool // in credentials, even if empty (TS 24.229 §5.1.1.2.2)
}

func (d *Digest) fields() []digestField {
	return []digestField{
		{"username", &d.Username, true, true}, {"realm", &d.Realm, true, true}, {"nonce", &d.Nonce, true, true},
		{"uri", &d.URI, true, true}, {"response", &d.Response, true, true}, {"algorithm", &d.Algorithm, false, false},
		{"qop", &d.QOP, d.Username == "", false}, {"nc", &d.Count, false, false}, {"cnonce", &d.CNonce, true, false},
		{"opaque", &d.Opaque, true, false}, {"auts", &d.AUTS, true, false},
	}
}

// ParseDigest reads a message's Authorization or WWW-Authenticate. It is zero if that is missing or of another scheme.
func ParseDigest(m *sipmsg.Message, name string) (d Digest) {
	scheme, params, _ := strings.Cut(m.Get(name), " ")
	if !strings.EqualFold(scheme, "Digest") {
		return d
	}
	list, fields := sipmsg.Message{Headers: []sipmsg.Header{{Name: name, Value: params}}}, d.fields()
	for _, item := range list.List(name) {
		key, value, _ := strings.Cut(item, "=")
		for _, f := range fields {
			if strings.EqualFold(strings.TrimSpace(key), f.name) {
				*f.value = unquote(strings.TrimSpace(value))
			}
		}
	}
	return d
}

// String writes credentials if there is a username, and else a challenge.
func (d Digest) String() string {
	var items []string
	for _, f := range d.fields() {
		switch {
		case *f.value == "" && (!f.always || d.Username == ""):
		case f.quoted:
			items = append(items, f.name+"="+quote(*f.value))
		default:
			items = append(items, f.name+"="+*f.value)
		}
	}
	return "Digest " + strings.Join(items, ",")
}

// Sum returns the response that the password gives (RFC 2617 §3.2.2.1). In IMS-AKA the password is RES, as octets.
func (d Digest) Sum(method sipmsg.Method, password []byte) string {
	hash := func(parts ...string) string { return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(parts, ":")))) }
	secret, request := hash(d.Username, d.Realm, string(password)), hash(string(method), d.URI)
	if d.QOP == "" {
		return hash(secret, d.Nonce, request)
	}
	return hash(secret, d.Nonce, d.Count, d.CNonce, d.QOP, request)
}

// AKANonce returns the nonce that carries a challenge (RFC 3310 §3.2).
func AKANonce(rand, autn [16]byte) string {
	return base64.StdEncoding.EncodeToString(append(rand[:], autn[:]...))
}

// AKA returns the challenge in the nonce.
func (d Digest) AKA() (rand, autn [16]byte, ok bool) {
	b, err := base64.StdEncoding.DecodeString(d.Nonce)
	if err != nil || len(b) < 32 || !strings.EqualFold(d.Algorithm, AKAv1MD5) {
		return rand, autn, false
	}
	return [16]byte(b), [16]byte(b[16:]), true
}
