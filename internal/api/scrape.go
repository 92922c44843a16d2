package api

import (
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// ServeMetrics serves /metrics alone, under the API's rules of access, until stop is called.
func ServeMetrics(l net.Listener, access Access, metrics prometheus.Gatherer) (stop func() error) {
	address, _ := l.Addr().(*net.TCPAddr)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", access.Token.require(promhttp.HandlerFor(metrics, promhttp.HandlerOpts{})))
	server := &http.Server{Handler: access.guard(address == nil || !address.IP.IsLoopback(), routes), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(l) }() // it ends with Close
	return server.Close
}
