// Package config describes a network: its cells, core, data networks, UEs and subscribers.
//
// A Config comes from YAML files, by Load or Parse, or is built by hand and completed by Resolve. A zero field
// means the default. So does a nil list, while an empty one means none. docs/config.md lists the defaults.
//
// A mismatch between a UE and the network, or between a base station and the core, is not an error here: it is
// how one sets up a failure to watch.
package config

import (
	"math"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// Config is a whole network.
type Config struct {
	Version     int
	PLMN        ident.PLMN
	Slices      []ident.SNSSAI // those that the core serves
	Cells       []Cell
	GNBs        []GNB
	ENBs        []ENB
	N3IWFs      []N3IWF
	Handover    Handover
	Core        Core
	SCTP        SCTP
	Networks    []Network
	Security    Security
	UEs         []UE
	Subscribers []Subscriber
	Timers      map[Timer]time.Duration // once resolved, every timer that can be set, spelt as in docs/config.md
	Triggers    Triggers

	// Warnings tell of what in the files has no effect, each as one line of the form file:line: key: reason.
	// They are not config: YAML and JSON leave them out.
	Warnings []string
}

// Timer is the name of a protocol timer, such as T3517 or inactivity, in either case.
type Timer string

// RAT is a radio access technology.
type RAT string

// The radio access technologies.
const (
	NR    RAT = "nr"
	EUTRA RAT = "eutra"
	WLAN  RAT = "wlan"
)

// ARFCN is a downlink channel: an NR-ARFCN, an EARFCN or a Wi-Fi channel number.
type ARFCN uint32

// Cell is one cell, or one Wi-Fi access point.
type Cell struct {
	Name      string
	RAT       RAT
	PLMN      ident.PLMN
	TAC       ident.TAC
	GNB       string  // the name of its gNB; empty unless RAT is NR
	ENB       string  // the name of its eNB; empty unless RAT is EUTRA
	N3IWF     string  // the name of its N3IWF; empty unless RAT is WLAN
	ID        *uint16 // its number in its gNB, which ends its NR cell identity; nil for its place among the gNB's cells, from 1
	Frequency ARFCN
	PCI       *mobility.PCI // its physical identity; once resolved, nil only in a WLAN
	Level     int           // in dBm, as UEs receive it
	Off       bool
	Barred    bool
	Delay     time.Duration // one way
	Loss      float64       // the share of user data that is lost, 0 to 1
	EAB       *EAB          // nil for none; E-UTRA only
	Voice     bool          // keeps calls on NR instead of falling back to E-UTRA; NR only
	Fallback  Fallback      // NR only
}

// Fallback is how a cell sends a UE to EPS for a call (TS 23.502 §4.13.6.1).
type Fallback string

// The ways.
const (
	FallbackRedirect Fallback = "redirect"
	FallbackHandover Fallback = "handover"
)

// Handover says when and how base stations hand a connected UE over. No pointer is nil once resolved.
type Handover struct {
	Route              HandoverRoute
	Automatic          *bool // UEs measure and report, and so follow the levels of cells
	Offset, Hysteresis *int  // of event A3, in dB; the hysteresis is that of A2 and B1 too
	TimeToTrigger      *time.Duration
	Threshold          int // in dBm: a UE goes to the other system when its cell is below it and one there is above
}

// HandoverRoute is how a handover between two stations of one radio is prepared.
type HandoverRoute string

// The routes.
const (
	HandoverDirect  HandoverRoute = "direct" // over Xn or X2, and then a path switch
	HandoverViaCore HandoverRoute = "core"   // over N2 or S1
)

// EAB is the extended access barring that a cell broadcasts in SIB14 (TS 36.331 §5.3.3.12).
type EAB struct {
	Classes  []AccessClass // those that are barred
	Category EABCategory
}

// AccessClass is one of the ordinary access classes, 0 to 9 (TS 22.011 §4.2).
type AccessClass uint8

// EABCategory says which of the UEs configured for extended access barring it applies to.
type EABCategory string

// The categories of TS 22.011 §4.3.4.
const (
	EABAll          EABCategory = "a"
	EABRoaming      EABCategory = "b" // those outside their home PLMN and its equivalents
	EABNotPreferred EABCategory = "c" // those of b that are not in their most preferred PLMN of the country either
)

// Host is an IP address, a host name or, for an address of this machine, the name of an interface.
type Host string

// Addr returns the address, or false for a name. It looks nothing up.
func (h Host) Addr() (netip.Addr, bool) {
	addr, err := netip.ParseAddr(string(h))
	return addr, err == nil
}

// GNB is one gNB. Its cells name it.
type GNB struct {
	Name           string
	ID             ident.GNBID // Value and Bits each have a default
	Slices         []ident.SNSSAI
	Address        Host // on N2 and N3
	UserAddress    Host // on N3; empty for Address
	Advertise      Host // given to peers for GTP-U; empty for the address on N3
	MaxConnections int  // beyond it the gNB answers RRCReject; 0 is no limit
}

// ENB is one eNB. Its cells, up to 255, name it.
type ENB struct {
	Name           string
	ID             ident.ENBID   // Bits is always 20: a macro eNB
	Address        Host          // on S1-MME and S1-U
	UserAddress    Host          // on S1-U; empty for Address
	Advertise      Host          // given to peers for GTP-U; empty for the address on S1-U
	MaxConnections int           // beyond it the eNB answers RRCConnectionReject; 0 is no limit
	ExtendedWait   time.Duration // if not 0, delay-tolerant connections are rejected with this extended wait time
	FastReturn     *bool         // sends a UE that came from NR back when its call ends; never nil once resolved
}

// N3IWF is one gateway for untrusted non-3GPP access. Its WLAN cells name it.
type N3IWF struct {
	Name           string
	ID             uint16
	Slices         []ident.SNSSAI
	Address        Host     // on N2 and N3
	UserAddress    Host     // on N3; empty for Address
	Advertise      Host     // given to peers for GTP-U; empty for the address on N3
	MaxConnections int      // 0 is no limit
	Certificate    string   // PEM; empty, with Key, for one that is made at start
	Key            string   // PEM
	Ciphers        []Cipher // the most preferred first
	Groups         []Group
}

// Cipher is an encryption algorithm of IKE and ESP.
type Cipher string

// The ciphers.
const (
	CipherAESGCM Cipher = "aes-gcm"
	CipherAESCBC Cipher = "aes-cbc" // with HMAC-SHA-256
)

// Group is a Diffie-Hellman group of IKE.
type Group string

// The groups.
const (
	GroupCurve25519 Group = "curve25519"
	GroupMODP2048   Group = "modp2048"
)

// Core is the core network.
type Core struct {
	Outside bool   // this process runs no core; once resolved, true exactly when there are AMFs or MMEs
	AMFs    []Peer // outside; every gNB and N3IWF joins each
	MMEs    []Peer // outside; every eNB joins each

	Name  string       // the network name sent to UEs
	PLMNs []ident.PLMN // those that it serves
	AMF   AMF
	MME   MME
	UPF   UPF
	IMS   IMS
	N26   *bool // links the AMF and the MME; never nil once resolved
	N3MTU int   // of S1-U too
}

// Peer is a function outside this process.
type Peer struct {
	Address Host
	Port    uint16 // of SCTP
}

// SCTP says how N2 and S1-MME reach functions outside this process.
type SCTP struct {
	Mode    SCTPMode
	UDPPort uint16 // for SCTPUDP
}

// SCTPMode says where SCTP comes from.
type SCTPMode string

// The modes.
const (
	SCTPAuto   SCTPMode = "auto" // SCTPKernel where the kernel has SCTP, else SCTPRaw
	SCTPKernel SCTPMode = "kernel"
	SCTPRaw    SCTPMode = "raw" // in user space, over raw IP
	SCTPUDP    SCTPMode = "udp" // in user space, over UDP (RFC 6951)
)

// Triggers are the commands with which a test case drives somebody else's UE or core. Each is a program and its
// arguments, or empty for none. The runner replaces {ue_ip} and {imsi} in a word.
type Triggers struct {
	SwitchOn  []string
	SwitchOff []string
	Connect   []string
	Ping      []string
	Idle      []string
	Downlink  []string
}

// AMF is the access and mobility management function.
type AMF struct {
	ID      ident.AMFID // takes the default only if wholly zero
	Address Host
	Listen  bool // accepts outside gNBs and N3IWFs at Address
	Port    uint16
}

// MME is the mobility management entity.
type MME struct {
	ID                     ident.MMEID // takes the default only if wholly zero
	Address                Host
	Listen                 bool // accepts outside eNBs at Address
	Port                   uint16
	ExtendedServiceRequest *bool         // supports EXTENDED SERVICE REQUEST for packet services; never nil once resolved
	Congestion             time.Duration // if not 0, low-priority requests are rejected with #22 and this T3346
}

// IMS is the IP multimedia subsystem.
type IMS struct {
	Routes []Route
}

// Route sends the calls to one number to a SIP host in the IMS network.
type Route struct {
	Number  string
	Address netip.AddrPort
}

// UPF is the user plane function.
type UPF struct {
	Address   Host
	Advertise Host // given to peers for GTP-U; empty for Address
}

// Network is a data network, known by its DNN or APN.
type Network struct {
	Name       ident.DNN
	IPv4       netip.Prefix // not valid if the network has no IPv4
	IPv6       netip.Prefix // likewise; each session gets a /64 of it
	Slices     []ident.SNSSAI
	MTU        int
	DNS        []netip.Addr
	Class      qos.Class // the 5QI of the default flow
	QFI        qos.QFI
	AMBR       qos.Rates
	Emergency  bool          // serves sessions of the emergency request type
	Host       bool          // its gateway lives in the host's own network namespace
	Congestion time.Duration // if not 0, low-priority requests for it are rejected with #26 and this T3396
	EPS        *bool         // its 5G sessions get EPS bearers, and so survive a move to LTE; never nil once resolved
	IMS        *bool         // the P-CSCF lives in it; true for at most one network, and never nil once resolved
}

// GatewayIPv4 returns the first host address of IPv4, such as 10.45.0.1, or the zero Addr if there is none.
func (n Network) GatewayIPv4() netip.Addr { return n.IPv4.Masked().Addr().Next() }

// GatewayIPv6 returns the first host address of IPv6, such as fd00:45::1, or the zero Addr if there is none.
func (n Network) GatewayIPv6() netip.Addr { return n.IPv6.Masked().Addr().Next() }

// PCSCFv4 returns the last host address of IPv4, such as 10.46.255.254, or the zero Addr if there is none or this is
// not the IMS network.
func (n Network) PCSCFv4() netip.Addr {
	if !n.isIMS() || !n.IPv4.IsValid() || !n.IPv4.Addr().Is4() {
		return netip.Addr{}
	}
	broadcast := ipv4Number(n.IPv4.Addr()) | math.MaxUint32>>n.IPv4.Bits()
	return ipv4Of(broadcast - 1)
}

// PCSCFv6 returns the address after GatewayIPv6, such as fd00:46::2, or the zero Addr if there is none or this is not
// the IMS network.
func (n Network) PCSCFv6() netip.Addr {
	if !n.isIMS() {
		return netip.Addr{}
	}
	return n.GatewayIPv6().Next()
}

func (n Network) isIMS() bool { return n.IMS != nil && *n.IMS }

// Security is the network's side of security.
type Security struct {
	Ciphering []security.Ciphering // the most preferred first
	Integrity []security.Integrity
	Keys      []security.HomeKey // the private keys that reveal SUCIs
}

// UE is what is in a device and its USIM or, with a Count above 1, in a range of devices that differ only in
// name, IMSI and IMEISV.
type UE struct {
	Name             string // see NameAt
	Count            int
	IMSI             ident.IMSI // the first of the range
	PLMN             ident.PLMN // the home network
	K                security.Key128
	OPc              security.Key128
	ZeroK, ZeroOPc   bool             // the key is all zeros, which would otherwise mean the default
	OP               *security.Key128 // in place of OPc; Resolve turns it into OPc and leaves nil
	SQN              security.SQN
	IMEISV           ident.IMEISV   // the first of the range
	Slices           []ident.SNSSAI // those that it requests
	AccessClass      *AccessClass   // nil for the last digit of each IMSI
	AccessIdentities []AccessIdentity
	SUCI             SUCI
	Ciphering        []security.Ciphering // those that it supports
	Integrity        []security.Integrity
	Cells            []string // the names of the cells that it can hear
	Off              bool     // starts switched off
	KeepNativeKeys   bool     // keeps its 5G NAS security context while it is in EPS
	EagerUpdate      bool     // after cause #28 it registers at once, as Release 15 allowed, and not after the release
	Sessions         []Session
	NASConfig        NASConfig
	IMS              UEIMS
}

// NASConfig is the USIM's NAS configuration (TS 31.102 §4.2.94).
type NASConfig struct {
	Service96           *bool // the USIM offers the file; if false, the UE ignores the rest. Never nil once resolved
	LowPriority         bool  // NAS signalling low priority
	OverrideLowPriority bool  // a session may ask for normal priority
	EAB                 bool  // obeys extended access barring
	OverrideEAB         bool  // a session at normal priority may pass it
}

// UEIMS is a UE's IMS client.
type UEIMS struct {
	Off        bool // the UE has none
	AutoAnswer bool
	Reregister bool // registers again after a change of system
}

// AccessIdentity is 1 (MPS), 2 (MCS) or an access class from 11 to 15 (TS 24.501 §4.5.2).
type AccessIdentity uint8

// SUCI says how a UE conceals its IMSI.
type SUCI struct {
	Scheme           ident.ProtectionScheme
	KeyID            uint8
	PublicKey        []byte // the home network's; nil under the null scheme
	RoutingIndicator string // one to four digits
}

// Session is a PDU session that a UE opens once it has registered.
type Session struct {
	Network        ident.DNN // once resolved, empty only for an emergency session
	Type           ident.SessionType
	Slice          *ident.SNSSAI // nil leaves the choice to the network
	Access         Access
	Emergency      bool
	NormalPriority bool // overrides the USIM's low priority
}

// Access is the kind of access that a session runs over.
type Access string

// The kinds of access.
const (
	Access3GPP Access = "3gpp"
	AccessWLAN Access = "wlan"
)

// Method is how the network authenticates a subscriber in 5G (TS 33.501 §6.1.3).
type Method string

// The methods.
const (
	Method5GAKA       Method = "5g-aka"
	MethodEAPAKAPrime Method = "eap-aka-prime"
)

// Subscriber is what the network knows of one IMSI or, with a Count above 1, of consecutive ones.
type Subscriber struct {
	IMSI           ident.IMSI // the first of the range
	Count          int
	K              security.Key128
	OPc            security.Key128
	ZeroK, ZeroOPc bool             // as in UE
	OP             *security.Key128 // in place of OPc; Resolve turns it into OPc and leaves nil
	SQN            security.SQN
	AMF            *uint16 // the authentication management field; never nil once resolved
	Method         Method
	Slices         []ident.SNSSAI // those subscribed to
	DefaultSlices  []ident.SNSSAI
	Networks       []ident.DNN
	Number         string // the telephone number, the first of the range; see NumberAt
}
