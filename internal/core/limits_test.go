package core

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

func newNode(t *testing.T) *link.Node {
	world := sim.NewVirtual(timer.Defaults(), 1)
	t.Cleanup(world.Close)
	return link.NewFabric(world).NewNode("amf", netip.Addr{})
}

// idleUE never has a connection.
type idleUE struct{ Context[*idleUE] }

func (*idleUE) Link() *Connection { return nil }
func (*idleUE) Page(ident.TMSI)   {}
func (*idleUE) Release()          {}
func (u *idleUE) Expire()         { u.Deregister() }
func (u *idleUE) Forget()         { u.Drop() }

func TestOnlyTheLatestDeregisteredUEsAreRemembered(t *testing.T) {
	if !testenv.Capped(t, 96) {
		return
	}
	table := NewTable[*idleUE](newNode(t), Kind{}, trace.N8)
	comeAndGo := func(n int) *idleUE {
		u := &idleUE{}
		u.Context = table.NewContext(u, "")
		u.IMSI = ident.IMSI(fmt.Sprintf("00101%010d", n))
		u.Succeed(func(*idleUE) {})
		u.AssignTMSI()
		u.Register()
		u.Deregister()
		return u
	}
	comeAndGo(0)
	back, first := comeAndGo(0), comeAndGo(1)
	if back.Register(); table.retired.Len() != 1 {
		t.Errorf("%d are retired, though one was replaced and one came back", table.retired.Len())
	}
	var last *idleUE
	for n := range 10 * maxRetired {
		last = comeAndGo(2 + n)
	}
	if len(table.byIMSI) != maxRetired+1 || len(table.byTMSI) != maxRetired+1 {
		t.Errorf("there are %d IMSIs and %d TMSIs", len(table.byIMSI), len(table.byTMSI))
	}
	if !back.Current() || first.Current() || !last.Current() {
		t.Errorf("kept: the one that came back %v, the first %v, the last %v", back.Current(), first.Current(), last.Current())
	}
}

// silent is a station of another process.
type silent struct{ Link }

func (*silent) Reset(proto.Message) {}

type noCarrier struct{ link.Carrier }

func (noCarrier) LocalAddr() netip.AddrPort  { return netip.AddrPort{} }
func (noCarrier) RemoteAddr() netip.AddrPort { return netip.AddrPort{} }

func TestEveryStationHasSomeRoomHoweverManyFlood(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	node := newNode(t)
	stations := NewStations[*silent](node, link.N2)
	var admitted []int
	for range 6 {
		s := &silent{Link{Association: link.N2.Over(noCarrier{}, node, "", func(*link.Association) link.Handler { return nil })}}
		for !stations.Crowded(s) {
			stations.Count(s, &Connection{}, true)
		}
		admitted = append(admitted, s.halfOpen)
	}
	if got := fmt.Sprint(admitted); got != "[16384 16384 16384 16384 64 64]" {
		t.Errorf("the stations have %s half-open connections", got)
	}
}
