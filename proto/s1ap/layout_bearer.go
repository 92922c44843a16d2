package s1ap

// The layouts of E-RABs, their tunnels and their QoS (TS 36.413 §9.1.3, §9.2.1, §9.2.2).

import (
	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	maxPlainBitRate = s1asn.ExtendedBitRateBase - 1
	maxBitRate      = 4_000_000_000_000
)

func ebi(c *coder, w *int64, v *ident.EBI) {
	if c.reading && (*w < 0 || *w > int64(ident.MaxEBI)) { // from past the extension marker
		c.failf("E-RAB ID %d is %w", *w, ap.ErrNotComprehended)
	}
	integer(c, w, v, "E-RAB ID", int64(ident.MaxEBI))
}

// bitRate codes a rate that, above 10 Gbit/s, moves to an extension IE and leaves its own field at the top of its
// range (TS 36.413 §9.2.1.18, §9.2.1.20).
func bitRate(c *coder, w *int64, v *qos.BitRate, extensions **aligned.Long[aligned.Field], extended *aligned.IE[int64]) {
	if c.reading {
		integer(c, w, v, "bit rate", maxPlainBitRate)
		extension(c, *extensions, extended, v, extendedBitRate)
		return
	}
	if *w = int64(min(*v, maxPlainBitRate)); *v > maxPlainBitRate {
		var f aligned.Field
		writeInner(c, &f, v, extended, extendedBitRate)
		*extensions = aligned.LongOf(append((*extensions).All(), f)...)
	}
}

// extendedBitRate reads a rate from past the extension marker as the highest before it.
func extendedBitRate(c *coder, w *int64, v *qos.BitRate) {
	const base = s1asn.ExtendedBitRateBase
	switch {
	case c.reading:
		*v = base + qos.BitRate(min(uint64(*w), maxBitRate-base))
	case *v > maxBitRate:
		c.failf("bit rate %d is not within 0 to %d", *v, qos.BitRate(maxBitRate))
	default:
		*w = int64(*v - base)
	}
}

func ambr(c *coder, w *s1asn.UEAggregateMaximumBitrate, v *qos.Rates) {
	set := &s1asn.UEAggregateMaximumBitratesExtIEs
	bitRate(c, &w.UEaggregateMaximumBitRateDL, &v.Downlink, &w.IEExtensions, &set.ExtendedUEaggregateMaximumBitRateDL)
	bitRate(c, &w.UEaggregateMaximumBitRateUL, &v.Uplink, &w.IEExtensions, &set.ExtendedUEaggregateMaximumBitRateUL)
	c.end(w)
}

func profile(c *coder, w *s1asn.ERABLevelQoSParameters, v *qos.Bearer) {
	integer(c, &w.QCI, &v.Class, "QCI", 255)
	arp(c, &w.AllocationRetentionPriority, &v.ARP)
	if v.Guaranteed != (qos.Rates{}) || v.Maximum != (qos.Rates{}) {
		w.GbrQosInformation = new(s1asn.GBRQosInformation)
	}
	if w.GbrQosInformation != nil {
		gbr(c, w.GbrQosInformation, v)
	}
	c.end(w)
}

func arp(c *coder, w *s1asn.AllocationAndRetentionPriority, v *qos.ARP) {
	integer(c, &w.PriorityLevel, &v.Priority, "ARP priority", 15)
	oneOf(c, &w.PreEmptionCapability, &v.MayPreempt, "pre-emption capability", false, true)
	oneOf(c, &w.PreEmptionVulnerability, &v.Preemptable, "pre-emption vulnerability", false, true)
	c.end(w)
}

func gbr(c *coder, w *s1asn.GBRQosInformation, v *qos.Bearer) {
	set := &s1asn.GBRQosInformationExtIEs
	bitRate(c, &w.ERABMaximumBitrateDL, &v.Maximum.Downlink, &w.IEExtensions, &set.ExtendedERABMaximumBitrateDL)
	bitRate(c, &w.ERABMaximumBitrateUL, &v.Maximum.Uplink, &w.IEExtensions, &set.ExtendedERABMaximumBitrateUL)
	bitRate(c, &w.ERABGuaranteedBitrateDL, &v.Guaranteed.Downlink, &w.IEExtensions, &set.ExtendedERABGuaranteedBitrateDL)
	bitRate(c, &w.ERABGuaranteedBitrateUL, &v.Guaranteed.Uplink, &w.IEExtensions, &set.ExtendedERABGuaranteedBitrateUL)
	c.end(w)
}

func tunnel(c *coder, address *aper.BitString, teid *aper.OctetString, v *ident.Tunnel) {
	switch {
	case c.reading:
		var err error
		v.Addr, err = ap.Address(address.Bytes, address.BitLength)
		c.fail(err)
	case !v.Addr.IsValid():
		c.failf("the IP address is not set")
	default:
		octets := v.Addr.Unmap().AsSlice()
		*address = aper.BitString{Bytes: octets, BitLength: 8 * uint64(len(octets))}
	}
	number(c, teid, &v.TEID, "TEID", 4)
}

// innerOctets is a NAS message within an E-RAB, or an RRC message within a container.
func innerOctets(c *coder, w *aper.OctetString, v *[]byte) {
	if octetString(c, w, v); !c.reading {
		c.fail(aligned.CheckInner(*v))
	}
}

func contextBearersToSetUp(c *coder, w *[]aligned.Field, v *[]BearerSetup) {
	ie := &s1asn.ERABToBeSetupItemCtxtSUReqIEs.ERABToBeSetupItemCtxtSUReq
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeSetupItemCtxtSUReq, v *BearerSetup) {
		ebi(c, &w.ERABID, &v.EBI)
		profile(c, &w.ERABlevelQoSParameters, &v.QoS)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Uplink)
		innerOctets(c, &w.NASPDU, &v.NAS)
		c.end(w)
	})
}

func bearersToSetUp(c *coder, w *[]aligned.Field, v *[]BearerSetup) {
	ie := &s1asn.ERABToBeSetupItemBearerSUReqIEs.ERABToBeSetupItemBearerSUReq
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeSetupItemBearerSUReq, v *BearerSetup) {
		ebi(c, &w.ERABID, &v.EBI)
		profile(c, &w.ERABlevelQoSParameters, &v.QoS)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Uplink)
		innerOctets(c, &w.NASPDU, &v.NAS)
		c.end(w)
	})
}

func contextBearersSetUp(c *coder, w *[]aligned.Field, v *[]BearerTunnel) {
	ie := &s1asn.ERABSetupItemCtxtSUResIEs.ERABSetupItemCtxtSURes
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABSetupItemCtxtSURes, v *BearerTunnel) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Downlink)
		c.end(w)
	})
}

func bearersSetUp(c *coder, w *[]aligned.Field, v *[]BearerTunnel) {
	ie := &s1asn.ERABSetupItemBearerSUResIEs.ERABSetupItemBearerSURes
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABSetupItemBearerSURes, v *BearerTunnel) {
		ebi(c, &w.ERABID, &v.EBI)
		tunnel(c, &w.TransportLayerAddress, &w.GTPTEID, &v.Downlink)
		c.end(w)
	})
}

func bearersToModify(c *coder, w *[]aligned.Field, v *[]BearerModify) {
	ie := &s1asn.ERABToBeModifiedItemBearerModReqIEs.ERABToBeModifiedItemBearerModReq
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABToBeModifiedItemBearerModReq, v *BearerModify) {
		ebi(c, &w.ERABID, &v.EBI)
		profile(c, &w.ERABLevelQoSParameters, &v.QoS)
		innerOctets(c, &w.NASPDU, &v.NAS)
		c.end(w)
	})
}

func bearersModified(c *coder, w *[]aligned.Field, v *[]ident.EBI) {
	ie := &s1asn.ERABModifyItemBearerModResIEs.ERABModifyItemBearerModRes
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABModifyItemBearerModRes, v *ident.EBI) {
		ebi(c, &w.ERABID, v)
		c.end(w)
	})
}

func bearersReleased(c *coder, w *[]aligned.Field, v *[]ident.EBI) {
	ie := &s1asn.ERABReleaseItemBearerRelCompIEs.ERABReleaseItemBearerRelComp
	items(c, w, v, "bearers", ie, func(c *coder, w *s1asn.ERABReleaseItemBearerRelComp, v *ident.EBI) {
		ebi(c, &w.ERABID, v)
		c.end(w)
	})
}

func bearerCauses(c *coder, w *[]aligned.Field, v *[]BearerCause) {
	items(c, w, v, "bearers", &s1asn.ERABItemIEs.ERABItem, func(c *coder, w *s1asn.ERABItem, v *BearerCause) {
		ebi(c, &w.ERABID, &v.EBI)
		cause(c, &w.Cause, &v.Cause)
		c.end(w)
	})
}
