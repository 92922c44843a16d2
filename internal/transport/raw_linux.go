package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

func bindRaw(local netip.Addr) (net.PacketConn, error) {
	if _, err := os.Stat("/proc/net/sctp"); err == nil {
		return nil, fmt.Errorf("%w beside the kernel's SCTP, which would abort each association: use the kernel's", errNoRaw)
	}
	network := "ip4:132"
	if local.Is6() {
		network = "ip6:132"
	}
	conn, err := net.ListenIP(network, &net.IPAddr{IP: local.AsSlice(), Zone: local.Zone()})
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("%w without CAP_NET_RAW: run as root, load Linux's sctp module, or use SCTP over UDP at both ends", errNoRaw)
	}
	if err != nil {
		return nil, bindError(err)
	}
	enlarge(conn)
	return conn, nil
}

// reserveRaw keeps other processes off an SCTP port, which a raw socket does not. The name of an abstract socket
// belongs to the network namespace, as a port does, and is freed however the process ends.
func reserveRaw(local netip.AddrPort) (io.Closer, error) {
	const prefix = "@cellrig/sctp/"
	lock, err := net.ListenPacket("unixgram", prefix+local.String())
	if err != nil {
		return nil, bindError(err)
	}
	// A port on every address and the same port on one address have different names, yet exclude each other.
	sockets, _ := os.ReadFile("/proc/net/unix")
	for line := range strings.Lines(string(sockets)) {
		_, name, _ := strings.Cut(strings.TrimSpace(line), prefix)
		other, err := netip.ParseAddrPort(name)
		if a, b := local.Addr(), other.Addr(); err == nil && other.Port() == local.Port() &&
			a.Is4() == b.Is4() && a.IsUnspecified() != b.IsUnspecified() {
			lock.Close()
			return nil, ErrInUse
		}
	}
	return lock, nil
}

// forceBuffers passes net.core.rmem_max and wmem_max, if the process has CAP_NET_ADMIN.
func forceBuffers(conn syscall.Conn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer)
			_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, socketBuffer)
		})
	}
}
