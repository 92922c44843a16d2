package ngap

// The layouts of what names and describes a UE (TS 38.413 §9.3.1, §9.3.3).

import (
	"math"
	"net/netip"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

func amfID(c *coder, v *AMFUEID) { integer(c, v, "AMF UE NGAP ID", 0, int64(MaxAMFUEID)) }
func ranID(c *coder, v *RANUEID) { integer(c, v, "RAN UE NGAP ID", 0, math.MaxUint32) }

func optionalAMFID(c *coder, v **AMFUEID) { pointer(c, v, amfID) }
func optionalRANID(c *coder, v **RANUEID) { pointer(c, v, ranID) }

// ueIDs codes the two IEs that open most messages.
func (c *container) ueIDs(crit ap.Criticality, ids *UEIDs) {
	ap.Essential(c.Container, ap.IE{ID: ie.ProtocolIEIDAMFUENGAPID, Criticality: crit}, &ids.AMF, ap.Identity[AMFUEID]{Name: "AMF UE NGAP ID", Max: MaxAMFUEID})
	ap.Essential(c.Container, ap.IE{ID: ie.ProtocolIEIDRANUENGAPID, Criticality: crit}, &ids.RAN, ap.Identity[RANUEID]{Name: "RAN UE NGAP ID", Max: math.MaxUint32})
}

func (c *container) nas(crit ap.Criticality, pdu *[]byte) {
	ap.Mandatory(c.Container, ap.IE{ID: ie.ProtocolIEIDNASPDU, Criticality: crit}, pdu, ap.Octets{})
}

func releasedIDs(c *coder, m *UEContextReleaseCommand) {
	const pair, onlyAMF = 0, 1
	var form uint8
	if m.OnlyAMFID {
		form = onlyAMF
	}
	c.choice(&form, "UE identity", 2)
	if c.reading {
		m.OnlyAMFID = form != pair
	}
	if m.OnlyAMFID {
		amfID(c, &m.AMF)
		return
	}
	t := c.sequence()
	amfID(c, &m.AMF)
	ranID(c, &m.RAN)
	c.end(t)
}

func connections(c *coder, v *[]Connection) {
	list(c, v, "connections", 65536, func(c *coder, v *Connection) {
		hasAMF, hasRAN := v.AMF != nil, v.RAN != nil
		t := c.sequence(&hasAMF, &hasRAN)
		if hasAMF {
			optionalAMFID(c, &v.AMF)
		}
		if hasRAN {
			optionalRANID(c, &v.RAN)
		}
		c.end(t)
	})
}

func resetType(c *coder, v *[]Connection) {
	const whole, part = 0, 1
	var scope uint8
	if len(*v) > 0 {
		scope = part
	}
	if c.choice(&scope, "reset", 2); scope == whole {
		c.code(&ie.ResetAll{Value: ie.ResetAllPresentResetAll})
	} else {
		connections(c, v)
	}
}

func stmsi(c *coder, v *ident.STMSI5G) {
	t := c.sequence()
	bitString(c, &v.Set, "AMF set", 10)
	bitString(c, &v.Pointer, "AMF pointer", 6)
	bitString(c, &v.TMSI, "5G-TMSI", 32)
	c.end(t)
}

func optionalSTMSI(c *coder, v **ident.STMSI5G) { pointer(c, v, stmsi) }

func pagingIdentity(c *coder, v *ident.STMSI5G) {
	var only uint8
	c.choice(&only, "paging identity", 1)
	stmsi(c, v)
}

func location(c *coder, l *Location) {
	const eutra, nr, n3iwf = 0, 1, 2
	access := uint8(nr)
	if l.N3IWF.IsValid() {
		access = n3iwf
	} else if l.EUTRA {
		access = eutra
	}
	if c.choice(&access, "location", 3); access == n3iwf {
		wrapped(c, &l.N3IWF, addressAndPort)
		return
	}
	if c.reading {
		l.EUTRA = access == eutra
	}
	var hasTimeStamp bool
	t := c.sequence(&hasTimeStamp)
	if l.EUTRA {
		cell(c, &l.Cell, 28)
	} else {
		cell(c, &l.Cell, 36)
	}
	tai(c, &l.TAI)
	discard[ie.TimeStamp](c, hasTimeStamp)
	c.end(t)
}

func cell(c *coder, v *ident.NCGI, bits uint64) {
	t := c.sequence()
	plmn(c, &v.PLMN)
	bitString(c, &v.Cell, "cell identity", bits)
	c.end(t)
}

func addressAndPort(c *coder, v *netip.AddrPort) {
	addr, port := v.Addr(), v.Port()
	address(c, &addr)
	bitString(c, &port, "port", 16)
	if c.reading {
		*v = netip.AddrPortFrom(addr, port)
	}
}

func establishmentCause(c *coder, v *EstablishmentCause) {
	enumerated(c, v, "establishment cause", int64(EstablishmentNotAvailable))
}

func contextRequest(c *coder, v *bool) { oneOf(c, v, "UE context request", true) }

func securityCapabilities(c *coder, v *SecurityCapabilities) {
	t := c.sequence()
	algorithms(c, &v.NRCiphering)
	algorithms(c, &v.NRIntegrity)
	algorithms(c, &v.EUTRACiphering)
	algorithms(c, &v.EUTRAIntegrity)
	c.end(t)
}

// algorithms serves all four sets, which are laid out alike. Bits past the sixteenth name no algorithm yet.
func algorithms(c *coder, v *Algorithms) {
	octets := [2]byte{byte(*v >> 8), byte(*v)}
	if x := (ie.NRencryptionAlgorithms{Value: aper.BitString{Bytes: octets[:], BitLength: 16}}); c.code(&x) {
		copy(octets[:], x.Value.Bytes)
		*v = Algorithms(octets[0])<<8 | Algorithms(octets[1])
	}
}

func securityKey(c *coder, v *[32]byte) {
	if x := (ie.SecurityKey{Value: aper.BitString{Bytes: v[:], BitLength: 256}}); c.code(&x) {
		copy(v[:], x.Value.Bytes)
	}
}
