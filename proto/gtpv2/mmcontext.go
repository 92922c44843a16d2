package gtpv2

import (
	"errors"
	"fmt"
	"math"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// MMContext is the MM context of the kind "EPS security context and quadruplets" (TS 29.274 §8.38). It has no fields
// for authentication vectors, which N26 must not pass on, nor for the old context of a handover.
type MMContext struct {
	KSI           nasie.KSI // native from a peer that does not state the type of the context
	Ciphering     security.Ciphering
	Integrity     security.Integrity
	DownlinkCount security.Count // of the next message to be sent
	UplinkCount   security.Count // of the last message that was verified
	KASME         security.Key256
	NH            security.Key256 // in a handover, fresh for the target
	NCC           security.NCC    // of NH

	AMBR                 qos.Rates // the subscribed UE-AMBR
	Capability           naseps.NetworkCapability
	MSCapability         []byte
	IMEISV               ident.IMEISV
	IMEI                 ident.IMEI // the MEI where the IMEISV is not known
	AdditionalCapability naseps.AdditionalSecurityCapability
}

// The first three octets of Figure 8.38-5, and its last.
const (
	modeEPS    = 4
	modeShift  = 5
	hasNextHop = 0x10
	hasDRX     = 0x08

	quintupletsShift = 5
	quadrupletsShift = 2
	vectorsMask      = 0x07
	hasUsedAMBR      = 0x02
	hasOldContext    = 0x01

	hasSubscribedAMBR = 0x80
	integrityShift    = 4
	maxIntegrity      = 0x07
	maxCiphering      = 0x0f

	contextTypeMask = 0x03
	contextNative   = 1
	contextMapped   = 2
)

const (
	countLen      = 3
	keyLen        = len(security.Key256{})
	randLen       = 16
	drxLen        = 2
	hasOldNextHop = 0x80
	imeiDigits    = 15
	imeisvDigits  = 16
)

func appendMMContext(t *table, dst []byte, c *MMContext) []byte {
	if c == nil {
		t.absent(ieMMContext, mandatory)
		return dst
	}
	hasAMBR, hasNH := c.AMBR != qos.Rates{}, c.NH != security.Key256{}
	nasframe.Within(&t.Checker, "the KSI", c.KSI, nasie.MappedKSI(uint8(nasie.NoKey)))
	dst = append(dst, modeEPS<<modeShift|nasframe.Bit(hasNH)*hasNextHop|c.KSI.Value(), 0, nasframe.Bit(hasAMBR)*hasSubscribedAMBR|
		nasframe.Within(&t.Checker, "the integrity algorithm", c.Integrity, maxIntegrity)<<integrityShift|
		nasframe.Within(&t.Checker, "the ciphering algorithm", c.Ciphering, maxCiphering))
	dst = t.appendNumber(dst, "the downlink NAS COUNT", uint64(c.DownlinkCount), countLen)
	dst = t.appendNumber(dst, "the uplink NAS COUNT", uint64(c.UplinkCount), countLen)
	if dst = append(dst, c.KASME[:]...); hasNH {
		dst = append(append(dst, c.NH[:]...), nasframe.Within(&t.Checker, "the NCC", c.NCC, security.MaxNCC))
	}
	if hasAMBR {
		dst = appendAMBR(t, dst, c.AMBR)
	}
	counted := func(name string, value []byte) {
		dst = append(append(dst, nasframe.Within(&t.Checker, "the length of "+name, len(value), math.MaxUint8)), value...)
	}
	counted("the UE network capability", c.Capability.Bytes())
	counted("the MS network capability", c.MSCapability)
	counted("the MEI", c.mei(t))
	// No access is restricted; no voice domain preference, radio capability for paging or extended restriction follows.
	dst = append(dst, 0, 0, 0, 0, 0)
	var additional []byte
	if c.AdditionalCapability != (naseps.AdditionalSecurityCapability{}) {
		additional = c.AdditionalCapability[:]
	}
	counted("the UE additional security capability", additional)
	// Nor does an NR security capability, APN rate control status, core network restriction or radio capability ID.
	dst = append(dst, 0, 0, 0, 0, 0)
	if c.KSI.Mapped() {
		return append(dst, contextMapped)
	}
	return append(dst, contextNative)
}

func (c *MMContext) mei(t *table) []byte {
	digits, want := string(c.IMEISV), imeisvDigits
	if digits == "" {
		digits, want = string(c.IMEI), imeiDigits
	}
	if digits != "" && (len(digits) != want || !nasframe.IsDecimal(digits)) {
		t.Fail(fmt.Errorf("the MEI %q is not %d digits", digits, want))
	}
	return ident.AppendTBCD(nil, digits)
}

func parseMMContext(b []byte) (*MMContext, error) {
	r := reader{rest: b}
	first, second, third := r.octet(), r.octet(), r.octet()
	if r.err == nil && first>>modeShift != modeEPS {
		return nil, errors.New("its security mode is not that of EPS")
	}
	c := &MMContext{
		KSI:       nasie.KSI(first) & nasie.NoKey,
		Ciphering: security.Ciphering(third & maxCiphering), Integrity: security.Integrity(third >> integrityShift & maxIntegrity),
		DownlinkCount: security.Count(number(r.take(countLen))), UplinkCount: security.Count(number(r.take(countLen))),
		KASME: security.Key256(r.take(keyLen)),
	}
	r.skipVectors(second>>quadrupletsShift&vectorsMask, second>>quintupletsShift)
	r.skipIf(first&hasDRX, drxLen)
	if first&hasNextHop != 0 {
		c.NH, c.NCC = security.Key256(r.take(keyLen)), security.NCC(r.octet())&security.MaxNCC
	}
	if third&hasSubscribedAMBR != 0 {
		c.AMBR = r.rates(ambrRateLen)
	}
	r.skipIf(second&hasUsedAMBR, 2*ambrRateLen)
	capability, msCapability, mei := r.counted(1), r.counted(1), r.counted(1)
	if r.err != nil {
		return nil, r.err
	}
	if len(capability) > 0 {
		var err error
		if c.Capability, err = naseps.ParseNetworkCapability(capability); err != nil {
			return nil, err
		}
	}
	if len(msCapability) > 0 {
		c.MSCapability = msCapability
	}
	// An MEI that makes no sense is no reason to lose the UE's context.
	switch digits, _ := ident.ParseTBCD(mei); len(digits) {
	case imeisvDigits:
		c.IMEISV = ident.IMEISV(digits)
	case imeiDigits:
		c.IMEI = ident.IMEI(digits)
	}
	c.parseLaterFields(&r, second&hasOldContext != 0)
	return c, nil
}

// parseLaterFields reads what one release after another has added. A peer ends the IE where its release does, and
// from there on the reader's zeros stand for absence.
func (c *MMContext) parseLaterFields(r *reader, withOldContext bool) {
	r.take(1) // access restrictions
	if withOldContext {
		flags := r.octet()
		r.take(keyLen)
		r.skipIf(flags&hasOldNextHop, keyLen)
	}
	r.counted(1) // voice domain preference
	r.counted(2) // radio capability for paging
	r.counted(1) // extended access restrictions
	copy(c.AdditionalCapability[:], r.counted(1))
	r.counted(1) // NR security capability
	r.counted(2) // APN rate control statuses
	r.counted(1) // core network restrictions
	r.counted(1) // radio capability ID
	if r.octet()&contextTypeMask == contextMapped {
		c.KSI = nasie.MappedKSI(c.KSI.Value())
	}
}

// skipVectors passes over the authentication vectors of Figures 8.38-9 and 8.38-8.
func (r *reader) skipVectors(quadruplets, quintuplets uint8) {
	for range quadruplets {
		r.take(randLen)
		r.counted(1) // XRES
		r.counted(1) // AUTN
		r.take(keyLen)
	}
	for range quintuplets {
		r.take(randLen)
		r.counted(1)   // XRES
		r.take(keyLen) // CK and IK
		r.counted(1)   // AUTN
	}
}

func (r *reader) skipIf(flag uint8, n int) {
	if flag != 0 {
		r.take(n)
	}
}
