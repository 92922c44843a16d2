package ngap

// The layouts of PDU sessions, their tunnels and their QoS flows (TS 38.413 §9.2.1, §9.3.1, §9.3.2).

import (
	"math"
	"slices"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	maxSessions = 256
	maxFlows    = 64
	maxQFI      = 63                // all that GTP-U and NAS can carry
	maxBitRate  = 4_000_000_000_000 // before the extension marker
)

func psi(c *coder, v *ident.PSI) { integer(c, v, "PDU session ID", 0, 255) }

func sessionIDs(c *coder, v *[]ident.PSI) {
	list(c, v, "sessions", maxSessions, func(c *coder, v *ident.PSI) { wrapped(c, v, psi) })
}

func sessionSetups(c *coder, v *[]SessionSetup) {
	list(c, v, "sessions", maxSessions, func(c *coder, v *SessionSetup) {
		hasNAS := len(v.NAS) > 0
		t := c.sequence(&hasNAS)
		psi(c, &v.PSI)
		if hasNAS {
			octetString(c, &v.NAS)
		}
		slice(c, &v.Slice)
		octetString(c, &v.Transfer)
		c.end(t)
	})
}

func sessionModifies(c *coder, v *[]SessionModify) {
	list(c, v, "sessions", maxSessions, func(c *coder, v *SessionModify) {
		hasNAS := len(v.NAS) > 0
		t := c.sequence(&hasNAS)
		psi(c, &v.PSI)
		if hasNAS {
			octetString(c, &v.NAS)
		}
		octetString(c, &v.Transfer)
		c.end(t)
	})
}

// sessionTransfers serves every list whose items are a session and a transfer.
func sessionTransfers(c *coder, v *[]SessionTransfer) {
	list(c, v, "sessions", maxSessions, func(c *coder, v *SessionTransfer) {
		t := c.sequence()
		psi(c, &v.PSI)
		octetString(c, &v.Transfer)
		c.end(t)
	})
}

// outcomes codes one of a response's lists of sessions, all of which are optional and ignored.
func (c *container) outcomes(id int64, v *[]SessionTransfer) {
	optional(c, id, ignore, len(*v) > 0, v, sessionTransfers)
}

func sessionType(c *coder, v *ident.SessionType) {
	oneOf(c, v, "session type", ident.IPv4, ident.IPv6, ident.IPv4v6, ident.Ethernet, ident.Unstructured)
}

// tunnel is an UPTransportLayerInformation.
func tunnel(c *coder, v *ident.Tunnel) {
	var only uint8
	c.choice(&only, "tunnel", 1)
	t := c.sequence()
	address(c, &v.Addr)
	bitString(c, &v.TEID, "TEID", 32)
	c.end(t)
}

func bitRate(c *coder, v *qos.BitRate) {
	extensibleInteger(c, v, "bit rate", maxBitRate, math.MaxUint64)
}

func rates(c *coder, v *qos.Rates) {
	bitRate(c, &v.Downlink)
	bitRate(c, &v.Uplink)
}

// ambr serves the UE's and the session's aggregate maximum bit rate.
func ambr(c *coder, v *qos.Rates) { wrapped(c, v, rates) }

func qfi(c *coder, v *qos.QFI) { extensibleInteger(c, v, "QFI", maxQFI, maxQFI) }

func flowIDs(c *coder, v *[]qos.QFI) {
	list(c, v, "QoS flows", maxFlows, func(c *coder, v *qos.QFI) { wrapped(c, v, qfi) })
}

func ebi(c *coder, v *ident.EBI) {
	extensibleInteger(c, v, "E-RAB ID", int64(ident.MaxEBI), ident.MaxEBI)
}

// mappedFlows is the two fields of a transfer that one list of flows fills.
type mappedFlows struct {
	flows []qos.Flow
	ebis  []FlowEBI
}

// check refuses an E-RAB ID that would not be written.
func (v *mappedFlows) check(c *coder) {
	for _, e := range v.ebis {
		if !slices.ContainsFunc(v.flows, func(f qos.Flow) bool { return f.QFI == e.QFI }) {
			c.failf("E-RAB ID %d is for QoS flow %d, which is not in the list", e.EBI, e.QFI)
		}
	}
}

func (v *mappedFlows) find(flow qos.QFI) (ident.EBI, bool) {
	if i := slices.IndexFunc(v.ebis, func(e FlowEBI) bool { return e.QFI == flow }); i >= 0 {
		return v.ebis[i].EBI, true
	}
	return 0, false
}

// ebi codes the E-RAB ID of a flow that has one.
func (v *mappedFlows) ebi(c *coder, flow qos.QFI, id ident.EBI) {
	if ebi(c, &id); c.read() {
		v.ebis = append(v.ebis, FlowEBI{flow, id})
	}
}

func flowsToSetUp(c *coder, v *mappedFlows) {
	v.check(c)
	list(c, &v.flows, "QoS flows", maxFlows, func(c *coder, f *qos.Flow) {
		id, hasERAB := v.find(f.QFI)
		t := c.sequence(&hasERAB)
		qfi(c, &f.QFI)
		flowProfile(c, f)
		if hasERAB {
			v.ebi(c, f.QFI, id)
		}
		c.end(t)
	})
}

func flowsToModify(c *coder, v *mappedFlows) {
	v.check(c)
	list(c, &v.flows, "QoS flows", maxFlows, func(c *coder, f *qos.Flow) {
		hasProfile := *f != qos.Flow{QFI: f.QFI}
		id, hasERAB := v.find(f.QFI)
		t := c.sequence(&hasProfile, &hasERAB)
		qfi(c, &f.QFI)
		if hasProfile {
			flowProfile(c, f)
		}
		if hasERAB {
			v.ebi(c, f.QFI, id)
		}
		c.end(t)
	})
}

// flowProfile is a QosFlowLevelQosParameters.
func flowProfile(c *coder, f *qos.Flow) {
	const standard = 0
	var characteristics uint8
	var reflective, additional bool
	guaranteed := f.Guaranteed != qos.Rates{} || f.Maximum != qos.Rates{}
	t := c.sequence(&guaranteed, &reflective, &additional)
	if c.choice(&characteristics, "QoS characteristics", 2); characteristics == standard {
		nonDynamic5QI(c, &f.Class)
	} else {
		dynamic5QI(c, &f.Class)
	}
	arp(c, &f.ARP)
	if guaranteed {
		gbr(c, f)
	}
	discard[ie.ReflectiveQosAttribute](c, reflective)
	discard[ie.AdditionalQosFlowInformation](c, additional)
	c.end(t)
}

func fiveQI(c *coder, v *qos.Class) { extensibleInteger(c, v, "5QI", math.MaxUint8, math.MaxUint8) }

func nonDynamic5QI(c *coder, v *qos.Class) {
	var priority, window, burst bool
	t := c.sequence(&priority, &window, &burst)
	fiveQI(c, v)
	discard[ie.PriorityLevelQos](c, priority)
	discard[ie.AveragingWindow](c, window)
	discard[ie.MaximumDataBurstVolume](c, burst)
	c.end(t)
}

// dynamic5QI is only ever read. Nothing here schedules by its characteristics, so only its 5QI is kept.
func dynamic5QI(c *coder, v *qos.Class) {
	var has5QI, critical, window, burst bool
	t := c.sequence(&has5QI, &critical, &window, &burst)
	c.code(new(ie.PriorityLevelQos))
	c.code(new(ie.PacketDelayBudget))
	c.code(new(ie.PacketErrorRate))
	if has5QI {
		fiveQI(c, v)
	}
	discard[ie.DelayCritical](c, critical)
	discard[ie.AveragingWindow](c, window)
	discard[ie.MaximumDataBurstVolume](c, burst)
	c.end(t)
}

func arp(c *coder, v *qos.ARP) {
	t := c.sequence()
	integer(c, &v.Priority, "ARP priority", 1, 15)
	oneOf(c, &v.MayPreempt, "pre-emption capability", false, true)
	oneOf(c, &v.Preemptable, "pre-emption vulnerability", false, true)
	c.end(t)
}

func gbr(c *coder, f *qos.Flow) {
	var notification, lossDownlink, lossUplink bool
	t := c.sequence(&notification, &lossDownlink, &lossUplink)
	rates(c, &f.Maximum)
	rates(c, &f.Guaranteed)
	discard[ie.NotificationControl](c, notification)
	discard[ie.PacketLossRate](c, lossDownlink)
	discard[ie.PacketLossRate](c, lossUplink)
	c.end(t)
}

func flowFailures(c *coder, v *[]FlowFailure) {
	list(c, v, "QoS flows", maxFlows, func(c *coder, v *FlowFailure) {
		t := c.sequence()
		qfi(c, &v.QFI)
		cause(c, &v.Cause)
		c.end(t)
	})
}

// tunnelWithFlows is a QosFlowPerTNLInformation.
func tunnelWithFlows(c *coder, v *SetupResponseTransfer) {
	t := c.sequence()
	tunnel(c, &v.Downlink)
	associatedFlows(c, &v.Flows)
	c.end(t)
}

func associatedFlows(c *coder, v *[]qos.QFI) {
	list(c, v, "QoS flows", maxFlows, func(c *coder, v *qos.QFI) {
		var oneWay bool
		t := c.sequence(&oneWay)
		qfi(c, v)
		if oneWay {
			enumerated(c, new(uint8), "QoS flow mapping", 2)
		}
		c.end(t)
	})
}

// discardTunnel and discardSecurityResult do without the library's types, which cannot skip an extension.
func discardTunnel(c *coder, present bool) {
	if present {
		tunnel(c, new(ident.Tunnel))
	}
}

func discardSecurityResult(c *coder, present bool) {
	if present {
		t := c.sequence()
		c.code(new(ie.IntegrityProtectionResult))
		c.code(new(ie.ConfidentialityProtectionResult))
		c.end(t)
	}
}

// discardSplitTunnels reads past the further tunnels of dual connectivity.
func discardSplitTunnels(c *coder, present bool) {
	if present {
		list(c, new([]SetupResponseTransfer), "further tunnels", 3, func(c *coder, v *SetupResponseTransfer) {
			wrapped(c, v, tunnelWithFlows)
		})
	}
}
