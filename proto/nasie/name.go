package nasie

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unicode/utf16"
)

// NetworkName is a name for a UE to show (TS 24.008 §10.5.3.5a). The empty name is an absent IE.
type NetworkName string

const (
	nameExtension = 0x80
	codingGSM     = 0x00
	codingUCS2    = 0x10
	codingMask    = 0x70
	spareBitsMask = 0x07

	escape = 0x1b
)

// The GSM 7 bit default alphabet, and its extension table, whose septets follow an escape (TS 23.038 §6.2.1).
var (
	gsmAlphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
	gsmExtension       = []rune("\f^{}\\[~]|€")
	gsmExtensionSeptet = []byte{0x0a, 0x14, 0x28, 0x29, 0x2f, 0x3c, 0x3d, 0x3e, 0x40, 0x65}
)

// Append appends the value of the IE: in the GSM alphabet if that has every character, else in UCS2.
func (n NetworkName) Append(dst []byte) []byte {
	septets, ok := n.septets()
	if !ok {
		dst = append(dst, nameExtension|codingUCS2)
		for _, unit := range utf16.Encode([]rune(string(n))) {
			dst = binary.BigEndian.AppendUint16(dst, unit)
		}
		return dst
	}
	spare := -7 * len(septets) & spareBitsMask
	dst = append(dst, nameExtension|codingGSM|byte(spare))
	var pending, count uint
	for _, septet := range septets {
		pending, count = pending|uint(septet)<<count, count+7
		if count >= 8 {
			dst, pending, count = append(dst, byte(pending)), pending>>8, count-8
		}
	}
	if spare == 7 {
		pending |= '\r' << 1 // or a reader that ignores the count would show an @ (TS 23.038 §6.1.2.3.1)
	}
	if count > 0 {
		dst = append(dst, byte(pending))
	}
	return dst
}

func (n NetworkName) septets() (septets []byte, ok bool) {
	for _, r := range string(n) {
		if i := slices.Index(gsmAlphabet, r); i >= 0 && i != escape {
			septets = append(septets, byte(i))
		} else if i := slices.Index(gsmExtension, r); i >= 0 {
			septets = append(septets, escape, gsmExtensionSeptet[i])
		} else {
			return nil, false
		}
	}
	return septets, true
}

// ParseNetworkName reads what Append writes.
func ParseNetworkName(b []byte) (NetworkName, error) {
	if len(b) == 0 {
		return "", errors.New("the network name has no coding scheme")
	}
	switch coding, text := b[0]&codingMask, b[1:]; {
	case coding == codingGSM:
		return unpackGSM(text, 8*len(text)-int(b[0]&spareBitsMask)), nil
	case coding != codingUCS2:
		return "", fmt.Errorf("the network name has the reserved coding scheme %d", coding>>4)
	case len(text)%2 != 0:
		return "", errors.New("the network name ends in the middle of a UCS2 character")
	default:
		units := make([]uint16, len(text)/2)
		for i := range units {
			units[i] = binary.BigEndian.Uint16(text[2*i:])
		}
		return NetworkName(utf16.Decode(units)), nil
	}
}

func unpackGSM(text []byte, bits int) NetworkName {
	var name []rune
	escaped := false
	for at := 0; at+7 <= bits; at += 7 {
		septet := text[at/8] >> (at % 8)
		if at%8 > 1 {
			septet |= text[at/8+1] << (8 - at%8)
		}
		septet &= 0x7f
		if i := slices.Index(gsmExtensionSeptet, septet); escaped && i >= 0 {
			name = append(name, gsmExtension[i])
		} else if septet != escape {
			name = append(name, gsmAlphabet[septet])
		}
		escaped = septet == escape
	}
	return NetworkName(name)
}
