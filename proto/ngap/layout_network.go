package ngap

// The layouts of what names the network and its nodes (TS 38.413 §9.3.1, §9.3.3).

import (
	"net/netip"
	"time"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

func plmn(c *coder, p *ident.PLMN) {
	if !c.reading && p.IsZero() {
		c.failf("the PLMN is not set")
	}
	b := p.AP()
	n := uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2])
	bitString(c, &n, "PLMN", 24)
	if c.read() {
		*p, c.err = ident.PLMNFromAP([3]byte{byte(n >> 16), byte(n >> 8), byte(n)})
	}
}

func tai(c *coder, v *ident.TAI) {
	t := c.sequence()
	plmn(c, &v.PLMN)
	bitString(c, &v.TAC, "TAC", 24)
	c.end(t)
}

func pagingTAIs(c *coder, v *[]ident.TAI) {
	list(c, v, "TAIs", 16, func(c *coder, v *ident.TAI) { wrapped(c, v, tai) })
}

func slice(c *coder, s *ident.SNSSAI) {
	sst := s.SST()
	sd, hasSD := s.SD()
	t := c.sequence(&hasSD)
	bitString(c, &sst, "SST", 8)
	if hasSD {
		bitString(c, &sd, "SD", 24)
	}
	c.end(t)
	if c.reading {
		if *s = ident.Slice(sst); hasSD {
			*s = s.WithSD(sd)
		}
	}
}

func sliceItem(c *coder, s *ident.SNSSAI) { wrapped(c, s, slice) }

func allowedSlices(c *coder, v *[]ident.SNSSAI) { list(c, v, "allowed slices", 8, sliceItem) }

// plmnSlices serves BroadcastPLMNList and PLMNSupportList, which are laid out alike.
func plmnSlices(c *coder, v *[]PLMNSlices) {
	list(c, v, "PLMNs", 12, func(c *coder, v *PLMNSlices) {
		t := c.sequence()
		plmn(c, &v.PLMN)
		list(c, &v.Slices, "slices", 1024, sliceItem)
		c.end(t)
	})
}

func supportedTAs(c *coder, v *[]SupportedTA) {
	list(c, v, "tracking areas", 256, func(c *coder, v *SupportedTA) {
		t := c.sequence()
		bitString(c, &v.TAC, "TAC", 24)
		plmnSlices(c, &v.PLMNs)
		c.end(t)
	})
}

func guami(c *coder, v *ident.GUAMI) {
	t := c.sequence()
	plmn(c, &v.PLMN)
	bitString(c, &v.AMF.Region, "AMF region", 8)
	bitString(c, &v.AMF.Set, "AMF set", 10)
	bitString(c, &v.AMF.Pointer, "AMF pointer", 6)
	c.end(t)
}

func servedGUAMIs(c *coder, v *[]ident.GUAMI) {
	list(c, v, "GUAMIs", 256, func(c *coder, v *ident.GUAMI) {
		var hasBackup bool
		t := c.sequence(&hasBackup)
		guami(c, v)
		discard[ie.AMFName](c, hasBackup)
		c.end(t)
	})
}

func capacity(c *coder, v *uint8) { integer(c, v, "capacity", 0, 255) }

func globalRANNodeID(c *coder, m *NGSetupRequest) {
	const gNB, ngENB, n3IWF = 0, 1, 2
	var node, only uint8
	if m.N3IWF != nil {
		node = n3IWF
	}
	if c.choice(&node, "RAN node", 3); node == ngENB {
		c.failf("an ng-eNB is %w", ap.ErrNotComprehended)
	}
	t := c.sequence()
	plmn(c, &m.PLMN)
	c.choice(&only, "node identity", 1)
	if node == gNB {
		gnbID(c, &m.GNB)
	} else {
		pointer(c, &m.N3IWF, func(c *coder, id *uint16) { bitString(c, id, "N3IWF ID", 16) })
	}
	c.end(t)
}

// gnbID is a BIT STRING (SIZE(22..32)): its size, and then its bits as if that size were fixed.
func gnbID(c *coder, v *ident.GNBID) {
	integer(c, &v.Bits, "gNB ID length", 22, 32)
	bitString(c, &v.Value, "gNB ID", uint64(v.Bits))
}

// nodeName serves AMFName and RANNodeName.
func nodeName(c *coder, name *string) {
	if !c.reading && c.err == nil {
		c.err = ap.CheckNodeName(*name)
	}
	if x := (ie.AMFName{Value: aper.PrintableString(*name)}); c.code(&x) {
		*name = string(x.Value)
	}
}

func pagingDRX(c *coder, v *PagingDRX) { oneOf(c, v, "paging DRX", DRX32, DRX64, DRX128, DRX256) }

func timeToWait(c *coder, v *time.Duration) { oneOf(c, v, "time to wait", ap.TimesToWait...) }

// causeRoots is how many values each group has before its extension marker.
var causeRoots = [...]int64{GroupRadioNetwork: 45, GroupTransport: 2, GroupNAS: 4, GroupProtocol: 7, GroupMisc: 6}

func cause(c *coder, v *Cause) {
	if !c.reading && v.IsZero() {
		c.failf("the cause is not set")
	}
	index, value := uint8(v.Group()-GroupRadioNetwork), v.Value()
	if c.choice(&index, "cause", 5); c.err != nil {
		return
	}
	group := GroupRadioNetwork + CauseGroup(index)
	enumerated(c, &value, "cause", causeRoots[group])
	if c.reading {
		*v = NewCause(group, value)
	}
}

// cause codes the mandatory Cause IE. Its stand-in can be passed on, as an AMF does with that of a release request.
func (c *container) cause(v *Cause) {
	mandatoryOr(c, ie.ProtocolIEIDCause, v, CauseMiscUnspecified, cause)
}

// address is a TransportLayerAddress.
func address(c *coder, a *netip.Addr) {
	if !c.reading && !a.IsValid() {
		c.failf("the IP address is not set")
	}
	octets := a.Unmap().AsSlice()
	x := ie.TransportLayerAddress{Value: aper.BitString{Bytes: octets, BitLength: 8 * uint64(len(octets))}}
	if c.code(&x) {
		*a, c.err = ap.Address(x.Value.Bytes, x.Value.BitLength)
	}
}
