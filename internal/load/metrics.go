package load

import (
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

var (
	uesMetric      = prometheus.NewDesc("cellrig_load_ues", "UEs in this shard.", nil, nil)
	failuresMetric = prometheus.NewDesc("cellrig_load_failures_total", "UEs that have failed.", []string{"procedure", "cause"}, nil)
	latencyMetric  = prometheus.NewDesc("cellrig_load_latency_seconds", "Time that the procedures which succeeded took.", []string{"procedure"}, nil)
)

// Describe makes a Run a prometheus.Collector.
func (r *Run) Describe(to chan<- *prometheus.Desc) {
	to <- uesMetric
	to <- failuresMetric
	to <- latencyMetric
}

// Collect gives the state of the run.
func (r *Run) Collect(to chan<- prometheus.Metric) {
	report := r.Report()
	to <- prometheus.MustNewConstMetric(uesMetric, prometheus.GaugeValue, float64(report.UEs))
	for _, f := range report.Failures {
		to <- prometheus.MustNewConstMetric(failuresMetric, prometheus.CounterValue, float64(f.Count), string(f.Procedure), strings.ToValidUTF8(f.Cause, "?"))
	}
	for procedure, l := range report.Latencies {
		buckets := map[float64]uint64{}
		// Each limit is the end of one of our own buckets, so the counts are exact.
		for limit := 128 * time.Microsecond; limit < 2*time.Minute; limit *= 2 {
			buckets[limit.Seconds()] = uint64(l.upTo(limit - time.Microsecond))
		}
		to <- prometheus.MustNewConstHistogram(latencyMetric, uint64(l.count), float64(l.sum)/1e6, buckets, string(procedure))
	}
}
