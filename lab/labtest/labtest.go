// Package labtest gives a test a network that ends with it.
//
// The network runs in virtual time, unless its config names functions in other processes or listens for them.
package labtest

import (
	"testing"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// New wires the network of a config in YAML, and leaves it for the test to add its taps and start it.
func New(t testing.TB, yaml string) *lab.Network {
	t.Helper()
	c, err := config.Parse(t.Name(), []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	n, err := lab.New(c, lab.Options{Virtual: !c.Core.Outside && !c.Core.AMF.Listen && !c.Core.MME.Listen})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

// Start is New and Start in one. The test ends, with the cause, unless every UE can be used.
func Start(t testing.TB, yaml string) *lab.Network {
	t.Helper()
	n := New(t, yaml)
	if err := n.Start().Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	return n
}
