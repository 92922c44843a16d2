package naseps

import "github.com/cellrig/cellrig/proto/nasie"

// Parts of a packed octet. The half octet that a table lists first is the low one.
const (
	lowHalf   = 0x0f
	highHalf  = 0xf0
	lowThree  = 0x07
	highThree = 0x70
	fourthBit = 0x08
)

var (
	attachTypes = codes[AttachType]{
		0: EPSAttach, 1: EPSAttach, 2: CombinedAttach, 3: RLOSAttach, 4: EPSAttach, 5: EPSAttach, 6: EmergencyAttach,
	}
	attachResults = codes[AttachResult]{1: AttachedEPSOnly, 2: AttachedCombined}
	detachTypes   = codes[DetachType]{
		0: CombinedDetach, 1: EPSDetach, 2: IMSIDetach, 3: CombinedDetach, 4: CombinedDetach, 5: CombinedDetach,
	}
	networkDetachTypes = codes[NetworkDetachType]{
		0: ReattachNotRequired, 1: ReattachRequired, 2: ReattachNotRequired, 3: NetworkIMSIDetach,
		4: ReattachNotRequired, 5: ReattachNotRequired,
	}
	updateTypes = codes[UpdateType]{
		0: NormalUpdate, 1: CombinedUpdate, 2: CombinedUpdateWithAttach, 3: PeriodicUpdate, 4: NormalUpdate, 5: NormalUpdate,
	}
	updateResults = codes[UpdateResult]{0: Updated, 1: UpdatedCombined, 4: UpdatedWithISR, 5: UpdatedCombinedWithISR}
	serviceTypes  = codes[ServiceType]{
		0: ServiceOriginatingCSFallback, 1: ServiceTerminatingCSFallback, 2: ServiceEmergencyCSFallback,
		3: ServiceOriginatingCSFallback, 4: ServiceOriginatingCSFallback,
		8: ServicePacket, 9: ServicePacket, 10: ServicePacket, 11: ServicePacket,
	}
	requestedIdentities = codes[IdentityType]{
		0: IdentityIMSI, 1: IdentityIMSI, 2: IdentityIMEI, 3: IdentityIMEISV, 4: IdentityTMSI,
		5: IdentityIMSI, 6: IdentityIMSI, 7: IdentityIMSI,
	}
)

func (m *AttachRequest) table(t *table) {
	t.packed(mustKSIAndType)
	enum(t, "EPS attach type", lowThree, attachTypes, &m.Type)
	field(t, "eKSI", highHalf, &m.KSI)
	t.identity(mustEPSIdentity, epsIdentities, &m.Identity)
	t.capability(mustCapability, &m.Capability)
	t.octets(mustESM, &m.ESM)
	t.skip(ieOldSignature)
	t.guti(ieGUTI, &m.AdditionalGUTI)
	t.tai(ieLastVisitedTAI, &m.LastVisitedTAI)
	t.skip(ieDRX)
	t.octets(ieMSCapability, &m.MSCapability)
	t.skip(ieLAI)
	t.voice(&m.Voice)
	choice(t, ieMMDeviceProperties, &m.Priority)
	choice(t, ieOldGUTIType, &m.OldGUTIType)
	t.flag(ieMSFeatures, &m.ExtendedTimers)
	t.additionalSecurity(&m.AdditionalSecurity)
	t.ueStatus(&m.UEStatus)
	t.skip(ieInformationRequested)
}

func (m *AttachAccept) table(t *table) {
	t.packed(mustResult)
	enum(t, "EPS attach result", lowThree, attachResults, &m.Result)
	t.timer(mustT3412, nasie.GPRSTimer, &m.T3412)
	t.tais(mustTAIs, &m.TAIs)
	t.octets(mustESM, &m.ESM)
	t.guti(ieGUTI, &m.GUTI)
	t.skip(ieLAI)
	number(t, ieMMCause, &m.Cause)
	t.timer(ieT3402, nasie.GPRSTimer, &m.T3402)
	t.skip(ieT3423)
	t.plmns(&m.EquivalentPLMNs)
	t.features(&m.Features)
	t.timer(ieT3412Extended, nasie.GPRSTimer3, &m.T3412Extended)
}

func (m *AttachComplete) table(t *table) { t.octets(mustESM, &m.ESM) }

func (m *AttachReject) table(t *table) {
	number(t, mustCause, &m.Cause)
	t.octets(ieESM, &m.ESM)
	t.timer(ieT3346, nasie.GPRSTimer2, &m.T3346)
	t.timer(ieT3402InReject, nasie.GPRSTimer2, &m.T3402)
}

func (m *DetachRequest) table(t *table) {
	t.packed(mustKSIAndType)
	enum(t, "detach type", lowThree, detachTypes, &m.Type)
	t.bit(fourthBit, &m.SwitchOff)
	field(t, "eKSI", highHalf, &m.KSI)
	t.identity(mustEPSIdentity, epsIdentities, &m.Identity)
}

func (m *NetworkDetachRequest) table(t *table) {
	t.packed(mustType)
	enum(t, "detach type", lowThree, networkDetachTypes, &m.Type)
	number(t, ieMMCause, &m.Cause)
}

func (m *TAURequest) table(t *table) {
	t.packed(mustKSIAndType)
	enum(t, "EPS update type", lowThree, updateTypes, &m.Type)
	t.bit(fourthBit, &m.Active)
	field(t, "eKSI", highHalf, &m.KSI)
	t.guti(mustGUTI, &m.OldGUTI)
	t.nonCurrentKSI(&m.NonCurrentKSI)
	t.skip(ieOldSignature)
	t.guti(ieGUTI, &m.AdditionalGUTI)
	t.octets(ieNonceUE, &m.NonceUE)
	t.capability(ieCapability, &m.Capability)
	t.tai(ieLastVisitedTAI, &m.LastVisitedTAI)
	t.skip(ieDRX)
	t.flag(ieRadioCapabilityUpdate, &m.RadioCapabilityUpdate)
	t.bearerStatus(&m.BearerStatus)
	t.octets(ieMSCapability, &m.MSCapability)
	t.skip(ieLAI)
	t.voice(&m.Voice)
	choice(t, ieOldGUTIType, &m.OldGUTIType)
	choice(t, ieMMDeviceProperties, &m.Priority)
	t.flag(ieMSFeatures, &m.ExtendedTimers)
	t.additionalSecurity(&m.AdditionalSecurity)
	t.ueStatus(&m.UEStatus)
	t.skip(ieInformationRequested)
}

func (m *TAUAccept) table(t *table) {
	t.packed(mustResult)
	enum(t, "EPS update result", lowThree, updateResults, &m.Result)
	t.timer(ieT3412, nasie.GPRSTimer, &m.T3412)
	t.guti(ieGUTI, &m.GUTI)
	t.tais(ieTAIs, &m.TAIs)
	t.bearerStatus(&m.BearerStatus)
	t.skip(ieLAI)
	number(t, ieMMCause, &m.Cause)
	t.timer(ieT3402, nasie.GPRSTimer, &m.T3402)
	t.skip(ieT3423)
	t.plmns(&m.EquivalentPLMNs)
	t.features(&m.Features)
	t.timer(ieT3412Extended, nasie.GPRSTimer3, &m.T3412Extended)
}

func (m *TAUReject) table(t *table) {
	number(t, mustCause, &m.Cause)
	t.timer(ieT3346, nasie.GPRSTimer2, &m.T3346)
}

func (m *ServiceRequest) table(t *table) {
	t.packed(mustKSIAndSequence)
	field(t, "eKSI", 0xe0, &m.KSI)
	field(t, "the sequence number", 0x1f, &m.Sequence)
	t.array(mustShortMAC, m.ShortMAC[:])
}

func (m *ExtendedServiceRequest) table(t *table) {
	t.packed(mustKSIAndType)
	enum(t, "service type", lowHalf, serviceTypes, &m.Type)
	field(t, "eKSI", highHalf, &m.KSI)
	t.tmsi(&m.TMSI)
	t.bearerStatus(&m.BearerStatus)
	choice(t, ieMMDeviceProperties, &m.Priority)
}

func (m *ServiceAccept) table(t *table) { t.bearerStatus(&m.BearerStatus) }

func (m *ServiceReject) table(t *table) {
	number(t, mustCause, &m.Cause)
	t.timer(ieT3442, nasie.GPRSTimer, &m.T3442)
	t.timer(ieT3346, nasie.GPRSTimer2, &m.T3346)
}

func (m *GUTIReallocationCommand) table(t *table) {
	t.guti(mustGUTI, &m.GUTI)
	t.tais(ieTAIs, &m.TAIs)
}

func (m *AuthenticationRequest) table(t *table) {
	t.packed(mustKSI)
	field(t, "eKSI", lowHalf, &m.KSI)
	t.array(mustRAND, m.RAND[:])
	t.array(mustAUTN, m.AUTN[:])
}

func (m *AuthenticationResponse) table(t *table) { t.octets(mustRES, &m.RES) }

func (m *AuthenticationFailure) table(t *table) {
	number(t, mustCause, &m.Cause)
	t.octets(ieAUTS, &m.AUTS)
}

func (m *IdentityRequest) table(t *table) {
	t.packed(mustType)
	enum(t, "identity type", lowThree, requestedIdentities, &m.Type)
}

func (m *IdentityResponse) table(t *table) { t.identity(mustIdentity, mobileIdentities, &m.Identity) }

func (m *SecurityModeCommand) table(t *table) {
	t.packed(mustAlgorithms)
	field(t, "the ciphering algorithm", highThree, &m.Ciphering)
	field(t, "the integrity algorithm", lowThree, &m.Integrity)
	t.packed(mustKSI)
	field(t, "eKSI", lowHalf, &m.KSI)
	t.replayedCapability(&m.ReplayedCapability)
	t.imeisvRequest(&m.IMEISVRequest)
	t.octets(ieNonceUE, &m.ReplayedNonceUE)
	t.octets(ieNonceMME, &m.NonceMME)
	t.octets(ieHashMME, &m.HashMME)
	t.additionalSecurity(&m.ReplayedAdditionalSecurity)
}

func (m *SecurityModeComplete) table(t *table) {
	t.imeisv(&m.IMEISV)
	t.octets(ieContainer, &m.Container)
}

func (m *SecurityModeReject) table(t *table) { number(t, mustCause, &m.Cause) }

func (m *MMStatus) table(t *table) { number(t, mustCause, &m.Cause) }

func (m *MMInformation) table(t *table) {
	t.name(ieFullName, &m.FullName)
	t.name(ieShortName, &m.ShortName)
	t.timeZone(&m.TimeZone)
	t.time(&m.Time)
	t.daylightSaving(&m.DaylightSaving)
}

func (*DetachAccept) table(*table)             {}
func (*NetworkDetachAccept) table(*table)      {}
func (*TAUComplete) table(*table)              {}
func (*GUTIReallocationComplete) table(*table) {}
func (*AuthenticationReject) table(*table)     {}
