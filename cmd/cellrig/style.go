package main

import (
	"io"
	"os"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
)

// colourful reports whether w is a terminal that wants colour. NO_COLOR and TERM=dumb say that it does not.
func colourful(w io.Writer) bool {
	if s, ok := w.(*spool); ok {
		w = s.out
	}
	return colorprofile.Detect(w, os.Environ()) >= colorprofile.ANSI
}

// palette holds the styles of results. The zero value leaves text plain.
type palette struct {
	heading, good, bad, dim lipgloss.Style
}

func paletteFor(w io.Writer) palette {
	if !colourful(w) {
		return palette{}
	}
	plain := lipgloss.NewStyle()
	return palette{
		heading: plain.Bold(true),
		good:    plain.Foreground(lipgloss.Green),
		bad:     plain.Foreground(lipgloss.Red),
		dim:     plain.Faint(true),
	}
}
