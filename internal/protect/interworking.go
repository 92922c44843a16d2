package protect

import (
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// SealTAU protects the TRACKING AREA UPDATE REQUEST of a UE that has come from 5GS: in the form of EPS, but as a 5GS
// message would be (TS 33.501 §8.5.2).
func (c *NAS5GS) SealTAU(plain []byte) []byte {
	p := naseps.Protected{Header: naseps.Integrity}
	p.MAC, p.Sequence, p.Payload = c.seal(bearer3GPP, false, plain)
	return p.Bytes()
}

// VerifyTAU is the AMF's check of what SealTAU made.
func (c *NAS5GS) VerifyTAU(pdu []byte) error {
	p, err := naseps.Unwrap(pdu)
	if err != nil || p.Header != naseps.Integrity {
		return ErrIntegrity
	}
	_, err = c.open(bearer3GPP, false, p.MAC, p.Sequence, p.Payload)
	return err
}

// ToEPS returns the context that is mapped from this one just after that request (TS 33.501 §8.6.1).
func (c *NAS5GS) ToEPS(algorithms nas5gs.EPSAlgorithms) *NASEPS {
	return c.mapToEPS(security.IdleKASME(c.KAMF, c.LastUplink()), algorithms)
}

func (c *NAS5GS) mapToEPS(kasme security.Key256, algorithms nas5gs.EPSAlgorithms) *NASEPS {
	mapped := NewNASEPS(nasie.MappedKSI(c.KSI.Value()), kasme, c.sends)
	mapped.sent, mapped.received, mapped.forRadio = c.sent, c.received, c.LastUplink()
	mapped.Select(algorithms.Ciphering, algorithms.Integrity)
	return mapped
}

// To5GS returns the partial context that is mapped from this one just after the TRACKING AREA UPDATE REQUEST inside a
// REGISTRATION REQUEST (TS 33.501 §8.6.2).
func (c *NASEPS) To5GS() *NAS5GS {
	return NewNAS5GS(nasie.MappedKSI(c.KSI.Value()), security.IdleKAMF(c.KASME, c.lastUplink()), c.sends)
}

// maxNASCount is the highest COUNT. It is also the one before the first, which N26 carries for a context that a
// handover made and that the UE has not yet used.
const maxNASCount = 1<<24 - 1

// Export returns the network's end of a context as N26 carries it.
func (c *NASEPS) Export() *gtpv2.MMContext {
	return &gtpv2.MMContext{
		KSI: c.KSI, KASME: c.KASME, Ciphering: c.Keys.Ciphering, Integrity: c.Keys.Integrity,
		UplinkCount: c.lastUplink() & maxNASCount, DownlinkCount: security.Count(c.sent),
	}
}

// ImportNASEPS undoes Export.
func ImportNASEPS(mm *gtpv2.MMContext) *NASEPS {
	c := NewNASEPS(mm.KSI, mm.KASME, security.Downlink)
	c.sent, c.forRadio = counter(mm.DownlinkCount), mm.UplinkCount
	c.received = counter((mm.UplinkCount + 1) & maxNASCount)
	c.Select(mm.Ciphering, mm.Integrity)
	return c
}
