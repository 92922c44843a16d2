package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/lab/config"
)

type exitCode int

const (
	exitFailure exitCode = 1 // a procedure or a verdict failed
	exitUsage   exitCode = 2 // wrong usage or config
)

// exitError ends the process with its code, after printing err if there is one.
type exitError struct {
	code exitCode
	err  error
}

func (e *exitError) Error() string {
	if e.err == nil {
		return fmt.Sprintf("exit status %d", e.code)
	}
	return e.err.Error()
}

func (e *exitError) Unwrap() error { return e.err }

// errReported is a failure that the command's own output has already described.
var errReported = &exitError{code: exitFailure}

// usagef is an error in what the user typed.
func usagef(format string, args ...any) error {
	return &exitError{exitUsage, fmt.Errorf(format, args...)}
}

// execute runs the command line and returns the exit code. Whatever cobra refuses before a command runs is wrong
// usage. An error from a command's RunE is a failure, unless it is an exitError or a fault in the config.
func execute(root *cobra.Command) int {
	ran := false
	noteRuns(root, &ran)
	cmd, err := root.ExecuteC()
	defer drainOutput(cmd)
	if err == nil {
		return 0
	}
	stderr := cmd.ErrOrStderr()
	if exit, ok := errors.AsType[*exitError](err); ok {
		if exit.err != nil {
			fmt.Fprintln(stderr, "cellrig:", err)
		}
		return int(exit.code)
	}
	if _, ok := errors.AsType[*config.Error](err); ok {
		fmt.Fprintln(stderr, err) // each line starts with file:line, which editors look for
		return int(exitUsage)
	}
	fmt.Fprintln(stderr, "cellrig:", err)
	if !ran {
		fmt.Fprintf(stderr, "See '%s --help'.\n", cmd.CommandPath())
		return int(exitUsage)
	}
	return int(exitFailure)
}

func noteRuns(cmd *cobra.Command, ran *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*ran = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteRuns(sub, ran)
	}
}
