package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"

	"github.com/cellrig/cellrig/internal/tun"
)

// The best that UERANSIM with Open5GS carried. It is not run here: see docs/performance.md.
const peerGbit = 0.33

// A probe takes one sample of a way, in about a second.
type probe func(*way) (float64, error)

// series is the samples of one probe on one way.
type series struct {
	way     *way
	probe   probe
	samples []float64
}

func (s *series) median() float64 { return slices.Sorted(slices.Values(s.samples))[len(s.samples)/2] }

// comparison is a row whose figures are yet to be taken. With no baseline, that is the peers'.
type comparison struct {
	work, unit        string
	subject, baseline *series
	target            string
	met               func(ratio float64) bool
}

// userPlane takes each figure for one second in each of so many rounds, so that a figure and its baseline see the same
// machine, and reports the medians.
func userPlane(ctx context.Context, cellrig string, seconds int) (results []result, err error) {
	if mode, reason := tun.Probe(); mode != tun.Namespaces {
		return nil, fmt.Errorf("the user plane is measured as root on Linux: %s", reason)
	}
	if seconds < 1 {
		return nil, errors.New("-seconds must be at least 1")
	}
	for _, tool := range []string{"iperf3", "ping"} {
		if _, err := exec.LookPath(tool); err != nil {
			return nil, err
		}
	}
	dir, err := os.MkdirTemp("", "cellrig-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	r := &rig{cellrig: program{ctx, cellrig, dir}}
	defer r.close()
	loop, plainLoop := r.copyLoop(true), r.copyLoop(false)
	whole, plain, apart := r.oneProcess(""), r.oneProcess("--no-offload"), r.twoProcesses()
	if r.err != nil {
		return nil, r.err
	}

	var all []*series
	on := func(w *way, p probe) *series {
		all = append(all, &series{way: w, probe: p})
		return all[len(all)-1]
	}
	atLeast := func(least float64) func(float64) bool { return func(ratio float64) bool { return ratio >= least } }
	var rows []comparison
	for _, d := range directions {
		rows = append(rows,
			comparison{"One TCP stream through a UE, " + d.name, "Gbit/s", on(whole, d.stream), on(loop, d.stream), "at least 0.6", atLeast(0.6)},
			comparison{"The same with --no-offload", "Gbit/s", on(plain, d.stream), on(plainLoop, d.stream), "", nil},
			comparison{"The same with N3 between two processes", "Gbit/s", on(apart, d.stream), nil, "at least 10", atLeast(10)},
			comparison{"64-byte packets, " + d.name, "thousand/s", on(whole, d.flood), on(loop, d.flood), "at least 1/1.5", atLeast(1 / 1.5)})
	}
	rows = append(rows, comparison{"Ping", "µs", on(whole, roundTripTime), on(loop, roundTripTime), "at most 1.5", func(ratio float64) bool { return ratio <= 1.5 }})
	for range seconds {
		for _, s := range all {
			sample, err := s.probe(s.way)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", s.way.name, err)
			}
			s.samples = append(s.samples, sample)
		}
	}
	for _, c := range rows {
		results = append(results, c.result())
	}
	for _, w := range []*way{whole, apart} {
		each, err := allocationsPerPacket(w)
		if err != nil {
			return results, fmt.Errorf("%s: %w", w.name, err)
		}
		results = append(results, result{Work: "Allocations, " + w.name, Unit: "a packet", Value: each, Target: "under 0.01", Met: each < 0.01})
	}
	return results, nil
}

func (c comparison) result() result {
	r := result{Work: c.work, Unit: c.unit, Value: c.subject.median(), Baseline: "UERANSIM + Open5GS, quoted", BaselineValue: peerGbit, Target: c.target}
	if c.baseline != nil {
		r.Baseline, r.BaselineValue = c.baseline.way.name, c.baseline.median()
	}
	r.Met = c.met != nil && c.met(r.Value/r.BaselineValue)
	return r
}

type direction struct{ name, flag string }

var directions = []direction{{"up", ""}, {"down", "--reverse"}}

// smallPackets has iperf3 send IPv4 packets of 64 bytes, at a rate that is to follow: 0 is as fast as it can.
const smallPayload, smallPackets = 36, "--udp --length 36 --bitrate "

func (d direction) stream(w *way) (gbit float64, _ error) {
	got, err := w.iperf("--congestion cubic " + d.flag)
	return got.Bytes * 8 / got.Seconds / 1e9, err
}

func (d direction) flood(w *way) (thousands float64, _ error) {
	got, err := w.iperf(smallPackets + "0 " + d.flag)
	return got.Bytes / smallPayload / got.Seconds / 1e3, err
}

// received is what came out at the far end.
type received struct{ Bytes, Seconds float64 }

func (w *way) iperf(flags string) (received, error) {
	server, err := w.dn.launch("iperf3 --server --one-off --forceflush --interval 0", "Server listening")
	if err != nil {
		return received{}, err
	}
	out, err := w.ue.output("iperf3 --json --time 1 --interval 0 --client " + gateway.Addr().String() + " " + flags)
	var report struct {
		Error string
		End   struct {
			Received received `json:"sum_received"`
		}
	}
	if err := errors.Join(err, json.Unmarshal(out, &report)); err != nil || report.End.Received.Bytes == 0 {
		halt(server)
		return received{}, fmt.Errorf("iperf3 %s carried nothing: %w", flags, errors.Join(errors.New(report.Error), err))
	}
	return report.End.Received, server.Wait()
}

var pingTime = regexp.MustCompile(`time=([\d.]+) ms`)

// roundTripTime leaves gaps in which the forwarder goes to sleep, as it does between real pings.
func roundTripTime(w *way) (micros float64, _ error) {
	out, err := w.ue.output("ping -n -c 100 -i 0.01 -w 10 " + gateway.Addr().String())
	var times series
	for _, match := range pingTime.FindAllSubmatch(out, -1) {
		if millis, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
			times.samples = append(times.samples, millis*1000)
		}
	}
	if err != nil || len(times.samples) == 0 {
		return 0, fmt.Errorf("ping: %v: %s", err, out)
	}
	return times.median(), nil
}

// allocationsPerPacket counts those of the way's processes while small packets go each way. Starting the traffic and
// reading the count both make work for the API, so a trickle is taken from a flood.
func allocationsPerPacket(w *way) (float64, error) {
	var allocations, packets [2]float64
	_, err := w.allocations() // the first reading sets things up
	for i, bitrate := range []string{"100K ", "0 "} {
		before, errBefore := w.allocations()
		for _, d := range directions {
			got, failure := w.iperf(smallPackets + bitrate + d.flag)
			packets[i], err = packets[i]+got.Bytes/smallPayload, errors.Join(err, failure)
		}
		after, errAfter := w.allocations()
		allocations[i], err = after-before, errors.Join(err, errBefore, errAfter)
	}
	return max(0, allocations[1]-allocations[0]) / (packets[1] - packets[0]), err
}
