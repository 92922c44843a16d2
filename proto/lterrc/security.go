package lterrc

import (
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/security"
)

func (m *SecurityModeCommand) encode() (uper.Value, error) {
	ies := new(lteasn.SecurityModeCommandR8IEs)
	ies.SecurityConfigSMC.SecurityAlgorithmConfig = lteasn.SecurityAlgorithmConfig{
		CipheringAlgorithm:     uper.Enum(m.Ciphering),
		IntegrityProtAlgorithm: uper.Enum(m.Integrity),
	}
	v := &lteasn.SecurityModeCommand{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).SecurityModeCommandR8 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{SecurityModeCommand: v}), nil
}

func (m *SecurityModeCommand) decode(v *lteasn.SecurityModeCommand) error {
	ies := orEmpty(v.CriticalExtensions.C1).SecurityModeCommandR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	algorithms := ies.SecurityConfigSMC.SecurityAlgorithmConfig
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Ciphering = security.Ciphering(algorithms.CipheringAlgorithm)
	m.Integrity = security.Integrity(algorithms.IntegrityProtAlgorithm)
	return nil
}

func (m *SecurityModeComplete) encode() (uper.Value, error) {
	v := &lteasn.SecurityModeComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.SecurityModeCompleteR8 = new(lteasn.SecurityModeCompleteR8IEs)
	return onULDCCH(lteasn.ULDCCHMessageType_C1{SecurityModeComplete: v}), nil
}

func (m *SecurityModeComplete) decode(v *lteasn.SecurityModeComplete) error {
	if v.CriticalExtensions.SecurityModeCompleteR8 == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *SecurityModeFailure) encode() (uper.Value, error) {
	v := &lteasn.SecurityModeFailure{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.SecurityModeFailureR8 = new(lteasn.SecurityModeFailureR8IEs)
	return onULDCCH(lteasn.ULDCCHMessageType_C1{SecurityModeFailure: v}), nil
}

func (m *SecurityModeFailure) decode(v *lteasn.SecurityModeFailure) error {
	if v.CriticalExtensions.SecurityModeFailureR8 == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}
