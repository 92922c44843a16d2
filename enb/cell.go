package enb

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/s1ap"
)

func (e *ENB) location(c *ran.Cell) s1ap.Location {
	return s1ap.Location{TAI: c.TAI, Cell: c.Known.ECGI()}
}

// TS 36.331 §5.2.
func (e *ENB) systemInformation(c *ran.Cell) (radio.Signal, error) {
	more := &lterrc.SystemInformation{SIB2: &lterrc.SIB2{T300: e.Node.Duration(timer.T300), VoiceCause: true}}
	if c.EAB.Classes != 0 {
		more.SIB14 = &lterrc.SIB14{Common: new(c.EAB)}
	}
	mib, mibErr := lterrc.Encode(&lterrc.MIB{})
	sib1, sibErr := lterrc.Encode(e.sib1(c))
	others, err := lterrc.Encode(more)
	return radio.Signal{MIB: mib, SIB1: sib1, Others: others}, cmp.Or(mibErr, sibErr, err)
}

func (e *ENB) sib1(c *ran.Cell) *lterrc.SIB1 {
	return &lterrc.SIB1{
		PLMNs: []ident.PLMN{c.TAI.PLMN}, TAC: c.TAI.TAC, Cell: e.location(c).Cell.Cell, Barred: c.Barred, QRxLevMin: radio.MinLevel,
		Band: bandOf(c.Frequency), EmergencySupport: e.Emergency, SchedulesSIB14: c.EAB.Classes != 0,
	}
}

// bandOf knows the common bands of TS 36.101 table 5.7.3-1. For any other channel it returns zero.
func bandOf(earfcn uint32) uint16 {
	for _, b := range [...]struct {
		band        uint16
		first, last uint32
	}{
		{1, 0, 599}, {2, 600, 1199}, {3, 1200, 1949}, {4, 1950, 2399}, {5, 2400, 2649}, {7, 2750, 3449}, {8, 3450, 3799},
		{12, 5010, 5179}, {13, 5180, 5279}, {20, 6150, 6449}, {28, 9210, 9659}, {38, 37750, 38249}, {40, 38650, 39649},
		{41, 39650, 41589}, {42, 41590, 43589}, {48, 55240, 56739}, {66, 66436, 67335},
	} {
		if earfcn >= b.first && earfcn <= b.last {
			return b.band
		}
	}
	return 0
}

// TS 36.413 §8.5 and TS 36.331 §5.3.2.
func (e *ENB) onPaging(ue string, m *s1ap.Paging) {
	switch {
	case m.CSDomain:
	case m.IMSI != "":
		e.Page(ue, m.TAIs, &lterrc.Paging{IMSIs: []ident.IMSI{m.IMSI}})
	default:
		e.Page(ue, m.TAIs, &lterrc.Paging{UEs: []ident.STMSI{m.STMSI}})
	}
}
