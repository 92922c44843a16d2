package aligned

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/free5gc/aper"
	"github.com/free5gc/aper/logger"
	"github.com/sirupsen/logrus"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// The library would write to standard error about a peer's bad input, which it also reports as an error.
func init() {
	logger.GetLogger().SetOutput(io.Discard)
	logger.GetLogger().SetLevel(logrus.PanicLevel)
}

// Open codes the contents of an open type as a T.
type Open[T any] struct {
	tags string
}

// plainOctets returns v if it is an OCTET STRING of any size, and otherwise nil. Such strings, NAS messages and
// radio capabilities, are the only values that grow long, and so are kept from the library: it leaves out the empty
// fragment that must end a multiple of 16K, and loses a string of 64K.
func (o Open[T]) plainOctets(v *T) *aper.OctetString {
	if s, ok := any(v).(*aper.OctetString); ok && o.tags == "" {
		return s
	}
	return nil
}

// Marshal returns the encoding of v. An OCTET STRING within it must pass CheckInner.
func (o Open[T]) Marshal(v *T) (b []byte, err error) {
	if s := o.plainOctets(v); s != nil {
		return ap.AppendOpenType(make([]byte, 0, len(*s)+2), *s), nil
	}
	defer contain(&err)
	return aper.MarshalWithParams(v, o.tags)
}

// Unmarshal decodes b into v, which must be zero. Only strings of a fixed size may share memory with b.
func (o Open[T]) Unmarshal(b []byte, v *T) (err error) {
	if s := o.plainOctets(v); s != nil {
		octets, _, err := ap.CutOpenType(b)
		*s = slices.Clone(octets)
		return err
	}
	defer contain(&err)
	return plainly(aper.UnmarshalWithParams(b, v, o.tags))
}

// CheckInner refuses an OCTET STRING or open type within a value if it would need fragments. No NAS message that
// fits in a PDCP SDU comes near that.
func CheckInner(octets []byte) error {
	if len(octets) >= ap.Fragment {
		return fmt.Errorf("%d octets are too many within an IE, where the most is %d", len(octets), ap.Fragment-1)
	}
	return nil
}

// contain turns a panic of the library into an error.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the PER library failed: %v", cause)
	}
}

var errChoice = errors.New("the length of a list or the index of a choice is out of range or cut short")

// plainly rewords the library's commonest errors, which have no type.
func plainly(err error) error {
	if err == nil {
		return nil
	}
	switch text := err.Error(); {
	case strings.Contains(text, "truncated"), strings.Contains(text, "data out of range"), strings.Contains(text, "bits overflow"):
		return ap.ErrCutShort
	case strings.Contains(text, "align bit"):
		return ap.ErrPadding
	case strings.HasPrefix(text, "CHOICE"):
		return errChoice
	}
	return err
}
