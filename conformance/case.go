// Package conformance writes and runs test cases against a network of package lab.
//
// A case is a Go value whose script reads like its step table, one statement a row:
//
//	s.Step("7").UE().PingEvery(5 * time.Second)
//	s.Step("8").Expect(dataRequest).Check(1).Drop()
//	s.Step("10").Release()
//	last := s.Step("11").Expect(dataRequest).Check(2).Drop()
//	s.Step("14").Expect(dataRequest).NotBefore(last.Add(t3517)).Check(2).Drop()
//
// The script plays the system simulator. It sees what reaches or leaves the network's functions, and nothing inside
// the UE. Messages that it does not mention flow as usual. The same script runs in virtual and in real time.
//
// A case whose Subject is the Core turns that round: its script sees what the UE and its base station send and receive,
// and nothing inside the core. With Options.Config the subject is in another process.
package conformance

import (
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// Case is a test case. The UE under test is the first of its config.
type Case struct {
	// ID is the specification and the clause, such as 38.523-1/9.1.7.2, or an owner and a name.
	ID    string
	Title string
	Basis Basis
	// Purposes are numbered from 1.
	Purposes []Purpose
	// Config, if not nil, fills in an empty config. What it leaves out takes its default.
	Config func(*config.Config)
	// Preamble, if not nil, brings the UE to the state in which Script begins. It cannot check a purpose.
	Preamble func(*Script)
	Script   func(*Script)

	Subject Subject
	// InNAS, if set, says that the steps lie in the NAS of that radio, so that the case can judge a UE of another process.
	InNAS config.RAT
	// Fit, if not nil, adapts the resolved config, be it the case's own or Options.Config. Its error says why the case
	// does not apply.
	Fit func(*config.Config) error
	// After, if set, is the ID of a case without whose PASS there is no use in running this one.
	After string
}

// Subject is what a case judges, and what its faults are put into.
type Subject uint8

// The subjects.
const (
	UE Subject = iota
	// Core leaves it to the script to start the network, since the base station's setup is already under test.
	Core
)

// Basis is what a case was written from.
type Basis string

// The bases.
const (
	StepTable    Basis = "step table"
	TestPurposes Basis = "test purposes"
	Own          Basis = "own"
)

// Purpose is a test purpose, with a fault under which it must FAIL: the proof that the script can tell.
type Purpose struct {
	Text  string
	Fault Fault
	// Others are further faults under which it must FAIL, where it asks several things of the UE.
	Others []Fault
}

// Faults returns Fault and then Others.
func (p Purpose) Faults() []Fault { return append([]Fault{p.Fault}, p.Others...) }

// Fault makes the subject misbehave. The zero value leaves it sound.
type Fault struct {
	Name string
	Text string // what it does wrong
	// Config, if not nil, changes the case's resolved config: a timer, or what is in the USIM.
	Config func(*config.Config)
	// Tap, if not nil, returns the tap for one run. That sees the messages inside the subject, one at a time.
	Tap func(*lab.Network) func(*lab.Crossing)
}

// Fault returns the fault of that name, if a purpose of the case names it.
func (c Case) Fault(name string) (Fault, bool) {
	for _, p := range c.Purposes {
		for _, f := range p.Faults() {
			if name != "" && f.Name == name {
				return f, true
			}
		}
	}
	return Fault{}, false
}
