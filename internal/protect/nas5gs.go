package protect

import (
	"bytes"

	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// The NAS connection identifiers (TS 33.501 §6.4.2.2).
const (
	bearer3GPP    security.Bearer = 1
	bearerNon3GPP security.Bearer = 2
)

// NAS5GS is one end's 5G NAS security context (TS 24.501 §4.4.2). It is partial until Select is called.
type NAS5GS struct {
	KSI  nas5gs.KSI
	KAMF security.Key256
	nasContext
	bearer security.Bearer
}

// NewNAS5GS returns the context that an authentication made, for the end that sends in that direction.
func NewNAS5GS(ksi nas5gs.KSI, kamf security.Key256, sends security.Direction) *NAS5GS {
	return &NAS5GS{KSI: ksi, KAMF: kamf, nasContext: nasContext{sends: sends}, bearer: bearer3GPP}
}

// Over returns the same keys as they are first used over an access, which has COUNTs of its own (TS 33.501 §6.4.2.2).
func (c *NAS5GS) Over(access nas5gs.Access) *NAS5GS {
	other := NewNAS5GS(c.KSI, c.KAMF, c.sends)
	if other.Keys = c.Keys; access == nas5gs.AccessNon3GPP {
		other.bearer = bearerNon3GPP
	}
	return other
}

// Select derives the NAS keys for a pair of algorithms.
func (c *NAS5GS) Select(ciphering security.Ciphering, integrity security.Integrity) {
	c.Keys = security.NASKeys(c.KAMF, ciphering, integrity)
}

// Seal protects a plain message under the next COUNT.
func (c *NAS5GS) Seal(header nas5gs.SecurityHeader, plain []byte) []byte {
	p := nas5gs.Protected{Header: header}
	p.MAC, p.Sequence, p.Payload = c.seal(c.bearer, header.Ciphered(), plain)
	return p.Bytes()
}

// Open verifies a message and returns it plain. One that fails changes nothing.
func (c *NAS5GS) Open(p nas5gs.Protected) ([]byte, error) {
	if p.Header == nas5gs.Plain {
		return nil, ErrIntegrity
	}
	return c.open(c.bearer, p.Header.Ciphered(), p.MAC, p.Sequence, p.Payload)
}

// SealContainer ciphers the NAS message container of the initial message that Seal is given next (TS 24.501 §4.4.6).
func (c *NAS5GS) SealContainer(plain []byte) []byte {
	return c.cipherCopy(security.Count(c.sent), c.sends, plain)
}

// OpenContainer deciphers the NAS message container of the initial message that Open has just returned.
func (c *NAS5GS) OpenContainer(ciphered []byte) []byte {
	return c.cipherCopy(security.Count(c.received-1), opposite(c.sends), ciphered)
}

func (c *NAS5GS) cipherCopy(count security.Count, d security.Direction, b []byte) []byte {
	b = bytes.Clone(b)
	c.Keys.Cipher(count, c.bearer, d, b)
	return b
}

// LastUplink returns the COUNT of the latest uplink message, from which the radio's key is derived.
func (c *NAS5GS) LastUplink() security.Count { return c.lastUplink() }
