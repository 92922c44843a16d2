package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/lab/config"
)

func addConfigFlag(cmd *cobra.Command, files *[]string) {
	cmd.Flags().StringArrayVarP(files, "config", "c", nil, "read this config `FILE`; a later one overrides an earlier")
}

// loadConfig also tells of each key that has no effect.
func loadConfig(cmd *cobra.Command, files ...string) (*config.Config, error) {
	cfg, err := config.Load(files...)
	if err != nil {
		return nil, err
	}
	for _, warning := range cfg.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), warning)
	}
	return cfg, nil
}

func newCheckCommand() *cobra.Command {
	var files []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check -c FILE... [--json]",
		Short: "Validate a config and print it resolved",
		Long: `Validate a config and print it with every default filled, secret keys too.
With no file it prints the default config. It opens no socket and looks up no name.`,
		RunE: func(cmd *cobra.Command, more []string) error {
			if len(files) > 1 && len(more) > 0 {
				return usagef("the order of the files is unclear: put -c before each, or before the first alone")
			}
			cfg, err := loadConfig(cmd, append(files, more...)...)
			if err != nil {
				return err
			}
			render := cfg.YAML
			if asJSON {
				render = cfg.JSON
			}
			text, err := render()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n", bytes.TrimRight(text, "\n"))
			return err
		},
	}
	addConfigFlag(cmd, &files)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON in place of YAML")
	return cmd
}
