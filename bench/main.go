// Command bench measures cellrig against its targets, each beside its baseline. Run it from the repository's root, as
// root on a quiet Linux machine with iperf3 and ping:
//
//	go run ./bench
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"
)

// result is one row.
type result struct {
	Work, Unit    string
	Value         float64
	Baseline      string
	BaselineValue float64
	Target        string
	Met           bool
}

func main() {
	ues := flag.Int("ues", 100_000, "UEs in a long load run")
	million := flag.Bool("million", false, "also run ten times as many, which at the default takes 8 GB and some minutes")
	seconds := flag.Int("seconds", 3, "length of each run on the user plane")
	only := flag.String("only", "load,start,cases,user", "the parts to run")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	parts := []part{
		{"load", func(c program) ([]result, error) { return c.controlPlane(*ues, *million) }},
		{"start", program.startUp},
		{"cases", program.cases},
		{"user", func(c program) ([]result, error) { return userPlane(ctx, c.path, *seconds) }},
	}
	parts = slices.DeleteFunc(parts, func(p part) bool { return !slices.Contains(strings.Split(*only, ","), p.name) })
	if err := run(ctx, parts); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

type part struct {
	name    string
	measure func(program) ([]result, error)
}

// run goes on after a part that fails, and prints what the others gave.
func run(ctx context.Context, parts []part) error {
	if len(parts) == 0 {
		return errors.New("-only names none of load, start, cases and user")
	}
	dir, err := os.MkdirTemp("", "cellrig-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	c := program{ctx, filepath.Join(dir, "cellrig"), dir}
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", c.path, "github.com/cellrig/cellrig/cmd/cellrig").CombinedOutput(); err != nil {
		return fmt.Errorf("building: %w: %s", err, out)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s, %s/%s, %d cores\n\nWORK\tFIGURE\tBASELINE\tRATIO\tTARGET\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	var failures []error
	for _, p := range parts {
		fmt.Fprintln(os.Stderr, "measuring:", p.name)
		results, err := p.measure(c)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", p.name, err))
		}
		for _, r := range results {
			fmt.Fprintln(table, r)
		}
	}
	return errors.Join(append(failures, table.Flush())...)
}

func (r result) String() string {
	baseline, ratio, target := "", "", r.Target
	if r.BaselineValue != 0 {
		baseline, ratio = fmt.Sprintf("%s: %s", r.Baseline, figure(r.BaselineValue)), figure(r.Value/r.BaselineValue)
	}
	if target != "" && r.Met {
		target += ": met"
	} else if target != "" {
		target += ": MISSED"
	}
	return fmt.Sprintf("%s\t%s %s\t%s\t%s\t%s", r.Work, figure(r.Value), r.Unit, baseline, ratio, target)
}

func figure(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}
