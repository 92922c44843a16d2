package s1ap

// The layouts of what names and describes a UE (TS 36.413 §9.2.1, §9.2.3).

import (
	"math"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

func mmeID(c *coder, w *int64, v *MMEUEID) { integer(c, w, v, "MME UE S1AP ID", math.MaxUint32) }
func enbID(c *coder, w *int64, v *ENBUEID) { integer(c, w, v, "eNB UE S1AP ID", int64(MaxENBUEID)) }

func optionalMMEID(c *coder, w *int64, v **MMEUEID) { pointer(c, w, v, mmeID) }
func optionalENBID(c *coder, w *int64, v **ENBUEID) { pointer(c, w, v, enbID) }

// ueIDs codes the two IEs that open most messages.
func (c *container) ueIDs(mme, enb *aligned.IE[int64], ids *UEIDs) {
	ap.Essential(c.Container, mme.IE, &ids.MME, ap.Identity[MMEUEID]{Name: "MME UE S1AP ID", Max: math.MaxUint32})
	ap.Essential(c.Container, enb.IE, &ids.ENB, ap.Identity[ENBUEID]{Name: "eNB UE S1AP ID", Max: MaxENBUEID})
}

func releasedIDs(c *coder, w *s1asn.UES1APIDs, m *UEContextReleaseCommand) {
	const pair, onlyMME = 1, 2
	form := pair
	if m.OnlyMMEID {
		form = onlyMME
	}
	switch c.choice(&w.Present, &w.Root.Present, form, "UE identity") {
	case pair:
		mmeID(c, &w.Root.UES1APIDPair.MMEUES1APID, &m.MME)
		enbID(c, &w.Root.UES1APIDPair.ENBUES1APID, &m.ENB)
		c.end(&w.Root.UES1APIDPair)
	case onlyMME:
		if mmeID(c, &w.Root.MMEUES1APID, &m.MME); c.reading {
			m.OnlyMMEID = true
		}
	}
}

func connection(c *coder, w *s1asn.UEAssociatedLogicalS1ConnectionItem, v *Connection) {
	maybe(c, &w.MMEUES1APID, &v.MME, mmeID)
	maybe(c, &w.ENBUES1APID, &v.ENB, enbID)
	c.end(w)
}

func connectionsReset(c *coder, w *[]aligned.Field, v *[]Connection) {
	items(c, w, v, "connections", &s1asn.UEAssociatedLogicalS1ConnectionItemResAck.UEAssociatedLogicalS1ConnectionItem, connection)
}

func resetType(c *coder, w *s1asn.ResetType, v *[]Connection) {
	const whole, part = 1, 2
	scope := whole
	if len(*v) > 0 {
		scope = part
	}
	switch c.choice(&w.Present, &w.Root.Present, scope, "reset") {
	case whole:
		oneOf(c, &w.Root.S1Interface, new(whole), "reset of the interface", whole)
	case part:
		ie := &s1asn.UEAssociatedLogicalS1ConnectionItemRes.UEAssociatedLogicalS1ConnectionItem
		items(c, &w.Root.PartOfS1Interface, v, "connections", ie, connection)
	}
}

func stmsi(c *coder, w *s1asn.STMSI, v *ident.STMSI) {
	mmeCode(c, &w.MMEC, &v.Code)
	number(c, &w.MTMSI, &v.TMSI, "M-TMSI", 4)
	c.end(w)
}

func optionalSTMSI(c *coder, w *s1asn.STMSI, v **ident.STMSI) { pointer(c, w, v, stmsi) }

func imsi(c *coder, w *aper.OctetString, v *ident.IMSI) {
	digits := string(*v)
	if c.reading {
		var err error
		digits, err = ident.ParseTBCD(*w)
		c.fail(err)
	}
	parsed, err := ident.ParseIMSI(digits)
	if c.fail(err); c.reading {
		*v = parsed
	} else {
		*w = ident.AppendTBCD(nil, digits)
	}
}

func pagingIdentity(c *coder, w *s1asn.UEPagingID, m *Paging) {
	const temporary, permanent = 1, 2
	form := temporary
	if m.IMSI != "" {
		form = permanent
	}
	switch c.choice(&w.Present, &w.Root.Present, form, "paging identity") {
	case temporary:
		stmsi(c, &w.Root.STMSI, &m.STMSI)
	case permanent:
		imsi(c, &w.Root.IMSI, &m.IMSI)
	}
}

func pagingIndex(c *coder, w *aper.BitString, v *uint16) { bitString(c, w, v, "UE identity index", 10) }

func csDomain(c *coder, w *aper.Enumerated, v *bool) { oneOf(c, w, v, "domain", false, true) }

func cell(c *coder, w *s1asn.EUTRANCGI, v *ident.ECGI) {
	plmn(c, &w.PLMNidentity, &v.PLMN)
	bitString(c, &w.CellID, &v.Cell, "cell identity", 28)
	c.end(w)
}

func location(c *coder, w *s1asn.UserLocationInformation, l *Location) {
	cell(c, &w.EutranCgi, &l.Cell)
	tai(c, &w.Tai, &l.TAI)
	c.end(w)
}

func establishmentCause(c *coder, w *aper.Enumerated, v *EstablishmentCause) {
	enumerated(c, w, v, "establishment cause")
}

func securityCapabilities(c *coder, w *s1asn.UESecurityCapabilities, v *SecurityCapabilities) {
	bitString(c, &w.EncryptionAlgorithms, &v.Ciphering, "ciphering algorithms", 16)
	bitString(c, &w.IntegrityProtectionAlgorithms, &v.Integrity, "integrity algorithms", 16)
	c.end(w)
}

func securityKey(c *coder, w *aper.BitString, v *[32]byte) {
	if c.reading {
		copy(v[:], w.Bytes)
	} else {
		*w = aper.BitString{Bytes: v[:], BitLength: 256}
	}
}
