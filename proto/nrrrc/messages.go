// Package nrrrc encodes and decodes the NR RRC messages of TS 38.331 that cellrig uses.
//
// Each message is a small struct that holds what a network with no physical layer acts on. Encode fills in the
// other mandatory fields; Decode reads them and leaves them out; Describe shows everything.
package nrrrc

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// Transaction pairs a response with its command: 0 to 3.
type Transaction uint8

// MIB is the master information block.
type MIB struct {
	Barred bool
}

// SIB1 says whose cell this is and who may camp on it. Where a shared cell gives its networks different
// identities, Decode lists every network, with the TAC, cell and reservation of the first.
type SIB1 struct {
	PLMNs               []ident.PLMN // 1 to 12
	TAC                 ident.TAC
	Cell                ident.NCI
	QRxLevMin           int // dBm, -140 to -44, sent as the even value at or above; zero leaves it out
	ReservedForOperator bool
	EmergencySupport    bool
	T300                time.Duration // sent as the nearest value at or above, up to 2 s; zero leaves the timers out
}

// Paging calls up to 32 idle UEs. Decode leaves out the records for UEs in RRC_INACTIVE.
type Paging struct {
	UEs []ident.STMSI5G
}

// SetupRequest asks for a connection.
type SetupRequest struct {
	Identity uint64 // 39 bits: the low part of the 5G-S-TMSI, or a random value
	Random   bool
	Cause    EstablishmentCause
}

// Setup grants a connection and sets up SRB1.
type Setup struct {
	Transaction Transaction
}

// Reject refuses a connection.
type Reject struct {
	WaitTime time.Duration // sent as whole seconds, rounded up, to 16 s; zero leaves it out
}

// SetupComplete confirms a connection and carries the initial NAS message.
type SetupComplete struct {
	Transaction   Transaction
	SelectedPLMN  int          // index into SIB1.PLMNs, from 0
	RegisteredAMF *ident.GUAMI // a zero PLMN is left out, and means the selected one
	Slices        []ident.SNSSAI
	NAS           []byte
	STMSIPart2    *uint16        // the high 9 bits of the 5G-S-TMSI whose low part was in the SetupRequest
	STMSI         *ident.STMSI5G // never together with STMSIPart2
}

// SecurityModeCommand starts access stratum security. Spare algorithms pass both ways, for the UE to refuse.
type SecurityModeCommand struct {
	Transaction Transaction
	Ciphering   security.Ciphering
	Integrity   security.Integrity
}

// SecurityModeComplete accepts a SecurityModeCommand.
type SecurityModeComplete struct {
	Transaction Transaction
}

// SecurityModeFailure refuses a SecurityModeCommand.
type SecurityModeFailure struct {
	Transaction Transaction
}

// CapabilityEnquiry asks what the UE can do on one to eight RATs.
type CapabilityEnquiry struct {
	Transaction Transaction
	RATs        []RAT
}

// CapabilityInformation answers a CapabilityEnquiry.
type CapabilityInformation struct {
	Transaction Transaction
	Containers  []CapabilityContainer
}

// CapabilityContainer holds a UE's capabilities on one RAT, in the encoding of that RAT.
type CapabilityContainer struct {
	RAT   RAT
	Value []byte
}

// DRBID identifies a data radio bearer of a UE: 1 to 32.
type DRBID uint8

// MaxDRB is how many data radio bearers a UE can have. It is also the highest DRBID that Encode can set up or
// release, since it puts bearer n on logical channel n+3.
const MaxDRB DRBID = 29

// DRB adds a data radio bearer, or changes the QoS flows mapped to one.
type DRB struct {
	ID             DRBID
	Session        ident.PSI
	Default        bool // carries the session's flows that are mapped to no bearer
	AddFlows       []qos.QFI
	ReleaseFlows   []qos.QFI
	Unacknowledged bool // RLC UM, not AM
	// Existing marks a change to a bearer that the UE has. What TS 38.331 allows only at set-up is then left
	// out, the RLC mode included. With a zero Session, the mapping of flows is left out too.
	Existing bool
}

// Reconfiguration adds, changes and releases radio bearers and measurements. With Sync, it is a handover command.
type Reconfiguration struct {
	Transaction Transaction
	AddSRB2     bool
	AddDRBs     []DRB
	ReleaseDRBs []DRBID
	NAS         [][]byte

	Measurements mobility.MeasConfig
	Sync         *mobility.Target // reconfigurationWithSync
	KeyUpdate    *KeyUpdate
	Algorithms   *mobility.Algorithms // Decode leaves out a choice that has no integrity algorithm
	// FullConfig has the UE drop its bearers and measurements first. SRB1 is then set up anew.
	FullConfig bool
	// ReestablishPDCP restarts PDCP and RLC under new keys: for each Existing bearer in AddDRBs, for SRB2 unless
	// that is being added, and with Sync for SRB1. With FullConfig nothing is left to restart, and it is not sent.
	ReestablishPDCP bool
}

// KeyUpdate is the masterKeyUpdate, which tells a UE how to derive the key of the target cell (TS 38.331 §5.3.5.7).
type KeyUpdate struct {
	KeySetChange bool // from a new KAMF, not from the present key or a next hop
	NCC          security.NCC
	NAS          []byte // the value of a NAS transparent container (TS 24.501 §9.11.2.6, §9.11.2.9); nil leaves it out
}

// ReconfigurationComplete accepts a Reconfiguration.
type ReconfigurationComplete struct {
	Transaction Transaction
}

// MobilityFromNRCommand hands a UE over to E-UTRA. Decode refuses any other target.
type MobilityFromNRCommand struct {
	Transaction   Transaction
	Container     []byte // an lterrc.Reconfiguration, as lterrc.Encode writes it
	NASSecurity   []byte // the value of the N1 mode to S1 mode NAS transparent container (TS 24.501 §9.11.2.7)
	VoiceFallback bool   // the handover is for an IMS voice call
}

// MeasurementReport tells of an event that a mobility.Measurement asked for.
type MeasurementReport mobility.Report

// ReestablishmentRequest asks a cell to take up a connection that was lost.
type ReestablishmentRequest mobility.ReestablishmentRequest

// Reestablishment grants a ReestablishmentRequest. It comes on SRB1, with integrity under the new key but unciphered.
type Reestablishment struct {
	Transaction Transaction
	NCC         security.NCC
}

// ReestablishmentComplete confirms a Reestablishment.
type ReestablishmentComplete struct {
	Transaction Transaction
}

// Release ends a connection.
type Release struct {
	Transaction     Transaction
	WaitTime        time.Duration // as in Reject
	RedirectEUTRA   *uint32       // EARFCN
	RedirectNR      *uint32       // NR-ARFCN; never together with RedirectEUTRA
	EUTRAPriorities []FrequencyPriority
}

// FrequencyPriority ranks a carrier for cell reselection.
type FrequencyPriority struct {
	Frequency uint32
	Priority  uint8 // 0, the lowest, to 7
}

// DLInformationTransfer carries a NAS message to the UE.
type DLInformationTransfer struct {
	Transaction Transaction
	NAS         []byte
}

// ULInformationTransfer carries a NAS message from the UE.
type ULInformationTransfer struct {
	NAS []byte
}
