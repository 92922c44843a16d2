// Package scratch lends codecs their working state, which would otherwise be most of what a busy network allocates.
package scratch

import "sync"

// Pool lends values that are zero.
type Pool[T any] struct{ pool sync.Pool }

// Get returns a value to give back with Put.
func (p *Pool[T]) Get() *T {
	if v, ok := p.pool.Get().(*T); ok {
		return v
	}
	return new(T)
}

// Put clears a value, so that whatever still points into it shows at once.
func (p *Pool[T]) Put(v *T) {
	*v = *new(T)
	p.pool.Put(v)
}
