package n3iwf

import (
	"bytes"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/ue/wlan"
)

var (
	plmn   = ident.MustPLMN("001", "01")
	slice  = ident.Slice(1)
	guami  = ident.GUAMI{PLMN: plmn, AMF: ident.AMFID{Region: 2, Set: 1, Pointer: 1}}
	theKey = security.Key256{1, 2, 3}
	upf    = ident.Tunnel{Addr: netip.MustParseAddr("127.0.0.8"), TEID: 7}

	// Plain NAS messages, so that Wireshark can name them.
	serviceRequest   = []byte("\x7e\x00\x4c\x10\x00\x07\xf4\x00\x41\x00\x00\x00\x01")
	identityRequest  = []byte("\x7e\x00\x5b\x02")
	identityResponse = []byte("\x7e\x00\x5c\x00\x01\x00")
	serviceAccept    = []byte("\x7e\x00\x4e")
	serviceReject    = []byte("\x7e\x00\x4d\x1c")
	status           = []byte("\x7e\x00\x64\x6f")
)

// rig is an N3IWF between one UE's tunnel and stand-ins for the AMF and the UPF.
type rig struct {
	testing.TB
	world      *sim.World
	fabric     *link.Fabric
	n3iwf      *N3IWF
	parameters wlan.Parameters
	keys       map[nwu.KeyFile]string
	problems   []string
	ue         device
	amf        core
}

// device answers an identity request, stops at a reject, and answers an accept with a status.
type device struct {
	node    *link.Node
	signal  radio.Signal
	tunnel  *wlan.Tunnel
	key     security.Key256
	silent  bool
	nas     [][]byte
	packets int
	last    []byte
	qfi     qos.QFI
	changed func()
	endings []bool
}

func (d *device) Hear(s radio.Signal)          { d.signal = s }
func (d *device) Paged(*radio.Cell, []byte)    {}
func (d *device) Initial() []byte              { return serviceRequest }
func (d *device) Key() (security.Key256, bool) { return d.key, true }
func (d *device) Sink(ident.PSI) radio.Sink    { return d }
func (d *device) Changed()                     { d.changed() }
func (d *device) Ended(released bool)          { d.endings = append(d.endings, released) }

func (d *device) Packet(qfi qos.QFI, p link.Packet) {
	d.packets, d.qfi, d.last = d.packets+1, qfi, append(d.last[:0], p.Bytes()...)
}

func (d *device) NAS(pdu []byte) {
	switch d.nas = append(d.nas, pdu); {
	case d.silent:
	case bytes.Equal(pdu, identityRequest):
		d.tunnel.SendNAS(identityResponse)
	case bytes.Equal(pdu, serviceAccept):
		d.tunnel.SendNAS(status)
	case bytes.Equal(pdu, serviceReject):
		d.tunnel.Stop()
	}
}

// core asks for the UE's identity, and then sets up its context with one session. It sends each user packet back.
type core struct {
	node     *link.Node
	n2       *link.Association
	ids      ngap.UEIDs
	rejects  bool
	got      []proto.Message
	nas      [][]byte
	downlink ident.Tunnel
	packets  int
}

func (c *core) send(m proto.Message)       { c.n2.Send("ue1", m) }
func (c *core) Whose(proto.Message) string { return "" }
func (c *core) Lost(error)                 {}

func (c *core) release() {
	c.send(&ngap.UEContextReleaseCommand{UEIDs: c.ids, Cause: ngap.CauseNormalRelease})
}

func (c *core) Handle(_ string, m proto.Message) {
	c.got = append(c.got, m)
	switch m := m.(type) {
	case *ngap.NGSetupRequest:
		c.send(&ngap.NGSetupResponse{Name: "amf", GUAMIs: []ident.GUAMI{guami}, Capacity: 1, PLMNs: m.Areas[0].PLMNs})
	case *ngap.InitialUEMessage:
		c.ids, c.nas = ngap.UEIDs{AMF: ngap.AMFUEID(m.RAN) + 100, RAN: m.RAN}, append(c.nas, m.NAS)
		if c.rejects {
			c.send(&ngap.DownlinkNASTransport{UEIDs: c.ids, NAS: serviceReject})
			c.release()
		} else {
			c.send(&ngap.DownlinkNASTransport{UEIDs: c.ids, NAS: identityRequest})
		}
	case *ngap.UplinkNASTransport:
		if c.nas = append(c.nas, m.NAS); bytes.Equal(m.NAS, identityResponse) {
			transfer := must(ngap.SetupRequestTransfer{Uplink: upf, Type: ident.IPv4, Flows: []qos.Flow{flow(1)}}.Encode())
			c.send(&ngap.InitialContextSetupRequest{
				UEIDs: c.ids, GUAMI: guami, AllowedSlices: []ident.SNSSAI{slice}, Key: theKey, NAS: serviceAccept,
				Sessions: []ngap.SessionSetup{{PSI: 5, Slice: slice, Transfer: transfer}},
			})
		}
	case *ngap.InitialContextSetupResponse:
		c.downlink = must(ngap.DecodeSetupResponseTransfer(m.Done[0].Transfer)).Downlink
	case *ngap.UEContextReleaseRequest:
		c.release()
	}
}

func flow(qfi qos.QFI) qos.Flow { return qos.Flow{QFI: qfi, Class: 9, ARP: qos.ARP{Priority: 8}} }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// first returns the first message of a type that the AMF has had, or nil.
func first[M proto.Message](r *rig) (m M) {
	if i := slices.IndexFunc(r.amf.got, sim.Is[M]); i >= 0 {
		return r.amf.got[i].(M)
	}
	return m
}

func newRig(t testing.TB, changes ...func(*Config)) *rig {
	return newRigAt(t, 1, netip.MustParseAddr("127.0.0.20"), changes...)
}

func newRigAt(t testing.TB, seed uint64, addr netip.Addr, changes ...func(*Config)) *rig {
	r := &rig{TB: t, world: sim.NewVirtual(timer.Defaults(), seed), keys: map[nwu.KeyFile]string{}}
	t.Cleanup(r.world.Close)
	r.world.Trace.Watch(trace.Problem, func(e trace.Event) { r.problems = append(r.problems, e.Node+": "+e.Detail) })
	r.fabric = link.NewFabric(r.world)
	r.ue = device{node: r.fabric.NewNode("ue1", netip.Addr{}), key: theKey, changed: func() {}}
	r.amf.node = r.fabric.NewNode("amf", upf.Addr)
	var user *link.Endpoint
	user = r.amf.node.NewEndpoint(trace.N3, func(h gtpu.Header, p link.Packet) bool {
		if r.amf.packets++; r.amf.downlink.TEID != 0 {
			user.Send("ue1", r.amf.downlink, gtpu.Container{Present: true, QFI: h.Container.QFI}, p)
		}
		return h.TEID == upf.TEID
	})
	var air radio.Air
	air.Listen(r.ue.node, &r.ue)
	config := Config{ID: 9, Slices: []ident.SNSSAI{slice}, Epoch: r.world.Epoch()}
	config.Cells = []ran.CellConfig{{Cell: radio.Cell{Name: "wifi1"}, TAI: ident.TAI{PLMN: plmn, TAC: 3}}}
	config.KeyLog = func(file nwu.KeyFile, line string) {
		if r.keys != nil {
			r.keys[file] += line
		}
	}
	for _, change := range changes {
		change(&config)
	}
	r.n3iwf = New(r.fabric.NewNode("n3iwf1", addr), config, &air)
	r.parameters = wlan.Parameters{
		GUAMI: guami, PLMN: plmn, Slices: config.Slices, Cause: ngap.EstablishmentMOData, Trusted: r.n3iwf.Certificate(), Epoch: config.Epoch,
	}
	listener := link.Listener{Node: r.amf.node, Application: link.N2, Accept: func(a *link.Association) link.Handler {
		r.amf.n2 = a
		return &r.amf
	}}
	r.n3iwf.Start([]link.Peer{listener.Peer()}, func(err error) {
		if err != nil {
			r.problems = append(r.problems, err.Error())
		}
	})
	r.run(time.Second)
	return r
}

func (r *rig) run(d time.Duration) {
	r.Helper()
	done := make(chan struct{})
	r.ue.node.After(d, func() { close(done) })
	if err := r.world.Wait(r.Context(), done); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) connect() {
	r.ue.tunnel = wlan.Connect(r.ue.node, "ue1", r.ue.signal, r.parameters, &r.ue)
	r.run(20 * time.Second)
}

func equal[T any](r *rig, what string, got, want T) {
	r.Helper()
	if !reflect.DeepEqual(got, want) {
		r.Fatalf("%s: got %v, want %v; problems: %q", what, got, want, r.problems)
	}
}

// up connects, and wants each NAS message to have arrived once and in order.
func (r *rig) up() *rig {
	r.Helper()
	r.connect()
	equal(r, "NAS at the AMF", r.amf.nas, [][]byte{serviceRequest, identityResponse, status})
	equal(r, "NAS at the UE", r.ue.nas, [][]byte{identityRequest, serviceAccept})
	equal(r, "child SAs", r.ue.tunnel.Sessions(), []wlan.Session{{PSI: 5, QFIs: []qos.QFI{1}, Default: true}})
	return r
}

func echo(size int) []byte {
	return inet.Echo{Src: netip.MustParseAddr("10.45.0.2"), Dst: netip.MustParseAddr("10.45.0.1"), Data: make([]byte, size-28)}.Append(nil)
}

// ping reports whether a packet comes back unchanged, on its flow.
func (r *rig) ping(qfi qos.QFI, size int) bool {
	before := r.ue.packets
	sent := r.ue.tunnel.SendPacket(5, qfi, link.PacketOf(echo(size)))
	r.run(time.Second)
	return sent && r.ue.packets == before+1 && r.ue.qfi == qfi && bytes.Equal(r.ue.last, echo(size))
}

// gone waits, and wants the UE told once how the tunnel ended and nothing left of it.
func (r *rig) gone(within time.Duration, endings ...bool) {
	r.Helper()
	r.run(within)
	equal(r, "endings", r.ue.endings, endings)
	connections, tunnels := r.n3iwf.Counts()
	ikeSAs, childSAs := r.n3iwf.SAs()
	equal(r, "connections, tunnels, IKE SAs, child SAs and sessions", []int{connections, tunnels, ikeSAs, childSAs, len(r.ue.tunnel.Sessions())}, make([]int, 5))
	var later []string
	defer r.world.Trace.Watch(trace.All, func(e trace.Event) { later = append(later, e.Name) })()
	r.run(time.Hour)
	equal(r, "later events", later, nil)
}

func (r *rig) blames(words string) {
	r.Helper()
	if !strings.Contains(strings.Join(r.problems, "\n"), words) {
		r.Fatalf("no problem says %q: %q", words, r.problems)
	}
}

// tap shows f each frame of NWu with its number, from 1.
func (r *rig) tap(f func(n int, frame *link.Frame)) (remove func()) {
	n := 0
	return r.fabric.Wire.Add(func(frame *link.Frame) {
		if frame.Interface == radio.NWu {
			n++
			f(n, frame)
		}
	})
}
