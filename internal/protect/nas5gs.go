package protect

import (
	"bytes"

	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

const (
	// bearer3GPP is the NAS connection identifier of 3GPP access (TS 33.501 §6.4.2.2).
	bearer3GPP security.Bearer = 1
	// nearWrap is the COUNT from which a context is too old to go on with (TS 24.501 §4.4.3.5).
	nearWrap = 1<<24 - 1<<12
)

// NAS5GS is one end's 5G NAS security context (TS 24.501 §4.4.2). It is partial until Select is called.
type NAS5GS struct {
	KSI  nas5gs.KSI
	KAMF security.Key256
	Keys security.Keys

	sends          security.Direction
	sent, received counter
}

// NewNAS5GS returns the context that an authentication made, for the end that sends in that direction.
func NewNAS5GS(ksi nas5gs.KSI, kamf security.Key256, sends security.Direction) *NAS5GS {
	return &NAS5GS{KSI: ksi, KAMF: kamf, sends: sends}
}

// Select derives the NAS keys for a pair of algorithms.
func (c *NAS5GS) Select(ciphering security.Ciphering, integrity security.Integrity) {
	c.Keys = security.NASKeys(c.KAMF, ciphering, integrity)
}

// Seal protects a plain message under the next COUNT.
func (c *NAS5GS) Seal(header nas5gs.SecurityHeader, plain []byte) []byte {
	count := c.sent.take()
	covered := append(append(make([]byte, 0, 1+len(plain)), byte(count)), plain...)
	if header.Ciphered() {
		c.Keys.Cipher(count, bearer3GPP, c.sends, covered[1:])
	}
	mac := c.Keys.MAC(count, bearer3GPP, c.sends, covered)
	return nas5gs.Protected{Header: header, MAC: mac, Sequence: byte(count), Payload: covered[1:]}.Bytes()
}

// Open verifies a message and returns it plain. One that fails changes nothing.
func (c *NAS5GS) Open(p nas5gs.Protected) ([]byte, error) {
	count := c.received.estimate(uint16(p.Sequence), 8)
	covered := append(append(make([]byte, 0, 1+len(p.Payload)), p.Sequence), p.Payload...)
	if p.Header == nas5gs.Plain || !c.Keys.Verify(count, bearer3GPP, opposite(c.sends), covered, p.MAC) {
		return nil, ErrIntegrity
	}
	c.received.accept(count)
	if p.Header.Ciphered() {
		c.Keys.Cipher(count, bearer3GPP, opposite(c.sends), covered[1:])
	}
	return covered[1:], nil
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
	c.Keys.Cipher(count, bearer3GPP, d, b)
	return b
}

// LastUplink returns the COUNT of the latest uplink message, from which the radio's key is derived.
func (c *NAS5GS) LastUplink() security.Count {
	if c.sends == security.Uplink {
		return security.Count(c.sent - 1)
	}
	return security.Count(c.received - 1)
}

// Worn reports whether a COUNT is about to wrap, so that the UE must be authenticated afresh.
func (c *NAS5GS) Worn() bool { return max(c.sent, c.received) >= nearWrap }
