package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/spf13/pflag"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
)

// visitorPrefix begins the name of each UE of another process. One of this process may have such a name too.
const visitorPrefix = "imsi-"

// isVisitor asks the network whether the name is that of a UE of another process.
func (c invocation) isVisitor(ctx context.Context) (bool, error) {
	if !strings.HasPrefix(c.name, visitorPrefix) {
		return false, nil
	}
	_, err := c.visitor().Status(ctx)
	if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.Status == http.StatusNotFound {
		return false, nil
	}
	return err == nil, err
}

func (c invocation) visitor() api.Subscriber { return c.client.Visitor(c.name) }

// either picks a verb's action by where the UE is.
func either(own, visitor action) action {
	return func(ctx context.Context, c invocation) error {
		switch outside, err := c.isVisitor(ctx); {
		case err != nil:
			return err
		case outside:
			return visitor(ctx, c)
		}
		return own(ctx, c)
	}
}

func idle(flags *pflag.FlagSet) action {
	return either(changeUE(api.UE.Idle)(flags), func(ctx context.Context, c invocation) error { return c.printVisitor(c.visitor().Idle(ctx)) })
}

func deregister(flags *pflag.FlagSet) action {
	var request api.DeregisterRequest
	flags.BoolVar(&request.Again, "again", false, "tell the UE to register anew")
	flags.Uint8Var((*uint8)(&request.Cause), "cause", 0, "give this 5GMM or EMM cause `NUMBER`")
	return either(
		func(ctx context.Context, c invocation) error { return c.printUE(c.ue().Deregister(ctx, request)) },
		func(ctx context.Context, c invocation) error {
			return c.printVisitor(c.visitor().Deregister(ctx, request))
		})
}

func restart(ctx context.Context, c invocation) error {
	err := c.client.Restart(ctx, c.name)
	if err == nil {
		_, err = fmt.Fprintf(c.out, "%s: restarted\n", c.name)
	}
	return err
}

func (c invocation) printVisitor(v api.Visitor, err error) error {
	if err == nil {
		_, err = fmt.Fprint(c.out, describeVisitor(v, palette{}))
	}
	return err
}

func describeVisitor(v api.Visitor, _ palette) string {
	if len(v.Sessions) == 0 {
		return fmt.Sprintf("%s: %s\n", v.Name, visitorState(v))
	}
	return fmt.Sprintf("%s: %s; %s\n", v.Name, visitorState(v), listOf(v.Sessions, visitorSession))
}

func visitorState(v api.Visitor) string { return accessState(v.Registered, true, v.Connected) }

func visitorSession(s lab.VisitorSession) string {
	text := string(s.Network)
	if s.IPv4.IsValid() {
		text += " " + s.IPv4.String()
	}
	if s.IPv6.IsValid() {
		text += " " + s.IPv6.String()
	}
	return text
}

// peerRows may hold a name that a peer sent, which can be any text.
func peerRows(peers []lab.PeerStatus) []string {
	rows := []string{"NODE\tPEER\tITS NAME\tSTATE"}
	for _, p := range peers {
		state := "not joined"
		if p.Joined {
			state = "joined"
		}
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%s", p.Node, p.Peer, orDash(ladder.Printable(p.Name)), state))
	}
	return rows
}

func visitorRows(visitors []lab.VisitorStatus) []string {
	rows := []string{"VISITOR\tNODE\tSTATE\tSESSIONS"}
	for _, v := range visitors {
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%s", v.Name, v.Node, accessState(true, true, v.Connected), orDash(listOf(v.Sessions, visitorSession))))
	}
	return rows
}
