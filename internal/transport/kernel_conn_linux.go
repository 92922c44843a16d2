package transport

import (
	"context"
	"io"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// From linux/sctp.h.
const (
	controlSndInfo = 2
	controlRcvInfo = 3
	sndInfoSize    = 16

	msgNotification   = 0x8000
	notifyAssocChange = 0x8001

	stateUp               = 0
	stateRestart          = 2
	stateShutdownComplete = 3
)

// kernelEngine is an association of the kernel's, with a queue before it.
type kernelEngine struct {
	socket kernelSocket
	conn   *Conn
	ppid   uint32

	mu    sync.Mutex
	queue []message // one with no data asks for the shutdown
	bytes atomic.Int64
	wake  chan struct{}
}

func startKernel(socket kernelSocket, c Config, remote netip.AddrPort) *Conn {
	k := &kernelEngine{socket: socket, ppid: c.PPID, wake: make(chan struct{}, 1)}
	k.conn = newConn(Kernel, c.Local, remote, k)
	_ = socket.raw.Control(func(fd uintptr) {
		k.conn.local, k.conn.streams = localOf(int(fd)), outboundStreams(fd)
	})
	go k.read()
	go k.write()
	return k.conn
}

// outboundStreams returns 1 for an association that has ended already. The reader reports that.
func outboundStreams(fd uintptr) uint16 {
	var status struct { // sctp_status
		_        [18]byte
		outbound uint16
		_        [156]byte
	}
	size := uint32(unsafe.Sizeof(status))
	_, _, _ = unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.IPPROTO_SCTP, optStatus,
		uintptr(unsafe.Pointer(&status)), uintptr(unsafe.Pointer(&size)), 0)
	return max(status.outbound, 1)
}

func (k *kernelEngine) enqueue(stream uint16, data []byte) error {
	k.bytes.Add(int64(len(data)))
	k.mu.Lock()
	k.queue = append(k.queue, message{stream, slices.Clone(data)})
	k.mu.Unlock()
	select {
	case k.wake <- struct{}{}:
	default:
	}
	return nil
}

func (k *kernelEngine) queued() int              { return int(k.bytes.Load()) }
func (k *kernelEngine) shutdown(context.Context) { _ = k.enqueue(0, nil) }

func (k *kernelEngine) abort(reason error) {
	k.conn.end(reason, func() {
		_ = k.socket.raw.Control(func(fd uintptr) { // RFC 6458 §8.1.4
			_ = unix.SetsockoptLinger(int(fd), unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
		})
		k.socket.Close()
	})
}

func (k *kernelEngine) write() {
	control := make([]byte, unix.CmsgSpace(sndInfoSize))
	header, info := (*unix.Cmsghdr)(unsafe.Pointer(&control[0])), control[unix.CmsgLen(0):]
	header.Level, header.Type = unix.IPPROTO_SCTP, controlSndInfo
	header.SetLen(unix.CmsgLen(sndInfoSize))
	be.PutUint32(info[4:], k.ppid) // the kernel sends it as it stands
	for {
		select {
		case <-k.wake:
		case <-k.conn.ended:
			return
		}
		k.mu.Lock()
		batch := k.queue
		k.queue = nil
		k.mu.Unlock()
		for _, m := range batch {
			native.PutUint16(info, m.stream)
			err := when(k.socket.raw.Write, func(fd int) error {
				if m.data == nil {
					return unix.Shutdown(fd, unix.SHUT_WR)
				}
				return unix.Sendmsg(fd, m.data, control, nil, unix.MSG_NOSIGNAL)
			})
			switch err {
			case nil:
				k.bytes.Add(-int64(len(m.data)))
				continue
			case unix.EPIPE, unix.ESHUTDOWN, unix.ENOTCONN, unix.EINVAL:
				// The association is ending. The reader learns why, after the messages that came before.
			default:
				k.abort(kernelError(err))
			}
			return
		}
	}
}

func (k *kernelEngine) read() {
	defer close(k.conn.inbox)
	if err := k.readMessages(); err != io.EOF {
		k.abort(kernelError(err))
		return
	}
	k.conn.end(io.EOF, func() { k.socket.Close() })
}

func (k *kernelEngine) readMessages() error {
	buffer, control := make([]byte, 16<<10), make([]byte, 128)
	var data []byte
	for {
		var n, controlSize, flags int
		err := when(k.socket.raw.Read, func(fd int) (err error) {
			n, controlSize, flags, _, err = unix.Recvmsg(fd, buffer, control, 0)
			return err
		})
		switch {
		case err == unix.ENOTCONN:
			return ErrAborted
		case err != nil:
			return err
		case n == 0:
			return io.EOF
		case flags&msgNotification != 0:
			// A lost association is left to the next read, whose error says why.
			if state, ok := assocChange(buffer[:n]); ok && state == stateRestart {
				return ErrRestarted
			} else if ok && state == stateShutdownComplete {
				return io.EOF
			}
			continue
		case len(data)+n > MaxMessage:
			return errTooLarge
		}
		if data = append(data, buffer[:n]...); flags&unix.MSG_EOR != 0 {
			k.conn.deliver(streamIn(control[:controlSize]), data)
			data = nil
		}
	}
}

func assocChange(note []byte) (state uint16, ok bool) {
	if len(note) < 10 || native.Uint16(note) != notifyAssocChange {
		return 0, false
	}
	return native.Uint16(note[8:]), true
}

func streamIn(control []byte) uint16 {
	messages, _ := unix.ParseSocketControlMessage(control)
	for _, m := range messages {
		if m.Header.Level == unix.IPPROTO_SCTP && m.Header.Type == controlRcvInfo && len(m.Data) >= 2 {
			return native.Uint16(m.Data)
		}
	}
	return 0
}
