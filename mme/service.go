package mme

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
)

func rejectService(cause naseps.Cause) proto.Message { return &naseps.ServiceReject{Cause: cause} }

// onServiceRequest takes a plain SERVICE REQUEST as an extended one for packet services that says nothing more.
func (u *ueContext) onServiceRequest(req *naseps.ExtendedServiceRequest) {
	if !u.conn.Releasing {
		u.run(func(*sim.Proc) error { return u.serviceRequest(req) }, rejectService)
	}
}

// TS 23.401 §5.3.4.1. There is no accept: the UE takes its radio bearers for one.
func (u *ueContext) serviceRequest(req *naseps.ExtendedServiceRequest) error {
	switch backOff, refusal := u.mme.congestion(req.Priority); {
	case !u.conn.Secured:
		return core.Reject(naseps.CauseUEIdentityNotDerived, "the service request cannot be verified") // TS 24.301 §4.4.4.3
	case u.security.Worn():
		return core.Reject(naseps.CauseImplicitlyDetached, "the NAS COUNT is nearly used up, so the UE must attach for new keys")
	case req.Type < naseps.ServicePacket:
		return core.Reject(naseps.CauseCSDomainNotAvailable, "there is no CS fallback")
	case refusal != nil:
		return refusal.With(&naseps.ServiceReject{Cause: refusal.Cause, T3346: backOff})
	}
	if err := u.checkAttached(req.BearerStatus); err != nil {
		return err
	}
	// 4. The eNB's answer, step 7, goes to the gateway as it comes.
	u.conn.setUp(nil)
	u.Serve()
	return nil
}
