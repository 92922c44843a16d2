package ngap

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
)

// NGSetupRequest opens a RAN node's association with an AMF (TS 38.413 §9.2.6.1).
type NGSetupRequest struct {
	PLMN      ident.PLMN
	GNB       ident.GNBID
	N3IWF     *uint16 // set in place of GNB by an N3IWF
	Name      string  // optional
	Areas     []SupportedTA
	PagingDRX PagingDRX // zero is sent as DRX128
}

// NGSetupResponse accepts a RAN node (TS 38.413 §9.2.6.2).
type NGSetupResponse struct {
	Name     string
	GUAMIs   []ident.GUAMI
	Capacity uint8 // relative to the other AMFs of the set
	PLMNs    []PLMNSlices
}

// NGSetupFailure refuses a RAN node (TS 38.413 §9.2.6.3).
type NGSetupFailure struct {
	Cause      Cause
	TimeToWait time.Duration // optional: 1, 2, 5, 10, 20 or 60 s
}

// NGReset drops UE-associated connections (TS 38.413 §9.2.6.11).
type NGReset struct {
	Cause       Cause
	Connections []Connection // none means all
}

// NGResetAcknowledge answers NGReset (TS 38.413 §9.2.6.12).
type NGResetAcknowledge struct {
	Connections []Connection
}

// ErrorIndication reports a fault that no failure message can (TS 38.413 §9.2.6.13). Every field is optional.
type ErrorIndication struct {
	AMF   *AMFUEID
	RAN   *RANUEID
	Cause Cause
}

// Paging asks a RAN node to page an idle UE (TS 38.413 §9.2.4.1).
type Paging struct {
	STMSI ident.STMSI5G
	DRX   PagingDRX // optional: the UE's own cycle
	TAIs  []ident.TAI
}

func (*NGSetupRequest) MessageName() string { return "NGSetupRequest" }
func (*NGSetupRequest) message()            {}

func (*NGSetupResponse) MessageName() string { return "NGSetupResponse" }
func (*NGSetupResponse) message()            {}

func (*NGSetupFailure) MessageName() string { return "NGSetupFailure" }
func (*NGSetupFailure) message()            {}

func (*NGReset) MessageName() string { return "NGReset" }
func (*NGReset) message()            {}

func (*NGResetAcknowledge) MessageName() string { return "NGResetAcknowledge" }
func (*NGResetAcknowledge) message()            {}

func (*ErrorIndication) MessageName() string { return "ErrorIndication" }
func (*ErrorIndication) message()            {}

func (*Paging) MessageName() string { return "Paging" }
func (*Paging) message()            {}
