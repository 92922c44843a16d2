package conformance

import (
	"fmt"
	"math"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Command is something that a step has set off. The script goes on at once, so that it sees the messages that
// follow. If the command ends in an error, the case is INCONCLUSIVE.
type Command struct {
	step           *Step
	limit          time.Duration
	ended, mayFail bool
}

// MayFail lets the case go on whatever the command's end, as when the script refuses what it asks for.
func (c *Command) MayFail() *Command {
	c.mayFail = true
	return c
}

// Wait gives the command 10 s to end, or a trigger its own time. Messages flow as usual meanwhile.
func (c *Command) Wait() {
	s := c.step.script
	s.proceed()
	if !s.waitUntil(s.Now().Add(c.limit), func() bool { return c.ended }) {
		c.step.halt("the command did not end within " + inSeconds(c.limit))
	}
	s.proceed()
}

func (st *Step) command(text string, start func(r *run, done func(error))) *Command {
	c, r := &Command{step: st, limit: patience}, st.script.run
	st.describe(text)
	st.script.awaitRelease()
	st.stamp()
	start(r, func(err error) {
		r.resume(func() {
			if c.ended = true; err != nil && !c.mayFail {
				st.halt(err.Error())
			}
		})
	})
	return c
}

// Do gives any command of package lab. The text says what it does.
func (st *Step) Do(text string, start func(*lab.Network, *lab.UE) lab.Action) *Command {
	st.needOwnUE()
	return st.command(text, func(r *run, done func(error)) { start(r.network, r.ue).Then(done) })
}

// Send sends the connected UE a NAS or RRC message that no procedure of the network asked for.
func (st *Step) Send(m proto.Message) *Command {
	st.row.Direction, st.row.Message = ToUE, m.MessageName()
	return st.command("", func(r *run, done func(error)) { r.subscriber.Inject(m).Then(done) })
}

// SwitchCell puts a cell on the air or takes it off.
func (st *Step) SwitchCell(name string, on bool) *Command {
	text := "Cell " + name + " goes off the air"
	if on {
		text = "Cell " + name + " comes on the air"
	}
	return st.onCell(text, name, func(c *lab.Cell) lab.Action { return c.Switch(on) })
}

// SetLevel sets the level, in dBm, at which the UE receives a cell.
func (st *Step) SetLevel(name string, dBm int) *Command {
	return st.onCell(fmt.Sprintf("Cell %s is at %d dBm", name, dBm), name, func(c *lab.Cell) lab.Action { return c.SetLevel(dBm) })
}

// BarCell has a cell turn UEs away, those that are to be handed over included, or take them again.
func (st *Step) BarCell(name string, barred bool) *Command {
	text := "Cell " + name + " is no longer barred"
	if barred {
		text = "Cell " + name + " is barred"
	}
	return st.onCell(text, name, func(c *lab.Cell) lab.Action { return c.Bar(barred) })
}

// HandOver has the UE's base station send it to a cell, as lab.UE.Handover does.
func (st *Step) HandOver(cell string, route config.HandoverRoute) *Command {
	return st.Do("The base station begins a handover to "+cell, func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Handover(cell, route) })
}

func (st *Step) onCell(text, name string, change func(*lab.Cell) lab.Action) *Command {
	return st.command(text, func(r *run, done func(error)) {
		cell, err := r.network.Cell(name)
		if err != nil {
			r.network.After(0, func() { done(err) })
			return
		}
		change(cell).Then(done)
	})
}

// Release has the network release the UE's connection, and returns when the release is sent. With a UE of another
// process, it returns when the UE is idle.
func (st *Step) Release() Time {
	if st.script.OutsideUE() {
		st.releaseVisitor().Wait()
		return st.script.Now()
	}
	return st.release().Pass()
}

// ReleaseWith is Release with the RRC message as change leaves it. The text says what is changed.
func (st *Step) ReleaseWith(text string, change func(proto.Message)) Time {
	return st.release().Edit(text, change)
}

func (st *Step) release() *Expectation {
	st.needOwnUE()
	st.command("", func(r *run, done func(error)) {
		r.releasing = true
		r.ue.Idle().Then(func(err error) {
			done(err)
			r.resume(func() { r.releasing = false })
		})
	})
	return st.Expect(Matcher{name: "release", direction: ToUE, isType: isRelease})
}

func isRelease(m proto.Message) bool {
	switch m.(type) {
	case *nrrrc.Release, *lterrc.Release:
		return true
	}
	return false
}

// awaitRelease keeps a command from overtaking a release that is still in the air.
func (s *Script) awaitRelease() {
	if s.run.releasing && !s.waitUntil(s.Now().Add(patience), func() bool { return !s.run.releasing }) {
		s.blame("the UE did not leave the connection that was released")
		s.proceed()
	}
}

// PingUE has the data network send one echo request to the UE's first session. A core under test has no gateway
// of ours, so there it is the config's downlink trigger or else a ping from its second UE.
func (st *Step) PingUE() *Command {
	switch r := st.script.run; {
	case r.subject != Core:
	case len(r.config.Triggers.Downlink) > 0:
		return st.trigger("downlink", r.config.Triggers.Downlink)
	case len(r.network.UEs()) > 1 && r.address.IsValid():
		return st.pingBy("The second UE pings the first", r.network.UEs()[1].Ping, lab.PingOptions{To: r.address})
	default:
		st.halt("nothing can send the UE data: that takes triggers.downlink, or a second UE and IPv4")
		st.script.proceed()
	}
	return st.ping("The data network pings the UE", lab.PingOptions{Downlink: true})
}

// StreamToUE is PingUE with that many requests.
func (st *Step) StreamToUE(count int, interval time.Duration) *Command {
	text := fmt.Sprintf("The data network sends the UE %d packets, one every %s", count, inSeconds(interval))
	return st.ping(text, lab.PingOptions{Downlink: true, Count: count, Interval: interval})
}

// PeerAT gives a command line of TS 27.007 to another UE of the config, whose messages the script does not see.
func (st *Step) PeerAT(name, line string) *Command {
	return st.command(name+" is given "+line, func(r *run, done func(error)) {
		peer, err := r.network.UE(name)
		if err != nil {
			r.network.After(0, func() { done(err) })
			return
		}
		peer.AT(line).Then(func(_ []string, err error) { done(err) })
	})
}

func (st *Step) ping(text string, o lab.PingOptions) *Command {
	switch r := st.script.run; {
	case o.Downlink:
		return st.pingBy(text, r.subscriber.Ping, o)
	case r.ue == nil:
		return st.triggerPings(text, o.Interval)
	default:
		return st.pingBy(text, r.ue.Ping, o)
	}
}

func (st *Step) pingBy(text string, ping func(lab.PingOptions) *lab.Ping, o lab.PingOptions) *Command {
	return st.command(text, func(r *run, done func(error)) {
		p := ping(o)
		r.pings = append(r.pings, p.Stop)
		p.Then(func(_ lab.PingReport, err error) { done(err) })
	})
}

// Reply is a wait for the answer to a ping.
type Reply struct{ step *Step }

// ExpectReply has the UE ping its gateway a few times, and goes wrong unless a reply reaches it. It is for a case that
// judges the core.
func (st *Step) ExpectReply() Reply {
	const count, interval, wait = 5, 200 * time.Millisecond, 2 * time.Second
	s, answered := st.script, false
	st.needOwnUE()
	st.row.Direction, st.row.Message = ToUE, "echo reply"
	c := st.ping("The UE pings its gateway", lab.PingOptions{Count: count, Interval: interval, Wait: wait, Progress: func(report lab.PingReport) {
		if len(report.Replies) > 0 {
			// Through the lab's actor, so that a script never runs inside the forwarding path.
			s.run.network.After(0, func() { s.run.resume(func() { answered = true }) })
		}
	}})
	s.wait(func() bool { return answered || c.ended })
	s.proceed()
	s.run.stopPings()
	if st.stamp(); answered {
		st.observed = asWritten
	} else {
		st.contradict("none of %d pings to the gateway was answered: the session carries no data, or the gateway is not the first address of the config's network", count)
	}
	return Reply{st}
}

// Check makes the step a verdict on those purposes.
func (r Reply) Check(purposes ...int) { r.step.check(purposes) }

// User is the hand on the UE: it triggers things, and what it is told decides no purpose.
type User struct{ step *Step }

// UE makes the step a trigger on the UE.
func (st *Step) UE() User { return User{st} }

// AT gives the UE a command line of TS 27.007.
func (u User) AT(line string) *Command {
	u.step.needOwnUE()
	return u.step.command("The UE is given "+line, func(r *run, done func(error)) {
		r.ue.AT(line).Then(func(_ []string, err error) { done(err) })
	})
}

// SwitchOn switches the UE on.
func (u User) SwitchOn() *Command {
	return u.give("AT+CFUN=1", "switch_on", u.step.script.Config().Triggers.SwitchOn)
}

// Connect has the UE open its first session.
func (u User) Connect() *Command {
	return u.give("AT+CGACT=1,1", "connect", u.step.script.Config().Triggers.Connect)
}

// give is a command line for our UE, and a trigger for one of another process.
func (u User) give(line, key string, words []string) *Command {
	if u.step.script.OutsideUE() {
		return u.step.trigger(key, words)
	}
	return u.AT(line)
}

// Ping sends one echo request on the UE's first session.
func (u User) Ping() *Command { return u.step.ping("The UE pings once", lab.PingOptions{}) }

// PingEvery sends echo requests on the UE's first session until StopPing.
func (u User) PingEvery(interval time.Duration) *Command {
	return u.step.ping(fmt.Sprintf("The UE pings every %s", inSeconds(interval)), lab.PingOptions{Count: math.MaxUint16, Interval: interval})
}

// StopPing ends every ping of the case.
func (u User) StopPing() {
	u.step.describe("The UE stops pinging")
	u.step.script.run.stopPings()
}

func (r *run) stopPings() {
	for _, stop := range r.pings {
		stop()
	}
	r.pings = nil
}
