package ngap

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// coder reads or writes one value in aligned PER. A layout is a func(*coder, *T) that names the value's parts in
// order. It stores through its pointer only when reading, so that a message can be encoded from several
// goroutines. After the first error a coder does nothing.
type coder struct {
	bits    aper.PerBitData
	reading bool
	err     error
}

// start begins a value: b is the input, or an empty buffer for the output.
func (c *coder) start(b []byte) { c.bits, c.err = *aper.NewPerBitData(b), nil }

func writeValue[T any](v *T, layout func(*coder, *T)) ([]byte, error) {
	c := new(coder)
	c.start(make([]byte, 0, 32))
	layout(c, v)
	if c.err != nil {
		return nil, c.err
	}
	return c.bits.Bytes(), nil
}

func (c *coder) failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}

// read reports whether there is a value to store.
func (c *coder) read() bool { return c.reading && c.err == nil }

// libraryType is a type of the library's package ie.
type libraryType interface {
	Read(*aper.PerBitData) error
	Write(*aper.PerBitData) error
}

// code has the library code x, and reports whether x was read.
func (c *coder) code(x libraryType) bool {
	switch {
	case c.err != nil:
	case c.reading:
		c.err = x.Read(&c.bits)
	default:
		c.err = x.Write(&c.bits)
	}
	return c.read()
}

// discard reads past an optional component that has no field.
func discard[T any, P interface {
	*T
	libraryType
}](c *coder, present bool) {
	if present {
		c.code(P(new(T)))
	}
}

func (c *coder) bit(v *bool) {
	switch {
	case c.err != nil:
	case c.reading:
		*v, c.err = c.bits.ReadExtensible()
	default:
		c.bits.WriteExtensible(*v)
	}
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// integer codes an INTEGER (low..high). The library checks no range when it reads.
func integer[T unsigned](c *coder, v *T, what string, low, high int64) {
	n := int64(*v)
	if c.read() {
		n, c.err = c.bits.ReadInteger(false, &low, &high)
	}
	switch {
	case c.err != nil:
	case n < low || n > high:
		c.failf("%s %d is not within %d to %d", what, uint64(n), low, high)
	case c.reading:
		*v = T(n)
	default:
		c.err = c.bits.WriteInteger(n, false, &low, &high)
	}
}

// extensibleInteger codes an INTEGER (0..root, ...) that has a meaning here up to most. Any other value is well
// formed, but not comprehended.
func extensibleInteger[T unsigned](c *coder, v *T, what string, root int64, most T) {
	if !c.reading && *v > most {
		c.failf("%s %d is not within 0 to %d", what, *v, most)
	}
	extended := uint64(*v) > uint64(root)
	if c.bit(&extended); !extended {
		integer(c, v, what, 0, root)
		return
	}
	// Past the root comes a length and two's complement (X.691 §13.1). The library works that length out in
	// floating point, and gets it wrong for the largest values.
	n := new(big.Int).SetUint64(uint64(*v))
	octets := n.FillBytes(make([]byte, n.BitLen()/8+1))
	switch octetString(c, &octets); {
	case !c.read():
	case len(octets) == 0:
		c.err = ap.ErrCutShort
	case octets[0] >= 0x80 || !n.SetBytes(octets).IsUint64() || n.Uint64() > uint64(most):
		c.failf("a %s outside 0 to %d is %w", what, most, ap.ErrNotComprehended)
	default:
		*v = T(n.Uint64())
	}
}

// enumerated codes an extensible ENUMERATED with that many values before its marker, and up to 64 after it.
func enumerated[T ~uint8](c *coder, v *T, what string, root int64) {
	n, low, high := aper.Enumerated(*v), int64(0), root-1
	if c.read() {
		n, c.err = c.bits.ReadEnumerated(true, &low, &high)
	}
	switch {
	case c.err != nil:
	case n >= aper.Enumerated(root+64):
		c.failf("%s %d is %w", what, n, ap.ErrNotComprehended)
	case c.reading:
		*v = T(n)
	default:
		c.err = c.bits.WriteEnumerated(n, true, &low, &high)
	}
}

// oneOf codes an extensible ENUMERATED whose values stand for those given.
func oneOf[T comparable](c *coder, v *T, what string, values ...T) {
	i := slices.Index(values, *v)
	if i < 0 && !c.reading {
		c.failf("%s %v is not one of %v", what, *v, slices.Clone(values))
	}
	index := uint8(i)
	enumerated(c, &index, what, int64(len(values)))
	if c.read() && int(index) >= len(values) {
		c.failf("%s number %d is %w", what, index, ap.ErrNotComprehended)
	}
	if c.read() {
		*v = values[index]
	}
}

// flag codes an extensible ENUMERATED of one value, which says what it has to say by being there.
func flag(c *coder, v *bool) { oneOf(c, v, "indication", true) }

// bitString codes a number as a BIT STRING of a fixed size. An OCTET STRING of a fixed size is coded alike.
func bitString[T unsigned](c *coder, v *T, what string, size uint64) {
	var octets [8]byte
	switch {
	case c.err != nil:
	case c.reading:
		var s aper.BitString
		s, c.err = c.bits.ReadBitString(false, &size, &size)
		copy(octets[:], s.Bytes)
		*v = T(binary.BigEndian.Uint64(octets[:]) >> (64 - size))
	case uint64(*v)>>size != 0:
		c.failf("%s %d does not fit in %d bits", what, uint64(*v), size)
	default:
		binary.BigEndian.PutUint64(octets[:], uint64(*v)<<(64-size))
		c.err = c.bits.WriteBitString(aper.BitString{Bytes: octets[:(size+7)/8], BitLength: size}, false, &size, &size)
	}
}

// octetString codes an OCTET STRING of any size. An empty one is read as nil.
func octetString(c *coder, v *[]byte) {
	switch {
	case c.err != nil:
	case c.reading:
		if *v, c.err = c.bits.ReadOctetString(false, nil, nil); len(*v) == 0 {
			*v = nil
		}
	default:
		c.err = c.bits.WriteOctetString(*v, false, nil, nil)
	}
}

// choice codes which alternative of a CHOICE follows. The alternatives are counted without choice-Extensions,
// which is always the last and is never comprehended.
func (c *coder) choice(index *uint8, what string, alternatives uint8) {
	integer(c, index, what, 0, int64(alternatives))
	if *index == alternatives {
		c.failf("this kind of %s is %w", what, ap.ErrNotComprehended)
	}
}

// list codes a SEQUENCE (SIZE(1..most)) OF.
func list[T any](c *coder, items *[]T, what string, most uint64, layout func(*coder, *T)) {
	n, least := uint64(len(*items)), uint64(1)
	if c.read() {
		n, c.err = c.bits.ReadSequenceOfPreambleBitMap(false, &least, &most)
	}
	switch {
	case c.err != nil:
	case n < least || n > most:
		c.failf("there are %d %s, not 1 to %d", n, what, most)
	case !c.reading:
		c.err = c.bits.WriteSequenceOfPreambleBitMap(n, false, &least, &most)
	}
	for i := 0; i < int(n) && c.err == nil; i++ {
		if c.reading {
			*items = append(*items, *new(T))
		}
		layout(c, &(*items)[i])
	}
}

// pointer lays out a value that is optional, and is there.
func pointer[T any](c *coder, p **T, layout func(*coder, *T)) {
	if c.reading {
		*p = new(T)
	}
	layout(c, *p)
}

// tail says what follows the components of a SEQUENCE. Neither part is ever written.
type tail struct {
	extensionIEs, additions bool
}

// sequence begins a SEQUENCE that ends as nearly all of NGAP's do: "iE-Extensions OPTIONAL, ...".
// It takes the presence of the other optional components.
func (c *coder) sequence(present ...*bool) (t tail) {
	c.bit(&t.additions)
	for _, p := range present {
		c.bit(p)
	}
	c.bit(&t.extensionIEs)
	return t
}

// end closes what sequence began.
func (c *coder) end(t tail) {
	if t.extensionIEs {
		list(c, new([]struct{}), "extension IEs", 65535, skipExtensionIE)
	}
	if t.additions && c.err == nil {
		c.skipAdditions()
	}
}

// nested lays out a value that travels as an OCTET STRING.
func nested[T any](c *coder, v *T, layout func(*coder, *T)) {
	var octets []byte
	if !c.reading && c.err == nil {
		octets, c.err = writeValue(v, layout)
	}
	if octetString(c, &octets); c.read() {
		inner := &coder{reading: true}
		inner.start(octets)
		layout(inner, v)
		c.err = inner.err
	}
}

// wrapped lays out a SEQUENCE with one component, as the items of many lists are.
func wrapped[T any](c *coder, v *T, layout func(*coder, *T)) {
	t := c.sequence()
	layout(c, v)
	c.end(t)
}

// skippedExtensions have criticality reject and may be met in the values read here, but have no field.
var skippedExtensions = []int64{
	ie.ProtocolIEIDSNSSAI, ie.ProtocolIEIDRATInformation, ie.ProtocolIEIDNID, ie.ProtocolIEIDNPNSupport,
	ie.ProtocolIEIDExtendedSliceSupportList, ie.ProtocolIEIDExtendedTAISliceSupportList,
	ie.ProtocolIEIDULForwarding, ie.ProtocolIEIDULForwardingUPTNLInformation, ie.ProtocolIEIDAdditionalULForwardingUPTNLInformation,
	ie.ProtocolIEIDOldAssociatedQosFlowListULendmarkerexpected,
}

func skipExtensionIE(c *coder, _ *struct{}) {
	var id ie.ProtocolExtensionID
	if !c.code(&id) {
		return
	}
	crit, err := ie.UnmarshalUnknownIE(&c.bits)
	if err != nil {
		c.err = err
	} else if crit.Value == ie.CriticalityReject && !slices.Contains(skippedExtensions, id.Value) {
		c.err = ap.UnknownInnerIE{ID: id.Value}
	}
}

// skipAdditions reads past the components after an extension marker (X.691 §19.7 to §19.9).
func (c *coder) skipAdditions() {
	var n, values uint64
	n, c.err = c.bits.ReadLength(true, nil, nil)
	for ; n > 0 && c.err == nil; n-- {
		var present bool
		if c.bit(&present); present {
			values++
		}
	}
	for ; values > 0 && c.err == nil; values-- {
		_, c.err = c.bits.ReadOpenType()
	}
}
