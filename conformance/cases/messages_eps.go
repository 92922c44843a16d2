package cases

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
)

// The messages of E-UTRA and EPS that several cases expect.
var (
	anySignalling = conformance.Uplink[proto.Message]()

	shortServiceRequest = conformance.Uplink[*naseps.ServiceRequest]().OnNewConnection()
	attachComplete      = conformance.Uplink[*naseps.AttachComplete]()
	updateAccept        = conformance.Downlink[*naseps.TAUAccept]()
	updateComplete      = conformance.Uplink[*naseps.TAUComplete]()

	anyConnectionRequest              = conformance.Uplink[*lterrc.SetupRequest]()
	connectionReconfigurationComplete = conformance.Uplink[*lterrc.ReconfigurationComplete]()
	connectionRelease                 = conformance.Downlink(conformance.Is("releaseCause", lterrc.ReleaseOther,
		func(m *lterrc.Release) lterrc.ReleaseCause { return m.Cause }))
)

// The bearers of the first and the second PDN connection.
const firstEBI, secondEBI ident.EBI = 5, 6

func connectionRequest(want lterrc.EstablishmentCause) conformance.Matcher {
	return conformance.Uplink(conformance.Is("establishmentCause", want,
		func(m *lterrc.SetupRequest) lterrc.EstablishmentCause { return m.Cause }))
}

func extendedServiceRequest(want naseps.Priority) conformance.Matcher {
	return conformance.Uplink(
		conformance.Is("service type", naseps.ServicePacket, func(m *naseps.ExtendedServiceRequest) naseps.ServiceType { return m.Type }),
		conformance.Is("device properties", want, func(m *naseps.ExtendedServiceRequest) naseps.Priority { return m.Priority }),
	).OnNewConnection()
}

// addsRadioBearer is a reconfiguration that adds one DRB and carries that many NAS messages.
func addsRadioBearer(ebi ident.EBI, unacknowledged bool, nas int) conformance.Matcher {
	describe := func(b lterrc.DRB) string {
		return fmt.Sprintf("EPS bearer %d on RLC %s", b.EBI, map[bool]string{false: "AM", true: "UM"}[b.Unacknowledged])
	}
	return conformance.Downlink(
		conformance.Is("drb-ToAddModList", []string{describe(lterrc.DRB{EBI: ebi, Unacknowledged: unacknowledged})},
			func(m *lterrc.Reconfiguration) (added []string) {
				for _, b := range m.AddDRBs {
					added = append(added, describe(b))
				}
				return added
			}),
		conformance.Is("NAS messages", nas, func(m *lterrc.Reconfiguration) int { return len(m.NAS) }),
	)
}

func extendedWait(d time.Duration) (text string, change func(proto.Message)) {
	return fmt.Sprintf("extendedWaitTime: %.0f s", d.Seconds()), func(m proto.Message) { m.(*lterrc.Release).ExtendedWaitTime = d }
}

// holds is a field that is right or wrong, and has no one value.
func holds[M proto.Message](name string, test func(M) bool) conformance.Field[M] {
	return conformance.Is(name, true, test)
}

// valueOf reads an optional IE, as if an absent one were all zeros.
func valueOf[T any](ie *T) (value T) {
	if ie != nil {
		value = *ie
	}
	return value
}
