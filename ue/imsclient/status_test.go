package imsclient

import (
	"errors"
	"net/netip"
	"testing"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
)

// The client's procedures are tested against the network, in package ims.

func TestCLCCListsACallOnlyWhileItsUserKnowsOfIt(t *testing.T) {
	for state, want := range map[CallState]int{Idle: -1, Preparing: -1, Releasing: -1, Active: 0, Dialing: 2, Alerting: 3, Incoming: 4} {
		if stat, listed := state.CLCC(); listed != (want >= 0) || listed && stat != want {
			t.Errorf("%v gives %d, %v", state, stat, listed)
		}
	}
}

func TestADetachedClientRefusesCommandsAndNeedsNoModem(t *testing.T) {
	c := New(link.NewFabric(sim.NewVirtual(&timer.Values{}, 1)).NewNode("ues", netip.Addr{}), "ue1", Config{}, nil)
	c.Detach()
	c.Reregister()
	c.Deregister()
	c.BearerChanged()
	if !errors.Is(c.Dial("100"), ErrNotRegistered) || !errors.Is(c.Answer(), ErrNotRinging) || !errors.Is(c.HangUp(), ErrNoCall) || c.Status() != (Status{}) {
		t.Errorf("a command was taken, and the status is %+v", c.Status())
	}
}
