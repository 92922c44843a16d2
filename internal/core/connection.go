package core

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

// Connection is a NAS signalling connection. The procedures that need the UE run in its scope, so they end when it does.
type Connection struct {
	sim.Scope
	TAI ident.TAI
	// KeyCount is the uplink NAS COUNT from which the radio's key is derived (TS 33.501 §6.8.1.2).
	KeyCount   security.Count
	Outside    bool // the UE is in another process
	Secured    bool // the UE has proved itself on it
	Answered   bool // it has been sent a protected message, so from now on it ciphers
	HasContext bool // in the base station
	Serving    bool // the procedure that opened it has succeeded, so other messages may use it
	Releasing  bool
	Ended      bool // it is no longer its UE's
	counted    bool // among its station's half-open ones
	backlog    link.Backlog

	Hops   Hops
	Outbox Outbox
}

// Restart ends whatever an earlier request began, for a new one (TS 24.501 §5.5.1.2.8, TS 24.301 §5.5.1.2.7). An update on
// a connection that is being served, as after a handover, ends nothing. It reports false if the connection is being released.
func (c *Connection) Restart(update bool) bool {
	if served := c.Serving; !c.Releasing {
		if c.Serving = false; !served || !update {
			c.Abort()
		}
	}
	return !c.Releasing
}

// AwaitUpdate calls release unless a UE that has been handed over from the other system soon begins to register here. Until
// it has, the HSS does not know of this core, and so would never cancel the UE in it.
func (c *Connection) AwaitUpdate(release func()) {
	c.Start(timer.HandoverOverall, func() {
		if !c.Serving && !c.Busy() {
			release()
		}
	})
}

// Queue is Enqueue for what the UE has asked for. It reports false, and does nothing, if too much of that waits.
func (c *Connection) Queue(procedure func(*sim.Proc)) bool {
	if !c.backlog.Admit() {
		return false
	}
	c.Enqueue(func(p *sim.Proc) {
		c.backlog.Done()
		procedure(p)
	})
	return true
}

// Expects reports whether a protected message may be genuine. The UE ciphers once it has been answered.
func (c *Connection) Expects(ciphered bool) bool { return ciphered || c.Secured && !c.Answered }

// Unverified returns the payload of a message that did not pass the integrity check, if such may be read at all.
func (c *Connection) Unverified(ciphered bool, payload []byte) (plain []byte, genuine bool, err error) {
	if c.Secured || ciphered {
		return nil, false, protect.ErrIntegrity
	}
	return payload, false, nil
}

// Inbound takes a message past the clear tap, and drops it if the connection has ended meanwhile.
func (c *Connection) Inbound(n *link.Node, m proto.Message, handle, reject func(proto.Message)) {
	current := func(then func(proto.Message)) func(proto.Message) {
		return func(m proto.Message) {
			if !c.Ended {
				then(m)
			}
		}
	}
	link.Tap(n, link.Point{UE: c.UE, Way: link.Inbound}, m, current(handle), current(reject))
}

// Outbound takes a message past the clear tap and protects it. It returns nil for one that the tap has dropped, or has
// delayed: that one goes to late, unless the connection has ended since.
func (c *Connection) Outbound(n *link.Node, m proto.Message, protect func(proto.Message) []byte, late func([]byte)) (pdu []byte) {
	returned := false
	link.Tap(n, link.Point{UE: c.UE}, m, func(m proto.Message) {
		if !returned {
			pdu = protect(m)
		} else if !c.Ended {
			late(protect(m))
		}
	}, nil)
	returned = true
	return pdu
}

// Exchange sends a message until it is answered, as often as its timer allows.
func Exchange(p *sim.Proc, id timer.ID, send func(proto.Message), m proto.Message, accept func(proto.Message) bool) (proto.Message, error) {
	answer, err := p.Exchange(id, func() { send(m) }, accept)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.MessageName(), err)
	}
	return answer, nil
}

// ErrNotAuthentic ends a procedure with AUTHENTICATION REJECT.
var ErrNotAuthentic = errors.New("authentication failed")

// Rejection ends a procedure with a cause for the UE and a reason for the operator.
type Rejection[Cause fmt.Stringer] struct {
	Cause  Cause
	Reason string
	// Answer is the reject, where it holds more than the cause.
	Answer proto.Message
}

func (r *Rejection[Cause]) Error() string { return fmt.Sprintf("%v: %s", r.Cause, r.Reason) }

// Reject returns a Rejection.
func Reject[Cause fmt.Stringer](cause Cause, format string, args ...any) *Rejection[Cause] {
	return &Rejection[Cause]{Cause: cause, Reason: fmt.Sprintf(format, args...)}
}

// With gives the rejection its message.
func (r *Rejection[Cause]) With(answer proto.Message) *Rejection[Cause] {
	r.Answer = answer
	return r
}

// Run starts a procedure that the UE asked for. If it fails, fail gets the reject that answer makes of its cause, or
// else notAuthentic, or else nil.
func Run[Cause fmt.Stringer](c *Connection, procedure func(*sim.Proc) error, answer func(Cause) proto.Message, notAuthentic proto.Message, fail func(proto.Message)) {
	c.Go(func(p *sim.Proc) {
		err := procedure(p)
		if err == nil || p.Aborted() {
			return
		}
		c.Problem("%v", err)
		switch r, rejected := errors.AsType[*Rejection[Cause]](err); {
		case rejected && r.Answer != nil:
			fail(r.Answer)
		case rejected:
			fail(answer(r.Cause))
		case errors.Is(err, ErrNotAuthentic):
			fail(notAuthentic)
		default:
			fail(nil)
		}
	})
}

// NextKSI returns an identifier for new keys that is not the one which the UE has.
func NextKSI(k nasie.KSI) nasie.KSI {
	if !k.HasKey() {
		return 0
	}
	return nasie.KSI((k.Value() + 1) % uint8(nasie.NoKey))
}

// Preference is the network's order of algorithms.
type Preference struct {
	Ciphering []security.Ciphering
	Integrity []security.Integrity
}

// Choose returns the first of each kind that the UE has.
func (p Preference) Choose(ciphers func(security.Ciphering) bool, checks func(security.Integrity) bool) (security.Ciphering, security.Integrity, error) {
	i, j := slices.IndexFunc(p.Ciphering, ciphers), slices.IndexFunc(p.Integrity, checks)
	if i < 0 || j < 0 {
		return 0, 0, fmt.Errorf("the UE lacks all of %v or all of %v", p.Ciphering, p.Integrity)
	}
	return p.Ciphering[i], p.Integrity[j], nil
}

// CloseLoop puts the UE in test mode and closes its loop (TS 36.509 §5.3.2, §5.4.2).
func CloseLoop(p *sim.Proc, send func(proto.Message), delay time.Duration) error {
	_, err := Exchange(p, timer.Response, send, &testloop.ActivateTestMode{}, sim.Is[*testloop.ActivateTestModeComplete])
	if err == nil {
		_, err = Exchange(p, timer.Response, send, &testloop.CloseLoop{Delay: delay}, sim.Is[*testloop.CloseLoopComplete])
	}
	return err
}

// OpenLoop undoes CloseLoop (TS 36.509 §5.4.5, §5.3.3).
func OpenLoop(p *sim.Proc, send func(proto.Message)) error {
	_, err := Exchange(p, timer.Response, send, &testloop.OpenLoop{}, sim.Is[*testloop.OpenLoopComplete])
	if err == nil {
		_, err = Exchange(p, timer.Response, send, &testloop.DeactivateTestMode{}, sim.Is[*testloop.DeactivateTestModeComplete])
	}
	return err
}
