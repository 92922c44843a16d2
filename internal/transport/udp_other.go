//go:build !linux

package transport

import "net/netip"

// Offload does nothing: it needs Linux.
func (s *Socket) Offload() {}

func (s *Socket) writeRun(datagrams []byte, _ int, _ netip.AddrPort) (rest []byte) { return datagrams }

func (s *Socket) receive(headroom int, r Receiver) error {
	for buffer := make([]byte, headroom+maxDatagram); ; r.Flush() {
		n, from, err := s.conn.ReadFromUDPAddrPort(buffer[headroom:])
		if err != nil {
			return err
		}
		r.Receive(buffer[:headroom+n], unmap(from))
	}
}
