package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/load"
	"github.com/cellrig/cellrig/lab/config"
)

// The peers are not run here. Their figures, and how they were taken, are in docs/performance.md.
const (
	peerLoad                     = "PacketRusher + Open5GS, quoted"
	peerRate, peerKB, peerMillis = 100, 240, 620
)

// loadRun returns a run's report. With idle, it also waits until the UEs are, and returns the share of a core that they use.
func (c program) loadRun(flags string, idle bool) (r load.Report, busy float64, err error) {
	cmd, line, err := c.launch("load --json --hold 1h "+flags, "{")
	if err != nil {
		return r, 0, err
	}
	defer halt(cmd)
	if err := json.Unmarshal([]byte(line), &r); err != nil {
		return r, 0, err
	}
	if r.Failed > 0 {
		return r, 0, fmt.Errorf("load %s: %d UEs failed: %v", flags, r.Failed, r.Failures)
	}
	if idle {
		const settle, watch = 25 * time.Second, 10 * time.Second // past the inactivity timer
		time.Sleep(settle)
		before, errBefore := cpuSeconds(cmd.Process.Pid)
		time.Sleep(watch)
		after, errAfter := cpuSeconds(cmd.Process.Pid)
		busy, err = (after-before)/watch.Seconds(), errors.Join(errBefore, errAfter)
	}
	return r, busy, err
}

func cpuSeconds(pid int) (float64, error) {
	const ticksPerSecond, user, system = 100, 11, 12 // proc(5), counted from after the command's name
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	if err != nil {
		return 0, err
	}
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	inUser, errUser := strconv.ParseFloat(fields[user], 64)
	inSystem, errSystem := strconv.ParseFloat(fields[system], 64)
	return (inUser + inSystem) / ticksPerSecond, errors.Join(errUser, errSystem)
}

func rate(work string, r load.Report, times float64) result {
	return result{work, "UEs/s", r.PerSecond, peerLoad, peerRate, fmt.Sprintf("%g times", times), r.PerSecond >= times*peerRate}
}

func memory(work string, r load.Report) result {
	kB := float64(r.PeakBytes) / float64(r.UEs) / 1000
	return result{work, "kB", kB, peerLoad, peerKB, "8 kB", kB <= 8}
}

func (c program) controlPlane(ues int, million bool) (results []result, _ error) {
	var onNR load.Report
	for _, rat := range []config.RAT{config.NR, config.EUTRA} {
		// The short run is over before the inactivity timer has released any UE, and is far within its memory budget.
		short, _, errShort := c.loadRun(fmt.Sprintf("--ues %d --rat %s", ues/10, rat), false)
		r, _, err := c.loadRun(fmt.Sprintf("--ues %d --rat %s", ues, rat), false)
		if err := errors.Join(errShort, err); err != nil {
			return results, err
		}
		floor, err := codecCost(c.ctx, rat)
		if err != nil {
			return results, err
		}
		results = append(results,
			rate(fmt.Sprintf("Registration and session, %s, %d UEs", rat, short.UEs), short, 50),
			rate(fmt.Sprintf("Registration and session, %s, %d UEs", rat, r.UEs), r, 50),
			result{"  CPU per UE", "µs", r.CPUSeconds * 1e6 / float64(ues), "its codecs and crypto alone", floor.Seconds() * 1e6, "", false},
			memory("  peak resident per UE", r))
		if rat == config.NR {
			onNR = r
		}
	}
	over, _, err := c.loadRun(fmt.Sprintf("--ues %d --rate %.0f", ues, 10*onNR.PerSecond), false)
	if err != nil {
		return results, err
	}
	results = append(results,
		result{"Offered ten times that rate", "UEs/s", over.PerSecond, "as it answers", onNR.PerSecond, "", false},
		result{"  peak resident", "MB", float64(over.PeakBytes) / 1e6, "as it answers", float64(onNR.PeakBytes) / 1e6, "", false})
	apart, err := c.apart(ues / 2)
	if results = append(results, apart...); err != nil || !million {
		return results, err
	}
	big, busy, err := c.loadRun(fmt.Sprintf("--ues %d", 10*ues), runtime.GOOS == "linux")
	if err != nil {
		return results, err
	}
	return append(results,
		result{fmt.Sprintf("%d UEs, time per UE", 10*ues), "µs", 1e6 / big.PerSecond, fmt.Sprintf("%d UEs", ues), 1e6 / onNR.PerSecond, "within 1.5", 1.5*big.PerSecond >= onNR.PerSecond},
		memory("  peak resident per UE", big),
		result{"  CPU once they are idle", "% of a core", 100 * busy, "", 0, "none", busy < 0.002}), nil
}

// apart runs the core in a process of its own, on loopback addresses that a lab is unlikely to use.
func (c program) apart(ues int) (results []result, err error) {
	mode := "udp"
	if os.Geteuid() == 0 {
		mode = "auto"
	}
	err = errors.Join(
		c.save("core.yaml", "sctp: {mode: "+mode+"}\ncore: {amf: {address: 127.39.0.5, listen: true}, mme: {address: 127.39.0.2, listen: true}, upf: {address: 127.39.0.7}}"),
		c.save("ran.yaml", "sctp: {mode: "+mode+"}\ncore: {amfs: [127.39.0.5], mmes: [127.39.0.2]}\ngnbs: [{address: 127.39.1.1}]\nenbs: [{address: 127.39.2.1}]"),
		c.complete(fmt.Sprintf("load --ues %d --export subscribers.yaml", ues)))
	if err != nil {
		return nil, err
	}
	for _, rat := range []config.RAT{config.NR, config.EUTRA} {
		core, _, err := c.launch("up --no-tun --log-level error --listen 127.0.0.1:0 -c core.yaml -c subscribers.yaml", "ready")
		if err != nil {
			return results, err
		}
		r, _, err := c.loadRun(fmt.Sprintf("-c ran.yaml --ues %d --rat %s", ues, rat), false)
		if halt(core); err != nil {
			return results, err
		}
		results = append(results, rate(fmt.Sprintf("In two processes over SCTP, %s, %d UEs", rat, ues), r, 20))
	}
	return results, nil
}

// median times five runs. Each returns how to end what it has started.
func median(once func() (end func(), err error)) (millis float64, _ error) {
	var all []float64
	for range 5 {
		began := time.Now()
		end, err := once()
		all = append(all, time.Since(began).Seconds()*1000)
		if end(); err != nil {
			return 0, err
		}
	}
	return middle(all), nil
}

func middle(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }

// startUp times the default network from the start of its process until the system's ping has its reply.
func (c program) startUp() ([]result, error) {
	var untilReady []float64
	millis, err := median(func() (func(), error) {
		began := time.Now()
		up, ready, err := c.launch("up --listen 127.0.0.1:0", "ready")
		if err != nil {
			return func() {}, err
		}
		untilReady = append(untilReady, time.Since(began).Seconds()*1000)
		api := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(ready)
		return func() { halt(up) }, c.complete("exec --api " + api + " ue1 -- ping -c1 -W1 10.45.0.1")
	})
	if err != nil {
		return nil, err
	}
	return []result{
		{"Start to first ping", "ms", millis, "UERANSIM + Open5GS at best, quoted", peerMillis, "a sixth", millis <= peerMillis/6.0},
		{"  of that, until ready", "ms", middle(untilReady), "", 0, "", false},
	}, nil
}

func (c program) cases() ([]result, error) {
	millis, err := median(func() (func(), error) {
		return func() {}, c.complete("test 9.1.7.2 9.2.7.1 9.3.1.1 10.5.1a 10.5.1b 10.5.4 11.1.4")
	})
	if err != nil {
		return nil, err
	}
	return []result{{"The seven cases in virtual time", "ms", millis, "", 0, "1 s", millis < 1000}}, nil
}
