// Package ladder draws events as a message sequence chart: on a terminal as they happen, or in a browser.
package ladder

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
)

// layer is what a row's line and colour stand for. Its value is the row's class in a browser.
type layer string

const (
	radio   layer = "radio"
	nas     layer = "nas"
	wire    layer = "wire"  // other encoded signalling, such as NGAP
	typed   layer = "typed" // messages with no wire form
	data    layer = "data"
	aside   layer = "aside" // timers and states
	problem layer = "problem"
)

func layerOf(e trace.Event) layer {
	switch {
	case e.Kind == trace.Problem:
		return problem
	case e.Kind == trace.Packet:
		return data
	case e.Kind != trace.Message:
		return aside
	case strings.HasPrefix(string(e.Protocol), "nas-"):
		return nas
	case e.Interface == trace.Uu:
		return radio
	case e.Protocol == "":
		return typed
	}
	return wire
}

func isArrow(e trace.Event) bool { return e.Kind == trace.Message || e.Kind == trace.Packet }

// label says what happened, without the time or the place.
func label(e trace.Event) string {
	if e.Kind == trace.State {
		return Printable(e.Name + " → " + e.Detail)
	}
	if echo, ok := echoIn(e); ok {
		kind := "request"
		if echo.Reply {
			kind = "reply"
		}
		return fmt.Sprintf("%s: echo %s %d", Printable(e.Name), kind, echo.Seq)
	}
	return Printable(strings.TrimSpace(e.Name + " " + e.Detail))
}

// route says where it happened.
func route(e trace.Event) string {
	if e.To == "" {
		return Printable(e.Node)
	}
	return Printable(e.Node + " → " + e.To)
}

func echoIn(e trace.Event) (inet.Echo, bool) {
	if e.Protocol != trace.GTPU {
		return inet.Echo{}, false
	}
	h, payload, err := gtpu.Parse(e.Bytes)
	if err != nil || h.Type != gtpu.GPDU {
		return inet.Echo{}, false
	}
	return inet.ParseEcho(payload)
}

func seconds(at time.Duration) string { return strconv.FormatFloat(at.Seconds(), 'f', 3, 64) }

// Printable spells out, as Go does, what could steer a terminal or reorder text, and what is not UTF-8.
func Printable(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		char := text[:size]
		if !unicode.IsGraphic(r) || r == utf8.RuneError {
			char = strings.Trim(strconv.QuoteToASCII(char), `"`)
		}
		b.WriteString(char)
		text = text[size:]
	}
	return b.String()
}
