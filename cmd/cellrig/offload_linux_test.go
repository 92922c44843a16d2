package main_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vishvananda/netns"
	"golang.org/x/sync/errgroup"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

const (
	// Ports to which tshark ties no protocol that could find fault with the data.
	discardPort, firstPort = 9, 61001

	sessionMTU = 1400
	burst      = 300_001 // some large packets and an odd rest
	dualUE     = "ues: [{sessions: [{network: internet, type: ipv4v6}, {network: ims}]}]\n"
)

// stack is the kernel's IP stack in a UE or the data network, reached through a program that runs there.
type stack struct {
	t   *testing.T
	pid int
}

func (n network) stack(name string) stack {
	p := n.spawn("exec "+name+" -- sh -c", "echo here; exec sleep 60")
	p.await("here")
	return stack{n.t, p.cmd.Process.Pid}
}

// within opens a socket on a thread that ends afterwards.
func within[S io.Closer](s stack, open func() (S, error)) (socket S) {
	s.t.Helper()
	var thread errgroup.Group
	thread.Go(func() error {
		runtime.LockOSThread()
		namespace, err := netns.GetFromPid(s.pid)
		if err != nil {
			return err
		}
		defer namespace.Close()
		if err = netns.Set(namespace); err == nil {
			socket, err = open()
		}
		return err
	})
	check(s.t, thread.Wait())
	s.t.Cleanup(func() { socket.Close() })
	return socket
}

// numbers returns those on the last line of a file of /proc/net that starts with the label.
func (s stack) numbers(file, label string) (all []uint64) {
	s.t.Helper()
	content, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/%s", s.pid, file))
	check(s.t, err)
	lines := regexp.MustCompile(`(?m)^ *`+label+`:(.*)`).FindAllSubmatch(content, -1)
	for field := range strings.FieldsSeq(string(lines[len(lines)-1][1])) {
		number, _ := strconv.ParseUint(field, 10, 64)
		all = append(all, number)
	}
	return all
}

// conversation is a TCP connection and a pair of UDP sockets of each IP version, between a UE and its gateway.
type conversation struct {
	t         *testing.T
	ue, dn    stack
	tcp, udp  [][2]net.Conn // the UE's end first
	exchanges uint64
}

func converse(ran, core network) *conversation {
	c := &conversation{t: ran.t, ue: ran.stack("ue1"), dn: core.stack("dn")}
	for i, gateway := range []string{"10.45.0.1", "fd00:45::1"} {
		at := netip.AddrPortFrom(netip.MustParseAddr(gateway), discardPort)
		dial := func(local net.Addr) net.Conn {
			dialer := net.Dialer{Timeout: patience / 2, LocalAddr: local}
			return within(c.ue, func() (net.Conn, error) { return dialer.Dial(local.Network(), at.String()) })
		}
		from := firstPort + i
		listener := within(c.dn, func() (net.Listener, error) { return net.Listen("tcp", at.String()) })
		near := dial(&net.TCPAddr{Port: from})
		far, err := listener.Accept()
		check(c.t, err)
		c.t.Cleanup(func() { far.Close() })
		c.tcp = append(c.tcp, [2]net.Conn{near, far})

		near = dial(&net.UDPAddr{Port: from})
		far = within(c.dn, func() (net.Conn, error) {
			return net.DialUDP("udp", net.UDPAddrFromAddrPort(at), near.LocalAddr().(*net.UDPAddr))
		})
		c.udp = append(c.udp, [2]net.Conn{near, far})
	}
	return c
}

var texts atomic.Uint64

// text never repeats, so that data out of place shows. tshark would take random bytes for some protocol, malformed.
func text(size int) (b []byte) {
	for line := texts.Add(1) * burst; len(b) < size; line++ {
		b = append(strconv.AppendUint(b, line, 10), '\n')
	}
	return b[:size]
}

func carry(from, to net.Conn, size int) error {
	sent, got, deadline := text(size), make([]byte, size), time.Now().Add(patience/2)
	var writer errgroup.Group
	writer.Go(func() error {
		_ = from.SetWriteDeadline(deadline)
		_, err := from.Write(sent)
		return err
	})
	_ = to.SetReadDeadline(deadline)
	_, err := io.ReadFull(to, got)
	if err = errors.Join(err, writer.Wait()); err != nil || !bytes.Equal(got, sent) {
		return errors.Join(fmt.Errorf("%d bytes of %s from %v did not arrive intact", size, from.LocalAddr().Network(), from.LocalAddr()), err)
	}
	return nil
}

const uplink, downlink = 0, 1

// send carries text one way on every socket. The longest datagram goes in fragments.
func (c *conversation) send(way int) (err error) {
	for i := range c.tcp {
		err = errors.Join(err, carry(c.tcp[i][way], c.tcp[i][1-way], burst))
		for _, size := range []int{1, 1001, 5000} {
			if err == nil {
				err = carry(c.udp[i][way], c.udp[i][1-way], size)
			}
		}
	}
	c.exchanges++
	return err
}

// wake has each side in turn send to a UE that is idle.
func (c *conversation) wake(ran network) {
	c.t.Helper()
	for _, way := range []int{uplink, downlink} {
		ran.run("ctl ue1 idle").prints(0)
		check(c.t, c.send(way))
	}
}

// fallBack goes on sending, for at most so many rounds, while a call takes the UE to LTE, and again while it comes back.
func (c *conversation) fallBack(n network, rounds int) {
	c.t.Helper()
	for _, move := range []func(){
		func() { n.run("ctl ue1 call 100").prints(0, "active; on lte1") },
		func() { n.run("ctl ue1 hangup").prints(0); n.until(0, backOnNR) },
	} {
		var moved atomic.Bool
		var sender errgroup.Group
		sender.Go(func() (err error) {
			for i := 0; i < rounds && err == nil && !moved.Load(); i++ {
				err = errors.Join(c.send(uplink), c.send(downlink))
			}
			return err
		})
		move()
		moved.Store(true)
		check(c.t, errors.Join(sender.Wait(), c.send(uplink), c.send(downlink)))
	}
}

// took checks whether large packets reached a kernel, and that it found no bad checksum, which TCP would have hidden.
func (s stack) took(large bool) {
	s.t.Helper()
	device := s.numbers("dev", "internet")
	if octets, packets := device[0], device[1]; (octets > packets*sessionMTU) != large {
		s.t.Errorf("a device took %d octets in %d packets; want large ones: %v", octets, packets, large)
	}
	const tcpChecksumErrors, udpChecksumErrors, ipHeaderErrors = 14, 6, 3
	if bad := s.numbers("snmp", "Tcp")[tcpChecksumErrors] + s.numbers("snmp", "Udp")[udpChecksumErrors] + s.numbers("snmp", "Ip")[ipHeaderErrors]; bad > 0 {
		s.t.Errorf("the kernel counts %d bad checksums", bad)
	}
}

// counted checks that the UPF has counted segments, however they came.
func (c *conversation) counted(core network) {
	c.t.Helper()
	traffic := core.status().Traffic
	for _, v := range []lab.Volume{traffic.Uplink, traffic.Downlink} {
		if v.Bytes < c.exchanges*burst || v.Bytes > v.Packets*sessionMTU {
			c.t.Errorf("after %d exchanges the UPF counts %+v", c.exchanges, v)
		}
	}
}

// realPackets wants a capture to hold the TCP as a wire of MTU 1500 would carry it, with every checksum right.
func (c *conversation) realPackets(capture []byte) {
	c.t.Helper()
	testenv.WellFormed(c.t, capture)
	total := uint64(0)
	for _, row := range testenv.Tshark(c.t, capture, "gtp && tcp.port == 9", "ip.len", "tcp.len") {
		outer, _, _ := strings.Cut(row[0], ",")
		length, errLength := strconv.Atoi(outer)
		data, errData := strconv.ParseUint(row[1], 10, 16)
		if total += data; errLength != nil || errData != nil || length > 1500 {
			c.t.Fatalf("a frame has the lengths %q", row)
		}
	}
	if want := c.exchanges * 2 * burst; total < want {
		c.t.Errorf("the capture holds %d bytes of TCP, want %d", total, want)
	}
}

func TestBytesArriveIntactAcrossAServiceRequestAndAFallback(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		flags  string
		large  bool
		rounds int
	}{{"", true, 200}, {"--no-offload", false, 20}, {"--pcap f.pcapng", false, 1}} {
		t.Run(c.flags, func(t *testing.T) {
			n := rootShell(t, "tshark").upWith(dualUE, c.flags)
			talk := converse(n, n)
			talk.wake(n)
			talk.fallBack(n, c.rounds)
			talk.ue.took(c.large)
			talk.dn.took(c.large)
			talk.counted(n)
			if strings.Contains(c.flags, "pcap") {
				talk.realPackets(n.capture())
			}
		})
	}
}

func TestBytesArriveIntactOverWiFiAndOverASlowCell(t *testing.T) {
	t.Parallel()
	for cell, large := range map[string]bool{"{rat: wlan}": false, "{rat: eutra, delay: 1ms}": true} {
		t.Run(cell, func(t *testing.T) {
			n := rootShell(t).upWith("cells: ["+cell+"]\nues: [{sessions: [{network: internet, type: ipv4v6}]}]", "")
			talk := converse(n, n)
			n.run("ctl ue1 idle").prints(0) // and it is the UE that speaks first, since Wi-Fi has no paging
			for range 4 {
				check(t, errors.Join(talk.send(uplink), talk.send(downlink)))
			}
			talk.ue.took(large)
			talk.dn.took(large)
		})
	}
}

func TestALossyCellLosesSegmentsAndNotLargePackets(t *testing.T) {
	t.Parallel()
	n := rootShell(t).upWith("cells: [{rat: nr, loss: 0.005}]\nues: [{sessions: [{network: internet, type: ipv4v6}]}]", "")
	talk := converse(n, n)
	for _, ends := range talk.tcp {
		check(t, errors.Join(carry(ends[0], ends[1], burst), carry(ends[1], ends[0], burst)))
	}
	talk.ue.took(false)
	talk.dn.took(false)
}

// A process with --no-offload has a plain socket, so its capture shows what the other put on the wire.
func TestBytesArriveIntactBetweenTwoProcessesWhicheverHasOffload(t *testing.T) {
	t.Parallel()
	const plain = "--no-offload --pcap f.pcapng"
	for _, c := range []struct{ cell, core, ran string }{{"nr1", "", ""}, {"lte1", "", ""}, {"nr1", plain, ""}, {"lte1", "", plain}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := rootShell(t, "tshark").isolated()
			s.write("ue.yaml", `ues: [{imsi: "001010000000001", cells: [`+c.cell+`], sessions: [{network: internet, type: ipv4v6}]}]
networks: [{name: internet, ipv4: 10.45.0.0/16, ipv6: "fd00:45::/48"}]`)
			core, ran := s.upExample("core.yaml", c.core), s.upExample("ran.yaml", "-c ue.yaml "+c.ran)
			talk := converse(ran, core)
			talk.wake(ran)
			switch plain {
			case c.core:
				talk.realPackets(core.capture())
			case c.ran:
				talk.realPackets(ran.capture())
			default:
				for range 10 {
					check(t, errors.Join(talk.send(uplink), talk.send(downlink)))
				}
				talk.ue.took(true)
				talk.dn.took(true)
				talk.counted(core)
			}
		})
	}
}

func TestBytesArriveIntactAtTheBuiltInStackOfAnotherProcess(t *testing.T) {
	t.Parallel()
	s := rootShell(t).isolated()
	s.upExample("core.yaml", "--no-tun")
	ue := s.upExample("ran.yaml", "").stack("ue1")
	conn := within(ue, func() (net.Conn, error) { return net.DialTimeout("tcp", "10.45.0.1:80", patience/2) })
	check(t, conn.SetDeadline(time.Now().Add(patience/2)))
	body := text(burst)
	_, err := fmt.Fprintf(conn, "PUT /upload HTTP/1.0\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	check(t, err)
	answer, err := io.ReadAll(conn)
	if want := fmt.Sprintf("%x", sha256.Sum256(body)); err != nil || !bytes.Contains(answer, []byte(want)) {
		t.Errorf("the gateway answers %q (%v), want the hash %s", answer, err, want)
	}
}
