package smf

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// congestion refuses a low-priority request (TS 23.401 §4.3.7.4.2.2).
type congestion struct {
	backOff nasie.Timer
}

func (congestion) Error() string { return "the network is congested for low-priority requests" }

func (n *network) admit(lowPriority bool) error {
	if lowPriority && n.Congestion > 0 {
		return congestion{nasie.After(n.Congestion)}
	}
	return nil
}

func outcomeOf(err error) link.BearerOutcome {
	if c, ok := errors.AsType[congestion](err); ok {
		return link.BearerOutcome{Cause: naseps.SMCauseInsufficientResources, BackOff: c.backOff, Reason: err}
	}
	cause := naseps.SMCause(causeOf(err))
	switch causeOf(err) {
	case nas5gs.SMCauseSemanticErrorInQoS:
		cause = naseps.SMCauseSemanticErrorInTFT
	case nas5gs.SMCauseSyntacticalErrorInQoS:
		cause = naseps.SMCauseQoSNotAccepted
	}
	if err == nil {
		cause = 0
	}
	return link.BearerOutcome{Cause: cause, Reason: err}
}

// TS 23.401 §5.3.2.1 steps 12 to 16, and §5.10.2 steps 2 to 6.
func (f *SMF) createSession(ue string, r link.CreateSession, answer func(link.SessionCreated)) {
	if r.Handover {
		f.prepareForEPS(r, answer)
		return
	}
	if r.Existing != 0 {
		f.moveToEPS(r, answer)
		return
	}
	s := f.newSession(ue, r.IMSI, r.APN, r.Emergency)
	s.serveBy(nil, r.MME, r.Context)
	s.Go(func(p *sim.Proc) {
		created, err := s.connect(p, r)
		if err != nil {
			s.forget()
			created = link.SessionCreated{BearerOutcome: outcomeOf(err)}
		}
		answer(created)
	})
}

func (s *session) connect(p *sim.Proc, r link.CreateSession) (created link.SessionCreated, err error) {
	n, err := s.authorise(p)
	if err == nil {
		err = n.admit(r.LowPriority)
	}
	if err != nil {
		return created, err
	}
	cause, err := s.provide(p, n, r.Type)
	if err != nil {
		return created, err
	}
	s.state, s.up, s.ebi = active, activating, r.EBI
	created = link.SessionCreated{PDN: s.pdn(), Type: s.sessionType(), Address: s.address()}
	created.Cause, created.PCO = naseps.SMCause(cause), append(r.PCO.Answer(n.Settings), s.prepareFor5GS(r)...)
	return created, nil
}

// pdn leaves out the flows that have no EPS bearer.
func (s *session) pdn() link.PDN {
	pdn := link.PDN{TEID: s.seid, APN: s.network.Name, IPv4: s.ipv4, IPv6: s.ipv6.Addr(), AMBR: s.network.AMBR}
	for _, f := range s.allFlows() {
		if f.ebi != 0 {
			pdn.Bearers = append(pdn.Bearers, f.bearer())
		}
	}
	return pdn
}

func (f flow) bearer() link.Bearer {
	b := link.Bearer{EBI: f.ebi, QoS: f.Bearer(), Uplink: f.uplink}
	for i, filter := range f.filters {
		b.Filters = append(b.Filters, naseps.PacketFilter{Filter: filter, Precedence: f.rank*(maxFilters+1) + uint8(i)})
	}
	return b
}

// TS 23.401 §5.3.4.1 steps 8 to 12, and §5.4.4.2.
func (f *SMF) modifyBearers(_ string, r link.ModifyBearers) {
	s := f.sessions[r.Context]
	if s == nil || s.state != active {
		return
	}
	s.loseFlows(func(f flow) bool { return r.Lost.Has(f.ebi) })
	s.takeTunnels(r.Downlink)
	s.program(false, nil)
}

func (s *session) takeTunnels(ends []link.BearerEnd) {
	for _, end := range ends {
		if end.EBI == s.ebi {
			s.up, s.downlink = activated, end.Tunnel
		}
		s.editFlows(func(f *flow) {
			if f.ebi == end.EBI {
				f.downlink = end.Tunnel
			}
		})
	}
}

// TS 23.401 §5.3.5 steps 2 and 3.
func (f *SMF) releaseAccess(_ string, r link.ReleaseAccessBearers, answer func(link.BearerOutcome)) {
	if s := f.sessions[r.Context]; s != nil && s.state == active {
		s.deactivate(false, func() { answer(link.BearerOutcome{}) })
	} else {
		answer(link.BearerOutcome{})
	}
}

// TS 23.401 §5.3.4.3.
func (s *session) notify() {
	s.up = activating
	context := s.context
	s.mme.Notify.Ask(s.smf.node, s.UE, link.DownlinkDataNotification{IMSI: s.imsi}, func(outcome link.BearerOutcome) {
		if outcome.Reason != nil && s.smf.sessions[context] == s && s.up == activating {
			s.deactivate(true, nil)
		}
	})
}

// TS 23.401 §5.4.5.
func (f *SMF) onResourceCommand(_ string, r link.BearerResourceCommand, answer func(link.BearerOutcome)) {
	s := f.sessions[r.Context]
	if s == nil || s.state != active {
		answer(outcomeOf(reject(nas5gs.SMCauseInvalidPSI, "the PDN connection has gone")))
		return
	}
	if !s.backlog.Admit() {
		answer(outcomeOf(reject(nas5gs.SMCauseInsufficientResources, "%d other requests of the UE wait", link.BacklogLimit)))
		return
	}
	s.Enqueue(func(p *sim.Proc) {
		s.backlog.Done()
		c, err := s.commandedChange(r)
		if err == nil {
			err = s.change(p, &c)
		}
		answer(outcomeOf(err))
	})
}

func (s *session) commandedChange(r link.BearerResourceCommand) (change, error) {
	c := change{operation: link.CreateBearer, pti: r.PTI}
	if s.network == nil {
		return c, sim.ErrAborted
	}
	if q := r.QoS; q != nil {
		c.Flow = qos.Flow{Class: q.Class, Guaranteed: q.Guaranteed, Maximum: q.Maximum}
	}
	if r.EBI != 0 {
		i := slices.IndexFunc(s.flows, func(f flow) bool { return f.ebi == r.EBI })
		if i < 0 {
			return c, reject(nas5gs.SMCauseQoSNotAccepted, "only a dedicated bearer can be changed")
		}
		c.operation, c.QFI = link.UpdateBearer, s.flows[i].QFI
		if r.TFT.Operation != naseps.TFTCreate {
			c.filters = slices.Clone(s.flows[i].filters)
		}
	}
	for _, asked := range r.TFT.Filters {
		if r.TFT.Operation == naseps.TFTDeleteFilters || r.TFT.Operation == naseps.TFTReplaceFilters {
			c.filters = slices.DeleteFunc(c.filters, func(f qos.Filter) bool { return f.ID == asked.ID })
		}
		if r.TFT.Operation != naseps.TFTDeleteFilters {
			c.filters = append(c.filters, asked.Filter)
		}
	}
	if r.TFT.Operation == naseps.TFTDeleteFilters && r.EBI != 0 && len(c.filters) == 0 {
		c.operation = link.DeleteBearer
		return c, nil
	}
	return c, s.network.admit(r.LowPriority)
}

// changeBearer is TS 23.401 §5.4.1, §5.4.2.1 and §5.4.4.1.
func (s *session) changeBearer(p *sim.Proc, c *change) error {
	// A new bearer gets its uplink tunnel here, and packets leave an old one before it goes.
	if err := p.Suspend(timer.Response, func(resume func()) { s.program(false, resume) }); err != nil {
		return err
	}
	if i := find(s.flows, c.QFI); i >= 0 {
		c.flow = s.flows[i]
	}
	if s.mme == nil {
		return errMoved
	}
	request := link.BearerRequest{Operation: c.operation, PTI: c.pti, Bearer: c.bearer(), Cause: naseps.SMCauseRegularDeactivation}
	if s.psi != 0 && c.operation != link.DeleteBearer {
		var mapped nas5gs.MappedSession
		mapped.Rules, mapped.Flows = c.in5GS()
		request.PCO, _ = mapped.Options() // without them, the bearer does not move to 5GS
	}
	ebi, err := s.requestBearer(p, request)
	if err == nil && c.operation == link.CreateBearer {
		c.ebi = ebi
		s.put(c.QFI, c.flow)
	}
	return err
}

func (s *session) requestBearer(p *sim.Proc, r link.BearerRequest) (ident.EBI, error) {
	r.Context, r.IMSI = s.context, s.imsi
	outcome, err := s.mme.Change.Call(p, s.smf.node, r)
	if err == nil && outcome.Reason != nil {
		err = reject(nas5gs.SMCauseInsufficientResources, "%v", outcome.Reason)
	}
	return outcome.EBI, err
}

// deletePDN is TS 23.401 §5.4.4.1 for the default bearer. The session ends whether or not the UE answers.
func (s *session) deletePDN(p *sim.Proc, cause nas5gs.SMCause) error {
	s.state = inactivePending
	s.freeResources()
	defer s.forget()
	request := link.BearerRequest{Operation: link.DeleteBearer, Bearer: link.Bearer{EBI: s.ebi}, Cause: naseps.SMCause(cause)}
	_, err := s.requestBearer(p, request)
	if s.state == inactive {
		return nil // the MME has ended it, with the UE's registration
	}
	return err
}
