package network

import (
	"slices"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// The faults are of cellrig's own core, made by its config and its taps. They show that each purpose can FAIL.

type fault = conformance.Fault

func tapFault(name, text string, tap func(*lab.Network, *lab.Crossing)) fault {
	return fault{Name: name, Text: text, Tap: func(n *lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) { tap(n, c) }
	}}
}

// dropFault loses a message of 5GS and its like in EPS.
func dropFault[A, B proto.Message](name, text string) fault {
	return tapFault(name, text, func(_ *lab.Network, c *lab.Crossing) { c.Dropped = either[A, B](c.Message) })
}

func refusalFault(name, text string, with proto.Message, pick func(proto.Message) bool) fault {
	return tapFault(name, text, func(_ *lab.Network, c *lab.Crossing) {
		if pick(c.Message) {
			c.Refusal = with
		}
	})
}

func either[A, B proto.Message](m proto.Message) bool { return is[A](m) || is[B](m) }

var (
	servesOtherPLMN = fault{Name: "serves-other-plmn", Text: "the core serves only PLMN 001/99", Config: func(c *config.Config) {
		c.Core.PLMNs = []ident.PLMN{ident.MustPLMN("001", "99")}
	}}
	wrongKey = fault{Name: "wrong-key", Text: "the core has another K", Config: func(c *config.Config) { c.Subscribers[0].K[0] ^= 1 }}

	takesAnyNetwork = fault{Name: "takes-any-dnn", Text: "the core gives a session on whatever is asked for", Config: func(c *config.Config) {
		c.Networks = append(c.Networks, config.Network{Name: unknownNetwork})
		c.Subscribers[0].Networks = nil
	}}

	ignoresReset          = dropFault[*ngap.NGReset, *s1ap.Reset]("ignores-reset", "a reset is not answered")
	ignoresReleaseRequest = dropFault[*ngap.UEContextReleaseRequest, *s1ap.UEContextReleaseRequest]("keeps-connection", "a release request is not answered")
	ignoresRelease        = dropFault[*nas5gs.SessionReleaseRequest, *naseps.PDNDisconnectRequest]("keeps-session", "a request to end a session is not answered")
	neverPages            = dropFault[*ngap.Paging, *s1ap.Paging]("never-pages", "no paging is sent")

	losesDownlink = fault{Name: "loses-downlink", Text: "the user plane sends nothing", Tap: func(n *lab.Network) func(*lab.Crossing) {
		n.InterceptWire(func(f *lab.Frame) { f.Dropped = f.From == "upf" })
		return func(*lab.Crossing) {}
	}}
	nullIntegrity = tapFault("null-integrity", "the core selects null integrity", func(_ *lab.Network, c *lab.Crossing) {
		selects(c.Message, security.NEA0, security.NIA0)
	})
	wrongAreas = tapFault("wrong-areas", "the TAI list has another tracking area only", func(_ *lab.Network, c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *nas5gs.RegistrationAccept:
			m.TAIs = []ident.TAI{{PLMN: m.TAIs[0].PLMN, TAC: 99}}
		case *naseps.AttachAccept:
			m.TAIs = []ident.TAI{{PLMN: m.TAIs[0].PLMN, TAC: 99}}
		}
	})
)

func selects(command proto.Message, ciphering security.Ciphering, integrity security.Integrity) {
	switch m := command.(type) {
	case *nas5gs.SecurityModeCommand:
		m.Ciphering, m.Integrity = ciphering, integrity
	case *naseps.SecurityModeCommand:
		m.Ciphering, m.Integrity = ciphering, integrity
	}
}

func ignoresCapabilities(ciphering security.Ciphering, integrity security.Integrity) fault {
	f := tapFault("ignores-capabilities", "the core selects ciphering that the UE did not offer", func(_ *lab.Network, c *lab.Crossing) {
		selects(c.Message, ciphering^1, integrity)
	})
	f.Config = func(c *config.Config) { c.Security.Ciphering = allCiphering }
	return f
}

var asksToRegister = either[*nas5gs.RegistrationRequest, *naseps.AttachRequest]

func (y *system) refusesRegistration() fault {
	return refusalFault("refuses-registration", "every registration is rejected", y.refusal, asksToRegister)
}

func (y *system) refusesReturn() fault {
	return refusalFault("refuses-return", "a registration with a temporary identity is rejected", y.refusal, func(m proto.Message) bool {
		switch m := m.(type) {
		case *nas5gs.RegistrationRequest:
			return m.Identity.Type == nas5gs.IdentityGUTI
		case *naseps.AttachRequest:
			return m.Identity.Type == naseps.IdentityGUTI
		}
		return false
	})
}

func (y *system) refusesUpdate() fault {
	return refusalFault("refuses-update", "every update is rejected", y.updateRefusal, func(m proto.Message) bool {
		request, ok := m.(*nas5gs.RegistrationRequest)
		return ok && request.Type != nas5gs.InitialRegistration || is[*naseps.TAURequest](m)
	})
}

func (y *system) refusesService() fault {
	return refusalFault("refuses-service", "every service request is rejected", y.serviceRefusal, either[*nas5gs.ServiceRequest, *naseps.ServiceRequest])
}

var givesNoAddress = tapFault("no-address", "a session for IPv4 gets an address for IPv6 only", func(_ *lab.Network, c *lab.Crossing) {
	switch m := c.Message.(type) {
	case *nas5gs.SessionEstablishmentAccept:
		m.Type, m.Address = ident.IPv6, nas5gs.Address{InterfaceID: [8]byte{7: 1}}
	case *naseps.ActivateDefaultBearerRequest:
		m.Type, m.Address = ident.IPv6, naseps.Address{InterfaceID: [8]byte{7: 1}}
	}
})

var ignoresDeregistration = dropFault[*nas5gs.DeregistrationRequest, *naseps.DetachRequest]("ignores-deregistration", "a deregistration is not answered")

var answersSwitchOff = tapFault("answers-switch-off", "a switch-off is taken for a normal deregistration", func(_ *lab.Network, c *lab.Crossing) {
	switch m := c.Message.(type) {
	case *nas5gs.DeregistrationRequest:
		m.SwitchOff = false
	case *naseps.DetachRequest:
		m.SwitchOff = false
	}
})

func (y *system) repeatsChallenge() fault {
	return fault{Name: "ignores-auts", Text: "the first challenge is sent again", Tap: func(*lab.Network) func(*lab.Crossing) {
		var first proto.Message
		return func(c *lab.Crossing) {
			if _, ok := y.readChallenge(c.Message); ok && first == nil {
				first = c.Message
			} else if ok {
				c.Message = first
			}
		}
	}}
}

var admitsAnybody = fault{Name: "admits-anybody", Text: "the core takes any IMSI for a subscriber's", Config: func(c *config.Config) {
	c.Subscribers = nil // so that they are those of the UEs
}}

// ignoresRES flips back the bit that the script has flipped.
func (y *system) ignoresRES() fault {
	return tapFault("ignores-res", "the last bit of the answer to a challenge is not checked", func(_ *lab.Network, c *lab.Crossing) {
		if either[*nas5gs.AuthenticationResponse, *naseps.AuthenticationResponse](c.Message) {
			y.spoilResponse(c.Message)
		}
	})
}

func (y *system) takesReplays() fault {
	return fault{Name: "takes-replays", Text: "a NAS message that comes twice is answered twice", Tap: func(n *lab.Network) func(*lab.Crossing) {
		var seen []string
		var answer proto.Message
		return func(c *lab.Crossing) {
			switch nas := y.carried(c.Message); {
			case nas != nil && slices.Contains(seen, string(*nas)):
				n.UEs()[0].Subscriber().Inject(answer)
			case nas != nil:
				seen = append(seen, string(*nas))
			case either[*nas5gs.DLNASTransport, *naseps.PDNConnectivityReject](c.Message):
				answer = c.Message
			}
		}
	}}
}

func (y *system) takesPlain() fault {
	return fault{Name: "takes-plain", Text: "a request in clear is accepted on a secure connection", Tap: func(n *lab.Network) func(*lab.Crossing) {
		var secure bool
		return func(c *lab.Crossing) {
			if nas := y.carried(c.Message); nas != nil && secure && y.isPlain(*nas) {
				n.UEs()[0].Subscriber().Inject(y.deregistered)
			} else if nas != nil {
				secure = !y.isPlain(*nas)
			}
		}
	}}
}
