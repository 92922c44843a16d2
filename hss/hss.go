// Package hss is the home network: the subscribers and their secrets, as the UDM and the AUSF of 5GS.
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
	sqn         map[ident.IMSI]security.SQN
	challenges  map[link.AuthContext]challenge
	lastContext link.AuthContext
}

// New puts a home network on the node and returns its services.
func New(node *link.Node, config Config) link.HSS {
	slices.SortFunc(config.Subscribers, func(a, b Subscribers) int { return compare(a.First, b.First) })
	h := &hss{node: node, config: config, sqn: map[ident.IMSI]security.SQN{}, challenges: map[link.AuthContext]challenge{}}
	return link.HSS{
		Authenticate: link.NewService(node, trace.N8, h.authenticate),
		Confirm:      link.NewService(node, trace.N8, h.confirm),
		Subscription: link.NewService(node, trace.N8, h.subscription),
	}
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

func (h *hss) subscription(_ string, r link.SubscriptionRequest, answer func(link.Subscription)) {
	var subscription link.Subscription
	if s := h.find(r.IMSI); s != nil {
		subscription = s.Subscription
	}
	answer(subscription)
}
