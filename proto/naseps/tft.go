package naseps

import (
	"errors"
	"fmt"
	"math"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/qos"
)

// Fields of a traffic flow template (TS 24.008 §10.5.6.12).
const (
	tftOperationShift = 5
	tftHasParameters  = 0x10
	maxFilters        = 0xf
	maxFilterID       = 0xf
)

// EncodeTFT returns the value of the IE, as 5GSM and GTPv2-C carry it too.
func EncodeTFT(tft TFT) ([]byte, error) {
	var c nasframe.Checker
	if b := tft.append(&c, nil); c.Has(mustTFT, b) && c.Err == nil {
		return b, nil
	}
	return nil, c.Err
}

// ParseTFT reads what EncodeTFT writes. The parameters' contents are parts of b. It checks the coding, and leaves it
// to the procedure whether the operation and the filters make sense for the bearer.
func ParseTFT(b []byte) (TFT, error) {
	if len(b) == 0 {
		return TFT{}, errors.New("the TFT has no operation")
	}
	tft := TFT{Operation: TFTOperation(b[0] >> tftOperationShift)}
	count, hasParameters := int(b[0]&maxFilters), b[0]&tftHasParameters != 0
	if tft.Operation == TFTIgnore {
		return tft, nil
	}
	if err := tft.Operation.check(count); err != nil {
		return TFT{}, err
	}
	for b = b[1:]; len(tft.Filters) < count; {
		var f PacketFilter
		var err error
		if b, err = f.parse(b, tft.Operation); err != nil {
			return TFT{}, err
		}
		tft.Filters = append(tft.Filters, f)
	}
	for len(b) > 0 {
		id, contents, rest, ok := nasframe.CutParameter(b)
		if !ok || !hasParameters {
			return TFT{}, fmt.Errorf("%d octets of the TFT are neither packet filters nor parameters", len(b))
		}
		tft.Parameters, b = append(tft.Parameters, TFTParameter{id, contents}), rest
	}
	return tft, nil
}

// check refuses an operation that is reserved or does not go with its number of filters.
func (op TFTOperation) check(filters int) error {
	switch hasNone := op == TFTIgnore || op == TFTDelete || op == TFTKeepFilters; {
	case op > TFTKeepFilters:
		return fmt.Errorf("TFT operation %d is reserved", op)
	case hasNone != (filters == 0):
		return fmt.Errorf("TFT operation %q cannot have %d packet filters", op, filters)
	}
	return nil
}

// append gives IPv6 prefixes as masks, which UEs of every release read, unless the IE has no room for that.
func (tft *TFT) append(c *nasframe.Checker, dst []byte) []byte {
	if b := tft.appendAs(c, dst, qos.PrefixAsMask); len(b)-len(dst) <= mustTFT.Max {
		return b
	}
	return tft.appendAs(c, dst, qos.PrefixAsLength)
}

func (tft *TFT) appendAs(c *nasframe.Checker, dst []byte, form qos.PrefixForm) []byte {
	c.Fail(tft.Operation.check(len(tft.Filters)))
	count := nasframe.Within(c, "the number of packet filters", len(tft.Filters), maxFilters)
	dst = append(dst, byte(tft.Operation)<<tftOperationShift|nasframe.Bit(len(tft.Parameters) > 0)*tftHasParameters|count)
	for i := range tft.Filters {
		dst = tft.Filters[i].append(c, dst, tft.Operation, form)
	}
	for _, p := range tft.Parameters {
		length := nasframe.Within(c, "the length of a TFT parameter", len(p.Contents), math.MaxUint8)
		dst = append(append(dst, p.ID, length), p.Contents...)
	}
	return dst
}

func (f *PacketFilter) append(c *nasframe.Checker, dst []byte, op TFTOperation, form qos.PrefixForm) []byte {
	id := nasframe.Within(c, "packet filter ID", f.ID, maxFilterID)
	if op == TFTDeleteFilters {
		return append(dst, id)
	}
	direction := nasframe.Within(c, "packet filter direction", f.Direction, qos.Bidirectional)
	dst = append(dst, direction<<4|id, f.Precedence, 0)
	with, err := f.AppendEPSComponents(dst, form)
	if err != nil {
		c.Fail(err)
		return dst
	}
	with[len(dst)-1] = byte(len(with) - len(dst))
	return with
}

// errFilter marks an error within a packet filter, which has a cause of its own.
var errFilter = errors.New("packet filter")

func (f *PacketFilter) parse(b []byte, op TFTOperation) (rest []byte, err error) {
	if len(b) > 0 {
		if f.ID = b[0] & maxFilterID; op == TFTDeleteFilters {
			return b[1:], nil
		}
		if precedence, components, rest, ok := nasframe.CutParameter(b[1:]); ok {
			f.Direction, f.Precedence = qos.Direction(b[0]>>4)&qos.Bidirectional, precedence
			if err := f.ParseEPSComponents(components); err != nil {
				return nil, fmt.Errorf("%w %d: %w", errFilter, f.ID, err)
			}
			return rest, nil
		}
	}
	return nil, errors.New("the TFT has fewer packet filters than it says")
}

// tft is a row that does not fail the message, nor count as absent, when it is malformed: the procedures have causes
// for that (TS 24.301 §6.4.2.4, §6.4.3.4).
func (t *table) tft(s *spec, v *TFT, cause *SMCause) {
	t.row(s, func(dst []byte) []byte {
		if s.IEI != 0 && v.Operation == TFTIgnore && len(v.Filters)+len(v.Parameters) == 0 {
			return dst
		}
		return v.append(&t.Checker, dst)
	}, func(b []byte) (err error) {
		if *v, err = ParseTFT(b); errors.Is(err, errFilter) {
			*cause = SMCauseSyntacticalErrorInFilter
		} else if err != nil {
			*cause = SMCauseSyntacticalErrorInTFT
		}
		return nil
	})
}
