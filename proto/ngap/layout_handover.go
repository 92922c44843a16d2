package ngap

// The layouts of a handover's target, keys, forwarding and history (TS 38.413 §9.3.1).

import (
	"slices"
	"time"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

const maxDRBs = 32

func handoverType(c *coder, v *HandoverType) { enumerated(c, v, "handover type", 3) }

func target(c *coder, v *Target) {
	const ngRAN, eNB = 0, 1
	const gNB, ngENB, n3IWF = 0, 1, 2
	var system, node uint8
	switch isENB := v.ENB != (ident.ENBID{}); {
	case !c.reading && isENB == (v.GNB != ident.GNBID{}):
		c.failf("the target must be either a gNB or an eNB")
	case isENB && v.NGENB:
		node = ngENB
	case isENB:
		system = eNB
	}
	c.choice(&system, "target", 2)
	t := c.sequence()
	if system == ngRAN {
		c.choice(&node, "RAN node", 3)
	}
	switch {
	case system == eNB:
		globalENBID(c, v)
		epsTAI(c, &v.TAI)
	case node == n3IWF:
		c.failf("an N3IWF as the target is %w", ap.ErrNotComprehended)
	case node == ngENB:
		if globalENBID(c, v); c.reading {
			v.NGENB = true
		}
		tai(c, &v.TAI)
	default:
		globalGNBID(c, v)
		tai(c, &v.TAI)
	}
	c.end(t)
}

func globalGNBID(c *coder, v *Target) {
	var only uint8
	t := c.sequence()
	plmn(c, &v.PLMN)
	c.choice(&only, "node identity", 1)
	gnbID(c, &v.GNB)
	c.end(t)
}

// globalENBID is a GlobalNgENB-ID, which names an eNB too.
func globalENBID(c *coder, v *Target) {
	lengths := []uint8{20, 18, 21}
	form := uint8(slices.Index(lengths, v.ENB.Bits))
	if !c.reading && int(form) >= len(lengths) {
		c.failf("eNB ID length %d is not 18, 20 or 21", v.ENB.Bits)
	}
	t := c.sequence()
	plmn(c, &v.PLMN)
	if c.choice(&form, "eNB ID", uint8(len(lengths))); c.read() {
		v.ENB.Bits = lengths[form]
	}
	bitString(c, &v.ENB.Value, "eNB ID", uint64(v.ENB.Bits))
	c.end(t)
}

func epsTAI(c *coder, v *ident.TAI) {
	t := c.sequence()
	plmn(c, &v.PLMN)
	bitString(c, &v.TAC, "EPS TAC", 16)
	c.end(t)
}

func securityContext(c *coder, v *SecurityContext) {
	t := c.sequence()
	integer(c, &v.NCC, "NCC", 0, 7)
	securityKey(c, &v.NH)
	c.end(t)
}

func sessionHandovers(c *coder, v *[]SessionHandover) {
	list(c, v, "sessions", maxSessions, func(c *coder, v *SessionHandover) {
		t := c.sequence()
		psi(c, &v.PSI)
		slice(c, &v.Slice)
		octetString(c, &v.Transfer)
		c.end(t)
	})
}

func drb(c *coder, v *uint8) {
	var extended bool
	if c.bit(&extended); extended {
		c.failf("a DRB ID outside 1 to %d is %w", maxDRBs, ap.ErrNotComprehended)
	}
	integer(c, v, "DRB ID", 1, maxDRBs)
}

// flagged lays out a SEQUENCE of an identity and an optional flag.
func flagged[T any](c *coder, id *T, layout func(*coder, *T), v *bool) {
	present := *v
	t := c.sequence(&present)
	if layout(c, id); present {
		flag(c, v)
	}
	c.end(t)
}

// flowForwardings serves QosFlowInformationList and QosFlowListWithDataForwarding, which are laid out alike.
func flowForwardings(c *coder, v *[]FlowForwarding) {
	list(c, v, "QoS flows", maxFlows, func(c *coder, v *FlowForwarding) { flagged(c, &v.QFI, qfi, &v.Forward) })
}

func bearerInformation(c *coder, v *BearerInformation) { flagged(c, &v.EBI, ebi, &v.Forward) }

func drbForwardings(c *coder, v *[]DRBForwarding) {
	list(c, v, "DRBs", maxDRBs, func(c *coder, v *DRBForwarding) {
		downlink, uplink := !v.Downlink.IsZero(), !v.Uplink.IsZero()
		t := c.sequence(&downlink, &uplink)
		drb(c, &v.DRB)
		if downlink {
			tunnel(c, &v.Downlink)
		}
		if uplink {
			tunnel(c, &v.Uplink)
		}
		c.end(t)
	})
}

func sessionInformation(c *coder, v *SessionInformation) {
	mapped := len(v.DRBs) > 0
	t := c.sequence(&mapped)
	psi(c, &v.PSI)
	flowForwardings(c, &v.Flows)
	if mapped {
		list(c, &v.DRBs, "DRBs", maxDRBs, func(c *coder, v *DRBFlows) {
			t := c.sequence()
			drb(c, &v.DRB)
			associatedFlows(c, &v.Flows)
			c.end(t)
		})
	}
	c.end(t)
}

// bearerStatuses is a RANStatusTransfer-TransparentContainer.
func bearerStatuses(c *coder, v *[]BearerStatus) {
	t := c.sequence()
	list(c, v, "DRBs", maxDRBs, func(c *coder, v *BearerStatus) {
		t := c.sequence()
		drb(c, &v.DRB)
		uplinkStatus(c, &v.Uplink)
		downlinkStatus(c, &v.Downlink)
		c.end(t)
	})
	c.end(t)
}

// snLength codes the choice between the two lengths of a PDCP SN, and returns that length.
func snLength(c *coder) int {
	const short, long = 0, 1
	form := uint8(long)
	if c.choice(&form, "DRB status", 2); form == short {
		return 12
	}
	return 18
}

func uplinkStatus(c *coder, v *uint32) {
	var received bool
	bits := snLength(c)
	t := c.sequence(&received)
	count(c, v, bits)
	switch {
	case !received || c.err != nil:
	case bits == 12:
		_, c.err = c.bits.ReadBitString(false, new(uint64(1)), new(uint64(2048)))
	default: // a bound of 64K or more is coded as none (X.691 §11.9.4.2)
		_, c.err = c.bits.ReadBitString(false, nil, nil)
	}
	c.end(t)
}

func downlinkStatus(c *coder, v *uint32) {
	bits := snLength(c)
	t := c.sequence()
	count(c, v, bits)
	c.end(t)
}

func count(c *coder, v *uint32, snBits int) {
	sn, hfn := *v&(1<<snBits-1), *v>>snBits
	t := c.sequence()
	integer(c, &sn, "PDCP SN", 0, 1<<snBits-1)
	integer(c, &hfn, "HFN", 0, 1<<(32-snBits)-1)
	if c.end(t); c.reading {
		*v = hfn<<snBits | sn
	}
}

// ngranCell is an NGRAN-CGI.
func ngranCell(c *coder, v *ident.NCGI, isEUTRA *bool) {
	const nr, eutra = 0, 1
	var access uint8
	if *isEUTRA {
		access = eutra
	}
	if c.choice(&access, "cell", 2); c.reading {
		*isEUTRA = access == eutra
	}
	if *isEUTRA {
		cell(c, v, 28)
	} else {
		cell(c, v, 36)
	}
}

func history(c *coder, v *[]VisitedCell) {
	list(c, v, "visited cells", 16, func(c *coder, v *VisitedCell) { wrapped(c, v, visitedCell) })
	if c.reading {
		*v = slices.DeleteFunc(*v, func(v VisitedCell) bool { return v == VisitedCell{} })
	}
}

func visitedCell(c *coder, v *VisitedCell) {
	const ngRAN, eUTRAN = 0, 1
	var access uint8
	if isEUTRA := v.EUTRA != (ident.ECGI{}); !c.reading && isEUTRA == (v.NR != ident.NCGI{}) {
		c.failf("a visited cell must be of either NR or E-UTRA")
	} else if isEUTRA {
		access = eUTRAN
	}
	switch c.choice(&access, "visited cell", 4); access {
	case ngRAN:
		visitedNGRANCell(c, v)
	case eUTRAN:
		nested(c, v, visitedEUTRANCell)
	default:
		octetString(c, new([]byte))
	}
}

func visitedNGRANCell(c *coder, v *VisitedCell) {
	var finerTime, hasCause, isEUTRA bool
	t := c.sequence(&finerTime, &hasCause)
	if ngranCell(c, &v.NR, &isEUTRA); isEUTRA {
		v.NR, v.EUTRA = ident.NCGI{}, ident.ECGI{PLMN: v.NR.PLMN, Cell: ident.ECI(v.NR.Cell)}
	}
	stay(c, v)
	discard[ie.TimeUEStayedInCellEnhancedGranularity](c, finerTime)
	if hasCause {
		cause(c, new(Cause))
	}
	c.end(t)
}

// visitedEUTRANCell is a type of S1AP (TS 36.413 §9.2.1.43a), whose sequences end as NGAP's do.
func visitedEUTRANCell(c *coder, v *VisitedCell) {
	t := c.sequence()
	wrapped(c, &v.EUTRA, func(c *coder, v *ident.ECGI) {
		plmn(c, &v.PLMN)
		bitString(c, &v.Cell, "cell identity", 28)
	})
	stay(c, v)
	c.end(t)
}

// stay is the type of a visited cell, and the time that the UE stayed in it.
func stay(c *coder, v *VisitedCell) {
	wrapped(c, &v.Size, func(c *coder, v *CellSize) { enumerated(c, v, "cell size", 4) })
	seconds := ap.StaySeconds(v.Stayed)
	if integer(c, &seconds, "time in the cell", 0, ap.MaxStaySeconds); c.reading {
		v.Stayed = time.Duration(seconds) * time.Second
	}
}
