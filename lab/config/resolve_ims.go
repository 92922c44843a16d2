package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

const (
	// longestIMSPrefix leaves room for UEs between the gateway and the P-CSCF: a /30 has only those two addresses.
	longestIMSPrefix = 29

	echoNumber          = "100"
	defaultNumberPrefix = 555
	defaultNumberDigits = 7 // after the prefix
)

// chooseIMS settles which network holds the P-CSCF.
func (r *resolver) chooseIMS() {
	chosen := slices.IndexFunc(r.Networks, Network.isIMS)
	for i := range r.Networks {
		n, at := &r.Networks[i], path("networks").item(i)
		fits := n.IPv4.Bits() <= longestIMSPrefix
		switch {
		case n.IMS == nil:
			n.IMS = new(chosen < 0 && fits && n.Name.Is(ims))
		case !*n.IMS:
		case i != chosen:
			r.fail(at.key("ims"), fmt.Sprintf("is already true for network %s; only one network can hold the IMS, so remove one of the two", r.Networks[chosen].Name))
		case !fits:
			r.fail(at.key("ipv4"), fmt.Sprintf("%v has no room for UEs beside the gateway and the P-CSCF; use /%d or shorter, or remove ims", n.IPv4, longestIMSPrefix))
		}
	}
}

func (r *resolver) routes() {
	if r.Core.IMS.Routes == nil {
		r.Core.IMS.Routes = []Route{}
	}
	var n Network
	if i := slices.IndexFunc(r.Networks, Network.isIMS); i >= 0 {
		n = r.Networks[i]
	}
	for i, route := range r.Core.IMS.Routes {
		at, addr := path("core.ims.routes").item(i), route.Address.Addr()
		switch {
		case route.Number == "" || !addr.IsValid():
			r.fail(at, `needs both number and address, such as {number: "200", address: "10.46.0.1:5070"}`)
		case r.failed("networks"):
		case !n.isIMS():
			r.fail(at, "needs an IMS network; set ims: true on one of networks")
		case !n.IPv4.Contains(addr) && !n.IPv6.Contains(addr):
			r.fail(at.key("address"), fmt.Sprintf("%v is not in the IMS network, %s; use an address there, such as its gateway %v",
				addr, n.Name, cmp.Or(n.GatewayIPv4(), n.GatewayIPv6())))
		case addr == n.PCSCFv4() || addr == n.PCSCFv6():
			r.fail(at.key("address"), fmt.Sprintf("%v is the P-CSCF itself; use another address of network %s, such as its gateway %v",
				addr, n.Name, cmp.Or(n.GatewayIPv4(), n.GatewayIPv6())))
		}
	}
}

// numberRange is a run of telephone numbers and who has them.
type numberRange struct {
	first string
	count int
	owner path
}

// numbers checks that each telephone number leads to one place, and gives one to each subscriber that has none.
func (r *resolver) numbers() {
	given := []numberRange{{echoNumber, 1, "the echo service"}}
	for i, route := range r.Core.IMS.Routes {
		if route.Number != "" {
			given = append(given, numberRange{route.Number, 1, path("core.ims.routes").item(i)})
		}
	}
	var lacking []*Subscriber
	for i := range r.Subscribers {
		switch s, at := &r.Subscribers[i], path("subscribers").item(i); {
		case s.Number == "":
			lacking = append(lacking, s)
		case len(s.NumberAt(s.Count-1)) > maxNumberDigits:
			r.fail(at.key("number"), fmt.Sprintf("runs past %d digits with this count; start at a lower one", maxNumberDigits))
		default:
			given = append(given, numberRange{s.Number, s.Count, at})
		}
	}
	var spans []span
	for i, g := range given {
		spans = append(spans, numberedSpans("", g.first, g.count, i)...)
	}
	for c := range clashes(spans) {
		later := given[c.later]
		r.fail(later.owner.key("number"), fmt.Sprintf("%0*d is already a number of %s; choose another", len(later.first), c.number, given[c.earlier].owner))
	}
	defaultNumbers(lacking, spans)
}

// defaultNumbers first serves all whose usual numbers are free, so that one clash moves only one subscriber.
func defaultNumbers(subscribers []*Subscriber, given []span) {
	var usual, other allocator
	for _, s := range given {
		usual.reserve(s.first, int(s.end-s.first))
		other.reserve(s.first, int(s.end-s.first))
	}
	slices.SortStableFunc(subscribers, func(a, b *Subscriber) int { return cmp.Compare(usualNumber(a), usualNumber(b)) })
	for _, s := range subscribers {
		if first := usualNumber(s); usual.takeExactly(first, s.Count) {
			s.Number = strconv.FormatUint(first, 10)
			other.reserve(first, s.Count)
		}
	}
	for _, s := range subscribers {
		if s.Number == "" {
			s.Number = strconv.FormatUint(other.take(usualNumber(s), s.Count), 10)
		}
	}
}

func usualNumber(s *Subscriber) uint64 {
	imsi, _ := strconv.ParseUint(string(s.IMSI), 10, 63)
	return defaultNumberPrefix*powerOfTen(defaultNumberDigits) + imsi%powerOfTen(defaultNumberDigits)
}
