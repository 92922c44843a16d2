package s1ap

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// SourceToTarget is what the source of a handover tells an eNB through the core (TS 36.413 §9.2.1.7).
type SourceToTarget struct {
	RRC     []byte              // a HandoverPreparationInformation
	Bearers []BearerInformation // optional
	Cell    ident.ECGI          // the target
	History []VisitedCell       // 1 to 16, the latest first; those of UTRAN and GERAN are not read
}

// BearerInformation is an E-RAB, and whether the source proposes to forward its downlink.
type BearerInformation struct {
	EBI     ident.EBI
	Forward bool
}

// VisitedCell is a cell that served the UE (TS 36.413 §9.2.1.43). Either NR or EUTRA is set. An ng-eNB's cell is read
// as an eNB's.
type VisitedCell struct {
	NR     ident.NCGI
	EUTRA  ident.ECGI
	Size   CellSize
	Stayed time.Duration // sent in whole seconds, and as 4095 if it is more
}

// CellSize is how much ground a cell covers (TS 36.413 §9.2.1.66).
type CellSize uint8

// The sizes of cells.
const (
	CellVerySmall CellSize = iota
	CellSmall
	CellMedium
	CellLarge
)

func (s CellSize) String() string {
	return enum.Name(s, "size", CellVerySmall, s1asn.CellSizeItems...)
}

// Encode returns the octets that the core passes on.
func (t SourceToTarget) Encode() ([]byte, error) { return encodeTransparent(&t) }

// DecodeSourceToTarget reads what SourceToTarget.Encode writes.
func DecodeSourceToTarget(b []byte) (*SourceToTarget, error) {
	return decodeTransparent[SourceToTarget](b)
}

func (*SourceToTarget) name() string { return "SourceeNB-ToTargeteNB-TransparentContainer" }

func (t *SourceToTarget) code(c *coder, octets *[]byte) {
	type wire = s1asn.SourceeNBToTargeteNBTransparentContainer
	openType(c, octets, t, aligned.Open[wire]{}, func(c *coder, w *wire, t *SourceToTarget) {
		innerOctets(c, &w.RRCContainer, &t.RRC)
		if len(t.Bearers) > 0 || w.ERABInformationList != nil {
			items(c, &w.ERABInformationList, &t.Bearers, "bearers", &s1asn.ERABInformationListIEs.ERABInformationListItem, bearerInformation)
			if c.reading && ap.MayPassOver(c.err, ap.Ignore) {
				c.err = nil // the list is optional, and each item was one to ignore
			}
		}
		cell(c, &w.TargetCellID, &t.Cell)
		history(c, &w.UEHistoryInformation, &t.History)
		c.end(w)
	})
}

// TargetToSource is an eNB's answer to SourceToTarget (TS 36.413 §9.2.1.8).
type TargetToSource struct {
	RRC []byte // a HandoverCommand
}

// Encode returns the octets that the core passes on.
func (t TargetToSource) Encode() ([]byte, error) { return encodeTransparent(&t) }

// DecodeTargetToSource reads what TargetToSource.Encode writes.
func DecodeTargetToSource(b []byte) (*TargetToSource, error) {
	return decodeTransparent[TargetToSource](b)
}

func (*TargetToSource) name() string { return "TargeteNB-ToSourceeNB-TransparentContainer" }

func (t *TargetToSource) code(c *coder, octets *[]byte) {
	type wire = s1asn.TargeteNBToSourceeNBTransparentContainer
	openType(c, octets, t, aligned.Open[wire]{}, func(c *coder, w *wire, t *TargetToSource) {
		innerOctets(c, &w.RRCContainer, &t.RRC)
		c.end(w)
	})
}

// transparent is a pointer to one of the two containers.
type transparent interface {
	name() string
	code(c *coder, octets *[]byte)
}

func encodeTransparent(t transparent) (b []byte, _ error) {
	var c coder
	if t.code(&c, &b); c.err != nil {
		return nil, fmt.Errorf("%s: %w", t.name(), c.err)
	}
	return b, nil
}

func readTransparent(t transparent, b []byte) error {
	c := coder{reading: true}
	if t.code(&c, &b); c.err != nil {
		return fmt.Errorf("%s: %w", t.name(), c.err)
	}
	return nil
}

func decodeTransparent[T any, P interface {
	*T
	transparent
}](b []byte) (*T, error) {
	t := new(T)
	if err := readTransparent(P(t), b); err != nil {
		return nil, err
	}
	return t, nil
}

func bearerInformation(c *coder, w *s1asn.ERABInformationListItem, v *BearerInformation) {
	if ebi(c, &w.ERABID, &v.EBI); v.Forward {
		w.DLForwarding = new(aper.Enumerated)
	}
	if w.DLForwarding != nil {
		flag(c, w.DLForwarding, &v.Forward)
	}
	c.end(w)
}

func history(c *coder, w *[]s1asn.LastVisitedCellItem_Wrapper, v *[]VisitedCell) {
	list(c, w, v, "visited cells", 16, func(c *coder, w *s1asn.LastVisitedCellItem_Wrapper, v *VisitedCell) { visitedCell(c, &w.Value, v) })
	if c.reading {
		*v = slices.DeleteFunc(*v, func(v VisitedCell) bool { return v == VisitedCell{} })
	}
}

func visitedCell(c *coder, w *s1asn.LastVisitedCellItem, v *VisitedCell) {
	const eUTRAN = 1
	ngRAN := s1asn.LastVisitedCellItem_NGRANCell
	switch isEUTRA := v.EUTRA != (ident.ECGI{}); {
	case c.reading:
	case isEUTRA == (v.NR != ident.NCGI{}):
		c.failf("a visited cell must be of either NR or E-UTRA")
	case isEUTRA:
		w.Present, w.Root.Present = aligned.InRoot, eUTRAN
	default:
		w.Present, w.Addition.Index = aligned.InAddition, ngRAN.Index
	}
	switch {
	case w.Root.Present == eUTRAN:
		visitedEUTRANCell(c, &w.Root.EUTRANCell, v)
	case w.Present == aligned.InAddition && w.Addition.Index == ngRAN.Index && c.reading:
		openType(c, &w.Addition.Value, v, ngRAN.Open, readNGRANCell)
	case w.Present == aligned.InAddition && !c.reading:
		openType(c, &w.Addition.Value, v, ngRAN.Open, writeNRCell)
	}
}

func visitedEUTRANCell(c *coder, w *s1asn.LastVisitedEUTRANCellInformation, v *VisitedCell) {
	cell(c, &w.GlobalCellID, &v.EUTRA)
	enumerated(c, &w.CellType.CellSize, &v.Size, "cell size")
	c.end(&w.CellType)
	seconds := ap.StaySeconds(v.Stayed)
	if integer(c, &w.TimeUEStayedInCell, &seconds, "time in the cell", ap.MaxStaySeconds); c.reading {
		v.Stayed = time.Duration(seconds) * time.Second
	}
	c.end(w)
}

// A cell of NG-RAN is a type of NGAP (TS 38.413 §9.3.1.97). Its mandatory part is:
//
//	4 bits     what follows that part
//	2 bits     NR or E-UTRA
//	2 bits     what extends the cell's global identity
//	3 octets   the PLMN
//	36 or 28   bits of cell identity
//	3 bits     what extends the cell's type
//	2 bits     its size, and padding
//	2 octets   the time stayed
const (
	ngranCellForm    = 0x0f
	ngranCellNR      = 0x00
	ngranCellEUTRA   = 0x04
	ngranCellTypeLen = 5
)

func writeNRCell(c *coder, w *aper.OctetString, v *VisitedCell) {
	var network aper.OctetString
	plmn(c, &network, &v.NR.PLMN)
	bitString(c, new(aper.BitString), &v.NR.Cell, "cell identity", 36)
	if v.Size > CellLarge {
		c.failf("cell size %d is not within 0 to %d", v.Size, CellLarge)
	}
	identity := binary.BigEndian.AppendUint64(nil, (uint64(v.NR.Cell)<<ngranCellTypeLen|uint64(v.Size))<<(64-36-ngranCellTypeLen))
	*w = binary.BigEndian.AppendUint16(slices.Concat([]byte{ngranCellNR}, network, identity[:6]), ap.StaySeconds(v.Stayed))
}

// readNGRANCell passes over a cell that has an extension within its mandatory part. No release has defined one.
func readNGRANCell(c *coder, w *aper.OctetString, v *VisitedCell) {
	b, bits := *w, 36
	if len(b) > 0 && b[0]&ngranCellForm == ngranCellEUTRA {
		bits = 28
	} else if len(b) > 0 && b[0]&ngranCellForm != ngranCellNR {
		return
	}
	end := 4 + (bits+ngranCellTypeLen+7)/8
	if len(b) < end+2 {
		c.fail(ap.ErrCutShort)
		return
	}
	var octets [8]byte
	copy(octets[:], b[4:end])
	both := binary.BigEndian.Uint64(octets[:]) >> (64 - bits - ngranCellTypeLen)
	identity, size := both>>ngranCellTypeLen, CellSize(both%(1<<ngranCellTypeLen))
	if size > CellLarge {
		return
	}
	var network ident.PLMN
	if plmn(c, new(b[1:4]), &network); bits == 28 {
		v.EUTRA = ident.ECGI{PLMN: network, Cell: ident.ECI(identity)}
	} else {
		v.NR = ident.NCGI{PLMN: network, Cell: ident.NCI(identity)}
	}
	v.Size, v.Stayed = size, time.Duration(min(binary.BigEndian.Uint16(b[end:]), ap.MaxStaySeconds))*time.Second
}
