package gtpv2

import (
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/naseps"
)

// The IEs that have rows, each with the instance that its tables give it.
var (
	ieIMSI            = IE{typeIMSI, 0}
	ieCause           = IE{typeCause, 0}
	ieRecovery        = IE{typeRecovery, 0}
	ieAPN             = IE{typeAPN, 0}
	ieAMBR            = IE{typeAMBR, 0}
	ieEBI             = IE{typeEBI, 0}
	ieIPv4            = IE{typeAddress, 0}
	ieIPv6            = IE{typeAddress, 1}
	ieBearerQoS       = IE{typeBearerQoS, 0}
	ieRAT             = IE{typeRAT, 0}
	ieServingNetwork  = IE{typeServingNetwork, 0}
	ieTFT             = IE{typeTFT, 0}
	ieSender          = IE{typeFTEID, 0}
	ieSGWControl      = IE{typeFTEID, 1}
	iePGWControl      = IE{typeFTEID, 0}
	ieSGWUser         = IE{typeFTEID, 0}
	iePGWUser         = IE{typeFTEID, 1}
	ieBearerContext   = IE{typeBearerContext, 0}
	iePDNType         = IE{typePDNType, 0}
	ieMMContext       = IE{typeMMContextEPS, 0}
	iePDNConnection   = IE{typePDNConnection, 0}
	ieCompleteRequest = IE{typeCompleteRequest, 0}
	ieGUTI            = IE{typeGUTI, 0}
	ieFQDN            = IE{typeFQDN, 0}
	ieContainer       = IE{typeContainer, 0}
	ieRANCause        = IE{typeFCause, 0}
	ieSelectedPLMN    = IE{typePLMNID, 0}
	ieTarget          = IE{typeTarget, 0}
	ieRANForwarding   = IE{typeFTEID, 0}
	ieCoreForwarding  = IE{typeFTEID, 2}
)

// flag is the one bit of an IE that a message has use for.
type flag struct {
	ie     IE
	length int // that a sender gives the IE
	octet  int
	mask   byte
}

var (
	flagSGWChanged       = flag{IE{typeIndication, 0}, 2, 0, 0x01}         // SGWCI, §8.12
	flagDirectForwarding = flag{IE{typeIndication, 0}, 2, 0, 0x10}         // DFI, §8.12
	flagMSValidated      = flag{IE{typeIndication, 0}, 2, 1, 0x01}         // MSV, §8.12
	flagLowPriority      = flag{IE{typeSignallingPriority, 0}, 1, 0, 0x01} // LAPI, §8.88
	flagWithoutPDN       = flag{IE{typeCIoTSupport, 0}, 1, 0, 0x04}        // AWOPDN, §8.125
)

func (t *table) flag(f flag, v *bool) {
	t.row(f.ie, optional, *v, func(dst []byte) []byte {
		value := make([]byte, f.length)
		value[f.octet] = f.mask
		return append(dst, value...)
	}, func(b []byte) error {
		*v = f.octet < len(b) && b[f.octet]&f.mask != 0
		return nil
	})
}

func (t *table) recovery(v *uint8) { field(t, ieRecovery, mandatory, v, appendOctet, parseOctet) }

func (t *table) cause(cause *Cause, offending *IE) {
	t.row(ieCause, mandatory, true, func(dst []byte) []byte {
		if *cause == 0 {
			t.Fail(errNoCause)
		}
		if dst = append(dst, byte(*cause), 0); *offending == (IE{}) {
			return dst
		}
		return append(dst, byte(offending.Type), 0, 0, nasframe.Within(&t.Checker, "the instance", offending.Instance, maxInstance))
	}, func(b []byte) (err error) {
		*cause, *offending, err = parseCause(b)
		return err
	})
}

// contents is what an IE may hold behind an octet that gives its type.
type contents struct {
	name       string
	kind, mask byte
}

var (
	completeTAURequest = contents{"a TAU request", 1, 0xff}                    // §8.46
	containerEUTRAN    = contents{"an E-UTRAN transparent container", 3, 0x0f} // §8.48; that of NG-RAN goes as one too
)

func (t *table) typed(ie IE, c contents, v *[]byte) {
	t.row(ie, conditional, len(*v) > 0, func(dst []byte) []byte {
		return append(append(dst, c.kind), *v...)
	}, func(b []byte) error {
		switch {
		case len(b) < 2:
			return errValueShort
		case b[0]&c.mask != c.kind:
			return fmt.Errorf("it does not hold %s", c.name)
		}
		*v = b[1:]
		return nil
	})
}

// tunnel is an F-TEID whose interface type follows from its row.
func (t *table) tunnel(ie IE, p presence, on Interface, v *ident.Tunnel) {
	field(t, ie, p, v, func(t *table, dst []byte, v ident.Tunnel) []byte {
		return appendFTEID(t, dst, FTEID{on, v})
	}, func(b []byte) (ident.Tunnel, error) {
		f, err := parseFTEID(b)
		return f.Tunnel, err
	})
}

// sgw is a tunnel that is sent even where there is no SGW (Tables 7.3.1-1 and 7.3.6-3).
func (t *table) sgw(ie IE, on Interface, v *ident.Tunnel) {
	sgw := *v
	if !t.reading && sgw.IsZero() {
		sgw.Addr = netip.IPv4Unspecified()
	}
	if t.tunnel(ie, conditional, on, &sgw); t.reading && !sgw.Addr.IsUnspecified() {
		*v = sgw
	}
}

func (t *table) address(ie IE, length int, v *netip.Addr) {
	field(t, ie, conditional, v, func(t *table, dst []byte, v netip.Addr) []byte {
		if v.BitLen() != 8*length {
			t.Fail(fmt.Errorf("%v is not an address of %d bits", v, 8*length))
		}
		return append(dst, v.AsSlice()...)
	}, func(b []byte) (netip.Addr, error) {
		if len(b) != length {
			return netip.Addr{}, fmt.Errorf("it has %d octets, not %d", len(b), length)
		}
		return parseAddress(b)
	})
}

func (t *table) pdnType(v *ident.SessionType, implied ident.SessionType) {
	stated := *v
	if stated == implied {
		stated = 0
	}
	if field(t, iePDNType, optional, &stated, appendPDNType, parsePDNType); t.reading {
		if *v = stated; stated == 0 {
			*v = implied
		}
	}
}

func (t *table) tft(v *naseps.TFT) {
	t.row(ieTFT, conditional, v.Operation != naseps.TFTIgnore || len(v.Filters) > 0, func(dst []byte) []byte {
		b, err := naseps.EncodeTFT(*v)
		t.Fail(err)
		return append(dst, b...)
	}, func(b []byte) (err error) {
		*v, err = naseps.ParseTFT(b)
		return err
	})
}
