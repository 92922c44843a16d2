package netstack

import (
	"encoding/hex"
	"net/http"
	"net/http/httptest"
	"testing"
)

// The blocks for the counters 0, 1 and 2 are H, E(K,Y0) and C in test case 2 of the GCM specification.
const firstBytes = "66e94bd4ef8a2c3b884cfa59ca342b2e" + "58e2fccefa7e3061367f1d57a4e7455a" + "0388dace60b6a392f328c2b971b2fe78"

func TestBytesAreTheKeyStreamFromAnyOffset(t *testing.T) {
	for _, c := range []struct {
		path, part string
		status     int
		want       string
	}{
		{"/bytes/48", "", http.StatusOK, firstBytes},
		{"/bytes/0", "", http.StatusOK, ""},
		{"/bytes/9223372036854775807", "bytes=19-40", http.StatusPartialContent, firstBytes[2*19 : 2*41]},
		{"/bytes/9223372036854775808", "", http.StatusBadRequest, ""},
		{"/bytes/-1", "", http.StatusBadRequest, ""},
		{"/bytes/1MB", "", http.StatusBadRequest, ""},
		{"/other", "", http.StatusNotFound, ""},
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, c.path, nil)
		r.Header.Set("Range", c.part)
		site().ServeHTTP(w, r)
		if got := hex.EncodeToString(w.Body.Bytes()); w.Code != c.status || w.Code < http.StatusBadRequest && got != c.want {
			t.Errorf("%s %s: %d %s, want %d %s", c.path, c.part, w.Code, got, c.status, c.want)
		}
	}
}
