package gtpv2

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// ContextRequest asks the old AMF or MME for the context of a UE that has come to the new one (TS 29.274 §7.3.5).
type ContextRequest struct {
	IMSI        ident.IMSI // once the new node has authenticated the UE
	GUTI        ident.GUTI // mapped from the 5G-GUTI, if the UE gave one
	TAURequest  []byte     // whole and protected, for the old node to verify
	Sender      FTEID
	RAT         RAT  // of the new system
	MSValidated bool // the new node has authenticated the UE, so the old one verifies nothing
	TargetPLMN  ident.PLMN
	WithoutPDN  bool // the new node takes a UE that has no PDN connection, as every AMF does
}

// MessageName implements proto.Message.
func (*ContextRequest) MessageName() string      { return TypeContextRequest.String() }
func (*ContextRequest) messageType() MessageType { return TypeContextRequest }

func (m *ContextRequest) table(t *table) {
	field(t, ieIMSI, conditional, &m.IMSI, appendIMSI, parseIMSI)
	field(t, ieGUTI, conditional, &m.GUTI, appendGUTI, parseGUTI)
	t.typed(ieCompleteRequest, completeTAURequest, &m.TAURequest)
	field(t, ieSender, conditional, &m.Sender, appendFTEID, parseFTEID)
	field(t, ieRAT, conditional, &m.RAT, appendOctet, parseRAT)
	t.flag(flagMSValidated, &m.MSValidated)
	field(t, ieServingNetwork, optional, &m.TargetPLMN, appendPLMN, parsePLMN)
	t.flag(flagWithoutPDN, &m.WithoutPDN)
}

// ContextResponse gives the UE's context, in the terms of EPS whichever way the UE moves (TS 29.274 §7.3.6).
// A rejection carries nothing after the IMSI (§6.1.1).
type ContextResponse struct {
	Cause       Cause
	Offending   IE // of the request, if one is the reason for a rejection
	IMSI        ident.IMSI
	MM          *MMContext
	Connections []PDNConnection
	Sender      FTEID
	SGW         ident.Tunnel // on S11; an AMF gives none
	RAT         RAT          // of the old system
}

// MessageName implements proto.Message.
func (*ContextResponse) MessageName() string      { return TypeContextResponse.String() }
func (*ContextResponse) messageType() MessageType { return TypeContextResponse }

func (m *ContextResponse) table(t *table) {
	if t.cause(&m.Cause, &m.Offending); !m.Cause.Accepted() {
		field(t, ieIMSI, optional, &m.IMSI, appendIMSI, parseIMSI)
		return
	}
	field(t, ieIMSI, conditional, &m.IMSI, appendIMSI, parseIMSI)
	field(t, ieMMContext, conditional, &m.MM, appendMMContext, parseMMContext)
	groups(t, iePDNConnection, conditional, &m.Connections, (*PDNConnection).table)
	field(t, ieSender, conditional, &m.Sender, appendFTEID, parseFTEID)
	t.tunnel(ieSGWControl, conditional, interfaceS11SGW, &m.SGW)
	field(t, ieRAT, optional, &m.RAT, appendOctet, parseRAT)
}

// PDNConnection is a PDN connection, or the one that a PDU session maps to (TS 29.274 Table 7.3.6-2).
type PDNConnection struct {
	APN         APN
	Type        ident.SessionType // has an IE only where the addresses do not tell it
	IPv4, IPv6  netip.Addr
	LinkedEBI   ident.EBI    // of the default bearer
	PGW         ident.Tunnel // for the control plane of S5/S8
	PGWName     string       // the FQDN by which an AMF finds the SMF
	Bearers     []BearerContext
	AMBR        qos.Rates
	LowPriority bool // the UE signalled low access priority when it asked for the connection
}

func (c *PDNConnection) table(t *table) {
	field(t, ieAPN, mandatory, &c.APN, appendName, parseName)
	t.address(ieIPv4, 4, &c.IPv4)
	t.address(ieIPv6, 16, &c.IPv6)
	field(t, ieEBI, mandatory, &c.LinkedEBI, appendEBI, parseEBI)
	t.tunnel(iePGWControl, mandatory, interfaceS5PGWControl, &c.PGW)
	field(t, ieFQDN, optional, &c.PGWName, appendName, parseName)
	groups(t, ieBearerContext, mandatory, &c.Bearers, (*BearerContext).table)
	field(t, ieAMBR, mandatory, &c.AMBR, appendAMBR, parseAMBR)
	t.flag(flagLowPriority, &c.LowPriority)
	t.pdnType(&c.Type, c.typeOfAddresses())
}

func (c *PDNConnection) typeOfAddresses() ident.SessionType {
	switch {
	case c.IPv4.IsValid() && c.IPv6.IsValid():
		return ident.IPv4v6
	case c.IPv4.IsValid():
		return ident.IPv4
	case c.IPv6.IsValid():
		return ident.IPv6
	}
	return 0
}

// BearerContext is an EPS bearer of a PDNConnection (TS 29.274 Table 7.3.6-3).
type BearerContext struct {
	EBI ident.EBI
	TFT naseps.TFT
	SGW ident.Tunnel // on S1-U. 5GS has no SGW, and its zero value travels as TEID 0 at 0.0.0.0.
	PGW ident.Tunnel // for the user plane of S5/S8
	QoS qos.Bearer
}

func (c *BearerContext) table(t *table) {
	field(t, ieEBI, mandatory, &c.EBI, appendEBI, parseEBI)
	t.tft(&c.TFT)
	t.sgw(ieSGWUser, interfaceS1SGW, &c.SGW)
	t.tunnel(iePGWUser, conditional, interfaceS5PGWUser, &c.PGW)
	field(t, ieBearerQoS, mandatory, &c.QoS, appendQoS, parseQoS)
}

// ContextAcknowledge answers a ContextResponse that accepts (TS 29.274 §7.3.7). After a rejection the old node goes on
// as if it had never been asked.
type ContextAcknowledge struct {
	Cause      Cause
	Offending  IE   // of the response, if one is the reason for a rejection
	SGWChanged bool // always, between 5GS and EPS
}

// MessageName implements proto.Message.
func (*ContextAcknowledge) MessageName() string      { return TypeContextAcknowledge.String() }
func (*ContextAcknowledge) messageType() MessageType { return TypeContextAcknowledge }

func (m *ContextAcknowledge) table(t *table) {
	if t.cause(&m.Cause, &m.Offending); m.Cause.Accepted() {
		t.flag(flagSGWChanged, &m.SGWChanged)
	}
}

// CheckN26 returns an *InvalidError if a message lacks a conditional IE without which its procedure cannot run on N26
// (TS 29.274 §7.7.6). Decode cannot tell, since the conditions differ from interface to interface.
func CheckN26(m Message) error {
	var missing IE
	switch m := m.(type) {
	case *ContextRequest:
		switch {
		case m.IMSI == "" && m.GUTI.IsZero():
			missing = ieGUTI
		case m.Sender == FTEID{}:
			missing = ieSender
		}
	case *ContextResponse:
		switch {
		case !m.Cause.Accepted():
		case m.IMSI == "":
			missing = ieIMSI
		case m.MM == nil:
			missing = ieMMContext
		case m.Sender == FTEID{}:
			missing = ieSender
		}
	case *ForwardRelocationRequest:
		switch {
		case m.IMSI == "":
			missing = ieIMSI
		case len(m.Connections) == 0:
			missing = iePDNConnection
		case len(m.Container) == 0:
			missing = ieContainer
		case m.Target == Target{}:
			missing = ieTarget
		case m.MM == nil || m.MM.NH == security.Key256{}: // the target's keys stem from it
			return &InvalidError{Type: m.messageType(), Cause: CauseMandatoryIEIncorrect, Offending: ieMMContext, Err: errNoNextHop}
		}
	case *ForwardRelocationResponse:
		switch {
		case !m.Cause.Accepted():
		case m.Sender == FTEID{}:
			missing = ieSender
		case len(m.Bearers) == 0:
			missing = ieBearerContext
		case len(m.Container) == 0:
			missing = ieContainer
		}
	}
	if missing == (IE{}) {
		return nil
	}
	return &InvalidError{Type: m.messageType(), Cause: CauseConditionalIEMissing, Offending: missing, Err: errAbsent}
}
