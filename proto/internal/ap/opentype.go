package ap

// Fragment is the length from which a value is sent in pieces, of one to four times this size (X.691 §11.9.3.8).
const Fragment = 16384

// AppendOpenType appends a value with its length. An OCTET STRING of any size is coded alike. The value may lie in
// the spare room of dst, two octets on.
func AppendOpenType(dst, value []byte) []byte {
	if len(value) >= Fragment {
		dst = append(make([]byte, 0, len(dst)+len(value)+len(value)/Fragment+2), dst...)
	}
	for len(value) >= Fragment {
		units := min(len(value)/Fragment, 4)
		dst, value = append(append(dst, 0xc0|byte(units)), value[:units*Fragment]...), value[units*Fragment:]
	}
	n := len(value)
	if n >= 128 {
		dst = append(dst, 0x80|byte(n>>8))
	}
	return append(append(dst, byte(n)), value...)
}

// CutOpenType reads what AppendOpenType writes. It copies nothing, unless the value is in pieces.
func CutOpenType(b []byte) (value, rest []byte, err error) {
	for more := true; more; {
		var n int
		switch more = len(b) > 0 && b[0] >= 0xc0; {
		case len(b) > 0 && b[0] < 0x80:
			n, b = int(b[0]), b[1:]
		case len(b) < 2:
			return nil, nil, ErrCutShort
		case !more:
			n, b = int(b[0]&0x3f)<<8|int(b[1]), b[2:]
		case b[0] == 0xc0 || b[0] > 0xc4:
			return nil, nil, errFragment
		default:
			n, b = int(b[0]&0x3f)*Fragment, b[1:]
		}
		if n > len(b) {
			return nil, nil, ErrCutShort
		}
		if value == nil && !more {
			return b[:n:n], b[n:], nil
		}
		value, b = append(value, b[:n]...), b[n:]
	}
	return value, b, nil
}
