package main

import (
	"cmp"
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "cellrig",
		Short:         "A whole mobile network in one binary",
		Long:          "A whole mobile network in one binary. Start with 'cellrig demo'.",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("cellrig {{.Version}}\n")
	addLogFlag(root)
	root.AddCommand(newDemoCommand(), newUpCommand(), newCtlCommand(), newExecCommand(), newTestCommand(), newCheckCommand(), newDecodeCommand())
	root.AddCommand(newHealthCommand(), newLoadCommand())
	addCompletions(root)
	return root
}

// release is set by the linker, in scripts/release.sh and docker/Dockerfile.
var release string

// version is the release's or else the module's: its tag or, between tags, the pseudo-version that names the commit.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "(unknown)"
	}
	return cmp.Or(release, info.Main.Version) + " " + info.GoVersion
}

// interruptible returns a context that ends at the first SIGINT or SIGTERM. A second one ends the process.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
