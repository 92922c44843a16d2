package core

import (
	"slices"

	"github.com/cellrig/cellrig/proto"
)

// outboxLimit is how many messages an Outbox keeps. Past it the oldest goes, and is left to the timer of its procedure.
const outboxLimit = 64

// Outbox sees that what a core sends on a connection reaches the station that has the UE. While a handover runs, messages
// wait. A request that the source has left unanswered is sent again to the target (TS 23.502 §4.9.1.2.1 and §4.9.1.3.1,
// TS 23.401 §5.5.1.1.1 and §5.5.1.2.1).
type Outbox struct {
	messages []proto.Message // those that are unanswered, and then those that wait
	asked    uint8
	holding  bool
}

// Admit reports whether a message may be sent now.
func (o *Outbox) Admit(m proto.Message, hasAnswer bool) bool {
	switch {
	case o.holding:
		o.insert(len(o.messages), m)
	case hasAnswer:
		o.Returned(m)
	}
	return !o.holding
}

// Returned keeps for the target what has been sent to the source.
func (o *Outbox) Returned(m proto.Message) {
	o.asked++
	o.insert(int(o.asked)-1, m)
}

func (o *Outbox) insert(at int, m proto.Message) {
	if o.messages = slices.Insert(o.messages, at, m); len(o.messages) > outboxLimit {
		o.remove(0)
	}
}

func (o *Outbox) remove(i int) {
	if i < int(o.asked) {
		o.asked--
	}
	if o.messages = slices.Delete(o.messages, i, i+1); len(o.messages) == 0 {
		o.messages = nil
	}
}

// Settle forgets the oldest request of the kind that the station has just answered.
func (o *Outbox) Settle(is func(proto.Message) bool) {
	if i := slices.IndexFunc(o.messages[:o.asked], is); i >= 0 {
		o.remove(i)
	}
}

// Hold has messages wait from now on.
func (o *Outbox) Hold() { o.holding = true }

// Resume returns what is to be sent now: to the target if the UE has moved, and otherwise to the source.
func (o *Outbox) Resume(moved bool) (due []proto.Message) {
	if o.holding = false; moved {
		o.asked = 0
	}
	for len(o.messages) > int(o.asked) {
		due = append(due, o.messages[o.asked])
		o.remove(int(o.asked))
	}
	return due
}
