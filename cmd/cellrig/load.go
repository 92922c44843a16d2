package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/load"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

type loadOptions struct {
	plan                        load.Plan
	files                       []string
	imsis, shard, export, pprof string
	metrics                     loadMetrics
	asJSON                      bool
	hold                        time.Duration
}

func newLoadCommand() *cobra.Command {
	var o loadOptions
	cmd := &cobra.Command{
		Use:   "load --ues N [--rat nr|eutra] [--rate R] [--json]",
		Short: "Register many UEs, and report rate, latency and failures",
		Long: `Register many UEs, each with a session, and report the rate, latency percentiles and failures by cause.

With no config the core is in the process, with as many subscribers and addresses as it takes. With one, every UE is
a copy of its first, and the core is the one that it names. Latency counts from when a UE was due to start.`,
		Example: `  cellrig load --ues 10000
  cellrig load -c ran.yaml --imsi 001010000000001-001010000005000 --rate 200 --cycles 2 --deregister`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	addConfigFlag(cmd, &o.files)
	flags := cmd.Flags()
	flags.IntVar(&o.plan.UEs, "ues", 0, "register `N` UEs")
	flags.StringVar(&o.imsis, "imsi", "", "start at this IMSI, or take the range `FIRST-LAST` in place of --ues")
	flags.StringVar((*string)(&o.plan.RAT), "rat", "", "use this `RADIO`: nr or eutra (default nr)")
	flags.IntVar(&o.plan.Cells, "cells", 0, "spread the UEs over `N` cells, each with its own base station (default those of the config)")
	flags.Float64Var(&o.plan.Rate, "rate", 0, "start `R` UEs a second (default as fast as the core answers)")
	flags.IntVar(&o.plan.InFlight, "in-flight", 0, "have at most `N` UEs under way (default 128, or 2048 with --rate)")
	flags.IntVar(&o.plan.Cycles, "cycles", 0, "then take each UE `N` times through idle, a service request and a ping")
	flags.IntVar(&o.plan.Handovers, "handovers", 0, "then hand each UE over `N` times, between its cell and the next")
	flags.BoolVar(&o.plan.Deregister, "deregister", false, "deregister each UE at the end")
	flags.DurationVar(&o.hold, "hold", 0, "after the report, keep the UEs as they are for this `TIME`, such as 10m")
	flags.StringVar(&o.shard, "shard", "0/1", "run part `I/N` of the UEs and the rate, with I from 0")
	flags.BoolVar(&o.asJSON, "json", false, "print the report as JSON")
	flags.StringVar(&o.export, "export", "", "write the subscribers, with their keys, to a .csv, .jsonl or .yaml `FILE`, and run nothing")
	flags.StringVar(&o.pprof, "cpu-profile", "", "write a profile for 'go tool pprof' to this `FILE`")
	o.metrics.addFlags(cmd)
	cmd.AddCommand(newMergeCommand())
	return cmd
}

func (o *loadOptions) run(cmd *cobra.Command) (err error) {
	base, err := loadConfig(cmd, o.files...)
	if err != nil {
		return err
	}
	shard, err := load.ParseShard(o.shard)
	if err != nil {
		return usagef("--shard: %w", err)
	}
	plan, err := o.resolve(cmd, base)
	if err != nil {
		return usagef("%w", err)
	}
	if o.export != "" {
		return export(o.export, plan, base)
	}
	cfg, err := plan.Config(base, shard)
	if err != nil {
		return usagef("%w", err)
	}
	if err := o.metrics.listen(); err != nil {
		return err
	}
	defer o.metrics.close()
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	budgetMemory(plan, plan.UEs/shard.Of+1)
	n, err := lab.New(cfg, lab.Options{})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, n.Close()) }()
	if err := n.Start().Wait(ctx); err != nil {
		return err
	}
	report, err := o.watch(ctx, cmd, load.NewRun(n, plan, shard))
	if report.UEs == 0 {
		return err
	}
	err = cmp.Or(err, printLoad(cmd.OutOrStdout(), report, o.asJSON))
	_ = n.Sleep(ctx, o.hold) // an interrupt only ends it sooner
	return err
}

func (o *loadOptions) resolve(cmd *cobra.Command, base *config.Config) (plan load.Plan, err error) {
	plan = o.plan
	first, last, isRange := strings.Cut(o.imsis, "-")
	if o.imsis != "" {
		if plan.First, err = ident.ParseIMSI(first); err != nil {
			return plan, fmt.Errorf("--imsi: %w", err)
		}
	}
	switch given := cmd.Flags().Changed("ues"); {
	case isRange && given:
		return plan, errors.New("give --ues or a range of IMSIs, not both")
	case isRange:
		from, _ := strconv.Atoi(first)
		to, err := strconv.Atoi(last)
		if plan.UEs = to - from + 1; err != nil || len(last) != len(first) || plan.UEs < 1 {
			return plan, fmt.Errorf("--imsi: %q is not an IMSI as long as %s and no lower", last, first)
		}
	case given && plan.UEs < 1, !given && len(o.files) == 0:
		return plan, errors.New("say how many UEs, such as --ues 1000")
	}
	return plan.Resolve(base)
}

func (o *loadOptions) watch(ctx context.Context, cmd *cobra.Command, run *load.Run) (report load.Report, err error) {
	stopProfile, err := startProfile(o.pprof)
	if err != nil {
		return report, err
	}
	stopMetrics := o.metrics.start(run)
	stopProgress := showProgress(cmd.ErrOrStderr(), run)
	report = run.Go(ctx)
	stopProgress()
	return report, errors.Join(stopProfile(), stopMetrics())
}

// export never replaces a file, which may hold the only copy of other keys.
func export(path string, plan load.Plan, base *config.Config) error {
	format := load.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if format != load.CSV && format != load.JSONL && format != load.YAML {
		return usagef("--export: the file's name must end in .csv, .jsonl or .yaml")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return usagef("--export: %w", err)
	}
	if err := errors.Join(plan.Export(file, base, format), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
