package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func networkStatus(flags *pflag.FlagSet) action {
	return show(jsonFlag(flags), func(ctx context.Context, c invocation) (lab.Status, error) { return c.client.Status(ctx) }, describeNetwork)
}

func ueStatus(flags *pflag.FlagSet) action {
	asJSON := jsonFlag(flags)
	return either(
		show(asJSON, func(ctx context.Context, c invocation) (lab.UEStatus, error) { return c.ue().Status(ctx) }, describeUE),
		show(asJSON, func(ctx context.Context, c invocation) (api.Visitor, error) { return c.visitor().Status(ctx) }, describeVisitor))
}

func jsonFlag(flags *pflag.FlagSet) *bool { return flags.Bool("json", false, "print JSON") }

// show prints what it has fetched, in words or as JSON.
func show[T any](asJSON *bool, fetch func(context.Context, invocation) (T, error), describe func(T, palette) string) action {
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
	for _, p := range s.Peers {
		if p.Problem != "" {
			problems = append(problems, ladder.Printable(p.Problem))
		}
	}
	text := fmt.Sprintf("up for %v, with %s\n", s.Uptime.Round(time.Second), stack)
	for _, rows := range [][]string{cells, ues, peerRows(s.Peers), visitorRows(s.Visitors)} {
		if len(rows) > 1 {
			text += "\n" + headedColumns(rows, colours)
		}
	}
	if len(s.Cells)+len(s.Peers) == 0 {
		text += "\nno base station has joined\n"
	}
	return text + paragraph(calls) + paragraph(espDrops(s.Cells)) + paragraph(losses(s.Dropped)) + describeProblems(problems, colours)
}

func losses(d lab.Dropped) (lines []string) {
	if d.CapturePackets+d.LogLines+d.StreamEvents > 0 {
		lines = append(lines, fmt.Sprintf("dropped: %d packets of the capture, %d lines of the log, %d events of streams\n", d.CapturePackets, d.LogLines, d.StreamEvents))
	}
	if d.CaptureProblem != "" {
		lines = append(lines, ladder.Printable(d.CaptureProblem)+"\n")
	}
	return lines
}

// espDrops has a line for each N3IWF, whose count all its access points show.
func espDrops(cells []lab.CellStatus) (lines []string) {
	for _, c := range cells {
		if d := c.ESPDrops; d != nil && !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, c.Station+":") }) {
			lines = append(lines, fmt.Sprintf("%s: ESP packets dropped: %d malformed, %d of unknown SPI, %d replayed, %d for integrity, %d by policy\n",
				c.Station, d.Malformed, d.UnknownSPI, d.Replayed, d.Integrity, d.Policy))
		}
	}
	return lines
}

func describeUE(u lab.UEStatus, colours palette) string {
	timer := func(t lab.TimerStatus) string { return fmt.Sprintf("%s %v", t.Name, t.Left.Round(time.Second)) }
	facts := []string{"state\t" + u.State, "cell\t" + place(u)}
	if w := secondAccess(u); w != nil {
		facts = append(facts, fmt.Sprintf("Wi-Fi\t%s, on %s", w.State, orDash(w.Cell)))
	}
	text := colours.heading.Render(u.Name+": "+ueState(u)) + "\n" + columns(append(facts,
		"IMSI\t"+string(u.IMSI),
		"GUTI\t"+orDash(u.GUTI),
		"slices\t"+orDash(listOf(u.Slices, stringOf)),
		"IMS\t"+imsState(u),
		"call\t"+callDetail(u),
		"timers\t"+orDash(listOf(u.Timers, timer)),
	))
	if len(u.Sessions) > 0 {
		inEPS := false
		flow := func(f lab.Flow) string {
			if inEPS || f.QFI == 0 {
				return fmt.Sprintf("EBI %d (QCI %d)", f.EBI, f.Class)
			}
			return fmt.Sprintf("QFI %d (5QI %d)", f.QFI, f.Class)
		}
		rows := []string{"SESSION\tNETWORK\tSLICE\tACCESS\tADDRESSES\tMTU\tBEARERS\tFLOWS"}
		for _, s := range u.Sessions {
			inEPS = u.RAT == config.EUTRA && s.Access != config.AccessWLAN
			slice, bearers := "-", "down"
			if s.Slice != nil {
				slice = s.Slice.String()
			}
			if s.UserPlane {
				bearers = "up"
			}
			rows = append(rows, fmt.Sprintf("%d\t%s\t%s\t%s\t%s\t%d\t%s\t%s", s.ID, sessionName(s), slice, s.Access, addresses(s), s.MTU, bearers, listOf(s.Flows, flow)))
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

// secondAccess is Wi-Fi, for a UE whose own fields are not about that.
func secondAccess(u lab.UEStatus) *lab.AccessStatus {
	if u.WLAN == nil || *u.WLAN == (lab.AccessStatus{Registered: u.Registered, Connected: u.Connected, Cell: u.Cell, State: u.State}) {
		return nil
	}
	return u.WLAN
}

func ueState(u lab.UEStatus) string {
	if !u.On {
		return "off"
	}
	state := accessState(u.Registered, u.Cell != "", u.Connected)
	if w := secondAccess(u); w != nil {
		state += " (Wi-Fi: " + accessState(w.Registered, w.Cell != "", w.Connected) + ")"
	}
	if u.LoopClosed {
		state += ", loop closed"
	}
	return state
}

func accessState(registered, hasCell, connected bool) string {
	switch {
	case !registered:
		return "not registered"
	case !hasCell:
		return "registered, without a cell"
	case connected:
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

func sessionSummary(s lab.Session) string {
	if s.Access == config.AccessWLAN {
		return sessionName(s) + " " + addresses(s) + " (wlan)"
	}
	return sessionName(s) + " " + addresses(s)
}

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
