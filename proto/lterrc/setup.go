package lterrc

import (
	"cmp"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *SetupRequest) encode() (uper.Value, error) {
	ies := &lteasn.RRCConnectionRequestR8IEs{EstablishmentCause: uper.Enum(m.Cause)}
	if m.Random {
		ies.UeIdentity.RandomValue = &m.Identity
	} else {
		ies.UeIdentity.STMSI = encodeSTMSI(m.Identity)
	}
	v := new(lteasn.RRCConnectionRequest)
	v.CriticalExtensions.RrcConnectionRequestR8 = ies
	return &lteasn.ULCCCHMessage{Message: lteasn.ULCCCHMessageType{C1: &lteasn.ULCCCHMessageType_C1{RrcConnectionRequest: v}}}, nil
}

func (m *SetupRequest) decode(v *lteasn.RRCConnectionRequest) error {
	ies := v.CriticalExtensions.RrcConnectionRequestR8
	if ies == nil {
		return &proto.UnsupportedError{Message: "RRCConnectionRequest-5GC-r15"}
	}
	m.Cause = EstablishmentCause(ies.EstablishmentCause)
	if identity := ies.UeIdentity; identity.RandomValue != nil {
		m.Identity, m.Random = *identity.RandomValue, true
	} else {
		m.Identity = decodeSTMSI(identity.STMSI)
	}
	return nil
}

func (m *Setup) encode() (uper.Value, error) {
	ies := &lteasn.RRCConnectionSetupR8IEs{RadioResourceConfigDedicated: firstResources()}
	v := &lteasn.RRCConnectionSetup{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionSetupR8 = ies
	return onDLCCCH(lteasn.DLCCCHMessageType_C1{RrcConnectionSetup: v}), nil
}

func (m *Setup) decode(v *lteasn.RRCConnectionSetup) error {
	if orEmpty(v.CriticalExtensions.C1).RrcConnectionSetupR8 == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *Reject) encode() (uper.Value, error) {
	ies := &lteasn.RRCConnectionRejectR8IEs{WaitTime: *rrc.EncodeWaitTime(cmp.Or(m.WaitTime, time.Second))}
	if m.ExtendedWaitTime != 0 {
		v8a0 := uper.Make(&ies.NonCriticalExtension)
		uper.Make(&v8a0.NonCriticalExtension).ExtendedWaitTimeR10 = rrc.EncodeWaitTime(m.ExtendedWaitTime)
	}
	v := new(lteasn.RRCConnectionReject)
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionRejectR8 = ies
	return onDLCCCH(lteasn.DLCCCHMessageType_C1{RrcConnectionReject: v}), nil
}

func (m *Reject) decode(v *lteasn.RRCConnectionReject) error {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionRejectR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.WaitTime = rrc.DecodeWaitTime(&ies.WaitTime)
	v1020 := orEmpty(orEmpty(ies.NonCriticalExtension).NonCriticalExtension)
	m.ExtendedWaitTime = rrc.DecodeWaitTime(v1020.ExtendedWaitTimeR10)
	return nil
}

func (m *SetupComplete) encode() (_ uper.Value, err error) {
	ies := &lteasn.RRCConnectionSetupCompleteR8IEs{SelectedPLMNIdentity: int64(m.SelectedPLMN) + 1, DedicatedInfoNAS: m.NAS}
	if m.RegisteredMME != nil {
		if ies.RegisteredMME, err = encodeRegisteredMME(*m.RegisteredMME); err != nil {
			return nil, err
		}
	}
	if m.GUMMEIType != 0 {
		uper.Make(&ies.NonCriticalExtension).NonCriticalExtension, err = encodeGUMMEIType(m.GUMMEIType)
	}
	v := &lteasn.RRCConnectionSetupComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionSetupCompleteR8 = ies
	return onULDCCH(lteasn.ULDCCHMessageType_C1{RrcConnectionSetupComplete: v}), err
}

func (m *SetupComplete) decode(v *lteasn.RRCConnectionSetupComplete) (err error) {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionSetupCompleteR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.SelectedPLMN = int(ies.SelectedPLMNIdentity - 1)
	m.NAS = ies.DedicatedInfoNAS
	if v1020 := orEmpty(ies.NonCriticalExtension).NonCriticalExtension; v1020 != nil {
		m.GUMMEIType = decodeGUMMEIType(v1020)
	}
	if ies.RegisteredMME != nil {
		m.RegisteredMME, err = decodeRegisteredMME(ies.RegisteredMME)
	}
	return err
}

func encodeRegisteredMME(g ident.GUMMEI) (*lteasn.RegisteredMME, error) {
	v := &lteasn.RegisteredMME{Mmegi: uint64(g.MME.Group), Mmec: uint64(g.MME.Code)}
	if g.PLMN.IsZero() {
		return v, nil
	}
	plmn, err := rrc.EncodePLMN(g.PLMN)
	v.PlmnIdentity = new(lteasn.PLMNIdentity(plmn))
	return v, err
}

func decodeRegisteredMME(v *lteasn.RegisteredMME) (g *ident.GUMMEI, err error) {
	g = &ident.GUMMEI{MME: ident.MMEID{Group: uint16(v.Mmegi), Code: uint8(v.Mmec)}}
	if v.PlmnIdentity != nil {
		g.PLMN, err = rrc.DecodePLMN(*v.PlmnIdentity, ident.PLMN{})
	}
	return g, err
}

// encodeGUMMEIType calls a GUMMEI mapped from 5G native as well, for an eNB that predates 5G
// (TS 36.331 §6.2.2, gummei-Type).
func encodeGUMMEIType(t GUMMEIType) (*lteasn.RRCConnectionSetupCompleteV1020IEs, error) {
	v := &lteasn.RRCConnectionSetupCompleteV1020IEs{GummeiTypeR10: new(lteasn.RRCConnectionSetupCompleteV1020IEs_GummeiTypeR10_Native)}
	switch t {
	case GUMMEINative:
	case GUMMEIMapped:
		*v.GummeiTypeR10 = lteasn.RRCConnectionSetupCompleteV1020IEs_GummeiTypeR10_Mapped
	case GUMMEIMappedFrom5G:
		v1130 := uper.Make(&v.NonCriticalExtension)
		v1250 := uper.Make(&v1130.NonCriticalExtension)
		v1320 := uper.Make(&v1250.NonCriticalExtension)
		v1330 := uper.Make(&v1320.NonCriticalExtension)
		v1430 := uper.Make(&v1330.NonCriticalExtension)
		v1530 := uper.Make(&v1430.NonCriticalExtension)
		uper.Make(&v1530.NonCriticalExtension).GummeiTypeV1540 = true
	default:
		return nil, fmt.Errorf("gummei-Type: there is no %v", t)
	}
	return v, nil
}

func decodeGUMMEIType(v *lteasn.RRCConnectionSetupCompleteV1020IEs) GUMMEIType {
	v1250 := orEmpty(orEmpty(v.NonCriticalExtension).NonCriticalExtension)
	v1330 := orEmpty(orEmpty(v1250.NonCriticalExtension).NonCriticalExtension)
	v1530 := orEmpty(orEmpty(v1330.NonCriticalExtension).NonCriticalExtension)
	switch {
	case orEmpty(v1530.NonCriticalExtension).GummeiTypeV1540:
		return GUMMEIMappedFrom5G
	case v.GummeiTypeR10 == nil:
		return 0
	case *v.GummeiTypeR10 == lteasn.RRCConnectionSetupCompleteV1020IEs_GummeiTypeR10_Mapped:
		return GUMMEIMapped
	}
	return GUMMEINative
}
