package link

import "github.com/cellrig/cellrig/proto/security"

// MappedKey is a key that a UE has derived for the other system (TS 33.501 §8.6). It crosses no interface, so the clear
// tap is the only place at which a test can make the UE's mapping wrong.
type MappedKey struct {
	Key security.Key256
}

// MessageName returns "mapped key".
func (*MappedKey) MessageName() string { return "mapped key" }

// TapMappedKey shows a key to the clear taps, which can only edit it.
func (n *Node) TapMappedKey(ue string, key *security.Key256) {
	m := &MappedKey{Key: *key}
	Tap(n, Point{UE: ue}, m, func(*MappedKey) {}, nil)
	*key = m.Key
}
