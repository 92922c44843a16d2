package config

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

const (
	digits        = "0123456789"
	imeiSerialEnd = 14 // the type allocation code and serial number; the software version follows
)

// NameAt returns the name of the UE at index i, from 0 to Count-1. A range counts on from the number that ends
// Name (ue7, ue8, ...), or from 1 if there is none (car1, car2, ...).
func (u UE) NameAt(i int) string {
	if u.Count <= 1 {
		return u.Name
	}
	stem, first := u.firstName()
	return stem + addToDigits(first, i)
}

// IMSIAt returns the IMSI of the UE at index i.
func (u UE) IMSIAt(i int) ident.IMSI { return ident.IMSI(addToDigits(string(u.IMSI), i)) }

// IMEISVAt returns the IMEISV of the UE at index i: the serial number counts on and the software version stays.
func (u UE) IMEISVAt(i int) ident.IMEISV {
	if len(u.IMEISV) < imeiSerialEnd {
		return u.IMEISV
	}
	return ident.IMEISV(addToDigits(string(u.IMEISV[:imeiSerialEnd]), i)) + u.IMEISV[imeiSerialEnd:]
}

// Index returns the index of the UE with that name, and whether the range holds it.
func (u UE) Index(name string) (int, bool) {
	if u.Count <= 1 {
		return 0, name == u.Name
	}
	_, first := u.firstName()
	_, number := splitName(name)
	i, ok := offset(first, number, u.Count)
	return i, ok && u.NameAt(i) == name
}

// IMSIAt returns the IMSI at index i, from 0 to Count-1.
func (s Subscriber) IMSIAt(i int) ident.IMSI { return ident.IMSI(addToDigits(string(s.IMSI), i)) }

// NumberAt returns the telephone number at index i.
func (s Subscriber) NumberAt(i int) string { return addToDigits(s.Number, i) }

// Index returns the index of that IMSI, and whether the range holds it.
func (s Subscriber) Index(imsi ident.IMSI) (int, bool) {
	i, ok := offset(string(s.IMSI), string(imsi), max(s.Count, 1))
	return i, ok && len(imsi) == len(s.IMSI)
}

func (u UE) firstName() (stem, number string) {
	if stem, number = splitName(u.Name); number == "" && u.Count > 1 {
		number = "1"
	}
	return stem, number
}

func splitName(name string) (stem, number string) {
	stem = strings.TrimRight(name, digits)
	return stem, name[len(stem):]
}

// addToDigits keeps the leading zeros.
func addToDigits(number string, i int) string {
	n, _ := strconv.ParseUint(number, 10, 63)
	return fmt.Sprintf("%0*d", len(number), n+uint64(i))
}

// offset returns number less first, if that is from 0 to count-1.
func offset(first, number string, count int) (int, bool) {
	from, errFirst := strconv.ParseUint(first, 10, 63)
	n, err := strconv.ParseUint(number, 10, 63)
	if errFirst != nil || err != nil || n < from || n-from >= uint64(count) {
		return 0, false
	}
	return int(n - from), true
}
