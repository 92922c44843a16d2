// Package timer owns the table of protocol timers. The scheduler, the config and the trace all read it.
package timer

import (
	"iter"
	"strings"
	"time"
)

// ID names a row of the table.
type ID uint8

// The timers. The zero ID is a plain delay, which has no row and leaves no trace.
const (
	T300 ID = iota + 1
	T301
	T302
	T304
	T311
	T3325
	T3346
	T3396
	T3402
	T3410
	T3411
	T3412
	T3413
	T3416
	T3417
	T3418
	T3420
	T3421
	T3422
	T3430
	T3440
	T3450
	T3460
	T3470
	T3480
	T3481
	T3482
	T3485
	T3486
	T3489
	T3492
	T3495
	T3502
	T3510
	T3511
	T3512
	T3513
	T3516
	T3517
	T3519
	T3520
	T3521
	T3522
	T3525
	T3540
	T3550
	T3555
	T3560
	T3570
	T3580
	T3581
	T3582
	T3591
	T3592
	MobileReachable
	ImplicitDeregistration
	Non3GPPDeregistration
	Inactivity
	Response
	Retry
	RouterSolicitation
	LoopDelay
	BearerProcedure
	Fallback
	HandoverPreparation
	HandoverOverall
	Forwarding
	RadioLink
	T3Response
	Echo
	Setup
	SetupRetry
	IKERetransmission
	IKESetup
	IKELiveness
	NASTCP
	count
)

// Row describes one timer.
type Row struct {
	Name    string
	Default time.Duration // zero where a message always brings the value, so that it cannot be configured
	Retries int           // how often the message that it guards is sent again
	Runs    string        // the functions that run it
	Purpose string
	Clause  string
}

const (
	s = time.Second
	m = time.Minute
)

var table = [count]Row{
	T300:  {"T300", 1 * s, 0, "UE", "waits for the RRC connection; broadcast by the cell", "TS 38.331 §7.1.1"},
	T301:  {"T301", 1 * s, 0, "UE", "waits for the answer to a request for re-establishment", "TS 38.331 §7.1.1"},
	T302:  {"T302", 0, 0, "UE", "bars access after the cell has rejected a connection", "TS 38.331 §7.1.1"},
	T304:  {"T304", 1 * s, 0, "UE", "waits for access to the target of a handover; sent in the command", "TS 38.331 §7.1.1"},
	T311:  {"T311", 1 * s, 0, "UE", "waits for a cell in which to re-establish the connection", "TS 38.331 §7.1.1"},
	T3325: {"T3325", 60 * s, 0, "UE", "bars service requests in EPS after five failed attempts", "TS 24.301 §10.2"},
	T3346: {"T3346", 0, 0, "UE", "mobility management back-off", "TS 24.501 §5.3.9"},
	T3396: {"T3396", 0, 0, "UE", "session management back-off, per DNN", "TS 24.501 §6.2.7"},
	T3402: {"T3402", 12 * m, 0, "UE", "delays attach and TAU after five failed attempts", "TS 24.301 §10.2"},
	T3410: {"T3410", 15 * s, 0, "UE", "waits for the answer to ATTACH REQUEST", "TS 24.301 §10.2"},
	T3411: {"T3411", 10 * s, 0, "UE", "delays the next attach or TAU attempt", "TS 24.301 §10.2"},
	T3412: {"T3412", 54 * m, 0, "UE", "periodic TAU; sent by the MME", "TS 24.301 §5.3.5"},
	T3413: {"T3413", 4 * s, 2, "MME", "waits for the answer to paging", "TS 24.301 §5.6.2.2"},
	T3416: {"T3416", 30 * s, 0, "UE", "keeps RAND and RES for a repeated challenge", "TS 24.301 §10.2"},
	T3417: {"T3417", 5 * s, 0, "UE", "waits for the bearers of a service request", "TS 24.301 §10.2"},
	T3418: {"T3418", 20 * s, 0, "UE", "waits for a new challenge after a MAC failure", "TS 24.301 §10.2"},
	T3420: {"T3420", 15 * s, 0, "UE", "waits for a new challenge after a synch failure", "TS 24.301 §10.2"},
	T3421: {"T3421", 15 * s, 4, "UE", "waits for DETACH ACCEPT", "TS 24.301 §10.2"},
	T3422: {"T3422", 6 * s, 4, "MME", "waits for DETACH ACCEPT", "TS 24.301 §10.2"},
	T3430: {"T3430", 15 * s, 0, "UE", "waits for the answer to TRACKING AREA UPDATE REQUEST", "TS 24.301 §10.2"},
	T3440: {"T3440", 10 * s, 0, "UE", "waits for the network to release the connection", "TS 24.301 §5.3.1.2"},
	T3450: {"T3450", 6 * s, 4, "MME", "waits for the UE to confirm a new GUTI", "TS 24.301 §10.2"},
	T3460: {"T3460", 6 * s, 4, "MME", "waits for the answer to authentication or security mode", "TS 24.301 §10.2"},
	T3470: {"T3470", 6 * s, 4, "MME", "waits for IDENTITY RESPONSE", "TS 24.301 §10.2"},
	T3480: {"T3480", 8 * s, 4, "UE", "waits for the answer to BEARER RESOURCE ALLOCATION REQUEST", "TS 24.301 §10.3"},
	T3481: {"T3481", 8 * s, 4, "UE", "waits for the answer to BEARER RESOURCE MODIFICATION REQUEST", "TS 24.301 §10.3"},
	T3482: {"T3482", 8 * s, 4, "UE", "waits for the answer to PDN CONNECTIVITY REQUEST", "TS 24.301 §10.3"},
	T3485: {"T3485", 8 * s, 4, "MME", "waits for the UE to activate a bearer", "TS 24.301 §10.3"},
	T3486: {"T3486", 8 * s, 4, "MME", "waits for the UE to modify a bearer", "TS 24.301 §10.3"},
	T3489: {"T3489", 4 * s, 2, "MME", "waits for ESM INFORMATION RESPONSE", "TS 24.301 §10.3"},
	T3492: {"T3492", 6 * s, 4, "UE", "waits for the answer to PDN DISCONNECT REQUEST", "TS 24.301 §10.3"},
	T3495: {"T3495", 8 * s, 4, "MME", "waits for the UE to deactivate a bearer", "TS 24.301 §10.3"},
	T3502: {"T3502", 12 * m, 0, "UE", "delays registration after five failed attempts", "TS 24.501 §10.2"},
	T3510: {"T3510", 15 * s, 0, "UE", "waits for the answer to REGISTRATION REQUEST", "TS 24.501 §10.2"},
	T3511: {"T3511", 10 * s, 0, "UE", "delays the next registration attempt", "TS 24.501 §10.2"},
	T3512: {"T3512", 54 * m, 0, "UE", "periodic registration; sent by the AMF", "TS 24.501 §5.3.7"},
	T3513: {"T3513", 4 * s, 2, "AMF", "waits for the answer to paging", "TS 24.501 §5.6.2.2"},
	T3516: {"T3516", 30 * s, 0, "UE", "keeps RAND and RES* for a repeated challenge", "TS 24.501 §10.2"},
	T3517: {"T3517", 15 * s, 0, "UE", "waits for the answer to SERVICE REQUEST", "TS 24.501 §10.2"},
	T3519: {"T3519", 60 * s, 0, "UE", "keeps a SUCI for reuse", "TS 24.501 §10.2"},
	T3520: {"T3520", 15 * s, 0, "UE", "waits for a new challenge after AUTHENTICATION FAILURE", "TS 24.501 §10.2"},
	T3521: {"T3521", 15 * s, 4, "UE", "waits for DEREGISTRATION ACCEPT", "TS 24.501 §10.2"},
	T3522: {"T3522", 6 * s, 4, "AMF", "waits for DEREGISTRATION ACCEPT", "TS 24.501 §10.2"},
	T3525: {"T3525", 60 * s, 0, "UE", "bars service requests after five failed attempts", "TS 24.501 §10.2"},
	T3540: {"T3540", 10 * s, 0, "UE", "waits for the network to release the connection", "TS 24.501 §5.3.1.3"},
	T3550: {"T3550", 6 * s, 4, "AMF", "waits for REGISTRATION COMPLETE", "TS 24.501 §10.2"},
	T3555: {"T3555", 6 * s, 4, "AMF", "waits for CONFIGURATION UPDATE COMPLETE", "TS 24.501 §10.2"},
	T3560: {"T3560", 6 * s, 4, "AMF", "waits for the answer to authentication or security mode", "TS 24.501 §10.2"},
	T3570: {"T3570", 6 * s, 4, "AMF", "waits for IDENTITY RESPONSE", "TS 24.501 §10.2"},
	T3580: {"T3580", 16 * s, 4, "UE", "waits for the answer to PDU SESSION ESTABLISHMENT REQUEST", "TS 24.501 §10.3"},
	T3581: {"T3581", 16 * s, 4, "UE", "waits for the answer to PDU SESSION MODIFICATION REQUEST", "TS 24.501 §10.3"},
	T3582: {"T3582", 16 * s, 4, "UE", "waits for the answer to PDU SESSION RELEASE REQUEST", "TS 24.501 §10.3"},
	T3591: {"T3591", 16 * s, 4, "SMF", "waits for PDU SESSION MODIFICATION COMPLETE", "TS 24.501 §10.3"},
	T3592: {"T3592", 16 * s, 4, "SMF", "waits for PDU SESSION RELEASE COMPLETE", "TS 24.501 §10.3"},

	MobileReachable:        {"mobile_reachable", 4 * m, 0, "AMF, MME", "added to T3512 or T3412: the silence after which a UE is not paged", "TS 24.501 §5.3.7"},
	ImplicitDeregistration: {"implicit_deregistration", 4 * m, 0, "AMF, MME", "the further silence after which a UE is deregistered", "TS 24.501 §5.3.7"},
	Non3GPPDeregistration:  {"non_3gpp_deregistration", 54 * m, 0, "UE", "ends the registration of a UE that is idle on Wi-Fi; sent by the AMF", "TS 24.501 §5.3.7"},
	Inactivity:             {"inactivity", 10 * s, 0, "gNB, eNB", "releases a connection that carries nothing", "TS 38.413 §8.3.2"},
	Response:               {"response", 5 * s, 0, "network", "waits for an answer for which 3GPP names no timer", ""},
	Retry:                  {"retry", 10 * s, 0, "UE", "delays asking again for a session that could not be had", ""},
	RouterSolicitation:     {"router_solicitation", 4 * s, 2, "UE", "waits for the IPv6 prefix", "RFC 4861 §6.3.7"},
	LoopDelay:              {"T_delay_modeB", 0, 0, "UE", "holds back the packets of a closed test loop", "TS 36.509 §5.4.4"},
	BearerProcedure:        {"bearer_procedure", 2 * m, 0, "SMF", "waits for the MME to page the UE and change a bearer", ""},
	Fallback:               {"fallback", 20 * s, 0, "SMF", "waits for a UE to reach EPS, where its voice bearer is to be", "TS 23.502 §4.13.6.1"},
	HandoverPreparation:    {"handover_preparation", 5 * s, 0, "gNB, eNB", "TRELOCprep: waits for the target's command, and then cancels", "TS 38.413 §9.6"},
	HandoverOverall:        {"handover_overall", 5 * s, 0, "network", "TRELOCoverall: waits for the UE to arrive at the target", "TS 38.413 §9.6"},
	Forwarding:             {"forwarding", 1 * s, 0, "RAN, UPF", "waits for an end marker, and keeps a forwarding tunnel after its handover", "TS 38.300 §9.2.3.2"},
	RadioLink:              {"radio_link", 3 * s, 0, "gNB, eNB", "is how long a station takes to notice that a UE's radio link has failed", ""},
	T3Response:             {"t3_response", 3 * s, 2, "AMF, MME, RAN, UPF", "waits for the answer to a GTPv2-C message or a GTP-U echo", "TS 29.274 §7.6"},
	Echo:                   {"echo", 60 * s, 0, "RAN, UPF", "spaces the GTP-U echoes to a peer in another process", "TS 29.281 §7.2.1"},
	Setup:                  {"setup", 20 * s, 0, "RAN", "waits for the answer to NG Setup or S1 Setup", "TS 38.413 §8.7.1"},
	SetupRetry:             {"setup_retry", 500 * time.Millisecond, 0, "RAN", "waits to join a core again; doubles up to 16 times its value", "TS 38.413 §8.7.1.3"},
	IKERetransmission:      {"ike_retransmission", 500 * time.Millisecond, 5, "UE, N3IWF", "waits for an IKE response; doubles each time", "RFC 7296 §2.1"},
	IKESetup:               {"ike_setup", 60 * s, 0, "N3IWF", "waits for the next step of a UE whose tunnel is not yet up", "RFC 7296 §2.4"},
	IKELiveness:            {"ike_liveness", 60 * s, 0, "UE, N3IWF", "the silence after which the other end of a tunnel is checked", "TS 24.502 §7.8"},
	NASTCP:                 {"nas_tcp", 1 * s, 4, "UE, N3IWF", "waits for TCP to acknowledge NAS over Wi-Fi; doubles each time", "RFC 6298 §5"},
}

// Row returns the timer's description.
func (id ID) Row() Row { return table[id] }

func (id ID) String() string { return table[id].Name }

// All yields every timer in the table's order.
func All() iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for id := ID(1); id < count && yield(id); id++ {
		}
	}
}

// Lookup finds a timer by its name, in either case.
func Lookup(name string) (ID, bool) {
	for id := range All() {
		if strings.EqualFold(id.String(), name) {
			return id, true
		}
	}
	return 0, false
}

// Values holds the duration of every timer in one network.
type Values [count]time.Duration

// Defaults returns the table's durations.
func Defaults() *Values {
	var v Values
	for id := range All() {
		v[id] = id.Row().Default
	}
	return &v
}
