package cases

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// The contents of EF NASCONFIG that the cases use. TS 23.401 §4.3.17.4 has extended access barring match the priority.
var (
	ordinary     = config.NASConfig{}
	lowPriority  = config.NASConfig{LowPriority: true, EAB: true}
	dualPriority = config.NASConfig{LowPriority: true, EAB: true, OverrideLowPriority: true, OverrideEAB: true}
)

// extendedServiceOnly is the EPS network feature support '0010 0000'B.
var extendedServiceOnly = naseps.NetworkFeatures{ExtendedServiceRequest: true}

// cellA is oneCell for E-UTRA, with three more APNs and no IMS.
func cellA(usim config.NASConfig) func(*config.Config) {
	return func(c *config.Config) {
		oneCell(c)
		c.Cells = []config.Cell{{Name: "lte1", RAT: config.EUTRA, TAC: 1, Delay: airDelay}}
		c.Networks = []config.Network{{Name: "internet"}}
		for n := byte(1); n <= 3; n++ {
			c.Networks = append(c.Networks, config.Network{
				Name: apn(n).name(),
				IPv4: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 100 + n}), 16),
				IPv6: netip.PrefixFrom(netip.AddrFrom16([16]byte{0xfd, 0, 1, n}), 48),
			})
		}
		usim.Service96 = new(true)
		c.UEs[0].NASConfig = usim
	}
}

// apn is the n of APN-n. Its PDP context is the one after, as the default PDN has the first.
type apn byte

func (a apn) name() ident.DNN { return ident.DNN(fmt.Sprintf("apn-%d", a)) }

func (a apn) activation() string { return fmt.Sprintf("+CGACT=1,%d", a+1) }

// ask causes the UE to request the PDN. The last parameter of +CGDCONT asks for normal priority (TS 27.007 §10.1.1).
func (a apn) ask(step *conformance.Step, priority naseps.Priority) *conformance.Command {
	indication := ""
	if priority == naseps.NormalPriority {
		indication = ",,,,,,,,1"
	}
	return step.UE().AT(fmt.Sprintf(`AT+CGDCONT=%d,"IPV4V6","%s"%s;%s`, a+1, a.name(), indication, a.activation()))
}

// noIndicator is a request with no Device properties IE.
const noIndicator naseps.Priority = 0

// attaches leaves the UE registered and connected.
func attaches(s *conformance.Script, priority naseps.Priority, features naseps.NetworkFeatures, more ...conformance.Field[*naseps.AttachRequest]) {
	on := s.Step("").UE().AT("AT+CFUN=1")
	s.Step("").Expect(conformance.Uplink(append(more, conformance.Is("device properties", priority,
		func(m *naseps.AttachRequest) naseps.Priority { return m.Priority }))...)).Pass()
	s.Step("").Expect(conformance.Downlink(conformance.Is("EPS network feature support", featureSupport(features),
		func(m *naseps.AttachAccept) featureSupport { return featureSupport(valueOf(m.Features)) }))).Pass()
	s.Step("").Expect(attachComplete).Pass()
	on.Wait()
	s.Step("").Pause(settling)
}

// featureSupport prints the bits that are set.
type featureSupport naseps.NetworkFeatures

func (f featureSupport) String() string {
	var names []string
	for part := range strings.FieldsSeq(strings.Trim(fmt.Sprintf("%+v", naseps.NetworkFeatures(f)), "{}")) {
		if name, isSet := strings.CutSuffix(part, ":true"); isSet {
			names = append(names, name)
		}
	}
	return "{" + strings.Join(names, ", ") + "}"
}

// registeredIdle is state 2 of TS 36.508.
func registeredIdle(priority naseps.Priority, features naseps.NetworkFeatures, more ...conformance.Field[*naseps.AttachRequest]) func(*conformance.Script) {
	return func(s *conformance.Script) {
		attaches(s, priority, features, more...)
		s.Step("").Release()
	}
}

var lowPriorityIdle = registeredIdle(naseps.LowPriority, extendedServiceOnly)

// restoresDefaultBearer follows a service request that was passed.
func restoresDefaultBearer(s *conformance.Script, step string) {
	s.Step(step).Expect(addsRadioBearer(firstEBI, false, 0)).Pass()
	s.Step(step).Expect(connectionReconfigurationComplete).Pass()
}

// transactions follows the UE's requests for additional PDNs, by their PTIs.
type transactions struct{ used []nasie.PTI }

// attach notes the PTI of the request that comes with the attach.
func (t *transactions) attach() conformance.Field[*naseps.AttachRequest] {
	return conformance.Keep(func(m *naseps.AttachRequest) {
		contained, _ := naseps.Decode(m.ESM, nasie.FromUE)
		if request, ok := contained.(*naseps.PDNConnectivityRequest); ok {
			t.used = append(t.used, request.PTI)
		}
	})
}

func (t *transactions) request(a apn, priority naseps.Priority) conformance.Matcher {
	type request = *naseps.PDNConnectivityRequest
	return conformance.Uplink(
		conformance.Is("EPS bearer identity", 0, func(m request) ident.EBI { return m.EBI }),
		holds("PTI is new and from 1 to 254", func(m request) bool { return m.PTI >= 1 && m.PTI <= 254 && !slices.Contains(t.used, m.PTI) }),
		conformance.Is("request type", naseps.RequestInitial, func(m request) naseps.RequestType { return m.RequestType }),
		conformance.Is("ESM information transfer flag", false, func(m request) bool { return m.InformationTransfer }),
		conformance.Is("APN", a.name(), func(m request) ident.DNN { return m.APN }),
		conformance.Is("device properties", priority, func(m request) naseps.Priority { return m.Priority }),
		conformance.Keep(func(m request) { t.used = append(t.used, m.PTI) }),
	)
}

func (t *transactions) latest() nasie.PTI { return t.used[len(t.used)-1] }

// refuse answers a request with cause #26, and returns when T3396 starts.
func (t *transactions) refuse(s *conformance.Script, step string, request *conformance.Expectation, t3396 time.Duration) conformance.Time {
	type reject = *naseps.PDNConnectivityReject
	request.Reject(&naseps.PDNConnectivityReject{Cause: naseps.SMCauseInsufficientResources, BackOff: nasie.After(t3396)})
	return s.Step(step).Expect(conformance.Downlink(
		conformance.Is("EPS bearer identity", 0, func(m reject) ident.EBI { return m.EBI }),
		conformance.Is("PTI", t.latest(), func(m reject) nasie.PTI { return m.PTI }),
		conformance.Is("ESM cause", naseps.SMCauseInsufficientResources, func(m reject) naseps.SMCause { return m.Cause }),
		conformance.Is("T3396", nasie.After(t3396), func(m reject) nasie.Timer { return m.BackOff }),
	)).Pass()
}

// accept follows the activation of the second default bearer, with the address allocation of TS 36.508 §4.5A.1 beside
// the UE's answer.
func (t *transactions) accept(s *conformance.Script, step, answerStep string, a apn) {
	type activate = *naseps.ActivateDefaultBearerRequest
	s.Step(step).Expect(conformance.Downlink(
		conformance.Is("EPS bearer identity", secondEBI, func(m activate) ident.EBI { return m.EBI }),
		conformance.Is("PTI", t.latest(), func(m activate) nasie.PTI { return m.PTI }),
		conformance.Is("APN", a.name(), func(m activate) ident.DNN { return m.APN }),
	)).Pass()
	s.Step(step).Expect(addsRadioBearer(secondEBI, false, 1)).Pass()
	allocation := s.Parallel(func(s *conformance.Script) {
		s.Step("4.5A.1").Expect(routerSolicitation).Pass()
		s.Step("4.5A.1").Expect(routerAdvertisement).Pass()
	})
	s.Step(answerStep).Expect(conformance.Uplink(conformance.Is("EPS bearer identity", secondEBI,
		func(m *naseps.ActivateDefaultBearerAccept) ident.EBI { return m.EBI }))).Pass()
	s.Await(allocation)
}

// refuseService answers a service request with cause #22, and returns when T3346 starts.
func refuseService(s *conformance.Script, step string, request *conformance.Expectation, t3346 time.Duration) conformance.Time {
	request.Reject(&naseps.ServiceReject{Cause: naseps.CauseCongestion, T3346: nasie.After(t3346)})
	return s.Step(step).Expect(conformance.Downlink(
		conformance.Is("EMM cause", naseps.CauseCongestion, func(m *naseps.ServiceReject) naseps.Cause { return m.Cause }),
		conformance.Is("T3346", nasie.After(t3346), func(m *naseps.ServiceReject) nasie.Timer { return m.T3346 }),
	)).Pass()
}

// wellBefore is a limit for NotAfter that stays short of a timer's expiry, whatever the tolerance.
func wellBefore(expiry conformance.Time) conformance.Time {
	return expiry.Add(-2 * conformance.Tolerance)
}
