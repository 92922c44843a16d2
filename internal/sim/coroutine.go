package sim

import (
	"iter"
	"time"
)

const (
	// spareCoroutines is how many an actor keeps between procedures. A new one must first grow its stack.
	spareCoroutines = 256
	// spareLife is how long it keeps them in real time, after its last procedure.
	spareLife = 20 * time.Second
)

// coroutine runs one procedure after another. It yields whether the present one waits, or else has ended.
type coroutine struct {
	proc   *Proc
	resume func() (waits, _ bool)
	yield  func(waits bool) bool
	stop   func()
}

func (a *Actor) coroutineFor(p *Proc) (c *coroutine) {
	if last := len(a.spare) - 1; last >= 0 {
		c, a.spare = a.spare[last], a.spare[:last]
	} else {
		c = new(coroutine)
		c.resume, c.stop = iter.Pull(func(yield func(bool) bool) {
			c.yield = yield
			for more := true; more; more = yield(false) {
				c.proc.body(c.proc)
			}
		})
	}
	c.proc = p
	return c
}

func (a *Actor) retire(c *coroutine) {
	if c.proc, a.reused = nil, true; len(a.spare) < spareCoroutines {
		a.spare = append(a.spare, c)
	} else {
		c.stop()
	}
}

func (a *Actor) dropSpares() {
	for _, c := range a.spare {
		c.stop()
	}
	a.spare = nil
}
