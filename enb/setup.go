package enb

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Start joins the core and puts the cells on the air (TS 36.413 §8.7.3).
func (e *ENB) Start(dial link.Dial, done func(error)) {
	request := &s1ap.S1SetupRequest{PLMN: e.Cells[0].TAI.PLMN, ENB: e.config.ID, Name: e.Node.Name()}
	for _, area := range e.Areas() {
		request.Areas = append(request.Areas, s1ap.SupportedTA(area))
	}
	e.Join(dial, request, sim.Either[*s1ap.S1SetupResponse, *s1ap.S1SetupFailure], func(answer proto.Message) error {
		if failure, ok := answer.(*s1ap.S1SetupFailure); ok {
			return &ran.SetupError{Procedure: "S1 Setup", Cause: failure.Cause}
		}
		return nil
	}, done)
}
