package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/api"
)

const healthTimeout = 5 * time.Second

func newHealthCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "health [--api ADDR]",
		Short: "Say whether a running network is ready",
		Long: `Ask a running network's /healthz, as a container's health check does. It needs no token.

It prints "ok" and exits 0 once the network is ready and, in a RAN with outside cores, while each base station has
joined one. Otherwise it gives the reason and exits 1.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withClient(cmd, func(client *api.Client) error {
				ctx, cancel := context.WithTimeout(cmd.Context(), healthTimeout)
				defer cancel()
				if err := client.Health(ctx); errors.Is(err, context.DeadlineExceeded) {
					return fmt.Errorf("the network has not answered within %v", healthTimeout)
				} else if err != nil {
					return err
				}
				_, err := fmt.Fprintln(cmd.OutOrStdout(), "ok")
				return err
			})
		},
	}
	addAPIFlag(cmd)
	return cmd
}
