package main

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// act is one part of the tour.
type act struct {
	narration string
	// play returns what came of the act, in words.
	play func(*stage, context.Context) (string, error)
	// shows is a message without which the narration would be untrue.
	shows string
}

var acts = []act{
	{"The UE is switched on: it authenticates, registers, opens its sessions and joins the IMS", (*stage).register, "REGISTRATION ACCEPT"},
	{"The gNB releases the connection: the UE is idle, and keeps its addresses", (*stage).idle, "RRCRelease"},
	{"The UE pings: the packet has no bearer, so it waits for a service request", playPing(lab.PingOptions{}), "SERVICE REQUEST"},
	{"The UE goes idle again", (*stage).idle, "RRCRelease"},
	{"The data network pings the UE: the UPF holds the packet while the AMF pages", playPing(lab.PingOptions{Downlink: true}), "Paging"},
	{"The UE keeps pinging, and calls 100: the NR cell has no voice, so it falls back to LTE", (*stage).call, "TRACKING AREA UPDATE ACCEPT"},
	{"The UE hangs up: the eNB sends it back to NR, and the ping goes on", (*stage).hangUp, "REGISTRATION ACCEPT"},
}

// stage is what the acts play on.
type stage struct {
	network *lab.Network
	ue      *lab.UE
	// ping runs from before the call until the UE is back.
	ping *lab.Ping
	sent atomic.Int64
}

func (s *stage) register(ctx context.Context) (string, error) {
	return s.summaryAfter(ctx, s.network.Start())
}

func (s *stage) idle(ctx context.Context) (string, error) { return s.summaryAfter(ctx, s.ue.Idle()) }

func (s *stage) summaryAfter(ctx context.Context, action lab.Action) (string, error) {
	if err := action.Wait(ctx); err != nil {
		return "", err
	}
	status, err := s.ue.Status().Wait(ctx)
	return s.ue.Name() + " is " + ueSummary(status), err
}

func playPing(o lab.PingOptions) func(*stage, context.Context) (string, error) {
	return func(s *stage, ctx context.Context) (string, error) {
		report, err := s.pingOnce(ctx, o)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%v answered %v in %.0f ms, over a radio that takes %.0f ms each way",
			report.To, report.From, milliseconds(report.Replies[0].RTT), milliseconds(demoDelay)), nil
	}
}

func (s *stage) pingOnce(ctx context.Context, o lab.PingOptions) (lab.PingReport, error) {
	report, err := s.ue.Ping(o).Wait(ctx)
	if err == nil && len(report.Replies) == 0 {
		err = fmt.Errorf("%v did not answer %v", report.To, report.From)
	}
	return report, err
}

func (s *stage) call(ctx context.Context) (string, error) {
	s.ping = s.ue.Ping(lab.PingOptions{
		Count: math.MaxUint16, Interval: demoPingInterval, Progress: func(r lab.PingReport) { s.sent.Store(int64(r.Sent)) },
	})
	if _, err := s.ue.Call("100").Wait(ctx); err != nil {
		return "", err
	}
	status, err := s.ue.Status().Wait(ctx)
	return fmt.Sprintf("%s on %s; %s", callSummary(status), place(status), listOf(status.Sessions, sessionSummary)), err
}

func (s *stage) hangUp(ctx context.Context) (string, error) {
	if err := s.ue.HangUp().Wait(ctx); err != nil {
		return "", err
	}
	status, err := s.backOnNR(ctx)
	if err != nil {
		return "", err
	}
	// Links keep their order, so once a later echo is answered, no reply to these is still to come.
	sent := int(s.sent.Load())
	if _, err := s.pingOnce(ctx, lab.PingOptions{}); err != nil {
		return "", err
	}
	s.ping.Stop()
	report, err := s.ping.Wait(ctx)
	if err != nil {
		return "", err
	}
	lost, slowest := sent, time.Duration(0)
	for _, reply := range report.Replies {
		if reply.Seq <= sent {
			lost, slowest = lost-1, max(slowest, reply.RTT)
		}
	}
	if lost > 0 {
		return "", fmt.Errorf("the ping lost %d of %d packets", lost, sent)
	}
	return fmt.Sprintf("back on %s: %d pings from %v across both moves, %d lost, the slowest %.0f ms",
		place(status), sent, report.From, lost, milliseconds(slowest)), nil
}

func (s *stage) backOnNR(ctx context.Context) (lab.UEStatus, error) {
	const patience = 10 * time.Second
	for deadline := s.network.Now() + patience; ; {
		status, err := s.ue.Status().Wait(ctx)
		switch {
		case err != nil || status.RAT == config.NR && status.State == "5GMM-REGISTERED.NORMAL-SERVICE":
			return status, err
		case s.network.Now() > deadline:
			return status, fmt.Errorf("the UE is not back on NR: it is %s on %s", status.State, place(status))
		}
		if err := s.network.Sleep(ctx, demoDelay); err != nil {
			return status, err
		}
	}
}
