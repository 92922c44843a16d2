package network

import (
	"errors"
	"strings"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

const unknownNetwork ident.DNN = "cellrig-unknown"

func (y *system) session() conformance.Case {
	return y.newCase("session", "a session is opened and closed", func(t *trial) {
		t.preamble(joined)
		on := t.switchesOn()
		if t.sessionGiven == nil {
			t.expectAccept(1).Pass()
		} else {
			t.expectAccept().Pass()
		}
		t.getsSession(on, 1)
		t.endSession(t, 2)
		t.step().Pause(settling)
		t.leaves()
	},
		purpose{Text: "The core gives the session, with an address", Fault: givesNoAddress},
		purpose{Text: "It answers the UE's request to end it", Fault: ignoresRelease})
}

func (t *trial) asksFor(network ident.DNN) *conformance.Command {
	return t.step().UE().AT(`AT+CGDCONT=9,"IP","` + string(network) + `";+CGACT=1,9`).MayFail()
}

// TS 24.501 §6.4.1.4, TS 24.301 §6.5.1.4. A core may put another network in its place (TS 23.501 §5.6.1).
func (y *system) unknownNetwork() conformance.Case {
	return y.newCase("unknown-dnn", "a session on a data network that does not exist", func(t *trial) {
		t.preamble(joined, registered)
		asking := t.asksFor(unknownNetwork)
		elsewhere := t.sessionAccept.Rule("on another network", func(m proto.Message) string {
			name, _ := t.networkOf(m)
			return lacks(strings.HasPrefix(strings.ToLower(string(name)), string(unknownNetwork)), "the core gave a session on a data network that does not exist")
		})
		t.step().Expect(conformance.OneOf(t.sessionReject, elsewhere)).
			Unless(t.sessionStatus, "the core answered with a status, on which a UE need not end its request").Check(1).Pass()
		t.step().Finding("answered with " + t.Last())
		t.settles(asking)
		t.step().ExpectReply().Check(2)
		t.leaves()
	},
		purpose{Text: "The core refuses it, or gives a session on another network", Fault: takesAnyNetwork},
		purpose{Text: "The first session still carries data", Fault: losesDownlink})
}

func (y *system) ping() conformance.Case {
	return y.newCase("ping", "user data both ways", func(t *trial) {
		t.preamble(joined, registered)
		t.step().ExpectReply().Check(1)
		t.leaves()
	}, purpose{Text: "The gateway's reply to a ping reaches the UE", Fault: losesDownlink})
}

// TS 23.502 §4.2.6 and §4.2.3.2, TS 23.401 §5.3.5 and §5.3.4.1.
func (y *system) serviceRequest() conformance.Case {
	return y.newCase("service-request", "idle, and a service request for data", func(t *trial) {
		t.preamble(joined, registered)
		t.goesIdle(1)
		t.asksForService(2)
		t.step().ExpectReply().Check(3)
		t.leaves()
	},
		purpose{Text: "The core releases the connection when the base station asks", Fault: ignoresReleaseRequest},
		purpose{Text: "It serves the idle UE's request", Fault: y.refusesService()},
		purpose{Text: "Data then flows in the new tunnel", Fault: losesDownlink})
}

// TS 23.502 §4.2.3.3, TS 23.401 §5.3.4.3. The preamble shows that the data reaches a connected UE, so that a core is not
// blamed for a source that does not work.
func (y *system) paging() conformance.Case {
	c := y.newCase("paging", "data for an idle UE", func(t *trial) {
		t.preamble(joined, registered, func(t *trial) {
			if t.Config().Triggers.Downlink == nil {
				t.step().Do("A second UE is switched on", func(n *lab.Network, _ *lab.UE) lab.Action { return n.UEs()[1].On() }).Wait()
				t.step().Pause(settling)
			}
			sending := t.step().PingUE()
			t.step().Expect(dataForUE).Pass()
			t.settles(sending)
		}, idle)
		t.step().PingUE().MayFail()
		t.step().Expect(t.page).Check(1).Pass()
		t.step().Expect(t.serviceAsked.Meaning("the paging did not name the UE, or not its tracking area")).Check(1).Pass()
		t.isServed(2)
		t.step().ExpectReply().Check(2)
		if t.leaves(); t.Config().Triggers.Downlink == nil {
			t.Step("end").Do("So is the second", func(n *lab.Network, _ *lab.UE) lab.Action { return n.UEs()[1].Off() }).MayFail().Wait()
		}
	},
		purpose{Text: "The core pages the UE", Fault: neverPages},
		purpose{Text: "It serves the UE's answer, and data flows again", Fault: y.refusesService()})
	return changing(c, func(c *config.Config) error {
		if len(c.Triggers.Downlink) == 0 {
			if c.Triggers.Downlink = nil; len(c.UEs) < 2 {
				return errors.New("nothing can send data to the UE: set triggers.downlink, or give a second UE that can ping the first")
			}
		}
		return nil
	})
}

var dataForUE = conformance.Downlink(conformance.Only("IP packet", func(p *conformance.Packet) bool {
	_, to, ok := inet.Addresses(p.IP)
	return ok && to.Is4()
})).Meaning("data for the connected UE did not arrive, so paging cannot be judged: set or mend triggers.downlink")
