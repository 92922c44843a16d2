package api

import (
	"net/http"
	"reflect"

	"github.com/cellrig/cellrig/internal/capture"
)

const captureType = "application/x-pcapng"

// capture writes the history out as it goes. Downloads take turns, since each keeps its pages from being freed.
func (s service) capture() endpoint {
	turn := make(turns, 1)
	handler := func(w http.ResponseWriter, r *http.Request) {
		if err := turn.take(r.Context()); err != nil {
			fail(w, r, err)
			return
		}
		defer turn.give()
		w.Header().Set("Content-Type", captureType)
		w.Header().Set("Content-Disposition", `attachment; filename="cellrig.pcapng"`)
		file := capture.NewWriter(w, s.epoch)
		pages, _ := s.history.all()
		for _, p := range pages {
			for _, e := range p.events {
				file.Write(e)
			}
		}
		if file.Close() != nil {
			panic(http.ErrAbortHandler) // so that a part does not pass for the whole
		}
	}
	return endpoint{handler: http.HandlerFunc(handler), out: map[string]reflect.Type{captureType: nil}}
}
