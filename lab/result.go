package lab

import (
	"context"
	"sync"
)

// Result is a command under way that ends with a value or an error.
type Result[T any] struct {
	network *Network
	done    chan struct{}

	mu    sync.Mutex
	ended bool
	value T
	err   error
	then  []func(T, error)
}

func newResult[T any](n *Network) *Result[T] {
	return &Result[T]{network: n, done: make(chan struct{})}
}

// Wait lets the network run until the command has ended. If ctx ends first, the command goes on.
func (r *Result[T]) Wait(ctx context.Context) (T, error) {
	if err := r.network.Run(ctx, r.done); err != nil {
		var none T
		return none, err
	}
	return r.value, r.err
}

// Then has f called when the command has ended, and never from within Then. Like a tap, f must not wait.
func (r *Result[T]) Then(f func(T, error)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended {
		r.network.node.Post(func() { f(r.value, r.err) })
		return
	}
	r.then = append(r.then, f)
}

func (r *Result[T]) end(value T, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ended, r.value, r.err = true, value, err
	for _, f := range r.then {
		r.network.node.Post(func() { f(value, err) })
	}
	close(r.done)
}

// Action is a command under way that ends with nothing or an error.
type Action struct {
	result *Result[struct{}]
}

func (n *Network) newAction() Action { return Action{newResult[struct{}](n)} }

// Wait lets the network run until the command has ended. If ctx ends first, the command goes on.
func (a Action) Wait(ctx context.Context) error {
	_, err := a.result.Wait(ctx)
	return err
}

// Then has f called when the command has ended, and never from within Then. Like a tap, f must not wait.
func (a Action) Then(f func(error)) { a.result.Then(func(_ struct{}, err error) { f(err) }) }

func (a Action) end(err error) { a.result.end(struct{}{}, err) }

// gather starts count pieces of work, each of which calls its done once, from any goroutine.
// When all have, then runs on the lab's actor.
func (n *Network) gather(count int, start func(i int, done func()), then func()) {
	left := count + 1
	done := func() {
		n.node.Post(func() {
			if left--; left == 0 {
				then()
			}
		})
	}
	for i := range count {
		start(i, done)
	}
	done()
}
