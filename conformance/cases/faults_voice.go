package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/proto/testloop"
)

// The faults of the test loop, of calls and of moves between the systems.
var (
	noServiceRequest = swallowFault("no-service-request", "pending data causes no SERVICE REQUEST", every[*naseps.ServiceRequest])
	shortLoopDelay   = editFault("short-loop-delay", "the test loop holds its packets for 2 s",
		func(m *testloop.CloseLoop) { m.Delay = 2 * time.Second })
	holdsLoopedData = editFault("holds-looped-data", "the test loop holds its packets for 255 s",
		func(m *testloop.CloseLoop) { m.Delay = testloop.MaxDelay })

	// No tap sees system information. To the UE, a barring that it overlooks is the same as none.
	ignoresBarring = conformance.Fault{
		Name: "ignores-barring", Text: "a barred cell is read as open",
		Config: func(c *config.Config) {
			for i := range c.Cells {
				c.Cells[i].Barred = false
			}
		},
	}
	ignoresRedirection = editFault("ignores-redirection", "RRCRelease is taken to name no other carrier",
		func(m *nrrrc.Release) { m.RedirectEUTRA, m.EUTRAPriorities = nil, nil })
	ignoresPaging = swallowFault("ignores-paging", "paging is not answered", func(m proto.Message) bool {
		nr, onNR := m.(*nrrrc.SetupRequest)
		lte, onLTE := m.(*lterrc.SetupRequest)
		return onNR && nr.Cause == nrrrc.CauseMTAccess || onLTE && lte.Cause == lterrc.CauseMTAccess
	})
	callsAsData = editFault("calls-as-data", "a call asks for its connection as data would", func(m *nrrrc.SetupRequest) {
		if m.Cause == nrrrc.CauseMOVoiceCall {
			m.Cause = nrrrc.CauseMOData
		}
	})
	noReturn = swallowFault("no-return", "the UE makes no mobility registration back on NR",
		func(m *nas5gs.RegistrationRequest) bool { return m.Type == nas5gs.MobilityRegistration })
	ignoresVoiceFlow   = swallowFault("ignores-voice-flow", "a new QoS flow is not acknowledged", every[*nas5gs.SessionModificationComplete])
	ignoresVoiceBearer = swallowFault("ignores-voice-bearer", "a dedicated bearer is not accepted", every[*naseps.ActivateDedicatedBearerAccept])
	noACK              = swallowFault("no-ack", "the 200 OK for INVITE is not acknowledged", func(m *sipmsg.Message) bool { return m.Method == sipmsg.Ack })
	noAnswer           = swallowFault("no-answer", "a call that is taken gets no 200 OK", isResponse(sipmsg.OK, sipmsg.Invite))

	wrongKeyMapping = editFault("wrong-key-mapping", "the key that is mapped for the other system is wrong in one bit",
		func(m *lab.MappedKey) { m.Key[0] ^= 1 })
	wrongGUTIMapping = editFault("wrong-guti-mapping", "the GUTI that is mapped for the other system is wrong in one bit", func(message proto.Message) {
		switch m := message.(type) {
		case *naseps.TAURequest:
			m.OldGUTI.TMSI ^= 1
		case *nas5gs.RegistrationRequest:
			m.Identity.GUTI.TMSI ^= 1
		}
	})
	losesSession = editFault("loses-session", "the first session does not survive a change of system", func(message proto.Message) {
		switch m := message.(type) {
		case *naseps.TAUAccept:
			m.BearerStatus = new(valueOf(m.BearerStatus).Without(firstEBI))
		case *nas5gs.RegistrationAccept:
			m.SessionStatus = new(valueOf(m.SessionStatus).Without(1))
		}
	})
	ignoresCause9 = editFault("ignores-cause-9", "cause #9 is taken for a protocol error", func(message proto.Message) {
		switch m := message.(type) {
		case *naseps.TAUReject:
			m.Cause = naseps.CauseProtocolError
		case *nas5gs.RegistrationReject:
			m.Cause = nas5gs.CauseProtocolError
		}
	})
	claimsUnmappedBearer = editFault("claims-unmapped-bearer", "the bearer status has a bearer that was never assigned",
		func(m *naseps.TAURequest) { m.BearerStatus = new(valueOf(m.BearerStatus).With(secondEBI)) })
	forgetsUnmappedSession = swallowFault("forgets-unmapped-session", "a session that could not move is not asked for again", every[*naseps.PDNConnectivityRequest])
)
