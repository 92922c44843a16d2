package lab_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// withBystanders has two more UEs, each on a station that the first never uses.
var withBystanders = fmt.Sprintf(fourCells, ", delay: 1ms") + `  - {name: nr3, gnb: gnb3, tac: 21}
  - {name: lte3, rat: eutra, enb: enb3, tac: 22}
ues:
  - {name: ue1, cells: [nr1, nr2, lte1, lte2]}
  - {name: ue2, cells: [nr3], sessions: [{network: internet}]}
  - {name: ue3, cells: [lte3], sessions: [{network: internet}]}
`

// mischief spoils some of the messages that concern ue1.
type mischief struct {
	*rand.Rand
	rig     *rig
	samples samples
	oneIn   int
	last    map[string]ids // at each node
	others  []uint64       // the bystanders' identities in the cores
	doubled map[string]int // frames on their way to each node, of which one copy is to be replaced
	// miscounted is set once a handover to EPS has told the UE a wrong downlink NAS COUNT, which it must take on its
	// gNB's word (TS 33.501 §8.3.2). Its keys may then be of no use until five failed attempts have deleted them.
	miscounted bool
}

func (m *mischief) onWire(f *lab.Frame) {
	if f.UE == "ue1" && (f.Interface == "N2" || f.Interface == "S1-MME") && m.IntN(m.oneIn) == 0 {
		f.Replays = []time.Duration{m.delay()}
		m.doubled[f.To] += m.IntN(2)
	}
}

func (m *mischief) delay() time.Duration {
	return []time.Duration{0, 0, time.Millisecond, 3 * time.Millisecond, 10 * time.Millisecond, 6 * time.Second}[m.IntN(6)]
}

func (m *mischief) inClear(c *lab.Crossing) {
	protocol := protocolOf(c.Message)
	isNAS := protocol != "NGAP" && protocol != "S1AP"
	switch {
	case protocol == "" || isNAS != (c.Way == lab.Outbound) || isNAS && c.Node != "ue1":
		return
	case c.UE != "ue1":
		if id := idsOf(c.Message).core; id != 0 && c.UE != "" {
			m.others = append(m.others, id)
		}
		return
	}
	if seen := idsOf(c.Message); seen.core != 0 {
		m.last[c.Node] = seen
	}
	how := m.IntN(8)
	if m.doubled[c.Node] > 0 && m.IntN(2) == 0 {
		m.doubled[c.Node]--
		how = 0
	} else if m.IntN(m.oneIn) != 0 {
		return
	}
	spoilt := c.Message
	switch how {
	case 0, 1:
		spoilt = m.oddly(under(m.last[c.Node], m.pick(protocol)), m.IntN(2))
	case 2, 3:
		spoilt = m.oddly(spoilt, 1+m.IntN(2))
	case 4:
		spoilt = under(m.crossed(idsOf(spoilt)), spoilt)
	case 5:
		c.Delay = m.delay()
	case 6:
		c.Dropped = true
	case 7:
		m.rig.ue.Inject(m.oddly(m.pick([]string{"5GMM", "5GSM", "EPS NAS"}[m.IntN(3)]), m.IntN(2)))
	}
	m.rig.t.Logf("%v at %s: %T, way %d: %T %+[5]v", m.rig.Now(), c.Node, c.Message, how, spoilt)
	if now, ok := spoilt.(*ngap.HandoverCommand); ok {
		was, ok := c.Message.(*ngap.HandoverCommand)
		m.miscounted = m.miscounted || ok && !slices.Equal(was.NASSecurity, now.NASSecurity)
	}
	if c.Message = spoilt; m.impersonates(spoilt) {
		c.Dropped = true
	}
}

// impersonates reports whether a message is one that no core could tell from a bystander's own.
func (m *mischief) impersonates(message proto.Message) bool {
	switch message := message.(type) {
	case *ngap.PathSwitchRequest, *s1ap.PathSwitchRequest:
		return slices.Contains(m.others, idsOf(message).core)
	case *ngap.NGSetupRequest:
		return message.GNB.Value == 3
	case *s1ap.S1SetupRequest:
		return message.ENB.Value == 3
	}
	return false
}

func (m *mischief) pick(protocol string) proto.Message {
	return m.samples[protocol][m.IntN(len(m.samples[protocol]))]
}

func (m *mischief) crossed(own ids) ids {
	return []ids{{own.core + 1, own.ran}, {own.core, own.ran + 1}, {own.core, own.ran - 1}, {own.ran, own.core}, {m.others[m.IntN(len(m.others))], own.ran}}[m.IntN(5)]
}

// oddly returns a copy of a message with so many changes, as far as it can still be sent.
func (m *mischief) oddly(message proto.Message, changes int) proto.Message {
	for tries := 0; tries < 10; tries++ {
		changed := recoded(message)
		if changed == nil || changes == 0 {
			break
		}
		all := fieldsOf(changed)
		m.change(all[m.IntN(len(all))])
		if changed = recoded(changed); changed != nil {
			message, changes = changed, changes-1
		}
	}
	if copied := recoded(message); copied != nil {
		return copied
	}
	return message
}

func (m *mischief) change(v reflect.Value) {
	switch kind := v.Kind(); {
	case m.IntN(4) == 0:
		v.SetZero()
	case kind == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.CanUint():
		v.SetUint([]uint64{v.Uint() + 1, v.Uint() - 1, m.Uint64N(16), 255}[m.IntN(4)])
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case kind != reflect.Slice || v.Len() == 0:
		v.SetZero()
	case v.Type().Elem() == reflect.TypeFor[byte]() && m.IntN(3) > 0:
		v.Bytes()[m.IntN(v.Len())] ^= 1 << m.IntN(8)
	case m.IntN(2) == 0:
		v.Set(reflect.AppendSlice(v, v))
	default:
		v.Set(v.Slice(0, m.IntN(v.Len())))
	}
}

// TestSpoiltSignallingHarmsNoBystanderAndLeavesNothing takes the number of its seeds from CELLRIG_SEEDS.
func TestSpoiltSignallingHarmsNoBystanderAndLeavesNothing(t *testing.T) {
	seeds, err := strconv.Atoi(os.Getenv("CELLRIG_SEEDS"))
	if err != nil {
		seeds = 120
	}
	all := gather(t)
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := wiredWith(t, withBystanders, lab.Options{Virtual: true, Seed: seed})
			m := &mischief{Rand: rand.New(rand.NewPCG(seed, 1)), rig: r, samples: all, oneIn: 1 << 30, last: map[string]ids{}, doubled: map[string]int{}}
			clear, wire := r.Intercept(m.inClear), r.InterceptWire(m.onWire)
			r.do(r.Start())
			r.forget()
			steps := errands(r)
			var pings []*lab.Ping
			for _, u := range r.UEs()[1:] {
				pings = append(pings, u.Ping(lab.PingOptions{Count: len(steps), Interval: 4 * time.Second}))
			}
			// All is well up to one errand, so that the late ones are reached too.
			for i, errand := range steps {
				if m.oneIn > 100 && i >= int(seed)%len(steps) {
					m.oneIn = 6 << m.IntN(3)
				}
				errand()
				r.sleep(4 * time.Second)
			}
			clear()
			wire()
			for _, e := range slices.Concat(r.named("RRCRelease"), r.named("RRCConnectionRelease"), r.named("UEContextReleaseCommand")) {
				if e.UE == "ue2" || e.UE == "ue3" {
					t.Fatalf("%s was released at %v", e.UE, e.At)
				}
			}
			for _, ping := range pings {
				whole(t, get(r, ping.Result))
			}
			for _, u := range r.UEs() {
				u.Off()
			}
			r.sleep(3 * time.Hour) // past implicit deregistration
			// A core cannot know of a connection that a station has lost with no word, until its identity is used again.
			leftover := get(r, r.Status()).Held
			for _, name := range []string{"gnb1", "gnb2", "enb1", "enb2"} {
				r.do(r.function(name).Restart())
			}
			if leftover.CoreConnections > 2 || leftover.RadioConnections+leftover.RadioTunnels > 0 {
				t.Fatalf("left over: %+v", leftover)
			}
			r.sleep(3 * time.Hour)
			r.holds(lab.Held{})
			timers, procedures := r.Pending()
			equal(t, []int{timers, procedures}, []int{0, 0})
			if m.miscounted {
				r.ue.On()
				r.sleep(15 * time.Minute) // past T3502
			}
			r.do(r.ue.On())
			r.pings(lab.PingOptions{})
		})
	}
}
