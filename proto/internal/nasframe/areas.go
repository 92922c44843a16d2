package nasframe

import "github.com/cellrig/cellrig/proto/ident"

// MaxTAIs is how many TAIs of a list a receiver keeps. It ignores the rest.
const MaxTAIs = 16

// The first octet of a partial list of TAIs (TS 24.301 §9.9.3.33, TS 24.501 §9.11.3.9, §9.11.3.49).
const (
	listOfTACs      = 0x00
	listOfRun       = 0x20
	listOfTAIs      = 0x40
	ListOfWholePLMN = 0x60
	listTypeMask    = 0x60
	listCountMask   = 0x1f
	ListNonAllowed  = 0x80
)

func (s System) tacLength() int {
	if s == EPS {
		return 2
	}
	return 3
}

func (s System) maxTAC() ident.TAC { return 1<<(8*s.tacLength()) - 1 }

// AppendTAC appends a tracking area code of the system's length.
func (s System) AppendTAC(c *Checker, dst []byte, tac ident.TAC) []byte {
	Within(c, "TAC", tac, s.maxTAC())
	for i := s.tacLength() - 1; i >= 0; i-- {
		dst = append(dst, byte(tac>>(8*i)))
	}
	return dst
}

// ParseTAI reads the TAI whose two parts start those slices. A malformed one is zero.
func (s System) ParseTAI(plmn, tac []byte) (tai ident.TAI, ok bool) {
	p, err := ident.PLMNFromNAS([3]byte(plmn))
	if err != nil {
		return tai, false
	}
	tai.PLMN = p
	for _, octet := range tac[:s.tacLength()] {
		tai.TAC = tai.TAC<<8 | ident.TAC(octet)
	}
	return tai, true
}

// AppendTAIs appends a partial list, with those flags, for each stretch of TAIs that share a PLMN.
func (s System) AppendTAIs(c *Checker, dst []byte, list []ident.TAI, flags byte) []byte {
	Within(c, "the number of TAIs", len(list), MaxTAIs)
	head := 0
	for i, tai := range list {
		if i > 0 && tai.PLMN == list[i-1].PLMN {
			dst[head]++
		} else {
			head, dst = len(dst), c.AppendPLMNs(append(dst, flags|listOfTACs), tai.PLMN)
		}
		dst = s.AppendTAC(c, dst, tai.TAC)
	}
	return dst
}

// Areas is what a service area list holds. A TAI list is such a list with fewer choices.
type Areas struct {
	NonAllowed bool
	TAIs       []ident.TAI
	WholePLMN  ident.PLMN
}

// ParseAreas reads partial lists of any type.
func (s System) ParseAreas(b []byte) (area Areas, ok bool) {
	for n := s.tacLength(); len(b) > 0 && len(area.TAIs) < MaxTAIs; {
		kind, count := b[0]&listTypeMask, min(int(b[0]&listCountMask)+1, MaxTAIs)
		// Entry i has its PLMN at 1+i*plmnStep and its TAC at 4+i*tacStep.
		plmnStep, tacStep, size := 0, 0, 4+n
		switch kind {
		case listOfTACs:
			tacStep, size = n, 4+n*count
		case listOfTAIs:
			plmnStep, tacStep, size = 3+n, 3+n, 1+(3+n)*count
		case ListOfWholePLMN:
			count, size = 0, 4
		}
		if size > len(b) {
			return area, false
		}
		if kind == ListOfWholePLMN {
			var err error
			if area.WholePLMN, err = ident.PLMNFromNAS([3]byte(b[1:])); err != nil {
				return area, false
			}
		} else {
			area.NonAllowed = b[0]&ListNonAllowed != 0
		}
		for i := range min(count, MaxTAIs-len(area.TAIs)) {
			tai, ok := s.ParseTAI(b[1+i*plmnStep:], b[4+i*tacStep:])
			if kind == listOfRun {
				tai.TAC += ident.TAC(i)
			}
			if !ok || tai.TAC > s.maxTAC() {
				return area, false
			}
			area.TAIs = append(area.TAIs, tai)
		}
		b = b[size:]
	}
	return area, true
}

// ParseTAIs reads a TAI list. It returns nil for a malformed one.
func (s System) ParseTAIs(b []byte) []ident.TAI {
	if area, ok := s.ParseAreas(b); ok && area.WholePLMN.IsZero() {
		return area.TAIs
	}
	return nil
}
