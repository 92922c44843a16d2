package qos

// Bearer is the profile of one EPS bearer (TS 23.401 §4.7.3). The rates are zero for a bearer without a guaranteed
// bit rate. NAS does not carry the ARP.
type Bearer struct {
	Class      Class // the QCI
	ARP        ARP
	Guaranteed Rates
	Maximum    Rates
}

// Bearer returns the profile of the EPS bearer that the flow maps to (TS 23.502 §4.11.1.1).
func (f Flow) Bearer() Bearer {
	return Bearer{Class: f.Class, ARP: f.ARP, Guaranteed: f.Guaranteed, Maximum: f.Maximum}
}

// Voice is the class of conversational voice (TS 23.501 table 5.7.4-1).
const Voice Class = 1
