package s1ap

import (
	"math"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// S1SetupRequest opens an eNB's association with an MME (TS 36.413 §9.1.8.4).
type S1SetupRequest struct {
	PLMN      ident.PLMN
	ENB       ident.ENBID
	Name      string // optional
	Areas     []SupportedTA
	PagingDRX PagingDRX // zero is sent as DRX128, and a missing IE is read as that
}

func (*S1SetupRequest) MessageName() string { return "S1SetupRequest" }

func (m *S1SetupRequest) ies(c *container) {
	set, drx := &s1asn.S1SetupRequestIEs, &m.PagingDRX
	if !c.Reading && *drx == 0 {
		drx = new(DRX128)
	}
	mandatory(c, &set.GlobalENBID, m, globalENBID)
	optional(c, &set.ENBname, m.Name != "", &m.Name, nodeName)
	mandatory(c, &set.SupportedTAs, &m.Areas, supportedTAs)
	mandatoryOr(c, &set.DefaultPagingDRX, drx, DRX128, pagingDRX)
}

// S1SetupResponse accepts an eNB (TS 36.413 §9.1.8.5).
type S1SetupResponse struct {
	Name     string          // optional
	GUMMEIs  []ServedGUMMEIs // the first is for LTE, the rest for other RATs
	Capacity uint8           // relative to the other MMEs of the pool; 255 if the IE is missing, since 0 turns UEs away
}

func (*S1SetupResponse) MessageName() string { return "S1SetupResponse" }

func (m *S1SetupResponse) ies(c *container) {
	set := &s1asn.S1SetupResponseIEs
	optional(c, &set.MMEname, m.Name != "", &m.Name, nodeName)
	mandatory(c, &set.ServedGUMMEIs, &m.GUMMEIs, servedGUMMEIs)
	mandatoryOr(c, &set.RelativeMMECapacity, &m.Capacity, math.MaxUint8, capacity)
}

// S1SetupFailure refuses an eNB (TS 36.413 §9.1.8.6).
type S1SetupFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*S1SetupFailure) MessageName() string { return "S1SetupFailure" }

func (m *S1SetupFailure) ies(c *container) {
	set := &s1asn.S1SetupFailureIEs
	c.cause(&set.Cause, &m.Cause)
	optional(c, &set.TimeToWait, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

// Reset drops UE-associated connections (TS 36.413 §9.1.8.1).
type Reset struct {
	Cause       Cause
	Connections []Connection // none means all
}

func (*Reset) MessageName() string { return "Reset" }

func (m *Reset) ies(c *container) {
	set := &s1asn.ResetIEs
	c.cause(&set.Cause, &m.Cause)
	mandatory(c, &set.ResetType, &m.Connections, resetType)
}

// ResetAcknowledge answers Reset (TS 36.413 §9.1.8.2).
type ResetAcknowledge struct {
	Connections []Connection
}

func (*ResetAcknowledge) MessageName() string { return "ResetAcknowledge" }

func (m *ResetAcknowledge) ies(c *container) {
	set := &s1asn.ResetAcknowledgeIEs
	optional(c, &set.UEAssociatedLogicalS1ConnectionListResAck, len(m.Connections) > 0, &m.Connections, connectionsReset)
}

// ErrorIndication reports a fault that no failure message can (TS 36.413 §9.1.8.3). Every field is optional.
type ErrorIndication struct {
	MME         *MMEUEID
	ENB         *ENBUEID
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*ErrorIndication) MessageName() string { return "ErrorIndication" }

func (m *ErrorIndication) ies(c *container) {
	set := &s1asn.ErrorIndicationIEs
	optional(c, &set.MMEUES1APID, m.MME != nil, &m.MME, optionalMMEID)
	optional(c, &set.ENBUES1APID, m.ENB != nil, &m.ENB, optionalENBID)
	optional(c, &set.Cause, !m.Cause.IsZero(), &m.Cause, cause)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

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

func (m *Paging) ies(c *container) {
	set := &s1asn.PagingIEs
	mandatory(c, &set.UEIdentityIndexValue, &m.Index, pagingIndex)
	essential(c, &set.UEPagingID, m, pagingIdentity)
	optional(c, &set.PagingDRX, m.DRX != 0, &m.DRX, pagingDRX)
	mandatory(c, &set.CNDomain, &m.CSDomain, csDomain)
	mandatory(c, &set.TAIList, &m.TAIs, pagingTAIs)
}
