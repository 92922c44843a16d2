package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/ident"
)

var networkVerbs = []verb{
	{name: "status", summary: "Show the cells, the UEs and their sessions, and the peers", prepare: networkStatus},
}

var ueVerbs = []verb{
	{name: "status", summary: "Show the UE's states, sessions and timers", prepare: ueStatus},
	{name: "on", summary: "Switch on, register and open the config's sessions", prepare: changeUE(api.UE.On)},
	{name: "off", summary: "Deregister and switch off", prepare: changeUE(api.UE.Off)},
	{name: "connect", args: "DNN", max: 1, summary: "Open a session", prepare: connect},
	{name: "disconnect", args: "DNN", max: 1, summary: "Release a session", prepare: disconnect},
	{name: "idle", summary: "Release the radio connection or the Wi-Fi tunnel now", prepare: idle},
	{name: "deregister", summary: "Have the network end the registration", prepare: deregister},
	{name: "ping", args: "[ADDRESS]", max: 1, summary: "Ping the gateway, or an address, from the built-in IP stack", prepare: ping},
	{name: "call", args: "NUMBER", min: 1, max: 1, summary: "Make a voice call; 100 answers and echoes", prepare: flagless(call)},
	{name: "answer", summary: "Take the call that rings", prepare: changeCall(api.UE.Answer)},
	{name: "hangup", summary: "End, cancel or decline the call", prepare: changeCall(api.UE.HangUp)},
	{name: "handover", args: "CELL", min: 1, max: 1, summary: "Hand the UE over to a cell", prepare: handover},
	{name: "loop", args: "[SECONDS | open]", max: 1, summary: "Close the test loop, which returns each packet after a delay, or open it", prepare: flagless(loop)},
	{name: "at", args: "COMMAND", min: 1, max: math.MaxInt, summary: "Run an AT command of TS 27.007", prepare: flagless(at)},
}

var nodeVerbs = []verb{
	{name: "restart", summary: "Have a base station, amf or mme lose its peers and UEs", prepare: flagless(restart)},
}

var cellVerbs = []verb{
	{name: "on", summary: "Put the cell on the air", prepare: changeCell(api.Cell.On)},
	{name: "off", summary: "Take the cell off the air", prepare: changeCell(api.Cell.Off)},
	{name: "bar", summary: "Keep UEs from camping on the cell", prepare: changeCell(api.Cell.Bar)},
	{name: "unbar", summary: "Let UEs camp on the cell", prepare: changeCell(api.Cell.Unbar)},
	{name: "level", args: "DBM", min: 1, max: 1, signed: true, summary: "Set the level at which UEs receive the cell", prepare: flagless(level)},
	{name: "eab", args: "[CLASS... | off]", max: math.MaxInt, summary: "Set an LTE cell's extended access barring, by default of all ten classes", prepare: eab},
}

func (c invocation) ue() api.UE     { return c.client.UE(c.name) }
func (c invocation) cell() api.Cell { return c.client.Cell(c.name) }

func changeUE(change func(api.UE, context.Context) (lab.UEStatus, error)) func(*pflag.FlagSet) action {
	return flagless(func(ctx context.Context, c invocation) error { return c.printUE(change(c.ue(), ctx)) })
}

func changeCall(change func(api.UE, context.Context) (lab.UEStatus, error)) func(*pflag.FlagSet) action {
	return flagless(func(ctx context.Context, c invocation) error { return c.printCall(change(c.ue(), ctx)) })
}

func changeCell(change func(api.Cell, context.Context) (lab.CellStatus, error)) func(*pflag.FlagSet) action {
	return flagless(func(ctx context.Context, c invocation) error { return c.printCell(change(c.cell(), ctx)) })
}

func (c invocation) printUE(u lab.UEStatus, err error) error {
	if err == nil {
		_, err = fmt.Fprintf(c.out, "%s: %s\n", u.Name, ueSummary(u))
	}
	return err
}

func (c invocation) printCall(u lab.UEStatus, err error) error {
	if err == nil {
		_, err = fmt.Fprintf(c.out, "%s: %s; on %s\n", u.Name, callSummary(u), place(u))
	}
	return err
}

func (c invocation) printCell(cell lab.CellStatus, err error) error {
	if err == nil {
		_, err = fmt.Fprintf(c.out, "%s: %s, %d dBm\n", cell.Name, cellState(cell), cell.Level)
	}
	return err
}

// network returns the DNN that the arguments give, which an emergency session does without.
func (c invocation) network(emergency bool) (ident.DNN, error) {
	if emergency == (len(c.args) > 0) {
		return "", usagef("give either a DNN, such as internet, or --emergency")
	}
	return ident.DNN(strings.Join(c.args, "")), nil
}

func connect(flags *pflag.FlagSet) action {
	var request api.ConnectRequest
	flags.Func("type", "the session's `TYPE`: ipv4, ipv6 or ipv4v6", func(text string) error {
		return request.Type.UnmarshalText([]byte(text))
	})
	flags.Func("slice", "ask for this `SLICE`: an SST such as 1, or with an SD, 1-010203", func(text string) error {
		request.Slice = new(ident.SNSSAI)
		return request.Slice.UnmarshalText([]byte(text))
	})
	flags.BoolVar(&request.Emergency, "emergency", false, "open an emergency session, which takes no DNN")
	flags.BoolVar(&request.NormalPriority, "normal-priority", false, "override the USIM's low priority, if it allows that")
	return func(ctx context.Context, c invocation) (err error) {
		if request.Network, err = c.network(request.Emergency); err != nil {
			return err
		}
		session, err := c.ue().Connect(ctx, request)
		if err == nil {
			_, err = fmt.Fprintf(c.out, "%s: %s\n", c.name, sessionSummary(session))
		}
		return err
	}
}

func disconnect(flags *pflag.FlagSet) action {
	var request api.DisconnectRequest
	flags.BoolVar(&request.Emergency, "emergency", false, "release the emergency session, which takes no DNN")
	return func(ctx context.Context, c invocation) (err error) {
		if request.Network, err = c.network(request.Emergency); err != nil {
			return err
		}
		return c.printUE(c.ue().Disconnect(ctx, request))
	}
}

func call(ctx context.Context, c invocation) error { return c.printCall(c.ue().Call(ctx, c.args[0])) }

func handover(flags *pflag.FlagSet) action {
	var request api.HandoverRequest
	flags.StringVar((*string)(&request.Route), "route", "", "the `ROUTE` within a system: direct for Xn or X2, core for N2 or S1 (default: as in the config)")
	return func(ctx context.Context, c invocation) error {
		request.Cell = c.args[0]
		u, err := c.ue().Handover(ctx, request)
		if err == nil {
			_, err = fmt.Fprintf(c.out, "%s: on %s; %s\n", u.Name, place(u), ueSummary(u))
		}
		return err
	}
}

func loop(ctx context.Context, c invocation) (err error) {
	var request api.LoopRequest
	switch word := strings.Join(c.args, ""); word {
	case "":
	case "open", "off":
		request.Open = true
	default:
		if request.Delay, err = parseSeconds(word); err != nil {
			return usagef("loop takes a delay in seconds, such as 5, or open, not %q", word)
		}
	}
	return either(
		func(ctx context.Context, c invocation) error { return c.printUE(c.ue().Loop(ctx, request)) },
		func(ctx context.Context, c invocation) error { return c.printVisitor(c.visitor().Loop(ctx, request)) })(ctx, c)
}

func at(ctx context.Context, c invocation) error {
	response, err := c.ue().AT(ctx, strings.Join(c.args, " "))
	if err != nil {
		return err
	}
	for _, line := range response.Lines {
		fmt.Fprintln(c.out, line)
	}
	if !response.OK {
		fmt.Fprintln(c.out, "ERROR:", response.Reason)
		return errReported
	}
	_, err = fmt.Fprintln(c.out, "OK")
	return err
}

func level(ctx context.Context, c invocation) error {
	dBm, err := strconv.Atoi(c.args[0])
	if err != nil {
		return usagef("the level must be a whole number of dBm, such as -100, not %q", c.args[0])
	}
	return c.printCell(c.cell().SetLevel(ctx, dBm))
}

func eab(flags *pflag.FlagSet) action {
	var request api.EABRequest
	flags.StringVar((*string)(&request.Category), "category", "a", "the `CATEGORY` of UEs: a for all, b for roamers, c for those outside their preferred PLMN")
	return func(ctx context.Context, c invocation) error {
		if slices.Equal(c.args, []string{"off"}) {
			c.args, request.Classes = nil, []int{}
		}
		for _, word := range c.args {
			class, err := strconv.Atoi(word)
			if err != nil {
				return usagef("eab takes access classes, such as 0 1 2, or off, not %q", word)
			}
			request.Classes = append(request.Classes, class)
		}
		return c.printCell(c.cell().BarExtended(ctx, request))
	}
}
