package ngap

import (
	"time"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
)

// RANConfigurationUpdate changes what a RAN node said in NGSetupRequest (TS 38.413 §9.2.6.4). Every field is
// optional: one that is set replaces the old value whole.
type RANConfigurationUpdate struct {
	Name      string
	Areas     []SupportedTA
	PagingDRX PagingDRX
}

func (*RANConfigurationUpdate) MessageName() string { return "RANConfigurationUpdate" }

func (m *RANConfigurationUpdate) ies(c *container) {
	optional(c, ie.ProtocolIEIDRANNodeName, ignore, m.Name != "", &m.Name, nodeName)
	optional(c, ie.ProtocolIEIDSupportedTAList, reject, len(m.Areas) > 0, &m.Areas, supportedTAs)
	optional(c, ie.ProtocolIEIDDefaultPagingDRX, ignore, m.PagingDRX != 0, &m.PagingDRX, pagingDRX)
	c.Skip(ie.ProtocolIEIDNGRANTNLAssociationToRemoveList)
}

// RANConfigurationUpdateAcknowledge accepts RANConfigurationUpdate (TS 38.413 §9.2.6.5).
type RANConfigurationUpdateAcknowledge struct{}

func (*RANConfigurationUpdateAcknowledge) MessageName() string {
	return "RANConfigurationUpdateAcknowledge"
}

func (*RANConfigurationUpdateAcknowledge) ies(*container) {}

// RANConfigurationUpdateFailure refuses RANConfigurationUpdate (TS 38.413 §9.2.6.6).
type RANConfigurationUpdateFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*RANConfigurationUpdateFailure) MessageName() string { return "RANConfigurationUpdateFailure" }

func (m *RANConfigurationUpdateFailure) ies(c *container) {
	c.cause(&m.Cause)
	optional(c, ie.ProtocolIEIDTimeToWait, ignore, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&m.Diagnostics)
}

// AMFConfigurationUpdate changes what an AMF said in NGSetupResponse (TS 38.413 §9.2.6.7). Every field is optional:
// one that is set replaces the old value whole.
type AMFConfigurationUpdate struct {
	Name     string
	GUAMIs   []ident.GUAMI
	Capacity *uint8
	PLMNs    []PLMNSlices
}

func (*AMFConfigurationUpdate) MessageName() string { return "AMFConfigurationUpdate" }

func (m *AMFConfigurationUpdate) ies(c *container) {
	optional(c, ie.ProtocolIEIDAMFName, reject, m.Name != "", &m.Name, nodeName)
	optional(c, ie.ProtocolIEIDServedGUAMIList, reject, len(m.GUAMIs) > 0, &m.GUAMIs, servedGUAMIs)
	optional(c, ie.ProtocolIEIDRelativeAMFCapacity, ignore, m.Capacity != nil, &m.Capacity, optionalCapacity)
	optional(c, ie.ProtocolIEIDPLMNSupportList, reject, len(m.PLMNs) > 0, &m.PLMNs, plmnSlices)
}

// AMFConfigurationUpdateAcknowledge accepts AMFConfigurationUpdate (TS 38.413 §9.2.6.8).
type AMFConfigurationUpdateAcknowledge struct{}

func (*AMFConfigurationUpdateAcknowledge) MessageName() string {
	return "AMFConfigurationUpdateAcknowledge"
}

func (*AMFConfigurationUpdateAcknowledge) ies(*container) {}

// AMFConfigurationUpdateFailure refuses AMFConfigurationUpdate (TS 38.413 §9.2.6.9).
type AMFConfigurationUpdateFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*AMFConfigurationUpdateFailure) MessageName() string { return "AMFConfigurationUpdateFailure" }

func (m *AMFConfigurationUpdateFailure) ies(c *container) {
	c.cause(&m.Cause)
	optional(c, ie.ProtocolIEIDTimeToWait, ignore, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&m.Diagnostics)
}

// AMFStatusIndication tells a RAN node to choose another AMF for some GUAMIs (TS 38.413 §9.2.6.10).
type AMFStatusIndication struct {
	Unavailable []ident.GUAMI // at least one
}

func (*AMFStatusIndication) MessageName() string { return "AMFStatusIndication" }

func (m *AMFStatusIndication) ies(c *container) {
	mandatory(c, ie.ProtocolIEIDUnavailableGUAMIList, reject, &m.Unavailable, unavailableGUAMIs)
}

func optionalCapacity(c *coder, v **uint8) { pointer(c, v, capacity) }

func unavailableGUAMIs(c *coder, v *[]ident.GUAMI) {
	list(c, v, "GUAMIs", 256, func(c *coder, v *ident.GUAMI) {
		var hasTimer, hasBackup bool
		t := c.sequence(&hasTimer, &hasBackup)
		guami(c, v)
		discard[ie.TimerApproachForGUAMIRemoval](c, hasTimer)
		discard[ie.AMFName](c, hasBackup)
		c.end(t)
	})
}
