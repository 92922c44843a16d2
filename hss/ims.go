package hss

import (
	"fmt"
	"strconv"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
)

// TS 33.203 §6.1.1.
func (h *hss) authenticateIMS(_ string, r link.MultimediaAuthRequest, answer func(link.MultimediaAuthAnswer)) {
	v, err := h.vector(r.IMSI, r.Resync)
	if err != nil {
		answer(link.MultimediaAuthAnswer{Err: err})
		return
	}
	s := h.find(r.IMSI)
	answer(link.MultimediaAuthAnswer{RAND: v.RAND, AUTN: v.AUTN, XRES: v.XRES, Number: link.Number(shift(string(s.Number), string(s.First), string(r.IMSI)))})
}

func (h *hss) locate(_ string, r link.LocationInfoRequest, answer func(link.LocationInfoAnswer)) {
	for _, s := range h.config.Subscribers {
		last := link.Number(shift(string(s.Number), string(s.First), string(s.Last)))
		if len(r.Number) == len(s.Number) && r.Number >= s.Number && r.Number <= last {
			answer(link.LocationInfoAnswer{IMSI: ident.IMSI(shift(string(s.First), string(s.Number), string(r.Number)))})
			return
		}
	}
	answer(link.LocationInfoAnswer{})
}

// shift returns the digits that are as far from base as to is from from. All three are short enough to be numbers.
func shift(base, from, to string) string {
	value := func(digits string) int64 {
		n, _ := strconv.ParseInt(digits, 10, 64)
		return n
	}
	return fmt.Sprintf("%0*d", len(base), value(base)+value(to)-value(from))
}
