package api_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/lab/config"
)

func TestCoreDrivesAVisitorAndEachEndRefusesWhatTheOtherHolds(t *testing.T) {
	start := func(yaml string) served {
		return serveConfig(t, must(config.Parse("test.yaml", []byte("sctp: {mode: udp}\n"+yaml))))
	}
	core := start(`core: {amf: {address: 127.39.1.1, listen: true}, upf: {address: 127.39.1.1}}
subscribers: [{imsi: "001010000000001", count: 2}]`)
	ran := start(`core: {amfs: [127.39.1.1]}
cells: [{name: nr1, rat: nr}]
gnbs: [{address: 127.39.1.2}]
ues: [{sessions: [{network: internet}]}]`)
	const visitor = "/visitors/imsi-001010000000001"
	for _, c := range []struct {
		at            served
		request, body string
		status        int
		want          string
	}{
		{core, "GET " + visitor, "", http.StatusOK, `"ipv4":"10.45.0.2"}],"registered":true`},
		{core, "POST " + visitor + "/idle", "", http.StatusOK, `"connected":false`},
		{core, "POST " + visitor + "/ping", "", http.StatusOK, `"to":"10.45.0.2","sent":1,"replies":[{"seq":1,`},
		{core, "POST " + visitor + "/loop", "", http.StatusOK, `"connected":true`},
		{core, "POST " + visitor + "/ping", "", http.StatusOK, `"looped":true`},
		{core, "POST /ues/imsi-001010000000001/off", "", http.StatusConflict, "a UE of another process"},
		{core, "GET /visitors/imsi-001010000000002", "", http.StatusOK, `"registered":false`},
		{core, "GET /visitors/imsi-001010000000003", "", http.StatusNotFound, "no subscriber"},
		{ran, "GET /visitors/ue1", "", http.StatusNotFound, "no subscriber"},
		{ran, "POST /ues/ue1/deregister", "", http.StatusConflict, "the core is in another process"},
		{ran, "POST /functions/amf/restart", "", http.StatusNotFound, "there are gnb1"},
		{core, "POST " + visitor + "/deregister", "", http.StatusOK, `"registered":false`},
		{core, "POST /functions/amf/restart", "", http.StatusOK, `{"name":"amf"}`},
	} {
		if status, answer := c.at.ask(c.request, c.body); status != c.status || !strings.Contains(answer, c.want) {
			t.Errorf("%s gave %d %s, want %d %s", c.request, status, answer, c.status, c.want)
		}
	}
}
