package ue

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
)

// §5.6.1.2.1. A connected UE needs none: it has every bearer, or is about to.
func (e *emm) serviceRequest(paged bool) (proto.Message, purpose) {
	p := e.servicePurpose(paged)
	switch priority := e.mmPriority(paged); {
	case e.conn != nil:
		return nil, p
	case priority != 0 && e.extendedService:
		return &naseps.ExtendedServiceRequest{Type: naseps.ServicePacket, KSI: e.ksi(), TMSI: e.guti.TMSI, BearerStatus: e.bearerStatus(), Priority: priority}, p
	}
	return &naseps.ServiceRequest{KSI: naseps.KSI(e.ksi().Value())}, p
}

// onRadioBearers is the success of a service request (§5.6.1.4.1). A bearer that has no radio bearer is lost (§6.4.4.6).
func (e *emm) onRadioBearers() {
	if e.state == serviceRequestInitiated {
		e.onServed()
	}
	var have naseps.EBISet
	for _, b := range e.conn.bearers {
		have = have.With(b.ebi)
	}
	if e.isRegistered() {
		e.keepBearers(have)
	}
}
