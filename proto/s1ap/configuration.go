package s1ap

import (
	"time"

	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// ENBConfigurationUpdate changes what an eNB said in S1SetupRequest (TS 36.413 §9.1.8.7). Every field is optional:
// one that is set replaces the old value whole.
type ENBConfigurationUpdate struct {
	Name      string
	Areas     []SupportedTA
	PagingDRX PagingDRX
}

func (*ENBConfigurationUpdate) MessageName() string { return "ENBConfigurationUpdate" }

func (m *ENBConfigurationUpdate) ies(c *container) {
	set := &s1asn.ENBConfigurationUpdateIEs
	optional(c, &set.ENBname, m.Name != "", &m.Name, nodeName)
	optional(c, &set.SupportedTAs, len(m.Areas) > 0, &m.Areas, supportedTAs)
	optional(c, &set.DefaultPagingDRX, m.PagingDRX != 0, &m.PagingDRX, pagingDRX)
}

// ENBConfigurationUpdateAcknowledge accepts ENBConfigurationUpdate (TS 36.413 §9.1.8.8).
type ENBConfigurationUpdateAcknowledge struct{}

func (*ENBConfigurationUpdateAcknowledge) MessageName() string {
	return "ENBConfigurationUpdateAcknowledge"
}

func (*ENBConfigurationUpdateAcknowledge) ies(*container) {}

// ENBConfigurationUpdateFailure refuses ENBConfigurationUpdate (TS 36.413 §9.1.8.9).
type ENBConfigurationUpdateFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*ENBConfigurationUpdateFailure) MessageName() string { return "ENBConfigurationUpdateFailure" }

func (m *ENBConfigurationUpdateFailure) ies(c *container) {
	set := &s1asn.ENBConfigurationUpdateFailureIEs
	c.cause(&set.Cause, &m.Cause)
	optional(c, &set.TimeToWait, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

// MMEConfigurationUpdate changes what an MME said in S1SetupResponse (TS 36.413 §9.1.8.10). Every field is optional:
// one that is set replaces the old value whole.
type MMEConfigurationUpdate struct {
	Name     string
	GUMMEIs  []ServedGUMMEIs
	Capacity *uint8
}

func (*MMEConfigurationUpdate) MessageName() string { return "MMEConfigurationUpdate" }

func (m *MMEConfigurationUpdate) ies(c *container) {
	set := &s1asn.MMEConfigurationUpdateIEs
	optional(c, &set.MMEname, m.Name != "", &m.Name, nodeName)
	optional(c, &set.ServedGUMMEIs, len(m.GUMMEIs) > 0, &m.GUMMEIs, servedGUMMEIs)
	optional(c, &set.RelativeMMECapacity, m.Capacity != nil, &m.Capacity, optionalCapacity)
}

// MMEConfigurationUpdateAcknowledge accepts MMEConfigurationUpdate (TS 36.413 §9.1.8.11).
type MMEConfigurationUpdateAcknowledge struct{}

func (*MMEConfigurationUpdateAcknowledge) MessageName() string {
	return "MMEConfigurationUpdateAcknowledge"
}

func (*MMEConfigurationUpdateAcknowledge) ies(*container) {}

// MMEConfigurationUpdateFailure refuses MMEConfigurationUpdate (TS 36.413 §9.1.8.12).
type MMEConfigurationUpdateFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*MMEConfigurationUpdateFailure) MessageName() string { return "MMEConfigurationUpdateFailure" }

func (m *MMEConfigurationUpdateFailure) ies(c *container) {
	set := &s1asn.MMEConfigurationUpdateFailureIEs
	c.cause(&set.Cause, &m.Cause)
	optional(c, &set.TimeToWait, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&set.CriticalityDiagnostics, &m.Diagnostics)
}

func optionalCapacity(c *coder, w *int64, v **uint8) { pointer(c, w, v, capacity) }
