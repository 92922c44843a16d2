package s1ap

// The layouts of a handover's target, keys, E-RABs and PDCP state (TS 36.413 §9.1.5, §9.2.1).

import (
	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

func handoverType(c *coder, w *aper.Enumerated, v *HandoverType) {
	enumerated(c, w, v, "handover type")
}

func target(c *coder, w *s1asn.TargetID, v *Target) {
	const eNB = 1
	ngRAN := s1asn.TargetID_TargetgNgRanNodeID
	switch isENB := v.ENB != (ident.ENBID{}); {
	case c.reading:
	case isENB == (v.GNB != ident.GNBID{}):
		c.failf("the target must be either a gNB or an eNB")
	case isENB && !v.NGENB:
		w.Present, w.Root.Present = aligned.InRoot, eNB
	default:
		w.Present, w.Addition.Index = aligned.InAddition, ngRAN.Index
	}
	switch node := &w.Root.TargeteNBID; {
	case w.Root.Present == eNB:
		targetENB(c, &node.GlobalENBID, v)
		tai(c, &node.SelectedTAI, &v.TAI)
		c.end(node)
	case w.Present == aligned.InAddition && w.Addition.Index == ngRAN.Index:
		openType(c, &w.Addition.Value, v, ngRAN.Open, targetNGRANNode)
	default:
		c.failf("this kind of target is %w", ap.ErrNotComprehended)
	}
}

func targetENB(c *coder, w *s1asn.GlobalENBID, v *Target) {
	plmn(c, &w.PLMNidentity, &v.PLMN)
	enbIdentity(c, &w.ENBID, &v.ENB)
	c.end(w)
}

func targetNGRANNode(c *coder, w *s1asn.TargetNgRanNodeID, v *Target) {
	const gNB, ngENB = 1, 2
	kind, node := gNB, &w.GlobalRANNODEID
	if v.ENB != (ident.ENBID{}) {
		kind = ngENB
	}
	switch c.choice(&node.Present, &node.Root.Present, kind, "RAN node") {
	case gNB:
		targetGNB(c, &node.Root.GNB.GlobalGNBID, v)
		c.end(&node.Root.GNB)
	case ngENB:
		if targetENB(c, &node.Root.NgENB.GlobalNgENBID, v); c.reading {
			v.NGENB = true
		}
		c.end(&node.Root.NgENB)
	}
	plmn(c, &w.SelectedTAI.PLMNidentity, &v.TAI.PLMN)
	number(c, &w.SelectedTAI.FiveGSTAC, &v.TAI.TAC, "5GS TAC", 3)
	c.end(&w.SelectedTAI)
	c.end(w)
}

func targetGNB(c *coder, w *s1asn.GlobalGNBID, v *Target) {
	plmn(c, &w.PLMNIdentity, &v.PLMN)
	id := &w.GNBID.Root.GNBID
	if c.choice(&w.GNBID.Present, new(int), 1, "gNB ID"); c.reading {
		v.GNB.Bits = uint8(id.BitLength)
	}
	if v.GNB.Bits < 22 || v.GNB.Bits > 32 {
		c.failf("gNB ID length %d is not within 22 to 32", v.GNB.Bits)
		return
	}
	bitString(c, id, &v.GNB.Value, "gNB ID", uint64(v.GNB.Bits))
	c.end(w)
}

func securityContext(c *coder, w *s1asn.SecurityContext, v *SecurityContext) {
	integer(c, &w.NextHopChainingCount, &v.NCC, "NCC", 7)
	securityKey(c, &w.NextHopParameter, &v.NH)
	c.end(w)
}

// optionalTunnel reads an address with no TEID, or a TEID with no address, as no tunnel.
func optionalTunnel(c *coder, address **aper.BitString, teid *aper.OctetString, v *ident.Tunnel) {
	if !v.IsZero() {
		*address = new(aper.BitString)
	}
	if *address != nil && (!c.reading || *teid != nil) {
		tunnel(c, *address, teid, v)
	}
}

func bearersToHandOver(c *coder, w *[]aligned.Field, v *[]BearerHandover) {
	ie := &s1asn.ERABToBeSetupItemHOReqIEs.ERABToBeSetupItemHOReq
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeSetupItemHOReq, v *BearerHandover) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Uplink)
		profile(c, &w.ERABlevelQosParameters, &v.QoS)
		notPossible := &s1asn.ERABToBeSetupItemHOReqExtIEs.DataForwardingNotPossible
		if v.DataForwardingNotPossible {
			w.IEExtensions = aligned.LongOf(aligned.Field{})
			writeInner(c, &w.IEExtensions.Items[0], &v.DataForwardingNotPossible, notPossible, flag)
		}
		extension(c, w.IEExtensions, notPossible, &v.DataForwardingNotPossible, flag)
		c.end(w)
	})
}

func bearersAdmitted(c *coder, w *[]aligned.Field, v *[]BearerAdmitted) {
	items(c, w, v, "bearers", &s1asn.ERABAdmittedItemIEs.ERABAdmittedItem, func(c *coder, w *s1asn.ERABAdmittedItem, v *BearerAdmitted) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Downlink)
		optionalTunnel(c, &w.DLTransportLayerAddress, &w.DLGTPTEID, &v.Forwarding)
		c.end(w)
	})
}

func bearersNotAdmitted(c *coder, w *[]aligned.Field, v *[]BearerCause) {
	ie := &s1asn.ERABFailedtoSetupItemHOReqAckIEs.ERABFailedtoSetupItemHOReqAck
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABFailedToSetupItemHOReqAck, v *BearerCause) {
		ebi(c, &w.ERABID, &v.EBI)
		cause(c, &w.Cause, &v.Cause)
		c.end(w)
	})
}

func bearersToForward(c *coder, w *[]aligned.Field, v *[]BearerForwarding) {
	ie := &s1asn.ERABDataForwardingItemIEs.ERABDataForwardingItem
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABDataForwardingItem, v *BearerForwarding) {
		ebi(c, &w.ERABID, &v.EBI)
		optionalTunnel(c, &w.DLTransportLayerAddress, &w.DLGTPTEID, &v.Forwarding)
		c.end(w)
	})
}

func downlinksToSwitch(c *coder, w *[]aligned.Field, v *[]BearerTunnel) {
	ie := &s1asn.ERABToBeSwitchedDLItemIEs.ERABToBeSwitchedDLItem
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeSwitchedDLItem, v *BearerTunnel) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Downlink)
		c.end(w)
	})
}

func uplinksToSwitch(c *coder, w *[]aligned.Field, v *[]BearerUplink) {
	ie := &s1asn.ERABToBeSwitchedULItemIEs.ERABToBeSwitchedULItem
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeSwitchedULItem, v *BearerUplink) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Uplink)
		c.end(w)
	})
}

func bearerStatuses(c *coder, w *s1asn.ENBStatusTransferTransparentContainer, v *[]BearerStatus) {
	ie := &s1asn.BearersSubjectToStatusTransferItemIEs.BearersSubjectToStatusTransferItem
	items(c, &w.BearersSubjectToStatusTransferList, v, "bearers", ie, bearerStatus)
	c.end(w)
}

// bearerStatus lets the COUNT of a longer SN take the place of the mandatory one (TS 36.413 §8.4.7.2).
func bearerStatus(c *coder, w *s1asn.BearersSubjectToStatusTransferItem, v *BearerStatus) {
	set := &s1asn.BearersSubjectToStatusTransferItemExtIEs
	ebi(c, &w.ERABID, &v.EBI)
	count12(c, &w.ULCOUNTvalue, &v.Uplink)
	count12(c, &w.DLCOUNTvalue, &v.Downlink)
	extension(c, w.IEExtensions, &set.ULCOUNTValueExtended, &v.Uplink, count15)
	extension(c, w.IEExtensions, &set.DLCOUNTValueExtended, &v.Downlink, count15)
	extension(c, w.IEExtensions, &set.ULCOUNTValuePDCPSNlength18, &v.Uplink, count18)
	extension(c, w.IEExtensions, &set.DLCOUNTValuePDCPSNlength18, &v.Downlink, count18)
	c.end(w)
}

func count12(c *coder, w *s1asn.COUNTvalue, v *uint32) {
	count(c, &w.PDCPSN, &w.HFN, v, 12)
	c.end(w)
}

func count15(c *coder, w *s1asn.COUNTValueExtended, v *uint32) {
	count(c, &w.PDCPSNExtended, &w.HFNModified, v, 15)
	c.end(w)
}

func count18(c *coder, w *s1asn.COUNTvaluePDCPSNlength18, v *uint32) {
	count(c, &w.PDCPSNlength18, &w.HFNforPDCPSNlength18, v, 18)
	c.end(w)
}

func count(c *coder, wireSN, wireHFN *int64, v *uint32, snBits int) {
	sn, hfn := *v&(1<<snBits-1), *v>>snBits
	integer(c, wireSN, &sn, "PDCP SN", 1<<snBits-1)
	if integer(c, wireHFN, &hfn, "HFN", 1<<(32-snBits)-1); c.reading {
		*v = hfn<<snBits | sn
	}
}
