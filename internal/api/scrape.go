package api

import (
	"net"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// ServeMetrics serves /metrics alone, under the API's rules of access, until stop is called.
func ServeMetrics(l net.Listener, access Access, metrics prometheus.Gatherer) (stop func() error) {
	address, _ := l.Addr().(*net.TCPAddr)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", access.Token.require(promhttp.HandlerFor(metrics, promhttp.HandlerOpts{})))
	server := newHTTPServer(access.guard(address == nil || !address.IP.IsLoopback(), routes))
	go func() { _ = server.Serve(limit(l)) }() // it ends with Close
	return server.Close
}
