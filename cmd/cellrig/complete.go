package main

import (
	"context"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/cases"
	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/hoststack"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// completionTimeout is how long a key press may wait for the running network.
const completionTimeout = 2 * time.Second

// offer lists what may stand after args. begun is as much of that word as has been typed.
type offer func(cmd *cobra.Command, args []string, begun string) []cobra.Completion

// addCompletions teaches the scripts of 'cellrig completion' each command's words. They call the binary at each key press.
func addCompletions(root *cobra.Command) {
	arguments := map[string]offer{"ctl": offerForCtl, "test": offerCases}
	flags := map[string]cobra.CompletionFunc{
		"config": cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt),
		"pcap":   cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		"out":    cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		"keys":   cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		"socks":  completeWith(offerConfiguredUEs),
		"modem":  completeWith(offerConfiguredUEs),
		"break":  completeWith(offerFaults),
		"suite":  oneOf("ue", "network"),
		"rat":    oneOf("nr", "eutra"),
	}
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	// Registering fails only for a flag that is not there, or has been registered.
	_ = root.RegisterFlagCompletionFunc(logLevelFlag, oneOf("debug", "info", "warn", "error"))
	for _, cmd := range root.Commands() {
		if words := arguments[cmd.Name()]; words != nil {
			cmd.ValidArgsFunction = completeWith(words)
		} else if cmd.Name() == "exec" {
			cmd.ValidArgsFunction = completeExec
		}
		for name, complete := range flags {
			_ = cmd.RegisterFlagCompletionFunc(name, complete)
		}
	}
}

func completeWith(words offer) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, begun string) ([]cobra.Completion, cobra.ShellCompDirective) {
		return slices.DeleteFunc(words(cmd, args, begun), func(word cobra.Completion) bool { return !strings.HasPrefix(word, begun) }),
			cobra.ShellCompDirectiveNoFileComp
	}
}

func oneOf(words ...string) cobra.CompletionFunc {
	return completeWith(func(*cobra.Command, []string, string) []cobra.Completion { return slices.Clone(words) })
}

// runningNetwork returns nothing if none answers: a key press is no place for an error.
func runningNetwork(cmd *cobra.Command) (status lab.Status) {
	ctx, cancel := context.WithTimeout(context.Background(), completionTimeout)
	defer cancel()
	_ = withClient(cmd, func(client *api.Client) (err error) {
		status, err = client.Status(ctx)
		return err
	})
	return status
}

func ueNames(status lab.Status) (words []cobra.Completion) {
	for _, u := range status.UEs {
		words = append(words, cobra.CompletionWithDesc(u.Name, "UE "+string(u.IMSI)))
	}
	return words
}

func nodeNames(status lab.Status) []string {
	nodes := map[string]bool{}
	for _, cell := range status.Cells {
		nodes[cell.Station] = true
	}
	delete(nodes, "")
	return append(slices.Sorted(maps.Keys(nodes)), "amf", "mme")
}

func offerForCtl(cmd *cobra.Command, args []string, begun string) (words []cobra.Completion) {
	cmd.Flags().SetOutput(io.Discard)
	line := &ctlLine{flags: cmd.Flags(), rest: args}
	if name, err := line.findVerb(); err == nil {
		return offerAfterVerb(cmd, line, name, begun)
	}
	var typed []string
	line.rest = args
	for word, err := line.word(""); err == nil; word, err = line.word("") {
		typed = append(typed, word)
	}
	status := runningNetwork(cmd)
	switch {
	case len(typed) == 0:
		words = append(ueNames(status), cobra.CompletionWithDesc("cell", "Change a cell"))
		for _, visitor := range status.Visitors {
			words = append(words, cobra.CompletionWithDesc(visitor.Name, "UE of another process"))
		}
		for _, node := range nodeNames(status) {
			words = append(words, cobra.CompletionWithDesc(node, "node"))
		}
		return append(words, verbsOf(networkSubject)...)
	case len(typed) == 1 && typed[0] == "cell":
		for _, cell := range status.Cells {
			words = append(words, cobra.CompletionWithDesc(cell.Name, string(cell.RAT)))
		}
	case len(typed) == 2 && typed[0] == "cell":
		return verbsOf(cellSubject)
	case len(typed) == 1 && slices.Contains(nodeNames(status), typed[0]):
		return verbsOf(nodeSubject)
	case len(typed) == 1:
		return verbsOf(ueSubject)
	}
	return words
}

func verbsOf(s subject) (words []cobra.Completion) {
	for _, v := range s.verbs {
		words = append(words, cobra.CompletionWithDesc(v.name, v.summary))
	}
	return words
}

// verbFlagValues has the values of those flags of ctl's verbs that take one of a few.
var verbFlagValues = map[string][]cobra.Completion{
	"--route":    {string(config.HandoverDirect), string(config.HandoverViaCore)},
	"--type":     {"ipv4", "ipv6", "ipv4v6"},
	"--category": {"a", "b", "c"},
}

// offerAfterVerb offers the verb's own flags, of which cobra knows nothing, and the names that its argument can be.
func offerAfterVerb(cmd *cobra.Command, line *ctlLine, name, begun string) (words []cobra.Completion) {
	own := pflag.NewFlagSet("", pflag.ContinueOnError)
	if line.verb.prepare(own); strings.HasPrefix(begun, "-") {
		own.VisitAll(func(f *pflag.Flag) {
			_, usage := pflag.UnquoteUsage(f)
			words = append(words, cobra.CompletionWithDesc("--"+f.Name, usage))
		})
		return words
	}
	if n := len(line.rest); n > 0 && verbFlagValues[line.rest[n-1]] != nil && own.Lookup(line.rest[n-1][2:]) != nil {
		return slices.Clone(verbFlagValues[line.rest[n-1]])
	}
	line.flags.AddFlagSet(own)
	if given, err := line.arguments(); err != nil || len(given) > 0 {
		return nil
	}
	switch line.verb.args {
	case "CELL":
		for _, cell := range runningNetwork(cmd).Cells {
			words = append(words, cell.Name)
		}
	case "DNN":
		// The status names a network only through a session, which for connect can only be another UE's.
		for _, u := range runningNetwork(cmd).UEs {
			for _, s := range u.Sessions {
				if u.Name == name || line.verb.name == "connect" {
					words = append(words, string(s.Network))
				}
			}
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

func completeExec(cmd *cobra.Command, args []string, begun string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return completeWith(func(*cobra.Command, []string, string) []cobra.Completion {
		return append(ueNames(runningNetwork(cmd)), cobra.CompletionWithDesc(hoststack.DataNetworks, "the data networks"))
	})(cmd, args, begun)
}

// offerConfiguredUEs is for up, whose network does not run yet.
func offerConfiguredUEs(cmd *cobra.Command, _ []string, _ string) (words []cobra.Completion) {
	const most = 1000 // of each group
	files, _ := cmd.Flags().GetStringArray("config")
	cfg, err := config.Load(files...)
	if err != nil {
		return nil
	}
	for _, u := range cfg.UEs {
		for i := range min(u.Count, most) {
			words = append(words, u.NameAt(i))
		}
	}
	return words
}

func everyCase() []conformance.Case { return slices.Concat(cases.All(), cases.Network()) }

// offerCases offers a bare number or name once one has been begun that is not the start of the whole ID.
func offerCases(_ *cobra.Command, given []string, begun string) (words []cobra.Completion) {
	for _, c := range everyCase() {
		id := c.ID
		if _, ambiguous := cases.Find(path.Base(id)); ambiguous == nil && !strings.HasPrefix(id, begun) {
			id = path.Base(id)
		}
		if !slices.Contains(given, c.ID) && !slices.Contains(given, path.Base(c.ID)) {
			words = append(words, cobra.CompletionWithDesc(id, c.Title))
		}
	}
	return words
}

func offerFaults(_ *cobra.Command, ids []string, _ string) (words []cobra.Completion) {
	for _, c := range everyCase() {
		if len(ids) == 0 || slices.Contains(ids, c.ID) || slices.Contains(ids, path.Base(c.ID)) {
			for _, p := range c.Purposes {
				words = append(words, faultNames(p)...)
			}
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}
