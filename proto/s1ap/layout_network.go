package s1ap

// The layouts of what names the network and its nodes (TS 36.413 §9.2.1, §9.2.3).

import (
	"time"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

func plmn(c *coder, w *aper.OctetString, p *ident.PLMN) {
	switch {
	case c.reading:
		var err error
		*p, err = ident.PLMNFromAP([3]byte(*w))
		c.fail(err)
	case p.IsZero():
		c.failf("the PLMN is not set")
	default:
		*w = new(p.AP())[:]
	}
}

func plmns(c *coder, w *[]s1asn.TBCDSTRING_Wrapper, v *[]ident.PLMN, most int) {
	list(c, w, v, "PLMNs", most, func(c *coder, w *s1asn.TBCDSTRING_Wrapper, p *ident.PLMN) { plmn(c, &w.Value, p) })
}

func tac(c *coder, w *aper.OctetString, v *ident.TAC) { number(c, w, v, "TAC", 2) }

func tai(c *coder, w *s1asn.TAI, v *ident.TAI) {
	plmn(c, &w.PLMNidentity, &v.PLMN)
	tac(c, &w.TAC, &v.TAC)
	c.end(w)
}

func pagingTAIs(c *coder, w *[]aligned.Field, v *[]ident.TAI) {
	items(c, w, v, "TAIs", &s1asn.TAIItemIEs.TAIItem, func(c *coder, w *s1asn.TAIItem, v *ident.TAI) {
		tai(c, &w.TAI, v)
		c.end(w)
	})
}

func supportedTAs(c *coder, w *[]s1asn.SupportedTAsItem, v *[]SupportedTA) {
	list(c, w, v, "tracking areas", 256, func(c *coder, w *s1asn.SupportedTAsItem, v *SupportedTA) {
		tac(c, &w.TAC, &v.TAC)
		plmns(c, &w.BroadcastPLMNs, &v.PLMNs, 6)
		c.end(w)
	})
}

func mmeGroup(c *coder, w *aper.OctetString, v *uint16) { number(c, w, v, "MME group", 2) }
func mmeCode(c *coder, w *aper.OctetString, v *uint8)   { number(c, w, v, "MME code", 1) }

func gummei(c *coder, w *s1asn.GUMMEI, v *ident.GUMMEI) {
	plmn(c, &w.PLMNIdentity, &v.PLMN)
	mmeGroup(c, &w.MMEGroupID, &v.MME.Group)
	mmeCode(c, &w.MMECode, &v.MME.Code)
	c.end(w)
}

func optionalGUMMEI(c *coder, w *s1asn.GUMMEI, v **ident.GUMMEI) { pointer(c, w, v, gummei) }

func gummeiType(c *coder, w *aper.Enumerated, v *GUMMEIType) {
	oneOf(c, w, v, "GUMMEI type", GUMMEINative, GUMMEIMapped, GUMMEIMappedFrom5G)
}

func servedGUMMEIs(c *coder, w *[]s1asn.ServedGUMMEIsItem, v *[]ServedGUMMEIs) {
	list(c, w, v, "sets of GUMMEIs", 8, func(c *coder, w *s1asn.ServedGUMMEIsItem, v *ServedGUMMEIs) {
		plmns(c, &w.ServedPLMNs, &v.PLMNs, 32)
		w.ServedGroupIDs = *aligned.LongOf(w.ServedGroupIDs.Items...)
		list(c, &w.ServedGroupIDs.Items, &v.Groups, "MME groups", aligned.MaxItems, func(c *coder, w *s1asn.MMEGroupID_Wrapper, v *uint16) {
			mmeGroup(c, &w.Value, v)
		})
		list(c, &w.ServedMMECs, &v.Codes, "MME codes", 256, func(c *coder, w *s1asn.MMECode_Wrapper, v *uint8) {
			mmeCode(c, &w.Value, v)
		})
		c.end(w)
	})
}

func capacity(c *coder, w *int64, v *uint8) { integer(c, w, v, "capacity", 255) }

func globalENBID(c *coder, w *s1asn.GlobalENBID, m *S1SetupRequest) {
	plmn(c, &w.PLMNidentity, &m.PLMN)
	enbIdentity(c, &w.ENBID, &m.ENB)
	c.end(w)
}

// enbIdentity is a CHOICE among four lengths, two of which follow the extension marker.
func enbIdentity(c *coder, w *s1asn.ENBID, v *ident.ENBID) {
	const macro, home = 1, 2
	short, long := s1asn.ENBID_ShortMacroENBID, s1asn.ENBID_LongMacroENBID
	// is reports whether the identity has that length, which it has on the wire if onWire.
	is := func(bits uint8, onWire bool) bool {
		if c.reading && onWire {
			v.Bits = bits
		}
		return v.Bits == bits
	}
	value := func(c *coder, w *aper.BitString, v *ident.ENBID) { bitString(c, w, &v.Value, "eNB ID", uint64(v.Bits)) }
	added := func(alternative aligned.Alternative[aper.BitString]) {
		w.Present, w.Addition.Index = aligned.InAddition, alternative.Index
		openType(c, &w.Addition.Value, v, alternative.Open, value)
	}
	switch isAdded := w.Present == aligned.InAddition; {
	case is(20, w.Root.Present == macro):
		w.Present, w.Root.Present = aligned.InRoot, macro
		value(c, &w.Root.MacroENBID, v)
	case is(28, w.Root.Present == home):
		w.Present, w.Root.Present = aligned.InRoot, home
		value(c, &w.Root.HomeENBID, v)
	case is(18, isAdded && w.Addition.Index == short.Index):
		added(short)
	case is(21, isAdded && w.Addition.Index == long.Index):
		added(long)
	case c.reading:
		c.failf("this kind of eNB ID is %w", ap.ErrNotComprehended)
	default:
		c.failf("eNB ID length %d is not 18, 20, 21 or 28", v.Bits)
	}
}

// nodeName serves ENBname and MMEname.
func nodeName(c *coder, w *aper.OctetString, name *string) {
	if c.reading {
		*name = string(*w)
		return
	}
	*w = []byte(*name)
	c.fail(ap.CheckNodeName(*name))
}

func pagingDRX(c *coder, w *aper.Enumerated, v *PagingDRX) {
	oneOf(c, w, v, "paging DRX", DRX32, DRX64, DRX128, DRX256)
}

func timeToWait(c *coder, w *aper.Enumerated, v *time.Duration) {
	oneOf(c, w, v, "time to wait", ap.TimesToWait...)
}

func cause(c *coder, w *s1asn.Cause, v *Cause) {
	values := [...]*aper.Enumerated{
		GroupRadioNetwork: &w.Root.RadioNetwork, GroupTransport: &w.Root.Transport, GroupNAS: &w.Root.Nas,
		GroupProtocol: &w.Root.Protocol, GroupMisc: &w.Root.Misc,
	}
	switch group, value := CauseGroup(c.choice(&w.Present, &w.Root.Present, int(v.Group()), "cause")), v.Value(); {
	case group == 0:
		c.failf("the cause is not set")
	case group > GroupMisc:
		c.failf("there is no cause in %v", group)
	default:
		if enumerated(c, values[group], &value, "cause"); c.reading {
			*v = NewCause(group, value)
		}
	}
}

// cause codes the mandatory Cause IE. Its stand-in can be passed on, as an MME does with that of a release request.
func (c *container) cause(ie *aligned.IE[s1asn.Cause], v *Cause) {
	mandatoryOr(c, ie, v, CauseMiscUnspecified, cause)
}
