package ue

import (
	"errors"
	"slices"
	"time"

	"github.com/cellrig/cellrig/ue/imsclient"
)

const ringPeriod = 3 * time.Second

// reported is the UE as its port last saw it. Each difference is an unsolicited result code.
type reported struct {
	standings  [len(domains)]standing
	registered bool
	sessions   []*session
	// These are serial numbers of calls.
	inCall, rung, hungUp int
}

// report follows every event. It may be called on nil.
func (p *Port) report() {
	if p != nil {
		p.reportRegistration()
		p.reportSessions()
		p.reportCall()
	}
}

// announce keeps a code until the command that runs has ended, since scripts wait for OK first.
func (p *Port) announce(r resultCode) {
	switch {
	case !p.busy:
		p.send(p.framed(r))
	case len(p.held) < maxBacklog:
		p.held = append(p.held, p.framed(r)...)
	}
}

func (p *Port) reportRegistration() {
	for i, d := range domains {
		before, now := p.seen.standings[i], p.ue.main().standing(d)
		p.seen.standings[i] = now
		if n := p.get(d.atSetting); n > 0 && now.text(n) != before.text(n) {
			p.announce(extended(d.name + ": " + now.text(n)))
		}
	}
}

// TS 27.007 §10.1.19. A detach stands for the end of all contexts.
func (p *Port) reportSessions() {
	event := func(byNetwork bool, what string) {
		switch {
		case p.get(atPacketEvents) == 0:
		case byNetwork:
			p.announce(extended("+CGEV: NW " + what))
		default:
			p.announce(extended("+CGEV: ME " + what))
		}
	}
	a, before := p.ue.main(), p.seen
	p.seen.registered, p.seen.sessions = a.isRegistered(), nil
	for _, c := range p.ue.allContexts() {
		if c.session != nil && c.session.usable {
			p.seen.sessions = append(p.seen.sessions, c.session)
		}
	}
	if before.registered && !p.seen.registered {
		event(a.power == on && (a.attach || errors.Is(a.failed, errDeregistered)), "DETACH")
	}
	for _, s := range before.sessions {
		if !slices.Contains(p.seen.sessions, s) && s.access.isRegistered() {
			event(s.context.wanted || s.context.failed != nil, "PDN DEACT "+itoa(s.context.id))
		}
	}
	for _, s := range p.seen.sessions {
		if !slices.Contains(before.sessions, s) {
			event(false, "PDN ACT "+itoa(s.context.id))
		}
	}
}

func (p *Port) reportCall() {
	call, before := p.ue.voice.call(), p.seen.inCall
	if p.seen.inCall = call.Serial; call.State == imsclient.Idle {
		p.seen.inCall = 0
	}
	if before != 0 && before != p.seen.inCall && before != p.seen.hungUp {
		p.announce(resultNoCarrier)
	}
	if call.State == imsclient.Incoming && p.seen.rung != call.Serial {
		p.seen.rung = call.Serial
		p.ring(call.Serial, 1)
	}
}

// TS 27.007 §6.11 and §7.6.
func (p *Port) ring(serial, count int) {
	u := p.ue
	call := u.voice.call()
	if u.at.port != p || call.Serial != serial || call.State != imsclient.Incoming {
		return
	}
	if p.get(atRingType) == 1 {
		p.announce(extended("+CRING: VOICE"))
	} else {
		p.announce(resultRing)
	}
	if p.get(atCallerID) == 1 {
		const unavailable = `"",128,,,,2`
		number, known := partyOf(call)
		if !known {
			number = unavailable
		}
		p.announce(extended("+CLIP: " + number))
	}
	if rings := p.get(atAutoAnswer); rings > 0 && count >= rings {
		u.node().After(0, func() { u.Answer(func(error) {}) }) // a failure shows as NO CARRIER
		return
	}
	u.node().After(ringPeriod, func() { p.ring(serial, count+1) })
}
