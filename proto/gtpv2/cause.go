package gtpv2

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// Cause says whether a message was accepted, and if not, why (TS 29.274 §8.4).
type Cause uint8

// The causes that bear on the transfer of a context and on a handover.
const (
	CauseAccepted               Cause = 16
	CauseContextNotFound        Cause = 64
	CauseInvalidLength          Cause = 67
	CauseServiceNotSupported    Cause = 68
	CauseMandatoryIEIncorrect   Cause = 69
	CauseMandatoryIEMissing     Cause = 70
	CauseSystemFailure          Cause = 72
	CauseNoResources            Cause = 73
	CauseRelocationFailure      Cause = 81
	CauseDeniedInRAT            Cause = 82
	CauseAuthenticationFailed   Cause = 92
	CauseRejected               Cause = 94
	CauseIMSINotKnown           Cause = 96
	CauseConditionalIEMissing   Cause = 103
	CauseTargetAccessRestricted Cause = 117
	Cause5GCNotAllowed          Cause = 129
)

// Accepted reports whether the cause is in the range of acceptance, whose spare values accept too.
func (c Cause) Accepted() bool { return c >= CauseAccepted && c < CauseContextNotFound }

// String returns the number with its meaning.
func (c Cause) String() string { return nasframe.CauseText(causeNames, c) }

var errNoCause = errors.New("cause 0 is reserved")

func parseCause(b []byte) (cause Cause, offending IE, err error) {
	switch {
	case len(b) < 2:
		return 0, IE{}, errValueShort
	case b[0] == 0:
		return 0, IE{}, errNoCause
	case len(b) >= 2+ieHeaderLen:
		offending = IE{IEType(b[2]), b[5] & maxInstance}
	}
	return Cause(b[0]), offending, nil
}

var causeNames = map[Cause]string{
	2:                           "local detach",
	3:                           "complete detach",
	4:                           "RAT changed from 3GPP to Non-3GPP",
	5:                           "ISR deactivation",
	6:                           "error indication received from RNC/eNodeB/S4-SGSN/MME",
	7:                           "IMSI detach only",
	8:                           "reactivation requested",
	9:                           "PDN reconnection to this APN disallowed",
	10:                          "access changed from Non-3GPP to 3GPP",
	11:                          "PDN connection inactivity timer expires",
	12:                          "PGW not responding",
	13:                          "network failure",
	14:                          "QoS parameter mismatch",
	15:                          "EPS to 5GS mobility",
	CauseAccepted:               "request accepted",
	17:                          "request accepted partially",
	18:                          "new PDN type due to network preference",
	19:                          "new PDN type due to single address bearer only",
	CauseContextNotFound:        "context not found",
	65:                          "invalid message format",
	66:                          "version not supported by next peer",
	CauseInvalidLength:          "invalid length",
	CauseServiceNotSupported:    "service not supported",
	CauseMandatoryIEIncorrect:   "mandatory IE incorrect",
	CauseMandatoryIEMissing:     "mandatory IE missing",
	CauseSystemFailure:          "system failure",
	CauseNoResources:            "no resources available",
	74:                          "semantic error in the TFT operation",
	75:                          "syntactic error in the TFT operation",
	76:                          "semantic errors in packet filter(s)",
	77:                          "syntactic errors in packet filter(s)",
	78:                          "missing or unknown APN",
	80:                          "GRE key not found",
	CauseRelocationFailure:      "relocation failure",
	CauseDeniedInRAT:            "denied in RAT",
	83:                          "preferred PDN type not supported",
	84:                          "all dynamic addresses are occupied",
	85:                          "UE context without TFT already activated",
	86:                          "protocol type not supported",
	87:                          "UE not responding",
	88:                          "UE refuses",
	89:                          "service denied",
	90:                          "unable to page UE",
	91:                          "no memory available",
	CauseAuthenticationFailed:   "user authentication failed",
	93:                          "APN access denied: no subscription",
	CauseRejected:               "request rejected",
	95:                          "P-TMSI signature mismatch",
	CauseIMSINotKnown:           "IMSI/IMEI not known",
	97:                          "semantic error in the TAD operation",
	98:                          "syntactic error in the TAD operation",
	100:                         "remote peer not responding",
	101:                         "collision with network initiated request",
	102:                         "unable to page UE due to suspension",
	CauseConditionalIEMissing:   "conditional IE missing",
	104:                         "APN restriction incompatible with an active PDN connection",
	105:                         "invalid overall length of a response and its piggybacked message",
	106:                         "data forwarding not supported",
	107:                         "invalid reply from remote peer",
	108:                         "fallback to GTPv1",
	109:                         "invalid peer",
	110:                         "temporarily rejected during handover, TAU or RAU",
	111:                         "modifications not limited to S1-U bearers",
	112:                         "request rejected for a PMIPv6 reason",
	113:                         "APN congestion",
	114:                         "bearer handling not supported",
	115:                         "UE already re-attached",
	116:                         "multiple PDN connections for a given APN not allowed",
	CauseTargetAccessRestricted: "target access restricted for the subscriber",
	119:                         "MME/SGSN refuses due to VPLMN policy",
	120:                         "GTP-C entity congestion",
	121:                         "late overlapping request",
	122:                         "timed out request",
	123:                         "UE is temporarily not reachable due to power saving",
	124:                         "relocation failure due to NAS message redirection",
	125:                         "UE not authorised by OCS or external AAA server",
	126:                         "multiple accesses to a PDN connection not allowed",
	127:                         "request rejected due to UE capability",
	128:                         "S1-U path failure",
	Cause5GCNotAllowed:          "5GC not allowed",
	130:                         "PGW mismatch with network slice subscribed by the UE",
	131:                         "rejection due to paging restriction",
}
