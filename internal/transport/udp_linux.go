package transport

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"os"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// batchLen is how many datagrams, or runs of them, one call receives.
	batchLen = 16
	// The kernel takes a run that would fit in one datagram, and before Linux 6.9 of no more than 64.
	maxRunLen, maxRunDatagrams = 65535 - 20 - 8, 64
)

// Offload has the kernel cut and join runs of datagrams (UDP_SEGMENT, UDP_GRO), each if it can. Call it before any use.
func (s *Socket) Offload() {
	if raw, err := s.conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			// A kernel that does not know the option would ignore it on a message, and send the run as one datagram.
			_, err := unix.GetsockoptInt(int(fd), unix.SOL_UDP, unix.UDP_SEGMENT)
			s.segmenting.Store(err == nil)
			_ = unix.SetsockoptInt(int(fd), unix.SOL_UDP, unix.UDP_GRO, 1)
		})
	}
}

// control is room for the one control message that goes with a run: the length of its datagrams.
type control struct {
	header unix.Cmsghdr
	data   [8]byte
}

// writeRun has the kernel cut datagrams, and returns those that it would not.
func (s *Socket) writeRun(datagrams []byte, size int, to netip.AddrPort) (rest []byte) {
	most := min(maxRunLen/size, maxRunDatagrams) * size
	c := control{header: unix.Cmsghdr{Level: unix.SOL_UDP, Type: unix.UDP_SEGMENT}}
	c.header.SetLen(unix.CmsgLen(2))
	binary.NativeEndian.PutUint16(c.data[:], uint16(size))
	oob := unsafe.Slice((*byte)(unsafe.Pointer(&c)), unix.CmsgSpace(2))
	for most > size && len(datagrams) > size && s.segmenting.Load() {
		n, _, err := s.conn.WriteMsgUDPAddrPort(datagrams[:min(most, len(datagrams))], oob, to)
		if err != nil {
			// EIO is from a device that cannot sum for the kernel. The other likely cause, a path whose MTU calls for
			// fragments, may hold for this peer alone.
			if errors.Is(err, unix.EIO) {
				s.segmenting.Store(false)
			}
			break
		}
		datagrams = datagrams[n:]
	}
	return datagrams
}

// batch is the arguments of recvmmsg(2). Those of golang.org/x/net allocate an address for each datagram.
type batch struct {
	messages [batchLen]struct {
		unix.Msghdr
		length uint32
	}
	vectors  [batchLen]unix.Iovec
	sources  [batchLen]unix.RawSockaddrInet6
	controls [batchLen]control
	buffers  [batchLen][]byte
	filled   int
	errno    unix.Errno
}

func newBatch(headroom int) *batch {
	b := &batch{filled: batchLen}
	for i := range b.messages {
		b.buffers[i] = make([]byte, headroom+maxDatagram)
		b.vectors[i].Base = &b.buffers[i][headroom]
		b.vectors[i].SetLen(maxDatagram)
		b.messages[i].Msghdr = unix.Msghdr{
			Name: (*byte)(unsafe.Pointer(&b.sources[i])), Iov: &b.vectors[i], Iovlen: 1, Control: (*byte)(unsafe.Pointer(&b.controls[i])),
		}
	}
	return b
}

// fill reports false if nothing has arrived.
func (b *batch) fill(fd uintptr) bool {
	for i := range b.filled {
		b.messages[i].Namelen = unix.SizeofSockaddrInet6
		b.messages[i].SetControllen(int(unsafe.Sizeof(control{})))
	}
	n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&b.messages)), batchLen, 0, 0, 0)
	if b.filled, b.errno = int(n), errno; errno != 0 {
		b.filled = 0
	}
	return errno != unix.EAGAIN
}

func (b *batch) source(i int) netip.AddrPort {
	from := &b.sources[i]
	port := binary.BigEndian.Uint16((*[2]byte)(unsafe.Pointer(&from.Port))[:])
	if from.Family == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(from)).Addr), port)
	}
	addr := netip.AddrFrom16(from.Addr).Unmap()
	if from.Scope_id != 0 {
		addr = addr.WithZone(strconv.Itoa(int(from.Scope_id)))
	}
	return netip.AddrPortFrom(addr, port)
}

// datagramLen returns the length of each but the last of the datagrams in a message.
func (b *batch) datagramLen(i int) int {
	if c := &b.controls[i]; b.messages[i].Controllen > 0 && c.header.Level == unix.SOL_UDP && c.header.Type == unix.UDP_GRO {
		return max(1, int(binary.NativeEndian.Uint32(c.data[:])))
	}
	return maxDatagram
}

func (s *Socket) receive(headroom int, r Receiver) error {
	raw, err := s.conn.SyscallConn()
	if err != nil {
		return err
	}
	b := newBatch(headroom)
	for fill := b.fill; ; r.Flush() {
		if err := raw.Read(fill); err != nil {
			return err
		}
		if b.errno != 0 && b.errno != unix.EINTR {
			return os.NewSyscallError("recvmmsg", b.errno)
		}
		for i := range b.filled {
			from, size, length := b.source(i), b.datagramLen(i), int(b.messages[i].length)
			// The end of one datagram, which has been dealt with, is the headroom of the next.
			for at := 0; at < length; at += size {
				end := headroom + min(at+size, length)
				r.Receive(b.buffers[i][at:end:end], from)
			}
		}
	}
}
