package nas5gs

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/qos"
)

// Fields of a QoS rule (§9.11.4.13), a QoS flow description (§9.11.4.12) and a mapped EPS bearer context (§9.11.4.8).
const (
	maxQFI      = 0x3f
	maxFilters  = 0xf
	maxFilterID = 0xf
	maxEBI      = 0xf

	ruleDefault     = 0x10
	ruleSegregation = 0x40
	flowE           = 0x40
	bearerE         = 0x10
)

// closeLength16 fills in the two octets before start with the length of what follows them.
func closeLength16(b []byte, start int) {
	binary.BigEndian.PutUint16(b[start-2:], uint16(len(b)-start))
}

// cutEntry splits off an entry of one identifying octet, two of length and a body that is not empty.
func cutEntry(b []byte) (id byte, body, rest []byte, ok bool) {
	if len(b) < 3 {
		return 0, nil, nil, false
	}
	end := 3 + int(binary.BigEndian.Uint16(b[1:]))
	if end == 3 || end > len(b) {
		return 0, nil, nil, false
	}
	return b[0], b[3:end], b[end:], true
}

// check refuses a rule whose operation is reserved or does not go with its number of filters.
func (op RuleOperation) check(filters int) error {
	switch {
	case op < RuleCreate || op > RuleKeepFilters:
		return fmt.Errorf("QoS rule operation %d is reserved", op)
	case filters > 0 && (op == RuleDelete || op == RuleKeepFilters),
		filters == 0 && (op == RuleAddFilters || op == RuleDeleteFilters):
		return fmt.Errorf("QoS rule operation %q cannot have %d packet filters", op, filters)
	}
	return nil
}

func (e *encoder) rules(rules []QoSRule) (b []byte) {
	for _, r := range rules {
		e.Fail(r.Operation.check(len(r.Filters)))
		count := within(e, "the number of packet filters", len(r.Filters), maxFilters)
		b = append(b, r.ID, 0, 0, byte(r.Operation)<<5|nasframe.Bit(r.Default)*ruleDefault|count)
		start := len(b) - 1
		for i := range r.Filters {
			b = e.filter(b, &r.Filters[i], r.Operation)
		}
		flow := nasframe.Bit(r.Segregation)*ruleSegregation | within(e, "QFI", r.QFI, maxQFI)
		switch {
		case r.Operation == RuleDelete:
		case r.Operation == RuleCreate || flow != 0:
			b = append(b, r.Precedence, flow)
		case r.Precedence != 0:
			b = append(b, r.Precedence)
		}
		closeLength16(b, start)
	}
	return b
}

func (e *encoder) filter(b []byte, f *qos.Filter, op RuleOperation) []byte {
	id := within(e, "packet filter ID", f.ID, maxFilterID)
	if op == RuleDeleteFilters {
		return append(b, id)
	}
	if f.Direction < qos.Downlink || f.Direction > qos.Bidirectional {
		e.Fail(fmt.Errorf("packet filter %d needs a direction", id))
	}
	with, err := f.AppendComponents(append(b, byte(f.Direction)<<4|id, 0))
	if err != nil {
		e.Fail(err)
		return b
	}
	with[len(b)+1] = byte(len(with) - len(b) - 2)
	return with
}

// errFilter marks an error within a packet filter, which has a cause of its own.
var errFilter = errors.New("packet filter")

func parseRules(b []byte) (rules []QoSRule, err error) {
	for len(b) > 0 {
		id, body, rest, ok := cutEntry(b)
		if !ok {
			return nil, errors.New("a QoS rule's length is wrong")
		}
		r := QoSRule{ID: id}
		if err := r.parse(body); err != nil {
			return nil, fmt.Errorf("QoS rule %d: %w", id, err)
		}
		rules, b = append(rules, r), rest
	}
	return rules, nil
}

func (r *QoSRule) parse(b []byte) error {
	r.Operation, r.Default = RuleOperation(b[0]>>5), b[0]&ruleDefault != 0
	count := int(b[0] & maxFilters)
	if err := r.Operation.check(count); err != nil || r.Operation == RuleDelete {
		return err
	}
	for b = b[1:]; len(r.Filters) < count; {
		if r.Operation == RuleDeleteFilters && len(b) > 0 {
			r.Filters, b = append(r.Filters, qos.Filter{ID: b[0] & maxFilterID}), b[1:]
			continue
		}
		head, components, rest, ok := nasframe.CutParameter(b)
		if !ok {
			return fmt.Errorf("it has fewer than its %d packet filters", count)
		}
		f := qos.Filter{ID: head & maxFilterID, Direction: qos.Direction(head>>4) & qos.Bidirectional}
		if f.Direction == 0 {
			return fmt.Errorf("%w %d has the reserved direction", errFilter, f.ID)
		}
		if err := f.ParseComponents(components); err != nil {
			return fmt.Errorf("%w %d: %w", errFilter, f.ID, err)
		}
		r.Filters, b = append(r.Filters, f), rest
	}
	if len(b) > 2 || len(b) < 2 && r.Operation == RuleCreate {
		return fmt.Errorf("%d octets follow its packet filters, where the precedence and the QFI take 2", len(b))
	}
	if len(b) > 0 {
		r.Precedence = b[0]
	}
	if len(b) > 1 {
		r.Segregation, r.QFI = b[1]&ruleSegregation != 0, qos.QFI(b[1]&maxQFI)
	}
	return nil
}

// wire returns the operation code and the E bit.
func (op FlowOperation) wire(e *encoder) (code, eBit uint8) {
	if op < FlowCreate || op > FlowExtend {
		e.Fail(fmt.Errorf("operation %d is not one on a QoS flow or an EPS bearer", op))
	}
	return uint8(min(op, FlowModify)), nasframe.Bit(op == FlowCreate || op == FlowModify)
}

func parseFlowOperation(code uint8, eBit bool) (FlowOperation, bool) {
	op := FlowOperation(code)
	if op == FlowModify && !eBit {
		return FlowExtend, true
	}
	return op, op >= FlowCreate && op <= FlowModify
}

// The parameters of a QoS flow description. The four from parameterFirstRate on are in the order of rates.
const (
	parameter5QI       = 1
	parameterFirstRate = 2
	parameterLastRate  = 5
	parameterWindow    = 6
	parameterEBI       = 7
)

func (f *FlowDescription) rates() [4]*qos.BitRate {
	return [...]*qos.BitRate{&f.Guaranteed.Uplink, &f.Guaranteed.Downlink, &f.Maximum.Uplink, &f.Maximum.Downlink}
}

func (e *encoder) flows(flows []FlowDescription) (b []byte) {
	for _, f := range flows {
		code, eBit := f.Operation.wire(e)
		b = append(b, within(e, "QFI", f.QFI, maxQFI), code<<5, eBit*flowE)
		count := len(b) - 1
		add := func(id byte, value ...byte) {
			b = append(append(b, id, byte(len(value))), value...)
			b[count]++
		}
		if f.Class != 0 {
			add(parameter5QI, byte(f.Class))
		}
		// A UE takes a flow to have a guaranteed bit rate only if it has all four rates.
		all := f.Operation != FlowExtend && (f.Guaranteed != qos.Rates{} || f.Maximum != qos.Rates{})
		for i, rate := range f.rates() {
			if all || *rate != 0 {
				octets := rateOctets(*rate)
				add(parameterFirstRate+byte(i), octets[:]...)
			}
		}
		if f.Window != 0 {
			add(parameterWindow, byte(f.Window>>8), byte(f.Window))
		}
		if f.EBI != 0 {
			add(parameterEBI, within(e, "EPS bearer identity", f.EBI, maxEBI)<<4)
		}
	}
	return b
}

func parseFlows(b []byte) (flows []FlowDescription, ok bool) {
	for len(b) > 0 {
		if len(b) < 3 {
			return nil, false
		}
		f, count := FlowDescription{QFI: qos.QFI(b[0] & maxQFI)}, b[2]&0x3f
		if f.Operation, ok = parseFlowOperation(b[1]>>5, b[2]&flowE != 0); !ok {
			return nil, false
		}
		for b = b[3:]; count > 0; count-- {
			id, value, rest, ok := nasframe.CutParameter(b)
			if !ok || !f.set(id, value) {
				return nil, false
			}
			b = rest
		}
		flows = append(flows, f)
	}
	return flows, true
}

// set reads a parameter. It discards an unknown one, and returns false for a known one that is too short.
func (f *FlowDescription) set(id byte, v []byte) bool {
	switch {
	case id == parameter5QI && len(v) >= 1:
		f.Class = qos.Class(v[0])
	case id >= parameterFirstRate && id <= parameterLastRate && len(v) >= 3:
		*f.rates()[id-parameterFirstRate] = parseRate(v)
	case id == parameterWindow && len(v) >= 2:
		f.Window = binary.BigEndian.Uint16(v)
	case id == parameterEBI && len(v) >= 1:
		f.EBI = EBI(v[0] >> 4)
	default:
		return id < parameter5QI || id > parameterEBI
	}
	return true
}

// parameters lists the EPS parameters in the order of their identifiers, which start at 1.
func (m *MappedEPSBearer) parameters() [5]*[]byte {
	return [...]*[]byte{&m.QoS, &m.ExtendedQoS, &m.TFT, &m.APNAMBR, &m.ExtendedAPNAMBR}
}

func (e *encoder) epsBearers(bearers []MappedEPSBearer) (b []byte) {
	for _, m := range bearers {
		code, eBit := m.Operation.wire(e)
		b = append(b, within(e, "EPS bearer identity", m.EBI, maxEBI)<<4, 0, 0, code<<6|eBit*bearerE)
		start := len(b) - 1
		for i, value := range m.parameters() {
			if n := len(*value); n > 0 {
				b = append(append(b, byte(1+i), within(e, "an EPS parameter's length", n, math.MaxUint8)), *value...)
				b[start]++
			}
		}
		closeLength16(b, start)
	}
	return b
}

func parseEPSBearers(b []byte) (bearers []MappedEPSBearer, ok bool) {
	for len(b) > 0 {
		head, body, rest, ok := cutEntry(b)
		m := MappedEPSBearer{EBI: EBI(head >> 4)}
		if !ok || !m.parse(body) {
			return nil, false
		}
		bearers, b = append(bearers, m), rest
	}
	return bearers, true
}

func (m *MappedEPSBearer) parse(b []byte) (ok bool) {
	if m.Operation, ok = parseFlowOperation(b[0]>>6, b[0]&bearerE != 0); !ok {
		return false
	}
	count, fields := b[0]&0xf, m.parameters()
	for b = b[1:]; count > 0; count-- {
		id, value, rest, ok := nasframe.CutParameter(b)
		if !ok {
			return false
		}
		if id >= 1 && int(id) <= len(fields) && len(value) > 0 {
			*fields[id-1] = value
		}
		b = rest
	}
	return true
}

// parseQoS reads the three optional IEs whose errors are answered with a cause rather than ignored (§6.3.2.4, §6.4.1.3).
func parseQoS(rules, flows, bearers []byte) ([]QoSRule, []FlowDescription, []MappedEPSBearer, SMCause) {
	var cause SMCause
	r, err := parseRules(rules)
	if errors.Is(err, errFilter) {
		cause = SMCauseSyntacticalErrorInFilter
	}
	f, flowsOK := parseFlows(flows)
	m, bearersOK := parseEPSBearers(bearers)
	if err != nil || !flowsOK || !bearersOK {
		cause = cmp.Or(cause, SMCauseSyntacticalErrorInQoS)
	}
	return r, f, m, cause
}
