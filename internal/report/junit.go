package report

import (
	"encoding/xml"
	"strings"

	"github.com/cellrig/cellrig/conformance"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out"`
}

type junitProblem struct {
	Type    conformance.Verdict `xml:"type,attr"`
	Message string              `xml:"message,attr"`
}

// junit makes INCONCLUSIVE an error and not a skip, so that it stops a pipeline.
func junit(results []conformance.Result) ([]byte, error) {
	suite := junitSuite{
		Name: "cellrig", Tests: len(results),
		Failures: count(results, conformance.Fail), Errors: count(results, conformance.Inconclusive),
		Skipped: count(results, conformance.Inapplicable),
	}
	for _, r := range results {
		class, _, _ := strings.Cut(r.ID, "/")
		c := junitCase{Class: class, Name: r.ID, Time: seconds(r.Seconds), Output: Text{}.Table(r)}
		switch problem := (&junitProblem{r.Verdict, r.Reason}); r.Verdict {
		case conformance.Fail:
			c.Failure = problem
		case conformance.Inconclusive:
			c.Error = problem
		case conformance.Inapplicable:
			c.Skipped = problem
		}
		suite.Cases = append(suite.Cases, c)
	}
	body, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	return []byte(xml.Header + string(body) + "\n"), err
}
