package network

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

type matcher = conformance.Matcher

// system is what the cases need to know of 5GS or of EPS.
type system struct {
	name, title    string // in IDs and in titles
	core, coresKey string
	algorithmMark  string // the N of NEA, or the E of EEA
	rat            config.RAT
	cores          func(*config.Core) *[]config.Peer

	// Between the base station and the core.
	setupResponse                      func(ident.PLMN) matcher
	setupFailure, resetAcknowledge     matcher
	releaseCommand, deregisteredInCore matcher
	page, uplinkTransport              matcher
	reset                              proto.Message
	// carried points at the NAS message in an uplink transport, and is nil for any other message.
	carried func(proto.Message) *[]byte

	// Authentication and security mode.
	challenge, response, authenticationReject matcher
	anySecurityMode                           matcher
	readChallenge                             func(proto.Message) (challenge, bool)
	spoilResponse                             func(proto.Message)
	securityMode                              func(func(security.Ciphering, security.Integrity, nasie.KSI) string) matcher

	// Registration.
	accept                                    func(*identity, ident.TAI, ident.SessionType) matcher
	anyAccept, complete, reject               matcher
	setPeriodicTimer                          func(accept proto.Message, d time.Duration)
	periodicRequest, updateAccept             matcher
	updateReject                              matcher
	makeMobility                              func(request proto.Message, ue config.UE)
	deregistrationRequest                     func(identity) proto.Message
	deregistrationAccept, switchOffRequest    matcher
	serviceAsked, serviceGiven, serviceReject matcher

	// Sessions.
	sessionGiven                 func(ident.SessionType) matcher // nil where the accept holds the first session
	sessionAccept, sessionReject matcher
	// sessionStatus answers a request for an unknown network, but not as the specification has it.
	sessionStatus matcher
	networkOf     func(accept proto.Message) (ident.DNN, bool)
	endSession    func(*trial, int)

	handovers

	// For faults.
	refusal, serviceRefusal, updateRefusal, deregistered proto.Message
	encode                                               func(proto.Message) ([]byte, error)
	isPlain                                              func(nas []byte) bool
}

// identity is what the core has given the UE.
type identity struct {
	guti5G ident.GUTI5G
	guti   ident.GUTI
	ksi    nasie.KSI
	bearer ident.EBI
}

// challenge is an authentication request of any method.
type challenge struct {
	rand, autn [16]byte
	// stale returns the answer of a USIM that finds the sequence number too old.
	stale func(auts [14]byte) proto.Message
}

// lacks returns the words if a rule is broken, and otherwise nothing.
func lacks(broken bool, words string) string {
	if broken {
		return words
	}
	return ""
}

// checkAreas is the rule of TS 23.501 §5.3.2.3 and TS 23.401 §4.3.5.3.
func checkAreas(areas []ident.TAI, here ident.TAI) string {
	return lacks(!slices.Contains(areas, here), "the core's TAI list lacks the tracking area in which the UE has registered")
}

// checkAddress lets a core narrow IPv4v6 to either family.
func checkAddress(asked, given ident.SessionType, address nasie.Address) string {
	needsIPv4 := asked == ident.IPv4 || given != ident.IPv6
	return lacks(needsIPv4 && !address.IPv4.IsValid(), "the core gave no IPv4 address to a session of type "+asked.String())
}

func is[M proto.Message](m proto.Message) bool {
	_, ok := m.(M)
	return ok
}

// flipped returns a copy whose last bit is wrong.
func flipped(b []byte) []byte {
	if b = slices.Clone(b); len(b) > 0 {
		b[len(b)-1] ^= 1
	}
	return b
}
