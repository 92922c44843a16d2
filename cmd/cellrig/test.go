package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/cases"
	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/report"
)

type testFlags struct {
	list, asJSON, realTime bool
	out, fault, suite      string
	files                  []string
	seed                   uint64
}

func newTestCommand() *cobra.Command {
	var f testFlags
	cmd := &cobra.Command{
		Use:   "test [ID]... [--suite network] [-c FILE]...",
		Short: "Run test cases and print their step tables",
		Long: `Run test cases, by default all of them and in virtual time, and print each step table with its verdicts.
An ID is as --list shows it. The part after the slash is enough where it is unique.

With -c they judge somebody else's product, one after the other and in real time: --suite network the core in
core.amfs and core.mmes, and the other cases a UE that reaches a core with listen.

The exit code is 1 unless every case that applies passes, and at least one does.`,
		Example: "  cellrig test 9.1.7.2\n  cellrig test --out results\n  cellrig test --break short-t3525\n  cellrig test --suite network -c ran.yaml",
		RunE: func(cmd *cobra.Command, ids []string) error {
			chosen, err := chooseCases(ids, f.suite, f.fault)
			switch {
			case err != nil:
				return err
			case f.list:
				return listCases(cmd.OutOrStdout(), chosen, f.asJSON)
			}
			return f.test(cmd, chosen)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.list, "list", false, "list the cases with their purposes and faults, and run none")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON in place of tables")
	flags.StringVar(&f.out, "out", "", "write a capture for each case, junit.xml and report.html into `DIR`")
	flags.Uint64Var(&f.seed, "seed", 1, "in virtual time, the same `N` gives the same captures")
	flags.StringVar(&f.fault, "break", "", "give the UE or the core this `FAULT`, and run the cases that must catch it")
	flags.BoolVar(&f.realTime, "real-time", false, "run by the wall clock, all cases at once; it takes minutes")
	flags.StringVar(&f.suite, "suite", "ue", "with no ID, run the cases that judge this `SIDE`: ue or network")
	addConfigFlag(cmd, &f.files)
	cmd.MarkFlagsMutuallyExclusive("list", "out")
	cmd.MarkFlagsMutuallyExclusive("break", "config")
	return cmd
}

// chooseCases returns the cases that are named, or else all of the suite. With a fault, they are those that name it.
func chooseCases(ids []string, suite, fault string) ([]conformance.Case, error) {
	all := map[string]func() []conformance.Case{"ue": cases.All, "network": cases.Network}[suite]
	if all == nil {
		return nil, usagef("there is no suite %q; there are ue and network", suite)
	}
	var chosen []conformance.Case
	for _, id := range ids {
		c, err := cases.Find(id)
		if err != nil {
			return nil, usagef("%w", err)
		}
		if !slices.ContainsFunc(chosen, func(other conformance.Case) bool { return other.ID == c.ID }) {
			chosen = append(chosen, c)
		}
	}
	if len(ids) == 0 {
		chosen = all()
	}
	if fault == "" {
		return chosen, nil
	}
	var known []string
	var naming []conformance.Case
	for _, c := range chosen {
		if _, names := c.Fault(fault); names {
			naming = append(naming, c)
		}
		for _, p := range c.Purposes {
			known = append(known, faultNames(p)...)
		}
	}
	if len(naming) == 0 {
		slices.Sort(known)
		return nil, usagef("none of these cases names the fault %q; they name %s", fault, strings.Join(slices.Compact(known), ", "))
	}
	return naming, nil
}

func faultNames(p conformance.Purpose) (names []string) {
	for _, f := range p.Faults() {
		names = append(names, f.Name)
	}
	return names
}

func listCases(w io.Writer, chosen []conformance.Case, asJSON bool) error {
	if !asJSON {
		_, err := io.WriteString(w, report.Text{Colour: colourful(w)}.List(chosen))
		return err
	}
	return printCasesAsJSON(w, api.ListCases(chosen).Cases)
}

func printCasesAsJSON[T any](w io.Writer, all []T) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(map[string][]T{"cases": all})
}

func (f testFlags) test(cmd *cobra.Command, chosen []conformance.Case) error {
	outside, err := loadOutside(cmd, f.files, chosen)
	if err != nil {
		return err
	}
	if f.out != "" {
		// Now, so that a run of minutes is not lost at its end.
		if err := os.MkdirAll(f.out, 0o777); err != nil {
			return usagef("--out: %w", err)
		}
	}
	ctx, stop := interruptible(cmd.Context())
	defer stop()
	var results []conformance.Result
	if outside != nil {
		results, err = runInTurn(ctx, chosen, outside, cmd.ErrOrStderr())
	} else {
		results, err = f.runAll(ctx, chosen, cmd.ErrOrStderr())
	}
	if len(results) > 0 {
		err = errors.Join(err, f.print(cmd.OutOrStdout(), results))
		if f.out != "" {
			err = errors.Join(err, report.WriteFiles(f.out, results))
		}
	}
	has := func(v conformance.Verdict) bool {
		return slices.ContainsFunc(results, func(r conformance.Result) bool { return r.Verdict == v })
	}
	if err == nil && (has(conformance.Fail) || has(conformance.Inconclusive) || !has(conformance.Pass)) {
		return errReported
	}
	return err
}

// runAll runs the cases at once, each on a network of its own. It returns those that ended, in the order given.
func (f testFlags) runAll(ctx context.Context, chosen []conformance.Case, progress io.Writer) ([]conformance.Result, error) {
	if !f.realTime {
		progress = io.Discard
	}
	fmt.Fprintln(progress, "Running in real time, which takes minutes.")
	results, errs := make([]conformance.Result, len(chosen)), make([]error, len(chosen))
	var running sync.WaitGroup
	var printing sync.Mutex
	for i, c := range chosen {
		running.Go(func() {
			fault, _ := c.Fault(f.fault)
			if results[i], errs[i] = conformance.Run(ctx, c, conformance.Options{Seed: f.seed, RealTime: f.realTime, Fault: fault}); errs[i] == nil {
				printing.Lock()
				defer printing.Unlock()
				printProgress(progress, results[i])
			}
		})
	}
	running.Wait()
	return slices.DeleteFunc(results, func(r conformance.Result) bool { return r.Verdict == "" }), errors.Join(errs...)
}

func printProgress(w io.Writer, r conformance.Result) {
	fmt.Fprintf(w, "%s: %s after %.0f s\n", r.ID, r.Verdict, r.Seconds)
}

func (f testFlags) print(w io.Writer, results []conformance.Result) error {
	if f.asJSON {
		return printCasesAsJSON(w, results)
	}
	text := report.Text{Colour: colourful(w)}
	var blocks []string
	for _, r := range results {
		blocks = append(blocks, text.Table(r))
	}
	if len(results) > 1 {
		blocks = append(blocks, text.Summary(results))
	}
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}
