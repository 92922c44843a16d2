package ladder

import (
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/trace"
)

var (
	// carriers say no more than the NAS message inside them, which has a row of its own.
	carriers = []string{"DLInformationTransfer", "ULInformationTransfer", "DownlinkNASTransport", "UplinkNASTransport"}
	// causes begin the names of the messages inside the core without which a procedure would seem to start by itself.
	causes = []string{
		"AA-Request", "Session-Termination-Request", "Session Report Request", "Namf_Communication_N1N2MessageTransfer",
		"Downlink Data Notification", "Create Session Request", "Create Bearer Request", "Delete Bearer Request",
	}
)

// Outline picks the events that tell the story, where all would be too many to read. Its zero value is ready.
type Outline struct {
	request, reply string // the routes of the last echoes
}

// Keeps is false for messages that only carry NAS, for most typed messages, and for packets other than an echo that
// takes a new route. It must see the events in order.
func (o *Outline) Keeps(e trace.Event) bool {
	echo, ok := echoIn(e)
	if !ok {
		return !minor(e)
	}
	last := &o.request
	if echo.Reply {
		last = &o.reply
	}
	taken := *last
	*last = route(e)
	return *last != taken
}

// minor reports whether the story can do without an event, whatever came before it.
func minor(e trace.Event) bool {
	switch layerOf(e) {
	case typed:
		return !slices.ContainsFunc(causes, func(start string) bool { return strings.HasPrefix(e.Name, start) })
	case data:
		_, ok := echoIn(e)
		return !ok
	}
	return slices.Contains(carriers, e.Name)
}
