package lab

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/cellrig/cellrig/ue"
)

// modemBuffer is how much of its output a modem keeps for a reader that is behind. What does not fit is lost, as on a
// serial line.
const modemBuffer = 64 << 10

// Modem opens the UE's serial line, which speaks AT commands with the echo, framing and result codes of ITU-T V.250, and
// the unsolicited ones of TS 27.007. A UE has one. Read and Write wait as Run does, so in virtual time they move the clock.
func (u *UE) Modem() *Result[io.ReadWriteCloser] {
	return ask(u, func(d *ue.UE, done func(io.ReadWriteCloser, error)) {
		m := &modem{ue: u}
		m.closed, m.close = context.WithCancelCause(context.Background())
		var err error
		if m.port, err = d.OpenPort(m.keep); err != nil {
			done(nil, err)
			return
		}
		done(m, nil)
	})
}

type modem struct {
	ue     *UE
	port   *ue.Port // the device's
	closed context.Context
	close  context.CancelCauseFunc

	mu      sync.Mutex
	output  bytes.Buffer
	arrival chan struct{} // while a reader waits
}

func (m *modem) keep(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.output.Len() < modemBuffer {
		m.output.WriteString(text)
	}
	if m.arrival != nil {
		close(m.arrival)
		m.arrival = nil
	}
}

func (m *modem) Read(b []byte) (int, error) {
	for m.closed.Err() == nil {
		n, arrival := m.take(b)
		if arrival == nil {
			return n, nil
		}
		if err := m.ue.network.Run(m.closed, arrival); err != nil {
			return 0, err
		}
	}
	return 0, io.ErrClosedPipe
}

// take returns what to wait for, if there is no output.
func (m *modem) take(b []byte) (n int, arrival <-chan struct{}) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if n, err := m.output.Read(b); err == nil {
		return n, nil
	}
	if m.arrival == nil {
		m.arrival = make(chan struct{})
	}
	return 0, m.arrival
}

func (m *modem) Write(b []byte) (int, error) {
	if m.closed.Err() != nil {
		return 0, io.ErrClosedPipe
	}
	typed := bytes.Clone(b)
	if err := m.ue.act(func(_ *ue.UE, done func(error)) {
		m.port.Input(typed)
		done(nil)
	}).Wait(m.closed); err != nil {
		return 0, err
	}
	return len(b), nil
}

func (m *modem) Close() error {
	m.close(io.ErrClosedPipe)
	m.ue.device.do(func(*ue.UE) { m.port.Close() })
	return nil
}
