// Package network holds the cases that judge a core from the outside. Each is written once, and takes from a system
// what 5GS and EPS do differently.
package network

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/security"
)

const (
	// settling lets the core end what follows a procedure, such as a configuration update or a change of tunnel.
	settling = 200 * time.Millisecond
	// silence is how long a core is given to answer what it must not.
	silence = 1500 * time.Millisecond
	// answerTime is how long it is given for what it must.
	answerTime = 10 * time.Second
)

// All returns the cases for 5GS, and then those for EPS.
func All() (all []conformance.Case) {
	for _, y := range []*system{fiveGS(), eps()} {
		all = append(all,
			y.setupCase(), y.registration(), y.resynchronisation(), y.unknownSubscriber(), y.wrongRES(), y.replay(), y.unprotected(),
			y.session(), y.unknownNetwork(), y.ping(), y.serviceRequest(), y.paging(), y.update(false), y.update(true),
			y.deregistration(), y.switchOff(), y.resetCase(),
			y.pathSwitch(), y.handover(), y.handoverRefused(), y.handoverCancelled(), y.handoverUpdate(),
		)
		for _, ciphering := range allCiphering {
			for _, integrity := range allIntegrity {
				all = append(all, y.algorithms(ciphering, integrity))
			}
		}
	}
	return all
}

var (
	allCiphering = []security.Ciphering{security.NEA0, security.NEA1, security.NEA2, security.NEA3}
	allIntegrity = []security.Integrity{security.NIA1, security.NIA2, security.NIA3}
)

// trial is one run of a case: the script, and what it has learnt of the UE.
type trial struct {
	*conformance.Script
	*system
	steps  int
	known  identity
	chosen string // the algorithms of the last security mode command
	hop    hop    // the last that the core has given a station
}

// step numbers the rows as they come, since a core has many legal ways through a case.
func (t *trial) step() *conformance.Step { return t.Step(t.label()) }

func (t *trial) label() string {
	if t.steps < 0 {
		return ""
	}
	t.steps++
	return fmt.Sprint(t.steps)
}

// meanwhile runs steps, under one number, whose messages have no certain order with those that follow.
func (t *trial) meanwhile(steps func(step func() *conformance.Step)) {
	label := t.label()
	t.Parallel(func(s *conformance.Script) { steps(func() *conformance.Step { return s.Step(label) }) })
}

func (t *trial) preamble(steps ...func(*trial)) {
	t.steps = -1
	t.Preamble(func(*conformance.Script) {
		for _, step := range steps {
			step(t)
		}
	})
	t.steps = 0
}

func (t *trial) ue() config.UE { return t.Config().UEs[0] }

func (y *system) id(name string) string { return "network/" + y.name + "-" + name }

func (y *system) newCase(name, title string, script func(*trial), purposes ...conformance.Purpose) conformance.Case {
	return conformance.Case{
		ID: y.id(name), Title: y.title + ": " + title, Basis: conformance.Own, Subject: conformance.Core, Purposes: purposes,
		After: y.id("setup"), Fit: y.fit,
		Config: func(c *config.Config) {
			c.UEs = []config.UE{{Count: 2, Sessions: []config.Session{{Network: "internet"}}}}
			c.Security = config.Security{Ciphering: []security.Ciphering{security.NEA2, security.NEA1, security.NEA0}, Integrity: allIntegrity}
		},
		Script: func(s *conformance.Script) { script(&trial{Script: s, system: y}) },
	}
}

// changing has the case change the config further, once it fits the system.
func changing(c conformance.Case, change func(*config.Config) error) conformance.Case {
	fit := c.Fit
	c.Fit = func(settings *config.Config) error {
		if err := fit(settings); err != nil {
			return err
		}
		return change(settings)
	}
	return c
}

// fit cuts a config down to one core, one cell and two UEs that are off, of which the first is the one that the script
// follows.
func (y *system) fit(c *config.Config) error {
	if c.Core.Outside {
		cores := y.cores(&c.Core)
		if len(*cores) == 0 {
			return fmt.Errorf("the config has no %s: %s is empty", y.core, y.coresKey)
		}
		*cores = (*cores)[:1]
	}
	at := slices.IndexFunc(c.Cells, y.usable)
	if at < 0 {
		return fmt.Errorf("the config has no usable cell with rat %s", y.rat)
	}
	cell := c.Cells[at]
	cell.Loss, cell.EAB = 0, nil
	c.Cells = []config.Cell{cell}
	if c.UEs = subscribers(c.UEs, cell.Name); len(c.UEs) == 0 {
		return errors.New("the config has no UE")
	}
	c.Timers["inactivity"] = time.Hour
	return nil
}

func (y *system) usable(cell config.Cell) bool { return cell.RAT == y.rat && !cell.Off && !cell.Barred }

// subscribers returns up to two UEs for the cell, with one session each. Those that the config puts there come first.
func subscribers(ranges []config.UE, cell string) (ues []config.UE) {
	for _, heard := range []bool{true, false} {
		for _, r := range ranges {
			for at := 0; at < r.Count && len(ues) < 2 && slices.Contains(r.Cells, cell) == heard; at++ {
				u := r
				u.Name, u.IMSI, u.IMEISV, u.Count = r.NameAt(at), r.IMSIAt(at), r.IMEISVAt(at), 1
				u.Cells, u.Off, u.IMS.Off = []string{cell}, true, true
				session := config.Session{}
				if len(r.Sessions) > 0 {
					session = r.Sessions[0]
				}
				session.Access = config.Access3GPP
				u.Sessions = []config.Session{session}
				ues = append(ues, u)
			}
		}
	}
	return ues
}
