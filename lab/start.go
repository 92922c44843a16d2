package lab

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/ue"
)

// Problems is the error of a Start after which something cannot be used. Each is one line that names the cause and,
// where the config shows it, the setting to change. The network runs all the same.
type Problems []error

func (p Problems) Error() string { return errors.Join(p...).Error() }

// Unwrap returns the problems.
func (p Problems) Unwrap() []error { return p }

// Start puts the cells on the air and switches on the UEs that the config does not leave off. It ends when each of
// them can be used or has failed, with nil or with Problems.
func (n *Network) Start() Action {
	a := n.newAction()
	n.node.Post(func() {
		if n.started {
			a.end(errors.New("the network has already been started"))
			return
		}
		if n.started = true; n.sockets != nil {
			n.sockets.Start()
		}
		outcomes := make([]error, len(n.stations)+len(n.ues))
		ofStations, ofUEs := outcomes[:len(n.stations)], outcomes[len(n.stations):]
		n.startStations(ofStations, func() {
			n.startUEs(ofUEs, func() {
				if errors.Join(ofStations...) != nil {
					// That UEs find no cell is no further news.
					outcomes = slices.DeleteFunc(outcomes, func(err error) bool { return errors.Is(err, ue.ErrNoCell) })
				}
				a.end(problemsIn(outcomes))
			})
		})
	})
	return a
}

func (n *Network) startStations(outcomes []error, then func()) {
	n.gather(len(n.stations), func(i int, done func()) {
		s := n.stations[i]
		s.node.Post(func() {
			s.start(s.cores, func(err error) {
				outcomes[i] = n.explainSetup(s, err)
				done()
			})
		})
	}, then)
}

func (n *Network) startUEs(outcomes []error, then func()) {
	n.gather(len(n.ues), func(i int, done func()) {
		u := n.ues[i]
		if u.config.Off {
			done()
			return
		}
		u.device.do(func(d *ue.UE) {
			d.SwitchOn(func(err error) {
				outcomes[i] = u.explain(errors.Join(err, d.RefusedSlices()))
				done()
			})
		})
	}, then)
}

func problemsIn(outcomes []error) error {
	var problems Problems
	for _, err := range outcomes {
		problems = slices.AppendSeq(problems, leaves(err))
	}
	if problems == nil {
		return nil
	}
	return problems
}
