package nrrrc

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/security"
)

func (m *SecurityModeCommand) encode() (uper.Value, error) {
	ies := new(nrasn.SecurityModeCommandIEs)
	ies.SecurityConfigSMC.SecurityAlgorithmConfig = nrasn.SecurityAlgorithmConfig{
		CipheringAlgorithm:     uper.Enum(m.Ciphering),
		IntegrityProtAlgorithm: new(uper.Enum(m.Integrity)),
	}
	v := &nrasn.SecurityModeCommand{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.SecurityModeCommand = ies
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{SecurityModeCommand: v}), nil
}

func (m *SecurityModeCommand) decode(v *nrasn.SecurityModeCommand) error {
	ies := v.CriticalExtensions.SecurityModeCommand
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	algorithms := ies.SecurityConfigSMC.SecurityAlgorithmConfig
	if algorithms.IntegrityProtAlgorithm == nil {
		return errors.New("it names no integrity algorithm")
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Ciphering = security.Ciphering(algorithms.CipheringAlgorithm)
	m.Integrity = security.Integrity(*algorithms.IntegrityProtAlgorithm)
	return nil
}

func (m *SecurityModeComplete) encode() (uper.Value, error) {
	v := &nrasn.SecurityModeComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.SecurityModeComplete = new(nrasn.SecurityModeCompleteIEs)
	return onULDCCH(nrasn.ULDCCHMessageType_C1{SecurityModeComplete: v}), nil
}

func (m *SecurityModeComplete) decode(v *nrasn.SecurityModeComplete) error {
	if v.CriticalExtensions.SecurityModeComplete == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *SecurityModeFailure) encode() (uper.Value, error) {
	v := &nrasn.SecurityModeFailure{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.SecurityModeFailure = new(nrasn.SecurityModeFailureIEs)
	return onULDCCH(nrasn.ULDCCHMessageType_C1{SecurityModeFailure: v}), nil
}

func (m *SecurityModeFailure) decode(v *nrasn.SecurityModeFailure) error {
	if v.CriticalExtensions.SecurityModeFailure == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}
