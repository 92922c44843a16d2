package lab

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Protocol names an encoding as Wireshark names its dissector, such as ngap or nr-rrc.ul.ccch.
type Protocol = trace.Protocol

type describer func([]byte) (proto.Description, error)

var describers = func() map[Protocol]describer {
	all := map[Protocol]describer{
		trace.NAS5GS: nas5gs.Describe, trace.NAS5GS + ".ul": nas5gs.Describe, trace.NAS5GS + ".dl": nas5gs.Describe,
		trace.NGAP: ngap.Describe, trace.GTPU: gtpu.Describe,
	}
	all[trace.S1AP], all[trace.GTPv2], all[trace.SIP] = s1ap.Describe, gtpv2.Describe, sipmsg.Describe
	all["nas-eps.ul"] = func(b []byte) (proto.Description, error) { return naseps.Describe(b, nasie.FromUE) }
	all["nas-eps.dl"] = func(b []byte) (proto.Description, error) { return naseps.Describe(b, nasie.FromNetwork) }
	all[trace.NASEPS] = func(b []byte) (proto.Description, error) { return naseps.Describe(b, naseps.GuessSender(b)) }
	all[radio.IKE] = ike.Describe
	all["nas-eps"] = all[trace.NASEPS]
	for c := lterrc.ULCCCH; c <= lterrc.MCCH; c++ {
		all[radio.LTEProtocol(c)] = func(b []byte) (proto.Description, error) { return lterrc.Describe(c, b) }
	}
	for c := nrrrc.ULCCCH; c <= nrrrc.BCCHBCH; c++ {
		all[radio.NRProtocol(c)] = func(b []byte) (proto.Description, error) { return nrrrc.Describe(c, b) }
	}
	return all
}()

// Protocols lists what Decode knows.
func Protocols() []Protocol { return slices.Sorted(maps.Keys(describers)) }

// Decode lays a message out for reading. The keys in a GTPv2-C context are left out.
func Decode(p Protocol, b []byte) (proto.Description, error) {
	if describe := describers[p]; describe != nil {
		return describe(b)
	}
	var known []string
	for _, p := range Protocols() {
		known = append(known, string(p))
	}
	return proto.Description{}, unknownName{"protocol", string(p), fmt.Sprintf("; there are %s", strings.Join(known, ", "))}
}
