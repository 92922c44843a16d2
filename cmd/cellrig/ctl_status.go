package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func networkStatus(flags *pflag.FlagSet) action {
	return show(flags, func(ctx context.Context, c invocation) (lab.Status, error) { return c.client.Status(ctx) }, describeNetwork)
}

func ueStatus(flags *pflag.FlagSet) action {
	return show(flags, func(ctx context.Context, c invocation) (lab.UEStatus, error) { return c.ue().Status(ctx) }, describeUE)
}

// show prints what it has fetched, in words or as JSON.
func show[T any](flags *pflag.FlagSet, fetch func(context.Context, invocation) (T, error), describe func(T, palette) string) action {
	asJSON := flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, c invocation) error {
		status, err := fetch(ctx, c)
		if err != nil {
			return err
		}
		if *asJSON {
			encoder := json.NewEncoder(c.out)
			encoder.SetIndent("", "  ")
			return encoder.Encode(status)
		}
		_, err = io.WriteString(c.out, describe(status, paletteFor(c.out)))
		return err
	}
}

func describeNetwork(s lab.Status, colours palette) string {
	stack := "the built-in IP stack"
	if s.TUN {
		stack = "TUN devices"
	}
	cells := []string{"CELL\tRAT\tPLMN\tTAC\tSTATION\tLEVEL\tSTATE"}
	for _, c := range s.Cells {
		cells = append(cells, fmt.Sprintf("%s\t%s\t%v\t%d\t%s\t%d dBm\t%s", c.Name, c.RAT, c.PLMN, c.TAC, orDash(c.Station), c.Level, cellState(c)))
	}
	ues := []string{"UE\tIMSI\tCELL\tSTATE\tIMS\tSESSIONS"}
	var calls, problems []string
	for _, u := range s.UEs {
		ues = append(ues, fmt.Sprintf("%s\t%s\t%s\t%s\t%s\t%s", u.Name, u.IMSI, place(u), ueState(u), imsState(u), orDash(listOf(u.Sessions, sessionSummary))))
		if call := callOf(u); call != nil && call.State != callEnded {
			calls = append(calls, u.Name+": "+callDetail(u)+"\n")
		}
		problems = append(problems, u.Problems...)
	}
	return fmt.Sprintf("up for %v, with %s\n\n", s.Uptime.Round(time.Second), stack) +
		headedColumns(cells, colours) + "\n" + headedColumns(ues, colours) + paragraph(calls) + describeProblems(problems, colours)
}

func describeUE(u lab.UEStatus, colours palette) string {
	timer := func(t lab.TimerStatus) string { return fmt.Sprintf("%s %v", t.Name, t.Left.Round(time.Second)) }
	text := colours.heading.Render(u.Name+": "+ueState(u)) + "\n" + columns([]string{
		"state\t" + u.State,
		"cell\t" + place(u),
		"IMSI\t" + string(u.IMSI),
		"GUTI\t" + orDash(u.GUTI),
		"slices\t" + orDash(listOf(u.Slices, stringOf)),
		"IMS\t" + imsState(u),
		"call\t" + callDetail(u),
		"timers\t" + orDash(listOf(u.Timers, timer)),
	})
	if len(u.Sessions) > 0 {
		flow := func(f lab.Flow) string {
			if u.RAT == config.EUTRA || f.QFI == 0 {
				return fmt.Sprintf("EBI %d (QCI %d)", f.EBI, f.Class)
			}
			return fmt.Sprintf("QFI %d (5QI %d)", f.QFI, f.Class)
		}
		rows := []string{"SESSION\tNETWORK\tSLICE\tADDRESSES\tMTU\tBEARERS\tFLOWS"}
		for _, s := range u.Sessions {
			slice, bearers := "-", "down"
			if s.Slice != nil {
				slice = s.Slice.String()
			}
			if s.UserPlane {
				bearers = "up"
			}
			rows = append(rows, fmt.Sprintf("%d\t%s\t%s\t%s\t%d\t%s\t%s", s.ID, sessionName(s), slice, addresses(s), s.MTU, bearers, listOf(s.Flows, flow)))
		}
		text += "\n" + headedColumns(rows, colours)
	}
	return text + describeProblems(u.Problems, colours)
}

func describeProblems(problems []string, colours palette) string {
	var lines []string
	for _, problem := range problems {
		lines = append(lines, fmt.Sprintln(colours.bad.Render("problem:"), problem))
	}
	return paragraph(lines)
}

// paragraph sets whole lines, if there are any, apart from what is above them.
func paragraph(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return "\n" + strings.Join(lines, "")
}

// place names the UE's cell and its radio.
func place(u lab.UEStatus) string {
	if u.Cell == "" {
		return "-"
	}
	return fmt.Sprintf("%s (%s)", u.Cell, u.RAT)
}

func imsState(u lab.UEStatus) string {
	switch {
	case u.IMS == nil:
		return "-"
	case !u.IMS.Registered:
		return "not registered"
	}
	return "registered as " + u.IMS.Number
}

// callEnded is the state of a lab.Call that is over.
const callEnded = "idle"

func callOf(u lab.UEStatus) *lab.Call {
	if u.IMS == nil {
		return nil
	}
	return u.IMS.Call
}

// callSummary describes the present call, or else the last. Its peer and its problem may be any text that a SIP host sent.
func callSummary(u lab.UEStatus) string {
	c := callOf(u)
	if c == nil {
		return "-"
	}
	way, state := "to", c.State
	if c.Incoming {
		way = "from"
	}
	switch {
	case c.Problem != "":
		state = "failed (" + c.Problem + ")"
	case c.State == callEnded:
		state = "ended"
	}
	return ladder.Printable(fmt.Sprintf("call %s %s %s", way, c.Peer, state))
}

func callDetail(u lab.UEStatus) string {
	if c := callOf(u); c != nil && c.Codec != "" {
		return fmt.Sprintf("%s; %s, %d RTP packets sent, %d received", callSummary(u), ladder.Printable(c.Codec), c.Sent, c.Received)
	}
	return callSummary(u)
}

func ueState(u lab.UEStatus) string {
	if u.LoopClosed {
		return registrationState(u) + ", loop closed"
	}
	return registrationState(u)
}

func registrationState(u lab.UEStatus) string {
	switch {
	case !u.On:
		return "off"
	case !u.Registered:
		return "not registered"
	case u.Cell == "":
		return "registered, without a cell"
	case u.Connected:
		return "registered, connected"
	}
	return "registered, idle"
}

func ueSummary(u lab.UEStatus) string {
	if len(u.Sessions) == 0 {
		return ueState(u)
	}
	return ueState(u) + "; " + listOf(u.Sessions, sessionSummary)
}

func cellState(c lab.CellStatus) string {
	state := "off"
	if c.On {
		state = "on"
	}
	if c.Barred {
		state += ", barred"
	}
	if c.EAB != nil {
		state += fmt.Sprintf(", EAB of classes %v in category %s", c.EAB.Classes, c.EAB.Category)
	}
	return state
}

func sessionSummary(s lab.Session) string { return sessionName(s) + " " + addresses(s) }

func sessionName(s lab.Session) string {
	if s.Emergency {
		return "(emergency)"
	}
	return string(s.Network)
}

func addresses(s lab.Session) string {
	var valid []string
	for _, addr := range []netip.Addr{s.IPv4, s.IPv6} {
		if addr.IsValid() {
			valid = append(valid, addr.String())
		}
	}
	return orDash(strings.Join(valid, " "))
}

func orDash(text string) string { return cmp.Or(text, "-") }

func stringOf[T fmt.Stringer](value T) string { return value.String() }

func listOf[T any](items []T, describe func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = describe(item)
	}
	return strings.Join(words, ", ")
}

// columns aligns rows whose cells are parted by tabs.
func columns(rows []string) string {
	const gap = 2
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, gap, ' ', 0)
	fmt.Fprintln(w, strings.Join(rows, "\n"))
	_ = w.Flush() // a Builder cannot fail
	return text.String()
}

func headedColumns(rows []string, colours palette) string {
	heading, rest, _ := strings.Cut(columns(rows), "\n")
	return colours.heading.Render(heading) + "\n" + rest
}
