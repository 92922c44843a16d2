package api

import (
	"context"
	"net/http"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/cases"
	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/internal/report"
)

// CaseList is what 'cellrig test --list --json' prints.
type CaseList struct {
	Cases []listedCase `json:"cases"`
}

type listedCase struct {
	ID       string            `json:"id"`
	Title    string            `json:"title"`
	Basis    conformance.Basis `json:"basis"`
	Purposes []listedPurpose   `json:"purposes"`
}

type listedPurpose struct {
	TP     int      `json:"tp"`
	Text   string   `json:"text"`
	Fault  string   `json:"fault"`
	Faults []string `json:"faults"`
}

// ListCases describes cases.
func ListCases(all []conformance.Case) (list CaseList) {
	for _, c := range all {
		listed := listedCase{ID: c.ID, Title: c.Title, Basis: c.Basis}
		for i, p := range c.Purposes {
			purpose := listedPurpose{TP: i + 1, Text: p.Text, Fault: p.Fault.Name}
			for _, f := range p.Faults() {
				purpose.Faults = append(purpose.Faults, f.Name)
			}
			listed.Purposes = append(listed.Purposes, purpose)
		}
		list.Cases = append(list.Cases, listed)
	}
	return list
}

func listCases(context.Context, string, none) (CaseList, error) { return ListCases(cases.All()), nil }

// caseRequest has the ID, which holds a slash, in the body and not in the path.
type caseRequest struct {
	ID    string  `json:"id"`
	Fault string  `json:"fault,omitempty"`
	Seed  *uint64 `json:"seed,omitempty"`
}

type caseRun struct {
	conformance.Result
	Ladder ladder.Chart `json:"ladder"`
}

// runCase runs a case in virtual time on a network of its own, so the running one is not touched.
func runCase(ctx context.Context, _ string, in caseRequest) (caseRun, error) {
	if in.ID == "" {
		return caseRun{}, errorf(http.StatusBadRequest, "the id of a case is needed")
	}
	c, err := cases.Find(in.ID)
	if err != nil {
		return caseRun{}, errorf(http.StatusNotFound, "%v", err)
	}
	fault, named := c.Fault(in.Fault)
	if in.Fault != "" && !named {
		return caseRun{}, errorf(http.StatusBadRequest, "case %s does not name the fault %q", c.ID, in.Fault)
	}
	options := conformance.Options{Seed: 1, Fault: fault}
	if in.Seed != nil {
		options.Seed = *in.Seed
	}
	result, err := conformance.Run(ctx, c, options)
	return caseRun{result, report.Chart(result)}, err
}
