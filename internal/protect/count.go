// Package protect owns the state that protects signalling: NAS security contexts and the PDCP entities of
// signalling radio bearers. Each end of a link has its own, with keys that it derived itself.
package protect

import (
	"errors"

	"github.com/cellrig/cellrig/proto/security"
)

// ErrIntegrity is for a message that was forged, damaged, replayed or protected with another key.
var ErrIntegrity = errors.New("the integrity check failed")

// counter is the COUNT of the next message in one direction.
type counter security.Count

func (c *counter) take() security.Count {
	*c++
	return security.Count(*c - 1)
}

// estimate returns the lowest COUNT not yet passed that ends in a sequence number of that many bits
// (TS 24.501 §4.4.3.1). A replayed message gets a COUNT other than its own, so its MAC fails (§4.4.3.2).
func (c counter) estimate(sequence uint16, bits uint) security.Count {
	return security.Count(c) + (security.Count(sequence)-security.Count(c))&(1<<bits-1)
}

func (c *counter) accept(count security.Count) { *c = counter(count + 1) }

func opposite(d security.Direction) security.Direction { return d ^ 1 }
