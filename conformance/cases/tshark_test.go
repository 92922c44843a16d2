package cases

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/testenv"
)

// frame is what tshark has read in one frame, by field.
type frame map[string]string

// has takes "field" or "field=value". The value may be one of several.
func (f frame) has(condition string) bool {
	field, value, exact := strings.Cut(condition, "=")
	return f[field] != "" && (!exact || slices.Contains(strings.Split(f[field], ","), value))
}

// repeatsNAS reports whether the frame only carries a NAS message that the capture also has in clear.
func (f frame) repeatsNAS() bool {
	layers := f["frame.protocols"]
	return strings.Contains(layers, ":nas-") && !strings.HasPrefix(layers, "exported_pdu:nas-") && !strings.Contains(layers, "gtpv2")
}

const (
	emmType, esmType = "nas_eps.nas_msg_emm_type", "nas_eps.nas_msg_esm_type"
	mmType           = "nas_5gs.mm.message_type"
	lowPriorityBit   = "gsm_a.gm.gmm.device_prop_low_prio"
	pdnRequestFields = "nas_eps.bearer_id nas_eps.esm.proc_trans_id nas_eps.esm_request_type nas_eps.esm.eit gsm_a.gm.sm.apn " + lowPriorityBit
	featureBits      = "nas_eps.emm.cp_ciot nas_eps.emm.er_wo_pdn nas_eps.emm.esr_ps nas_eps.emm.cs_lcs nas_eps.emm.epc_lcs nas_eps.emm.emc_bs nas_eps.emm.ims_vops"
)

// contents has the values of the message-content tables, and what else tshark must find. Of the frames that meet the
// condition, want has the fields, with - for an absent one and | between frames.
var contents = []struct{ id, condition, fields, want string }{
	{"9.3.1.1", "gsm_a.dtap.epc.ue_tl_mode", "gsm_a.dtap.msg_tp_type gsm_a.dtap.epc.ue_tl_mode gsm_a.dtap.epc.ue_tl_b_ip_pdu_delay", "0x84 1 - | 0x80 1 5"},
	{"9.3.1.1", "nas_eps.emm.short_mac", "nas_eps.security_header_type", "12"},
	{"9.3.1.1", "icmp.type", "icmp.type", "8 | 8"},

	// The establishment causes are 3 mo-Signalling, 4 mo-Data and 5 delayTolerantAccess. The first is the attach's.
	{"10.5.1a", "lte-rrc.establishmentCause", "lte-rrc.establishmentCause", "5 | 5"},
	{"10.5.1a", emmType + "=0x41", lowPriorityBit, "1,1"},
	{"10.5.1a", emmType + "=0x42", featureBits, "0 0 1 0 0 0 0"},
	{"10.5.1a", emmType + "=0x4c", "nas_eps.emm.service_type " + lowPriorityBit, "8 1"},
	{"10.5.1a", esmType + "=0xd0", pdnRequestFields, "0 1 1 1 - 1,1 | 0 2 1 - apn-1 1 | 0 3 1 - apn-1 0"},
	// 1010 0101.
	{"10.5.1a", esmType + "=0xd1", "nas_eps.bearer_id nas_eps.esm.proc_trans_id nas_eps.esm.cause gsm_a.gm.gmm.gprs_timer3_unit gsm_a.gm.gmm.gprs_timer3_value", "0 2 26 5 5"},
	{"10.5.1a", "icmpv6.type", "icmpv6.type", "133 | 134"},

	{"10.5.1b", "lte-rrc.establishmentCause", "lte-rrc.establishmentCause", "5 | 5 | 4"},
	{"10.5.1b", emmType + "=0x42", featureBits, "0 0 1 0 0 0 0"},
	{"10.5.1b", emmType + "=0x4c", "nas_eps.emm.service_type " + lowPriorityBit, "8 1 | 8 0"},
	// 0010 0101.
	{"10.5.1b", emmType + "=0x4e", "nas_eps.emm.cause gsm_a.gm.gmm.gprs_timer2_unit gsm_a.gm.gmm.gprs_timer2_value", "22 1 5"},
	{"10.5.1b", "lte-rrc.releaseCause", "lte-rrc.releaseCause", "1 | 1"},
	{"10.5.1b", esmType + "=0xd0", pdnRequestFields, "0 1 1 1 - 1,1 | 0 3 1 - apn-1 0"},

	{"10.5.4", "lte-rrc.establishmentCause", "lte-rrc.establishmentCause", "5 | 5 | 5"},
	{"10.5.4", emmType + "=0x42", featureBits, "0 0 1 0 0 0 1"},
	{"10.5.4", emmType + "=0x4c", "nas_eps.emm.service_type " + lowPriorityBit, "8 1 | 8 1"},
	// Three extensions lead to the wait time, and none follows it.
	{"10.5.4", "lte-rrc.extendedWaitTime_r10", "lte-rrc.extendedWaitTime_r10 lte-rrc.lateNonCriticalExtension lte-rrc.cellInfoList_r9 lte-rrc.nonCriticalExtension_element", "120 - - 1,1,1"},
	{"10.5.4", esmType + "=0xd0", pdnRequestFields, "0 1 1 1 - 1,1 | 0 4 1 - apn-3 1"},
	{"10.5.4", esmType + "=0xc1", "nas_eps.bearer_id nas_eps.esm.proc_trans_id gsm_a.gm.sm.apn", "5 1 internet | 6 4 apn-3"},

	// The first is the preamble's, and the second step 5.
	{"9.1.7.2", "nr-rrc.drb_ToReleaseList", "nr-rrc.DRB_Identity", "1 | 1"},
	{"9.1.7.2", mmType + "=0x4e", "nas_5gs.pdu_ses_rect_res_psi_1_b1", "0"},
	{"9.1.7.1", mmType + "=0x4d", "nas_5gs.mm.5gmm_cause", "28"},
	// The second is the whole of the first, inside SECURITY MODE COMPLETE.
	{"9.1.7.1", mmType + "=0x41", "nas_5gs.mm.5gs_reg_type", "1 | 1 | 2"},

	{"9.2.7.1", mmType + "=0x4d", "nas_5gs.mm.5gmm_cause", "28"},
	{"9.2.7.1", mmType + "=0x41", "nas_5gs.mm.5gs_reg_type", "1 | 1 | 2"},
	{"9.2.7.1", mmType + "=0x4c", "nas_5gs.mm.serv_type", "1 | 1 | 1 | 1 | 1 | 1 | 1"},

	{"11.1.4", "nas_5gs.mm.s1_mode_b0", "nas_5gs.mm.s1_mode_b0 nas_eps.emm.128eea2", "1 1"},
	{"11.1.4", mmType + "=0x42", "nas_5gs.nw_feat_sup.vops_3gpp nas_5gs.nw_feat_sup.iwk_n26", "1 0"},
	{"11.1.4", "nas_5gs.sm.message_type=0xc2", "nas_5gs.sm.mapd_eps_b_cont_id nas_eps.esm.qci", "5 9 | 6 5"},
	{"11.1.4", "nr-rrc.establishmentCause", "nr-rrc.establishmentCause", "3 | 4"},
	{"11.1.4", "nr-rrc.eutraFrequency", "nr-rrc.eutraFrequency nr-rrc.carrierFreq nr-rrc.cellReselectionPriority", "300 300,1575 1,0"},
	// 0 is barred: cell 2 in the preamble, and then cells 1 and 2.
	{"11.1.4", "lte-rrc.cellBarred", "lte-rrc.cellBarred lte-rrc.trackingAreaCode", "1 0003 | 0 0002 | 1 0003"},
	{"11.1.4", "gtpv2.message_type", "gtpv2.message_type gtpv2.cause " + emmType, "130 - 0x48 | 131 16 - | 132 16 -"},
	{"11.1.4", esmType + "=0xc5", "nas_eps.bearer_id nas_eps.esm.linked_bearer_id nas_eps.esm.qci", "7 6 1"},
	{"11.1.4", "lte-rrc.um_Bi_Directional_element", "lte-rrc.eps_BearerIdentity", "7"},
	{"11.1.4", "sip.Method", "sip.Method", "REGISTER | REGISTER | REGISTER | REGISTER | INVITE | PRACK | UPDATE | ACK | BYE"},
	{"11.1.4", "sip.CSeq.method=INVITE", "sip.Status-Code", "- | 100 | 183 | 180 | 200"},

	{"eab", "lte-rrc.eab_BarringBitmap_r11", "lte-rrc.eab_BarringBitmap_r11", "ffc0"},
	{"plain-service-request", emmType + "=0x42", "nas_eps.emm.esr_ps", "0"},
	{"to-5gs", "gtpv2.message_type", "gtpv2.message_type gtpv2.cause", "130 - | 131 16 | 132 16"},
	{"to-eps-unknown-guti", "gtpv2.cause", "gtpv2.cause", "64"},
	{"to-5gs-bad-mac", "gtpv2.cause", "gtpv2.cause", "92"},
	{"to-eps-silent-peer", "gtpv2.message_type", "gtpv2.message_type", "130 | 130 | 130"},

	{"handover-xn", "ngap.nextHopChainingCount", "ngap.nextHopChainingCount", "2 | 3"},
	{"handover-s1", "s1ap.nextHopChainingCount", "s1ap.nextHopChainingCount", "2 | 3"},
	{"handover-to-eps", "gtpv2.message_type", "gtpv2.message_type", "133 | 134 | 135 | 136"},
	{"handover-to-5gs-cancelled", "gtpv2.message_type", "gtpv2.message_type", "133 | 134 | 139 | 140 | 133 | 134 | 135 | 136"},
	// The causes are 1 handoverFailure and 2 otherFailure.
	{"handover-n2-t304", "nr-rrc.reestablishmentCause", "nr-rrc.physCellId nr-rrc.reestablishmentCause", "1 1"},
	{"link-failure-lte", "lte-rrc.reestablishmentCause", "lte-rrc.physCellId lte-rrc.reestablishmentCause", "2 2"},
}

// Each capture is a section of one file, so that tshark starts only twice.
func TestTsharkReadsEveryCapture(t *testing.T) {
	all := append(All(), reregistering(epsFallback()))
	all[len(all)-1].ID = "test/branch-a"
	var joined []byte
	for _, c := range all {
		joined = append(joined, run(t, c, conformance.Options{}).Capture...)
	}
	testenv.WellFormed(t, joined)

	fields := strings.Fields("frame.section_number frame.protocols frame.time_epoch nas_5gs.mm.serv_type nas_5gs.ul_data_sts_psi_1_b1 rtp.ssrc gtp.message")
	for _, c := range contents {
		condition, _, _ := strings.Cut(c.condition, "=")
		fields = append(fields, strings.Fields(condition+" "+c.fields)...)
	}
	fields = slices.Compact(slices.Sorted(slices.Values(fields)))
	frames := map[string][]frame{}
	for _, row := range testenv.Tshark(t, joined, "", fields...) {
		f := frame{}
		for i, field := range fields {
			f[field] = row[i]
		}
		section, err := strconv.Atoi(f["frame.section_number"])
		if err != nil {
			t.Fatal(err)
		}
		// A payload that was left unread would never be called malformed. An end marker has none.
		id, layers := all[section-1].ID, f["frame.protocols"]
		last := layers[strings.LastIndex(layers, ":")+1:]
		if slices.Contains([]string{"sctp", "udp", "exported_pdu"}, last) || last == "gtp" && !f.has("gtp.message=0xfe") || last == "data" && !strings.Contains(layers, "icmp") {
			t.Errorf("%s: tshark reads only %s", id, layers)
		}
		frames[id] = append(frames[id], f)
	}
	of := func(id string) []frame {
		c, err := find(all, id)
		if err != nil {
			t.Fatal(err)
		}
		return frames[c.ID]
	}

	t.Run("message contents", func(t *testing.T) {
		for _, c := range contents {
			if got := values(of(c.id), c.condition, c.fields); got != c.want {
				t.Errorf("%s, %s: %s\ngot  %s\nwant %s", c.id, c.condition, c.fields, got, c.want)
			}
		}
	})
	t.Run("speech", func(t *testing.T) {
		for _, id := range []string{"11.1.4", "branch-a", "fallback-from-idle", "terminating-call", "voice-on-nr", "voice-on-lte", "fallback-by-handover"} {
			if got := len(strings.Split(values(of(id), "rtp.ssrc", "rtp.ssrc"), "|")); got < 50 {
				t.Errorf("%s has %d RTP packets", id, got)
			}
		}
	})
	t.Run("service requests in 5GS", func(t *testing.T) { checkServiceRequests(t, frames) })
}

func values(frames []frame, condition, fields string) string {
	aboutNAS := strings.HasPrefix(condition, "nas_") || strings.HasPrefix(condition, "gsm_a.")
	var rows []string
	for _, f := range frames {
		if f.has(condition) && !(aboutNAS && f.repeatsNAS()) {
			var row []string
			for field := range strings.FieldsSeq(fields) {
				row = append(row, cmp.Or(f[field], "-"))
			}
			rows = append(rows, strings.Join(row, " "))
		}
	}
	return strings.Join(rows, " | ")
}

// requests returns, for each SERVICE REQUEST, "+seconds since the one before, service type, uplink data status of
// session 1".
func requests(t *testing.T, frames []frame) (lines []string) {
	var before float64
	for _, f := range frames {
		if !f.has(mmType+"=0x4c") || f.repeatsNAS() {
			continue
		}
		at, err := strconv.ParseFloat(f["frame.time_epoch"], 64)
		if err != nil {
			t.Fatal(err)
		}
		if lines == nil {
			before = at
		}
		line := fmt.Sprintf("+%.0f %s %s", at-before, f["nas_5gs.mm.serv_type"], f["nas_5gs.ul_data_sts_psi_1_b1"])
		lines, before = append(lines, strings.TrimSpace(line)), at
	}
	return lines
}

func checkServiceRequests(t *testing.T, frames map[string][]frame) {
	// The service types are those of TS 24.501 §9.11.3.50: 1 data, 2 mobile terminated, 3 emergency, 5 high priority.
	times := func(n int, line string) string { return strings.Repeat(line+", ", n) }
	retries := times(4, "+15 1 1")
	want := map[string]string{
		"38.523-1/9.1.7.1":            "+0 1 1, +0 1 1, " + retries + "+75 1 1",
		"38.523-1/9.1.7.2":            "+0 1 1, +0 1 1, " + retries + "+75 1 1",
		"cellrig/t3525-paging":        "+0 2, +16 1 1, " + retries + "+24 2 1",
		"cellrig/t3525-emergency":     "+0 3, " + times(5, "+15 3") + "+1 1 1, " + retries + "+24 3 1, +1 1 1, " + times(5, "+15 1 1") + "+5 1 1",
		"cellrig/t3525-high-priority": "+0 5 1, " + times(4, "+15 5 1") + "+15 5 1",
		"cellrig/t3525-new-plmn":      "+0 1 1, " + retries + "+25 1 1",
		"cellrig/counter-resets": "+0 1 1, " + times(3, "+15 1 1") + "+20 1 1, " + retries + "+1 1 1, " + retries +
			"+5 1 1, " + retries + "+5 1 1, " + times(3, "+15 1 1") + "+15 1 1",
	}
	for id, want := range want {
		if got := strings.Join(requests(t, frames[id]), ", "); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", id, got, want)
		}
	}
}
