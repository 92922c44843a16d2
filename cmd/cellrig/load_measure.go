package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"runtime/pprof"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/load"
)

// loadMetrics gives a run's metrics to Prometheus, while it runs and afterwards.
type loadMetrics struct {
	server apiServer
	file   string
}

func (m *loadMetrics) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&m.server.address, "listen", "", "serve /metrics on this `ADDR` during the run; any but loopback needs $"+tokenVariable)
	cmd.Flags().StringVar(&m.file, "metrics", "", "write the final metrics to this `FILE`, in Prometheus's text format")
}

func (m *loadMetrics) listen() error {
	if m.server.address == "" {
		return nil
	}
	return m.server.listen()
}

func (m *loadMetrics) close() {
	if m.server.socket != nil {
		_ = m.server.socket.Close() // it may have been served, and so closed already
	}
}

func (m *loadMetrics) start(run *load.Run) (stop func() error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(run)
	stopServing := func() error { return nil }
	if m.server.socket != nil {
		stopServing = api.ServeMetrics(m.server.socket, m.server.access, registry)
	}
	return func() (err error) {
		if m.file != "" {
			err = prometheus.WriteToTextfile(m.file, registry)
		}
		return errors.Join(err, stopServing())
	}
}

func startProfile(path string) (stop func() error, _ error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, usagef("--cpu-profile: %w", err)
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(fmt.Errorf("--cpu-profile: %w", err), file.Close())
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, nil
}

// budgetMemory has the collector run when the process nears what so many UEs may take, and not by Go's rule of twice
// what is live. That rule collects too often at the start, too late at the end, and every two minutes for ever.
func budgetMemory(p load.Plan, ues int) {
	const fixed, perUE, perUnderWay = 24 << 20, 7300, 48 << 10
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		budget := max(fixed+perUE*int64(ues)+perUnderWay*int64(min(p.InFlight, ues)), 256<<20)
		useHugePages(budget)
		debug.SetMemoryLimit(budget)
		debug.SetGCPercent(-1)
	}
}
