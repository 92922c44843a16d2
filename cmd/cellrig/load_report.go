package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/charset"
	"github.com/cellrig/cellrig/internal/load"
)

func newMergeCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "merge FILE... [--json]",
		Short: "Add up the JSON reports of a run's shards",
		Long:  "Add up the JSON reports of all shards of one run. A file may hold several, as containers' logs do, and - is standard input.",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			var reports []load.Report
			for _, path := range paths {
				more, err := readReports(path, cmd.InOrStdin())
				if err != nil {
					return usagef("%s: %w", path, err)
				}
				reports = append(reports, more...)
			}
			all, err := load.Merge(reports)
			if err != nil {
				return usagef("%w", err)
			}
			return printLoad(cmd.OutOrStdout(), all, asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

// Bounds on one file. A report takes some kilobytes, and the rest is for the log around it.
const (
	maxReportFile = 64 << 20
	maxReportLen  = 1 << 20
	maxReports    = 1000
)

var reportLine = regexp.MustCompile(`\{"ues":[^\r\n]*\}`)

func readReports(path string, in io.Reader) (reports []load.Report, err error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err)
		}
		defer file.Close()
		in = file
	}
	text, err := io.ReadAll(io.LimitReader(charset.NewReader(in), maxReportFile+1))
	switch {
	case err != nil:
		return nil, cmp.Or(errors.Unwrap(err), err)
	case len(text) > maxReportFile:
		return nil, fmt.Errorf("it is larger than %d MiB: keep only the lines of the reports", maxReportFile>>20)
	case len(bytes.TrimSpace(text)) == 0:
		return nil, errors.New("it is empty: a shard prints its report only at its end")
	}
	// A container's log has prefixes, and lines of progress between the reports.
	if found := reportLine.FindAll(text, maxReports+1); found != nil {
		text = bytes.Join(found, nil)
	}
	for values := json.NewDecoder(bytes.NewReader(text)); ; {
		var one json.RawMessage
		var r load.Report
		switch err = values.Decode(&one); {
		case err == io.EOF:
			return reports, nil
		case len(one) > maxReportLen:
			err = fmt.Errorf("a report is over %d MiB", maxReportLen>>20)
		case len(reports) == maxReports:
			err = fmt.Errorf("there are more than %d reports", maxReports)
		case err == nil:
			err = json.Unmarshal(one, &r)
		}
		if err != nil {
			return nil, fmt.Errorf("this is not what 'cellrig load --json' prints: %w", err)
		}
		reports = append(reports, r)
	}
}

// printLoad returns errReported if a UE has failed.
func printLoad(out io.Writer, r load.Report, asJSON bool) (err error) {
	if asJSON {
		err = json.NewEncoder(out).Encode(r)
	} else {
		_, err = io.WriteString(out, loadText(r, paletteFor(out)))
	}
	if err == nil && r.Failed > 0 {
		return errReported
	}
	return err
}

func loadText(r load.Report, colours palette) string {
	var text strings.Builder
	verdict, ready := colours.good, r.Latencies[load.Ready].Count()
	if r.Failed > 0 {
		verdict = colours.bad
	}
	fmt.Fprintln(&text, verdict.Render(fmt.Sprintf("%d of %d UEs succeeded", r.Succeeded, r.UEs)))
	fmt.Fprintf(&text, "%d registered with a session in %.2f s: %.0f a second\n", ready, r.Seconds, r.PerSecond)
	if ready > 0 && r.PeakBytes > 0 {
		fmt.Fprintf(&text, "%.0f µs of CPU for each, and %.0f MB at the peak\n", r.CPUSeconds*1e6/float64(ready), float64(r.PeakBytes)/1e6)
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if len(r.Latencies) > 0 {
		fmt.Fprintln(table, "\nPROCEDURE\tCOUNT\tP50\tP90\tP99\tP99.9\tMAX")
	}
	for _, procedure := range load.Procedures {
		if l, ok := r.Latencies[procedure]; ok {
			fmt.Fprintf(table, "%s\t%d", procedure, l.Count())
			for _, percent := range []float64{50, 90, 99, 99.9, 100} {
				fmt.Fprintf(table, "\t%.2f ms", l.Percentile(percent).Seconds()*1000)
			}
			fmt.Fprintln(table)
		}
	}
	if len(r.Failures) > 0 {
		fmt.Fprintln(table, "\nFAILED\tIN\tCAUSE")
	}
	for _, f := range r.Failures {
		fmt.Fprintf(table, "%d\t%s\t%s\n", f.Count, printable(string(f.Procedure)), printable(f.Cause))
	}
	_ = table.Flush() // into memory
	return text.String()
}

// showProgress redraws a bar on a terminal, and elsewhere prints a line now and then.
func showProgress(w io.Writer, run *load.Run) (stop func()) {
	const width = 30
	terminal, period := colourful(w), 5*time.Second
	if terminal {
		period = 100 * time.Millisecond
	}
	stopTicks := every(period, func() {
		p := run.Progress()
		line := fmt.Sprintf("%s: %d of %d, %d failed", p.Part, p.Done, p.Total, p.Failed)
		if filled := width * p.Done / max(p.Total, 1); terminal {
			fmt.Fprintf(w, "\r%s%s %s\x1b[K", strings.Repeat("█", filled), strings.Repeat("░", width-filled), line)
		} else {
			fmt.Fprintln(w, line)
		}
	})
	return func() {
		if stopTicks(); terminal {
			fmt.Fprint(w, "\r\x1b[K")
		}
	}
}

// every calls work at that period until stop, which waits for it.
func every(period time.Duration, work func()) (stop func()) {
	ticks, stopped := time.NewTicker(period), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticks.C:
				work()
			case <-stopped:
				return
			}
		}
	}()
	return func() {
		ticks.Stop()
		stopped <- struct{}{}
	}
}

// printable keeps a report that was read from a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
