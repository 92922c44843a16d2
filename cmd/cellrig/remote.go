package main

import (
	"cmp"
	"errors"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/api"
)

const (
	apiFlag       = "api"
	apiVariable   = "CELLRIG_API"
	tokenVariable = "CELLRIG_TOKEN"
)

func addAPIFlag(cmd *cobra.Command) {
	cmd.Flags().String(apiFlag, "", "the `ADDR` of the running network (default $"+apiVariable+", or "+api.DefaultAddress+")")
}

// withClient runs work against the running network. What the API calls a bad request or an unknown name is wrong usage.
func withClient(cmd *cobra.Command, work func(*api.Client) error) error {
	token, err := api.ParseToken(os.Getenv(tokenVariable))
	if err != nil {
		return usagef("%s: %w", tokenVariable, err)
	}
	client, err := api.NewClient(cmp.Or(cmd.Flag(apiFlag).Value.String(), os.Getenv(apiVariable), api.DefaultAddress), token)
	if err != nil {
		return usagef("--%s or %s: %w", apiFlag, apiVariable, err)
	}
	err = work(client)
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		switch refusal.Status {
		case http.StatusUnauthorized:
			return usagef("%w: set %s", err, tokenVariable)
		case http.StatusBadRequest, http.StatusNotFound, http.StatusRequestEntityTooLarge:
			return usagef("%w", err)
		}
	}
	return err
}
