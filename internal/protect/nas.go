package protect

import "github.com/cellrig/cellrig/proto/security"

// nearWrap is the COUNT from which a context is too old to go on with (TS 24.501 and TS 24.301 §4.4.3.5).
const nearWrap = 1<<24 - 1<<12

// nasContext is what a NAS security context is in both systems: the keys in use and a COUNT for each direction.
type nasContext struct {
	Keys security.Keys

	sends          security.Direction
	sent, received counter
}

// seal returns the parts of a protected message, under the next COUNT.
func (c *nasContext) seal(bearer security.Bearer, ciphered bool, plain []byte) (mac [4]byte, sequence uint8, payload []byte) {
	count := c.sent.take()
	covered := append(append(make([]byte, 0, 1+len(plain)), byte(count)), plain...)
	if ciphered {
		c.Keys.Cipher(count, bearer, c.sends, covered[1:])
	}
	return c.Keys.MAC(count, bearer, c.sends, covered), byte(count), covered[1:]
}

// open undoes the other end's seal.
func (c *nasContext) open(bearer security.Bearer, ciphered bool, mac [4]byte, sequence uint8, payload []byte) ([]byte, error) {
	count := c.received.estimate(uint16(sequence), 8)
	covered := append(append(make([]byte, 0, 1+len(payload)), sequence), payload...)
	if !c.Keys.Verify(count, bearer, opposite(c.sends), covered, mac) {
		return nil, ErrIntegrity
	}
	c.received.accept(count)
	if ciphered {
		c.Keys.Cipher(count, bearer, opposite(c.sends), covered[1:])
	}
	return covered[1:], nil
}

func (c *nasContext) lastUplink() security.Count {
	if c.sends == security.Uplink {
		return security.Count(c.sent - 1)
	}
	return security.Count(c.received - 1)
}

// Worn reports whether a COUNT is about to wrap, so that the UE must be authenticated afresh.
func (c *nasContext) Worn() bool { return max(c.sent, c.received) >= nearWrap }
