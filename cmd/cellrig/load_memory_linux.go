package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// useHugePages asks for them where the heap will grow. A collector that walks gigabytes of small objects otherwise spends
// much of its time on page tables, above all in a virtual machine. The advice outlasts the slice, which is never touched.
func useHugePages(heap int64) {
	_ = unix.Madvise(make([]byte, heap), unix.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
