package gtpv2

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// ForwardRelocationRequest asks the target AMF or MME to prepare a handover (TS 29.274 §7.3.1). It is in the terms of
// EPS whichever way the UE moves.
type ForwardRelocationRequest struct {
	IMSI             ident.IMSI
	Sender           FTEID
	Connections      []PDNConnection
	SGW              ident.Tunnel // on S11. An AMF has none, and the zero value travels as TEID 0 at 0.0.0.0.
	MM               *MMContext   // with NH and NCC
	DirectForwarding bool         // the source RAN node has a path to the target
	Container        []byte       // source to target, as NGAP or S1AP carries it
	Target           Target
	RANCause         s1ap.Cause // mapped by an AMF from that of NGAP
	SelectedPLMN     ident.PLMN
	ServingNetwork   ident.PLMN // at the source
}

// MessageName implements proto.Message.
func (*ForwardRelocationRequest) MessageName() string      { return TypeForwardRelocationRequest.String() }
func (*ForwardRelocationRequest) messageType() MessageType { return TypeForwardRelocationRequest }

func (m *ForwardRelocationRequest) table(t *table) {
	field(t, ieIMSI, conditional, &m.IMSI, appendIMSI, parseIMSI)
	field(t, ieSender, mandatory, &m.Sender, appendFTEID, parseFTEID)
	groups(t, iePDNConnection, conditional, &m.Connections, (*PDNConnection).table)
	t.sgw(ieSGWControl, interfaceS11SGW, &m.SGW)
	field(t, ieMMContext, mandatory, &m.MM, appendMMContext, parseMMContext)
	t.flag(flagDirectForwarding, &m.DirectForwarding)
	t.typed(ieContainer, containerEUTRAN, &m.Container)
	field(t, ieTarget, conditional, &m.Target, appendTarget, parseTarget)
	field(t, ieRANCause, conditional, &m.RANCause, appendRANCause, parseRANCause)
	field(t, ieSelectedPLMN, conditional, &m.SelectedPLMN, appendSelectedPLMN, parseSelectedPLMN)
	field(t, ieServingNetwork, optional, &m.ServingNetwork, appendPLMN, parsePLMN)
}

// ForwardRelocationResponse says whether the target is ready for the UE (TS 29.274 §7.3.2). A rejection carries only
// its causes.
type ForwardRelocationResponse struct {
	Cause      Cause
	Offending  IE // of the request, if one is the reason for a rejection
	Sender     FTEID
	SGWChanged bool // always, between 5GS and EPS
	Bearers    []SetUpBearer
	RANCause   s1ap.Cause
	Container  []byte // target to source, as NGAP or S1AP carries it
}

// MessageName implements proto.Message.
func (*ForwardRelocationResponse) MessageName() string      { return TypeForwardRelocationResponse.String() }
func (*ForwardRelocationResponse) messageType() MessageType { return TypeForwardRelocationResponse }

func (m *ForwardRelocationResponse) table(t *table) {
	if t.cause(&m.Cause, &m.Offending); !m.Cause.Accepted() {
		field(t, ieRANCause, optional, &m.RANCause, appendRANCause, parseRANCause)
		return
	}
	field(t, ieSender, conditional, &m.Sender, appendFTEID, parseFTEID)
	t.flag(flagSGWChanged, &m.SGWChanged)
	groups(t, ieBearerContext, conditional, &m.Bearers, (*SetUpBearer).table)
	field(t, ieRANCause, optional, &m.RANCause, appendRANCause, parseRANCause)
	t.typed(ieContainer, containerEUTRAN, &m.Container)
}

// SetUpBearer is a bearer that the target has admitted, with where its downlink data may be forwarded
// (TS 29.274 Table 7.3.2-2).
type SetUpBearer struct {
	EBI      ident.EBI
	Direct   ident.Tunnel // at the target eNB or gNB
	Indirect ident.Tunnel // at an SGW or a UPF
}

func (b *SetUpBearer) table(t *table) {
	field(t, ieEBI, mandatory, &b.EBI, appendEBI, parseEBI)
	t.tunnel(ieRANForwarding, conditional, interfaceRANForwarding, &b.Direct)
	t.tunnel(ieCoreForwarding, conditional, interfaceCoreForwarding, &b.Indirect)
}

// ForwardRelocationCompleteNotification tells the source that the UE has arrived (TS 29.274 §7.3.3).
type ForwardRelocationCompleteNotification struct{}

// MessageName implements proto.Message.
func (m *ForwardRelocationCompleteNotification) MessageName() string { return m.messageType().String() }
func (*ForwardRelocationCompleteNotification) table(*table)          {}
func (*ForwardRelocationCompleteNotification) messageType() MessageType {
	return TypeForwardRelocationCompleteNotification
}

// ForwardRelocationCompleteAcknowledge answers the notification (TS 29.274 §7.3.4).
type ForwardRelocationCompleteAcknowledge struct {
	Cause     Cause
	Offending IE
}

// MessageName implements proto.Message.
func (m *ForwardRelocationCompleteAcknowledge) MessageName() string { return m.messageType().String() }
func (m *ForwardRelocationCompleteAcknowledge) table(t *table)      { t.cause(&m.Cause, &m.Offending) }
func (*ForwardRelocationCompleteAcknowledge) messageType() MessageType {
	return TypeForwardRelocationCompleteAcknowledge
}

// RelocationCancelRequest has the target give up a handover (TS 29.274 §7.3.16).
type RelocationCancelRequest struct {
	IMSI ident.IMSI // all that names the UE until the source has the target's TEID
}

// MessageName implements proto.Message.
func (*RelocationCancelRequest) MessageName() string      { return TypeRelocationCancelRequest.String() }
func (*RelocationCancelRequest) messageType() MessageType { return TypeRelocationCancelRequest }

func (m *RelocationCancelRequest) table(t *table) {
	field(t, ieIMSI, conditional, &m.IMSI, appendIMSI, parseIMSI)
}

// RelocationCancelResponse answers a RelocationCancelRequest (TS 29.274 §7.3.17).
type RelocationCancelResponse struct {
	Cause     Cause
	Offending IE
}

// MessageName implements proto.Message.
func (*RelocationCancelResponse) MessageName() string      { return TypeRelocationCancelResponse.String() }
func (*RelocationCancelResponse) messageType() MessageType { return TypeRelocationCancelResponse }
func (m *RelocationCancelResponse) table(t *table)         { t.cause(&m.Cause, &m.Offending) }
