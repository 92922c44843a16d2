// Package cases holds cellrig's test cases, one or a family to a file. Those with a number follow 3GPP's, in cellrig's own words.
// Passing them is no certification.
package cases

import (
	"fmt"
	"path"
	"strings"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/internal/network"
)

// All returns every case that judges a UE: 3GPP's by number, and then cellrig's own.
func All() []conformance.Case {
	all := []conformance.Case{
		loopedServiceRequest(), t3396Override(), t3346Override(), extendedWaitTime(),
		idleServiceRequest(), connectedServiceRequest(), wifiServiceRequest(), epsFallback(),
		t3525Paging(), t3525Emergency(), t3525HighPriority(), t3525NewPLMN(), counterResets(),
	}
	for _, b := range []backOff{t3346BackOff, t3396BackOff} {
		all = append(all, b.noOverride(), b.lowPriorityAgain(), b.startedAtNormalPriority(), b.noReplay())
	}
	all = append(all,
		t3396PerAPN(), plainServiceRequest(), extendedWaitIgnored(), extendedAccessBarring(), eabOverride(),
		fallbackFromIdle(), terminatingCall(), voiceOnNR(), voiceOnLTE(),
	)
	for _, m := range []move{toEPS, to5GS} {
		all = append(all, m.whenIdle(), m.withUnknownGUTI(), m.withBadMAC(), m.withSilentPeer())
	}
	all = append(all, unmappedSession(), bothAccesses(), non3GPPDeregistration(), idleData5GS(), idleDataEPS())
	return append(all, handoverCases()...)
}

// Network returns the cases that judge a core.
func Network() []conformance.Case { return network.All() }

// Find returns the case of All or of Network with that ID. The part after the slash is enough where no other case has it.
func Find(id string) (conformance.Case, error) { return find(append(All(), Network()...), id) }

func find(all []conformance.Case, id string) (conformance.Case, error) {
	var found conformance.Case
	var ids, candidates []string
	for _, c := range all {
		if ids = append(ids, c.ID); c.ID == id || path.Base(c.ID) == id {
			found, candidates = c, append(candidates, c.ID)
		}
	}
	switch len(candidates) {
	case 0:
		return found, fmt.Errorf("there is no case %q; there are %s", id, strings.Join(ids, ", "))
	case 1:
		return found, nil
	}
	return conformance.Case{}, fmt.Errorf("%q is the number of several cases: say %s", id, strings.Join(candidates, " or "))
}
