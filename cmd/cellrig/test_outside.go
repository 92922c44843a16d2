package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
)

// loadOutside reads the config that says where the cases' subject is. With no file there is none.
func loadOutside(cmd *cobra.Command, files []string, chosen []conformance.Case) (*config.Config, error) {
	if len(files) == 0 {
		return nil, nil
	}
	cfg, err := loadConfig(cmd, files...)
	if err != nil {
		return nil, err
	}
	for _, c := range chosen {
		switch core := cfg.Core; {
		case c.Subject == conformance.Core && !core.Outside:
			return nil, usagef("%s judges a core, and the config names none: set core.amfs or core.mmes", c.ID)
		case c.Subject == conformance.UE && core.Outside:
			return nil, usagef("%s judges a UE, and the config names an outside core: judge that with --suite network", c.ID)
		case c.Subject == conformance.UE && !core.AMF.Listen && !core.MME.Listen:
			return nil, usagef("%s judges a UE, and none can reach this core: set core.amf.listen or core.mme.listen", c.ID)
		}
	}
	return cfg, nil
}

// runInTurn runs one case at a time, since they share addresses and subscribers. It returns those that ended.
func runInTurn(ctx context.Context, chosen []conformance.Case, cfg *config.Config, progress io.Writer) (results []conformance.Result, err error) {
	stuck := map[string]bool{}
	for _, c := range chosen {
		r := c.NotRun(conformance.Inconclusive, c.After+" did not pass")
		if !stuck[c.After] {
			if r, err = conformance.Run(ctx, c, conformance.Options{Config: cfg}); err != nil {
				break
			}
		}
		if len(r.Steps) > 0 {
			printProgress(progress, r)
		}
		results, stuck[c.ID] = append(results, r), r.Verdict == conformance.Fail || r.Verdict == conformance.Inconclusive
	}
	return results, err
}
