package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// The messages that several cases expect.
var (
	anyServiceRequest = conformance.Uplink[*nas5gs.ServiceRequest]()
	dataRequest       = conformance.Uplink(serviceType(nas5gs.ServiceData), dataPending)
	idleDataRequest   = dataRequest.OnNewConnection()
	pagingResponse    = conformance.Uplink(serviceType(nas5gs.ServiceMobileTerminated)).OnNewConnection()
	serviceAccept     = conformance.Downlink[*nas5gs.ServiceAccept]()
	dataAccept        = conformance.Downlink(conformance.Is("reactivation result PSI(1)", unset,
		func(m *nas5gs.ServiceAccept) bit { return psi1(m.ReactivationResult) }))

	registrationAccept   = conformance.Downlink[*nas5gs.RegistrationAccept]()
	registrationComplete = conformance.Uplink[*nas5gs.RegistrationComplete]()
	sessionAccept        = conformance.Downlink[*nas5gs.SessionEstablishmentAccept]()

	reconfigurationComplete = conformance.Uplink[*nrrrc.ReconfigurationComplete]()
	anySetupRequest5G       = conformance.Uplink[*nrrrc.SetupRequest]()
	rrcRelease              = conformance.Downlink[*nrrrc.Release]()

	uplinkPacket = conformance.Uplink[*conformance.Packet]()

	dataPending = conformance.Is("uplink data status PSI(1)", set,
		func(m *nas5gs.ServiceRequest) bit { return psi1(m.UplinkDataStatus) })
)

func serviceType(want nas5gs.ServiceType) conformance.Field[*nas5gs.ServiceRequest] {
	return conformance.Is("service type", want, func(m *nas5gs.ServiceRequest) nas5gs.ServiceType { return m.Type })
}

func serviceReject(want nas5gs.Cause) conformance.Matcher {
	return conformance.Downlink(conformance.Is("5GMM cause", want, func(m *nas5gs.ServiceReject) nas5gs.Cause { return m.Cause }))
}

func registrationRequest(want nas5gs.RegistrationType) conformance.Matcher {
	return conformance.Uplink(conformance.Is("registration type", want,
		func(m *nas5gs.RegistrationRequest) nas5gs.RegistrationType { return m.Type }))
}

func sessionTransport(want nas5gs.RequestType) conformance.Matcher {
	return conformance.Uplink(conformance.Is("request type", want,
		func(m *nas5gs.ULNASTransport) nas5gs.RequestType { return m.RequestType }))
}

func setupRequest(want nrrrc.EstablishmentCause) conformance.Matcher {
	return conformance.Uplink(conformance.Is("establishment cause", want,
		func(m *nrrrc.SetupRequest) nrrrc.EstablishmentCause { return m.Cause }))
}

// bit is a bit of an optional IE. A missing IE is not the same as a zero.
type bit string

const (
	absent bit = "no such IE"
	unset  bit = "0"
	set    bit = "1"
)

func psi1(sessions *nas5gs.PSISet) bit {
	switch {
	case sessions == nil:
		return absent
	case sessions.Has(1):
		return set
	}
	return unset
}
