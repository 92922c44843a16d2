package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
)

const icmpHeader = 8

// seconds is a flag that takes a bare number as ping does, or a duration with its unit.
type seconds time.Duration

func (s *seconds) Type() string   { return "SECONDS" }
func (s *seconds) String() string { return time.Duration(*s).String() }

func parseSeconds(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	return time.ParseDuration(text)
}

func (s *seconds) Set(text string) error {
	d, err := parseSeconds(text)
	if err != nil || d <= 0 {
		return errors.New("it must be a time above zero, such as 0.2 or 200ms")
	}
	*s = seconds(d)
	return nil
}

func ping(flags *pflag.FlagSet) action {
	request := api.PingRequest{Interval: time.Second, Wait: 5 * time.Second}
	flags.IntVarP(&request.Count, "count", "c", 3, "send `N` requests")
	flags.VarP((*seconds)(&request.Interval), "interval", "i", "the time between requests")
	flags.VarP((*seconds)(&request.Wait), "wait", "W", "how long to wait for replies after the last request")
	flags.IntVarP(&request.Size, "size", "s", 56, "put `N` bytes of data in each")
	flags.StringVar((*string)(&request.Network), "network", "", "use the session on this `DNN` (default the first that fits)")
	flags.BoolVarP(&request.IPv6, "ipv6", "6", false, "use IPv6")
	flags.BoolVar(&request.Downlink, "downlink", false, "have the gateway ping the UE")
	return func(ctx context.Context, c invocation) (err error) {
		if len(c.args) > 0 {
			if request.To, err = netip.ParseAddr(c.args[0]); err != nil || request.To.Zone() != "" {
				return usagef("%q is not an IP address; the built-in IP stack looks up no name", c.args[0])
			}
		}
		switch {
		case request.Count == 0 || request.Size == 0: // which the API reads as the default
			return usagef("the count and the size cannot be 0")
		case request.IPv6 && request.To.Is4():
			return usagef("-6 does not go with the IPv4 address %v", request.To)
		}
		return runPing(ctx, c, request)
	}
}

func runPing(ctx context.Context, c invocation, request api.PingRequest) error {
	ctx, cancel := interruptible(ctx)
	defer cancel()
	outside, err := c.isVisitor(ctx)
	if err != nil {
		return err
	}
	run, begun := c.ue().Ping, false
	if outside {
		run = c.visitor().Ping
	}
	report, err := run(ctx, request, func(news lab.PingReport) {
		if !begun {
			begun = true
			fmt.Fprintf(c.out, "PING %v from %v: %d data bytes\n", news.To, news.From, request.Size)
		}
		for _, reply := range news.Replies {
			remark := ""
			if reply.Looped {
				remark = " (looped)"
			}
			fmt.Fprintf(c.out, "%d bytes from %v: icmp_seq=%d time=%.3f ms%s\n", request.Size+icmpHeader, news.To, reply.Seq, milliseconds(reply.RTT), remark)
		}
	})
	if report.Sent > 0 {
		printPingStatistics(c.out, report)
	}
	switch {
	case err != nil && ctx.Err() == nil:
		return err
	case len(report.Replies) > 0:
		return nil
	case ctx.Err() != nil:
		return errReported
	case outside:
		return errors.New("no reply came")
	}
	return unanswered(ctx, c)
}

// unanswered gives the UE's own account, if it has one, of why no reply came.
func unanswered(ctx context.Context, c invocation) error {
	u, err := c.ue().Status(ctx)
	if err != nil {
		return err
	}
	return fmt.Errorf("no reply came; %s is %s", u.Name, ueState(u))
}

func printPingStatistics(out io.Writer, report lab.PingReport) {
	received := len(report.Replies)
	fmt.Fprintf(out, "\n--- %v ping statistics ---\n", report.To)
	fmt.Fprintf(out, "%d packets transmitted, %d received, %.6g%% packet loss\n",
		report.Sent, received, 100*float64(report.Sent-received)/float64(report.Sent))
	if received == 0 {
		return
	}
	least, most, sum := report.Replies[0].RTT, time.Duration(0), time.Duration(0)
	for _, reply := range report.Replies {
		least, most, sum = min(least, reply.RTT), max(most, reply.RTT), sum+reply.RTT
	}
	fmt.Fprintf(out, "rtt min/avg/max = %.3f/%.3f/%.3f ms\n", milliseconds(least), milliseconds(sum)/float64(received), milliseconds(most))
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
