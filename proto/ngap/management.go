package ngap

import (
	"math"
	"time"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
)

// NGSetupRequest opens a RAN node's association with an AMF (TS 38.413 §9.2.6.1).
type NGSetupRequest struct {
	PLMN      ident.PLMN
	GNB       ident.GNBID
	N3IWF     *uint16 // set in place of GNB by an N3IWF
	Name      string  // optional
	Areas     []SupportedTA
	PagingDRX PagingDRX // zero is sent as DRX128, and a missing IE is read as that
}

func (*NGSetupRequest) MessageName() string { return "NGSetupRequest" }

func (m *NGSetupRequest) ies(c *container) {
	drx := &m.PagingDRX
	if !c.Reading && *drx == 0 {
		drx = new(DRX128)
	}
	mandatory(c, ie.ProtocolIEIDGlobalRANNodeID, reject, m, globalRANNodeID)
	optional(c, ie.ProtocolIEIDRANNodeName, ignore, m.Name != "", &m.Name, nodeName)
	mandatory(c, ie.ProtocolIEIDSupportedTAList, reject, &m.Areas, supportedTAs)
	mandatoryOr(c, ie.ProtocolIEIDDefaultPagingDRX, drx, DRX128, pagingDRX)
}

// NGSetupResponse accepts a RAN node (TS 38.413 §9.2.6.2).
type NGSetupResponse struct {
	Name     string
	GUAMIs   []ident.GUAMI
	Capacity uint8 // relative to the other AMFs of the set; 255 if the IE is missing, since 0 turns UEs away
	PLMNs    []PLMNSlices
}

func (*NGSetupResponse) MessageName() string { return "NGSetupResponse" }

func (m *NGSetupResponse) ies(c *container) {
	mandatory(c, ie.ProtocolIEIDAMFName, reject, &m.Name, nodeName)
	mandatory(c, ie.ProtocolIEIDServedGUAMIList, reject, &m.GUAMIs, servedGUAMIs)
	mandatoryOr(c, ie.ProtocolIEIDRelativeAMFCapacity, &m.Capacity, math.MaxUint8, capacity)
	mandatory(c, ie.ProtocolIEIDPLMNSupportList, reject, &m.PLMNs, plmnSlices)
}

// NGSetupFailure refuses a RAN node (TS 38.413 §9.2.6.3).
type NGSetupFailure struct {
	Cause       Cause
	TimeToWait  time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
	Diagnostics *Diagnostics
}

func (*NGSetupFailure) MessageName() string { return "NGSetupFailure" }

func (m *NGSetupFailure) ies(c *container) {
	c.cause(&m.Cause)
	optional(c, ie.ProtocolIEIDTimeToWait, ignore, m.TimeToWait != 0, &m.TimeToWait, timeToWait)
	c.diagnostics(&m.Diagnostics)
}

// NGReset drops UE-associated connections (TS 38.413 §9.2.6.11).
type NGReset struct {
	Cause       Cause
	Connections []Connection // none means all
}

func (*NGReset) MessageName() string { return "NGReset" }

func (m *NGReset) ies(c *container) {
	c.cause(&m.Cause)
	mandatory(c, ie.ProtocolIEIDResetType, reject, &m.Connections, resetType)
}

// NGResetAcknowledge answers NGReset (TS 38.413 §9.2.6.12).
type NGResetAcknowledge struct {
	Connections []Connection
}

func (*NGResetAcknowledge) MessageName() string { return "NGResetAcknowledge" }

func (m *NGResetAcknowledge) ies(c *container) {
	optional(c, ie.ProtocolIEIDUEAssociatedLogicalNGConnectionList, ignore, len(m.Connections) > 0, &m.Connections, connections)
}

// ErrorIndication reports a fault that no failure message can (TS 38.413 §9.2.6.13). Every field is optional.
type ErrorIndication struct {
	AMF         *AMFUEID
	RAN         *RANUEID
	Cause       Cause
	Diagnostics *Diagnostics
}

func (*ErrorIndication) MessageName() string { return "ErrorIndication" }

func (m *ErrorIndication) ies(c *container) {
	optional(c, ie.ProtocolIEIDAMFUENGAPID, ignore, m.AMF != nil, &m.AMF, optionalAMFID)
	optional(c, ie.ProtocolIEIDRANUENGAPID, ignore, m.RAN != nil, &m.RAN, optionalRANID)
	optional(c, ie.ProtocolIEIDCause, ignore, !m.Cause.IsZero(), &m.Cause, cause)
	c.diagnostics(&m.Diagnostics)
}

// Paging asks a RAN node to page an idle UE (TS 38.413 §9.2.4.1).
type Paging struct {
	STMSI ident.STMSI5G
	DRX   PagingDRX // optional: the UE's own cycle
	TAIs  []ident.TAI
}

func (*Paging) MessageName() string { return "Paging" }

func (m *Paging) ies(c *container) {
	essential(c, ie.ProtocolIEIDUEPagingIdentity, ignore, &m.STMSI, pagingIdentity)
	optional(c, ie.ProtocolIEIDPagingDRX, ignore, m.DRX != 0, &m.DRX, pagingDRX)
	mandatory(c, ie.ProtocolIEIDTAIListForPaging, ignore, &m.TAIs, pagingTAIs)
}
