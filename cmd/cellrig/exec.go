package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/tun"
)

// As a shell has them, so that they are not taken for the program's own.
const (
	exitCannotRun exitCode = 126
	exitNotFound  exitCode = 127
)

func newExecCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec NAME -- COMMAND [ARG]...",
		Short: "Run a program in a UE's network namespace, or the data network's",
		Long: `Run a program in the network namespace of a UE, or of the data networks (dn).
It needs root on Linux, here and for 'cellrig up'.`,
		Example: "  cellrig exec ue1 -- ping -c3 10.45.0.1\n  cellrig exec dn -- iperf3 -s",
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.ArgsLenAtDash() != 1 || len(args) < 2 {
				return errors.New("exec takes a name, then --, then a command")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if runtime.GOOS != "linux" {
				return errors.New("exec needs Linux's network namespaces; 'cellrig ctl UE ping' works anywhere")
			}
			return withClient(cmd, func(client *api.Client) error {
				path, err := client.Namespace(cmd.Context(), args[0])
				if err != nil {
					return err
				}
				return become(path, args[1:])
			})
		},
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; a command and its flags go after --", err)
	})
	addAPIFlag(cmd)
	return cmd
}

// become replaces this process, so the program has its terminal, its signals and its exit code with no relay.
func become(namespace string, argv []string) error {
	err := tun.Exec(namespace, argv)
	missing, ok := errors.AsType[*exec.Error](err)
	if !ok {
		return err
	}
	code := exitCannotRun
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		code = exitNotFound
	}
	return &exitError{code, fmt.Errorf("cannot run %q: %w", missing.Name, missing.Err)}
}
