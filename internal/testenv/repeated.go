package testenv

import "io"

// Repeated returns a stream of one byte, so many times, that takes no memory: input with which to go past a limit.
func Repeated(c byte, count int64) io.Reader { return io.LimitReader(endless(c), count) }

type endless byte

func (e endless) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = byte(e)
	}
	return len(b), nil
}
