// Package nwu owns both ends of the tunnel between a UE and an N3IWF (TS 24.502): the IKE SA with EAP-5G, its child
// SAs, and the TCP connection that carries NAS.
//
// Not modelled: rekeying, NAT traversal, MOBIKE, fragmentation of IKE or IP, and IPv6 as the inner address.
package nwu

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

// MTU is the longest user packet that fits a 1500-byte IPv4 link under AES-CBC, which adds the most: an outer header,
// ESP's header, IV, trailer and ICV, an inner header and GRE.
const MTU = 1410

// Algorithms are an end's choices, the most preferred first. An empty list is all that there are.
type Algorithms struct {
	IKE, ESP []esp.Algorithm
	Groups   []ike.Group
}

var (
	everyCipher = []esp.Algorithm{esp.AES128GCM, esp.AES256GCM, esp.AES128CBC, esp.AES256CBC}
	everyGroup  = []ike.Group{ike.Curve25519, ike.MODP2048}
)

func orAll[T comparable](chosen, all []T) []T {
	if len(chosen) == 0 {
		return all
	}
	return chosen
}

func suites(ciphers []esp.Algorithm, groups ...ike.Group) (list []ike.Suite) {
	for _, g := range groups {
		for _, a := range orAll(ciphers, everyCipher) {
			list = append(list, ike.Suite{Algorithm: a, Group: g})
		}
	}
	return list
}

func (a Algorithms) forIKE() []ike.Suite { return suites(a.IKE, orAll(a.Groups, everyGroup)...) }
func (a Algorithms) forESP() []ike.Suite { return suites(a.ESP, 0) }

// GatewayConfig describes the N3IWF's end.
type GatewayConfig struct {
	Certificate *x509.Certificate
	Key         crypto.Signer // RSA or ECDSA
	Algorithms  Algorithms
	// Pool holds the inner IPv4 addresses, of which the N3IWF has the first. The zero value is 172.16.0.0/12.
	Pool   netip.Prefix
	KeyLog KeyLog // optional
}

func (c GatewayConfig) pool() netip.Prefix {
	return cmp.Or(c.Pool.Masked(), netip.MustParsePrefix("172.16.0.0/12"))
}

// Check says why no UE could get a tunnel, if so.
func (c GatewayConfig) Check() error {
	if p := c.pool(); !p.Addr().Is4() || p.Bits() > 30 {
		return fmt.Errorf("the pool of inner addresses, %v, must be IPv4 and a /30 or larger", p)
	}
	if c.Certificate == nil || c.Key == nil {
		return errors.New("the N3IWF needs both a certificate and its key")
	}
	auth, err := ike.Sign(c.Certificate, c.Key, nil)
	if err == nil && ike.Verify(auth, c.Certificate, nil) != nil {
		return errors.New("the N3IWF's key is not that of its certificate")
	}
	return err
}

// NewCertificate returns a self-signed P-256 certificate that depends on its arguments alone. It holds for a century
// from a day before that date.
func NewCertificate(name string, date time.Time, random io.Reader) (*x509.Certificate, crypto.Signer, error) {
	var seed [40]byte
	if _, err := io.ReadFull(random, seed[:]); err != nil {
		return nil, nil, err
	}
	seed[0] &= 0x7f // below the curve's order
	key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), seed[:32])
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		SerialNumber: new(big.Int).SetBytes(seed[32:]), Subject: pkix.Name{CommonName: name},
		NotBefore: date.AddDate(0, 0, -1), NotAfter: date.AddDate(100, 0, 0), KeyUsage: x509.KeyUsageDigitalSignature,
	}
	der, err := x509.CreateCertificate(nil, template, template, key.Public(), key) // no reader asks for RFC 6979
	if err != nil {
		return nil, nil, err
	}
	certificate, err := x509.ParseCertificate(der)
	return certificate, key, err
}
