package s1ap

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
)

// S1SetupRequest opens an eNB's association with an MME (TS 36.413 §9.1.8.4).
type S1SetupRequest struct {
	PLMN      ident.PLMN
	ENB       ident.ENBID
	Name      string // optional
	Areas     []SupportedTA
	PagingDRX PagingDRX // zero is sent as DRX128
}

func (*S1SetupRequest) MessageName() string { return "S1SetupRequest" }

// S1SetupResponse accepts an eNB (TS 36.413 §9.1.8.5).
type S1SetupResponse struct {
	Name     string          // optional
	GUMMEIs  []ServedGUMMEIs // the first is for LTE, the rest for other RATs
	Capacity uint8           // relative to the other MMEs of the pool
}

func (*S1SetupResponse) MessageName() string { return "S1SetupResponse" }

// S1SetupFailure refuses an eNB (TS 36.413 §9.1.8.6).
type S1SetupFailure struct {
	Cause      Cause
	TimeToWait time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
}

func (*S1SetupFailure) MessageName() string { return "S1SetupFailure" }

// Reset drops UE-associated connections (TS 36.413 §9.1.8.1).
type Reset struct {
	Cause       Cause
	Connections []Connection // none means all
}

func (*Reset) MessageName() string { return "Reset" }

// ResetAcknowledge answers Reset (TS 36.413 §9.1.8.2).
type ResetAcknowledge struct {
	Connections []Connection
}

func (*ResetAcknowledge) MessageName() string { return "ResetAcknowledge" }

// ErrorIndication reports a fault that no failure message can (TS 36.413 §9.1.8.3). Every field is optional.
type ErrorIndication struct {
	MME   *MMEUEID
	ENB   *ENBUEID
	Cause Cause
}

func (*ErrorIndication) MessageName() string { return "ErrorIndication" }

// Paging asks an eNB to page an idle UE (TS 36.413 §9.1.6).
type Paging struct {
	Index    uint16 // see PagingIndex
	STMSI    ident.STMSI
	IMSI     ident.IMSI // set in place of STMSI by an MME that has lost the UE's context
	DRX      PagingDRX  // optional: the UE's own cycle
	CSDomain bool
	TAIs     []ident.TAI
}

func (*Paging) MessageName() string { return "Paging" }
