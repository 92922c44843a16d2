// Package hss is the home network: the subscribers and their secrets, for EPS and, as the UDM and the AUSF, for 5GS.
//
// Like every network function it is wired by package lab, and its API may change.
package hss

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// Subscribers is a range of consecutive IMSIs with the same secrets and subscription.
type Subscribers struct {
	First, Last  ident.IMSI
	Credentials  security.Credentials
	SQN          security.SQN
	AMF          [2]byte
	Subscription link.Subscription
	EAP          bool        // in 5GS they use EAP-AKA', not 5G-AKA
	Number       link.Number // of the first; the others count on
}

// Config is what the home network knows. The ranges do not overlap.
type Config struct {
	Subscribers []Subscribers
	Keys        []security.HomeKey
}

// hss is the actor's state. A subscriber who has never been challenged takes no memory.
type hss struct {
	node        *link.Node
	config      Config
	records     map[ident.IMSI]record
	challenges  map[link.AuthContext]challenge
	lastContext link.AuthContext
	lastOutside link.AuthContext
}

// record is what changes about a subscriber.
type record struct {
	sqn     security.SQN
	serving *link.Port[link.CancelLocation]
}

// Services is the home network as each function sees it.
type Services struct {
	N8  link.HSS
	S6a link.S6a
	Cx  link.Cx
}

// New puts a home network on the node and returns its services.
func New(node *link.Node, config Config) Services {
	slices.SortFunc(config.Subscribers, func(a, b Subscribers) int { return compare(a.First, b.First) })
	h := &hss{node: node, config: config, records: map[ident.IMSI]record{}, challenges: map[link.AuthContext]challenge{}}
	return Services{N8: link.HSS{
		Authenticate: link.NewService(node, trace.N8, h.authenticate),
		Confirm:      link.NewService(node, trace.N8, h.confirm),
		Subscription: link.NewService(node, trace.N8, h.subscription),
	}, S6a: link.S6a{
		Authenticate:   link.NewService(node, trace.S6a, h.authenticateEPS),
		UpdateLocation: link.NewService(node, trace.S6a, h.subscription),
	}, Cx: link.Cx{
		Authenticate: link.NewService(node, trace.Cx, h.authenticateIMS),
		Locate:       link.NewService(node, trace.Cx, h.locate),
	}}
}

func (h *hss) find(imsi ident.IMSI) *Subscribers {
	all := h.config.Subscribers
	i, _ := slices.BinarySearchFunc(all, imsi, func(s Subscribers, imsi ident.IMSI) int { return compare(s.Last, imsi) })
	if i == len(all) || compare(all[i].First, imsi) > 0 {
		return nil
	}
	return &all[i]
}

func compare(a, b ident.IMSI) int {
	return cmp.Or(len(a)-len(b), strings.Compare(string(a), string(b)))
}

func (h *hss) subscription(ue string, r link.SubscriptionRequest, answer func(link.Subscription)) {
	var subscription link.Subscription
	if s := h.find(r.IMSI); s != nil {
		subscription = s.Subscription
	}
	// TS 23.502 §4.11.1.3: in single-registration mode, one of the AMF and the MME serves a UE.
	if known, ok := h.records[r.IMSI]; ok && r.Serving != nil && r.Serving != known.serving {
		if known.serving != nil {
			known.serving.Send(h.node, ue, link.CancelLocation{IMSI: r.IMSI})
		}
		h.records[r.IMSI] = record{known.sqn, r.Serving}
	}
	answer(subscription)
}
