// Package qos owns the quality-of-service values and packet filters that 5GS and EPS share.
package qos

// QFI identifies a QoS flow within a PDU session: 1 to 63.
type QFI uint8

// Class is a 5QI or, in EPS, a QCI. The standardised values mean the same in both.
type Class uint8

// BitRate is in bits per second.
type BitRate uint64

// Rates is a pair of bit rates, such as an AMBR.
type Rates struct {
	Uplink, Downlink BitRate
}

// ARP is an allocation and retention priority (TS 23.501 §5.7.2.2).
type ARP struct {
	Priority    uint8 // 1, the highest, to 15
	MayPreempt  bool
	Preemptable bool
}

// Flow is the profile of one QoS flow. The rates are zero for a flow without a guaranteed bit rate.
type Flow struct {
	QFI        QFI
	Class      Class
	ARP        ARP
	Guaranteed Rates
	Maximum    Rates
}
