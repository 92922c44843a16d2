//go:build !linux

package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"syscall"
)

var errRawNeedsLinux = fmt.Errorf("%w except on Linux: use SCTP over UDP at both ends", errNoRaw)

func listenKernel(Config) (Listener, error)             { return nil, errNoKernel }
func dialKernel(context.Context, Config) (*Conn, error) { return nil, errNoKernel }
func bindRaw(netip.Addr) (net.PacketConn, error)        { return nil, errRawNeedsLinux }
func reserveRaw(netip.AddrPort) (io.Closer, error)      { return nil, errRawNeedsLinux }
func forceBuffers(syscall.Conn)                         {}
