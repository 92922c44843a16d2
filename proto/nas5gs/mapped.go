package nas5gs

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// MappedSession is what a PDN connection, or one of its bearers, will be in 5GS. EPS carries it among the protocol
// configuration options (TS 24.501 §6.1.4.1, TS 24.008 §10.5.6.3).
type MappedSession struct {
	SNSSAI *ident.SNSSAI
	PLMN   ident.PLMN // that of SNSSAI
	AMBR   qos.Rates
	Rules  []QoSRule
	Flows  []FlowDescription
}

// Options returns one option for each field that is set.
func (m MappedSession) Options() (options nasie.PCO, err error) {
	var e encoder
	add := func(present bool, id nasie.OptionID, contents []byte) {
		if present {
			options = append(options, nasie.Option{ID: id, Contents: contents})
		}
	}
	if m.SNSSAI != nil {
		plmn := m.PLMN.NAS()
		add(true, nasie.OptionSNSSAI, append(appendSlice(nil, *m.SNSSAI)[1:], plmn[:]...)) // the value part, with no length
	}
	ambr := ambrOctets(m.AMBR)
	add(m.AMBR != qos.Rates{}, nasie.OptionSessionAMBR, ambr[:])
	add(m.Rules != nil, nasie.OptionQoSRules, e.rules(m.Rules))
	add(m.Flows != nil, nasie.OptionQoSFlowDescriptions, e.flows(m.Flows))
	return options, e.Err
}

// ParseMappedSession reads what Options writes. The cause is set if the rules or the flows cannot be read.
func ParseMappedSession(options nasie.PCO) (m MappedSession, cause SMCause) {
	const plmnLen = 3
	var rules, flows []byte
	for _, o := range options {
		switch b := o.Contents; {
		case o.ID == nasie.OptionSNSSAI && len(b) > plmnLen:
			plmn, err := ident.PLMNFromNAS([plmnLen]byte(b[len(b)-plmnLen:]))
			if slice, ok := parseSlice(b[:len(b)-plmnLen]); ok && err == nil {
				m.SNSSAI, m.PLMN = &slice, plmn
			}
		case o.ID == nasie.OptionSessionAMBR && len(b) == 6:
			m.AMBR = parseAMBR([6]byte(b))
		case o.ID == nasie.OptionQoSRules:
			rules = append(rules, b...)
		case o.ID == nasie.OptionQoSFlowDescriptions:
			flows = append(flows, b...)
		}
	}
	m.Rules, m.Flows, _, cause = parseQoS(rules, flows, nil)
	return m, cause
}
