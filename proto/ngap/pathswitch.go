package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// PathSwitchRequest asks for the downlink of a UE that has come over Xn (TS 38.413 §9.2.3.8). Its two identities
// are of different connections, so it is no UEMessage.
type PathSwitchRequest struct {
	RAN          RANUEID
	SourceAMF    AMFUEID // the AMF's identity for the UE at the source
	Location     Location
	Capabilities SecurityCapabilities
	Sessions     []SessionTransfer // at least one, each with a PathSwitchRequestTransfer
	Failed       []SessionTransfer // each with a PathSwitchRequestSetupFailedTransfer
}

func (*PathSwitchRequest) MessageName() string { return "PathSwitchRequest" }

func (m *PathSwitchRequest) ies(c *container) {
	essential(c, ie.ProtocolIEIDRANUENGAPID, reject, &m.RAN, ranID)
	essential(c, ie.ProtocolIEIDSourceAMFUENGAPID, reject, &m.SourceAMF, amfID)
	mandatory(c, ie.ProtocolIEIDUserLocationInformation, ignore, &m.Location, location)
	mandatory(c, ie.ProtocolIEIDUESecurityCapabilities, ignore, &m.Capabilities, securityCapabilities)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceToBeSwitchedDLList, reject, &m.Sessions, sessionTransfers)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceFailedToSetupListPSReq, &m.Failed)
}

// PathSwitchRequestAcknowledge says which sessions were switched (TS 38.413 §9.2.3.9).
type PathSwitchRequestAcknowledge struct {
	UEIDs
	Capabilities       *SecurityCapabilities // the AMF's, if the request's differed
	Security           SecurityContext
	NewSecurityContext bool              // NH is a key derived from a new K_AMF
	Switched           []SessionTransfer // at least one, each with a PathSwitchRequestAcknowledgeTransfer
	Released           []SessionTransfer // each with a PathSwitchRequestUnsuccessfulTransfer
	AllowedSlices      []ident.SNSSAI
}

func (*PathSwitchRequestAcknowledge) MessageName() string { return "PathSwitchRequestAcknowledge" }

func (m *PathSwitchRequestAcknowledge) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	optional(c, ie.ProtocolIEIDUESecurityCapabilities, reject, m.Capabilities != nil, &m.Capabilities, optionalCapabilities)
	mandatory(c, ie.ProtocolIEIDSecurityContext, reject, &m.Security, securityContext)
	optional(c, ie.ProtocolIEIDNewSecurityContextInd, reject, m.NewSecurityContext, &m.NewSecurityContext, flag)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceSwitchedList, ignore, &m.Switched, sessionTransfers)
	c.outcomes(ie.ProtocolIEIDPDUSessionResourceReleasedListPSAck, &m.Released)
	mandatory(c, ie.ProtocolIEIDAllowedNSSAI, reject, &m.AllowedSlices, allowedSlices)
	c.Skip(ie.ProtocolIEIDUERadioCapabilityID)
}

// PathSwitchRequestFailure says that no session was switched (TS 38.413 §9.2.3.10). Each has its own cause.
type PathSwitchRequestFailure struct {
	UEIDs
	Released    []SessionTransfer // at least one, each with a PathSwitchRequestUnsuccessfulTransfer
	Diagnostics *Diagnostics
}

func (*PathSwitchRequestFailure) MessageName() string { return "PathSwitchRequestFailure" }

func (m *PathSwitchRequestFailure) ies(c *container) {
	c.ueIDs(ignore, &m.UEIDs)
	mandatory(c, ie.ProtocolIEIDPDUSessionResourceReleasedListPSFail, ignore, &m.Released, sessionTransfers)
	c.diagnostics(&m.Diagnostics)
}

// PathSwitchRequestTransfer is the target's end of a session's user plane (TS 38.413 §9.3.4.8).
type PathSwitchRequestTransfer struct {
	Downlink ident.Tunnel
	Flows    []qos.QFI // those accepted: at least one
}

// Encode returns the octets that the AMF passes on.
func (t PathSwitchRequestTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodePathSwitchRequestTransfer reads what PathSwitchRequestTransfer.Encode writes.
func DecodePathSwitchRequestTransfer(b []byte) (*PathSwitchRequestTransfer, error) {
	return decodeTransfer[PathSwitchRequestTransfer](b)
}

func (*PathSwitchRequestTransfer) name() string { return "PathSwitchRequestTransfer" }

func (t *PathSwitchRequestTransfer) layout(c *coder) {
	var reused, security bool
	s := c.sequence(&reused, &security)
	tunnel(c, &t.Downlink)
	discard[ie.DLNGUTNLInformationReused](c, reused)
	if security {
		information := c.sequence()
		discardSecurityResult(c, true)
		securityIndication(c, new(SecurityIndication))
		c.end(information)
	}
	flowIDs(c, &t.Flows)
	c.end(s)
}

// PathSwitchRequestAcknowledgeTransfer is the SMF's answer for a session that it switched (TS 38.413 §9.3.4.9).
type PathSwitchRequestAcknowledgeTransfer struct {
	Uplink   ident.Tunnel       // optional: replaces the one that the source had
	Security SecurityIndication // optional
}

// Encode returns the octets that the AMF passes on.
func (t PathSwitchRequestAcknowledgeTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodePathSwitchRequestAcknowledgeTransfer reads what PathSwitchRequestAcknowledgeTransfer.Encode writes.
func DecodePathSwitchRequestAcknowledgeTransfer(b []byte) (*PathSwitchRequestAcknowledgeTransfer, error) {
	return decodeTransfer[PathSwitchRequestAcknowledgeTransfer](b)
}

func (*PathSwitchRequestAcknowledgeTransfer) name() string {
	return "PathSwitchRequestAcknowledgeTransfer"
}

func (t *PathSwitchRequestAcknowledgeTransfer) layout(c *coder) {
	uplink, security := !t.Uplink.IsZero(), t.Security != SecurityIndication{}
	s := c.sequence(&uplink, &security)
	if uplink {
		tunnel(c, &t.Uplink)
	}
	if security {
		securityIndication(c, &t.Security)
	}
	c.end(s)
}

// PathSwitchRequestSetupFailedTransfer says why the target did not take a session (TS 38.413 §9.3.4.15).
type PathSwitchRequestSetupFailedTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t PathSwitchRequestSetupFailedTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

func (*PathSwitchRequestSetupFailedTransfer) name() string {
	return "PathSwitchRequestSetupFailedTransfer"
}

func (t *PathSwitchRequestSetupFailedTransfer) layout(c *coder) {
	wrapped(c, &t.Cause, cause)
}

// PathSwitchRequestUnsuccessfulTransfer says why a session was not switched (TS 38.413 §9.3.4.20).
type PathSwitchRequestUnsuccessfulTransfer struct {
	Cause Cause
}

// Encode returns the octets that the AMF passes on.
func (t PathSwitchRequestUnsuccessfulTransfer) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodePathSwitchRequestUnsuccessfulTransfer reads what Encode writes.
func DecodePathSwitchRequestUnsuccessfulTransfer(b []byte) (*PathSwitchRequestUnsuccessfulTransfer, error) {
	return decodeTransfer[PathSwitchRequestUnsuccessfulTransfer](b)
}

func (*PathSwitchRequestUnsuccessfulTransfer) name() string {
	return "PathSwitchRequestUnsuccessfulTransfer"
}

func (t *PathSwitchRequestUnsuccessfulTransfer) layout(c *coder) {
	wrapped(c, &t.Cause, cause)
}
