package conformance

import (
	"errors"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// OutsideUE reports whether the UE under test is in another process, so that the script sees none of its RRC.
func (s *Script) OutsideUE() bool { return s.run.ue == nil }

// fitVisitor says why a case cannot judge the config's UE of another process.
func fitVisitor(c Case, settings *config.Config) error {
	switch core := settings.Core; {
	case c.InNAS == "":
		return errors.New("it needs cellrig's own RRC, cells or USIM, which a UE of another process does not have")
	case c.InNAS == config.EUTRA && !core.MME.Listen:
		return errors.New("it is for LTE, and the config does not set core.mme.listen")
	case c.InNAS != config.EUTRA && !core.AMF.Listen:
		return errors.New("it is for 5G, and the config does not set core.amf.listen")
	case len(settings.Subscribers) == 0:
		return errors.New("the config has no subscriber")
	case len(settings.Triggers.SwitchOn) == 0 || len(settings.Triggers.Ping) == 0:
		return errors.New("it drives the UE with triggers.switch_on and triggers.ping, and the config does not set both")
	}
	return nil
}

// awaitVisitor lets the UE's base station find the core, which is new for each case, and leaves the UE off.
func (s *Script) awaitVisitor(rat config.RAT) {
	const joining, comingOnAir = 10 * time.Second, 500 * time.Millisecond
	joined := Leaving[*ngap.NGSetupResponse]()
	if rat == config.EUTRA {
		joined = Leaving[*s1ap.S1SetupResponse]()
	}
	if s.Comes(s.Now().Add(joining), joined) {
		s.Step("").Expect(joined).Pass()
	} else {
		s.Step("").Note(fmt.Sprintf("No base station has joined in %s: it is left to the triggers to start one", inSeconds(joining)))
	}
	if off := s.Config().Triggers.SwitchOff; len(off) > 0 {
		s.Step("").trigger("switch_off", off).MayFail().Wait() // it may be off already
	}
	s.Step("").Pause(comingOnAir)
}

func (st *Step) releaseVisitor() *Command {
	if idle := st.script.Config().Triggers.Idle; len(idle) > 0 {
		return st.trigger("idle", idle)
	}
	return st.command("The core releases the UE's connection", func(r *run, done func(error)) { r.subscriber.Release().Then(done) })
}

// needOwnUE ends a script that has claimed to lie in NAS, and does not.
func (st *Step) needOwnUE() {
	if st.script.OutsideUE() {
		st.halt("this step cannot be made with a UE of another process")
		st.script.proceed()
	}
}
