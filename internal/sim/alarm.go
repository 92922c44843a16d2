package sim

import (
	"container/heap"

	"github.com/cellrig/cellrig/internal/timer"
)

// alarm is one running timer or delay. It exists only while it runs.
type alarm struct {
	when  Time
	seq   uint64
	fire  func()
	actor *Actor
	scope *Scope // nil for a plain delay
	next  *alarm // of the same scope
	index int32  // in the heap, or -1
	id    timer.ID
}

func (al *alarm) expire() {
	al.actor.alarms.remove(al)
	if s := al.scope; s != nil {
		s.unlink(al)
		s.traceTimer(al.id, "expired")
	}
	al.fire()
}

// alarms is a heap ordered by time and then by sequence number.
type alarms struct {
	heap alarmHeap
	seq  uint64
}

func (q *alarms) nextSeq() uint64 {
	q.seq++
	return q.seq
}

func (q *alarms) add(al *alarm) {
	al.seq = q.nextSeq()
	heap.Push(&q.heap, al)
}

func (q *alarms) remove(al *alarm) {
	if al.index >= 0 {
		heap.Remove(&q.heap, int(al.index))
	}
}

func (q *alarms) first() *alarm {
	if len(q.heap) == 0 {
		return nil
	}
	return q.heap[0]
}

type alarmHeap []*alarm

func (h alarmHeap) Len() int { return len(h) }

func (h alarmHeap) Less(i, j int) bool {
	return h[i].when < h[j].when || h[i].when == h[j].when && h[i].seq < h[j].seq
}

func (h alarmHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = int32(i), int32(j)
}

func (h *alarmHeap) Push(x any) {
	al := x.(*alarm)
	al.index = int32(len(*h))
	*h = append(*h, al)
}

func (h *alarmHeap) Pop() any {
	last := len(*h) - 1
	al := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	al.index = -1
	return al
}
