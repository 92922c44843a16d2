package api

import (
	"net/http"
	"reflect"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/cellrig/cellrig/lab"
)

// counters count events. Their labels come from our own constants, never from the wire or from a UE's name.
type counters struct {
	messages, expiries *prometheus.CounterVec
	problems           prometheus.Counter
}

func newCounters() counters {
	options := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts{Name: name, Help: help} }
	return counters{
		messages: prometheus.NewCounterVec(options("cellrig_messages_total", "Signalling messages, by reference point."), []string{"interface"}),
		expiries: prometheus.NewCounterVec(options("cellrig_timer_expiries_total", "Protocol timers that have run out."), []string{"timer"}),
		problems: prometheus.NewCounter(options("cellrig_problems_total", "Things that were refused, dropped or failed.")),
	}
}

func (c counters) count(e lab.Event) {
	switch {
	case e.Kind == lab.MessageEvent:
		c.messages.WithLabelValues(string(e.Interface)).Inc()
	case e.Kind == lab.TimerEvent && e.Detail == "expired":
		c.expiries.WithLabelValues(e.Name).Inc()
	case e.Kind == lab.ProblemEvent:
		c.problems.Inc()
	}
}

var (
	healthyMetric  = prometheus.NewDesc("cellrig_healthy", "1 if /healthz would answer 200.", nil, nil)
	uesMetric      = prometheus.NewDesc("cellrig_ues", "This process's UEs, by state.", []string{"state"}, nil)
	visitorsMetric = prometheus.NewDesc("cellrig_visitors", "Registered UEs of other processes.", nil, nil)
	heldMetric     = prometheus.NewDesc("cellrig_held", "What the network's functions hold.", []string{"kind"}, nil)
	peersMetric    = prometheus.NewDesc("cellrig_peers", "Associations with other processes, by state.", []string{"state"}, nil)
	cellUpMetric   = prometheus.NewDesc("cellrig_cell_up", "1 if the cell is on the air and not barred.", []string{"cell", "rat"}, nil)
	cellUEsMetric  = prometheus.NewDesc("cellrig_cell_ues", "This process's UEs on the cell.", []string{"cell", "rat"}, nil)
	packetsMetric  = prometheus.NewDesc("cellrig_user_packets_total", "Users' IP packets through the UPF.", []string{"direction"}, nil)
	droppedMetric  = prometheus.NewDesc("cellrig_dropped_total", "What was lost so as not to hold up the network.", []string{"kind"}, nil)
	bytesMetric    = prometheus.NewDesc("cellrig_user_bytes_total", "The bytes of those packets.", []string{"direction"}, nil)
)

// metrics looks at the network once for each scrape, and not otherwise.
func (s service) metrics() endpoint {
	lasting := prometheus.NewRegistry()
	lasting.MustRegister(s.counters.messages, s.counters.expiries, s.counters.problems,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	handler := func(w http.ResponseWriter, r *http.Request) {
		status, err := s.look(r.Context())
		if err != nil {
			fail(w, r, err)
			return
		}
		present := prometheus.NewRegistry()
		present.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { s.measure(status, out) }))
		promhttp.HandlerFor(prometheus.Gatherers{lasting, present}, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	}
	return endpoint{handler: http.HandlerFunc(handler), out: map[string]reflect.Type{"text/plain": nil}}
}

func (s service) measure(status lab.Status, out chan<- prometheus.Metric) {
	gauge := func(metric *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(metric, prometheus.GaugeValue, float64(value), labels...)
	}
	gauges := func(metric *prometheus.Desc, values map[string]int) {
		for label, value := range values {
			gauge(metric, value, label)
		}
	}
	gauge(healthyMetric, oneIf(s.illness(status) == nil))
	gauge(visitorsMetric, len(status.Visitors))

	held := status.Held
	gauges(heldMetric, map[string]int{
		"registrations": held.Registrations, "core_connections": held.CoreConnections, "radio_connections": held.RadioConnections,
		"sessions": held.Sessions, "core_tunnels": held.CoreTunnels, "radio_tunnels": held.RadioTunnels, "calls": held.Calls,
	})
	joined := 0
	for _, peer := range status.Peers {
		joined += oneIf(peer.Joined)
	}
	gauges(peersMetric, map[string]int{"joined": joined, "not_joined": len(status.Peers) - joined})

	states, onCell := map[string]int{"off": 0, "deregistered": 0, "idle": 0, "connected": 0}, map[string]int{}
	for _, u := range status.UEs {
		states[stateOf(u)]++
		if onCell[u.Cell]++; u.WLAN != nil && u.WLAN.Cell != u.Cell {
			onCell[u.WLAN.Cell]++
		}
	}
	gauges(uesMetric, states)
	for _, cell := range status.Cells {
		gauge(cellUpMetric, oneIf(cell.On && !cell.Barred), cell.Name, string(cell.RAT))
		gauge(cellUEsMetric, onCell[cell.Name], cell.Name, string(cell.RAT))
	}

	d := status.Dropped
	for kind, count := range map[string]uint64{"capture_packets": d.CapturePackets, "log_lines": d.LogLines, "stream_events": d.StreamEvents} {
		out <- prometheus.MustNewConstMetric(droppedMetric, prometheus.CounterValue, float64(count), kind)
	}
	if t := status.Traffic; t != nil {
		for direction, volume := range map[string]lab.Volume{"uplink": t.Uplink, "downlink": t.Downlink} {
			out <- prometheus.MustNewConstMetric(packetsMetric, prometheus.CounterValue, float64(volume.Packets), direction)
			out <- prometheus.MustNewConstMetric(bytesMetric, prometheus.CounterValue, float64(volume.Bytes), direction)
		}
	}
}

func stateOf(u lab.UEStatus) string {
	switch {
	case !u.On:
		return "off"
	case !u.Registered:
		return "deregistered"
	case u.Connected:
		return "connected"
	}
	return "idle"
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
