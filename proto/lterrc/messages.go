// Package lterrc encodes and decodes the LTE RRC messages of TS 36.331 that cellrig uses.
//
// Each message is a small struct that holds what a network with no physical layer acts on. Encode fills in the
// other mandatory fields; Decode reads them and leaves them out; Describe shows everything. A message has the Go
// name of its counterpart in package nrrrc.
package lterrc

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// Transaction pairs a response with its command: 0 to 3.
type Transaction uint8

// MIB is the master information block. Unlike NR's, it says nothing of barring.
type MIB struct {
	Bandwidth uint8 // resource blocks: 6, 15, 25, 50, 75 or 100; zero is sent as 100
}

// SIB1 says whose cell this is and who may camp on it. Decode gives the reservation of the first network.
type SIB1 struct {
	PLMNs               []ident.PLMN // 1 to 6
	TAC                 ident.TAC
	Cell                ident.ECI
	Barred              bool
	QRxLevMin           int    // dBm, -140 to -44, sent as the even value at or above; zero is sent as -140
	Band                uint16 // 1 to 256; zero is sent as 1
	ReservedForOperator bool
	EmergencySupport    bool
	SchedulesSIB14      bool // a UE looks for SIB14 only if this is set
}

// SystemInformation carries one or both of its blocks. Decode leaves out all others, and so may give neither.
type SystemInformation struct {
	SIB2  *SIB2
	SIB14 *SIB14
}

// SIB2 holds what a UE needs to ask for a connection.
type SIB2 struct {
	T300       time.Duration // sent as the nearest value at or above, up to 2 s; zero is sent as 1 s
	VoiceCause bool          // a UE may use CauseMOVoiceCall
}

// SIB14 sets extended access barring. With neither field, nobody is barred.
type SIB14 struct {
	Common  *EAB
	PerPLMN []*EAB // in the order of SIB1.PLMNs, nil where there is no barring; never together with Common
}

// For returns the barring, or nil, in the network with that index into SIB1.PLMNs (TS 36.331 §5.3.3.12).
func (s *SIB14) For(plmn int) *EAB {
	if plmn >= 0 && plmn < len(s.PerPLMN) {
		return s.PerPLMN[plmn]
	}
	return s.Common
}

// EAB bars some access classes among the UEs that are configured for extended access barring.
type EAB struct {
	Category EABCategory
	Classes  uint16 // 1<<n bars access class n, for 0 to 9
}

// Bars reports whether the access class is barred to UEs of the category. A nil EAB bars none.
func (e *EAB) Bars(class uint8) bool { return e != nil && e.Classes>>class&1 != 0 }

// Paging calls up to 16 idle UEs, and announces changes to all. Decode leaves out the records for the CS domain
// and for a 5G core.
type Paging struct {
	UEs                []ident.STMSI
	IMSIs              []ident.IMSI
	SystemInfoModified bool
	EABModified        bool // eab-ParamModification: SIB14 has changed
}

// SetupRequest is RRCConnectionRequest. It asks for a connection.
type SetupRequest struct {
	Identity uint64 // 40 bits: an S-TMSI as its Uint40 gives it, or a random value
	Random   bool
	Cause    EstablishmentCause
}

// Setup grants a connection and sets up SRB1.
type Setup struct {
	Transaction Transaction
}

// Reject refuses a connection.
type Reject struct {
	WaitTime         time.Duration // sent as whole seconds, rounded up, to 16 s; zero is sent as 1 s
	ExtendedWaitTime time.Duration // for delay tolerant access: whole seconds, rounded up, to 30 min; zero leaves it out
}

// SetupComplete confirms a connection and carries the initial NAS message.
type SetupComplete struct {
	Transaction   Transaction
	SelectedPLMN  int           // index into SIB1.PLMNs, from 0
	RegisteredMME *ident.GUMMEI // a zero PLMN is left out, and means the selected one
	GUMMEIType    GUMMEIType
	NAS           []byte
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

// MaxDRB is how many data radio bearers a UE can have. It is also the highest DRBID that Encode can set up,
// since it puts bearer n on logical channel n+2.
const MaxDRB DRBID = 8

// DRB adds a data radio bearer, or changes one.
type DRB struct {
	ID             DRBID
	EBI            ident.EBI
	Unacknowledged bool // RLC UM, not AM
	// Existing marks a change to a bearer that the UE has. What TS 36.331 allows only at set-up is then left
	// out, the EBI and the RLC mode included.
	Existing bool
}

// Reconfiguration adds, changes and releases radio bearers and measurements. With Mobility, it is a handover command.
type Reconfiguration struct {
	Transaction Transaction
	AddSRB2     bool
	AddDRBs     []DRB
	ReleaseDRBs []DRBID
	NAS         [][]byte

	Measurements mobility.MeasConfig
	Mobility     *mobility.Target // mobilityControlInfo
	Security     *HandoverSecurity
	// FullConfig has the UE drop its bearers and measurements first. SRB1 is then set up anew.
	FullConfig bool
}

// HandoverSecurity tells a UE how to derive the key of the target cell. Decode leaves out the forms for a handover
// from 2G or 3G, and for E-UTRA with a 5G core.
type HandoverSecurity struct {
	From5GS    bool                 // fivegc-ToEPC, not intraLTE
	Algorithms *mobility.Algorithms // nil keeps them, which a handover from 5GS cannot
	KeyChange  bool                 // from a new KASME, not from the present key or a next hop; never with From5GS
	NCC        security.NCC
}

// ReconfigurationComplete accepts a Reconfiguration.
type ReconfigurationComplete struct {
	Transaction Transaction
}

// MobilityFromEUTRACommand hands a UE over to NR. Decode refuses any other purpose or target.
type MobilityFromEUTRACommand struct {
	Transaction Transaction
	Container   []byte // an nrrrc.Reconfiguration, as nrrrc.EncodeReconfiguration writes it
}

// MeasurementReport tells of an event that a mobility.Measurement asked for.
type MeasurementReport mobility.Report

// ReestablishmentRequest asks a cell to take up a connection that was lost.
type ReestablishmentRequest mobility.ReestablishmentRequest

// Reestablishment grants a ReestablishmentRequest, and sets up SRB1 again.
type Reestablishment struct {
	Transaction Transaction
	NCC         security.NCC
}

// ReestablishmentComplete confirms a Reestablishment.
type ReestablishmentComplete struct {
	Transaction Transaction
}

// ReestablishmentReject refuses a ReestablishmentRequest. NR has none: a gNB answers with a Setup.
type ReestablishmentReject struct{}

// Release ends a connection. Decode leaves out redirection to, and the priorities of, older RATs.
type Release struct {
	Transaction      Transaction
	Cause            ReleaseCause
	ExtendedWaitTime time.Duration // as in Reject
	RedirectEUTRA    *uint32       // EARFCN
	RedirectNR       *uint32       // NR-ARFCN; never together with RedirectEUTRA
	EUTRAPriorities  []FrequencyPriority
	NRPriorities     []FrequencyPriority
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
