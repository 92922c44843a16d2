package outside

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/labtest"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// This is the test of docs/integration.md, with a second network for the AMF.
func TestAMFRefusesAWrongRES(t *testing.T) {
	labtest.Start(t, "{sctp: {mode: udp}, core: {amf: {address: 127.37.9.1, listen: true}, upf: {address: 127.37.9.1}}}")
	n := labtest.New(t, "{sctp: {mode: udp}, core: {amfs: [127.37.9.1]}, gnbs: [{address: 127.37.9.2}]}")
	var accepted atomic.Bool
	n.Intercept(func(c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *nas5gs.AuthenticationResponse:
			m.RES[0] ^= 1
		case *nas5gs.RegistrationAccept:
			accepted.Store(true)
		}
	})
	err := n.Start().Wait(t.Context())
	if accepted.Load() || !strings.Contains(fmt.Sprint(err), "authentication rejected") {
		t.Errorf("the start ended with %v", err)
	}
}
