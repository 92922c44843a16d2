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
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Protocol names an encoding as Wireshark names its dissector, such as ngap or nr-rrc.ul.ccch.
type Protocol = trace.Protocol

type describer func([]byte) (proto.Description, error)

var describers = func() map[Protocol]describer {
	all := map[Protocol]describer{
		trace.NAS5GS: nas5gs.Describe, trace.NAS5GS + ".ul": nas5gs.Describe, trace.NAS5GS + ".dl": nas5gs.Describe,
		trace.NGAP: ngap.Describe, trace.GTPU: gtpu.Describe,
	}
	for c := nrrrc.ULCCCH; c <= nrrrc.BCCHBCH; c++ {
		all[radio.NRProtocol(c)] = func(b []byte) (proto.Description, error) { return nrrrc.Describe(c, b) }
	}
	return all
}()

// Protocols lists what Decode knows.
func Protocols() []Protocol { return slices.Sorted(maps.Keys(describers)) }

// Decode lays a message out for reading.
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
