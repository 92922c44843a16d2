package nrrrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/qos"
)

// bearers gathers the two halves of a bearer configuration: SDAP and PDCP, and the RLC bearers below them.
type bearers struct {
	radio     nrasn.RadioBearerConfig
	cellGroup nrasn.CellGroupConfig // its zero identity is the master cell group's
}

// addSRB leaves PDCP, RLC and the logical channel to the defaults of TS 38.331 §9.2.1.
func (b *bearers) addSRB(id int64) {
	b.radio.SrbToAddModList = append(b.radio.SrbToAddModList, nrasn.SRBToAddMod{SrbIdentity: id})
	b.cellGroup.RlcBearerToAddModList = append(b.cellGroup.RlcBearerToAddModList, nrasn.RLCBearerConfig{
		LogicalChannelIdentity: id,
		ServedRadioBearer:      &nrasn.RLCBearerConfig_ServedRadioBearer{SrbIdentity: &id},
	})
}

// reestablishSRB restarts the PDCP and RLC of an SRB that the UE has.
func (b *bearers) reestablishSRB(id int64) {
	b.radio.SrbToAddModList = append(b.radio.SrbToAddModList, nrasn.SRBToAddMod{SrbIdentity: id, ReestablishPDCP: true})
	b.reestablishRLC(id)
}

func (b *bearers) reestablishRLC(channel int64) {
	rlc := nrasn.RLCBearerConfig{LogicalChannelIdentity: channel, ReestablishRLC: true}
	b.cellGroup.RlcBearerToAddModList = append(b.cellGroup.RlcBearerToAddModList, rlc)
}

// logicalChannel places a DRB after the three SRBs.
func logicalChannel(id DRBID) (int64, error) {
	if id < 1 || id > MaxDRB {
		return 0, fmt.Errorf("DRB %d is outside 1..%d", id, MaxDRB)
	}
	return int64(id) + 3, nil
}

func (b *bearers) releaseDRB(id DRBID) error {
	channel, err := logicalChannel(id)
	b.radio.DrbToReleaseList = append(b.radio.DrbToReleaseList, int64(id))
	b.cellGroup.RlcBearerToReleaseList = append(b.cellGroup.RlcBearerToReleaseList, channel)
	return err
}

func (b *bearers) addDRB(d DRB, reestablish bool) error {
	v := nrasn.DRBToAddMod{DrbIdentity: int64(d.ID), ReestablishPDCP: reestablish && d.Existing}
	if v.ReestablishPDCP {
		channel, err := logicalChannel(d.ID)
		if err != nil {
			return err
		}
		b.reestablishRLC(channel)
	}
	if !d.Existing || d.Session != 0 || d.Default || len(d.AddFlows)+len(d.ReleaseFlows) > 0 {
		if err := checkSession(d); err != nil {
			return err
		}
		v.CnAssociation = &nrasn.DRBToAddMod_CnAssociation{SdapConfig: &nrasn.SDAPConfig{
			PduSession:              int64(d.Session),
			SdapHeaderDL:            nrasn.SDAPConfig_SdapHeaderDL_Absent,  // only reflective QoS needs it
			SdapHeaderUL:            nrasn.SDAPConfig_SdapHeaderUL_Present, // a default DRB must have it
			DefaultDRB:              d.Default,
			MappedQoSFlowsToAdd:     rrc.Each(d.AddFlows, rrc.Widen),
			MappedQoSFlowsToRelease: rrc.Each(d.ReleaseFlows, rrc.Widen),
		}}
	}
	if !d.Existing {
		channel, err := logicalChannel(d.ID)
		if err != nil {
			return err
		}
		v.PdcpConfig = dataPDCP
		rlc := nrasn.RLCBearerConfig{
			LogicalChannelIdentity:  channel,
			ServedRadioBearer:       &nrasn.RLCBearerConfig_ServedRadioBearer{DrbIdentity: new(int64(d.ID))},
			RlcConfig:               acknowledgedRLC,
			MacLogicalChannelConfig: dataChannel,
		}
		if d.Unacknowledged {
			rlc.RlcConfig = unacknowledgedRLC
		}
		b.cellGroup.RlcBearerToAddModList = append(b.cellGroup.RlcBearerToAddModList, rlc)
	}
	b.radio.DrbToAddModList = append(b.radio.DrbToAddModList, v)
	return nil
}

func decodeDRB(v nrasn.DRBToAddMod, rlcBearers []nrasn.RLCBearerConfig) (DRB, error) {
	d := DRB{ID: DRBID(v.DrbIdentity), Existing: true}
	if v.CnAssociation == nil {
		return d, nil
	}
	sdap := v.CnAssociation.SdapConfig
	if sdap == nil {
		return DRB{}, fmt.Errorf("DRB %d serves an EPS bearer, and dual connectivity is not supported", d.ID)
	}
	d.Session, d.Default = ident.PSI(sdap.PduSession), sdap.DefaultDRB
	d.AddFlows = rrc.Each(sdap.MappedQoSFlowsToAdd, rrc.Narrow[qos.QFI])
	d.ReleaseFlows = rrc.Each(sdap.MappedQoSFlowsToRelease, rrc.Narrow[qos.QFI])
	for _, rlc := range rlcBearers {
		// An RLC bearer says what it serves only when it is set up (TS 38.331 §6.3.2, LCH-SetupOnly).
		if served := rlc.ServedRadioBearer; served != nil && served.DrbIdentity != nil && *served.DrbIdentity == v.DrbIdentity {
			d.Existing = false
			d.Unacknowledged = rlc.RlcConfig != nil && rlc.RlcConfig.Am == nil
		}
	}
	return d, checkSession(d)
}

// checkSession holds RRC's 0..255 to what NAS can name.
func checkSession(d DRB) error {
	if d.Session < 1 || d.Session > ident.MaxPSI {
		return fmt.Errorf("DRB %d: PDU session %d is outside 1..%d", d.ID, d.Session, ident.MaxPSI)
	}
	return nil
}

// What a new DRB must be given. Nothing here acts on these values; they are ones that a real UE could run with.
// Encoding only reads them.
var (
	dataPDCP = &nrasn.PDCPConfig{
		Drb: &nrasn.PDCPConfig_Drb{
			DiscardTimer:      new(nrasn.PDCPConfig_Drb_DiscardTimer_Infinity),
			PdcpSNSizeUL:      new(nrasn.PDCPConfig_Drb_PdcpSNSizeUL_Len18bits),
			PdcpSNSizeDL:      new(nrasn.PDCPConfig_Drb_PdcpSNSizeDL_Len18bits),
			HeaderCompression: nrasn.PDCPConfig_Drb_HeaderCompression{NotUsed: true},
		},
		TReordering: new(nrasn.PDCPConfig_TReordering_Ms100),
	}
	acknowledgedRLC = &nrasn.RLCConfig{Am: &nrasn.RLCConfig_Am{
		UlAMRLC: nrasn.ULAMRLC{
			SnFieldLength:    new(nrasn.SNFieldLengthAM_Size18),
			TPollRetransmit:  nrasn.TPollRetransmit_Ms45,
			PollPDU:          nrasn.PollPDU_P64,
			PollByte:         nrasn.PollByte_KB500,
			MaxRetxThreshold: nrasn.ULAMRLC_MaxRetxThreshold_T32,
		},
		DlAMRLC: nrasn.DLAMRLC{
			SnFieldLength:   new(nrasn.SNFieldLengthAM_Size18),
			TReassembly:     nrasn.TReassembly_Ms35,
			TStatusProhibit: nrasn.TStatusProhibit_Ms10,
		},
	}}
	unacknowledgedRLC = &nrasn.RLCConfig{UmBiDirectional: &nrasn.RLCConfig_UmBiDirectional{
		UlUMRLC: nrasn.ULUMRLC{SnFieldLength: new(nrasn.SNFieldLengthUM_Size12)},
		DlUMRLC: nrasn.DLUMRLC{SnFieldLength: new(nrasn.SNFieldLengthUM_Size12), TReassembly: nrasn.TReassembly_Ms35},
	}}
	dataChannel = &nrasn.LogicalChannelConfig{UlSpecificParameters: &nrasn.LogicalChannelConfig_UlSpecificParameters{
		Priority:            8, // after the SRBs, which have 1 to 3
		PrioritisedBitRate:  nrasn.LogicalChannelConfig_UlSpecificParameters_PrioritisedBitRate_KBps8,
		BucketSizeDuration:  nrasn.LogicalChannelConfig_UlSpecificParameters_BucketSizeDuration_Ms100,
		LogicalChannelGroup: new(int64(1)),
	}}
)
