package lterrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
)

// defaultSRB leaves RLC and the logical channel to the defaults of TS 36.331 §9.2.1.
func defaultSRB(id int64) lteasn.SRBToAddMod {
	return lteasn.SRBToAddMod{
		SrbIdentity:          id,
		RlcConfig:            &lteasn.SRBToAddMod_RlcConfig{DefaultValue: true},
		LogicalChannelConfig: &lteasn.SRBToAddMod_LogicalChannelConfig{DefaultValue: true},
	}
}

// firstResources is what a connection begins with: SRB1, and the default MAC.
func firstResources() lteasn.RadioResourceConfigDedicated {
	return lteasn.RadioResourceConfigDedicated{
		SrbToAddModList: []lteasn.SRBToAddMod{defaultSRB(1)},
		MacMainConfig:   &lteasn.RadioResourceConfigDedicated_MacMainConfig{DefaultValue: true},
	}
}

func encodeDRB(d DRB) (lteasn.DRBToAddMod, error) {
	v := lteasn.DRBToAddMod{DrbIdentity: int64(d.ID)}
	if d.Existing {
		return v, nil
	}
	if d.ID < 1 || d.ID > MaxDRB {
		return v, fmt.Errorf("DRB %d is outside 1..%d", d.ID, MaxDRB)
	}
	v.EpsBearerIdentity = new(int64(d.EBI))
	v.LogicalChannelIdentity, v.LogicalChannelConfig = new(int64(d.ID)+2), dataChannel // after the two SRBs
	if v.PdcpConfig, v.RlcConfig = acknowledgedPDCP, acknowledgedRLC; d.Unacknowledged {
		v.PdcpConfig, v.RlcConfig = unacknowledgedPDCP, unacknowledgedRLC
	}
	return v, checkEBI(d)
}

func decodeDRB(v lteasn.DRBToAddMod) (DRB, error) {
	d := DRB{ID: DRBID(v.DrbIdentity)}
	// A DRB says what it serves only when it is set up (TS 36.331 §6.3.2, DRB-Setup).
	if d.Existing = v.EpsBearerIdentity == nil; d.Existing {
		return d, nil
	}
	d.EBI = ident.EBI(*v.EpsBearerIdentity)
	d.Unacknowledged = v.RlcConfig != nil && v.RlcConfig.Am == nil
	return d, checkEBI(d)
}

// checkEBI holds RRC's 0..15 to what NAS can name.
func checkEBI(d DRB) error {
	if d.EBI < 1 || d.EBI > ident.MaxEBI {
		return fmt.Errorf("DRB %d: EPS bearer %d is outside 1..%d", d.ID, d.EBI, ident.MaxEBI)
	}
	return nil
}

// What a new DRB must be given. Nothing here acts on these values; they are ones that a real UE could run with.
// Encoding only reads them.
var (
	acknowledgedPDCP = &lteasn.PDCPConfig{
		DiscardTimer:      new(lteasn.PDCPConfig_DiscardTimer_Infinity),
		RlcAM:             &lteasn.PDCPConfig_RlcAM{StatusReportRequired: true},
		HeaderCompression: lteasn.PDCPConfig_HeaderCompression{NotUsed: true},
	}
	unacknowledgedPDCP = &lteasn.PDCPConfig{
		DiscardTimer:      new(lteasn.PDCPConfig_DiscardTimer_Ms100),
		RlcUM:             &lteasn.PDCPConfig_RlcUM{PdcpSNSize: lteasn.PDCPConfig_RlcUM_PdcpSNSize_Len12bits},
		HeaderCompression: lteasn.PDCPConfig_HeaderCompression{NotUsed: true},
	}
	acknowledgedRLC = &lteasn.RLCConfig{Am: &lteasn.RLCConfig_Am{
		UlAMRLC: lteasn.ULAMRLC{
			TPollRetransmit:  lteasn.TPollRetransmit_Ms45,
			PollPDU:          lteasn.PollPDU_P64,
			PollByte:         lteasn.PollByte_KB500,
			MaxRetxThreshold: lteasn.ULAMRLC_MaxRetxThreshold_T32,
		},
		DlAMRLC: lteasn.DLAMRLC{TReordering: lteasn.TReordering_Ms35, TStatusProhibit: lteasn.TStatusProhibit_Ms10},
	}}
	unacknowledgedRLC = &lteasn.RLCConfig{UmBiDirectional: &lteasn.RLCConfig_UmBiDirectional{
		UlUMRLC: lteasn.ULUMRLC{SnFieldLength: lteasn.SNFieldLength_Size10},
		DlUMRLC: lteasn.DLUMRLC{SnFieldLength: lteasn.SNFieldLength_Size10, TReordering: lteasn.TReordering_Ms35},
	}}
	dataChannel = &lteasn.LogicalChannelConfig{UlSpecificParameters: &lteasn.LogicalChannelConfig_UlSpecificParameters{
		Priority:            8, // after the SRBs, which have 1 and 3
		PrioritisedBitRate:  lteasn.LogicalChannelConfig_UlSpecificParameters_PrioritisedBitRate_KBps8,
		BucketSizeDuration:  lteasn.LogicalChannelConfig_UlSpecificParameters_BucketSizeDuration_Ms100,
		LogicalChannelGroup: new(int64(1)),
	}}
)
