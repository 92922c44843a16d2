package lab

import (
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/ue"
)

// IMSStatus describes a UE's IMS client.
type IMSStatus struct {
	Registered bool   `json:"registered"`
	Number     string `json:"number,omitempty"`
	// Call is the present call or else the last, if there has been one.
	Call *Call `json:"call,omitempty"`
}

// Call describes a voice call.
type Call struct {
	Incoming bool   `json:"incoming"`
	Peer     string `json:"peer"`
	// State is dialing, alerting, preparing, incoming, active, releasing or, once it has ended, idle.
	State    string `json:"state"`
	Codec    string `json:"codec,omitempty"`
	Sent     uint64 `json:"rtp_sent"`
	Received uint64 `json:"rtp_received"`
	Problem  string `json:"problem,omitempty"`
}

// Call dials a number. It ends when the call is answered or, with the call still alerting, when the other end has rung
// for two seconds. The number 100 answers and echoes.
func (u *UE) Call(number string) *Result[Call] {
	return ask(u, func(d *ue.UE, done func(Call, error)) {
		if _, err := link.ParseNumber(number); err != nil {
			done(Call{}, invalidf("%v", err))
			return
		}
		d.Call(number, func(c ue.Call, err error) { done(callOf(c), err) })
	})
}

// Answer takes the call that rings.
func (u *UE) Answer() Action { return u.act((*ue.UE).Answer) }

// HangUp ends, cancels or declines the call.
func (u *UE) HangUp() Action { return u.act((*ue.UE).HangUp) }

func callOf(c ue.Call) Call {
	call := Call{Incoming: c.Incoming, Peer: c.Peer, State: c.State.String(), Codec: c.Codec, Sent: c.Sent, Received: c.Received}
	if c.Failure != nil {
		call.Problem = c.Failure.Error()
	}
	return call
}

func imsStatusOf(s *ue.IMSStatus) *IMSStatus {
	if s == nil {
		return nil
	}
	status := &IMSStatus{Registered: s.Number != "", Number: string(s.Number)}
	if s.Call.Serial > 0 {
		status.Call = new(callOf(s.Call))
	}
	return status
}

func (n *Network) imsNetwork() *config.Network {
	return n.findNetwork(func(dn config.Network) bool { return *dn.IMS })
}

func pcscfsOf(dn config.Network) []netip.Addr {
	if !*dn.IMS {
		return nil
	}
	return slices.DeleteFunc([]netip.Addr{dn.PCSCFv6(), dn.PCSCFv4()}, func(a netip.Addr) bool { return !a.IsValid() })
}

// wireIMS puts the IMS in its data network, at addresses of its own.
func (n *Network) wireIMS(cx link.Cx) {
	dn := n.imsNetwork()
	if dn == nil {
		return
	}
	far := n.upf.f.Network(dn.Name)
	settings := ims.Config{
		IPv4: dn.PCSCFv4(), IPv6: dn.PCSCFv6(), Home: n.config.PLMN, Routes: map[link.Number]netip.AddrPort{}, UEName: far.UEName,
		IsHost: func(addr netip.Addr) bool { return far.UEName(addr) == "" },
	}
	for _, route := range n.config.Core.IMS.Routes {
		settings.Routes[link.Number(route.Number)] = route.Address
	}
	n.ims.node = n.newNode("ims", "", 0)
	n.ims.f = ims.New(n.ims.node, settings, cx, n.smf.f.Policy(), far.Route)
	n.smf.f.ReportTo(n.ims.f.Lost())
	far.Serve(pcscfsOf(*dn), n.ims.f.Deliver)
}
