package transport

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"golang.org/x/sys/unix"

	"github.com/cellrig/cellrig/internal/testenv"
)

const roleVariable = "CELLRIG_TRANSPORT_ROLE"

// needs skips even under CI, as nothing that could be installed would help.
func needs(t *testing.T, mode Mode) {
	if _, err := os.Stat("/proc/net/sctp"); mode == Raw && err == nil {
		t.Skip("raw mode cannot run while this kernel's own SCTP is loaded")
	}
}

func inUserModes(t *testing.T, test func(*testing.T, Mode)) {
	if !testenv.Isolated(t) {
		return
	}
	for _, mode := range []Mode{Raw, UDP} {
		t.Run(mode.String(), func(t *testing.T) {
			needs(t, mode)
			test(t, mode)
		})
	}
}

func TestOverRawIP(t *testing.T) {
	if needs(t, Raw); testenv.Isolated(t) {
		run(t, Raw, inEveryMode, inUserSpace)
	}
}

// TestOtherProcess is the program that other tests start.
func TestOtherProcess(t *testing.T) {
	role := os.Getenv(roleVariable)
	if role == "guest" {
		inGuest(t)
	}
	if mode, ok := map[string]Mode{"raw": Raw, "udp": UDP}[role]; ok {
		for _, port := range []uint16{ngapPort, s1apPort} {
			go serve(listen(t, Config{Mode: mode, Local: netip.AddrPortFrom(loopback4, port)}), echo)
		}
		fmt.Println("ready")
		io.Copy(io.Discard, os.Stdin)
	}
}

func startServer(t *testing.T, mode Mode) (kill func()) {
	self, err := os.Executable()
	check(t, err)
	cmd := exec.Command(self, "-test.run=^TestOtherProcess$")
	cmd.Env = append(os.Environ(), roleVariable+"="+mode.String())
	_, err = cmd.StdinPipe()
	check(t, err)
	out, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	kill = func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	t.Cleanup(kill)
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "ready\n" {
		t.Fatalf("the server said %q", line)
	}
	return kill
}

func TestAnotherProcessServesHoldsItsPortsAndIsSeenToRestart(t *testing.T) {
	inUserModes(t, func(t *testing.T, mode Mode) {
		kill := startServer(t, mode)
		ngap := Config{Mode: mode, Remote: netip.AddrPortFrom(loopback4, ngapPort)}
		busy, idle := connect(t, ngap), connect(t, Config{Mode: mode, Remote: netip.AddrPortFrom(loopback4, s1apPort)})
		exercise(t, busy, 1000, 9000)
		exercise(t, idle, 1000, 9000)
		_, err := Listen(Config{Mode: mode, Local: ngap.Remote})
		wantError(t, err, ErrInUse)
		_, err = Listen(Config{Mode: mode, Local: netip.AddrPortFrom(netip.IPv4Unspecified(), ngapPort)})
		wantError(t, err, ErrInUse)

		kill()
		startServer(t, mode)
		check(t, busy.Send(0, []byte{1}))
		wantError(t, ending(busy), ErrAborted)
		wantError(t, ending(idle), ErrAborted)
		exercise(t, connect(t, ngap), 10)
	})
}

func TestAListenerOnEveryAddressAnswersFromTheOneThatWasDialled(t *testing.T) {
	inUserModes(t, func(t *testing.T, mode Mode) {
		for every, one := range map[netip.Addr]netip.Addr{{}: netip.MustParseAddr("127.0.0.5"), netip.IPv6Unspecified(): loopback6} {
			l := listen(t, Config{Mode: mode, Local: netip.AddrPortFrom(every, ngapPort)})
			near, far := connect(t, Config{Mode: mode, Remote: netip.AddrPortFrom(one, ngapPort)}), accept(t, l)
			if far.LocalAddr() != near.RemoteAddr() {
				t.Errorf("%v was dialled and %v answered", near.RemoteAddr(), far.LocalAddr())
			}
			go echo(far)
			exercise(t, near, 10)
			// The answer to a packet out of the blue is matched by its source address.
			crash(far)
			check(t, near.Send(0, []byte{1}))
			wantError(t, ending(near), ErrAborted)
		}
	})
}

func TestTsharkSeesWellFormedSCTP(t *testing.T) {
	inUserModes(t, func(t *testing.T, mode Mode) {
		stop := capture(t, "lo")
		server := Config{Mode: mode, Local: netip.AddrPortFrom(loopback4, ngapPort), PPID: ngapPPID}
		l := listen(t, server)
		client := towards(server)
		client.beat = 50 * time.Millisecond
		near, far := connect(t, client), accept(t, l)
		go echo(far)

		// The time that this one takes to die lets the other exchange heartbeats.
		doomed := connect(t, client)
		doomed.engine.(*association).theirs.Store(&offer{Tag: 1})
		wantError(t, ending(doomed), ErrSilent)
		crash(accept(t, l))

		sendNGAP(t, near)
		<-far.ended
		seen := wantNGAP(t, stop())
		for _, want := range []chunkType{
			chunkData, chunkInit, chunkInitAck, chunkSack, chunkHeartbeat, chunkHeartbeatAck, chunkAbort,
			chunkShutdown, chunkShutdownAck, chunkCookieEcho, chunkCookieAck, chunkShutdownComplete,
		} {
			if !slices.Contains(seen, fmt.Sprint(want)) {
				t.Errorf("there is no chunk of type %d", want)
			}
		}
	})
}

// sendNGAP has an Error Indication echoed on stream 3, and closes.
func sendNGAP(t *testing.T, c *Conn) {
	message, _ := hex.DecodeString("00094008000001000f400160")
	check(t, c.Send(3, message))
	_, _, err := c.Receive()
	check(t, err)
	check(t, c.Close())
}

// wantNGAP checks a capture of sendNGAP, and returns its chunk types.
func wantNGAP(t *testing.T, capture []byte) (types []string) {
	testenv.WellFormed(t, capture)
	senders := map[string]bool{}
	for _, row := range testenv.Tshark(t, capture, "sctp && !icmp", "sctp.chunk_type", "sctp.checksum.status", "sctp.srcport",
		"sctp.data_payload_proto_id", "sctp.data_sid", "ngap.procedureCode", "sctp.parameter_heartbeat_information") {
		types = append(types, strings.Split(row[0], ",")...)
		if row[1] != "1" || row[0] == "4" && row[6] == "" {
			t.Errorf("a wrong checksum, or a heartbeat without its info: %q", row)
		}
		if row[3] == "60" && row[4] == "0x0003" && row[5] == "9" {
			senders[row[2]] = true
		}
	}
	if len(senders) != 2 {
		t.Errorf("NGAP with PPID 60 on stream 3 came from the ports %v, want both", senders)
	}
	return types
}

// capture records an interface until stop is called.
func capture(t *testing.T, name string) (stop func() []byte) {
	device, err := net.InterfaceByName(name)
	check(t, err)
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	check(t, err)
	t.Cleanup(func() { unix.Close(fd) })
	all := native.Uint16(be.AppendUint16(nil, unix.ETH_P_ALL))
	check(t, unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: device.Index}))
	return func() []byte {
		var file bytes.Buffer
		w := pcapgo.NewWriter(&file)
		check(t, w.WriteFileHeader(maxDatagram, layers.LinkTypeEthernet))
		for frame := make([]byte, maxDatagram); ; {
			n, from, err := unix.Recvfrom(fd, frame, 0)
			if err != nil {
				return file.Bytes()
			}
			if name == "lo" && from.(*unix.SockaddrLinklayer).Pkttype == unix.PACKET_OUTGOING {
				continue // it comes again as incoming
			}
			// The kernel leaves UDP's checksum to the device, so mark it as not computed.
			if ip := frame[14:n]; ip[0] == 0x45 && ip[9] == unix.IPPROTO_UDP {
				clear(ip[26:28])
			}
			check(t, w.WritePacket(gopacket.CaptureInfo{CaptureLength: n, Length: n}, frame[:n]))
		}
	}
}
