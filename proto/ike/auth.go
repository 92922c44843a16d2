package ike

import (
	"bytes"
	"crypto"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
)

// SharedKeyAuth returns the AUTH that follows EAP. The N3IWF key is the MSK (RFC 7296 §2.16, TS 33.501 §7.2.1).
func SharedKeyAuth(key, octets []byte) *Tagged {
	return &Tagged{Type: AuthSharedKey, Data: prf(prf(key, []byte("Key Pad for IKEv2")), octets)}
}

// VerifySharedKey reports whether an AUTH, which may be nil, was made with that key.
func VerifySharedKey(auth *Tagged, key, octets []byte) bool {
	return auth != nil && auth.Type == AuthSharedKey && hmac.Equal(auth.Data, SharedKeyAuth(key, octets).Data)
}

// SignatureHashes returns the data of the SIGNATURE_HASH_ALGORITHMS notification that goes with Sign and Verify:
// SHA-256.
func SignatureHashes() []byte { return []byte{0, 2} }

// schemes has each kind of key's AlgorithmIdentifier behind its length (RFC 7427 §3 and appendix A).
var schemes = map[x509.PublicKeyAlgorithm]struct {
	algorithm x509.SignatureAlgorithm
	prefix    string
}{
	x509.RSA:   {x509.SHA256WithRSA, "\x0f\x30\x0d\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0b\x05\x00"},
	x509.ECDSA: {x509.ECDSAWithSHA256, "\x0c\x30\x0a\x06\x08\x2a\x86\x48\xce\x3d\x04\x03\x02"},
}

// Sign returns the AUTH of the holder of an RSA or ECDSA certificate. The standard library's keys sign
// deterministically here (RFC 6979).
func Sign(certificate *x509.Certificate, key crypto.Signer, octets []byte) (*Tagged, error) {
	scheme, ok := schemes[certificate.PublicKeyAlgorithm]
	if !ok {
		return nil, fmt.Errorf("the certificate's key is %v, not RSA or ECDSA", certificate.PublicKeyAlgorithm)
	}
	digest := sha256.Sum256(octets)
	signature, err := key.Sign(nil, digest[:], crypto.SHA256)
	return &Tagged{Type: AuthSignature, Data: append([]byte(scheme.prefix), signature...)}, err
}

// Verify checks what Sign returns. The AUTH may be nil.
func Verify(auth *Tagged, certificate *x509.Certificate, octets []byte) error {
	scheme, ok := schemes[certificate.PublicKeyAlgorithm]
	if !ok || auth == nil || auth.Type != AuthSignature || !bytes.HasPrefix(auth.Data, []byte(scheme.prefix)) {
		return errors.New("AUTH is not an RSA or ECDSA signature with SHA-256")
	}
	return certificate.CheckSignature(scheme.algorithm, octets, auth.Data[len(scheme.prefix):])
}
