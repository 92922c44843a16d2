package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/api"
)

// verb is one thing that ctl can do.
type verb struct {
	name     string
	args     string // as help shows them
	min, max int    // how many there may be
	signed   bool   // an argument may be a negative number, which is then no flag
	summary  string
	// prepare adds the verb's flags, and returns what to do once they are parsed.
	prepare func(*pflag.FlagSet) action
}

type action func(context.Context, invocation) error

// invocation is what an action works with.
type invocation struct {
	client *api.Client
	name   string // of the UE, the cell or the node
	args   []string
	out    io.Writer
}

func flagless(do action) func(*pflag.FlagSet) action {
	return func(*pflag.FlagSet) action { return do }
}

// subject is what verbs apply to.
type subject struct {
	words string // between ctl and the verb, as help shows them
	verbs []verb
}

var (
	networkSubject = subject{"", networkVerbs}
	ueSubject      = subject{"UE ", ueVerbs}
	nodeSubject    = subject{"NODE ", nodeVerbs}
	cellSubject    = subject{"cell NAME ", cellVerbs}
)

func (s subject) synopsis(v verb) string {
	return strings.TrimSpace("ctl " + s.words + v.name + " " + v.args)
}

func (s subject) find(name string) (verb, error) {
	var names []string
	for _, v := range s.verbs {
		if v.name == name {
			return v, nil
		}
		names = append(names, v.name)
	}
	return verb{}, usagef("'ctl %sVERB' has no verb %q; there are %s", s.words, name, strings.Join(names, ", "))
}

func newCtlCommand() *cobra.Command {
	var help strings.Builder
	help.WriteString("Drive a running network. Each verb waits for its procedure to end; --help after it shows its flags.\n")
	for _, s := range []subject{networkSubject, ueSubject, cellSubject, nodeSubject} {
		for _, v := range s.verbs {
			fmt.Fprintf(&help, "\n  %-35s %s", s.synopsis(v), v.summary)
		}
	}
	cmd := &cobra.Command{
		Use:     "ctl {status | UE VERB | cell NAME VERB | NODE restart} [ARG]...",
		Short:   "Drive a running network",
		Long:    help.String(),
		Example: "  cellrig ctl ue1 idle\n  cellrig ctl ue1 ping -c1\n  cellrig ctl ue1 call 100\n  cellrig ctl cell nr1 level -110",
		// A name stands before the verb, where cobra wants a subcommand, and only the verb knows its flags.
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			line := &ctlLine{flags: cmd.Flags(), rest: args}
			do, call, err := line.parse()
			if help, _ := cmd.Flags().GetBool("help"); help {
				if line.synopsis != "" {
					cmd.Use, cmd.Long, cmd.Example = line.synopsis, line.verb.summary, ""
				}
				return cmd.Help()
			}
			if err != nil {
				return usagef("%w", err)
			}
			return withClient(cmd, func(client *api.Client) error {
				call.client, call.out = client, cmd.OutOrStdout()
				return do(cmd.Context(), call)
			})
		},
	}
	addAPIFlag(cmd)
	return cmd
}

// ctlLine reads the words after ctl, among which flags may stand anywhere.
type ctlLine struct {
	flags    *pflag.FlagSet
	rest     []string
	verb     verb // once it is known
	synopsis string
}

func (l *ctlLine) parse() (action, invocation, error) {
	name, err := l.findVerb()
	if err != nil {
		return nil, invocation{}, err
	}
	do := l.verb.prepare(l.flags)
	args, err := l.arguments()
	if err == nil && (len(args) < l.verb.min || len(args) > l.verb.max) {
		err = fmt.Errorf("usage: cellrig %s", l.synopsis)
	}
	return do, invocation{name: name, args: args}, err
}

// findVerb reads up to the verb, and returns the name of the UE or the cell.
func (l *ctlLine) findVerb() (name string, err error) {
	first, err := l.word("ctl needs status, a UE or cell")
	if err != nil {
		return "", err
	}
	about, word := networkSubject, first
	switch first {
	case "status":
	case "cell":
		about = cellSubject
		if name, err = l.word("a cell's name is needed"); err == nil {
			word, err = l.word(fmt.Sprintf("a verb is needed after cell %q", name))
		}
	default:
		about, name = ueSubject, first
		word, err = l.word(fmt.Sprintf("a verb is needed after UE %q", name))
		if _, unknown := nodeSubject.find(word); unknown == nil { // no node has the name of a UE
			about = nodeSubject
		}
	}
	if err != nil {
		return "", err
	}
	if l.verb, err = about.find(word); err == nil {
		l.synopsis = about.synopsis(l.verb)
	}
	return name, err
}

func (l *ctlLine) word(ifMissing string) (string, error) {
	l.flags.SetInterspersed(false)
	if err := l.flags.Parse(l.rest); err != nil {
		return "", err
	}
	if len(l.rest) == 0 || l.flags.Arg(0) == "" {
		return "", errors.New(ifMissing + "; see 'cellrig ctl --help'")
	}
	l.rest = l.flags.Args()[1:]
	return l.flags.Arg(0), nil
}

func (l *ctlLine) arguments() (args []string, err error) {
	rest := slices.DeleteFunc(slices.Clone(l.rest), func(word string) bool {
		if _, err := strconv.ParseFloat(word, 64); err != nil || !l.verb.signed {
			return false
		}
		args = append(args, word)
		return true
	})
	if len(rest) == 0 {
		return args, nil
	}
	l.flags.SetInterspersed(true)
	err = l.flags.Parse(rest)
	return append(args, l.flags.Args()...), err
}
