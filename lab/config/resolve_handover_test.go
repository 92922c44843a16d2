package config

import (
	"strings"
	"testing"
)

func TestDefaultPCIsStepOverThoseGivenAndWrapWhenAllAreTaken(t *testing.T) {
	pcis := func(text string) (all []int) {
		c := mustParse(t, text)
		checkRoundTrips(t, c)
		for _, cell := range c.Cells {
			all = append(all, int(*cell.PCI))
		}
		return all
	}
	equal(t, pcis("cells: [{}, {pci: 2}, {}, {rat: eutra}, {pci: 2, frequency: 630000}]"), []int{1, 2, 3, 1, 2})
	equal(t, pcis("cells: [" + strings.Repeat("{rat: eutra},", 506) + "]")[502:], []int{503, 0, 1, 2})
}

func TestBadHandoverSettingsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		"cells: [{pci: 7}, {pci: 7}]":               "cells[1].pci: 7 is already the pci of cells[0] on that frequency",
		"cells: [{rat: eutra, pci: 504}]":           "must be from 0 to 503 for rat eutra",
		"cells: [{rat: wlan, pci: 1}]":              "is only for a cell of rat nr or eutra",
		"cells: [{rat: eutra, fallback: handover}]": "is only for a cell of rat nr",
		"handover: {route: xn}":                     "direct or core",
		"handover: {time_to_trigger: 300ms}":        "a value that RRC can carry",
		"handover: {threshold: -30}":                "from -140 to -44",
		"timers: {T304: 300ms}":                     "a handover command can carry: 50ms, 100ms",
	} {
		if _, err := Parse("test.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
