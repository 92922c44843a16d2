package link

import (
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// Gateway is the SMF as the MME sees it: the SGW-C and the PGW-C in one (TS 29.274 §7.2).
type Gateway struct {
	Create        Service[CreateSession, SessionCreated]
	Modify        Port[ModifyBearers]
	ReleaseAccess Service[ReleaseAccessBearers, BearerOutcome]
	Command       Service[BearerResourceCommand, BearerOutcome]
	Delete        Port[DeleteSession]
	Switch        Service[SwitchBearers, BearersSwitched]
	Forward       Service[CreateForwarding, ForwardingCreated]
}

// MME is the MME as the SMF sees it.
type MME struct {
	Notify Service[DownlinkDataNotification, BearerOutcome] // answers once the UE is found, or is not
	Change Service[BearerRequest, BearerOutcome]
	Moved  Port[SessionMoved]
}

// FirstEPSContext is where an MME's names for sessions start, so that none is an AMF's.
const FirstEPSContext SMContext = 1 << 63

// CreateSession asks for a PDN connection or, with Existing set, takes over a session from 5GS.
type CreateSession struct {
	Context     SMContext
	MME         *MME
	IMSI        ident.IMSI
	PLMN        ident.PLMN
	Existing    ident.TEID
	Handover    bool // the existing session is only made ready, and moves at SwitchBearers
	APN         ident.DNN
	Type        ident.SessionType
	EBI         ident.EBI
	Emergency   bool
	LowPriority bool
	PCO         nasie.PCO
}

// SessionCreated has the PDN connection, unless Cause is set and it has no bearers.
type SessionCreated struct {
	PDN
	BearerOutcome
	Type    ident.SessionType
	Address nasie.Address
	PCO     nasie.PCO
}

// PDN is a session as EPS knows it.
type PDN struct {
	TEID       ident.TEID // the PGW-C's, by which the session is found from either system
	APN        ident.DNN
	IPv4, IPv6 netip.Addr
	AMBR       qos.Rates
	Bearers    []Bearer // the first is the default
}

// Bearer is an EPS bearer.
type Bearer struct {
	EBI     ident.EBI
	QoS     qos.Bearer
	Filters []naseps.PacketFilter
	Uplink  ident.Tunnel
}

// ModifyBearers gives the eNB's ends of a session's tunnels, and names the dedicated bearers that are lost.
type ModifyBearers struct {
	Context  SMContext
	Downlink []BearerEnd
	Lost     naseps.EBISet
}

// SwitchBearers moves a session's tunnels to the target of a handover. It is answered once the packets go there.
type SwitchBearers struct {
	Context  SMContext
	Downlink []BearerEnd
	// From5GS stands for Context, and names a session that comes from there.
	From5GS *CreateSession
}

// BearersSwitched answers SwitchBearers.
type BearersSwitched struct {
	Accepted bool
}

// CreateForwarding asks for the tunnels of indirect forwarding, which lead to those of the target.
type CreateForwarding struct {
	Context SMContext
	To      []BearerEnd
}

// ForwardingCreated says where the source is to forward.
type ForwardingCreated struct {
	From []BearerEnd
}

// BearerEnd is one end of a bearer's tunnel.
type BearerEnd struct {
	EBI    ident.EBI
	Tunnel ident.Tunnel
}

// EndOf returns a bearer's tunnel among those, or zero.
func EndOf(ebi ident.EBI, ends []BearerEnd) ident.Tunnel {
	if i := slices.IndexFunc(ends, func(end BearerEnd) bool { return end.EBI == ebi }); i >= 0 {
		return ends[i].Tunnel
	}
	return ident.Tunnel{}
}

// ReleaseAccessBearers has a session's downlink packets buffered.
type ReleaseAccessBearers struct {
	Context SMContext
}

// BearerResourceCommand brings a UE's request for a new bearer or, with an EBI, for a change to one.
// It is answered when all that follows from it has ended.
type BearerResourceCommand struct {
	Context     SMContext
	PTI         nasie.PTI
	EBI         ident.EBI
	TFT         naseps.TFT
	QoS         *qos.Bearer
	LowPriority bool
}

// DeleteSession ends a PDN connection.
type DeleteSession struct {
	Context SMContext
}

// SessionMoved says that a PDN connection has gone to 5GS.
type SessionMoved struct {
	Context SMContext
	IMSI    ident.IMSI
}

// DownlinkDataNotification says that packets wait for the UE.
type DownlinkDataNotification struct {
	IMSI ident.IMSI
	// ErrorIndication says that the eNB does not have a tunnel that it should (TS 23.007 §21.7).
	ErrorIndication bool
}

// Operation is what a BearerRequest does.
type Operation uint8

// The operations.
const (
	CreateBearer Operation = iota
	UpdateBearer
	DeleteBearer // of the default bearer, it ends the PDN connection
)

// BearerRequest has the MME change a bearer in the UE and the eNB, paging the UE if need be.
type BearerRequest struct {
	Context   SMContext
	IMSI      ident.IMSI
	Operation Operation
	PTI       nasie.PTI
	Bearer    Bearer // with no EBI, to create it
	Cause     naseps.SMCause
	PCO       nasie.PCO
}

// BearerOutcome answers a request. Reason is set if it failed.
type BearerOutcome struct {
	EBI     ident.EBI // of a new bearer
	Cause   naseps.SMCause
	BackOff nasie.Timer
	Reason  error
}

func (CreateSession) MessageName() string    { return "Create Session Request" }
func (SessionCreated) MessageName() string   { return "Create Session Response" }
func (BearersSwitched) MessageName() string  { return "Modify Bearer Response" }
func (SessionMoved) MessageName() string     { return "Delete Bearer Request (EPS to 5GS mobility)" }
func (SwitchBearers) MessageName() string    { return "Modify Bearer Request" }
func (CreateForwarding) MessageName() string { return "Create Indirect Data Forwarding Tunnel Request" }
func (ForwardingCreated) MessageName() string {
	return "Create Indirect Data Forwarding Tunnel Response"
}
func (PDN) MessageName() string                      { return "UE EPS PDN connection" }
func (ModifyBearers) MessageName() string            { return "Modify Bearer Request" }
func (ReleaseAccessBearers) MessageName() string     { return "Release Access Bearers Request" }
func (BearerResourceCommand) MessageName() string    { return "Bearer Resource Command" }
func (DeleteSession) MessageName() string            { return "Delete Session Request" }
func (DownlinkDataNotification) MessageName() string { return "Downlink Data Notification" }
func (BearerOutcome) MessageName() string            { return "Response" }

func (r BearerRequest) MessageName() string {
	return [...]string{"Create", "Update", "Delete"}[r.Operation] + " Bearer Request"
}
