package gnb

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
)

// Start joins the core and puts the cells on the air (TS 38.413 §8.7.1).
func (g *GNB) Start(dial link.Dial, done func(error)) {
	request := &ngap.NGSetupRequest{PLMN: g.Cells[0].TAI.PLMN, GNB: g.config.ID, Name: g.Node.Name()}
	for _, area := range g.Areas() {
		supported := ngap.SupportedTA{TAC: area.TAC}
		for _, plmn := range area.PLMNs {
			supported.PLMNs = append(supported.PLMNs, ngap.PLMNSlices{PLMN: plmn, Slices: g.config.Slices})
		}
		request.Areas = append(request.Areas, supported)
	}
	g.Join(dial, request, sim.Either[*ngap.NGSetupResponse, *ngap.NGSetupFailure], func(answer proto.Message) error {
		if failure, ok := answer.(*ngap.NGSetupFailure); ok {
			return &ran.SetupError{Procedure: "NG Setup", Cause: failure.Cause}
		}
		return nil
	}, done)
}
