package conformance

import (
	"fmt"
	"math"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Command is something that a step has set off. The script goes on at once, so that it sees the messages that
// follow. If the command ends in an error, the case is INCONCLUSIVE.
type Command struct {
	step           *Step
	ended, mayFail bool
}

// MayFail lets the case go on whatever the command's end, as when the script refuses what it asks for.
func (c *Command) MayFail() *Command {
	c.mayFail = true
	return c
}

// Wait gives the command 10 s to end. Messages flow as usual meanwhile.
func (c *Command) Wait() {
	s := c.step.script
	s.proceed()
	if !s.waitUntil(s.Now().Add(patience), func() bool { return c.ended }) {
		c.step.halt("the command did not end within " + inSeconds(patience))
	}
	s.proceed()
}

func (st *Step) command(text string, start func(r *run, done func(error))) *Command {
	c, r := &Command{step: st}, st.script.run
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
	return st.command(text, func(r *run, done func(error)) { start(r.network, r.ue).Then(done) })
}

// Send sends the connected UE a NAS or RRC message that no procedure of the network asked for.
func (st *Step) Send(m proto.Message) *Command {
	st.row.Direction, st.row.Message = ToUE, m.MessageName()
	return st.Do("", func(_ *lab.Network, u *lab.UE) lab.Action { return u.Subscriber().Inject(m) })
}

// SwitchCell puts a cell on the air or takes it off.
func (st *Step) SwitchCell(name string, on bool) *Command {
	text := "Cell " + name + " goes off the air"
	if on {
		text = "Cell " + name + " comes on the air"
	}
	return st.command(text, func(r *run, done func(error)) {
		cell, err := r.network.Cell(name)
		if err != nil {
			r.network.After(0, func() { done(err) })
			return
		}
		cell.Switch(on).Then(done)
	})
}

// Release has the network release the UE's connection, and returns when the release is sent.
func (st *Step) Release() Time { return st.release().Pass() }

// ReleaseWith is Release with the RRC message as change leaves it. The text says what is changed.
func (st *Step) ReleaseWith(text string, change func(proto.Message)) Time {
	return st.release().Edit(text, change)
}

func (st *Step) release() *Expectation {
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

// PingUE has the data network send one echo request to the UE's first session.
func (st *Step) PingUE() *Command {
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
	return st.command(text, func(r *run, done func(error)) {
		p := r.ue.Ping(o)
		r.pings = append(r.pings, p)
		p.Then(func(_ lab.PingReport, err error) { done(err) })
	})
}

// User is the hand on the UE: it triggers things, and what it is told decides no purpose.
type User struct{ step *Step }

// UE makes the step a trigger on the UE.
func (st *Step) UE() User { return User{st} }

// AT gives the UE a command line of TS 27.007.
func (u User) AT(line string) *Command {
	return u.step.command("The UE is given "+line, func(r *run, done func(error)) {
		r.ue.AT(line).Then(func(_ []string, err error) { done(err) })
	})
}

// Ping sends one echo request on the UE's first session.
func (u User) Ping() *Command { return u.step.ping("The UE pings once", lab.PingOptions{}) }

// PingEvery sends echo requests on the UE's first session until StopPing.
func (u User) PingEvery(interval time.Duration) *Command {
	return u.step.ping(fmt.Sprintf("The UE pings every %s", inSeconds(interval)), lab.PingOptions{Count: math.MaxUint16, Interval: interval})
}

// StopPing ends every ping of the case.
func (u User) StopPing() {
	r := u.step.script.run
	u.step.describe("The UE stops pinging")
	for _, p := range r.pings {
		p.Stop()
	}
	r.pings = nil
}
