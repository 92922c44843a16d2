package gnb

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ngap"
)

// SetupError is the AMF's refusal of this gNB.
type SetupError struct {
	Cause ngap.Cause
}

func (e *SetupError) Error() string { return fmt.Sprintf("NG Setup refused (%v)", e.Cause) }

// Start joins the core and puts the cells on the air.
func (g *GNB) Start(dial link.Dial, done func(error)) {
	g.n2 = dial(g.node, g.receiveN2)
	g.Go(func(p *sim.Proc) { done(g.setUp(p)) })
}

// TS 38.413 §8.7.1.
func (g *GNB) setUp(p *sim.Proc) error {
	request := &ngap.NGSetupRequest{PLMN: g.cells[0].TAI.PLMN, GNB: g.config.ID, Name: g.node.Name(), Areas: g.areas()}
	answer, err := p.Exchange(timer.Response, func() { g.sendN2("", request) }, sim.Either[*ngap.NGSetupResponse, *ngap.NGSetupFailure])
	if err != nil {
		return fmt.Errorf("NG Setup: %w", err)
	}
	if failure, ok := answer.(*ngap.NGSetupFailure); ok {
		return &SetupError{failure.Cause}
	}
	g.serving = true
	for _, c := range g.cells {
		if err := g.broadcast(c); err != nil {
			return err
		}
	}
	return nil
}

func (g *GNB) areas() []ngap.SupportedTA {
	var areas []ngap.SupportedTA
	for _, c := range g.cells {
		i := slices.IndexFunc(areas, func(a ngap.SupportedTA) bool { return a.TAC == c.TAI.TAC })
		if i < 0 {
			i, areas = len(areas), append(areas, ngap.SupportedTA{TAC: c.TAI.TAC})
		}
		if !slices.ContainsFunc(areas[i].PLMNs, func(p ngap.PLMNSlices) bool { return p.PLMN == c.TAI.PLMN }) {
			areas[i].PLMNs = append(areas[i].PLMNs, ngap.PLMNSlices{PLMN: c.TAI.PLMN, Slices: g.config.Slices})
		}
	}
	return areas
}
